"""Links: a view of the Watch tab as a URL's query, and back."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import param

from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.parameters import checked, from_text
from pflp.replay.player import BY, Player
from pflp.replay.saved_runs import edits_from, edits_json
from pflp.replay.settings import Source, page_method
from pflp.search.methods import METHODS

VERSION = 1
_LONGEST = 6000  # characters; proxies refuse much more


class _View(param.Parameterized):
    v = param.Selector(objects=[VERSION])
    method = param.Selector(objects=["popmusic", "tabu", "auto"])
    step = param.Integer(0, bounds=(0, 10**9))
    tick = param.Integer(None, bounds=(0, 10**9))
    by = param.Selector(objects=list(BY))
    skip = param.Boolean(True)


def link(player: Player) -> str | None:
    """The query that reopens this view, or None if only a saved run can hold it."""
    if player.source is None:
        return None
    method, (step, tick) = player.timeline.method, player.place
    query = {"v": VERSION, **player.source, "method": method.kind, **method.changed(), "step": step, "tick": tick}
    query |= {"by": player.by if player.by != BY[0] else None, "skip": None if player.skip else False}
    if player.timeline.edits:
        query["edits"] = json.dumps(edits_json(player.timeline.edits), separators=(",", ":"))
    text = urlencode({name: str(v).lower() if isinstance(v, bool) else v for name, v in query.items() if v is not None})
    return text if len(text) <= _LONGEST else None


def follow(query: dict[str, str], default: Instance | None, complain: Callable[[str], object]) -> Player:
    """The view that a link describes, with its journey to the step still to make. Wrong values get their defaults."""

    def refuse(error: Exception) -> None:
        complain(f"In the link, {error}; the default is used.")

    def values(cls: type[param.Parameterized]) -> dict[str, Any]:
        found = {}
        for name in cls.param:
            if name in query and name != "name" and (cls.param[name].precedence or 0) >= 0:
                try:
                    found[name] = checked(cls.param[name], from_text(cls.param[name], query[name]), on_page=True)
                except InputError as error:
                    refuse(error)
        return found

    view, source = _View(**values(_View)), Source(**values(Source))
    settings = values(METHODS[view.method])
    instance, origin = (default, {}) if default and "example" not in query else (source.build(), source.used())
    if origin.get("example") == "figure1" and "v" not in query:
        settings.setdefault("preferences", True)  # as in the paper
    try:
        method = page_method(view.method, settings)
        edits = edits_from(json.loads(query.get("edits", "[]")))
        player = Player(instance, method, origin, edits=edits)
    except (ValueError, RecursionError) as error:
        refuse(error if isinstance(error, InputError) else InputError("the edits cannot be read"))
        player = Player(instance, page_method(view.method, {}), origin)
    player.by, player.skip = view.by, view.skip
    player.go(view.step, view.tick)
    return player
