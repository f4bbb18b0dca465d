"""Controls made from Param definitions, so that bounds and help are written once."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import panel as pn
import param

from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.model.errors import InputError
from pflp.model.parameters import FOLDED, checked, is_on_page
from pflp.replay.settings import page_method
from pflp.search.methods import Method, TabuConstants
from pflp.search.optimisers import optimiser_of

_LONGEST_SLIDER = 2000  # a wider range gets a number box alone
_LONGEST_BESIDE = 14  # letters: a control whose option or label is longer goes under its label


class Form(Component):
    """Labelled native controls, usable by keyboard, for Selector, Boolean, Number and String parameters.

    `show(parameters, values)` sets what it displays. A visitor's change is checked against the soft bounds, and then
    goes to `on_change(name, value)`; a wrong one goes to `on_error(message)`, and the control snaps back.
    """

    fields = param.List(doc="A description of each control, for form_fields.js.")
    values = param.Dict({}, doc="Each control's value, and under `_answered` the number of the last change seen.")
    live = param.Boolean(False, doc="Whether a slider reports while it is dragged, or only when it is let go.")
    inline = param.Boolean(False, doc="Whether the fields stand in a row.")
    more = param.String("More", doc="The caption of the folded fields.")

    _script = Path(__file__).with_name("form.js")

    def __init__(
        self, on_change: Callable[[str, Any], object], on_error: Callable[[str], object], **params: Any
    ) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._on_change = on_change
        self._on_error = on_error
        self._answered = 0
        self._shown: dict[str, param.Parameter] = {}
        self._values: dict[str, Any] = {}

    @classmethod
    def of(cls, target: param.Parameterized, on_error: Callable[[str], object], *names: str, **params: Any) -> "Form":
        """A form that sets and follows these parameters of `target`."""
        form = cls(lambda name, value: setattr(target, name, value), on_error, **params)

        def follow(*_: Any) -> None:
            form.show([target.param[name] for name in names], target.param.values())

        target.param.watch(follow, list(names))
        follow()
        return form

    def show(self, parameters: list[param.Parameter], values: Mapping[str, Any]) -> None:
        self._shown = {parameter.name: parameter for parameter in parameters}
        self._values = dict(values)
        control_values = {each.name: _control_value(each, values[each.name]) for each in parameters}
        self.param.update(
            values=control_values | {"_answered": self._answered},
            fields=[_description(parameter) for parameter in parameters],
        )

    def _handle_msg(self, message: Any) -> None:
        if not isinstance(message, dict) or not isinstance(message.get("number"), int):
            return
        self._answered = message["number"]
        try:
            self._change(str(message.get("name")), message.get("value"))
        except InputError as error:
            self._on_error(str(error))
        finally:  # the browser waits for this answer
            self.show(list(self._shown.values()), self._values)

    def _change(self, name: str, value: Any) -> None:
        parameter = self._shown.get(name)
        if parameter is None:  # its control has gone meanwhile
            return
        if isinstance(parameter, param.Selector):
            value = _options(parameter).get(str(value), value)
        self._values[name] = checked(parameter, value, on_page=True)
        self._on_change(name, self._values[name])


def choice(name: str, label: str, options: Mapping[Any, str] | Iterable[str], doc: str = "") -> param.Selector:
    """A Selector for a form, where the options are known only as it is shown. A mapping gives each value's text."""
    texts = options if isinstance(options, Mapping) else {option: option for option in options}
    objects: dict[str, Any] = {}
    for place, (value, text) in enumerate(texts.items(), start=1):
        objects[f"{text} ({place})" if text in objects else text] = value
    return _named(name, param.Selector(objects=objects, label=label, doc=doc, precedence=0))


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
    return common | {"type": control, "min": low, "max": high, "step": parameter.step or 1}


_KIND = choice(
    "kind",
    "Method",
    {"popmusic": "POPMUSIC", "tabu": "Tabu alone", "auto": "Auto"},
    doc="The paper's POPMUSIC, the tabu search that it compares with, or our best default.",
)


def page_parameters(method: Method, optimisers: OfferedOptimisers) -> list[param.Parameter]:
    """The method's parameters that a page offers, in the order of their controls."""
    parameters = {name: type(method).param[name] for name in method.settings()}
    if "optimiser" in parameters:
        parameters["optimiser"] = optimisers.parameter()
    return sorted(filter(is_on_page, parameters.values()), key=lambda parameter: parameter.precedence)


class MethodForm(pn.viewable.Viewer):
    """The choice of method and a control for each of its parameters. Every change calls `on_change(new method)`.

    Once it has shown a method with a user's function as its optimiser, it goes on offering that function.
    """

    def __init__(
        self,
        method: Method,
        on_change: Callable[[Method], object],
        on_error: Callable[[str], object],
        live: bool = False,
    ) -> None:
        super().__init__()
        self.optimisers = OfferedOptimisers()
        self._on_change = on_change
        self._form = Form(self._changed, on_error, live=live, more="More parameters")
        self.show(method)

    def show(self, method: Method) -> None:
        """Display `method`, without calling `on_change`."""
        self.method = method
        self.optimisers.add(method)
        parameters = page_parameters(method, self.optimisers)
        if not optimiser_of(method).uses_tabu_constants:
            tabu_constants = set(TabuConstants.param) - set(Method.param)
            parameters = [parameter for parameter in parameters if parameter.name not in tabu_constants]
        self._form.show([_KIND, *parameters], method.described() | {"kind": method.kind})

    def _changed(self, name: str, value: Any) -> None:
        if name == "kind":
            self.show(page_method(value, {"preferences": self.method.preferences}))
        elif name == "optimiser":
            self.show(self.method.replace(optimiser=self.optimisers.value(value)))
        else:
            self.show(self.method.replace(**{name: value}))
        self._on_change(self.method)

    def __panel__(self) -> Form:
        return self._form
