"""The paper's methods, move for move against a plain version that counts everything from scratch."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from tests.support.reference import Problem, instances

constants = st.just({}) | st.fixed_dictionaries(
    {
        "min_tenure": st.integers(0, 5),
        "tenure_factor": st.sampled_from([0, 0.3, 1.5]),
        "min_candidates": st.integers(1, 3),
        "candidate_factor": st.sampled_from([0, 0.1, 0.73]),
        "growing_factor": st.sampled_from([1, 2, 15]),
        "reduction_factor": st.sampled_from([1, 1.3, 3]),
        "m": st.integers(1, 9),
    }
)


@given(instances(), st.booleans(), constants)
def test_tabu_search(instance, preferences, constants):
    method = pflp.Tabu(iterations_per_point=8, preferences=preferences, **constants)
    points = range(instance.n)
    best, moves = Problem(instance, preferences).tabu(dict.fromkeys(points, 0), points, 8 * instance.n, method)
    assert [move[:9] for step in pflp.steps(instance, method) for move in step.moves] == moves
    assert pflp.solve(instance, method).positions.tolist() == list(best.values())


@given(instances(14), st.integers(1, 7), st.booleans(), st.booleans(), st.sampled_from(["index", "reverse"]), constants)
def test_popmusic(instance, r, preferences, fixed, order, constants):
    border = "fixed" if fixed else "ignored"
    method = pflp.Popmusic(
        r=r, iterations_per_point=3, preferences=preferences, border=border, order=order, **constants
    )
    best, expected = Problem(instance, preferences).popmusic(method)
    steps = list(pflp.steps(instance, method))
    assert [(s.parts, [m[:9] for m in s.moves], s.outcome.name, s.f, s.c, s.best_f) for s in steps] == expected
    assert all(step.seed == step.parts[0] for step in steps)
    assert pflp.solve(instance, method).positions.tolist() == list(best.values())


def test_a_random_order_gives_each_seed_one_turn_a_lap():
    instance = pflp.generate(50, density=9)
    laps = [[s.seed for s in pflp.steps(instance, pflp.Popmusic(r=3, order="random", seed=k))][:50] for k in (0, 0, 1)]
    assert sorted(laps[0]) == list(range(50)) and laps[0] == laps[1] != laps[2]


@pytest.mark.parametrize(
    ("method", "mean_f"),
    [
        (pflp.Popmusic(r=10), 133.52),
        (pflp.Popmusic(), 87.32),
        (pflp.Tabu(), 99.08),
        (pflp.Popmusic(r=10, preferences=True), 164.80),
    ],
)
def test_results_on_lorenas_files_never_change(data, method, mean_f):
    """The figures come from an implementation other than this one. Saved runs and links rely on their staying so."""
    results = [pflp.solve(pflp.read(file), method).f for file in sorted((data / "lorena").glob("d1000_*"))]
    assert np.mean(results) == pytest.approx(mean_f)
