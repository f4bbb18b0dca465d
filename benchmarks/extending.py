"""What it costs that the search can be read and extended: an optimiser in Python, and the engine beside the release's.

Times are CPU time, the least of some rounds in which the two sides take turns.
"""

import subprocess
import time
from contextlib import ExitStack

import pflp
from benchmarks.harness import Targets
from benchmarks.released import python_in, released_tree
from tests.support.data import ROOT

ROUNDS = 7
SEEDS = range(4)  # of generated instances of 1,000 points
METHODS = ("Popmusic", "Tabu", "Auto")

# For each line of input, the name of a method, it prints the seconds for all the instances and the sum of their f.
_TIMER = f"""
import sys, time, pflp
instances = [pflp.generate(1000, seed) for seed in {SEEDS!r}]
for line in sys.stdin:
    method = getattr(pflp, line.strip())()
    began = time.process_time()
    f = sum(pflp.solve(instance, method).f for instance in instances)
    print(time.process_time() - began, f, flush=True)
"""


def descend(sub: pflp.SubProblem) -> None:
    for part in sub.rng.permutation(sub.n):
        delta = sub.delta(part)
        if delta.min() < delta[sub.positions[part]]:
            sub.move(part, delta.argmin())


def main() -> bool:
    targets = Targets()
    measure_a_descent(targets)
    with targets.section("the engine beside the release's"):
        measure_the_engine(targets)
    return targets.met


def measure_a_descent(targets: Targets) -> None:
    instances = [pflp.generate(1000, seed) for seed in SEEDS]

    def seconds(method: pflp.Popmusic) -> float:
        began = time.process_time()
        for instance in instances:
            pflp.solve(instance, method)
        return (time.process_time() - began) / len(instances)

    rounds = [(seconds(pflp.Popmusic(r=10, optimiser=descend)), seconds(pflp.Popmusic())) for _ in range(ROUNDS)]
    own, paper = map(min, zip(*rounds, strict=True))
    targets.at_most(
        f"a descent at r = 10 ({1000 * own:.0f} ms) over Popmusic() ({1000 * paper:.0f} ms)", own / paper, 20
    )


def measure_the_engine(targets: Targets) -> None:
    with ExitStack() as stack:
        ours = stack.enter_context(python_in(ROOT, _TIMER))
        released = stack.enter_context(python_in(stack.enter_context(released_tree()), _TIMER))
        for name in METHODS:
            rounds = [(_time(ours, name), _time(released, name)) for _ in range(ROUNDS)]
            (seconds, f), (released_seconds, released_f) = map(min, zip(*rounds, strict=True))
            targets.at_most(f"{name}(): time over the release's", seconds / released_seconds, 1.15)
            targets.at_most(f"{name}(): difference in f from the release's", abs(f - released_f), 0)


def _time(timer: subprocess.Popen[str], name: str) -> tuple[float, int]:
    assert timer.stdin and timer.stdout
    print(name, file=timer.stdin, flush=True)
    seconds, f = timer.stdout.readline().split()
    return float(seconds), int(f)


if __name__ == "__main__":
    raise SystemExit(not main())
