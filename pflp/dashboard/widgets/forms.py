"""Controls made from Param definitions, so that bounds and help are written once."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import param

from pflp.dashboard.widgets.component import Component
from pflp.model.errors import InputError
from pflp.model.parameters import FOLDED, checked
from pflp.replay.settings import page_method
from pflp.search.methods import Method, TabuConstants

_LONGEST_SLIDER = 2000  # a wider range gets a number box alone


class Form(Component):
    """Labelled native controls, usable by keyboard, for Selector, Boolean and Number parameters.

    `show(parameters, values)` sets what it displays. A visitor's change is checked against the soft bounds, and then
    goes to `on_change(name, value)`; a wrong one goes to `on_error(message)`, and the control snaps back.
    """

    fields = param.List()
    values = param.Dict({})
    live = param.Boolean(False, doc="Whether a slider reports while it is dragged, or only when it is let go.")
    more = param.String("More", doc="The caption of the folded fields.")

    _script = Path(__file__).with_name("form.js")

    def __init__(
        self, on_change: Callable[[str, Any], object], on_error: Callable[[str], object], **params: Any
    ) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._on_change, self._on_error, self._answered = on_change, on_error, 0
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

    def show(self, parameters: list[param.Parameter], values: dict[str, Any]) -> None:
        self._shown, self._values = {parameter.name: parameter for parameter in parameters}, values
        shown = {
            name: list(parameter.objects).index(values[name]) if isinstance(parameter, param.Selector) else values[name]
            for name, parameter in self._shown.items()
        }
        self.param.update(values=shown | {"_answered": self._answered}, fields=list(map(_field, parameters)))

    def _handle_msg(self, message: Any) -> None:
        if not isinstance(message, dict) or not isinstance(message.get("number"), int):
            return
        self._answered, value = message["number"], message.get("value")
        try:
            if (parameter := self._shown.get(str(message.get("name")))) is not None:
                if isinstance(parameter, param.Selector):
                    value = dict(enumerate(parameter.objects)).get(value) if isinstance(value, int) else None
                value = checked(parameter, value, on_page=True)
                self._values = self._values | {parameter.name: value}
                self._on_change(parameter.name, value)
        except InputError as error:
            self._on_error(str(error))
        self.show(list(self._shown.values()), self._values)


def _field(parameter: param.Parameter) -> dict[str, Any]:
    field = {"name": parameter.name, "label": parameter.label, "doc": parameter.doc or ""}
    field["folded"] = (parameter.precedence or 0) >= FOLDED
    if isinstance(parameter, param.Selector):
        options = list(map(str, parameter.get_range()))
        return field | {"type": "choice", "options": options, "wide": max(map(len, options), default=0) > 14}
    if isinstance(parameter, param.Boolean):
        return field | {"type": "switch"}
    low, high = parameter.get_soft_bounds()
    kind = "slider" if high - low <= _LONGEST_SLIDER else "number"
    return field | {"type": kind, "min": low, "max": high, "step": parameter.step or 1}


class _Kind(param.Parameterized):
    kind = param.Selector(
        objects={"POPMUSIC": "popmusic", "Tabu alone": "tabu", "Auto": "auto"},
        label="Method",
        doc="The paper's POPMUSIC, the tabu search that it compares with, or our best default.",
    )


class MethodForm(pn.viewable.Viewer):
    """The choice of method and a control for each of its parameters. Every change calls `on_change(new method)`."""

    def __init__(
        self,
        method: Method,
        on_change: Callable[[Method], object],
        on_error: Callable[[str], object],
        live: bool = False,
    ) -> None:
        super().__init__()
        self._on_change = on_change
        self._form = Form(self._changed, on_error, live=live, more="More parameters")
        self.show(method)

    def show(self, method: Method) -> None:
        """Display `method`, without calling `on_change`."""
        self.method = method
        unused = set(TabuConstants.param) - set(Method.param) if getattr(method, "optimiser", "tabu") != "tabu" else ()
        parameters = [type(method).param[name] for name in method.settings() if name not in unused]
        parameters = sorted((each for each in parameters if each.precedence >= 0), key=lambda each: each.precedence)
        self._form.show([_Kind.param.kind, *parameters], method.settings() | {"kind": method.kind})

    def _changed(self, name: str, value: Any) -> None:
        if name == "kind":
            self.show(page_method(value, {"preferences": self.method.preferences}))
        else:
            self.show(self.method.replace(**{name: value}))
        self._on_change(self.method)

    def __panel__(self) -> Form:
        return self._form
