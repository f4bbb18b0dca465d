"""The objective "hidden": no two shown labels overlap, and the least is hidden."""

import itertools
from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pflp
from pflp.search.optimisers import OPTIMISERS
from tests.support.data import reference_figures
from tests.support.own_functions import descend
from tests.support.reference import Problem, instances

CROWD = pflp.generate(70, 1, density=2.5)
WEIGHTED = CROWD.with_priority(np.random.default_rng(0).lognormal(8, 2, CROWD.n).round())
METHODS = [
    *(pflp.Popmusic(r=6, optimiser=optimiser, objective="hidden") for optimiser in [*OPTIMISERS, descend]),
    *(pflp.Whole(optimiser=optimiser, objective="hidden", iterations_per_point=5) for optimiser in OPTIMISERS),
    pflp.Whole(optimiser=descend, objective="hidden"),
    pflp.Auto(objective="hidden", effort="fast"),
    pflp.Auto(objective="hidden", effort="fast", preferences=True),
    pflp.Exact(objective="hidden"),
]


@st.composite
def tiny(draw, rare=(0.25, 1000, 10**6)):
    instance = draw(instances(5, (4,)) | instances(7, (2,)) | instances(3, (8,)))
    values = st.integers(0, 9) | st.sampled_from(rare)
    return instance.with_priority(draw(st.none() | st.lists(values, min_size=instance.n, max_size=instance.n)))


def shown(positions):
    return {point: position for point, position in enumerate(positions) if position != pflp.HIDDEN}


def hidden_in(instance, positions):
    priority = np.ones(instance.n) if instance.priority is None else instance.priority
    return sum(priority[point] for point in range(instance.n) if positions[point] == pflp.HIDDEN)


def least_hidden(instance):
    problem = Problem(instance)
    every = itertools.product([pflp.HIDDEN, *range(instance.p)], repeat=instance.n)
    return min(hidden_in(instance, positions) for positions in every if problem.f(shown(positions)) == 0)


@pytest.mark.slow
@given(tiny(rare=(0.25, 20)), st.booleans())
def test_auto_matches_brute_force(instance, preferences):
    """Annealing need not swap two labels that are a thousand times as important as the rest to gain one of those."""
    best = pflp.solve(instance, pflp.Auto(objective="hidden", preferences=preferences))
    assert (best.f, best.hidden) == (0, least_hidden(instance))


@pytest.mark.slow
@given(tiny(), st.booleans())
def test_exact_matches_brute_force(instance, preferences):
    least = least_hidden(instance)
    proven = pflp.solve(instance, pflp.Exact(objective="hidden", preferences=preferences))
    assert (proven.f, proven.hidden, proven.bound, proven.optimal) == (0, least, least, True)


