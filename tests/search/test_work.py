"""Work: how it is counted, and what a limit on it leaves."""

import pytest

import pflp
from pflp.search.optimisers import OPTIMISERS
from tests.support.own_functions import descend, wander

CROWD = pflp.generate(70, 1, density=2.5)
METHODS = [
    pflp.Tabu(iterations_per_point=5),
    *(pflp.Popmusic(r=6, optimiser=optimiser) for optimiser in [*OPTIMISERS, descend, wander]),
    *(pflp.Whole(optimiser=each, iterations_per_point=5) for each in ["annealing", "greedy", "descent", descend]),
    pflp.Popmusic(r=6, objective="hidden"),
    pflp.Whole(objective="hidden", iterations_per_point=5),
    pflp.Auto(effort="fast"),
    pflp.Auto(effort="fast", objective="hidden"),
]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_a_limit_gives_the_best_that_the_full_run_had_by_then(method):
    full = pflp.solve(CROWD, method)
    measure = "hidden" if method.hides else "f"
    best = full.history[f"best_{measure}"]
    for limit in (0, full.work // 7, full.work // 2):
        limited = method.replace(work_limit=limit)
        result = pflp.solve(CROWD, limited)
        assert (result.stopped, result.work) == ("work limit", limit)
        last = (full.history["work"] <= limit).sum() - 1
        if method.has_subproblems:
            assert getattr(result, measure) == best[last]
        else:  # whose steps are stretches of moves, and a limit may fall inside one
            assert best[last + 1] <= getattr(result, measure) <= best[last]
        costs = pflp.evaluate(CROWD, result.positions)
        assert (*costs, costs.hidden) == (result.f, result.c, result.hidden)
        assert [step.best_f for step in pflp.steps(CROWD, limited)] == result.history["best_f"][1:].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_a_limit_that_is_not_passed_changes_nothing(method):
    full = pflp.solve(CROWD, method)
    result = pflp.solve(CROWD, method.replace(work_limit=full.work))
    assert (result.stopped, result.positions.tolist()) == (None, full.positions.tolist())


@pytest.mark.slow
def test_threads_do_not_change_what_a_limit_leaves():
    instance = pflp.generate(8000, 2, density=1.5)
    one, two = (pflp.solve(instance, pflp.Auto(threads=threads, work_limit=3_000_000)) for threads in (1, 2))
    assert (one.stopped, one.positions.tolist()) == (two.stopped, two.positions.tolist())
    assert one.stopped == "work limit"


def test_a_walk_that_never_asks_for_delta_pays_for_its_moves():
    method = pflp.Popmusic(r=5, optimiser=wander)
    assert pflp.solve(CROWD, method).work == sum(len(step.moves) for step in pflp.steps(CROWD, method)) > 0


@pytest.mark.parametrize("kind", [pflp.Popmusic, pflp.Whole])
def test_a_limit_ends_an_endless_function(kind):
    def endless(sub):
        while True:
            sub.delta(0)

    result = pflp.solve(CROWD, kind(optimiser=endless, work_limit=100))
    assert (result.stopped, result.work) == ("work limit", 100)


@pytest.mark.parametrize("limit", [-1, 2.5, "much"])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(pflp.InputError, match="work_limit"):
        pflp.Popmusic(work_limit=limit)
