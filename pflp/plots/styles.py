"""How each layer of a plot looks. The page, `pflp.draw` and the exports all take their looks from here."""

from typing import Literal, NamedTuple

from pflp.plots import palette

Kind = Literal["boxes", "marks", "lines", "curve", "areas", "names"]
# What the numbers in a layer's rows are. Names have no rows: they are the text of another layer's boxes.
COLUMNS: dict[Kind, tuple[str, ...]] = {
    "boxes": ("left", "bottom", "right", "top", "point", "position"),
    "marks": ("x", "y", "point"),
    "lines": ("x0", "y0", "x1", "y1"),
    "curve": ("x", "y"),
    "areas": ("x", "y", "ring"),
    "names": (),
}


class Style(NamedTuple):
    kind: Kind
    colour: str
    width: float = 1.0  # of the outline
    fill: str | None = None
    dashed: bool = False
    alpha: float = 1.0
    marker: str = "circle"
    size: float = 0.0  # of a mark, or the most for a name, in pixels
    legend: str = ""
    names_of: str = ""  # the layer of boxes that these names stand in


_LABEL = Style("boxes", palette.LABEL, 0.7, palette.LABEL_FILL, alpha=0.95)
_CONFLICT = Style("boxes", palette.CONFLICT, 1.4, palette.CONFLICT_FILL, alpha=0.85)
_OVERLAP = Style("boxes", palette.CONFLICT, 0, palette.CONFLICT, alpha=0.4)
MAP = {
    "land": Style("areas", palette.COAST, 1, palette.LAND),
    "lakes": Style("areas", palette.WATER, 0, palette.WATER),
    "links": Style("lines", palette.FAINT, 0.6),
    "candidates": Style("boxes", palette.FAINT, 0.8, legend="candidate"),
    "outside": Style("boxes", palette.FAINT, 0.8, palette.OUTSIDE, legend="label outside R"),
    "outside_names": Style("names", palette.OUTSIDE_TEXT, size=15, names_of="outside"),
    "arrows": Style("lines", palette.BEST, 2),
    "labels": _LABEL._replace(legend="free label"),
    "conflicts": _CONFLICT._replace(legend="in conflict"),
    "clashes": Style("lines", palette.CONFLICT, 1.5),
    "overlaps": _OVERLAP._replace(legend="overlap"),
    "joining": Style("boxes", palette.PART, 1.2),
    "counted": Style("boxes", palette.MUTED, 0.8, palette.PART, alpha=0.3, legend="counted overlap"),
    "crossing": Style("boxes", palette.INK, 1.5, palette.MUTED, dashed=True, alpha=0.3, legend="overlap outside R"),
    "left": Style("boxes", palette.BEST, 1.2, dashed=True, legend="moved from"),
    "marked": Style("boxes", palette.BEST, 2.2, legend="moved to"),
    "asked": Style("boxes", palette.INK, 2, dashed=True),
    "avoidable": Style("boxes", palette.BEST, 2, palette.BEST, alpha=0.08, legend="avoidable"),
    "forced": Style("boxes", palette.MUTED, 1.3, dashed=True, legend="forced"),
    "seldom": Style("boxes", palette.PART, 0.7, "#fff3d1", legend="little effort"),
    "often": Style("boxes", palette.PART, 1.2, "#fbcf6a", legend="more"),
    "most_often": Style("boxes", "#7a4a00", 1.8, palette.PART, legend="the most"),
    "hidden": Style("marks", palette.CONFLICT, 2, "white", size=9, legend="hidden label"),
    "points": Style("marks", palette.INK, 0, palette.INK, size=4),
    "in_o": Style("marks", palette.MUTED, 1.2, "white", marker="square", size=7, legend="in O"),
    "veil": Style("boxes", "white", 0, "white", alpha=0.55),
    "part_labels": _LABEL,
    "part_conflicts": _CONFLICT,
    "part_overlaps": _OVERLAP,
    "part_names": Style("names", palette.INK, size=34, names_of="part_labels"),
    "window": Style("boxes", palette.PART, 1.2, dashed=True),
    "parts_in_o": Style("marks", palette.MUTED, 1.2, "white", marker="square", size=11),  # round the part's own mark
    "parts": Style("marks", palette.INK, 0.5, palette.PART, size=7, legend="part in R"),
    "waiting": Style("marks", palette.INK, 1, "white", marker="triangle", size=11, legend="waiting"),
    "seed": Style("marks", palette.INK, 1, palette.PART, marker="star", size=20, legend="seed"),
    "tabu": Style("marks", palette.TABU, 3, marker="x", size=13, legend="tabu"),
    "names": Style("names", palette.INK, size=34, names_of="labels"),
    "hover": Style("boxes", palette.INK, 2.2),
}
CURVES = {
    "ahead": Style("curve", palette.FAINT, 1.5),
    "earlier": Style("curve", palette.MUTED, 1.3, dashed=True, legend="earlier run"),
    "edits": Style("lines", palette.TABU, 1.2, dashed=True),
    "bound": Style("lines", palette.INK, 1.2, dashed=True),
    "rival": Style("lines", palette.PART, 1.5, dashed=True),
    "best": Style("curve", palette.BEST, 6, alpha=0.3, legend="best f"),  # a band, so that f(S) shows inside it
    "f": Style("curve", palette.LABEL, 1.8, legend="f(S)"),
    "second_f": Style("curve", palette.PART, 2.4, dashed=True),  # of a race's second method
    "c": Style("curve", palette.CONFLICT, 1.8),
    "now": Style("marks", palette.INK, 1, "white", size=7),
}

# The layers of each map, from the bottom up. Names come after the marks, so that no mark covers one.
WHOLE_MAP = (
    *("land", "lakes", "links", "candidates", "avoidable", "forced", "arrows", "labels", "conflicts", "clashes"),
    *("overlaps", "counted", "left", "marked", "asked", "points", "in_o", "hidden", "tabu", "names"),
)
SPOTLIGHT = (
    *("veil", "part_labels", "part_conflicts", "part_overlaps", "window", "parts_in_o", "parts", "seed"),
    *("part_names", "hover"),
)
# Those of each map of a race, in which no sub-problem is dwelt on.
RACING = (
    *("land", "lakes", "links", "labels", "conflicts", "clashes", "overlaps", "points", "hidden", "names"),
    *("parts", "seed"),
)
CLOSE_UP = (
    *("land", "lakes", "outside", "outside_names", "candidates", "arrows", "labels", "conflicts", "clashes"),
    *("overlaps", "seldom", "often", "most_often", "joining", "counted", "crossing", "left", "marked", "asked"),
    *("points", "parts", "hidden", "waiting", "seed", "tabu", "names", "hover"),
)
MAP_ROLES = {"map": WHOLE_MAP + SPOTLIGHT, "zoom": CLOSE_UP}
# In one picture: the whole map, with the close-up's moves in front of the veil.
PICTURE = (
    *("land", "lakes", "links", "candidates", "labels", "conflicts", "clashes", "overlaps", "points", "in_o", "hidden"),
    *("names", "veil", "arrows", "part_labels", "part_conflicts", "part_overlaps", "marked", "parts_in_o", "parts"),
    *("seed", "part_names"),
)
NAMED = {style.names_of for style in MAP.values() if style.names_of}  # the boxes that have names in them
BACKDROP = ("lakes", "veil")  # the view need not hold all of these
SHRINKING = ("points", "in_o", "parts", "parts_in_o", "hidden")  # on a crowded map
