"""How the Tune tab's views share their space."""

import contextlib
from collections.abc import Callable
from typing import Any

import panel as pn

# The keywords of a component that is as wide as its content, or narrower if it must be.
SNUG = {"sizing_mode": None, "styles": {"flex": "0 1 auto", "min-width": "0"}}
_WRAP_ON_A_PHONE = "@media (max-width: 900px) { :host { flex-wrap: wrap; } :host > * { flex-basis: auto !important; } }"


def main_area(*children: Any) -> pn.Column:
    styles = {"gap": "6px", "padding": "10px 14px", "min-width": "0", "min-height": "0", "overflow-y": "auto"}
    return pn.Column(*children, sizing_mode="stretch_both", styles=styles)


def stack(*children: Any) -> pn.Column:
    return pn.Column(*children, sizing_mode="stretch_width", styles={"gap": "6px", "flex": "none"})


def line(*children: Any) -> pn.Row:
    styles = {"gap": "2px 8px", "flex": "none", "min-width": "0"}
    return pn.Row(*children, sizing_mode="stretch_width", styles=styles, stylesheets=[_WRAP_ON_A_PHONE])


def side_by_side(*children: Any, share: int = 0, min_height: int = 0, min_width: int = 100) -> pn.Row:
    """Equal columns that take `share` parts of the spare height. Below `min_width` pixels each, they stack.

    Each keeps its `min_height` then, and the main area scrolls.
    """
    styles = {
        "display": "grid",
        "grid-template-columns": f"repeat(auto-fit, minmax({min_width}px, 1fr))",
        "grid-auto-rows": f"minmax({min_height}px, 1fr)",
        "gap": "0 12px",
        "flex": f"{share} 1 0" if share else "none",
        "min-height": "min-content",
    }
    return pn.Row(*children, sizing_mode="stretch_both" if share else "stretch_width", styles=styles)


def chart_pane(figure: Any) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)


def over_a_line(chart: pn.pane.Bokeh, caption: Any) -> pn.Column:
    return pn.Column(chart, caption, sizing_mode="stretch_both", styles={"min-width": "0"})


def change_models(change: Callable[[], object], *panes: pn.pane.Bokeh) -> None:
    """Change the panes' Bokeh models from a callback or a coroutine. Under a server that takes the document's lock."""

    def locked() -> None:
        document = pn.state.curdoc
        with document.models.freeze() if document else contextlib.nullcontext():  # or each new layer walks the page
            change()
        pn.io.push_notebook(*panes)

    pn.state.execute(locked, schedule=True)
