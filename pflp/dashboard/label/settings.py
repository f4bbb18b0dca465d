"""The Label tab's controls: those of the table and the page, and the options of labelling."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

import param

from pflp.labelling.options import Options
from pflp.labelling.styles import STYLE_ROLES
from pflp.model.parameters import FOLDED, checked

_SCRIPTS = {
    "Western": "cp1252",
    "Central Europe": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Baltic": "cp1257",
    "Japanese": "cp932",
    "Chinese": "gb18030",
    "Chinese (Big5)": "cp950",
    "Korean": "cp949",
}
_WITH_CODES = {f"{script} ({code})": code for script, code in _SCRIPTS.items()}  # which the reader's messages give
_CODE_PAGES = {"Detect": None, **_WITH_CODES, "Mac": "mac_roman"}


class _Controls(param.Parameterized):
    x = param.Selector(label="x", doc="The column of x, or of longitude.")
    y = param.Selector(label="y", doc="The column of y, or of latitude.")
    text = param.Selector(doc="The column that holds the labels.")
    priority = param.Selector(doc="A column of numbers. A label never gives way to those with lower ones.")
    text_size = param.Selector(precedence=FOLDED, doc="A column of font sizes, in pixels.")
    text_weight = param.Selector(precedence=FOLDED, doc="A column of bold and normal.")
    text_colour = param.Selector(
        precedence=FOLDED, doc="A column of colours such as navy or #0072b2, or of up to seven groups."
    )
    marker_size = param.Selector(precedence=FOLDED, doc="A column of the markers' radii, in pixels.")
    encoding = param.Selector(objects=_CODE_PAGES, precedence=FOLDED, doc="The code page, if the file is not Unicode.")
    decimal = param.Selector(
        objects={"Detect": None, "Point: 1.5": ".", "Comma: 1,5": ","}, precedence=FOLDED, doc="The decimal mark."
    )
    sheet = param.Integer(
        0, bounds=(0, 9999), precedence=FOLDED, doc="A sheet, a layer or a zip's table; 0 is the first with a table."
    )
    width = param.Integer(1000, bounds=(100, 20_000), label="Page width", doc="In pixels. More room shows more labels.")
    height = param.Integer(
        620, bounds=(100, 20_000), label="Page height", doc="In pixels. More room shows more labels."
    )


COLUMNS = ("x", "y", "text", "priority", *STYLE_ROLES)
READING = ("encoding", "decimal", "sheet")
TABLE_FORM = ("x", "y", "text", "priority", "coordinates", *READING)
_UNFOLDED = ("width", "height", "font_size", "leaders", "thin", "basemap")
PAGE_FORM = (*_UNFOLDED, "keep_all", "classes", "marker", "gap", "effort", *STYLE_ROLES)

CONTROLS = {name: (Options if name in Options.param else _Controls).param[name] for name in (*TABLE_FORM, *PAGE_FORM)}
LABELS = {name: control.label for name, control in CONTROLS.items()}
DEFAULTS = {name: control.default for name, control in CONTROLS.items()} | {"font_size": 11, "marker": 2}


def controls(names: Iterable[str], headings: Iterable[str]) -> list[param.Parameter]:
    """These controls, for a table with these columns."""
    columns = {"—": None} | {heading: heading for heading in headings}
    copies = [copy.copy(CONTROLS[name]) for name in names]
    for control in copies:
        if control.name in COLUMNS:
            control.owner = None  # so that nobody is told of the change
            control.objects = columns
    return copies


def accepted(values: Mapping[str, Any], headings: Iterable[str]) -> dict[str, Any]:
    """Those of `values` that have a control, if it can show them. Otherwise InputError is raised."""
    offered = controls([name for name in CONTROLS if name in values], headings)
    return {control.name: checked(control, values[control.name], on_page=True) for control in offered}
