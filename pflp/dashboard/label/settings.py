"""The Label tab's controls: those of the table and the page, and the options of labelling."""

from collections.abc import Iterable, Mapping
from typing import Any

import param

from pflp.dashboard.widgets.forms import choice
from pflp.labelling.options import ROLES, Options
from pflp.model.parameters import FOLDED, checked
from pflp.tables.source import READING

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
    encoding = param.Selector(objects=_CODE_PAGES, precedence=FOLDED, doc="The code page, if the file is not Unicode.")
    decimal = param.Selector(
        objects={"Detect": None, "Point: 1.5": ".", "Comma: 1,5": ","}, precedence=FOLDED, doc="The decimal mark."
    )
    sheet = param.Integer(
        0, bounds=(0, 9999), precedence=FOLDED, doc="A sheet, a layer or a zip's table; 0 is the first with a table."
    )
    header = param.Selector(
        objects={"Detect": None, "Yes": True, "No": False}, precedence=FOLDED, doc="Whether the table has headings."
    )
    extent = param.String(
        "", doc="The left, bottom, right and top of the part to show, such as 6,46,10,48. Leave it empty to show all."
    )
    width = param.Integer(1000, bounds=(100, 20_000), label="Page width", doc="In pixels. More room shows more labels.")
    height = param.Integer(
        620, bounds=(100, 20_000), label="Page height", doc="In pixels. More room shows more labels."
    )


_STYLES = ("text_size", "text_weight", "text_colour", "marker_size")
COLUMNS = {"x": "x", "y": "y"} | {role: role.replace("_", " ").capitalize() for role in ("text", "priority", *_STYLES)}
TABLE_FORM = ("x", "y", "text", "priority", "coordinates", "extent", *READING)
_UNFOLDED = ("width", "height", "font_size", "leaders", "thin", "basemap")
PAGE_FORM = (*_UNFOLDED, "keep_all", "classes", "marker", "gap", "effort", *_STYLES)


def control(name: str, headings: Iterable[str] = ()) -> param.Parameter:
    """A setting's control, for a table with these columns."""
    if name not in COLUMNS:
        return (Options if name in Options.param else _Controls).param[name]
    columns = {None: "—"} | {heading: heading for heading in headings}
    selector = choice(name, COLUMNS[name], columns, doc=f"The column that holds {ROLES[name]}.")
    selector.precedence = FOLDED if name in _STYLES else 0
    return selector


LABELS = {name: control(name).label for name in (*TABLE_FORM, *PAGE_FORM)}
DEFAULTS = {name: control(name).default for name in LABELS} | {"font_size": 11, "marker": 2}


def accepted(values: Mapping[str, Any], headings: Iterable[str]) -> dict[str, Any]:
    """Those of `values` that have a control, if it can show them. Otherwise InputError is raised."""
    return {name: checked(control(name, headings), values[name], on_page=True) for name in LABELS if name in values}
