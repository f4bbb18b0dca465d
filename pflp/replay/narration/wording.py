"""Small pieces of English."""

from collections.abc import Iterable

from pflp.model.instance import Instance
from pflp.model.names import point_name
from pflp.search.methods import Method
from pflp.search.optimisers import optimiser_of

_TITLES = {"popmusic": "POPMUSIC", "tabu": "tabu search alone", "auto": "Auto"}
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


def ordinal(number: int) -> str:
    """As in "2nd" and "12th"."""
    is_teen = number // 10 % 10 == 1
    return f"{number}{'th' if is_teen else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def change(name: str, before: float, after: float) -> str:
    """As in "c falls from 4 to 2"."""
    if figure(after) == figure(before):
        return f"{name} stays at {figure(after)}"
    return f"{name} {'rises' if after > before else 'falls'} from {figure(before)} to {figure(after)}"


def figure(value: float) -> str:
    """With commas from five digits on, as a sum of populations needs."""
    return f"{value:,.12g}" if value >= 10_000 else f"{rounded(value):.10g}"


def rounded(value: float) -> float:
    """A share of the greatest priority has many digits. This keeps three decimals, or two digits if that is more."""
    return round(value, 3) if value >= 0.01 else float(f"{value:.2g}")


def measure_name(instance: Instance, hides: bool) -> str:
    """Of the figure by which a solution is judged."""
    if not hides:
        return "f(S)"
    return "number hidden" if instance.priority is None else "hidden priority"


def method_title(method: Method) -> str:
    return _TITLES.get(method.kind) or f"{optimiser_title(method)} on the whole map"


def optimiser_title(method: Method) -> str:
    """For the middle of a sentence."""
    title = optimiser_of(method).title
    return title if "optimiser" in method.functions() else title[0].lower() + title[1:]


def difference(method: Method, other: Method) -> str:
    """What sets `method` apart from `other`, as in "r = 10"."""
    if method.kind != other.kind:
        return method_title(method)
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
