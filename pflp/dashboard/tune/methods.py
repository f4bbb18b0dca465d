"""The methods of the Tune tab's runs: their names, their titles, and their settings as JSON."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pflp.dashboard.widgets.stored import text
from pflp.lab.plan import Setting
from pflp.lab.runs import FUNCTION_PARAMETERS
from pflp.model.errors import InputError
from pflp.model.parameters import place_on_page
from pflp.replay.settings import page_method
from pflp.search.methods import METHODS, Method
from pflp.search.optimisers import OPTIMISERS, own_name

NOW = "Now"  # the sliders' run
PIN_NAMES = tuple("ABCDEFG")
NAMES = (NOW, *PIN_NAMES)
_TELLING = ("r", "effort", "optimiser", "related")  # these parameters tell methods apart at a glance
_MAIN = {"popmusic": ["r"], "whole": ["optimiser"]}  # a title has these even at their defaults
_MOST_IN_A_CAPTION = 2  # if more parameters differ, a caption leaves out those at their defaults

Functions = Iterable[Callable[..., Any]]


def as_setting(method: Method) -> Setting:
    return {"method": method.kind} | method.described()


def method_from(setting: Setting, functions: Functions) -> Method:
    """A function's name can only choose among `functions`, which the page has from Python."""
    function_of = {own_name(function): function for function in functions}
    values = dict(setting)
    kind = values.pop("method")
    for parameter in FUNCTION_PARAMETERS:
        name = values.get(parameter)
        if name is None or (parameter == "optimiser" and name in OPTIMISERS):
            continue
        if name not in function_of:
            raise InputError(f"it needs the function {text(name)[:40]}, which this page was not given")
        values[parameter] = function_of[name]
    return page_method(kind, values)


def title(setting: Setting) -> str:
    """As in "Popmusic, r = 30, border = fixed"."""
    cls = METHODS[setting["method"]]
    changed = [name for name in cls.parameter_names() if name in setting and setting[name] != cls.param[name].default]
    names = dict.fromkeys([*_MAIN.get(setting["method"], []), *changed])
    return ", ".join([cls.__name__, *(f"{name} = {setting[name]}" for name in names)])


def differences(methods: Iterable[Method]) -> dict[str, list[Any]]:
    """Each parameter in which the methods differ, with its value in each: None where it is lacking or has no effect."""
    settings = [_in_effect(method) for method in methods]
    found = {}
    for name in dict.fromkeys(name for setting in settings for name in setting):
        values = [setting.get(name) for setting in settings]
        takes_several_values = len(set(values) - {None}) > 1
        if takes_several_values or (name in _TELLING and None in values):
            found[name] = values
    return found


def captions(methods: Mapping[str, Method]) -> dict[str, str]:
    """Each run's name with what sets it apart, as in "A: r = 30". Among several kinds of method, that is its title."""
    differing = differences(methods.values())
    is_titled = not differing or len({method.kind for method in methods.values()}) > 1
    found = {}
    for index, (name, method) in enumerate(methods.items()):
        values = {each: column[index] for each, column in differing.items() if column[index] is not None}
        if len(differing) > _MOST_IN_A_CAPTION:
            values = {each: value for each, value in values.items() if each in method.changed()}
        words = ", ".join(f"{each} = {value}" for each, value in values.items()) or "defaults"
        found[name] = f"{name}: {title(as_setting(method)) if is_titled else words}"
    return found


def _in_effect(method: Method) -> Setting:
    values = {name: value for name, value in method.described().items() if name not in method.unused()}
    in_order = sorted(values, key=lambda name: place_on_page(method.param[name]))
    return {name: "none" if values[name] is None else values[name] for name in in_order}
