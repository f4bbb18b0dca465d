import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pflp.lab.statistics import paired, pareto, samples, summary

# The extra hours of sleep in Student's paper of 1908.
FIRST = pd.Series([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0])
SECOND = pd.Series([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4])


def runs(*rows):
    return pd.DataFrame(rows, columns=["fingerprint", "seed", "r", "f"])


def test_students_own_example():
    difference = paired(FIRST, SECOND)
    assert (difference.mean, difference.low, difference.high) == pytest.approx((1.58, 0.7001, 2.4599), abs=1e-4)
    assert difference.sentence("A", "B", "f") == (
        "“B” is worse than “A”: it changes f by +1.58 (95 % interval +0.7 to +2.46, paired over 10 instances)."
    )
    assert summary(SECOND.to_frame()).iloc[0].tolist() == pytest.approx([2.33, 0.8977, 3.7623, 10], abs=1e-4)


@pytest.mark.parametrize(
    ("differences", "verdict"),
    [
        ([], "No runs"),
        ([-40], "Too few runs"),
        ([2, 2, 2], "Too few runs"),
        ([-2] * 6, "“B” is better"),
        ([0, 0, 0], "No difference"),
        ([3, -2, 1, -1], "The difference is within noise"),
    ],
)
def test_verdicts(differences, verdict):
    b = pd.Series(differences, dtype=float)
    assert paired(b * 0, b).sentence("A", "B", "f").startswith(verdict)


def test_noise_is_called_a_difference_one_time_in_twenty():
    noise = np.random.default_rng(0).normal(size=(600, 2, 8))
    assert 15 <= sum(not paired(pd.Series(a), pd.Series(b)).is_noise for a, b in noise) <= 45


def test_seeds_are_averaged_and_unfinished_instances_wait():
    table = samples(
        runs(("a", 0, 1, 10), ("a", 1, 1, 20), ("a", 0, 2, 5), ("b", 0, 1, 99), ("b", 0, 2, None)), "r", "f"
    )
    assert table.to_dict("index") == {"a": {1: 15, 2: 5}}


def test_the_seeds_of_a_single_instance_are_the_samples():
    table = samples(runs(("a", 0, 1, 10), ("a", 1, 1, 20), ("a", None, 2, 5)), "r", "f")
    assert table.to_numpy().tolist() == [[10, 5], [20, 5]]


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1))
def test_the_front_is_what_nothing_dominates(points):
    front = {a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)}
    assert [points[i] for i in pareto(*np.array(points).T)] == sorted(front)
