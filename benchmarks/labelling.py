"""Labelling against QGIS, adjustText and textalloc, and at scale. docs/benchmarks-labelling.md gives the method.

PFLP_DATA=... python -m benchmarks.labelling [--pictures FOLDER]
"""

import argparse
import contextlib
import io
import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import pflp
from benchmarks import harness
from tests.support.legible import legible, struck

TARGETS = {"switzerland": 74, "germany": 750, "europe": 3560}
# West, south, east and north of other countries, which are cut from the map of Europe and drawn on a page of their own.
REGIONS = {
    "britain": (-8, 50, 2, 59),
    "iberia": (-10, 36, 3.3, 43.5),
    "italy": (6.6, 36.6, 18.6, 45.8),
    "poland": (15, 49, 24, 55),
}
BOX = ["x0", "y0", "x1", "y1"]
QGIS_PYTHON = os.environ.get("PFLP_QGIS_PYTHON", "/usr/bin/python3")


def main(pictures: Path | None = None) -> bool:
    """Print each figure beside its target. True if all are met."""
    data = harness.data()
    maps = {name: next((data / "maps").glob(f"{name}_*.csv")) for name in TARGETS}
    peer = data.parent / "peers" / "qgis_peer.py"
    met = _at_scale()
    with tempfile.TemporaryDirectory() as folder:
        others = {name: _cut(maps["europe"], name, Path(folder)) for name in REGIONS}
        for name, path in (maps | others).items():
            met += _against_qgis(name, path, peer, Path(folder))
    for name in ("switzerland", "germany"):
        met += _on_matplotlib(name, maps[name], pictures)
    return all(met)


def _report(what: str, figure: str, target: str, met: bool) -> bool:
    print(f"{what:<46}{figure:<34}{target:<26}{'met' if met else 'MISSED'}", flush=True)
    return bool(met)


def _read(path: Path) -> tuple[pd.DataFrame, tuple[int, ...]]:
    return pd.read_csv(path, keep_default_na=False), tuple(map(int, re.findall(r"(\d+)x(\d+)", path.name)[0]))


