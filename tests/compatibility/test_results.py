"""Released methods keep their results, move for move: links and saved runs replay them."""

import hashlib
import json

import pytest

import pflp
from tests.support.released import digits, records


def instance_from(arguments):
    return pflp.example(**arguments) if "name" in arguments else pflp.generate(**arguments)


def digest_of_every_move(instance, method):
    digest = hashlib.sha256()
    for step in pflp.steps(instance, method):
        facts = [step.number, step.seed, step.parts, int(step.outcome), step.f, step.c, step.best_f]
        facts += [step.changes, step.local_before, step.local_after]
        digest.update(json.dumps([facts, step.moves]).encode())
    return digest.hexdigest()[:16]


def title(record):
    words = [*record["instance"].values(), record.get("method", "Exact"), *record["settings"].values()]
    return "-".join(map(str, words))


@pytest.mark.parametrize("record", records("methods.json"), ids=title)
def test_a_method_makes_the_released_moves(record):
    instance = instance_from(record["instance"])
    method = getattr(pflp, record["method"])(**record["settings"])
    result = pflp.solve(instance, method)
    assert digits(result.positions) == record["positions"]
    assert (result.f, result.c) == (record["f"], record["c"])
    assert len(result.history) - 1 == record["steps"]
    assert result.history["work"].iat[-1] == record["work"]
    assert digest_of_every_move(instance, method) == record["moves"]


@pytest.mark.parametrize("record", records("optima.json"), ids=title)
def test_exact_proves_the_released_optimum(record):
    """Which of several optima it returns is up to the installed OR-Tools."""
    result = pflp.solve(instance_from(record["instance"]), pflp.Exact(**record["settings"]))
    assert result.optimal
    assert result.bound == record["bound"]
