"""Links: a view of the Watch tab as a URL's query, and back. docs/formats.md describes them."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import param

from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import checked, from_text, is_on_page
from pflp.replay.edits import edits_from, edits_json, methods_of, own_functions
from pflp.replay.playable import BY
from pflp.replay.player import Player
from pflp.replay.race import Race, runners_of
from pflp.replay.settings import STEPPED_METHODS, InstanceRecipe, fits_first_formats, page_method
from pflp.replay.timeline import LAST_STEP
from pflp.search.methods import METHODS, Method, Popmusic

_VERSIONS = [1, 2]  # the second adds races, hidden labels, the later methods and practice
OPENING = {"r": "6"}  # for a visit with no link: a sub-problem is then a small, readable part of the map
_LONGEST = 6000  # characters; proxies refuse much more
_OF_THE_RIVAL = "rival."  # before the name of each of its parameters
MOST_WORK = 10**15
Complain = Callable[[str], object]


class LinkedView(param.Parameterized):
    v = param.Selector(objects=_VERSIONS)
    method = param.Selector(objects=list(STEPPED_METHODS))
    step = param.Integer(0, bounds=(0, LAST_STEP))
    tick = param.Integer(None, bounds=(0, LAST_STEP))
    by = param.Selector(objects=list(BY))
    skip = param.Boolean(True)
    rival = param.Selector(objects=list(STEPPED_METHODS))
    work = param.Integer(0, bounds=(0, MOST_WORK))


def fits_first_version(played: Player | Race) -> bool:
    """Of links and saved runs. A run is written in that if it can be, so that pflp 0.1 opens it too."""
    return isinstance(played, Player) and all(map(fits_first_formats, methods_of(played.timeline)))


def link(played: Player | Race, **more: Any) -> str | None:
    """The query that reopens this view, or None if only a saved run can hold it. `more` is added to it."""
    runners = runners_of(played)
    player = runners[0]
    if player.source is None or any(own_functions(runner.timeline) for runner in runners):
        return None
    method = player.timeline.method
    query = {"v": 1 if fits_first_version(played) else 2, **player.source, "method": method.kind, **method.changed()}
    if isinstance(played, Race):
        rival = played.methods[1]
        its_settings = {_OF_THE_RIVAL + name: value for name, value in rival.changed().items()}
        query |= {"rival": rival.kind, **its_settings, "work": played.work_done}
    else:
        query |= played.place._asdict()
    if played.by != BY[0]:
        query["by"] = played.by
    if not played.skip:
        query["skip"] = False
    if player.timeline.edits:
        query["edits"] = json.dumps(edits_json(player.timeline.edits), separators=(",", ":"))
    text = urlencode({name: _as_text(value) for name, value in (query | more).items() if value is not None})
    return text if len(text) <= _LONGEST else None


def describes_a_run(query: dict[str, str]) -> bool:
    classes: list[type[param.Parameterized]] = [LinkedView, InstanceRecipe, *METHODS.values()]
    names = {"edits"}.union(*(cls.param for cls in classes)) - {"name"}
    return bool(names & query.keys())


def link_parameters(query: dict[str, str]) -> dict[str, param.Parameter]:
    """Each name that counts in a link with this one's methods, but `edits`."""
    method = METHODS.get(query.get("method", ""), Popmusic)
    classes: list[tuple[str, type[param.Parameterized]]] = [("", LinkedView), ("", InstanceRecipe), ("", method)]
    if query.get("rival") in METHODS:
        classes.append((_OF_THE_RIVAL, METHODS[query["rival"]]))
    return {
        prefix + name: parameter
        for prefix, cls in classes
        for name, parameter in cls.param.objects(False).items()
        if is_on_page(parameter)
    }


def follow(
    query: dict[str, str], default: Instance | None, complain: Complain, start: Array | None = None
) -> Player | Race:
    """The view that a link describes, with its journey to the step still to make. Wrong values get their defaults."""
    given = link_values(LinkedView, query, complain)
    view = LinkedView(**given)
    source = InstanceRecipe(**link_values(InstanceRecipe, query, complain))
    settings = link_values(METHODS[view.method], query, complain)
    if default and "example" not in query:
        instance, origin = default, {}
    else:
        instance, origin = source.build(), source.used()
    if origin.get("example") == "figure1" and "v" not in query:
        settings.setdefault("preferences", True)  # as in the paper
    try:
        edits = edits_from(json.loads(query.get("edits", "[]")))
        player = Player(instance, page_method(view.method, settings), origin, start, edits)
    except (ValueError, RecursionError) as error:
        complain(refusal(error if isinstance(error, InputError) else "the edits cannot be read"))
        player = Player(instance, page_method(view.method, {}), origin)
    if "rival" in given:
        race = Race(player, player.timeline.method, _rival(view.rival, query, complain))
        race.go_to_work(view.work)
        return race
    player.by = view.by
    player.skip = view.skip
    player.go(view.step, view.tick)
    return player


def _rival(kind: str, query: dict[str, str], complain: Complain) -> Method:
    its_own = {name.removeprefix(_OF_THE_RIVAL): text for name, text in query.items() if name.startswith(_OF_THE_RIVAL)}
    return page_method(kind, link_values(METHODS[kind], its_own, complain))


def link_values(cls: type[param.Parameterized], query: dict[str, str], complain: Complain) -> dict[str, Any]:
    """The query's values for the parameters of `cls`. Wrong ones are left out, with a complaint."""
    values = {}
    for name, parameter in cls.param.objects(False).items():
        if name in query and is_on_page(parameter):
            try:
                values[name] = checked(parameter, from_text(parameter, query[name], on_page=True), on_page=True)
            except InputError as error:
                complain(refusal(error))
    return values


def refusal(cause: object) -> str:
    return f"In the link, {cause}; the default is used."


def _as_text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
