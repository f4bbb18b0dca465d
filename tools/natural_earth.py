"""Rebuild pflp/files/data/natural_earth.npz: `python tools/natural_earth.py FOLDER`.

The README beside that file says which sources go in FOLDER. This needs `pip install pyshp`.
"""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapefile

from pflp.files.natural_earth import STEPS_PER_DEGREE
from pflp.model.jit import Array

TARGET = Path(__file__).parent.parent / "pflp" / "files" / "data" / "natural_earth.npz"


class Topology:
    """A TopoJSON file. Its rings are lists of numbered arcs, and ~k is arc k backwards."""

    def __init__(self, path: Path) -> None:
        document = json.loads(path.read_text(encoding="utf-8"))
        scale, translate = document["transform"]["scale"], document["transform"]["translate"]
        self.arcs = [np.cumsum(arc, axis=0) * scale + translate for arc in document["arcs"]]
        self.objects = document["objects"]

    def rings(self, layer: str, name: str | None = None) -> list[list[int]]:
        """The arcs of each ring of a layer, or of its one shape with this name."""
        rings = []
        for shape in self.objects[layer]["geometries"]:
            if name is None or shape["properties"]["name"] == name:
                polygons: Any = [shape["arcs"]] if shape["type"] == "Polygon" else shape["arcs"]
                rings += [ring for polygon in polygons for ring in polygon]
        return rings

    def outlines(self, layer: str, name: str | None = None) -> list[Array]:
        return [np.vstack([self._arc(number) for number in ring]) for ring in self.rings(layer, name)]

    def borders(self) -> list[Array]:
        """The arcs that two countries share."""
        uses = Counter(max(number, ~number) for ring in self.rings("countries") for number in ring)
        return [self.arcs[number] for number, count in uses.items() if count > 1]

    def _arc(self, number: int) -> Array:
        return self.arcs[number] if number >= 0 else self.arcs[~number][::-1]


def shapefile_rings(path: Path) -> list[Array]:
    with path.open("rb") as file:
        shapes = shapefile.Reader(shp=file).shapes()
    return [ring for shape in shapes if shape.points for ring in np.split(np.array(shape.points), shape.parts[1:])]


def packed(name: str, lines: list[Array]) -> dict[str, Array]:
    """A layer as the reader wants it: the steps from each vertex to the next, and each line's number of vertices."""
    kept = []
    for line in lines:
        rounded = np.round(line * STEPS_PER_DEGREE).astype(np.int32)
        has_moved = np.append(True, np.diff(rounded, axis=0).any(axis=1))
        if has_moved.sum() > 1:
            kept.append(rounded[has_moved])
    steps = np.diff(np.vstack(kept), axis=0, prepend=0).astype(np.int32)
    return {f"{name}_steps": steps, f"{name}_lengths": np.array([len(line) for line in kept], np.int32)}


def main(folder: Path) -> None:
    coarse = Topology(folder / "countries-50m.json")
    fine = Topology(folder / "countries-10m.json")
    layers = {
        "land": coarse.outlines("land"),
        "borders": coarse.borders(),
        "lakes": shapefile_rings(folder / "ne_10m_lakes.shp"),
        "switzerland": fine.outlines("countries", "Switzerland"),
        "germany": fine.outlines("countries", "Germany"),
    }
    arrays: dict[str, Any] = {}
    for name, lines in layers.items():
        arrays |= packed(name, lines)
    np.savez_compressed(TARGET, **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
