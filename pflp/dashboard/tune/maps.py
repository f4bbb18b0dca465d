"""Two solutions of one instance side by side, with linked zoom and the differing labels marked.

As with the charts, a figure is built once and then takes the data of each solution's elements.
"""

import json
from typing import Any

import numpy as np
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Deserializer, Serializer

from pflp.dashboard.tune.solving import Solved
from pflp.model.cost import HIDDEN
from pflp.model.instance import Instance
from pflp.plots import palette
from pflp.plots.built_once import bokeh_figure, built_once
from pflp.plots.elements import Elements, map_elements
from pflp.plots.layers import LayerMaker, extent_of
from pflp.plots.maps import empty_map
from pflp.plots.styles import COLUMNS

_ROLES = ("links", "labels", "marked", "conflicts", "clashes", "points", "hidden")
_MARGIN = 0.02


def _renderers(figure: Any) -> dict[str, Any]:
    return {renderer.name: renderer for renderer in figure.renderers}


@built_once
def empty_maps() -> str:
    left, right = (bokeh_figure(empty_map([*_ROLES, "names"])) for _ in range(2))
    for figure, other, name in ((left, right, "left"), (right, left, "right")):
        figure.name = f"map-{name}"
        _renderers(figure)["marked"].glyph.update(line_width=1.6, fill_color=palette.BEST, fill_alpha=0.1)
        _renderers(figure)["conflicts"].glyph.line_width = 0.8  # so that a mark shows round it
        for end in ("start", "end"):
            figure.x_range.js_link(end, other.x_range, end)
            figure.y_range.js_link(end, other.y_range, end)
    return serialize_json(Serializer(deferred=False).serialize([left, right]))


class MapPair:
    def __init__(self) -> None:
        self.figures = Deserializer().deserialize(json.loads(empty_maps()))
        self._maker: LayerMaker | None = None

    def show(self, instance: Instance, left: Solved | None, right: Solved | None, mark_differences: bool) -> None:
        """A side without a solution keeps its last picture, if that is of this instance."""
        if self._maker is None or instance is not self._maker.instance:
            self._maker = LayerMaker(instance)
            extent = extent_of(self._maker.all_boxes, _MARGIN)  # the maker's own has room for the land
            corners = dict(zip(COLUMNS["lines"], extent.T.tolist(), strict=True))
            for figure in self.figures:
                figure.js_event_callbacks["reset"][0].args["extent"].data = corners
                _feed(figure, map_elements({"points": self._maker.all_marks}, _ROLES))
        differs = (
            left.positions != right.positions if mark_differences and left and right else np.zeros(instance.n, bool)
        )
        for figure, solution in zip(self.figures, (left, right), strict=True):
            if solution:
                layers = self._maker.solution(solution.positions, solution.in_conflict)
                marked = np.flatnonzero(differs & (solution.positions != HIDDEN))
                layers["marked"] = self._maker.boxes(marked, solution.positions[marked])
                _feed(figure, map_elements(layers, _ROLES, instance))


def _feed(figure: Any, elements: Elements) -> None:
    """Send the layers that have changed."""
    for role, element in elements.items():
        source, columns = _renderers(figure)[role].data_source, element.columns()
        if not all(np.array_equal(column, source.data.get(name)) for name, column in columns.items()):
            source.data = columns
