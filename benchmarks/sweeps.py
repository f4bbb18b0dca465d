"""A sweep on two cores against one, and the whole of Table 1 against the paper's. docs/tune.md gives the method.

PFLP_DATA=... python -m benchmarks.sweeps
"""

import os
import statistics
import sys
import time
from pathlib import Path

import pflp
from pflp.lab.running import local_cores

SPEED_UP = 1.7
ROUNDS = 3


def speed_up() -> bool:
    if local_cores() < 2:
        print("sweep speed-up: not measured, since there is one core")
        return False
    instances = [pflp.generate(1000, seed) for seed in range(12)]
    pflp.sweep(instances[0], r=[10])  # loads the kernels

    def seconds(workers: int) -> float:
        began = time.perf_counter()
        pflp.sweep(instances, pflp.Popmusic(), r=[10, 30, 70], workers=workers)
        return time.perf_counter() - began

    one, two = map(statistics.median, zip(*((seconds(1), seconds(2)) for _ in range(ROUNDS)), strict=True))
    print(f"sweep of 36 runs: {one:.2f} s on one core, {two:.2f} s on two: {one / two:.2f} times (target {SPEED_UP})")
    return one / two >= SPEED_UP


def paper_table() -> bool:
    if not os.environ.get("PFLP_DATA"):
        print("Table 1: not measured; set PFLP_DATA to the folder of benchmark files")
        return False
    met = True
    for row in pflp.table1(pflp.read_all(Path(os.environ["PFLP_DATA"]) / "lorena")).itertuples():
        gap = abs(row.f - row.paper_f)
        if not row.preferences:
            allowed = max(0.5, (0.03 if row.method.startswith("POPMUSIC") else 0.05) * row.paper_f)
        else:
            allowed = 0.06 * row.paper_f if row.n == 1000 else None
        verdict = "no target" if allowed is None else f"target {allowed:.2f}" + (", MISSED" if gap > allowed else "")
        met &= allowed is None or gap <= allowed
        setting = f"n = {row.n}, {row.method}{', preferences' * row.preferences}"
        print(f"{setting}: f = {row.f:.2f}, paper {row.paper_f:.2f}, off by {gap:.2f} ({verdict})")
    return met


def main() -> bool:
    return all([speed_up(), paper_table()])


if __name__ == "__main__":
    sys.exit(not main())
