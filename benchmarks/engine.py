"""Quality and speed on Lorena's and Taillard's files, beside one CP-SAT model of the whole instance."""

import csv
import runpy
import time

import numpy as np

import pflp
from benchmarks.harness import Targets, data

EFFORTS = {"fast": (63.0, 150), "normal": (61.5, 30), "thorough": (61.25, 10)}
SEEDS = range(5)


def timed(instance: pflp.Instance, method: object) -> tuple[pflp.Result, float]:
    began = time.perf_counter()
    return pflp.solve(instance, method), time.perf_counter() - began


def reference(name: str, column: str) -> dict[str, int]:
    with (data() / "reference" / name).open() as file:
        return {row["instance"]: int(row[column]) for row in csv.DictReader(file)}


def main() -> bool:
    targets, optima = Targets(), reference("optima.csv", "f")
    peer = runpy.run_path(str(data().parent / "peers" / "cpsat_peer.py"))["solve"]
    instances = [pflp.read(data() / "lorena" / f"{name}.dat") for name in optima]
    methods = {"POPMUSIC(30)": [pflp.Popmusic()], "exact": [pflp.Exact()]}
    methods |= {effort: [pflp.Auto(effort=effort, seed=seed) for seed in SEEDS] for effort in EFFORTS}
    for each in methods.values():
        pflp.solve(instances[0], each[0])

    # File by file, so that a slow spell of the machine hits the peer and us alike.
    peer_seconds, runs = [], {name: [] for name in methods}
    for instance in (instance for instance in instances if instance.n == 1000):
        peer_seconds.append(peer((instance.n, instance.p, instance.indptr, instance.indices))[2])
        for name, each in methods.items():
            runs[name] += [(result.f, result.c, seconds) for result, seconds in (timed(instance, m) for m in each)]
    print(f"peer: {np.mean(peer_seconds):.2f} s a file")
    for name, rows in runs.items():
        f, c, seconds = np.mean(rows, axis=0)
        most, speed = EFFORTS.get(name, (None, 25 if name == "POPMUSIC(30)" else 1))
        print(f"{name}: f = {f:.2f}, c = {c:.1f}, {1000 * seconds:.1f} ms")
        if most:
            targets.at_most(f"{name}: mean f", f, most)
        targets.at_least(f"{name}: times as fast as the peer", np.mean(peer_seconds) / seconds, speed)
    proofs = (pflp.solve(instance, pflp.Exact()) for instance in instances)
    targets.at_least("exact: optima proven", sum(r.optimal and r.f == optima[r.instance.name] for r in proofs), 100)

    for name, best_seen in reference("swiss.csv", "best_seen_f").items():
        instance = pflp.read(data() / "swiss" / f"{name}.dat")
        for effort, share in (("normal", 1.05), ("thorough", 1.0)):
            results = [pflp.solve(instance, pflp.Auto(effort=effort, seed=seed)) for seed in range(2)]
            seconds = np.mean([result.seconds for result in results])
            title = f"{name}, {effort}: worst f of {[result.f for result in results]}, {seconds:.1f} s"
            targets.at_most(title, max(result.f for result in results), share * best_seen)
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
