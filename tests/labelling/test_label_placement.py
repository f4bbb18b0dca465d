import itertools
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pflp
from pflp.labelling.labels_csv import read_edits
from pflp.labelling.options import Options
from pflp.labelling.page import Projection
from pflp.labelling.placing import placer
from tests.support.data import ROOT
from tests.support.legible import clear, crossed_by_leaders, legible, margin_to_others

TOWNS = ROOT / "assets" / "towns.csv"
BOX = ["x0", "y0", "x1", "y1"]
SIZE = (220, 150)


def scatter(seed, n=60):
    rng = np.random.default_rng(seed)
    x, y = (rng.random((2, n)).T * SIZE).T.round(seed % 3)
    sizes = {"w": rng.integers(8, 50, n), "h": rng.integers(6, 14, n)}
    return pd.DataFrame({"x": x, "y": y, "name": [f"p{k}" for k in range(n)], "rank": rng.integers(0, 9, n)} | sizes)


def place(frame, **options):
    options = {"size": SIZE, "marker": 0, "effort": "fast"} | options
    return pflp.label(frame, pixels=True, box_width="w", box_height="h", **options).table


def thinned(frame, size=SIZE, priority="rank", pins=None, radii=0.0, **options):
    """The placer's own answer with `thin`, its boxes rounded as in a table."""
    points = frame[["x", "y"]].to_numpy(float)
    radii = np.resize(radii, len(frame))
    problem = placer.PlacementProblem(
        points=points,
        sizes=frame[["w", "h"]].to_numpy(float),
        radii=radii,
        markers=np.column_stack([points, radii]),
        bounds=(0, 0, *size),
        keep_clear=np.zeros((0, 4)),
        priority=frame[priority].to_numpy(float),
        pins=read_edits(pins, list(frame.name), np.zeros((len(frame), 2))).pins,
        thin=True,
    )
    placement = placer.place(problem, Options(**{"effort": "fast"} | options))
    return placement._replace(boxes=placement.boxes.round(3))


def read_map(maps, name):
    path = next(maps.glob(f"{name}_*.csv"))
    frame = pd.read_csv(path, keep_default_na=False).rename(columns={"width": "w", "height": "h"})
    return frame, tuple(map(int, re.findall(r"\d+", path.name)))


def meets(box, others):
    others = np.reshape(others, (-1, 4))
    return (box[0] < others[:, 2]) & (others[:, 0] < box[2]) & (box[1] < others[:, 3]) & (others[:, 1] < box[3])


def candidates(x, y, w, h, away):
    """The four corners, and 41 places along each side."""
    corner = away / 2**0.5
    yield from itertools.product((x + corner, x - corner - w), (y + corner, y - corner - h))
    for share in np.linspace(0, 1, 41):
        yield from ((x - share * w, y + away), (x - share * w, y - away - h))
        yield from ((x + away, y - share * h), (x - away - w, y - share * h))


@pytest.mark.slow
@given(st.integers(0, 999), st.sampled_from([0, 1.5, 6]), st.sampled_from([0, 2, 5]), st.booleans())
def test_every_shown_label_is_legible_and_clear(seed, marker, gap, ranked):
    frame = scatter(seed)
    table = place(frame, marker=marker, gap=gap, priority="rank" if ranked else None, keep_clear=[(90, 80, 20, 50)])
    assert (legible(frame[["x", "y"]], table[BOX], SIZE, marker + gap + 0.01, marker) == table.shown).all()
    assert (clear(frame[["x", "y"]], table[BOX], SIZE, near=marker + gap + 0.01) == table.shown).all()
    assert not meets((20, 50, 90, 80), table[BOX]).any()
    assert set(table.reason[~table.shown]) <= {"no room"}


