"""Text, buttons and tables, written as HTML on the server. Text is escaped here, unless it is Html already."""

import html
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import param

from pflp.dashboard.widgets.component import Component


class Html(str):
    """Text that is safe to show as markup."""


def joined(children: Iterable[Any]) -> Html:
    return Html("".join(child if isinstance(child, Html) else html.escape(str(child)) for child in children))


def tag(name: str, /, *children: Any, **attributes: Any) -> Html:
    """An element. `css` is its class, an underscore stands for a hyphen, and None or False leaves an attribute out."""
    opening = name
    for keyword, value in attributes.items():
        if value is not None and value is not False:
            attribute = "class" if keyword == "css" else keyword.replace("_", "-")
            text = "" if value is True else html.escape(str(value))
            opening += f' {attribute}="{text}"'
    if name == "img":
        return Html(f"<{opening}>")
    return Html(f"<{opening}>{joined(children)}</{name}>")


def button(text: str, name: str, value: Any = "", enabled: bool = True, **attributes: Any) -> Html:
    """A disabled one keeps its focus, which the attribute `disabled` would take away."""
    return tag("button", text, name=name, value=value, aria_disabled=None if enabled else "true", **attributes)


def table(label: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> Html:
    """A table that scrolls under its headings. The first cell of each row names it."""
    head = tag("thead", tag("tr", *(tag("th", heading, scope="col") for heading in headings)))
    body = tag("tbody", *(_table_row(*cells) for cells in rows))
    return tag("div", tag("table", head, body, aria_label=label), css="scroll", tabindex=0)


def _table_row(name: Any, *cells: Any) -> Html:
    return tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in cells))


def notice(status: str, error: str) -> Html:
    return joined([tag("p", status, role="status", css="muted"), tag("p", error, role="alert", css="fault")])


class Markup(Component):
    """Calls `on_action(name, value)` when a button is clicked. Trust neither string."""

    markup = param.String("")
    report_shown = param.Boolean(False, doc='Whether coming into view is reported, as the action "shown".')

    _script = Path(__file__).with_name("markup.js")

    def __init__(self, on_action: Callable[[str, str], object] | None = None, **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._on_action = on_action

    def show(self, *children: Any) -> None:
        self.markup = str(joined(children))

    def receive(self, message: Any) -> None:
        if self._on_action and isinstance(message, dict):
            self._on_action(str(message.get("name")), str(message.get("value"))[:10_000])
