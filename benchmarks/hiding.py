"""The most labels with no overlap, beside CP-SAT's proof and the local search of CHILS. All run on one thread."""

from statistics import mean

import numpy as np

import pflp
from benchmarks.engine import read_lorena
from benchmarks.harness import Targets, peer_module, timed
from tests.support.data import SWISS, benchmark_path, reference_figures

NORMAL = pflp.Auto(objective="hidden")
THOROUGH = NORMAL.replace(effort="thorough")
LONG_RUN = 10  # seconds of CHILS, which thorough effort must match


def lorena(targets: Targets) -> None:
    most = reference_figures("most_labels.csv", "labels")
    instances = read_lorena([name for name in most if name.startswith("d1000_")])
    peer = peer_module("benchmarks.peers.cpsat_peer")
    found = proven = 0
    our_seconds, peer_seconds = [], []
    for instance in instances:
        least_hidden = instance.n - most[instance.name]
        result, seconds = timed(pflp.solve, instance, NORMAL)
        found += result.hidden == least_hidden
        our_seconds.append(seconds)
        peer_seconds.append(peer.seconds_to_prove_most_shown(instance.n, instance.p, instance.indptr, instance.indices))
        proof = pflp.solve(instance, pflp.Exact(objective="hidden"))
        proven += proof.optimal and proof.hidden == least_hidden
    targets.note(f"normal: {1000 * mean(our_seconds):.0f} ms a file; CP-SAT: {1000 * mean(peer_seconds):.0f} ms")
    targets.at_least("normal: optima found", found, len(instances))
    targets.at_least("normal: times as fast as CP-SAT's proof", mean(peer_seconds) / mean(our_seconds), 5)
    targets.at_least("exact: optima proven", proven, len(instances))


def shown_by_us(instance: pflp.Instance, method: pflp.Auto) -> tuple[float, float]:
    """The number or total priority of the labels shown, and the seconds."""
    result, seconds = timed(pflp.solve, instance, method)
    total = instance.n if instance.priority is None else instance.priority.sum()
    return total - result.hidden, seconds


def shown_by_chils(instance: pflp.Instance, seconds: float) -> int:
    priority = [1] * instance.n if instance.priority is None else instance.priority.astype(int).tolist()
    peer = peer_module("benchmarks.peers.chils_peer")
    return peer.most_shown(instance.p, instance.indptr, instance.indices, priority, seconds)


def swiss_file(targets: Targets, name: str) -> None:
    instance = pflp.read(benchmark_path(f"swiss/{name}.dat"))
    shown, seconds = shown_by_us(instance, NORMAL)
    lead = shown - shown_by_chils(instance, seconds)
    targets.at_least(f"{name}, normal: {shown} labels in {seconds:.1f} s; more than CHILS by", lead, 1)

    shown, seconds = shown_by_us(instance, THOROUGH)
    lead = shown - shown_by_chils(instance, LONG_RUN)
    targets.at_least(f"{name}, thorough: {shown} labels; more than CHILS in {LONG_RUN} s by", lead, 0)
    targets.at_most(f"{name}, thorough: time over that of CHILS", seconds / LONG_RUN, 1)
    with_priorities(targets, instance)


def with_priorities(targets: Targets, instance: pflp.Instance) -> None:
    rng = np.random.default_rng(1)
    drawn = {"uniform": rng.integers(1, 201, instance.n), "log-normal": np.ceil(rng.lognormal(5, 1.3, instance.n))}
    for kind, priority in drawn.items():
        weighted = instance.with_priority(priority)
        shown, seconds = shown_by_us(weighted, NORMAL)
        percent = 100 * shown / shown_by_chils(weighted, seconds)
        targets.at_least(f"{instance.name}, {kind} priorities: per cent of what CHILS shows", percent, 99.9)


def main() -> bool:
    targets = Targets()
    pflp.solve(pflp.generate(1000), NORMAL)  # loads the kernels
    with targets.section("Lorena's files of 1,000 points"):
        lorena(targets)
    for name in SWISS:
        with targets.section(name):
            swiss_file(targets, name)
    with targets.section("generated instances"):
        with_priorities(targets, pflp.generate(3000, seed=7, density=2.5))
        with_priorities(targets, pflp.generate(3000, seed=8, clustered=True))
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