@pytest.mark.slow
@pytest.mark.parametrize("leaders", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_no_label_is_hidden_where_hiding_lower_ones_would_make_room(seed, leaders):
    frame = scatter(seed, 90)
    frame[["x", "y"]] *= 0.99  # so that no two points are on the very edge of being one spot
    table = place(frame, priority="rank", leaders=leaders)
    points, boxes = frame[["x", "y"]].to_numpy(), table[BOX].to_numpy()
    ends = np.clip(points, boxes[:, :2], boxes[:, 2:])
    assert not table.shown.all()
    for row in np.flatnonzero(~table.shown):
        stay = (table.shown & (frame["rank"] >= frame["rank"][row])).to_numpy()
        lines = np.linspace(points, ends, 200)[:, stay & table.leader.to_numpy()].reshape(-1, 2)
        word_gaps = boxes[stay] + (-4, 0, 4, 0)
        others = np.vstack([word_gaps, np.hstack([lines - 2, lines + 2])])
        w, h = frame.loc[row, ["w", "h"]]
        for x0, y0 in candidates(*points[row], w, h, 2):
            on_page = 0 <= x0 <= SIZE[0] - w and 0 <= y0 <= SIZE[1] - h
            box = np.array([x0 - 0.01, y0 - 0.01, x0 + w + 0.01, y0 + h + 0.01])
            assert not on_page or meets(box, others).any() or margin_to_others(points[row], box, points) < 1.02


@pytest.mark.slow
@given(st.integers(0, 999), st.booleans())
@settings(max_examples=20)
def test_a_thinned_map_draws_exactly_the_places_that_it_labels_and_all_are_clear(seed, leaders):
    frame = scatter(seed, 120)
    points = frame[["x", "y"]]
    radii = np.where(frame["rank"] > 6, 4.0, 1.5)
    boxes, lines, reasons, drawn = thinned(frame, radii=radii, leaders=leaders, pins={3: True, 4: False})
    assert (drawn == (reasons == "")).all() and drawn[3] and not drawn[4]
    is_legible = legible(points[drawn], boxes[drawn], SIZE, np.inf, radii[drawn])
    assert is_legible.all()
    assert clear(points, boxes, SIZE, drawn, near=6.01)[drawn & np.isnan(lines[:, 0])].all()
    assert not crossed_by_leaders(points, boxes, near=6.01).any()


def test_the_dots_of_suburbs_give_way_to_their_city():
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    suburbs = pd.DataFrame({"x": 100 + 7 * np.cos(angles), "y": 70 + 7 * np.sin(angles), "rank": 1, "name": "Suburb"})
    city = pd.DataFrame({"x": [100], "y": 70, "rank": 9, "name": "City"})
    frame = pd.concat([city, suburbs], ignore_index=True).assign(w=40, h=10)
    assert not place(frame, priority="rank").shown[0]
    _, _, reasons, drawn = thinned(frame)
    assert reasons[0] == "" and 1 < drawn.sum() < len(frame)
    assert thinned(frame, keep_all=True).drawn.all()


def test_no_dot_appears_under_a_pinned_label():
    frame = pd.DataFrame({"name": list("ABC"), "x": [50, 70, 150], "y": [50, 60, 60], "w": 60, "h": 10, "rank": 1})
    assert thinned(frame, pins={"A": "north-east"}).drawn.tolist() == [True, False, True]


def test_a_label_turns_away_from_a_near_dot_that_would_leave_it_clear():
    frame = pd.DataFrame({"name": ["A", "B"], "x": [50, 70], "y": [50, 47], "w": 30, "h": 10})
    points = frame[["x", "y"]].to_numpy(float)
    assert 1 < margin_to_others(points[0], np.array([51.414, 51.414, 81.414, 61.414]), points) < 3  # north-east
    assert margin_to_others(points[0], place(frame, pins={"B": False})[BOX].to_numpy()[0], points) > 9


@pytest.mark.slow
@given(st.integers(0, 999), st.booleans())
def test_names_in_line_keep_a_gap_between_them(seed, leaders):
    frame = scatter(seed).assign(h=10)
    frame.loc[0, ["x", "y"]] = 100, 70
    table = place(frame, leaders=leaders, pins={0: "north-east"})
    for one, other in itertools.combinations(table[table.shown].itertuples(), 2):
        if abs(one.y0 - other.y0) < 4.99:
            assert max(one.x0 - other.x1, other.x0 - one.x1) > 3.49


@pytest.mark.parametrize("seed", range(3))
def test_so_do_the_lines_of_labels_with_two(seed):
    frame = scatter(seed)
    table = place(frame.assign(name=frame.name + "\n(7)", h=20))
    pairs = itertools.combinations(table[table.shown].itertuples(), 2)
    gaps = [max(one.x0 - other.x1, other.x0 - one.x1) for one, other in pairs if abs(one.y0 - other.y0) < 14.99]
    assert min(gaps) > 3.49


def test_a_knot_on_a_large_roomy_map_gets_as_many_labels_as_alone():
    knot = scatter(0, 40)
    x, y = np.mgrid[500:5500:100, 100:4600:100].reshape(2, -1)
    lone = pd.DataFrame({"name": [f"q{k}" for k in range(len(x))], "x": x, "y": y, "w": 20, "h": 10})
    options = {"size": (5600, 4700), "effort": "normal"}
    shown = place(pd.concat([knot, lone]), **options).shown
    assert shown[40:].all() and shown[:40].sum() == place(knot, **options).shown.sum() < 40


def test_berlin_does_not_give_way_to_three_villages():
    frame = pd.DataFrame({"name": ["A", "B", "C", "Berlin"], "x": [25, 50, 75, 50], "y": [0, 0, 0, 16], "h": 10})
    frame = frame.assign(w=[20, 20, 20, 96], people=[1, 1, None, 9])
    assert place(frame, size=(100, 16)).shown.tolist() == [True, True, True, False]
    assert place(frame, size=(100, 16), priority="people").shown.tolist() == [False, False, False, True]


def test_a_free_label_lies_north_east_and_one_at_the_edge_turns_inward():
    table = place(pd.DataFrame({"name": ["A", "B"], "x": [50, 219], "y": 50, "w": 30, "h": 10}))
    np.testing.assert_allclose(table[["x0", "y0"]], [(51.414, 51.414), (187.586, 51.414)])


@pytest.mark.parametrize("seed", range(4))
def test_leaders_add_labels_and_cross_none(seed):
    frame = scatter(seed, 40).assign(x=lambda f: 70 + f.x / 3, y=lambda f: 50 + f.y / 3)
    plain, table = place(frame), place(frame, leaders=True, pins={0: (2, 2)})
    points = frame[["x", "y"]]
    assert table.shown.sum() > plain.shown.sum() + 5
    assert (legible(points, table[BOX], SIZE, np.inf) == table.shown).all()
    assert (legible(points, table[BOX], SIZE) == table.shown & ~table.leader).all()
    assert not crossed_by_leaders(points, table[BOX]).any()
    assert not place(scatter(seed, 4), leaders=True).leader.any()


def test_keep_all_reaches_the_fewest_conflicts():
    frame = pd.DataFrame({"name": list("ABCDEF"), "x": 100, "y": 70, "w": 30, "h": 10})
    table = place(frame, keep_all=True)
    assert table.shown.all()
    assert legible(frame[["x", "y"]], table[BOX], SIZE).sum() == 3  # four fit, so three must share the fourth place
    frame = scatter(1, 25)
    assert legible(frame[["x", "y"]], place(frame, keep_all=True)[BOX], SIZE).sum() >= place(frame).shown.sum() - 2


def test_keep_all_cuts_the_search_of_a_pile_short_but_frees_the_labels_beyond_it():
    pile = np.random.default_rng(0).normal((50, 70), 3, (150, 2))
    row = [(x, 70) for x in (130, 150, 170, 190)]  # they would overlap if all lay to the north-east
    frame = pd.DataFrame([*pile, *row], columns=["x", "y"]).assign(name=[f"p{k}" for k in range(154)], w=30, h=10)
    table = place(frame, keep_all=True)
    assert table.shown.all() and legible(frame[["x", "y"]], table[BOX], SIZE)[150:].all()


def test_pins_hold_and_the_rest_make_way():
    frame = scatter(2)
    hidden = int(np.flatnonzero(~place(frame).shown)[0])
    with pytest.warns(UserWarning, match="overlap or leave the frame"):
        table = place(frame, pins={"p57": (200, 145), "p58": False, "p59": "south-west", hidden: True})
    assert table.loc[57, ["x0", "y0"]].tolist() == [200, 145]
    assert table.reason[58] == "switched off" and table.shown[hidden]
    assert table.x1[59] == pytest.approx(frame.x[59] - 2**0.5, abs=0.001)
    free = table.shown & ~table.row.isin([57, 59, hidden])
    assert legible(frame[["x", "y"]], table[BOX], SIZE)[free].all()


def test_the_table_feeds_back_as_pins(tmp_path):
    towns = pd.read_csv(TOWNS)
    first = pflp.label(towns, leaders=True, effort="fast")
    first.save(tmp_path / "pins.csv")
    for pins in (first, first.table[::-1], tmp_path / "pins.csv"):
        pd.testing.assert_frame_equal(pflp.label(towns, pins=pins).table[BOX], first.table[BOX], atol=0.002)
    edited = pd.DataFrame({"text": ["Bern", "Chur"], "shown": ["", "FALSE"], "x0": [300, None], "y0": [20, None]})
    table = pflp.label(towns, pins=edited).table.set_index("text")
    assert (table.x0["Bern"], table.leader["Bern"], table.shown["Chur"]) == (300, True, False)
    with pytest.raises(pflp.InputError, match="but row 0 of the points"):
        pflp.label(towns[::-1], pins=first)


def test_unusable_rows_stay_with_a_reason_and_a_count():
    frame = pd.DataFrame({"name": ["A", "B", None, "D", " ", "F"], "x": [1, None, 30, np.inf, 50, 900], "y": 9})
    with pytest.warns(UserWarning) as caught:
        table = pflp.label(frame.set_axis(list("uvwxyz")), pixels=True, size=SIZE).table
    reasons = ["", "missing coordinate", "no text", "infinite coordinate", "no text", "outside the frame"]
    assert table.reason.to_dict() == dict(zip("uvwxyz", reasons, strict=True))
    assert "2 rows not shown: no text (first in the table, row 2)" in [str(warning.message) for warning in caught]


@pytest.mark.parametrize("names", [("x", "y"), ("lon", "lat")])
@pytest.mark.parametrize(("n", "shown"), [(0, 0), (1, 1), (3000, 4)])
def test_no_rows_one_row_and_many_at_one_spot(n, shown, names):
    result = pflp.label(pd.DataFrame({"name": ["Here"] * n} | dict.fromkeys(names, 7.0)), effort="fast")
    assert (len(result.table), result.shown) == (n, shown)
    assert all(result.to_bytes(kind) for kind in ("csv", "geojson", "svg", "png", "pdf"))


def test_a_map_across_the_180th_meridian_stays_whole():
    frame = pd.DataFrame(
        {"name": ["Suva", "Apia", "Port Vila"], "lon": [178.4, -171.8, 168.3], "lat": [-18.1, -13.8, -17.7]}
    )
    suva, apia, vila = pflp.label(frame).table[["x", "y"]].to_numpy()
    assert vila[0] < suva[0] < apia[0] and apia[1] > suva[1]
    assert np.hypot(*suva - apia) / np.hypot(*suva - vila) == pytest.approx(1150 / 1070, rel=0.02)  # kilometres


def test_the_last_digits_of_a_projection_change_no_label(monkeypatch):
    def table():
        return pflp.label(TOWNS, priority="population", size=(700, 500), gap=3).table

    expected = table()
    to_plane = Projection.apply
    rng = np.random.default_rng(0)

    def with_noise(projection, degrees):
        return to_plane(projection, degrees) + rng.normal(0, 1e-9, degrees.shape)

    monkeypatch.setattr(Projection, "apply", with_noise)
    for _ in range(3):
        pd.testing.assert_frame_equal(table(), expected)


def test_the_same_input_gives_the_same_bytes():
    towns = pd.read_csv(TOWNS)
    first, second = (pflp.label(towns, leaders=True, effort="fast") for _ in range(2))
    assert all(first.to_bytes(kind) == second.to_bytes(kind) for kind in ("csv", "svg", "png", "pdf"))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "target"), [("switzerland", 72), ("germany", 700), ("europe", 3300)])
