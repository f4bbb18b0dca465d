"""The Label tab's settings, besides the options of labelling."""

import param

from pflp.model.parameters import FOLDED

NO_COLUMN = {"—": None}
_CODE_PAGES = {
    "Detect": None,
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
    "Mac": "mac_roman",
}


class Reading(param.Parameterized):
    encoding = param.Selector(objects=_CODE_PAGES, precedence=FOLDED, doc="The code page, if the file is not Unicode.")
    decimal = param.Selector(
        objects={"Detect": None, "Point: 1.5": ".", "Comma: 1,5": ","}, precedence=FOLDED, doc="The decimal mark."
    )
    sheet = param.Integer(
        0, bounds=(0, 9999), precedence=FOLDED, doc="A sheet, a layer or a zip's table; 0 is the first with a table."
    )


def _style_column(doc: str) -> param.Selector:
    return param.Selector(objects=dict(NO_COLUMN), precedence=FOLDED, doc=doc)


class Columns(param.Parameterized):
    x = param.Selector(objects=dict(NO_COLUMN), label="x", doc="The column of x, or of longitude.")
    y = param.Selector(objects=dict(NO_COLUMN), label="y", doc="The column of y, or of latitude.")
    text = param.Selector(objects=dict(NO_COLUMN), doc="The column that holds the labels.")
    priority = param.Selector(
        objects=dict(NO_COLUMN), doc="A column of numbers. A label never gives way to those with lower ones."
    )
    text_size = _style_column("A column of font sizes, in pixels.")
    text_weight = _style_column("A column of bold and normal.")
    text_colour = _style_column("A column of colours such as navy or #0072b2, or of up to seven groups.")
    marker_size = _style_column("A column of the markers' radii, in pixels.")


class PageSize(param.Parameterized):
    width = param.Integer(1000, bounds=(100, 20_000), label="Page width", doc="In pixels. More room shows more labels.")
    height = param.Integer(
        620, bounds=(100, 20_000), label="Page height", doc="In pixels. More room shows more labels."
    )
