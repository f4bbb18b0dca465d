"""Controls made from Param definitions, so that bounds and help are written once."""

import copy
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import panel as pn
import param

from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.model.errors import InputError
from pflp.model.parameters import FOLDED, allowed, checked, is_a_limit, is_on_page
from pflp.replay.settings import STEPPED_METHODS, page_method
from pflp.search.methods import Method

_LONGEST_SLIDER = 2000  # a wider range gets a number box alone
_LONGEST_BESIDE = 14  # letters: a control whose option or label is longer goes under its label


class Form(Component):
    """Labelled native controls, usable by keyboard, for Selector, Boolean, Number and String parameters.

    `show(parameters, values)` sets what it displays. A visitor's change is checked against the soft bounds, and then
    goes to `on_change(name, value)`, which may refuse it too by raising InputError. The reason stands under the field.
    A refused text or number stays in its box until it is corrected, or until `show` gives that field another value.

    During `on_change`, `continues` says whether the change belongs to the same drag or held key as the one before it,
    and so to the same step of Undo.
    """

    fields = param.List(doc="A description of each control, for form_fields.js.")
    values = param.Dict({}, doc="Each control's value, and under `_answered` the number of the last change seen.")
    refused = param.Dict({}, doc="For each field with a refused value, the `reason` and any value that was `typed`.")
    live = param.Boolean(False, doc="Whether a slider reports while it is dragged, or only when it is let go.")
    inline = param.Boolean(False, doc="Whether the fields stand in a row.")
    more = param.String("More", doc="The caption of the folded fields.")

    _script = Path(__file__).with_name("form.js")

    def __init__(self, on_change: Callable[[str, Any], object], **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self.continues = False
        self._on_change = on_change
        self._answered = 0
        self._last_gesture: tuple[str, int] | None = None
        self._shown: dict[str, param.Parameter] = {}
        self._values: dict[str, Any] = {}

    @property
    def refusal(self) -> str:
        """Why a value that is still in its box was refused, or "" if the form shows what is in force."""
        return next((each["reason"] for each in self.refused.values() if "typed" in each), "")

    def show(self, parameters: list[param.Parameter], values: Mapping[str, Any]) -> None:
        self._shown = {parameter.name: parameter for parameter in parameters}
        unchanged = [name for name in self._shown if values[name] == self._values.get(name)]
        self._values = dict(values)
        control_values = {each.name: _control_value(each, values[each.name]) for each in parameters}
        self.param.update(
            values=control_values | {"_answered": self._answered},
            refused={name: each for name, each in self.refused.items() if name in unchanged},
            fields=[_description(parameter) for parameter in parameters],
        )

    def label_of(self, name: str) -> str:
        return str(self._shown[name].label)

    def receive(self, message: Any) -> None:
        if not isinstance(message, dict) or not isinstance(message.get("number"), int):
            return
        self._answered = message["number"]
        try:
            if parameter := self._shown.get(str(message.get("name"))):  # or else its control has gone meanwhile
                self._change(parameter, message.get("value"), message.get("gesture"))
        finally:  # the browser waits for this answer
            self.show(list(self._shown.values()), self._values)

    def _change(self, parameter: param.Parameter, entered: Any, gesture: int | None) -> None:
        name = parameter.name
        in_force = self._values[name]
        was_refused = "typed" in self.refused.get(name, {})
        self.refused = {other: each for other, each in self.refused.items() if other != name and "typed" in each}
        self.continues = gesture is not None and (name, gesture) == self._last_gesture
        if entered == in_force and (was_refused or self.continues):
            return
        try:
            self._values[name] = _accepted(parameter, entered)
            self._on_change(name, self._values[name])
            self._last_gesture = None if gesture is None else (name, gesture)
        except InputError as error:
            self._values[name] = in_force
            is_typed = isinstance(parameter, param.Number | param.String)
            self.refused = self.refused | {name: {"reason": str(error)} | ({"typed": entered} if is_typed else {})}
        finally:
            self.continues = False


def _accepted(parameter: param.Parameter, entered: Any) -> Any:
    """The value that a control's entry stands for. A refusal uses the words that the form shows."""
    if isinstance(parameter, param.Selector):
        options = _options(parameter)
        if str(entered) not in options:
            raise InputError(f"{parameter.label} must be one of {', '.join(options)}.")
        return options[str(entered)]
    try:
        return checked(parameter, entered, on_page=True)
    except InputError:
        raise InputError(f"{parameter.label} must be {allowed(parameter, on_page=True)}.") from None


def choice(name: str, label: str, options: Mapping[Any, str] | Iterable[str], doc: str = "") -> param.Selector:
    """A Selector for a form, where the options are known only as it is shown. A mapping gives each value's text."""
    texts = options if isinstance(options, Mapping) else {option: option for option in options}
    objects: dict[str, Any] = {}
    for place, (value, text) in enumerate(texts.items(), start=1):
        objects[f"{text} ({place})" if text in objects else text] = value
    return _named(name, param.Selector(objects=objects, label=label, doc=doc, precedence=0))


def switch(name: str, label: str, doc: str = "") -> param.Boolean:
    """A Boolean for a form, where it belongs to no class."""
    return _named(name, param.Boolean(label=label, doc=doc, precedence=0))


def text_box(name: str, label: str, doc: str = "") -> param.String:
    """A String for a form, where it belongs to no class."""
    return _named(name, param.String(label=label, doc=doc, precedence=0))


def _named(name: str, parameter: param.Parameter) -> param.Parameter:
    parameter.name = name
    return parameter


def _options(parameter: param.Selector) -> dict[str, Any]:
    """The values by their texts. The browser knows an option by its text, which stays true as others come and go."""
    return {str(text): value for text, value in parameter.get_range().items()}


def _control_value(parameter: param.Parameter, value: Any) -> Any:
    if not isinstance(parameter, param.Selector):
        return value
    text_index = list(parameter.objects).index(value)
    return list(_options(parameter))[text_index]


def _description(parameter: param.Parameter) -> dict[str, Any]:
    common = {
        "name": parameter.name,
        "label": parameter.label,
        "doc": parameter.doc or "",
        "folded": (parameter.precedence or 0) >= FOLDED,
    }
    if isinstance(parameter, param.Selector):
        options = list(_options(parameter))
        is_wide = any(len(option) > _LONGEST_BESIDE for option in options)
        return common | {"type": "choice", "options": options, "wide": is_wide}
    if isinstance(parameter, param.Boolean):
        return common | {"type": "switch"}
    if isinstance(parameter, param.String):
        return common | {"type": "text", "wide": len(parameter.label) > _LONGEST_BESIDE}
    low, high = parameter.get_soft_bounds()
    control = "slider" if high - low <= _LONGEST_SLIDER else "number"
    if is_a_limit(parameter):
        control = "limit"
    return common | {"type": control, "min": low, "max": high, "step": parameter.step or 1}


_TITLES = {"popmusic": "POPMUSIC", "tabu": "Tabu alone", "whole": "Whole map", "auto": "Auto"}
_KIND = choice(
    "kind",
    "Method",
    {kind: title for kind, title in _TITLES.items() if kind in STEPPED_METHODS},
    doc="The paper's POPMUSIC, its baseline of tabu search, any optimiser on the whole map, or our best default.",
)


def with_question_of(method: Method, other: Method) -> Method:
    """`other` with the preferences and the work limit of `method`, and hiding labels if that does and it can."""
    kept = {name: method.settings()[name] for name in ("preferences", "work_limit")}
    if method.hides and "objective" in other.param:
        kept["objective"] = "hidden"
    return other.replace(**kept)


def page_parameters(method: Method, optimisers: OfferedOptimisers) -> list[param.Parameter]:
    """The method's parameters that a page offers and that have an effect, in the order of their controls."""
    parameters = {name: type(method).param[name] for name in method.settings() if name not in method.unused()}
    if "optimiser" in parameters:
        parameters["optimiser"] = optimisers.parameter()
    return sorted(filter(is_on_page, parameters.values()), key=lambda parameter: parameter.precedence)


def _folded(parameter: param.Parameter) -> param.Parameter:
    folded = copy.copy(parameter)
    folded.precedence = FOLDED
    return folded


class MethodForm(pn.viewable.Viewer):
    """The choice of method and a control for each of its parameters. Every change calls `on_change(new method)`.

    Once it has shown a method with a user's function as its optimiser, it goes on offering that function.
    """

    def __init__(self, method: Method, on_change: Callable[[Method], object], live: bool = False) -> None:
        super().__init__()
        self.optimisers = OfferedOptimisers()
        self._on_change = on_change
        self.form = Form(self._changed, live=live, more="More parameters")
        self.show(method)

    def show(self, method: Method) -> None:
        """Display `method`, without calling `on_change`."""
        self.method = method
        self.optimisers.add(method)
        parameters = page_parameters(method, self.optimisers)
        if not self.form.live:  # a budget belongs to tuning, and would crowd Watch's first screen
            parameters = [_folded(each) if is_a_limit(each) else each for each in parameters]
        self.form.show([_KIND, *parameters], method.described() | {"kind": method.kind})

    def _changed(self, name: str, value: Any) -> None:
        if name == "kind":
            method = with_question_of(self.method, page_method(value, {}))
        elif name == "optimiser":
            method = self.method.replace(optimiser=self.optimisers.value(value))
        else:
            is_real = isinstance(self.method.param[name].default, float)  # a browser sends 3.0 as 3
            method = self.method.replace(**{name: float(value) if is_real else value})
        self.show(method)
        self._on_change(method)  # not self.method, which a watcher of the form may have set back

    def __panel__(self) -> Form:
        return self.form
