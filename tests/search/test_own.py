"""A user's functions as POPMUSIC's optimiser and rule of growth."""

import itertools
import pickle
import re
import signal
import threading
import traceback
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from pflp.search import own
from pflp.search.optimisers import optimiser_of
from tests.support.data import ROOT
from tests.support.own_functions import descend, divide_by_zero, nearest, wander
from tests.support.reference import Problem, instances

CROWD = pflp.generate(60, 1, density=2)


def facts(steps):
    return [(step.parts, step.moves, step.outcome, step.f, step.c) for step in steps]


@given(instances(14), st.booleans(), st.sampled_from(["ignored", "fixed"]), st.sampled_from("fc"))
def test_a_function_sees_true_counts_and_its_best_solution_is_taken(instance, preferences, border, objective):
    problem = Problem(instance, preferences)
    s = dict.fromkeys(range(instance.n), 0)
    met = []

    def checked_walk(sub):
        parts = sub.parts.tolist()
        seen = dict(s) if border == "fixed" else {x: s[x] for x in parts}
        beyond = problem.f(seen) - sub.f  # labels that no part can reach
        met.clear()
        for _ in range(8):
            deltas = [[problem.delta(seen, x, k) / 10 for k in range(sub.p)] for x in parts]
            assert sub.delta().tolist() == [sub.delta(part).tolist() for part in range(sub.n)] == deltas
            assert sub.positions.tolist() == [seen[x] for x in parts]
            assert (sub.f + beyond, sub.c) == (problem.f(seen), problem.c(seen, parts) / 10)
            met.append(((sub.f, sub.c), {x: seen[x] for x in parts}))
            part, position = sub.rng.integers(sub.n), sub.rng.integers(sub.p)
            if len(met) < 8:
                sub.move(part, position)
                seen[parts[part]] = position

    method = pflp.Popmusic(r=4, optimiser=checked_walk, preferences=preferences, border=border, objective=objective)
    for step in pflp.steps(instance, method):
        order = slice(None) if objective == "f" else slice(None, None, -1)
        costs, best = min(met, key=lambda each: each[0][order])
        assert (step.local_before, step.local_after) == (met[0][0], costs)
        if costs[order][0] < step.local_before[order][0]:
            s |= best
        assert (step.f, step.c) == (problem.f(s), problem.c(s) / 10)
        moved = [after for before, after in itertools.pairwise(met) if after[1] != before[1]]
        assert [(move.f, move.c) for move in step.moves] == [costs for costs, _ in moved]
        assert all(positions[move.point] == move.target for move, (_, positions) in zip(step.moves, moved, strict=True))


@given(instances(14), st.sampled_from(["tabu", "annealing"]), st.sampled_from(["ignored", "fixed"]))
def test_the_papers_rule_of_growth_as_a_function_changes_nothing(instance, optimiser, border):
    """So the loop as plain Python is the compiled loop."""

    def by_cost(instance, seed, r):
        yield from Problem(instance).grow(seed, r)

    method = pflp.Popmusic(r=5, iterations_per_point=2, optimiser=optimiser, border=border, seed=2**63 - 1)
    assert facts(pflp.steps(instance, method.replace(related=by_cost))) == facts(pflp.steps(instance, method))


def test_a_rule_of_growth_gives_the_parts():
    for step in pflp.steps(CROWD, pflp.Popmusic(r=6, related=nearest)):
        assert list(step.parts) == nearest(CROWD, step.seed, 6).tolist()


def test_random_numbers_depend_on_the_seed_and_the_step_alone():
    def first_draws(instance, seed, extra):
        drawn = []
        method = pflp.Popmusic(seed=seed, optimiser=lambda sub: drawn.append(sub.rng.random(1 + extra)[0]))
        list(itertools.islice(pflp.steps(instance, method), 20))
        return drawn

    draws = first_draws(CROWD, 1, extra=0)
    assert draws == first_draws(pflp.generate(90, density=2), 1, extra=5)
    assert len({*draws, *first_draws(CROWD, 2, extra=0)}) == 40


def test_a_function_is_called_once_a_step_and_on_nothing_else():
    seeds = []
    result = pflp.solve(CROWD, pflp.Popmusic(optimiser=lambda sub: seeds.append(sub.parts[0])))
    assert seeds == result.history["seed"][1:].tolist() == list(range(CROWD.n))


def test_work_counts_the_moves_weighed():
    result = pflp.solve(CROWD, pflp.Popmusic(r=1, optimiser=lambda sub: (sub.delta(0), sub.delta())))
    assert result.history["work"].iat[-1] == CROWD.n * 2 * (CROWD.p - 1)


def yields(sub):
    yield


