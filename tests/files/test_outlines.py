import numpy as np
import pytest
from matplotlib.path import Path

import pflp
from pflp.files.examples import outline
from pflp.files.natural_earth import read_layer


def inside(rings, points):
    return sum(Path(ring).contains_points(points) for ring in rings) % 2 == 1


def distance(lines, point):
    return np.hypot(*(np.vstack(lines) - point).T).min()


def towns(name):
    instance = pflp.example(name)
    return dict(zip(instance.names, instance.geometry.points, strict=True))


@pytest.mark.parametrize("name", ["swiss-towns", "switzerland"])
def test_every_swiss_town_is_in_switzerland(name):
    assert inside(outline(name)["land"], pflp.example(name).geometry.points).all()


def test_only_towns_on_a_border_river_stray_from_germany():
    land = outline("germany")["land"]
    points = pflp.example("germany").geometry.points
    strays = points[~inside(land, points)]
    assert len(strays) <= 5
    assert all(distance(land, point) < 6 for point in strays)  # 3 km, or 0.3 mm at the outline's scale


@pytest.mark.parametrize(
    ("name", "by_a_lake", "inland"),
    [
        ("swiss-towns", ["Montreux", "Kreuzlingen", "Locarno"], "Chur"),
        ("germany", ["Friedrichshafen", "Schwerin"], "Kassel"),
    ],
)
def test_lakes_lie_by_their_towns(name, by_a_lake, inland):
    lakes, places = outline(name)["lakes"], towns(name)
    assert all(distance(lakes, places[town]) < 10 for town in by_a_lake)
    assert distance(lakes, places[inland]) > 100


def test_a_neighbours_lakes_are_left_out():
    lakes = outline("switzerland")["lakes"]
    assert len(lakes) == 4  # Geneva, Maggiore, and Constance in two parts, but neither Como nor Garda


@pytest.mark.parametrize("name", ["figure1", "random", "my-own-map"])
def test_other_instances_have_no_outline(name):
    assert outline(name) == {}


def test_the_world_has_its_land_lakes_and_borders():
    sahara, atlantic, lake_victoria, basel = (10, 23), (-30, 10), (33, -1), (7.59, 47.56)
    assert inside(read_layer("land"), [sahara, atlantic]).tolist() == [True, False]
    assert inside(read_layer("lakes"), [lake_victoria, sahara]).tolist() == [True, False]
    assert distance(read_layer("borders"), basel) < 0.1
    assert distance(read_layer("borders"), (-9.14, 38.72)) > 1  # Lisbon's coast is no border
