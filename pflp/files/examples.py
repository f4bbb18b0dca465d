"""The built-in instances."""

import csv
import functools
from dataclasses import replace
from importlib import resources
from typing import NamedTuple

import numpy as np

from pflp.files.natural_earth import Layer, lakes_of, read_layer
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.jit import Array

EXAMPLES = {
    "swiss-towns": "Towns of Switzerland",
    "switzerland": "Swiss towns and city districts",
    "germany": "Towns of Germany",
    "villages": "Eight villages",
    "figure1": "The paper's Figure 1",
    "random": "1,000 random points",
}
FIGURE1_SOLUTION = (3, 1, 0)  # labels 4, 6 and 9 in the paper's numbering
# The lessons' map: made-up names, each with its place and the width of its label.
_VILLAGES = {
    "Alder": ((48, 42), 34),
    "Birch": ((66, 35), 34),
    "Cedar": ((0, 7), 40),
    "Damson": ((96, 28), 52),
    "Elm": ((90, 7), 28),
    "Fern": ((42, 0), 34),
    "Gorse": ((132, 28), 40),
    "Hazel": ((72, 21), 40),
}
_PROJECTOR_TYPE = 1.3  # the size of the type in "swiss-towns", over that in "switzerland"


class _Map(NamedTuple):
    """A country, and the Mercator projection that its towns' x and y are in."""

    country: Layer
    pixels_per_radian: float
    origin: tuple[float, float]  # where longitude 0 meets the equator


_SWITZERLAND = _Map("switzerland", 12943.9935, (-1313.621, -11674.102))
_MAPS = {
    "swiss-towns": _SWITZERLAND,
    "switzerland": _SWITZERLAND,
    "germany": _Map("germany", 8235.5638, (-814.417, -7716.706)),
}


def example(name: str = "switzerland", *, p: int = 4) -> Instance:
    """A built-in instance.

    Parameters
    ----------
    name
        "switzerland", "swiss-towns", "germany", "villages", "figure1" or "random". "swiss-towns" is "switzerland"
        without the districts of Zürich and Winterthur, a heap that nothing can untangle, and with type large enough
        for a projector.
    p
        The number of candidate positions of each point: 2, 4 or 8.

    Returns
    -------
    Instance
        The instance, with its geometry. The towns of Switzerland and Germany have their populations as priorities.

    Raises
    ------
    InputError
        If there is no such example, or `p` is another number.
    """
    key = str(name).lower()
    if key not in EXAMPLES:
        raise InputError(f"there is no example {name!r}; choose from {', '.join(EXAMPLES)}")
    p = limits.whole(p, "p", 2, 8)
    if key == "random":
        return replace(generate(1000, p=p), name=key)
    if key == "villages":
        places, widths = zip(*_VILLAGES.values(), strict=True)
        return Instance.from_points(places, [(width, 12) for width in widths], p, gap=1, name=key, names=(*_VILLAGES,))
    if key == "figure1":
        # The paper gives no coordinates. These give its overlaps: 4 with 6, 6 with 9, but not 4 with 9.
        return Instance.from_points([(0, 28), (42, 8), (33, 0)], (30, 13), p, name=key, names=("A", "B", "C"))
    with (resources.files("pflp.files") / "data" / f"{_MAPS[key].country}.csv").open(encoding="utf-8") as file:
        towns = list(csv.DictReader(file))
    scale = 1.0
    if key == "swiss-towns":
        towns = [town for town in towns if "(Kreis" not in town["name"]]
        scale = _PROJECTOR_TYPE
    points = [(town["x"], town["y"]) for town in towns]
    sizes = [(scale * float(town["width"]), scale * float(town["height"])) for town in towns]
    instance = Instance.from_points(points, sizes, p, gap=1.0, name=key, names=tuple(town["name"] for town in towns))
    return instance.with_priority([int(town["population"]) for town in towns])


def outline(name: str) -> dict[str, list[Array]]:
    """The "land" and "lakes" of an example's country, as closed (m, 2) rings in its x and y, or {} if it has none."""
    if name not in _MAPS:
        return {}
    return {layer: list(rings) for layer, rings in _projected_outline(_MAPS[name]).items()}


def outline_of(instance: Instance) -> dict[str, list[Array]]:
    """The outline of the example that this instance is, also after edits. A file that only shares its name has none."""
    if instance.name not in _MAPS or instance.geometry is None:
        return {}
    places = set(map(tuple, instance.geometry.points.tolist()))
    return outline(instance.name) if places & _places(instance.name) else {}


@functools.cache
def _places(name: str) -> set[tuple[float, ...]]:
    geometry = example(name).geometry
    assert geometry
    return set(map(tuple, geometry.points.tolist()))


@functools.cache
def _projected_outline(page: _Map) -> dict[str, list[Array]]:
    land = read_layer(page.country)
    return {
        "land": [_project(ring, page) for ring in land],
        "lakes": [_project(ring, page) for ring in lakes_of(land)],
    }


def _project(degrees: Array, page: _Map) -> Array:
    longitude, latitude = np.radians(degrees).T
    mercator = np.column_stack([longitude, np.arcsinh(np.tan(latitude))])
    pixels = mercator * page.pixels_per_radian + page.origin
    pixels.flags.writeable = False  # every caller gets the same arrays
    return pixels
