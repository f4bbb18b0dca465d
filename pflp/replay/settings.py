"""What a page accepts, whatever the browser, a link or a saved run sends."""

from collections.abc import Callable
from typing import Any

import param

from pflp.files.examples import EXAMPLES, example
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.parameters import checked
from pflp.model.recovery import recover
from pflp.search.methods import METHODS, Method

GENERATORS = {"uniform": "Generate: uniform", "clustered": "Generate: clustered"}


class Source(param.Parameterized):
    """Where an instance comes from, if not from a file."""

    example = param.Selector(
        objects={title: name for name, title in (EXAMPLES | GENERATORS).items()},
        label="Instance",
        doc="A built-in example, or random points at the density of Lorena's files.",
    )
    n = param.Integer(300, bounds=(0, limits.PAGE_POINTS), label="Points n", doc="How many points to generate.")
    points_seed = param.Integer(0, bounds=(0, 10**9), label="Points' seed", doc="The same seed gives the same points.")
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


class OwnSource(Source):
    """The same choice, while an instance of the visitor's own is on show."""

    example = param.Selector(objects={"Your own": None, **Source.param.example.get_range()}, label="Instance")


def for_page(instance: Instance, progress: Callable[[float], object] | None = None) -> Instance:
    """The instance with a geometry, if it is small enough to draw."""
    limits.check(instance.n, limits.PAGE_POINTS, "points to draw", instance.name)
    limits.check(instance.n * instance.p, 8 * limits.PAGE_POINTS, "candidate labels to draw", instance.name)
    limits.check(instance.conflicts, limits.PAGE_CONFLICTS, "conflicts to draw", instance.name)
    return recover(instance, progress)


def page_method(kind: Any, settings: dict[str, Any]) -> Method:
    """A method that the page can step through, with values that its controls can show."""
    if kind not in ("popmusic", "tabu", "auto"):
        raise InputError(f"method must be one of popmusic, tabu, auto, not {str(kind)[:40]}")
    cls = METHODS[kind]
    for name in settings:
        if name == "name" or name not in cls.param:
            raise InputError(f"the method {kind} has no parameter {name[:40]}")
    return cls(
        **{
            name: checked(cls.param[name], v, on_page=True)
            for name, v in settings.items()
            if cls.param[name].precedence >= 0
        }
    )