def _timed(work: Callable[[], Any], repeats: int = 3) -> tuple[Any, float]:
    """The result of a warm call, and its least time."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def _ours(towns: pd.DataFrame, size: Any, **options: Any) -> Any:
    boxes = {"box_width": "width", "box_height": "height"}
    return pflp.label(towns, "x", "y", "name", size=size, pixels=True, marker=0, gap=2, **boxes, **options).table[BOX]


def _qgis(path: Path, mode: str, peer: Path, folder: Path, n: int) -> tuple[Any, float]:
    subprocess.run([QGIS_PYTHON, peer, path, folder / "qgis.json", mode], check=True, capture_output=True)
    found = json.loads((folder / "qgis.json").read_text())
    return np.array([found["boxes"].get(str(row), [np.nan] * 4) for row in range(n)]), found["seconds"]


def _against_qgis(name: str, path: Path, peer: Path, folder: Path) -> list[bool]:
    towns, size = _read(path)
    points = towns[["x", "y"]]
    runs = [_qgis(path, mode, peer, folder, len(towns)) for mode in ("around", "cartographic")]
    theirs, their_time = max(legible(points, boxes, size).sum() for boxes, _ in runs), min(time for _, time in runs)
    met = []
    for effort in ("normal", "fast") if name in ("germany", "europe") else ("normal",):
        boxes, seconds = _timed(lambda effort=effort: _ours(towns, size, effort=effort))
        ours, shown = legible(points, boxes, size).sum(), boxes["x0"].count()
        least = TARGETS.get(name, theirs + 1) if effort == "normal" else int(np.ceil(1.1 * theirs))
        figure = f"{ours} of {shown} shown (QGIS {theirs})"
        what = f"{name}, {len(towns)} points, {effort}"
        met.append(_report(f"{what}: legible", figure, f"≥ {least}, and all shown", ours == shown >= least))
        if name in ("germany", "europe"):
            most, ratio = 1 if effort == "normal" else 0.2, seconds / their_time
            figure = f"{ratio:.2f} ({seconds:.2f} s, QGIS {their_time:.2f} s)"
            met.append(_report(f"{what}: time / QGIS's", figure, f"< {most}", ratio < most))
    return met


def _cut(europe: Path, name: str, folder: Path) -> Path:
    west, south, east, north = REGIONS[name]
    towns = _read(europe)[0].query(f"{west} < longitude < {east} and {south} < latitude < {north}")
    xy = towns[["x", "y"]] - towns[["x", "y"]].min()
    xy = (xy * 1400 / xy.max().max() + 60).round(2)
    path = folder / "{}_{:.0f}x{:.0f}.csv".format(name, *xy.max() + 60)
    towns.assign(**xy).to_csv(path, index=False)
    return path


def _adjust_text(ax: Any, towns: pd.DataFrame) -> list[Any]:
    from adjustText import adjust_text

    texts = [ax.text(town.x, town.y, town.name, fontsize=10) for town in towns.itertuples()]
    with contextlib.redirect_stdout(io.StringIO()):
        adjust_text(texts, ax=ax, arrowprops={"arrowstyle": "-", "color": "grey", "lw": 0.6})
    return texts


def _textalloc(ax: Any, towns: pd.DataFrame) -> list[Any]:
    import textalloc

    return textalloc.allocate(ax, towns.x, towns.y, list(towns.name), x_scatter=towns.x, y_scatter=towns.y)[2]


def _pflp(ax: Any, towns: pd.DataFrame, leaders: bool = False) -> list[Any]:
    texts = pflp.label_axes(ax, towns.x, towns.y, towns.name, fontsize=10, leaders=leaders).texts
    return [texts.get(row) for row in range(len(towns))]


def _on_matplotlib(name: str, path: Path, pictures: Path | None) -> list[bool]:
    """Each tool labels the same figure, where a point is a pixel. Any distance from the point counts as legible."""
    towns, size = _read(path)
    points = towns[["x", "y"]]
    tools = {"adjustText": _adjust_text, "textalloc": _textalloc, "pflp": _pflp}
    tools["pflp with leaders"] = lambda ax, towns: _pflp(ax, towns, leaders=True)
    if len(towns) > 500:
        del tools["adjustText"]  # it would take minutes
    counts, images = {}, {}
    for tool, place in tools.items():
        figure = Figure(np.divide(size, 72), dpi=72)
        canvas = FigureCanvasAgg(figure)
        ax = figure.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(0, size[1]), xticks=[], yticks=[])
        ax.scatter(towns.x, towns.y, s=6, linewidths=0)
        if tool.startswith("pflp"):
            _ours(towns[:100], size, leaders=True)  # loads the kernels
        start = time.perf_counter()
        texts = place(ax, towns)
        seconds = time.perf_counter() - start
        canvas.draw()
        boxes = np.array([text.get_window_extent().extents if text else [np.nan] * 4 for text in texts])
        clear = legible(points, boxes, size, near=np.inf)
        counts[tool], images[tool] = clear.sum(), np.array(canvas.buffer_rgba())
        unstruck = (clear & ~struck(points, boxes, near=8)).sum()
        shown = sum(text is not None for text in texts)
        print(f"{name}, {tool}: {shown} shown, {counts[tool]} legible, {unstruck} under no leader, {seconds:.1f} s")
    if name != "switzerland":
        return []
    if pictures:
        _side_by_side(images, counts, pictures / "label-peers.png")
    own = legible(points, _ours(towns, size, leaders=True), size, near=np.inf).sum()
    ours, theirs = counts["pflp with leaders"], counts["textalloc"]
    figure = f"{ours}; {own} with the file's boxes"
    return [_report(f"{name}, leaders: legible", figure, f"≥ {theirs} (textalloc)", min(ours, own) >= theirs)]


def _side_by_side(images: dict[str, Any], counts: dict[str, int], path: Path) -> None:
    """The crowded north-east of each figure."""
    figure = Figure((11.4, 7.7), dpi=100, facecolor="#e4e7eb")
    for count, (tool, image) in enumerate(images.items()):
        left, bottom = 7 + count % 2 * 567, 391 - count // 2 * 384
        figure.figimage(image[1:351, 335:895], left, bottom)
        figure.text(
            (left + 4) / 1140, (bottom + 358) / 770, f"{tool}: {counts[tool]} legible on the whole map", size=11
        )
    figure.savefig(path)


def _scatter(n: int, piled: bool = False) -> tuple[pd.DataFrame, tuple[float, float]]:
    """Random points with made-up names, 2,200 px² for each as on the map of Germany."""
    rng, side = np.random.default_rng(0), 1000 if piled else (2200 * n) ** 0.5
    x, y = rng.normal(side / 2, 5, (2, n)) if piled else rng.random((2, n)) * side
    names = ["".join(rng.choice(list("aeioulmnrstk"), length)).title() for length in rng.integers(4, 13, n)]
    return pd.DataFrame({"x": x, "y": y, "name": names}), (side, side)


def _cost(n: int) -> tuple[float, float]:
    """Seconds, and the most megabytes allocated at once."""
    frame, size = _scatter(n)
    seconds = _timed(lambda: pflp.label(frame, size=size, pixels=True), repeats=2)[1]
    tracemalloc.start()
    pflp.label(frame, size=size, pixels=True, effort="fast")  # effort changes no array's size
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def _pile() -> tuple[float, float]:
    frame, size = _scatter(50_000, piled=True)
    seconds = _timed(lambda: pflp.label(frame, size=size, pixels=True), repeats=1)[1]
    # getrusage would report the peak of the parent process, if that was higher.
    return seconds, int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1e3


def _at_scale() -> list[bool]:
    met = []
    for what, unit, small, large in zip(("time", "memory"), ("s", "MB"), _cost(10_000), _cost(100_000), strict=True):
        figure = f"{large / small:.1f} ({large:.1f} / {small:.1f} {unit})"
        met.append(_report(f"100,000 rows / 10,000: {what}", figure, "≤ 15", large <= 15 * small))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        seconds, megabytes = pool.apply(_pile)
    figure = f"{megabytes:.0f} MB, {seconds:.1f} s"
    return [*met, _report("50,000 points in one pile: whole process", figure, "≤ 2,000 MB", megabytes <= 2000)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pictures", type=Path, help="a folder to write the side-by-side picture to")
    sys.exit(not main(parser.parse_args().pictures))
