"""Native buttons, lists and tables for the Tune tab. Text is escaped here, unless it is Html already."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import panel as pn
import param

from pflp.dashboard.widgets.component import Component


class Html(str):
    """Text that is safe to show as markup."""


def joined(children: Iterable[Any]) -> Html:
    return Html("".join(child if isinstance(child, Html) else html.escape(str(child)) for child in children))


def tag(name: str, /, *children: Any, **attributes: Any) -> Html:
    """An element. `css` is its class, an underscore stands for a hyphen, and None leaves an attribute out."""
    pairs = (("class" if key == "css" else key.replace("_", "-"), value) for key, value in attributes.items())
    opening = name + "".join(f' {key}="{html.escape(str(value))}"' for key, value in pairs if value is not None)
    return Html(f"<{opening}>" + ("" if name == "input" else f"{joined(children)}</{name}>"))


def button(text: str, name: str, value: Any = "", enabled: bool = True, **attributes: Any) -> Html:
    return tag("button", text, name=name, value=value, aria_disabled=None if enabled else "true", **attributes)


def select(label: str, name: str, options: Mapping[Any, str] | Iterable[str], chosen: Any, **attributes: Any) -> Html:
    """A list with its label."""
    pairs = options.items() if isinstance(options, Mapping) else ((option, option) for option in options)
    items = (tag("option", text, value=value, selected="" if value == chosen else None) for value, text in pairs)
    return joined([tag("label", label, **{"for": name}), tag("select", *items, id=name, name=name, **attributes)])


def table(label: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> Html:
    """A table that scrolls under its headings. The first cell of each row names it."""
    head = tag("thead", tag("tr", *(tag("th", heading, scope="col") for heading in headings)))
    body = (tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in cells)) for name, *cells in rows)
    return tag("div", tag("table", head, tag("tbody", *body), aria_label=label), css="scroll", tabindex=0)


def notice(status: str, error: str) -> Html:
    return joined([tag("p", status, role="status", css="muted"), tag("p", error, role="alert", css="fault")])


class Markup(Component):
    """Calls `on_action(name, value)` when a named control is clicked or changed. Trust neither string."""

    markup = param.String("")
    report_shown = param.Boolean(False, doc='Whether coming into view is reported, as the action "shown".')

    _script = Path(__file__).with_name("markup.js")

    def __init__(self, on_action: Callable[[str, str], object], **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._on_action = on_action

    def show(self, *children: Any) -> None:
        self.markup = str(joined(children))

    def offer_csv(self, name: str, data: bytes) -> None:
        self._send_msg({"name": name, "text": data.decode()})

    def _handle_msg(self, message: Any) -> None:
        if isinstance(message, dict):
            self._on_action(str(message.get("name")), str(message.get("value"))[:10_000])


def chart_pane(figure: Any, **params: Any) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0, **params)


def side_by_side(*children: Any, share: int = 0, least: int = 0, narrowest: int = 100) -> pn.Row:
    """Equal columns that take `share` parts of the spare height. Below `narrowest` pixels each, they stack."""
    styles = {
        "display": "grid",
        "grid-template-columns": f"repeat(auto-fit, minmax({narrowest}px, 1fr))",
        "grid-auto-rows": "minmax(0, 1fr)",
        "gap": "0 12px",
        "flex": f"{share} 1 0" if share else "none",
        "min-height": f"{least}px",
    }
    return pn.Row(*children, sizing_mode="stretch_both" if share else "stretch_width", styles=styles)


def stack(*children: Any, **params: Any) -> pn.Column:
    return pn.Column(*children, **{"sizing_mode": "stretch_width", "styles": {"gap": "6px", "flex": "none"}} | params)


def main_area(*children: Any) -> pn.Column:
    styles = {"gap": "6px", "padding": "10px 14px", "min-width": "0", "min-height": "0"}
    return pn.Column(*children, sizing_mode="stretch_both", styles=styles)


def redraw(draw: Callable[[], object], *panes: Any) -> None:
    """Change Bokeh models from a callback or a coroutine: under a server that needs the document's lock."""

    def locked() -> None:
        draw()
        pn.io.push_notebook(*panes)

    pn.state.execute(locked, schedule=True)
