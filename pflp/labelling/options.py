"""The options of labelling. Signatures, the command's flags and the tab's controls take bounds and help from here."""

import contextlib
import inspect
import math
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import param

from pflp.labelling.fonts import DEFAULT_FONT
from pflp.model.errors import InputError, named
from pflp.model.parameters import FOLDED, Settings, allowed

PAGE_SIDE = 100_000

# The settings that name a column, and what that holds.
ROLES = {
    "x": "x or longitude",
    "y": "y or latitude",
    "text": "the labels",
    "priority": "numbers; a label never gives way to those with lower ones",
    "box_width": "the labels' widths in pixels, in place of measuring the text",
    "box_height": "the labels' heights in pixels",
    "text_size": "font sizes in pixels",
    "text_weight": "bold or normal",
    "text_colour": "colours such as navy or #0072b2, or up to seven groups",
    "marker_size": "the markers' radii in pixels",
}
POINT_ROLES = ("x", "y", "text")  # they are guessed if they are not given

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Options(Settings):
    """How labels look and are placed. A wrong name or value raises InputError."""

    coordinates = param.Selector(
        objects=["auto", "degrees", "plane", "chart", "pixels"],
        doc="What x and y are: degrees are projected, a plane keeps one scale, a chart stretches each axis, and "
        "pixels are used as they are. auto goes by the columns' names.",
    )
    font = param.String(DEFAULT_FONT, doc="The name of an installed font. Others stand in for glyphs that it lacks.")
    font_size = param.Number(10, bounds=(1, 500), softbounds=(6, 32), step=0.5, doc="The font size in pixels.")
    marker = param.Number(
        1.5, bounds=(0, 500), softbounds=(0, 10), step=0.5, precedence=FOLDED, doc="The markers' radius in pixels."
    )
    gap = param.Number(
        2, bounds=(0, 500), softbounds=(0, 10), step=0.5, precedence=FOLDED, doc="Pixels from a marker to its label."
    )
    leaders = param.Boolean(
        False,
        doc="Let a label with no room by its point move further out, on a line that may cross markers and other "
        "lines, but no label. On a map, a label moves out by at most the height of ten lines of text.",
    )
    keep_all = param.Boolean(
        False,
        label="Keep all",
        precedence=FOLDED,
        doc="Show every label, with as few conflicts as can be found. It rules out leaders.",
    )
    thin = param.Selector(
        objects={"automatic": None, "on": True, "off": False},
        doc="Draw a place only with its label, so that lesser dots give way to greater labels. Unless it is set, it is "
        "on for a map that has a priority or is too dense to name otherwise.",
    )
    classes = param.Boolean(
        True, label="Show rank", precedence=FOLDED, doc="With a priority, give greater places larger dots and type."
    )
    basemap = param.Boolean(
        True,
        label="Base map",
        doc="Draw land, lakes and borders under points in degrees, unless the view is too close.",
    )
    effort = param.Selector(
        default="normal",
        objects=["fast", "normal", "thorough"],
        precedence=FOLDED,
        doc="More effort takes longer and shows more labels.",
    )

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Options":
        """The options that `values` holds, among other things."""
        options = cls(**{name: values[name] for name in cls.parameter_names() if name in values})
        if options.leaders and options.keep_all:
            leaders, keep_all = named("leaders"), named("keep_all")
            raise InputError(f"{leaders} and {keep_all} do not go together: {keep_all} leaves every label by its point")
        return options


def page_size(size: Any) -> tuple[float, float] | None:
    """A width and a height, from a pair or from "1400x1797"."""
    if size is None:
        return None
    sides = size.lower().replace("×", "x").split("x") if isinstance(size, str) else size
    try:
        width, height = map(float, sides)
        if 1 <= width <= PAGE_SIDE and 1 <= height <= PAGE_SIDE:
            return width, height
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{named('size')} must be a width and a height from 1 to {PAGE_SIDE:,} pixels, such as 1400x900")


def extent_of(extent: Any) -> tuple[float, ...] | None:
    """x0, y0, x1, y1, from four numbers or from "6,46,10,48"."""
    edges = extent.replace(",", " ").split() or None if isinstance(extent, str) else extent
    if edges is None:
        return None
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        x0, y0, x1, y1 = map(float, edges)
        if x0 != x1 and y0 < y1 and math.isfinite(math.hypot(x0, y0, x1, y1)):
            return x0, y0, x1, y1
    raise InputError(f"{named('extent')} must be the left, bottom, right and top edges, such as 6,46,10,48")


def with_option_help(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Add the help and the bounds of each option that a function takes to the parameters in its docstring."""
    keywords = inspect.signature(function).parameters
    lines = [""]
    for name in Options().settings():
        if name in keywords:
            option = Options.param[name]
            lines.append(f"{name} : {allowed(option)}")
            lines.append(textwrap.indent(textwrap.fill(option.doc, 100), "    "))
    before, returns, after = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns\n")
    function.__doc__ = before + "\n".join(lines) + returns + after
    return function
