"""The names on a Pareto chart, placed by pflp."""

from typing import NamedTuple

import holoviews as hv
import numpy as np
import pandas as pd

from pflp.labelling.boxes import centres, is_known
from pflp.labelling.fonts import DEFAULT_FONT, Font
from pflp.labelling.options import Options
from pflp.labelling.pins import Pins
from pflp.labelling.placing.obstacles import line_boxes
from pflp.labelling.placing.placer import PlacementProblem, place
from pflp.model.jit import Array
from pflp.plots.scales import Scale, stairs

_MOST_NAMED_POINTS = 16  # with more, only the front is named
_FRONT_RADIUS = 0.5  # of a mark, as a share of the size of type
_BEATEN_RADIUS = 0.35


class PlotArea(NamedTuple):
    """The room between a plot's axes. All three are in pixels, or all in points."""

    width: float
    height: float
    font_size: float


def front_names(rows: pd.DataFrame, x: Scale, y: Scale, area: PlotArea) -> list[hv.Element]:
    """The leaders and the names. The front's names come first, and some may not fit.

    `rows` has `effort`, `quality`, `text` and `on_front`, from the least effort on.
    """
    points = np.column_stack([x.share_of(rows["effort"]) * area.width, y.share_of(rows["quality"]) * area.height])
    on_front = rows["on_front"].to_numpy()
    texts = rows["text"].tolist()
    sizes = Font(DEFAULT_FONT, texts).sizes(texts, area.font_size)
    if len(texts) > _MOST_NAMED_POINTS:
        sizes[~on_front] = np.nan
    radii = area.font_size * np.where(on_front, _FRONT_RADIUS, _BEATEN_RADIUS)
    corners = np.column_stack(stairs(*points[on_front].T))
    problem = PlacementProblem(
        points=points,
        sizes=sizes,
        radii=radii,
        markers=np.column_stack([points, radii]),
        bounds=(0, 0, area.width, area.height),
        keep_clear=np.zeros((0, 4)),
        priority=on_front.astype(float),
        pins=Pins.none(len(texts)),
        ink=line_boxes(np.hstack([corners[:-1], corners[1:]])),
    )
    placement = place(problem, Options(leaders=True, font_size=area.font_size))

    def as_values(places: Array) -> tuple[Array, Array]:
        return x.value_at(places[:, 0] / area.width), y.value_at(places[:, 1] / area.height)

    is_named = is_known(placement.boxes)
    middles = centres(placement.boxes[is_named])
    leaders = placement.leaders[is_known(placement.leaders)]
    return [
        hv.Segments((*as_values(leaders[:, :2]), *as_values(leaders[:, 2:])), group="Leaders"),
        hv.Labels((*as_values(middles), rows["text"][is_named].tolist()), vdims="text", group="Names"),
    ]
