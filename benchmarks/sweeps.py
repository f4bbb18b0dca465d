"""A sweep on two cores against one, and the whole of Table 1 against the paper's.

docs/benchmarks-experiments.md gives the method.
"""

from statistics import median
from typing import Any

import pflp
from benchmarks.harness import Targets, timed
from pflp.lab.running import local_cores
from tests.support.data import Missing, benchmark_path

SPEED_UP = 1.7
ROUNDS = 3


def speed_up(targets: Targets) -> None:
    if local_cores() < 2:
        raise Missing("this machine has one core")
    instances = [pflp.generate(1000, seed) for seed in range(12)]
    pflp.sweep(instances[0], r=[10])  # loads the kernels

    seconds_of_workers = {1: [], 2: []}
    for _ in range(ROUNDS):
        for workers, rounds in seconds_of_workers.items():
            _, seconds = timed(pflp.sweep, instances, pflp.Popmusic(), r=[10, 30, 70], workers=workers)
            rounds.append(seconds)
    one = median(seconds_of_workers[1])
    two = median(seconds_of_workers[2])
    targets.at_least(f"a sweep of 36 runs on two cores ({two:.2f} s) against one ({one:.2f} s)", one / two, SPEED_UP)


def tolerance(row: Any) -> float | None:
    """How far the f of a row of Table 1 may lie from the paper's, if it has a target."""
    if row.preferences:
        return 0.06 * row.paper_f if row.n == 1000 else None
    share = 0.03 if row.method.startswith("POPMUSIC") else 0.05
    return max(0.5, share * row.paper_f)


def paper_table(targets: Targets) -> None:
    table = pflp.table1(pflp.read_all(benchmark_path("lorena")))
    for row in table.itertuples():
        setting = f"n = {row.n}, {row.method}"
        if row.preferences:
            setting += ", preferences"
        title = f"{setting}: f = {row.f:.2f}, paper {row.paper_f:.2f}"
        allowed = tolerance(row)
        if allowed is None:
            targets.note(title)
        else:
            targets.at_most(f"{title}, off by", abs(row.f - row.paper_f), allowed)


def main() -> bool:
    targets = Targets()
    with targets.section("a sweep's speed-up"):
        speed_up(targets)
    with targets.section("Table 1"):
        paper_table(targets)
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
