"""A sub-problem as a model for OR-Tools CP-SAT."""

import math
import threading
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from pflp.model.cost import OVERLAP
from pflp.model.errors import import_extra
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search.anneal import Annealer, schedule
from pflp.search.evict import Evictor, eviction_schedule
from pflp.search.journal import NO_MOVES, Answer, call_optimiser
from pflp.search.subproblem import Sub, score
from pflp.search.tally import Walk

_SUBPROBLEM_EFFORT = 2.0  # in CP-SAT's deterministic seconds, so that a run does not depend on the clock
_SWEEPS = 300
_SAME_EACH_STEP = -1  # the stream of seed 0 whose random state is 0


def require_ortools() -> ModuleType:
    return import_extra("ortools.sat.python.cp_model", "exact", "The exact optimiser")


class ExactOptimiser(NamedTuple):
    """CP-SAT as an optimiser. Its moves lead straight to the best labels."""

    on_c: bool
    annealer: Annealer | Evictor  # for a first solution

    @classmethod
    def of(cls, method: Any, instance: Instance) -> "ExactOptimiser":
        require_ortools()
        if method.hides:
            return cls(True, Evictor(eviction_schedule(_SWEEPS, instance.priority is not None), seed=0))
        on_c = method.objective == "c"
        return cls(on_c, Annealer(schedule(_SWEEPS, on_c), seed=0))

    def most_moves(self, parts: int) -> int:
        return parts

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        before = objective(sub, sub.chosen, self.on_c)
        if before == 0:
            return Answer(sub.chosen, moves=0, work=0)
        annealed = call_optimiser(self.annealer, sub, _SAME_EACH_STEP, budget, NO_MOVES, stop)
        best, _, effort = prove(sub, annealed.chosen, self.on_c, stop, _SUBPROBLEM_EFFORT)
        if objective(sub, best, self.on_c) == before:
            best = sub.chosen
        walk = Walk(sub, moves)
        walk.work = annealed.work + effort
        walk.go_to(best)
        return Answer(best, walk.made, walk.work)


def objective(sub: Sub, chosen: Array, on_c: bool) -> int:
    """The sub-problem's c or f, with its border."""
    f, c = score(sub, chosen, len(chosen))
    return c if on_c else f


