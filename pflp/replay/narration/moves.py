"""The sentence for one move of an optimiser."""

import numpy as np

from pflp.model.names import counted, point_name, position_names
from pflp.replay import inspection
from pflp.replay.narration.wording import change
from pflp.replay.shown import ShownState
from pflp.search import trace


def move_sentence(shown: ShownState) -> str:
    move = shown.move
    places = position_names(shown.instance)
    text = (
        f"{point_name(shown.instance, move.point)} moves from {places[move.source]} (Δ = {move.delta_before:g}) "
        f"to {places[move.target]} (Δ = {move.delta_after:g})"
    )
    reasons = {"tabu": _tabu_reason, "annealing": _annealing_reason}
    return text + reasons.get(inspection.optimiser(shown.replayed), _plain_effect)(shown) + "."


def rise(shown: ShownState) -> float:
    """By how much the latest move made the sub-problem worse: in the objective, or failing that in c."""
    f, c = _before(shown)
    if shown.objective == "f" and shown.move.f != f:
        return shown.move.f - f
    return shown.move.c - c


def idle_iterations(shown: ShownState) -> int:
    """The iterations of tabu search without an allowed move, just before the latest move."""
    iterations = shown.moves["iteration"]
    return int(iterations[-1] - iterations[-2] - 1) if len(iterations) > 1 else 0


def _before(shown: ShownState) -> tuple[int, float]:
    """The sub-problem's f and c before the latest move."""
    if len(shown.moves) == 1:
        return shown.step.local_before
    earlier = trace.as_move(shown.moves[-2].tolist())
    return earlier.f, earlier.c


def _own(shown: ShownState, name: str) -> str:
    return f"R's {name}" if shown.growth else f"{name}(S)"


def _plain_effect(shown: ShownState) -> str:
    f, c = _before(shown)
    return f": {change(_own(shown, 'f'), f, shown.move.f)}, and {change('its c', c, shown.move.c)}"


def _annealing_reason(shown: ShownState) -> str:
    move = shown.move
    f, c = _before(shown)
    if shown.objective == "f" and move.f != f:
        effect = change(_own(shown, "f"), f, move.f)
    else:
        effect = change(_own(shown, "c"), c, move.c)
    if rise(shown) > 0:
        return f": {effect}, but luck at temperature {move.temperature:.2f} lets it through"
    return f": it was drawn at random, and is accepted because {effect}"


def _tabu_reason(shown: ShownState) -> str:
    move = shown.move
    _, c = _before(shown)
    text = ", the first found with the lowest Δ allowed" if _is_tied(shown) else ", the lowest Δ allowed"
    if idle := idle_iterations(shown):
        grew = move.candidates > shown.moves[-2]["candidates"]
        remedy = "the candidate list grew" if grew else "a tenure ended"
        text += f" once {remedy}, after {counted(idle, 'iteration')} with no allowed move"
    if move.aspiration:
        return f"{text}; it is tabu, but aspiration frees it because {_own(shown, 'c')} = {move.c:g} is the best so far"
    text += f"; {change(_own(shown, 'c'), c, move.c)}"
    if move.c > c:
        text += ", since tabu search must move, even uphill"
    return text


def _is_tied(shown: ShownState) -> bool:
    """Whether another move of a point that is not tabu has the same Δ."""
    move, listed = shown.move, shown.candidate_list
    assert listed
    is_move = np.arange(shown.instance.p) != listed.positions[:, None]
    is_free = (listed.tenures == 0)[:, None]
    equals = int((is_move & is_free & (listed.deltas == move.delta_after)).sum())
    return equals > (0 if move.aspiration else 1)
