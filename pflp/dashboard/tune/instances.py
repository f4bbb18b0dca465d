"""The instances that a sweep on the page runs on, within the page's limits."""

import re
from collections.abc import Iterable
from typing import Any

import param

from pflp.dashboard.widgets.stored import file_as_text
from pflp.files import benchmark
from pflp.files.examples import EXAMPLES, example
from pflp.files.source import unzip
from pflp.lab.plan import Row, fingerprint, instance_bytes, parse_values
from pflp.lab.runs import keys_of
from pflp.lab.sweep_csv import is_sweep
from pflp.model import limits
from pflp.model.errors import InputError, naming
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.names import counted
from pflp.model.parameters import Settings, checked
from pflp.reading import parse_all
from pflp.replay.settings import InstanceRecipe, source_of
from pflp.tables import formats

GENERATED = ("uniform", "clustered")
_MOST_WARNINGS = 3
_MOST_SIZES = 50
# In all the instances together.
_MOST_POINTS = 5 * limits.PAGE_POINTS
_MOST_LABELS = 8 * _MOST_POINTS
_MOST_CONFLICTS = 4 * limits.PAGE_CONFLICTS
_GENERATED_NAME = re.compile(r"(uniform|clustered)-\d+-seed(\d{1,19})(?:-p\d)?(?:-density(\d+(?:\.\d+)?))?")


class RunOn(Settings):
    """The instances and seeds to run on."""

    source = param.Selector(
        objects={"Uniform": "uniform", "Clustered": "clustered", "As in Live": "live", "Uploaded": "uploaded"},
        label="Instances",
        doc="Random points, uniform or clustered; the instance of the Live view; or those in your file.",
    )
    count = param.Integer(8, bounds=(1, 5000), label="How many", doc="More instances give narrower intervals.")
    n = param.String("500", label="Points in each", doc="One size, or several, as in 250, 500, 1000.")
    seeds = param.Integer(
        1, bounds=(1, 5000), label="Seeds", doc="Runs on each instance, for settings that use random numbers."
    )


def sizes_in(text: str) -> list[int]:
    """What was typed for `RunOn.n`."""
    size = param.Integer(1, bounds=(1, limits.PAGE_POINTS))
    size.name = RunOn.param.n.label
    return sorted({checked(size, n) for n in parse_values(size, text, _MOST_SIZES)})


class InstanceFile:
    """A file of instances that the visitor has opened. Make it in a thread."""

    def __init__(self, name: str, data: bytes) -> None:
        _refuse_results(name, data)
        warnings: list[str] = []
        with naming({}):  # this tab has no controls for how a table is read
            instances = parse_all(data, name, limits.PAGE_BYTES, limits.PAGE_POINTS, warnings.append)
            self.instances = within_limits(instances, name)
        self.keys = {key for instance in self.instances for key in keys_of(instance)}
        self.stored = {"name": name, "data": file_as_text(data)}
        self.nbytes = len(self.stored["data"]) + instance_bytes(self.instances)
        sentences = [f"{name}: {counted(len(self.instances), 'instance')}", *warnings[:_MOST_WARNINGS]]
        if unshown := warnings[_MOST_WARNINGS:]:
            sentences.append(counted(len(unshown), "more warning"))
        self.note = ". ".join(sentences) + "."


def _refuse_results(name: str, data: bytes) -> None:
    """A sweep's CSV file would pass for a table of points. Beside benchmark files, it is passed over."""
    files = dict(unzip(data, name, limits.PAGE_BYTES)) if formats.format_of(data) == formats.ZIP else {name: data}
    if any(map(is_sweep, files.values())) and not formats.first_kind(list(files), benchmark.SUFFIXES):
        raise InputError(f"{name}: open a sweep's CSV file by itself, in the Sweep view")


def generated(source: str, count: int, sizes: list[int]) -> Iterable[Instance]:
    """So many of each size. Their total is checked at once, and they are made as they are asked for."""
    limits.check(count * sum(sizes), _MOST_POINTS, "points in all the instances")
    return (generate(n, seed, clustered=source == "clustered") for seed in range(count) for n in sizes)


def run_on_for(instances: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """The least that RunOn must ask for, to have the instances of these names and fingerprints."""
    names = [re.fullmatch(r"(uniform|clustered)-(\d{1,6})-seed(\d{1,4})", name) for name, _ in instances]
    if len({words and words[1] for words in names}) > 1 or not names[0]:
        return {"source": "uploaded"}
    sizes = sorted({int(words[2]) for words in names if words})
    count = 1 + max(int(words[3]) for words in names if words)
    return {"source": names[0][1], "n": ", ".join(map(str, sizes)), "count": count}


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
        if any(digest == run["fingerprint"] for _, digest in keys_of(instance)):
            return instance
    raise InputError(f"the results do not hold the instance {name[:60]}. Open its file or zip here first.")


def recipe_of(instance: Instance) -> dict[str, Any] | None:
    """How a link names the instance, if it is an example or was generated as Watch would."""
    words = _GENERATED_NAME.fullmatch(instance.name)
    if not words:
        return source_of(instance)
    try:
        recipe = InstanceRecipe(example=words[1], n=instance.n, points_seed=int(words[2]), p=instance.p)
    except ValueError:
        return None
    return recipe.used() if fingerprint(recipe.build()) == fingerprint(instance) else None


def within_limits(instances: Iterable[Instance], where: str = "") -> list[Instance]:
    accepted = []
    labels = 0
    conflicts = 0
    for instance in instances:
        labels += instance.n * instance.p
        conflicts += instance.conflicts
        limits.check(instance.n, limits.PAGE_POINTS, "points", instance.name)
        limits.check(labels, _MOST_LABELS, "candidate labels in all the instances", where)
        limits.check(conflicts, _MOST_CONFLICTS, "conflicts in all the instances", where)
        accepted.append(instance)
    return accepted
