"""How time and memory grow with n and with threads, and how soon a search stops."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

import pflp
from benchmarks.harness import Targets, peak_megabytes, timed

SMALL = 10_000
LARGE = 1_000_000
ROUNDS = 3
SMALL_RUNS_PER_ROUND = 10


class Figures(NamedTuple):
    seconds_per_point: float  # with the conflicts built
    search_seconds: float
    percent_free: float


class Growth(NamedTuple):
    small: Figures
    one_thread: Figures
    two_threads: Figures


def solve_fast(n: int, seed: int, threads: int = 1) -> Figures:
    began = time.perf_counter()
    result = pflp.solve(pflp.generate(n, seed), pflp.Auto(effort="fast", threads=threads))
    seconds = time.perf_counter() - began
    return Figures(seconds / n, result.seconds, 100 * (1 - result.f / n))


def one_round(number: int) -> Growth:
    first_seed = number * SMALL_RUNS_PER_ROUND
    small_runs = [solve_fast(SMALL, seed) for seed in range(first_seed, first_seed + SMALL_RUNS_PER_ROUND)]
    return Growth(
        small=Figures(*np.mean(small_runs, axis=0)),
        one_thread=solve_fast(LARGE, number),
        two_threads=solve_fast(LARGE, number, threads=2),
    )


def median_of_rounds() -> Growth:
    solve_fast(50_000, seed=0, threads=2)  # these two load the kernels
    solve_fast(SMALL, seed=0)
    medians = np.median([one_round(number) for number in range(ROUNDS)], axis=0)
    return Growth(*(Figures(*row) for row in medians))


def growth(targets: Targets) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:  # for a peak memory of its own
        small, one, two = pool.submit(median_of_rounds).result()
        with targets.section("peak memory"):
            targets.at_most("peak memory, GB", pool.submit(peak_megabytes).result() / 1000, 1.5)

    title = f"time per point at {LARGE:,} ({one.seconds_per_point * 1e6:.1f} µs) over {SMALL:,}"
    targets.at_most(title, one.seconds_per_point / small.seconds_per_point, 1.5)
    title = f"free labels: {one.percent_free:.2f} % against {small.percent_free:.2f} %, points apart"
    targets.at_most(title, abs(one.percent_free - small.percent_free), 1)
    title = f"two threads ({two.search_seconds:.1f} s) against one ({one.search_seconds:.1f} s)"
    targets.at_least(title, one.search_seconds / two.search_seconds, 1.6)


def seconds_per_subproblem(n: int, seeds: int) -> float:
    """Over the sub-problems that run the tabu search, since small maps have more with nothing to fix."""
    seconds = 0.0
    searched = 0
    for seed in range(seeds):
        history = pflp.solve(pflp.generate(n, seed), pflp.Popmusic()).history
        seconds += history["seconds"].iloc[-1]
        searched += (history["work"].diff() > 0).sum()
    return seconds / searched


def subproblem_cost(targets: Targets) -> None:
    small = seconds_per_subproblem(1000, seeds=20)
    large = seconds_per_subproblem(100_000, seeds=1)
    targets.at_most(f"a sub-problem at n = 100,000 over n = 1000 ({small * 1e6:.0f} µs)", large / small, 1.5)


def time_limits(targets: Targets) -> None:
    million = pflp.generate(LARGE)
    crowded = pflp.generate(13_206, density=2.5)
    cases = [(million, method, (0.2, 1, 3)) for method in (pflp.Auto(), pflp.Popmusic(), pflp.Tabu(), pflp.Exact())]
    cases.append((crowded, pflp.Exact(), (0.2, 1, 3, 9)))

    overruns = []
    for instance, method, limits in cases:
        pflp.solve(pflp.generate(100), method)  # loads the kernels
        for limit in limits:
            _, seconds = timed(pflp.solve, instance, method.replace(time_limit=limit))
            overruns.append((seconds - limit, f"{method.kind}, n = {instance.n:,}"))
    worst, case = max(overruns)
    targets.at_most(f"seconds past a time limit, at worst ({case})", worst, 1)


def main() -> bool:
    targets = Targets()
    subproblem_cost(targets)
    growth(targets)
    time_limits(targets)
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
