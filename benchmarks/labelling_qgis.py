"""pflp and QGIS place the same boxes on the same maps."""

import functools
import io
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

import pflp
from benchmarks.harness import Targets, timed_warm
from benchmarks.towns import BOX, REGIONS, TownMap, read_map
from tests.support.data import Missing
from tests.support.legible import clear

LEAST_CLEAR = {"switzerland": 72, "germany": 700, "europe": 3300}
LEAST_PEOPLE = {"switzerland": 85.3, "germany": 75, "europe": 69}  # per cent
TIMED_MAPS = ("germany", "europe")
MOST_TIME_OVER_QGIS = {"normal": 1, "fast": 0.2}
RHINE_AND_RUHR = (20, 640, 560, 1120)  # left, top, right and bottom on the map of Germany

PEER = Path(__file__).parent / "peers" / "qgis_peer.py"
POINT_MODES = ("around", "cartographic")


class Placement(NamedTuple):
    boxes: np.ndarray  # a row for each town, with NaN where its label is hidden
    seconds: float
    drawn: np.ndarray | None = None  # which towns have a dot, if not all

    @property
    def shown(self) -> np.ndarray:
        return np.isfinite(self.boxes).all(axis=1)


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


def place_with_pflp(town_map: TownMap, **options: object) -> Placement:
    table, seconds = timed_warm(lambda: town_map.label(**options), repeats=2)
    return Placement(table[BOX].to_numpy(float), seconds, table["drawn"].to_numpy())


def clear_labels(town_map: TownMap, placement: Placement) -> np.ndarray:
    return clear(town_map.points, placement.boxes, town_map.size, placement.drawn)


def people(town_map: TownMap, is_labelled: np.ndarray) -> float:
    """The percentage of the population that lives in these towns."""
    population = town_map.towns["population"]
    return 100 * population[is_labelled].sum() / population.sum()


def of_ten_largest(town_map: TownMap, is_labelled: np.ndarray) -> int:
    return int(is_labelled[np.argsort(-town_map.towns["population"].to_numpy())[:10]].sum())


def check_all_clear(targets: Targets, title: str, town_map: TownMap, placement: Placement) -> np.ndarray:
    is_clear = clear_labels(town_map, placement)
    shown = placement.shown.sum()
    targets.at_most(f"{title}: {shown} of {len(is_clear)} shown, of which not clear", shown - is_clear.sum(), 0)
    return is_clear


def compare_times(targets: Targets, title: str, ours: Placement, theirs: list[Placement], most: float) -> None:
    seconds = min(placement.seconds for placement in theirs)
    targets.below(f"{title}: time ({ours.seconds:.2f} s) over QGIS's ({seconds:.2f} s)", ours.seconds / seconds, most)


def compare_with_every_dot(targets: Targets, town_map: TownMap) -> None:
    name = town_map.name
    efforts = ("normal", "fast") if name in TIMED_MAPS else ("normal",)
    ours = {effort: place_with_pflp(town_map, effort=effort) for effort in efforts}
    counts = {effort: check_all_clear(targets, f"{name}, {effort}", town_map, ours[effort]).sum() for effort in efforts}
    if name in LEAST_CLEAR:
        targets.at_least(f"{name}, normal: clear", counts["normal"], LEAST_CLEAR[name])

    with targets.section(f"{name} against QGIS"):
        theirs = [place_with_qgis(town_map, mode) for mode in POINT_MODES]
        their_count = max(clear_labels(town_map, placement).sum() for placement in theirs)
        for effort in efforts:
            targets.at_least(f"{name}, {effort}: clear (QGIS {their_count})", counts[effort], their_count + 1)
            if name in TIMED_MAPS:
                compare_times(targets, f"{name}, {effort}", ours[effort], theirs, MOST_TIME_OVER_QGIS[effort])


def compare_by_population(targets: Targets, town_map: TownMap) -> None:
    """Only clear labels count for pflp, and for QGIS every label that it shows."""
    name = town_map.name
    title = f"{name}, thin"
    ours = place_with_pflp(town_map, priority="population", thin=True)
    is_clear = check_all_clear(targets, title, town_map, ours)
    our_people = people(town_map, is_clear)
    our_largest = of_ten_largest(town_map, is_clear)
    if name in LEAST_PEOPLE:
        targets.at_least(f"{title}: % of people", our_people, LEAST_PEOPLE[name])
        targets.at_least(f"{title}: of the ten largest", our_largest, 10)

    with targets.section(f"{title} against QGIS"):
        theirs = [place_with_qgis(town_map, mode, "priority") for mode in POINT_MODES]
        their_people = max(people(town_map, placement.shown) for placement in theirs)
        their_largest = max(of_ten_largest(town_map, placement.shown) for placement in theirs)
        targets.at_least(f"{title}: % of people, against QGIS", our_people, round(their_people, 2))
        targets.at_least(f"{title}: of the ten largest, against QGIS", our_largest, their_largest)
        if name in TIMED_MAPS:
            compare_times(targets, title, ours, theirs, MOST_TIME_OVER_QGIS["normal"])


def save_side_by_side(path: Path) -> None:
    """Western Germany by population: as QGIS draws it, and as pflp does in the same type on the same page."""
    germany = read_map("germany")
    with tempfile.TemporaryDirectory() as folder:
        drawn_by_qgis = Path(folder, "qgis.png")
        place_with_qgis(germany, "around", "priority", "--picture", str(drawn_by_qgis))
        theirs = Image.open(drawn_by_qgis).crop(RHINE_AND_RUHR)
    result = pflp.label(germany.towns, "x", "y", "name", "population", size=germany.size, pixels=True, thin=True)
    ours = Image.open(io.BytesIO(result.to_bytes("png"))).crop(RHINE_AND_RUHR)
    between = 8
    both = Image.new("RGB", (2 * ours.width + between, ours.height), "#e4e7eb")
    both.paste(theirs, (0, 0))
    both.paste(ours, (ours.width + between, 0))
    both.quantize(64).save(path, optimize=True)


def measure(targets: Targets, pictures: Path | None) -> None:
    for name in (*LEAST_CLEAR, *REGIONS):
        town_map = read_map(name)
        compare_with_every_dot(targets, town_map)
        compare_by_population(targets, town_map)
    if pictures:
        with targets.section("the picture beside QGIS's"):
            save_side_by_side(pictures / "label-qgis.png")
