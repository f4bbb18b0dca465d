"""The maps that labelling is measured on, and how pflp is asked to label them."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import pflp
from tests.support.data import MAPS

BOX = ["x0", "y0", "x1", "y1"]

# West, south, east and north of other countries, which are cut from the map of Europe and drawn on a page of their own.
REGIONS = {
    "britain": (-8, 50, 2, 59),
    "iberia": (-10, 36, 3.3, 43.5),
    "italy": (6.6, 36.6, 18.6, 45.8),
    "poland": (15, 49, 24, 55),
}
REGION_SIDE = 1400
REGION_MARGIN = 60


class TownMap(NamedTuple):
    name: str
    towns: pd.DataFrame  # the columns of benchmarks/maps
    size: tuple[int, int]

    @property
    def points(self) -> pd.DataFrame:
        return self.towns[["x", "y"]]

    def write(self, folder: Path) -> Path:
        """As a file like those of benchmarks/maps."""
        width, height = self.size
        path = folder / f"{self.name}_{width}x{height}.csv"
        self.towns.to_csv(path, index=False)
        return path

    def label(self, **options: Any) -> pd.DataFrame:
        """pflp's table for the map's own boxes, 2 px from markers of no size."""
        boxes = {"box_width": "width", "box_height": "height"}
        page = {"size": self.size, "pixels": True, "marker": 0, "gap": 2}
        return pflp.label(self.towns, "x", "y", "name", **boxes, **page, **options).table


def read_map(name: str) -> TownMap:
    """One of benchmarks/maps, or one of the regions."""
    if name in REGIONS:
        return _cut_from_europe(name)
    (path,) = MAPS.glob(f"{name}_*.csv")
    width, height = map(int, re.findall(r"\d+", path.name))
    return TownMap(name, pd.read_csv(path, keep_default_na=False), (width, height))


def _cut_from_europe(name: str) -> TownMap:
    west, south, east, north = REGIONS[name]
    towns = read_map("europe").towns.query(f"{west} < longitude < {east} and {south} < latitude < {north}")
    points = towns[["x", "y"]] - towns[["x", "y"]].min()
    longer_side = points.max().max()
    points = (points * REGION_SIDE / longer_side + REGION_MARGIN).round(2)
    width, height = points.max() + REGION_MARGIN
    return TownMap(name, towns.assign(**points), (round(width), round(height)))
