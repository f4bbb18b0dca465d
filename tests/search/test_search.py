"""What goes past the paper, and what all methods promise."""

import csv
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pflp
from pflp.model.cost import count
from pflp.search import auto
from pflp.search.optimisers import OPTIMISERS
from pflp.search.reduce import components, reduce
from pflp.search.subproblem import whole_graph
from tests.support.data import reference_path
from tests.support.own_functions import descend, wander
from tests.support.reference import Problem, instances

tiny = instances(5, (4,)) | instances(9, (2,)) | instances(3, (8,))
OTHER_OPTIMISERS = [*(name for name in OPTIMISERS if name != "tabu"), wander]
METHODS = [
    pflp.Tabu(iterations_per_point=5),
    pflp.Popmusic(r=8),
    pflp.Popmusic(r=8, objective="c", border="fixed", preferences=True),
    pflp.Popmusic(r=8, optimiser="annealing"),
    pflp.Popmusic(r=8, optimiser="annealing", border="fixed", objective="c", preferences=True),
    pflp.Popmusic(r=4, optimiser="exact", border="fixed"),
    pflp.Popmusic(r=8, optimiser=descend),
    pflp.Popmusic(r=8, related=lambda instance, seed, r: range(seed, min(seed + r, instance.n))),
    pflp.Auto(effort="fast"),
    pflp.Auto(effort="fast", preferences=True),
    pflp.Auto(effort="fast", objective="c", preferences=True),
    pflp.Exact(),
]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_stepping_and_solving_agree(method):
    instance = pflp.generate(70, 1, density=1.8)
    result, steps = pflp.solve(instance, method), list(pflp.steps(instance, method))
    assert pflp.evaluate(instance, result.positions, method.preferences) == (result.f, result.c)
    assert [[s.seed, s.f, s.c, s.best_f] for s in steps] == result.history[["seed", "f", "c", "best_f"]][
        1:
    ].values.tolist()
    assert steps[-1].best_f == result.f > 0 and result.stopped is None
    assert result.history["seconds"].is_monotonic_increasing and result.history["work"].is_monotonic_increasing


@pytest.mark.parametrize("method", METHODS, ids=repr)
@pytest.mark.parametrize(("n", "p", "f"), [(0, 4, 0), (1, 4, 0), (1, 1, 0), (2, 1, 2)])
def test_instances_with_nothing_to_choose(method, n, p, f):
    instance = pflp.Instance(n, p, *(([0, 1, 2], [1, 0]) if f else ([0] * (n * p + 1), [])))
    result = pflp.solve(instance, method)
    assert (result.f, result.positions.tolist(), result.history["best_f"].iloc[-1]) == (f, [0] * n, f)
    assert all(step.f == f for step in pflp.steps(instance, method))


@pytest.mark.slow
@given(instances(14), st.booleans(), st.booleans(), st.sampled_from("fc"), st.sampled_from(OTHER_OPTIMISERS))
@settings(max_examples=60)
def test_every_move_of_the_other_optimisers_keeps_true_counts(instance, preferences, fixed, objective, optimiser):
    border = "fixed" if fixed else "ignored"
    options = {"preferences": preferences, "border": border, "objective": objective, "optimiser": optimiser}
    problem, s = Problem(instance, preferences), dict.fromkeys(range(instance.n), 0)
    for step in pflp.steps(instance, pflp.Popmusic(r=4, iterations_per_point=1, **options)):
        seen = dict(s) if fixed else {x: s[x] for x in step.parts}
        beyond = problem.f(seen) - step.local_before[0]  # labels that no part can reach
        for move in step.moves:
            assert seen[move.point] == move.source
            deltas = [problem.delta(seen, move.point, k) / 10 for k in (move.source, move.target)]
            seen[move.point] = move.target
            assert [move.delta_before, move.delta_after] == deltas
            assert (move.f + beyond, move.c) == (problem.f(seen), problem.c(seen, step.parts) / 10)
        s |= {point: target for point, _, target in step.changes}
        assert (step.f, step.c) == (problem.f(s), problem.c(s) / 10)