@pytest.mark.slow
@given(tiny())
def test_the_proof_does_not_lean_on_the_warm_start(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pflp.search.exact.ExactRun._anneal", lambda self, ties_only: None)
        proven = pflp.solve(instance, pflp.Exact(objective="hidden"))
    assert (proven.f, proven.hidden, proven.optimal) == (0, least_hidden(instance), True)


@pytest.mark.slow
@pytest.mark.parametrize("instance", [CROWD, WEIGHTED], ids=["plain", "priorities"])
@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_every_method_ends_without_overlaps_and_counts_truly(instance, method):
    result, steps = pflp.solve(instance, method), list(pflp.steps(instance, method))
    assert Problem(instance).f(shown(result.positions)) == result.f == 0
    assert 0 < result.hidden == hidden_in(instance, result.positions) == steps[-1].best_hidden
    assert pflp.evaluate(instance, result.positions).hidden == result.hidden
    assert [step.hidden for step in steps] == [hidden_in(instance, step.positions) for step in steps]
    assert result.history["best_hidden"].is_monotonic_decreasing
    if method.kind != "exact":  # whose history begins after its warm start
        assert result.hidden < result.history["hidden"].iat[0]


@pytest.mark.slow
@given(instances(14), st.sampled_from([*OPTIMISERS, descend]))
@settings(max_examples=30)
def test_the_moves_of_a_step_lead_from_the_solution_before_it(instance, optimiser):
    positions = None
    for step in pflp.steps(instance, pflp.Popmusic(r=4, objective="hidden", optimiser=optimiser)):
        assert Problem(instance).f(shown(step.positions)) == 0
        if positions is not None:
            for move in step.moves:
                assert positions[move.point] == move.source
                positions[move.point] = move.target
        positions = step.positions.copy()


@pytest.mark.parametrize("method", [pflp.Auto(objective="hidden"), pflp.Popmusic(objective="hidden")], ids=repr)
@pytest.mark.parametrize("kept", range(3))
def test_the_label_of_highest_priority_is_kept(method, kept):
    every_other = [[other for other in range(3) if other != label] for label in range(3)]
    heap = pflp.Instance(3, 1, [0, 2, 4, 6], np.ravel(every_other))
    result = pflp.solve(heap.with_priority([3 if point == kept else 2 for point in range(3)]), method)
    assert (list(shown(result.positions)), result.hidden) == ([kept], 4)


@pytest.mark.parametrize("method", [pflp.Auto(objective="hidden"), pflp.Popmusic(objective="hidden")], ids=repr)
def test_a_label_of_no_priority_is_shown_where_there_is_room(method):
    pair = pflp.Instance.from_points([(0, 0), (1, 0)], [(10, 4)] * 2).with_priority([0, 5])
    assert len(shown(pflp.solve(pair, method).positions)) == 2


@pytest.mark.parametrize("method", [pflp.Auto(), pflp.Popmusic(r=8), pflp.Popmusic(r=8, objective="c")], ids=repr)
def test_priorities_change_no_other_objective(method):
    assert pflp.solve(WEIGHTED, method).positions.tolist() == pflp.solve(CROWD, method).positions.tolist()


@pytest.mark.parametrize("seed", range(3))
def test_tabu_search_does_not_circle_once_an_overlap_has_lowered_its_c(seed):
    instance = pflp.generate(80, seed)
    tabu, descent = (
        pflp.solve(instance, pflp.Whole(optimiser=each, objective="hidden")) for each in ("tabu", "descent")
    )
    assert tabu.hidden < descent.hidden / 2


def test_a_start_with_hidden_labels_gets_them_back_under_another_objective():
    result = pflp.solve(CROWD, pflp.Auto(effort="fast"), start=np.full(CROWD.n, pflp.HIDDEN))
    assert result.hidden == 0 and len(shown(result.positions)) == CROWD.n


@pytest.mark.parametrize(("name", "city"), [("switzerland", "Zürich"), ("germany", "Berlin")])
def test_an_examples_largest_city_is_kept(name, city):
    instance = pflp.example(name)
    assert instance.names[instance.priority.argmax()] == city
    assert instance.names.index(city) in shown(pflp.solve(instance, pflp.Auto(objective="hidden")).positions)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, -2, 3], "-2"),
        ([1, float("nan"), 3], "nan"),
        ([1, float("inf"), 3], "inf"),
        ([1, "many", 3], "number"),
        ([1, 2], "3"),
        (5, "3"),
    ],
)
def test_a_bad_priority_says_what_was_wrong(values, cause):
    with pytest.raises(pflp.InputError, match=f"priorit.*{cause}|{cause}.*priorit"):
        pflp.generate(3).with_priority(values)


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_threads():
    instance = pflp.generate(6000, 2, density=1.5)
    one, two = (pflp.solve(instance, pflp.Auto(objective="hidden", effort="fast", threads=each)) for each in (1, 2))
    assert one.positions.tolist() == two.positions.tolist()


def test_quality_on_lorenas_files(data):
    names = [f"d1000_{number:02}" for number in range(1, 11)]
    most = reference_figures("most_labels.csv", "labels")
    results = [pflp.solve(pflp.read(data / f"lorena/{name}.dat"), pflp.Auto(objective="hidden")) for name in names]
    gaps = [most[name] - len(shown(result.positions)) for name, result in zip(names, results, strict=True)]
    assert min(gaps) == 0 and mean(gaps) <= 0.1
