"""A kernel that runs as Python, while another thread compiles it, gives what the compiled one gives."""

import numpy as np
import pytest

import pflp
from pflp.files import benchmark
from pflp.model import interpreting, jit
from pflp.replay import inspection
from pflp.replay.timeline import Timeline
from pflp.search.trace import move_table
from tests.support.own_functions import descend

METHODS = [
    pflp.Popmusic(r=6),
    pflp.Popmusic(r=8, border="fixed", preferences=True, objective="c", order="random", seed=2**31 + 5),
    pflp.Popmusic(r=6, optimiser="annealing", border="fixed", iterations_per_point=2, seed=3),
    pflp.Popmusic(r=6, optimiser=descend),
    pflp.Tabu(iterations_per_point=5, preferences=True),
    pflp.Auto(effort="fast"),
    pflp.Auto(effort="fast", preferences=True, objective="c", seed=7),
]


@pytest.fixture
def in_python(monkeypatch):
    """Calls a function as if no kernel were compiled. It fails if one gives up, unless that is expected."""

    def call(function, *arguments, gives_up=False):
        outcomes = []
        interpret = interpreting.interpret

        def noting(*arguments):
            outcomes.append("gave up")
            result = interpret(*arguments)
            outcomes[-1] = "done"
            return result

        with monkeypatch.context() as patch, jit.without_waiting():
            patch.setattr(jit._Compiled, "is_ready_for", lambda *_: False)
            patch.setattr(interpreting, "interpret", noting)
            result = function(*arguments)
        assert outcomes
        assert ("gave up" in outcomes) == gives_up
        return result

    return call


def first_steps(instance, method):
    """All that the page could show of them, and all that the run holds after them."""
    timeline = Timeline(instance, method)
    seen = []
    for index in range(1, 4):
        timeline.extend(index)
        replayed = timeline.replayed(min(index, timeline.known))
        step = replayed.step
        seen += [step.parts, step.changes, step.local_before, step.local_after, move_table(step).tolist()]
        seen += [array.tolist() for array in replayed.after.arrays]
        seen += [array.tolist() for array in inspection.waiting(replayed, step.parts[0], 3)]
        if inspection.optimiser(replayed) == "tabu":
            seen += [array.tolist() for array in inspection.candidate_list(replayed, 2)]
    return seen


@pytest.mark.slow
@pytest.mark.parametrize("p", [2, 4, 8])
@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_steps_are_the_same_move_for_move(in_python, monkeypatch, method, p):
    monkeypatch.setattr("pflp.search.own._MOST_RECORDED", 100)
    instance = pflp.Instance.from_points(np.random.default_rng(p).uniform(0, 40, (14, 2)), (30, 9), p)
    assert in_python(first_steps, instance, method) == first_steps(instance, method)


def test_instances_are_the_same(in_python):
    expected = pflp.example("swiss-towns")
    built = in_python(pflp.example, "swiss-towns")
    parsed = in_python(benchmark.parse, benchmark.encode(expected), "towns.dat")
    for instance in (built, parsed):
        assert np.array_equal(instance.indptr, expected.indptr)
        assert np.array_equal(instance.indices, expected.indices)


def test_a_one_sided_conflict_is_still_found(in_python):
    def refusal():
        with pytest.raises(pflp.InputError) as caught:
            pflp.Instance(2, 2, np.array([0, 1, 1, 1, 1]), np.array([2]))
        return str(caught.value)

    assert in_python(refusal) == refusal()


@pytest.mark.parametrize("reads", [0, 300, 5000])
def test_a_call_that_is_too_long_starts_again_compiled(in_python, monkeypatch, reads):
    instance, method = pflp.example("swiss-towns"), pflp.Popmusic()
    monkeypatch.setattr(interpreting, "MOST_READS", reads)
    assert in_python(first_steps, instance, method, gives_up=True) == first_steps(instance, method)


def test_a_flag_that_is_set_during_a_call_stays_set():
    stop = np.zeros(1, np.bool_)
    total = np.zeros(1, np.int8)

    def work(total, same, flag, another_thread):
        total[0] += 1
        same[0] += 1
        another_thread()

    interpreting.interpret(work, (total, total, stop, lambda: stop.fill(True)))
    assert stop[0]
    assert total[0] == 2
