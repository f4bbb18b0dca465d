"""The look that the tabs share."""

import html
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.model import Model
from bokeh.models import ImportedStyleSheet, UIElement

from pflp.plots import palette

_COLOURS = (f"--{name.lower()}: {value};" for name, value in vars(palette).items() if str(value).startswith("#"))
BASE_CSS = f":host {{ {' '.join(_COLOURS)} }}\n" + Path(__file__).with_name("base.css").read_text(encoding="utf-8")


def heading(text: str) -> pn.pane.HTML:
    return pn.pane.HTML(f"<h2>{html.escape(text)}</h2>", margin=(6, 0, 0, 0), stylesheets=[BASE_CSS])


def drop_linked_style_sheets(page: pn.viewable.Viewable) -> None:
    """Keep Panel's own style sheets off this page and off all that is added to it. It has no use for them.

    Panel links each to its CDN, and makes the link local only in some cases: not in a session that is built for the
    WebSocket, as under --num-procs or after a slow load, and not for what a notebook shows later.
    """

    def drop(_page: Any, root: Model, changed: pn.viewable.Viewable, _unchanged: Any) -> None:
        model, _parent = changed._models.get(root.ref["id"], (root, None))
        for element in model.select({"type": UIElement}):
            inline = [sheet for sheet in element.stylesheets if not isinstance(sheet, ImportedStyleSheet)]
            if len(inline) < len(element.stylesheets):
                element.stylesheets = inline

    page._hooks.append(drop)