@given(tiny, st.booleans())
def test_reductions_keep_every_kind_of_optimum(instance, preferences):
    problem, positions = Problem(instance, preferences), np.zeros(instance.n, np.int8)
    graph = reduce(whole_graph(instance, preferences), positions, 1, np.zeros(1, bool))
    alive = graph.alive.reshape(instance.n, instance.p)
    costs = list(problem.every_cost())
    kept = [
        cost
        for cost, s in zip(costs, np.ndindex(*[instance.p] * instance.n), strict=True)
        if alive[range(instance.n), s].all()
    ]
    assert min(kept) == min(costs) and min(c for _, c in kept) == min(c for _, c in costs)
    assert alive[range(instance.n), positions].all()
    if any(not problem.conflicts[x, 0] for x in range(instance.n)):
        assert (alive.sum(axis=1) == 1).any()


@given(instances(40))
def test_components_cover_the_open_points_and_do_not_meet(instance):
    graph = reduce(whole_graph(instance, False), np.zeros(instance.n, np.int8), 1, np.zeros(1, bool))
    alive = graph.alive.reshape(instance.n, instance.p)
    group = {x: number for number, points in enumerate(components(graph)) for x in points.tolist()}
    assert sorted(group) == np.flatnonzero(alive.sum(axis=1) > 1).tolist()
    for (x, k), near in Problem(instance).conflicts.items():
        assert all(group[x] == group[y] for y, m in near if x in group and y in group and alive[x, k] and alive[y, m])


@given(tiny, st.booleans())
def test_auto_and_exact_match_brute_force(instance, preferences):
    costs = list(Problem(instance, preferences).every_cost())
    (f, c), least_c = min(costs), min(c for _, c in costs) / 10
    best = pflp.solve(instance, pflp.Auto(preferences=preferences))
    assert (best.f, best.c) == (f, c / 10)
    assert pflp.solve(instance, pflp.Auto(preferences=preferences, objective="c")).c == least_c
    for objective, least in (("f", f), ("c", least_c)):
        proven = pflp.solve(instance, pflp.Exact(preferences=preferences, objective=objective))
        assert (getattr(proven, objective), proven.bound, proven.optimal) == (least, least, True)


@given(tiny, st.booleans(), st.booleans())
def test_the_cpsat_model_finds_the_optimum_without_a_warm_start(instance, preferences, on_c):
    from pflp.search.cpsat import prove
    from pflp.search.subproblem import extract, new_solution, score

    positions = np.zeros(instance.n, np.int8)
    state = new_solution(positions, count(instance, positions)[0])
    sub = extract(whole_graph(instance, preferences), state, np.arange(instance.n, dtype=np.int32), True)
    chosen, bound, _ = prove(sub, sub.chosen, on_c, np.zeros(1, bool))
    assert (
        score(sub, chosen, instance.n)[on_c]
        == bound
        == min(c[on_c] for c in Problem(instance, preferences).every_cost())
    )


def test_exact_improves_on_a_poor_warm_start(monkeypatch):
    instance = pflp.generate(150, 4, density=1.3)
    best = pflp.solve(instance, pflp.Auto(effort="thorough")).f
    monkeypatch.setattr(auto.AutoRun, "done", True)
    for threads in (1, 2):
        result = pflp.solve(instance, pflp.Exact(threads=threads))
        assert result.history["f"][0] > result.f == result.bound == best == pflp.evaluate(instance, result.positions)[0]


def test_quality_on_lorenas_files(data):
    with reference_path("optima.csv").open() as file:
        optima = {row["instance"]: int(row["f"]) for row in csv.DictReader(file) if row["n"] == "1000"}
    files = {name: pflp.read(data / f"lorena/{name}.dat") for name in optima}
    for effort, most in (("fast", 63.0), ("normal", 61.5), ("thorough", 61.25)):
        assert (
            61.2 <= np.mean([pflp.solve(each, pflp.Auto(effort=effort, seed=7)).f for each in files.values()]) <= most
        )
    for name in list(files)[:3]:
        result = pflp.solve(files[name], pflp.Exact())
        assert (result.f, result.bound, result.optimal) == (optima[name], optima[name], True)


