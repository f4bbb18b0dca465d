"""The look that the tabs share."""

import html
from pathlib import Path
from typing import Any

import panel as pn

from pflp.plots import palette

_COLOURS = (f"--{name.lower()}: {value};" for name, value in vars(palette).items() if str(value).startswith("#"))
BASE_CSS = f":host {{ {' '.join(_COLOURS)} }}\n" + Path(__file__).with_name("base.css").read_text(encoding="utf-8")


def sidebar(*children: Any) -> pn.Column:
    styles = {
        "background": "#f6f8fa",
        "border-right": "1px solid #e3e7ec",
        "padding": "10px 12px",
        "gap": "8px",
        "overflow-y": "auto",
    }
    return pn.Column(*children, width=244, sizing_mode="stretch_height", styles=styles)


def heading(text: str) -> pn.pane.HTML:
    return pn.pane.HTML(f"<h2>{html.escape(text)}</h2>", margin=(6, 0, 0, 0), stylesheets=[BASE_CSS])
