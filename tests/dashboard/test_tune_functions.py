"""A user's function on the Tune tab, without a browser."""

import asyncio
from functools import partial

import pytest

import pflp
from pflp.dashboard.tune.axes import PINS, suggested
from pflp.dashboard.tune.methods import NOW, as_setting, differences, method_from, title
from pflp.dashboard.widgets.forms import MethodForm
from tests.support.own_functions import descend, divide_by_zero, nearest, wander
from tests.support.tuning import idle, planned_on, said, study_of, tab_on

MAPS = [pflp.generate(40, seed, density=2) for seed in range(2)]


def solved_tab(method):
    async def use():
        tab = tab_on(MAPS[0], method)
        await idle()
        return tab

    return asyncio.run(use())


def test_the_form_offers_a_function_by_name_and_takes_no_other():
    form = MethodForm(pflp.Popmusic(optimiser=descend, related=nearest), lambda method: None)
    controls = form.__panel__()

    def choose(name, value):
        controls._handle_msg({"number": 1, "name": name, "value": value})
        return {field["name"]: field for field in controls.fields}

    assert "min_tenure" in choose("optimiser", "tabu")
    fields = choose("optimiser", "descend")
    assert fields["optimiser"]["options"] == ["tabu", "annealing", "exact", "greedy", "descent", "descend"]
    assert not {"min_tenure", "related"} & set(fields)
    choose("related", "print")
    choose("optimiser", "print")
    assert form.method.functions() == {"optimiser": descend, "related": nearest}
    reason = "Optimiser must be one of tabu, annealing, exact, greedy, descent, descend."
    assert controls.refused == {"optimiser": {"reason": reason}}
    other_visitors = MethodForm(pflp.Popmusic(), print)
    assert "descend" not in other_visitors.optimisers.parameter().objects


def test_a_function_starts_beside_the_papers_method():
    work = solved_tab(pflp.Popmusic(r=5, optimiser=descend, related=nearest)).history.now
    assert differences(work.methods.values()) == {"optimiser": ["descend", "tabu"], "related": ["nearest", None]}
    assert title(as_setting(work.methods[NOW])) == "Popmusic, r = 5, optimiser = descend, related = nearest"
    assert work.result(NOW).c == pflp.solve(MAPS[0], work.methods[NOW]).c
    assert work.result("A").c == pflp.solve(MAPS[0], pflp.Popmusic(r=5)).c


def test_a_failing_function_is_named_and_logged_and_the_other_runs_show(caplog):
    tab = solved_tab(pflp.Popmusic(optimiser=divide_by_zero))
    assert said(tab)[1].startswith("ZeroDivisionError: division by zero. It was raised in your function divide_by_zero")
    assert "return sub.n / 0" in caplog.text
    assert tab.history.now.result(NOW) is None and tab.history.now.result("A")


def test_a_sweep_varies_the_offered_functions_over_seeds():
    def stroll(sub, moves, rounds):
        wander(sub, moves * rounds)

    function = partial(stroll, moves=2, rounds=3)
    method = pflp.Popmusic(r=5, optimiser=function)
    offered = MethodForm(method, print).optimisers
    usual = suggested("optimiser", method, offered).values
    assert usual == "tabu, annealing, greedy, descent, stroll(moves=2, rounds=3)"
    study = study_of(MAPS, method, {"optimiser": "Tabu,stroll(moves=2, rounds=3)"}, seeds=2, optimisers=offered)
    names = ["optimiser = tabu", "optimiser = stroll(moves=2, rounds=3)"]
    assert study.results.outline.planned == 8 and list(study.findings.settings["name"]) == names
    assert method_from(study.settings[names[1]], [function]).optimiser is function
    with pytest.raises(pflp.InputError, match="not 'print'"):
        planned_on(MAPS, method, {"optimiser": "tabu, print"}, optimisers=offered)


def test_pins_with_functions_are_compared():
    pins = {
        "A": pflp.Popmusic(r=5),
        "B": pflp.Popmusic(r=5, optimiser=descend),
        "C": pflp.Popmusic(r=5, related=nearest),
    }
    samples = study_of(MAPS, pins["A"], {PINS: ""}, pins=pins, measure="c").findings.samples
    for name, pin in pins.items():
        assert sorted(samples[name]) == sorted(pflp.solve(each, pin).c for each in MAPS)
