"""The sentence for one move of an optimiser."""

import numpy as np

from pflp.model.cost import HIDDEN
from pflp.model.names import counted, point_name, position_names
from pflp.replay import inspection
from pflp.replay.narration.wording import change, rounded
from pflp.replay.shown import ShownState


def move_sentence(shown: ShownState) -> str:
    move = shown.move
    places = [*position_names(shown.instance), "hiding"]
    source = f"{places[move.source]} (Δ = {rounded(move.delta_before):g})"
    target = f"{places[move.target]} (Δ = {rounded(move.delta_after):g})"
    action = f"moves from {source} to {target}"
    if move.source == HIDDEN:
        action = f"comes back from {source} to {target}"
    elif move.target == HIDDEN:
        action = f"goes from {source} into {target}"
    reasons = {
        "tabu": _tabu_reason,
        "annealing": _annealing_reason,
        "greedy": _greedy_reason,
        "descent": _descent_reason,
    }
    reason = reasons.get(inspection.optimiser(shown.replayed), _plain_effect)(shown)
    return f"{point_name(shown.instance, move.point)} {action}{reason}."


def evicts(shown: ShownState) -> bool:
    """Whether the optimiser hides labels only to make room for one, whose move follows theirs."""
    return shown.method.hides and inspection.optimiser(shown.replayed) == "annealing"


def own_name(shown: ShownState, name: str) -> str:
    """What the optimiser's f or c is called. Its c counts hidden labels, which c(S) does not."""
    if shown.growth:
        return f"R's {name}"
    return "the search's own c" if shown.method.hides and name == "c" else f"{name}(S)"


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
    """The sub-problem's f and c before the latest move, and before those that made room for it."""
    made = len(shown.moves) - 1
    while made and evicts(shown) and shown.moves["target"][made - 1] == HIDDEN:
        made -= 1
    if not made:
        return shown.step.local_before
    earlier = shown.move_at(made - 1)
    return earlier.f, earlier.c


def _greedy_reason(shown: ShownState) -> str:
    return f", which costs least among the labels placed so far{_plain_effect(shown)}"


def _descent_reason(shown: ShownState) -> str:
    return f", the best of its positions{_plain_effect(shown)}"


def _plain_effect(shown: ShownState) -> str:
    f, c = _before(shown)
    c_name = "its c" if shown.growth else own_name(shown, "c")
    return f": {change(own_name(shown, 'f'), f, shown.move.f)}, and {change(c_name, c, shown.move.c)}"


def _annealing_reason(shown: ShownState) -> str:
    move = shown.move
    if move.target == HIDDEN:
        later = shown.all_moves[len(shown.moves) :]
        placed = later["point"][later["target"] != HIDDEN]
        return f", to make room for {point_name(shown.instance, placed[0])}" if len(placed) else ""
    f, c = _before(shown)
    if shown.objective == "f" and move.f != f:
        effect = change(own_name(shown, "f"), f, move.f)
    else:
        effect = change(own_name(shown, "c"), c, move.c)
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
        if not grew and move.tenure >= shown.growth > 0:
            text += f" (the tenure of {move.tenure} outlasts R's {counted(shown.growth, 'part')}, so all were tabu)"
    if move.aspiration:
        best = f"{own_name(shown, 'c')} = {rounded(move.c):g}"
        return f"{text}; it is tabu, but aspiration frees it because {best} is the best so far"
    text += f"; {change(own_name(shown, 'c'), c, move.c)}"
    if move.c > c:
        text += ", since tabu search must move, even uphill"
    return text


def _is_tied(shown: ShownState) -> bool:
    """Whether another move of a point that is not tabu has the same Δ."""
    move = shown.move
    listed = inspection.candidate_list(shown.replayed, move.iteration)
    options = listed.deltas.shape[1]
    is_move = np.arange(options) != listed.positions[:, None] % options
    is_free = (listed.tenures == 0)[:, None]
    equals = int((is_move & is_free & (listed.deltas == move.delta_after)).sum())
    return equals > (0 if move.aspiration else 1)
