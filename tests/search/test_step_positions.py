"""S and O after each step, which `steps` keeps as changes."""

import pickle
import random
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.search.starting import begin
from pflp.search.trace import trail_of
from tests.search.test_search import METHODS
from tests.support.reference import Problem

CROWD = pflp.generate(70, 1, density=1.8)
START = np.random.default_rng(0).integers(0, 4, CROWD.n)


def states_of_a_plain_run(instance, method, start=None):
    """Whole copies of S and O, from a run that records nothing."""
    run = begin(instance, method, start)
    while not run.done:
        run.advance(1)
        yield run.solution.positions.tolist(), run.in_o.tolist()


def state_after(step):
    _, in_o = trail_of(step).after(step.number)
    return step.positions.tolist(), in_o.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_each_step_has_its_own_s_and_o_in_whatever_order_they_are_read(method):
    states = list(states_of_a_plain_run(CROWD, method, START))
    assert [state_after(step) for step in pflp.steps(CROWD, method, start=START)] == states
    steps = list(pflp.steps(CROWD, method, start=START))
    problem = Problem(CROWD, method.preferences)
    for step in random.Random(0).sample(steps, len(steps)):
        assert state_after(step) == states[step.number - 1]
        assert problem.f(dict(enumerate(step.positions.tolist()))) == step.f


def test_the_batches_of_a_larger_map_are_followed_too():
    instance, method = pflp.generate(1500), pflp.Auto(effort="fast")
    steps = list(pflp.steps(instance, method))
    assert [state_after(step) for step in steps] == list(states_of_a_plain_run(instance, method))
    assert steps[-1].positions.tolist() == pflp.solve(instance, method).positions.tolist()


def test_the_positions_are_the_start_with_the_changes_so_far_and_the_readers_to_spoil():
    positions = START.copy()
    for step in pflp.steps(CROWD, pflp.Popmusic(r=8), start=START):
        for point, _, target in step.changes:
            positions[point] = target
        step.positions.fill(9)
        assert step.positions.tolist() == positions.tolist()
    assert pickle.loads(pickle.dumps(step)).positions.tolist() == positions.tolist() != START.tolist()


def test_a_table_of_steps_holds_no_copy_of_s_for_each():
    instance = pflp.generate(20_000, density=0.2)
    walk = pflp.steps(instance, pflp.Popmusic(r=2, iterations_per_point=1))
    next(walk)
    tracemalloc.start()
    table = pd.DataFrame([next(walk) for _ in range(200)])
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert most < len(table) * instance.n / 4