def test_the_maps_reach_their_targets(maps, name, target):
    frame, size = read_map(maps, name)
    table = place(frame, size=size, effort="normal")
    assert clear(frame[["x", "y"]], table[BOX], size).sum() == table.shown.sum() >= target


@pytest.mark.slow
@pytest.mark.parametrize(("name", "target"), [("switzerland", 0.853), ("germany", 0.75), ("europe", 0.69)])
def test_thinned_maps_label_most_people_and_the_ten_largest_towns(maps, name, target):
    frame, size = read_map(maps, name)
    boxes, _, _, drawn = thinned(frame, size, "population", effort="normal")
    assert (clear(frame[["x", "y"]], boxes, size, drawn) == drawn).all()
    assert frame.population[drawn].sum() / frame.population.sum() >= target
    assert drawn[frame.population.nlargest(10).index].all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "nowhere"}, "no column 'nowhere' for x"),
        ({"x": [1, 2]}, "name of a column"),
        ({"priority": "name"}, "priority needs numbers"),
        ({"size": "0x5"}, "size must be"),
        ({"gap": float("nan")}, "gap must be"),
        ({"font": "No Such Font"}, "no font"),
        ({"colour": "red"}, "no option 'colour'"),
        ({"pins": {"Atlantis": True}}, "neither a label's text nor a row"),
        ({"pins": {"Bern": "up"}}, "needs True, False"),
        ({"pins": {"Bern": (1, (2, 3))}}, "must be numbers"),
        ({"keep_clear": [(1, 2, 3)]}, "4 numbers"),
    ],
)
def test_bad_options_get_their_cause(options, message):
    towns = pd.read_csv(TOWNS)
    with pytest.raises(pflp.InputError, match=message):
        pflp.label(towns, **options)
