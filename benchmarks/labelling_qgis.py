"""pflp and QGIS place the same boxes on the same maps."""

import functools
import json
import math
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import Targets, timed_warm
from benchmarks.towns import BOX, REGIONS, TownMap, read_map
from tests.support.data import Missing
from tests.support.legible import legible

LEAST_LEGIBLE = {"switzerland": 74, "germany": 750, "europe": 3560}
TIMED_MAPS = ("germany", "europe")
MOST_TIME_OVER_QGIS = {"normal": 1, "fast": 0.2}
FAST_LEAD = 1.1  # the least legible labels at fast effort, over QGIS's

PEER = Path(__file__).parent / "peers" / "qgis_peer.py"
POINT_MODES = ("around", "cartographic")


class Placement(NamedTuple):
    boxes: np.ndarray  # a row for each town, with NaN where its label is hidden
    seconds: float


@functools.cache
def qgis_python() -> str:
    """A Python that has QGIS. Raises Missing if there is none."""
    python = os.environ.get("PFLP_QGIS_PYTHON", "/usr/bin/python3")
    if not shutil.which(python) or subprocess.run([python, "-c", "import qgis.core"], capture_output=True).returncode:
        raise Missing(f"{python} cannot import QGIS: install python3-qgis, or set PFLP_QGIS_PYTHON")
    return python


def place_with_qgis(town_map: TownMap, *arguments: str) -> Placement:
    python = qgis_python()
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "qgis.json")
        done = subprocess.run([python, PEER, town_map.write(Path(folder)), answer, *arguments], capture_output=True)
        if done.returncode:
            raise RuntimeError(f"QGIS failed on {town_map.name}:\n{done.stderr.decode(errors='replace')}")
        found = json.loads(answer.read_text())
    boxes = np.full((len(town_map.towns), len(BOX)), np.nan)
    for row, box in found["boxes"].items():
        boxes[int(row)] = box
    return Placement(boxes, found["seconds"])


def place_with_pflp(town_map: TownMap, effort: str) -> Placement:
    table, seconds = timed_warm(lambda: town_map.label(effort=effort))
    return Placement(table[BOX].to_numpy(float), seconds)


def count_legible(town_map: TownMap, placement: Placement) -> int:
    return int(legible(town_map.points, placement.boxes, town_map.size).sum())


def compare(targets: Targets, town_map: TownMap) -> None:
    name = town_map.name
    efforts = ("normal", "fast") if name in TIMED_MAPS else ("normal",)
    ours = {effort: place_with_pflp(town_map, effort) for effort in efforts}
    counts = {effort: count_legible(town_map, ours[effort]) for effort in efforts}
    for effort, placement in ours.items():
        shown = np.isfinite(placement.boxes).all(axis=1).sum()
        title = f"{name}, {effort}: {shown} of {len(town_map.towns)} shown, of which not legible"
        targets.at_most(title, shown - counts[effort], 0)
    if name in LEAST_LEGIBLE:
        targets.at_least(f"{name}, normal: legible", counts["normal"], LEAST_LEGIBLE[name])

    with targets.section(f"{name} against QGIS"):
        theirs = [place_with_qgis(town_map, mode) for mode in POINT_MODES]
        their_count = max(count_legible(town_map, placement) for placement in theirs)
        their_seconds = min(placement.seconds for placement in theirs)
        least = {"normal": their_count + 1, "fast": math.ceil(FAST_LEAD * their_count)}
        for effort, placement in ours.items():
            targets.at_least(f"{name}, {effort}: legible (QGIS {their_count})", counts[effort], least[effort])
            if name in TIMED_MAPS:
                title = f"{name}, {effort}: time ({placement.seconds:.2f} s) over QGIS's ({their_seconds:.2f} s)"
                targets.below(title, placement.seconds / their_seconds, MOST_TIME_OVER_QGIS[effort])


def measure(targets: Targets) -> None:
    for name in (*LEAST_LEGIBLE, *REGIONS):
        compare(targets, read_map(name))