@pytest.mark.parametrize(
    ("optimiser", "cause"),
    [
        (lambda sub: sub.move(sub.n, 0), "in sub.move, the part must be a whole number from 0 to 0, not 1"),
        (lambda sub: sub.move(-1, 0), "the part must be .* not -1"),
        (lambda sub: sub.move(0, 4), "the position must be a whole number from 0 to 3, not 4"),
        (lambda sub: sub.move(0, sub.delta(0).min()), r"the position must be a whole number .* not 0\.0"),
        (lambda sub: sub.move(np.arange(2), 0), "the part must be"),
        (lambda sub: sub.delta(7), "in sub.delta, the part must be"),
        (yields, "yields: an optimiser must be a plain function"),
    ],
)
def test_a_bad_move_says_what_was_wrong(optimiser, cause):
    with pytest.raises(pflp.InputError, match=cause):
        pflp.solve(CROWD, pflp.Popmusic(r=1, optimiser=optimiser))


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (None, "a flat list of points, not None"),
        (np.zeros((2, 2), int), "a flat list"),
        ([], "no points"),
        (itertools.count(), "more than r = 3 points"),
        ([0, 60], "returned 60, and points are whole numbers from 0 to 59"),
        ([0, -1], "returned -1"),
        ([0, 1.0], r"returned 1\.0"),
        ([1, 0], "the seed must come first"),
        ([0, 5, 5], "point 5 more than once"),
    ],
)
def test_a_bad_list_of_parts_says_what_was_wrong(parts, cause):
    def rule(instance, seed, r):
        return parts

    with pytest.raises(pflp.InputError, match=f"rule, for seed 0: .*{cause}"):
        pflp.solve(CROWD, pflp.Popmusic(r=3, related=rule))


def test_a_subproblem_changes_only_by_moves_and_only_in_its_step():
    kept = []

    def meddle(sub):
        kept.append(sub)
        with pytest.raises(ValueError, match="read-only"):
            sub.positions[0] = 1
        with pytest.raises(AttributeError):
            sub.f = 0
        sub.delta(0)[:] = -1
        assert sub.delta(0).min() >= 0

    next(pflp.steps(CROWD, pflp.Popmusic(optimiser=meddle)))
    with pytest.raises(pflp.InputError, match="step is over"):
        kept[0].move(0, 1)


def test_a_functions_exception_keeps_its_type_and_traceback():
    with pytest.raises(ZeroDivisionError) as caught:
        pflp.solve(CROWD, pflp.Popmusic(optimiser=divide_by_zero))
    report = "".join(traceback.format_exception(caught.value))
    assert "return sub.n / 0" in report and "your function divide_by_zero, for seed 0" in report


def endless(sub, began=lambda: None):
    descend(sub)
    began()
    while True:
        try:
            wander(sub)
        except Exception:
            continue


@pytest.fixture
def ctrl_c():
    """A shell's background job starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_time_limit_a_cancel_and_ctrl_c_end_an_endless_function_with_its_best(ctrl_c):
    start_f, _ = pflp.evaluate(CROWD, [0] * CROWD.n)
    method = pflp.Popmusic(border="fixed", optimiser=endless)
    assert pflp.solve(CROWD, method.replace(time_limit=0.1)).stopped == "time limit"
    assert len(list(pflp.steps(CROWD, method.replace(time_limit=0.1)))) <= 1
    cancel = threading.Event()
    for interrupt in (cancel.set, partial(signal.raise_signal, signal.SIGINT)):
        cancel.clear()
        result = pflp.solve(CROWD, method.replace(optimiser=partial(endless, began=interrupt)), cancel=cancel)
        assert result.stopped == "interrupted"
        assert result.f == pflp.evaluate(CROWD, result.positions)[0] < start_f


def test_ctrl_c_while_the_search_starts_stops_it_too(monkeypatch):
    start = threading.Thread.start

    def interrupted(thread):
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    assert pflp.solve(CROWD, pflp.Popmusic(optimiser=endless)).stopped == "interrupted"


def test_a_recorded_step_has_a_limit_on_its_moves(monkeypatch):
    monkeypatch.setattr(own, "_MOST_RECORDED", 20)
    method = pflp.Popmusic(r=3, optimiser=partial(wander, moves=60))
    assert pflp.solve(CROWD, method).stopped is None
    with pytest.raises(pflp.InputError, match="at most 20 moves"):
        next(pflp.steps(CROWD, method))


def test_a_method_describes_its_functions_by_name():
    def tabu(sub):
        pass

    method = pflp.Popmusic(optimiser=partial(wander, moves=3), related=nearest)
    assert repr(method) == "Popmusic(optimiser=wander(moves=3), related=nearest)"
    assert method.described() == pflp.Popmusic().settings() | {"optimiser": "wander(moves=3)", "related": "nearest"}
    assert list(method.functions()) == ["optimiser", "related"] and pflp.Popmusic().functions() == {}
    assert repr(pickle.loads(pickle.dumps(method))) == repr(method)
    namesake = pflp.Popmusic(optimiser=tabu)
    assert namesake.described()["optimiser"] == optimiser_of(namesake).name == "tabu (own)"
    assert pflp.Popmusic.param.optimiser.objects == ["tabu", "annealing", "exact", "greedy", "descent"]
    for wrong in ({"optimiser": "descend"}, {"related": "nearest"}):
        with pytest.raises(pflp.InputError, match="a function"):
            pflp.Popmusic(**wrong)


def test_the_manuals_tabu_search_is_short_and_leaves_local_optima():
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    (source,) = re.findall(r"^def tabu_search.*?\n\n\n", page, re.S | re.M)
    assert len(source.strip().splitlines()) < 40
    namespace = {"np": np}
    exec(source, namespace)
    maps = [pflp.generate(100, seed, density=1.3) for seed in range(3)]

    def total_f(optimiser):
        return sum(pflp.solve(each, pflp.Popmusic(r=10, optimiser=optimiser)).f for each in maps)

    tabu_search, papers, descent = total_f(namespace["tabu_search"]), total_f("tabu"), total_f(descend)
    assert tabu_search < (papers + descent) / 2 < descent
