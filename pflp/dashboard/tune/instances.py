"""The instances that a sweep on the page runs on, within the page's limits."""

import re
from collections.abc import Callable, Iterable

import param

from pflp.files.examples import EXAMPLES, example
from pflp.lab.plan import Row, fingerprint
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.reading import parse_all

# In all the instances together.
_MOST_POINTS = 5 * limits.PAGE_POINTS
_MOST_LABELS = 8 * _MOST_POINTS
_MOST_CONFLICTS = 4 * limits.PAGE_CONFLICTS
_GENERATED_NAME = re.compile(r"(uniform|clustered)-\d+-seed(\d{1,19})(?:-p\d)?(?:-density(\d+(?:\.\d+)?))?")


class RunOn(param.Parameterized):
    """The instances and seeds to run on."""

    source = param.Selector(
        objects={"Uniform": "uniform", "Clustered": "clustered", "As in Live": "live", "Uploaded": "uploaded"},
        label="Instances",
        doc="Random points, uniform or clustered; the instance of the Live view; or those in your file.",
    )
    count = param.Integer(8, bounds=(1, 5000), label="How many", doc="More instances give narrower intervals.")
    n = param.Integer(500, bounds=(1, limits.PAGE_POINTS), label="Points in each", doc="The size of each instance.")
    seeds = param.Integer(
        1, bounds=(1, 5000), label="Seeds", doc="Runs on each instance, for settings that use random numbers."
    )

    def parameters_in_use(self) -> list[param.Parameter]:
        is_generated = self.source in ("uniform", "clustered")
        names = ["source", "count", "n", "seeds"] if is_generated else ["source", "seeds"]
        return [self.param[name] for name in names]


def generated(source: str, count: int, n: int) -> Iterable[Instance]:
    """The size is checked at once, and the instances are made as they are asked for."""
    limits.check(count * n, _MOST_POINTS, "points in all the instances")
    return (generate(n, seed, clustered=source == "clustered") for seed in range(count))


def uploaded(name: str, data: bytes, warn: Callable[[str], object]) -> list[Instance]:
    return within_limits(parse_all(data, name, limits.PAGE_BYTES, limits.PAGE_POINTS, warn), name)


def instance_of(run: Row, at_hand: Iterable[Instance]) -> Instance:
    """The instance of a run: one of those at hand, an example, or a generated one made again from its name."""
    name = run["instance"]
    candidates = [instance for instance in at_hand if instance.n == run["n"]]
    candidates.sort(key=lambda instance: instance.name != name)
    if name in EXAMPLES:
        candidates.append(example(name, p=run["p"]))
    elif words := _GENERATED_NAME.fullmatch(name):
        kind, seed, density = words.groups("1")
        limits.check(run["n"], limits.PAGE_POINTS, "points to draw", name)
        limits.check(round(run["n"] * run["p"] * float(density)), _MOST_LABELS, "labels times density", name)
        candidates.append(
            generate(run["n"], int(seed), p=run["p"], clustered=kind == "clustered", density=float(density))
        )
    for instance in candidates:
        if fingerprint(instance) == run["fingerprint"]:
            return instance
    raise InputError(f"the results do not hold the instance {name[:60]}. Open its file or zip here first.")


def within_limits(instances: Iterable[Instance], where: str = "") -> list[Instance]:
    kept = []
    labels = 0
    conflicts = 0
    for instance in instances:
        labels += instance.n * instance.p
        conflicts += instance.conflicts
        limits.check(instance.n, limits.PAGE_POINTS, "points", instance.name)
        limits.check(labels, _MOST_LABELS, "candidate labels in all the instances", where)
        limits.check(conflicts, _MOST_CONFLICTS, "conflicts in all the instances", where)
        kept.append(instance)
    return kept
