"""Live's runs as a URL's query, and back. docs/tune.md describes it. Watch reads the part that names the instance."""

from typing import Any
from urllib.parse import urlencode

from pflp.dashboard.tune.instances import recipe_of
from pflp.dashboard.tune.methods import NAMES, NOW
from pflp.dashboard.tune.work import X_AXES, TuneWork
from pflp.dashboard.widgets.stored import one_of
from pflp.model.errors import InputError
from pflp.replay.links import link_values
from pflp.replay.settings import STEPPED_METHODS, page_method
from pflp.search.methods import METHODS

_VERSION = "1"  # the value of `live`
_CHOICES = {"left": NAMES, "right": NAMES, "against": tuple(X_AXES)}


def link(work: TuneWork) -> tuple[str, bool]:
    """The query, and whether it names the instance. Call it in a thread."""
    recipe = recipe_of(work.instance)
    query: dict[str, Any] = {"tab": "tune", "live": _VERSION, **(recipe or {})}
    for name, method in work.methods.items():
        if method.functions():
            raise InputError(f"A link cannot hold the run {name}, which uses a function of yours.")
        query[name] = method.kind
        query |= {f"{name}.{parameter}": str(value).lower() for parameter, value in method.changed().items()}
    query |= {name: work.choices["live"][name] for name in _CHOICES}
    return urlencode(query), recipe is not None


def followed(work: TuneWork, query: dict[str, str]) -> tuple[TuneWork, list[str]]:
    """`work` with the link's runs, if it is a link to Live, and a line for each thing in it that is wrong."""
    if "live" not in query:
        return work, []
    if query["live"] != _VERSION:
        return work, [f"This link has version {query['live'][:20]}, and this pflp reads version {_VERSION}."]
    complaints: list[str] = []
    methods = {NOW: work.methods[NOW]}
    for name in [name for name in (*NAMES, *_CHOICES) if name in query]:
        try:
            if name in _CHOICES:
                work = work.with_choices("live", **{name: one_of(query[name], _CHOICES[name])})
                continue
            kind = one_of(query[name], STEPPED_METHODS)
            own = {key.removeprefix(f"{name}."): text for key, text in query.items() if key.startswith(f"{name}.")}
            methods[name] = page_method(kind, link_values(METHODS[kind], own, complaints.append))
        except InputError as error:
            complaints.append(f"In the link, {name} is left out: {error}.")
    return work.with_methods(methods), complaints
