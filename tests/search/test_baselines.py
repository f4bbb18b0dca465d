"""Greedy, descent and annealing on the whole map, and outside solvers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from tests.support.own_functions import descend
from tests.support.reference import Problem, instances

CROWD = pflp.generate(60, 1, density=2.5)


@given(instances(20), st.booleans())
def test_greedy_places_each_label_where_it_adds_least(instance, preferences):
    problem, s = Problem(instance, preferences), {}
    for x in range(instance.n):
        s[x] = min(range(instance.p), key=lambda k, x=x: problem.c(s | {x: k}))
    steps = list(pflp.steps(instance, pflp.Whole(optimiser="greedy", preferences=preferences)))
    assert not steps or steps[-1].positions.tolist() == list(s.values())


@given(instances(20), st.booleans(), st.sampled_from("fc"))
def test_no_single_move_improves_on_descent(instance, preferences, objective):
    problem = Problem(instance, preferences)
    result = pflp.solve(instance, pflp.Whole(optimiser="descent", preferences=preferences, objective=objective))
    s, cost = dict(enumerate(result.positions.tolist())), getattr(problem, objective)
    assert all(cost(s | {x: k}) >= cost(s) for x in s for k in range(instance.p))


@pytest.mark.parametrize("optimiser", ["greedy", "descent", "annealing", "tabu", "exact", descend])
def test_the_steps_of_whole_end_where_solving_does(optimiser):
    method = pflp.Whole(optimiser=optimiser, iterations_per_point=5)
    result, problem = pflp.solve(CROWD, method), Problem(CROWD)
    s = dict.fromkeys(range(CROWD.n), 0)
    lowest = problem.f(s)
    for step in pflp.steps(CROWD, method):
        for move in step.moves:
            assert s[move.point] == move.source
            s[move.point] = move.target
        lowest = min([lowest, *(move.f for move in step.moves)])
        assert (step.f, step.positions.tolist()) == (problem.f(s), list(s.values()))
    assert result.f == step.best_f == pflp.evaluate(CROWD, result.positions)[0]
    assert result.f == lowest or optimiser == "tabu"  # which keeps the lowest c


@pytest.mark.slow
def test_the_baselines_rank_as_in_the_literature():
    instance = pflp.generate(1000, 3)
    greedy, descent, annealing = (
        pflp.solve(instance, pflp.Whole(optimiser=name)).f for name in ("greedy", "descent", "annealing")
    )
    assert greedy > descent > annealing >= pflp.solve(instance).f


@pytest.mark.parametrize("kind", [pflp.Popmusic, pflp.Whole])
def test_annealing_cools_from_the_start_temperature_to_the_end(kind):
    method = kind(optimiser="annealing", iterations_per_point=2, start_temperature=8, end_temperature=2)
    temperatures = [move.temperature for step in pflp.steps(CROWD, method) for move in step.moves]
    assert (max(temperatures), min(temperatures)) == (8, 2)


@pytest.mark.parametrize("objective", ["f", "hidden"])
def test_an_outside_solver_on_the_whole_map_gives_its_own_solution(objective):
    exact = pflp.Exact(objective=objective)
    result = pflp.solve(CROWD, pflp.Whole(objective=objective, optimiser=lambda sub: pflp.solve(sub.instance, exact)))
    proven = pflp.solve(CROWD, exact)
    assert (result.f, result.hidden) == (proven.f, proven.hidden)
    assert result.work is None and result.history["work"][1:].isna().all()


@given(instances(14), st.sampled_from(["ignored", "fixed"]), st.sampled_from(["f", "hidden"]))
def test_the_instance_of_a_subproblem_has_its_conflicts_and_its_border(instance, border, objective):
    whole, seen = Problem(instance), []

    def look(sub):
        seen.append((Problem(sub.instance), sub.parts.tolist()))

    for step in pflp.steps(instance, pflp.Popmusic(r=3, border=border, objective=objective, optimiser=look)):
        small, parts = seen[-1]
        has_border = border == "fixed" or objective == "hidden"
        outside = {x: k for x, k in enumerate(step.positions.tolist()) if x not in parts and has_border}
        for part, k in np.ndindex(len(parts), instance.p):
            among_parts = {(parts[y], m) for y, m in small.conflicts[part, k] if y < len(parts)}
            assert among_parts == {(y, m) for y, m in whole.conflicts[parts[part], k] if y in parts}
            for m in range(instance.p):
                border_at_m = dict.fromkeys(range(len(parts), small.n), m)
                assert len(small.overlapped(border_at_m, part, k)) == len(whole.overlapped(outside, parts[part], k))


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["f", "hidden"])
def test_an_outside_solver_inside_popmusic_improves_the_map(objective):
    def outside(sub):
        return pflp.solve(sub.instance, pflp.Auto(effort="fast", objective=objective)).positions.tolist()

    method = pflp.Popmusic(r=10, border="fixed", objective=objective)
    result, descended = (pflp.solve(CROWD, method.replace(optimiser=each)) for each in (outside, "descent"))
    assert getattr(result, objective) < getattr(descended, objective)
    assert result.history[objective].is_monotonic_decreasing and result.work is None


@pytest.mark.parametrize(
    ("returned", "cause"),
    [([0, 1], "returned 2 positions, and the sub-problem has 60 parts"), ([4] * 60, "from 0 to 3, not 4")],
)
def test_bad_positions_say_what_was_wrong(returned, cause):
    with pytest.raises(pflp.InputError, match=cause):
        pflp.solve(CROWD, pflp.Whole(optimiser=lambda sub: returned))


def test_what_a_function_returns_after_its_moves_is_not_used():
    def with_a_report(sub):
        descend(sub)
        return ["done"]

    first, second = (pflp.solve(CROWD, pflp.Popmusic(r=5, optimiser=each)) for each in (descend, with_a_report))
    assert (first.positions.tolist(), first.work) == (second.positions.tolist(), second.work)


def test_work_that_cannot_be_counted_cannot_be_limited():
    with pytest.raises(pflp.InputError, match="cannot be counted, so it cannot have a work_limit"):
        pflp.solve(CROWD, pflp.Whole(optimiser=lambda sub: sub.instance, work_limit=10))
