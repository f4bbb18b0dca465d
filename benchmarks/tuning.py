"""Tuning on generated instances, judged on Lorena's files of 1,000 points.

docs/benchmarks-experiments.md gives the method.
"""

import time

import pflp
from benchmarks.harness import Targets, peer_module, timed
from pflp.lab.optima import lorenas_optima
from tests.support.data import benchmark_path

SEEDS = range(3)
PERCENT_OVER_THE_OPTIMUM = 12


def tuning(targets: Targets) -> None:
    peer_module("optuna")
    lorenas = [each for each in pflp.read_all(benchmark_path("lorena")) if each.n == 1000]
    start = pflp.Popmusic(work_limit=10**6)
    untuned = pflp.sweep(lorenas, start)
    optimum = untuned["fingerprint"].map(lorenas_optima()).mean()
    targets.note(f"mean f at the start {untuned['f'].mean():.1f}, optimum {optimum:.1f}")
    generated = [pflp.generate(1000, seed) for seed in range(6)]
    for seed in SEEDS:
        began = time.process_time()
        found, seconds = timed(pflp.tune, generated, start, seed=seed, workers=2)
        targets.note(f"seed {seed}: {seconds:.0f} s, {time.process_time() - began:.0f} s of CPU time, {found.best}")
        mean = pflp.sweep(lorenas, found.best)["f"].mean()
        targets.at_most(f"mean f {mean:.1f}, % over the optimum", 100 * (mean / optimum - 1), PERCENT_OVER_THE_OPTIMUM)


def main() -> bool:
    targets = Targets()
    with targets.section("tuning"):
        tuning(targets)
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
