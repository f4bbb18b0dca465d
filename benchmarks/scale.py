"""How time and memory grow with n and with threads, and how soon a search stops."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import pflp
from benchmarks.harness import Targets


def fast(n: int, threads: int, seed: int) -> tuple[float, float, float]:
    """Seconds per point with the conflicts built, seconds of search, and the percentage of free labels."""
    began = time.perf_counter()
    result = pflp.solve(pflp.generate(n, seed), pflp.Auto(effort="fast", threads=threads))
    return (time.perf_counter() - began) / n, result.seconds, 100 * (1 - result.f / n)


def rounds() -> tuple[np.ndarray, float]:
    """Medians for 10,000 points, and for a million on one and two threads, taken in turns; and the peak GB."""
    fast(50_000, 2, 0), fast(10_000, 1, 0)
    rows = [
        [
            np.mean([fast(10_000, 1, 10 * seed + k) for k in range(10)], axis=0),
            fast(10**6, 1, seed),
            fast(10**6, 2, seed),
        ]
        for seed in range(3)
    ]
    return np.median(rows, axis=0), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def seconds_per_subproblem(n: int, seeds: int) -> float:
    """Over the sub-problems that run the tabu search, since small maps have more with nothing to fix."""
    histories = [pflp.solve(pflp.generate(n, seed), pflp.Popmusic()).history for seed in range(seeds)]
    return sum(each["seconds"].iloc[-1] for each in histories) / sum(
        (each["work"].diff() > 0).sum() for each in histories
    )


def main() -> bool:
    targets = Targets()
    small, large = seconds_per_subproblem(1000, 20), seconds_per_subproblem(100_000, 1)
    targets.at_most(f"a sub-problem at n = 100,000 over n = 1000 ({small * 1e6:.0f} µs)", large / small, 1.5)

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:  # for a peak memory of its own
        (small, one, two), peak = pool.submit(rounds).result()
    targets.at_most(f"time per point at 1,000,000 ({one[0] * 1e6:.1f} µs) over 10,000", one[0] / small[0], 1.5)
    targets.at_most(f"free labels: {one[2]:.2f} % against {small[2]:.2f} %, points apart", abs(one[2] - small[2]), 1)
    targets.at_most("peak memory, GB", peak, 1.5)
    targets.at_least(f"two threads ({two[1]:.1f} s) against one ({one[1]:.1f} s)", one[1] / two[1], 1.6)

    million, crowd = pflp.generate(1_000_000), pflp.generate(13_206, density=2.5)
    late = []
    methods = (pflp.Auto(), pflp.Popmusic(), pflp.Tabu(), pflp.Exact())
    for instance, method in (*((million, method) for method in methods), (crowd, pflp.Exact())):
        pflp.solve(pflp.generate(100), method)
        for limit in (0.2, 1, 3, 9)[: 4 if instance is crowd else 3]:
            began = time.perf_counter()
            pflp.solve(instance, method.replace(time_limit=limit))
            late.append((time.perf_counter() - began - limit, f"{method.kind}, n = {instance.n:,}"))
    targets.at_most(f"seconds past a time limit, at worst ({max(late)[1]})", max(late)[0], 1)
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
