"""How labelling's time and memory grow with the rows, and what a pile of points costs."""

import multiprocessing
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import pflp
from benchmarks.harness import Targets, peak_megabytes, timed, timed_warm

AREA_PER_POINT = 2200  # px², as on the map of Germany
FEW_ROWS = 10_000
MANY_ROWS = 100_000
MOST_GROWTH = 12
MOST_GROWTH_SPREAD = 15
FEW_ROWS_WITH_LEADERS = 20_000
MANY_ROWS_WITH_LEADERS = 200_000
PILE_ROWS = 50_000
PILE_ROWS_ALL_KEPT = 500
PILE_SECONDS_ALL_KEPT = 5
PILE_PAGE_SIDE = 1000
PILE_DEVIATION = 5
PILE_MEGABYTES = 2000


def allow_crowding() -> None:
    """Keep this process from warning of hidden labels: the benchmarks' maps are crowded on purpose."""
    warnings.filterwarnings("ignore", ".*no room")


def with_made_up_names(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    letters = list("aeioulmnrstk")
    names = ["".join(rng.choice(letters, length)).title() for length in rng.integers(4, 13, len(x))]
    return pd.DataFrame({"x": x, "y": y, "name": names})


def scattered(rows: int) -> tuple[pd.DataFrame, tuple[float, float]]:
    """Random points as dense as Germany's towns, and their page's size."""
    rng = np.random.default_rng(0)
    side = (AREA_PER_POINT * rows) ** 0.5
    x, y = rng.random((2, rows)) * side
    return with_made_up_names(x, y, rng), (side, side)


def seconds_to_label(rows: int, **options: object) -> float:
    frame, size = scattered(rows)
    _, seconds = timed_warm(lambda: pflp.label(frame, size=size, pixels=True, **options), repeats=2)
    return seconds


def megabytes_to_label(rows: int) -> float:
    """The most that is allocated at once."""
    frame, size = scattered(rows)
    tracemalloc.start()
    pflp.label(frame, size=size, pixels=True, effort="fast")  # effort changes no array's size
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def seconds_to_label_a_pile(rows: int, **options: object) -> float:
    rng = np.random.default_rng(0)
    x, y = rng.normal(PILE_PAGE_SIDE / 2, PILE_DEVIATION, (2, rows))
    frame = with_made_up_names(x, y, rng)
    size = (PILE_PAGE_SIDE, PILE_PAGE_SIDE)
    _, seconds = timed_warm(lambda: pflp.label(frame, size=size, pixels=True, **options), repeats=2)
    return seconds


def seconds_with_leaders_on_a_map(rows: int) -> float:
    frame, size = scattered(rows)
    _, seconds = timed(pflp.label, frame, size=size, pixels=True, leaders=True)
    return seconds


def seconds_with_leaders_on_a_chart(rows: int) -> float:
    """A cloud on one Matplotlib Axes, which has room for very few of its names."""
    rng = np.random.default_rng(0)
    frame = with_made_up_names(*rng.normal(size=(2, rows)), rng)
    ax = Figure((8, 6)).subplots()
    ax.scatter(frame.x, frame.y, s=3)
    _, seconds = timed(pflp.label_axes, ax, text=frame.name)
    return seconds


def measure_leaders(targets: Targets) -> None:
    for where, cost in (("map", seconds_with_leaders_on_a_map), ("chart", seconds_with_leaders_on_a_chart)):
        cost(1000)  # loads the kernels
        few = cost(FEW_ROWS_WITH_LEADERS)
        many = cost(MANY_ROWS_WITH_LEADERS)
        rows = f"{MANY_ROWS_WITH_LEADERS:,} rows ({many:.1f} s) over {FEW_ROWS_WITH_LEADERS:,} ({few:.1f} s)"
        targets.at_most(f"leaders on a {where}: time for {rows}", many / few, MOST_GROWTH)


def measure(targets: Targets) -> None:
    for what, unit, cost, most in (
        ("time", "s", seconds_to_label, MOST_GROWTH_SPREAD),
        ("memory", "MB", megabytes_to_label, MOST_GROWTH),
        ("a pile: time", "s", seconds_to_label_a_pile, MOST_GROWTH),
    ):
        few = cost(FEW_ROWS)
        many = cost(MANY_ROWS)
        title = f"{what} for {MANY_ROWS:,} rows ({many:.1f} {unit}) over {FEW_ROWS:,} ({few:.1f} {unit})"
        targets.at_most(title, many / few, most)
    seconds = seconds_to_label_a_pile(PILE_ROWS_ALL_KEPT, keep_all=True)
    targets.at_most(f"seconds to keep all {PILE_ROWS_ALL_KEPT} labels of a pile", seconds, PILE_SECONDS_ALL_KEPT)
    measure_leaders(targets)

    new_process = multiprocessing.get_context("spawn")  # for a peak memory of its own
    with ProcessPoolExecutor(1, new_process, initializer=allow_crowding) as pool:
        seconds = pool.submit(seconds_to_label_a_pile, PILE_ROWS).result()
        with targets.section("a pile's memory"):
            title = f"{PILE_ROWS:,} points in one pile ({seconds:.1f} s): MB of the whole process"
            targets.at_most(title, pool.submit(peak_megabytes).result(), PILE_MEGABYTES)