def prove(sub: Sub, start: Array, on_c: bool, stop: Array, effort: float = math.inf) -> tuple[Array, int, int]:
    """Labels no worse than `start`, a lower bound on the sub-problem's f or c, and the simplex iterations spent."""
    cp_model = require_ortools()
    known = objective(sub, start, on_c)
    if known == 0 or stop[0]:
        return start, 0, 0
    model = cp_model.CpModel()
    chosen: list[Any] = []
    for candidates in np.diff(sub.first).tolist():
        if stop[0]:
            return start, 0, 0
        chosen += [model.new_bool_var("") for _ in range(candidates)]
        model.add_exactly_one(chosen[-candidates:])
    step = 1  # of the objective: CP-SAT proves far more with small numbers
    if sub.hides:
        step = int(np.gcd.reduce(sub.weight[: sub.first[sub.size]]))
        cost = _cost_of_hiding(model, sub, chosen, step, stop)
    else:
        cost = _cost_c(model, sub, chosen, stop) if on_c else _cost_f(model, sub, chosen, stop)
    if stop[0]:
        return start, 0, 0
    # Only better solutions are of interest, so "infeasible" proves that `start` is optimal.
    model.add(cost <= known // step - 1)
    model.minimize(cost)

    solver = cp_model.CpSolver()
    options = solver.parameters
    options.num_workers = 1
    options.catch_sigint_signal = False
    options.max_deterministic_time = effort
    options.linearization_level = 2
    options.add_lp_constraints_lazily = False
    options.cp_model_probing_level = 0
    options.symmetry_level = 0
    status = _solve_until(solver, model, stop)
    if status == cp_model.INFEASIBLE:
        return start, known, solver.response_proto.num_lp_iterations
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        start = np.flatnonzero([solver.boolean_value(label) for label in chosen]).astype(np.uint32)
    bound = min(known, step * max(0, math.ceil(solver.best_objective_bound - 1e-6)))
    return start, bound, solver.response_proto.num_lp_iterations


def _solve_until(solver: Any, model: Any, stop: Array) -> Any:
    over = threading.Event()

    def watch() -> None:
        while not over.wait(0.02):
            if stop[0]:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return solver.solve(model)
    finally:
        over.set()


def _by_point(sub: Sub, label: int) -> list[list[int]]:
    """The labels that `label` overlaps, grouped by point. At most one of each group is chosen."""
    groups: dict[int, list[int]] = {}
    others = sub.indices[sub.indptr[label] : sub.indptr[label + 1]]
    for other, point in zip(others.tolist(), sub.owner[others].tolist(), strict=True):
        groups.setdefault(point, []).append(other)
    return list(groups.values())


def _cost_f(model: Any, sub: Sub, chosen: list[Any], stop: Array) -> Any:
    """f is the points less the free labels. A free label is chosen, and nothing that it overlaps is."""
    free = []
    for label in range(len(chosen)):
        if stop[0]:
            return None
        free.append(model.new_bool_var(""))
        model.add_implication(free[label], chosen[label])
        if sub.outside[sub.owner[label]]:
            model.add_bool_or([~free[label]])
        for group in _by_point(sub, label):
            model.add_at_most_one([free[label], *(chosen[other] for other in group)])
    # Implied, but they make the linear relaxation tight.
    for clique in _cliques(sub, stop):
        if stop[0]:
            return None
        model.add_at_most_one([free[label] for label in clique])
    return len(sub.points) - require_ortools().LinearExpr.sum(free)


def _cost_c(model: Any, sub: Sub, chosen: list[Any], stop: Array) -> Any:
    """c is the parts' weights, and for each overlap what both sides pay."""
    parts_labels = sub.first[sub.size]
    terms = chosen[:parts_labels]
    costs = sub.weight[:parts_labels].tolist()
    both: dict[tuple[int, int], Any] = {}
    for label in range(len(chosen)):
        if stop[0]:
            return None
        for group in _by_point(sub, label):
            for other in group:
                if label < other:
                    terms.append(both.setdefault((label, other), model.new_bool_var("")))
                    costs.append(2 * OVERLAP + int(sub.weight[label] + sub.weight[other]))
            pairs = sum(both[min(label, other), max(label, other)] for other in group)
            model.add(pairs >= chosen[label] + sum(chosen[other] for other in group) - 1)
            model.add(pairs <= chosen[label])
    return require_ortools().LinearExpr.weighted_sum(terms, costs)


def _cost_of_hiding(model: Any, sub: Sub, chosen: list[Any], step: int, stop: Array) -> Any:
    """No two labels may overlap, so c is the parts' weights alone. It is counted in units of `step`."""
    for clique in _cliques(sub, stop):
        model.add_at_most_one([chosen[label] for label in clique])
    parts_labels = sub.first[sub.size]
    return require_ortools().LinearExpr.weighted_sum(
        chosen[:parts_labels], (sub.weight[:parts_labels] // step).tolist()
    )


def _cliques(sub: Sub, stop: Array) -> list[list[int]]:
    """Maximal sets of labels of which at most one can be free, grown greedily until they cover every overlap."""
    near = []
    for label, i in enumerate(sub.owner.tolist()):
        if stop[0]:
            return []
        others = sub.indices[sub.indptr[label] : sub.indptr[label + 1]].tolist()
        near.append({*others, *range(sub.first[i], sub.first[i + 1])} - {label})
    uncovered = [set(others) for others in near]
    cliques = []
    for label, waiting in enumerate(uncovered):
        while waiting and not stop[0]:
            clique = [label, min(waiting)]
            common = near[label] & near[clique[1]]
            while common:
                clique.append(max(common, key=lambda other: (len(near[other] & common), other in waiting, other)))
                common &= near[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            cliques.append(clique)
    return cliques
