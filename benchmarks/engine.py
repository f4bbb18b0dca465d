"""Quality and speed on Lorena's and Taillard's files, beside one CP-SAT model of the whole instance."""

from statistics import mean
from typing import NamedTuple

import pflp
from benchmarks.harness import Targets, peer_module, timed
from pflp.search.methods import Method
from tests.support.data import benchmark_path, reference_figures

SEEDS = range(5)
SWISS_SEEDS = range(2)
# How far f may lie above the lowest seen in earlier trials of annealing inside POPMUSIC, as a factor.
SWISS_TARGETS = {"normal": 1.05, "thorough": 1.0}


class Entry(NamedTuple):
    """A row of the table: the methods whose runs it averages, and its targets."""

    methods: list[Method]
    least_speed_up: float  # over the peer
    most_f: float | None = None


def auto(effort: str) -> list[Method]:
    return [pflp.Auto(effort=effort, seed=seed) for seed in SEEDS]


ENTRIES = {
    "POPMUSIC(30)": Entry([pflp.Popmusic()], least_speed_up=25),
    "exact": Entry([pflp.Exact()], least_speed_up=1),
    "fast": Entry(auto("fast"), least_speed_up=150, most_f=63.0),
    "normal": Entry(auto("normal"), least_speed_up=30, most_f=61.5),
    "thorough": Entry(auto("thorough"), least_speed_up=10, most_f=61.25),
}


def read_lorena(names: list[str]) -> list[pflp.Instance]:
    paths = [benchmark_path(f"lorena/{name}.dat") for name in names]
    return [pflp.read(path) for path in paths]


def quality_and_speed(targets: Targets, instances: list[pflp.Instance]) -> None:
    peer = None
    with targets.section("speed against CP-SAT"):
        peer = peer_module("benchmarks.peers.cpsat_peer")
    for entry in ENTRIES.values():
        pflp.solve(instances[0], entry.methods[0])  # loads the kernels

    # File by file, so that a slow spell of the machine hits the peer and us alike.
    peer_seconds = []
    runs = {name: [] for name in ENTRIES}
    for instance in instances:
        if peer:
            peer_seconds.append(peer.solve(instance.n, instance.p, instance.indptr, instance.indices).seconds)
        for name, entry in ENTRIES.items():
            runs[name] += [timed(pflp.solve, instance, method) for method in entry.methods]

    if peer:
        targets.note(f"peer: {mean(peer_seconds):.2f} s a file")
    for name, entry in ENTRIES.items():
        f = mean(result.f for result, _ in runs[name])
        c = mean(result.c for result, _ in runs[name])
        mean_seconds = mean(seconds for _, seconds in runs[name])
        targets.note(f"{name}: f = {f:.2f}, c = {c:.1f}, {1000 * mean_seconds:.1f} ms")
        if entry.most_f is not None:
            targets.at_most(f"{name}: mean f", f, entry.most_f)
        if peer:
            speed_up = mean(peer_seconds) / mean_seconds
            targets.at_least(f"{name}: times as fast as the peer", speed_up, entry.least_speed_up)


def proofs(targets: Targets, optima: dict[str, float]) -> None:
    proven = 0
    for instance in read_lorena(list(optima)):
        result = pflp.solve(instance, pflp.Exact())
        if result.optimal and result.f == optima[instance.name]:
            proven += 1
    targets.at_least("exact: optima proven", proven, len(optima))


def swiss_file(targets: Targets, name: str, best_seen: float) -> None:
    instance = pflp.read(benchmark_path(f"swiss/{name}.dat"))
    for effort, factor in SWISS_TARGETS.items():
        results = [pflp.solve(instance, pflp.Auto(effort=effort, seed=seed)) for seed in SWISS_SEEDS]
        each_f = [result.f for result in results]
        seconds = mean(result.seconds for result in results)
        targets.at_most(f"{name}, {effort}: worst f of {each_f}, {seconds:.1f} s", max(each_f), factor * best_seen)


def main() -> bool:
    targets = Targets()
    optima = reference_figures("optima.csv", "f")
    with targets.section("Lorena's files of 1,000 points"):
        quality_and_speed(targets, read_lorena([name for name in optima if name.startswith("d1000_")]))
    with targets.section("proofs of the optima"):
        proofs(targets, optima)
    for name, best_seen in reference_figures("swiss.csv", "best_seen_f").items():
        with targets.section(name):
            swiss_file(targets, name, best_seen)
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
