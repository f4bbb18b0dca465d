"""The ending in words."""

import numpy as np

from pflp.model.cost import HIDDEN, OVERLAP, TENTHS, count
from pflp.model.jit import Array
from pflp.model.names import counted
from pflp.replay.ending import Ending, View
from pflp.replay.ending.groups import Diagnosis, Group
from pflp.replay.narration.wording import change, figure, measure_name, named
from pflp.search.methods import Popmusic


def state(ending: Ending, positions: Array) -> str:
    """As in "14 in conflict"."""
    hidden = int((positions == HIDDEN).sum())
    in_conflict = int(ending.goal.is_lost(positions).sum()) - hidden
    words = [f"{in_conflict:,} in conflict"] if in_conflict or not hidden else []
    return ", ".join([*words, f"{hidden:,} hidden"] if hidden else words)


def gap(ending: Ending) -> str:
    """How far S is from the optimum."""
    diagnosis, goal = ending.diagnosis, ending.goal
    if not diagnosis:
        return "Looking for the optimum…"
    reference = diagnosis.reference
    own, best = goal.value(diagnosis.positions), goal.value(diagnosis.best)
    least = f"a hidden priority of {figure(best)}" if goal.priority is not None else figure(best)
    if not own:
        return "No solution is better."
    if reference.is_optimal and not diagnosis.avoidable:
        what = "hides fewer labels" if goal.hides else "has fewer labels in conflict"
        if goal.priority is not None:
            what = f"has a hidden priority below {figure(own)}"
        return f"This is an optimum, proven with CP-SAT: no solution {what}."
    if reference.is_optimal:
        return f"The optimum is {least}, proven with CP-SAT, so {_avoidable(ending, own, best)}."
    proof = "The optimum is not proven."
    if reference.bound:
        proof = f"CP-SAT has proven only that the optimum is at least {figure(reference.bound)}."
    if diagnosis.avoidable:
        return f"{proof} The best that Auto finds is {least}, so at least {_avoidable(ending, own, best)}."
    return f"{proof} Auto finds nothing better than this."


def _avoidable(ending: Ending, own: float, best: float) -> str:
    if ending.goal.priority is not None:
        return f"{figure(own - best)} of this run's {figure(own)} is avoidable"
    return f"{figure(own - best)} of the {figure(own)} {'is' if own - best == 1 else 'are'} avoidable"


def effort(ending: Ending) -> str:
    share = ending.idle_share
    if share is None:
        return "The work is unknown." if ending.shown.figures["work"] else "It took no work."
    idle = "sub-problems that changed nothing" if ending.shown.method.has_subproblems else "steps with no new best"
    percent = min(round(100 * share), 100 if share == 1 else 99)
    return f"{percent} % of the work went into {idle}."


def group_tag(ending: Ending, group: Group) -> str:
    lost = len(group.lost)
    if ending.goal.hides:
        return f"{named(ending.goal.instance, group.lost.tolist())}: {'avoidable' if group.is_avoidable else 'forced'}"
    if not group.is_avoidable:
        return f"{lost} forced"
    return f"{lost - group.least} of {lost} avoidable" if group.least else f"{lost} avoidable"


def view_sentence(ending: Ending, view: View) -> str:
    """For a view other than the result, once it is studied."""
    diagnosis, instance = ending.diagnosis, ending.goal.instance
    assert diagnosis
    if isinstance(view, int):
        return f"{_remedy(ending, diagnosis, view)} {_obstacle(ending, view)}".strip()
    if view == "optimum":
        which = "An optimum" if diagnosis.reference.is_optimal else "The best solution that Auto finds"
        moved = counted(int((diagnosis.best != diagnosis.positions).sum()), "label")
        return f"{which} leaves {state(ending, diagnosis.best)}. It differs from S in {moved}."
    visits = ending.visits
    assert visits is not None
    busiest = named(instance, np.flatnonzero(visits == visits.max()).tolist())
    if ending.shown.method.has_subproblems:
        average = f"On average a point was in R {visits.mean():,.1f} times."
        return f"{average} The most was {counted(int(visits.max()), 'time')}, for {busiest}."
    average = f"On average a label moved in {visits.mean():,.1f} steps."
    return f"{average} The most was {counted(int(visits.max()), 'step')}, for {busiest}."


def _remedy(ending: Ending, diagnosis: Diagnosis, number: int) -> str:
    remedy, goal = ending.remedies[number], ending.goal
    moves = int((remedy.positions != diagnosis.positions).sum())
    name = measure_name(goal.instance, goal.hides)
    effect = change(name, goal.value(diagnosis.positions), goal.value(remedy.positions))
    text = f"With these {moves:,} moves, {effect}{', and fewer moves would not do that' if remedy.is_fewest else ''}"
    if moves == 1:
        text = f"With this one move, {effect}"
    before, after = (_overlaps(ending, each) for each in (diagnosis.positions, remedy.positions))
    if after > before:
        text += f"; f lets labels pile up, and {change('the number of overlaps', before, after)}"
    return f"{text}."


def _overlaps(ending: Ending, positions: Array) -> int:
    _, _, tenths = count(ending.goal.instance, positions)
    return tenths // (2 * OVERLAP)


def _obstacle(ending: Ending, number: int) -> str:
    """Why the run did not make those moves, as far as that is known."""
    gain, method = ending.remedies[number].first_gain, ending.shown.method
    if ending.shown.is_cut_short:
        return "The run reached its work limit without making them."
    if gain is None:
        return ""
    points = np.flatnonzero(gain != ending.shown.positions)
    those = named(ending.goal.instance, points.tolist())
    need = f"A first gain needs {len(points)} labels to move together"
    if len(points) == 1:
        need = f"A first gain needs only {those} to move"
    if not isinstance(method, Popmusic) or method.related:
        return f"{need}, and the search did not find that."
    if len(points) > method.r:
        return f"{need}, but a sub-problem holds at most r = {method.r}."
    if not ending.a_subproblem_holds(points):
        return f"{need}, such as {those}. That is within r = {method.r}, but no seed's R holds them all."
    _, _, tenths = count(ending.goal.instance, gain, method.preferences)
    if method.optimiser == "tabu" and not method.hides and tenths / TENTHS > ending.shown.score.c:
        return f"{need}. That is within r = {method.r}, but it raises c, and tabu search seeks a low c."
    blind = ", which cannot see the labels outside R," if ending.shown.ignores_border else ""
    return f"{need}. That is within r = {method.r}, but the optimiser{blind} did not find it."
