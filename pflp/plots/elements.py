"""Layers as HoloViews elements that hold their data. maps.py gives them their looks in Bokeh, and paper.py in print."""

from collections.abc import Iterable
from typing import Any

import holoviews as hv
import numpy as np

from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import point_name, position_names
from pflp.plots.layers import PlotLayers
from pflp.plots.styles import BACKDROP, COLUMNS, MAP, NAMED, Style

Elements = dict[str, hv.Element]  # by role, from the bottom up
# HoloViews would link the axes of any plot beside the map whose dimensions had the same labels.
_AXES = [hv.Dimension("x", label="map x"), hv.Dimension("y", label="map y")]


# These two have plots of their own. They keep HoloViews' names, by which a user's options find them.
class Rectangles(hv.Rectangles):
    """Boxes on a map."""


class Labels(hv.Labels):
    """Names that are sized to fit their boxes."""


class WithOwnRanges:
    """HoloViews forgets the ranges of an `axiswise` DynamicMap in a layout, and its plots of boxes would then raise."""

    def get_extents(self, element: Any, ranges: Any, *args: Any, **options: Any) -> Any:
        unset = (None, None)
        own = {}
        for side in {side.label for side in element.kdims} - ranges.keys():
            span = element.range(side)
            own[side] = {"data": span, "combined": span, "hard": unset, "soft": unset}
        return super().get_extents(element, own | ranges, *args, **options)  # type: ignore[misc]


def map_elements(layers: PlotLayers, roles: Iterable[str], instance: Instance | None = None) -> Elements:
    """A role that `layers` lacks is empty. Boxes with names in them need the instance."""
    columns = {role: _columns(MAP[role], layers.get(role)) for role in roles}
    for role in NAMED & columns.keys():
        names = [point_name(instance, point) for point in columns[role]["point"].tolist()] if instance else []
        places = np.array(position_names(instance) if instance else [], object)
        columns[role] |= {"name": np.array(names, object), "place": places[columns[role]["position"]]}
    return {role: _element(role, MAP[role], columns[MAP[role].names_of or role]) for role in columns}


def curve_elements(layers: PlotLayers, styles: dict[str, Style]) -> Elements:
    return {role: _element(role, style, _columns(style, layers.get(role))) for role, style in styles.items()}


def map_options(role: str) -> dict[str, object]:
    """For either backend. `*` drops an overlay's options, so those of the whole map are on each element."""
    no_axes = {"xaxis": None, "yaxis": None, "xlabel": "x", "ylabel": "y", "show_frame": False}
    sets_the_view = role not in BACKDROP and MAP[role].kind != "lines"  # lines join what other layers hold
    # Two maps of different shapes cannot share their ranges, since each keeps its scales equal.
    return no_axes | {"axiswise": True, "padding": 0.02, "apply_ranges": sets_the_view}


def _columns(style: Style, rows: Array | None) -> dict[str, Array]:
    names = COLUMNS[style.kind]
    columns = dict(zip(names, np.zeros((len(names), 0)) if rows is None else rows.T, strict=True))
    return columns | {name: columns[name].astype(np.int32) for name in ("point", "position") if name in columns}


def _element(role: str, style: Style, columns: dict[str, Array]) -> hv.Element:
    """Its group is its role, as in "Part_labels". Names take the columns of their boxes."""
    group, names = role.capitalize(), list(columns)
    match style.kind:
        case "boxes":
            return Rectangles(columns, names[:4], names[4:], group=group)
        case "lines":
            return hv.Segments(columns, group=group)
        case "marks":
            return hv.Points(columns, _AXES, names[2:], group=group)
        case "curve":
            return hv.Curve(columns, group=group)
        case "areas":
            outline = np.column_stack([columns["x"], columns["y"]])
            rings = [outline[columns["ring"] == ring] for ring in np.unique(columns["ring"])]
            return hv.Polygons(rings, _AXES, group=group)
    width, height = columns["right"] - columns["left"], columns["top"] - columns["bottom"]
    texts = [
        str(point) if name == f"point {point}" else name
        for point, name in zip(columns["point"].tolist(), columns["name"], strict=True)
    ]
    data = (columns["left"] + width / 2, columns["bottom"] + height / 2, np.array(texts, object), width, height)
    return Labels(data, _AXES, ["text", "width", "height"], group=group)
