"""The part of a served page that outlives its connection: see reconnection.js."""

from pathlib import Path

from bokeh.document import Document

_TEMPLATE = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def add_reconnection(document: Document) -> None:
    document.template = _TEMPLATE
    document.template_variables["reconnection_script"] = _SCRIPT
