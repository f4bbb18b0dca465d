"""The sentence for a part that joins a sub-problem."""

from pflp.model.cost import HIDDEN
from pflp.model.names import counted, point_name
from pflp.replay import inspection
from pflp.replay.shown import ShownState


def grows_by_cost(shown: ShownState) -> bool:
    """Whether R grows by the paper's rule."""
    return shown.method.kind == "popmusic" and "related" not in shown.method.functions()


def growth_sentence(shown: ShownState) -> str:
    text = _arrival(shown)
    waiting, _ = shown.waiting
    size = len(shown.parts)
    if size == shown.growth:
        ran_dry = grows_by_cost(shown) and not len(waiting)
        reason = "no point waits, so R is complete" if ran_dry else "R is complete"
        own = f"its own f = {shown.step.local_before[0]}"
        if shown.method.hides:
            own = counted(int((shown.positions[shown.parts] == HIDDEN).sum()), "hidden label")
        return f"{text}; {reason}, with {counted(size, 'part')} and {own}."
    if not len(waiting):
        return f"{text}."
    return f"{text}; {counted(len(waiting), 'point')} {'waits' if len(waiting) == 1 else 'wait'} to join."


def _arrival(shown: ShownState) -> str:
    parts = shown.parts
    name = point_name(shown.instance, parts[-1])
    if len(parts) == 1:
        return f"{name} is the seed, the first part of R"
    joins = f"{name} joins R as part {len(parts)}"
    if shown.method.kind == "auto":
        return f"{joins} because it has waited longest"
    if not grows_by_cost(shown):
        return f"{joins} because {shown.method.described()['related']} lists it next"
    points, costs = inspection.waiting(shown.replayed, int(parts[0]), len(parts) - 1)
    highest = int(costs.max())
    tie = " (and the longest wait among equals)" if len(points[costs == highest]) > 1 else ""
    return f"{joins} with the highest cost{tie}: {counted(highest, 'overlap')} between its candidates and the parts'"
