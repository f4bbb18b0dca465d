"""The moves that would mend a group, and with CP-SAT the proof that no fewer will do."""

import importlib.util
from typing import Any, NamedTuple

import numpy as np

from pflp.model.cost import HIDDEN
from pflp.model.jit import Array
from pflp.replay.ending.groups import Diagnosis, Goal, Group
from pflp.replay.overlaps import clashes, overlaps_of
from pflp.search.cpsat import require_ortools

_MOST_POINTS = 200  # in a proof, and the most moves that are worth trying without one by one
_EFFORT = 2.0  # for all of one proof, in CP-SAT's deterministic seconds


class Remedy(NamedTuple):
    positions: Array  # S after the moves
    is_fewest: bool
    first_gain: Array | None  # S after the fewest moves that gain anything, if that is proven


def can_prove() -> bool:
    return importlib.util.find_spec("ortools") is not None


def remedy_for(diagnosis: Diagnosis, group: Group) -> Remedy:
    goal, start = diagnosis.goal, diagnosis.positions
    mended = diagnosis.mended(group.points)
    loss_now, least_loss = (int(goal.losses(each)[group.points].sum()) for each in (start, mended))
    fewest = _fewest_moves(goal, start, group.points, least_loss)
    first_gain = _fewest_moves(goal, start, group.points, loss_now - 1)
    if fewest is None:
        return Remedy(_without_needless_moves(goal, start, mended), False, first_gain)
    return Remedy(fewest, True, first_gain)


def _without_needless_moves(goal: Goal, start: Array, mended: Array) -> Array:
    """Take single moves back for as long as no label is lost by that."""
    is_lost = goal.is_lost(mended)
    moved = np.flatnonzero(mended != start)
    for point in np.tile(moved, 3) if len(moved) <= _MOST_POINTS else ():
        fewer = mended.copy()
        fewer[point] = start[point]
        if np.array_equal(goal.is_lost(fewer), is_lost):
            mended = fewer
    return mended


def _fewest_moves(goal: Goal, start: Array, group: Array, most_loss: int) -> Array | None:
    """The nearest solution in which the group's loss, and any new loss elsewhere, is at most `most_loss`.

    The model leaves the rest of the map out, which can only lower the number of moves. So its answer is the true one,
    once no moved label hits a point that was left out. None means that nothing was proven.
    """
    is_counted = ~goal.is_lost(start)
    is_counted[group] = True
    points, effort = group, _EFFORT
    while can_prove() and len(points) <= _MOST_POINTS and effort > 0:
        positions, spent = _nearest(goal, start, points, goal.worth * is_counted, most_loss, effort)
        if positions is None:
            break
        _, hit = clashes(goal.instance, np.flatnonzero(positions != start), positions)
        with_those_hit = np.union1d(points, hit // goal.instance.p)
        if len(with_those_hit) == len(points):
            return positions
        points = with_those_hit
        effort -= spent
    return None


def _nearest(
    goal: Goal, start: Array, points: Array, worth: Array, most_loss: int, effort: float
) -> tuple[Array | None, float]:
    """The same on a map of these points alone, and the effort that it took."""
    cp_model, p = require_ortools(), goal.instance.p
    model = cp_model.CpModel()
    options = [*range(p), HIDDEN] if goal.hides else range(p)
    chosen = {point: {position: model.new_bool_var("") for position in options} for point in points.tolist()}
    lost: dict[int, Any] = {}
    for point, choices in chosen.items():
        model.add_exactly_one(choices.values())
        lost[point] = choices[HIDDEN] if goal.hides else model.new_bool_var("")
    labels, others = overlaps_of(goal.instance, (points[:, None] * p + np.arange(p)).ravel())
    for label, other in zip(labels.tolist(), others.tolist(), strict=True):
        if other // p in chosen:
            model.add_bool_or([~chosen[label // p][label % p], ~chosen[other // p][other % p], lost[label // p]])
    model.add(sum(int(worth[point]) * is_lost for point, is_lost in lost.items()) <= most_loss)
    model.maximize(sum(choices[int(start[point])] for point, choices in chosen.items()))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = effort
    if solver.solve(model) != cp_model.OPTIMAL:
        return None, effort
    positions = start.copy()
    for point, choices in chosen.items():
        positions[point] = next(position for position, choice in choices.items() if solver.boolean_value(choice))
    return positions, solver.response_proto.deterministic_time
