"""The methods as an editor, `help` and a type checker see them."""

import inspect

import numpy as np
import pytest

import pflp
from pflp.search.methods import METHODS
from pflp.search.optimisers import OPTIMISERS, optimiser_of


@pytest.mark.parametrize("cls", METHODS.values())
def test_the_signature_and_help_list_every_parameter(cls):
    keywords = inspect.signature(cls).parameters
    assert set(keywords) == set(cls.param) - {"name"}
    for name, keyword in keywords.items():
        assert keyword.kind == keyword.KEYWORD_ONLY
        assert keyword.default == getattr(cls(), name)
        assert f"\n{name} : " in cls.__doc__
        assert cls.param[name].doc in " ".join(cls.__doc__.split())


def test_a_misspelt_parameter_cannot_be_set():
    method = pflp.Popmusic()
    with pytest.raises(pflp.InputError, match=r"Popmusic has no parameter 'radius'; it has .* r, "):
        method.radius = 5
    assert not hasattr(method, "radius")


def test_numpy_numbers_are_held_as_pythons():
    method = pflp.Popmusic(r=np.uint8(9), tenure_factor=np.float32(0.5), time_limit=np.int64(3), preferences=np.True_)
    assert repr(method) == "Popmusic(preferences=True, time_limit=3, tenure_factor=0.5, r=9)"


def test_every_method_has_its_entry_in_the_table_of_optimisers():
    assert pflp.Popmusic.param.optimiser.objects == list(OPTIMISERS)
    assert [optimiser_of(pflp.Popmusic(optimiser=name)) for name in OPTIMISERS] == list(OPTIMISERS.values())
    assert [optimiser_of(cls()).name for cls in (pflp.Tabu, pflp.Auto, pflp.Exact)] == ["tabu", "annealing", "exact"]
