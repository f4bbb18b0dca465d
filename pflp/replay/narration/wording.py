"""Small pieces of English."""

from collections.abc import Iterable

from pflp.model.instance import Instance
from pflp.model.names import point_name
from pflp.search.methods import Method

METHOD_TITLES = {"popmusic": "POPMUSIC", "tabu": "tabu search alone", "auto": "Auto"}
_MOST_NAMES = 3


def listed(words: list[str]) -> str:
    """As in "A, B and C"."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} and {words[-1]}"


def named(instance: Instance, points: Iterable[int]) -> str:
    """The first few points by name, and the number of the rest."""
    names = [point_name(instance, point) for point in dict.fromkeys(points)]
    if len(names) > _MOST_NAMES + 1:
        names[_MOST_NAMES:] = [f"{len(names) - _MOST_NAMES} more"]
    return listed(names)


def change(name: str, before: float, after: float) -> str:
    """As in "c falls from 4 to 2"."""
    if after == before:
        return f"{name} stays at {after:.10g}"
    return f"{name} {'rises' if after > before else 'falls'} from {before:.10g} to {after:.10g}"


def difference(method: Method, other: Method) -> str:
    """What sets `method` apart from `other`, as in "r = 10"."""
    if method.kind != other.kind:
        return METHOD_TITLES[method.kind]
    theirs = other.described()
    words = []
    for name, value in method.described().items():
        if value == theirs[name]:
            continue
        if isinstance(value, bool):
            words.append(f"{name} {'on' if value else 'off'}")
        else:
            words.append(f"{name.replace('_', ' ')} = {value}")
    return listed(words) if words else "the same parameters"
