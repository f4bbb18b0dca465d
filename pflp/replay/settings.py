"""What a page accepts, whatever the browser, a link or a saved run sends."""

from collections.abc import Callable
from typing import Any

import numpy as np
import param

from pflp.files.examples import EXAMPLES, example
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.parameters import checked, is_on_page
from pflp.model.recovery import recover
from pflp.search.methods import METHODS, Method

GENERATORS = {"uniform": "Generate: uniform", "clustered": "Generate: clustered"}
LATER_PARAMETERS = {"work_limit", "start_temperature", "end_temperature"}  # than the first stored formats
STEPPED_METHODS = ("popmusic", "tabu", "auto", "whole")


class InstanceRecipe(param.Parameterized):
    """Where an instance comes from, if not from a file."""

    example = param.Selector(
        objects={title: name for name, title in (EXAMPLES | GENERATORS).items()},
        label="Instance",
        doc="A built-in example, or random points at the density of Lorena's files.",
    )
    n = param.Integer(300, bounds=(0, limits.PAGE_POINTS), label="Points n", doc="How many points to generate.")
    points_seed = param.Integer(
        0, bounds=(0, 10**9), label="Points' random seed", doc="The same number gives the same points."
    )
    p = param.Selector(default=4, objects=[2, 4, 8], label="Positions p", doc="Candidate positions for each point.")

    def used(self) -> dict[str, Any]:
        """The parameters that matter for this choice of example."""
        names = ("example", "n", "points_seed", "p") if self.example in GENERATORS else ("example", "p")
        return {name: getattr(self, name) for name in names}

    def build(self) -> Instance:
        if self.example in GENERATORS:
            clustered = self.example == "clustered"
            return for_page(generate(self.n, self.points_seed, p=self.p, clustered=clustered))
        return example(self.example, p=self.p)


def source_of(instance: Instance) -> dict[str, Any] | None:
    """The recipe by which a link can name the instance, if it is one of the examples."""
    if instance.name not in EXAMPLES or instance.p not in InstanceRecipe.param.p.objects or not instance.geometry:
        return None
    recipe = InstanceRecipe(example=instance.name, p=instance.p)
    known = recipe.build()
    assert known.geometry
    is_the_same = known.names == instance.names and np.array_equal(known.geometry.boxes, instance.geometry.boxes)
    priorities = [None if each.priority is None else each.priority.tolist() for each in (known, instance)]
    return recipe.used() if is_the_same and priorities[0] == priorities[1] else None


def for_page(instance: Instance, progress: Callable[[float], object] | None = None) -> Instance:
    """The instance with a geometry, if it is small enough to draw."""
    limits.check(instance.n, limits.PAGE_POINTS, "points to draw", instance.name)
    most_labels = max(InstanceRecipe.param.p.objects) * limits.PAGE_POINTS
    limits.check(instance.n * instance.p, most_labels, "candidate labels to draw", instance.name)
    limits.check(instance.conflicts, limits.PAGE_CONFLICTS, "conflicts to draw", instance.name)
    return recover(instance, progress)


def fits_first_formats(method: Method) -> bool:
    """Whether the first versions of links and saved runs can say what this method is."""
    is_later = method.kind == "whole" or method.hides or method.settings().get("optimiser") in ("greedy", "descent")
    return not is_later and not method.changed().keys() & LATER_PARAMETERS


def page_method(kind: Any, settings: dict[str, Any]) -> Method:
    """A method that the page can step through, with values that its controls can show.

    A function can come only from the Python program that holds it: JSON and text have no way to name one.
    """
    if kind not in STEPPED_METHODS:
        raise InputError(f"method must be one of {', '.join(STEPPED_METHODS)}, not {str(kind)[:40]}")
    parameters = METHODS[kind].param
    values = {}
    for name, value in settings.items():
        if name == "name" or name not in parameters:
            raise InputError(f"the method {kind} has no parameter {name[:40]}")
        if callable(value):
            values[name] = value
        elif is_on_page(parameters[name]):
            values[name] = checked(parameters[name], value, on_page=True)
    return METHODS[kind](**values)
