"""The look that the tabs share."""

import html
from pathlib import Path

import panel as pn

from pflp.plots import palette

_COLOURS = (f"--{name.lower()}: {value};" for name, value in vars(palette).items() if str(value).startswith("#"))
BASE_CSS = f":host {{ {' '.join(_COLOURS)} }}\n" + Path(__file__).with_name("base.css").read_text(encoding="utf-8")


def heading(text: str) -> pn.pane.HTML:
    return pn.pane.HTML(f"<h2>{html.escape(text)}</h2>", margin=(6, 0, 0, 0), stylesheets=[BASE_CSS])