@pytest.mark.slow
@pytest.mark.parametrize(("p", "clustered"), [(2, False), (4, False), (4, True), (8, False)])
def test_quality_carries_over_to_other_instances(p, clustered):
    others = [
        pflp.generate(300, seed, p=p, clustered=clustered, density=0.8 if clustered else 1.1) for seed in range(3)
    ]
    found = sum(pflp.solve(each, pflp.Auto(seed=3)).f for each in others)
    assert found <= sum(pflp.solve(each, pflp.Exact()).bound for each in others) + 1


def test_quality_on_a_swiss_file(data):
    assert pflp.solve(pflp.read(data / "swiss/chH03L24p4.dat")).f <= 1.05 * 2243


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"preferences": True}, {"objective": "c"}])
def test_the_result_depends_on_the_seed_and_not_on_the_threads(options):
    instance = pflp.generate(45_000 if not options else 6000, 2)
    one, three, other = (
        pflp.solve(instance, pflp.Auto(effort="fast", seed=seed, threads=threads, **options))
        for seed, threads in ((1, 1), (1, 3), (2, 2))
    )
    assert one.positions.tolist() == three.positions.tolist() != other.positions.tolist()
    assert one.history.drop(columns="seconds").equals(three.history.drop(columns="seconds"))
    assert pflp.evaluate(instance, three.positions, **{k: v for k, v in options.items() if k == "preferences"}) == (
        three.f,
        three.c,
    )


ENDLESS = [
    pflp.Tabu(iterations_per_point=10**6),
    pflp.Popmusic(r=2000, iterations_per_point=10**6),
    pflp.Popmusic(r=2000, iterations_per_point=10**6, optimiser="annealing"),
    pflp.Popmusic(r=2000, optimiser="exact"),
    pflp.Auto(effort="thorough", threads=2),
    pflp.Exact(),
]


@pytest.mark.slow
@pytest.mark.parametrize("method", ENDLESS, ids=repr)
def test_a_time_limit_and_a_cancel_return_the_best_so_far(method):
    instance, cancel = pflp.generate(8000, density=2.5), threading.Event()
    timed = pflp.solve(instance, method.replace(time_limit=0.3))
    cancelled = pflp.solve(instance, method, cancel=cancel, progress=lambda share, f: cancel.set())
    assert (timed.stopped, cancelled.stopped) == ("time limit", "interrupted")
    for result in (timed, cancelled):
        assert pflp.evaluate(instance, result.positions) == (result.f, result.c) and not result.optimal
        assert result.f <= pflp.evaluate(instance, [0] * instance.n)[0] and (result.bound or 0) < result.f


def test_a_bound_at_a_time_limit_is_honest():
    instance = pflp.generate(700, 3, density=1.15)
    optimum = pflp.solve(instance, pflp.Exact()).f
    for seconds in (0, 0.03, 0.1, 0.2):
        result = pflp.solve(instance, pflp.Exact(time_limit=seconds))
        assert (result.bound or 0) <= optimum <= result.f and result.optimal == (result.bound == result.f)


def test_steps_end_at_a_time_limit():
    steps = pflp.steps(pflp.generate(2000), pflp.Tabu(iterations_per_point=10**6, time_limit=0.1))
    assert sum(1 for _ in steps) < 2000 * 10**6 / 50


def test_the_history_gives_c_of_the_best_solution_so_far():
    instance = pflp.generate(70, 1, density=1.8)
    result = pflp.solve(instance, pflp.Popmusic(r=3, preferences=True))
    history = result.history
    first_row_of_each_best = history.groupby("best_f")["c"].transform("first")
    assert history["best_c"].tolist() == first_row_of_each_best.tolist() != history["c"].tolist()
    assert history["best_c"].iloc[-1] == result.c
