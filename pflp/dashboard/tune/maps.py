"""Two solutions of one instance side by side, with linked zoom and the differing labels marked."""

import json
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Deserializer, Serializer

from pflp.dashboard.tune.solving import Solved
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import point_name, position_names
from pflp.plots import palette
from pflp.plots.built_once import built_once
from pflp.plots.layers import LayerMaker
from pflp.plots.maps import map_overlay
from pflp.plots.styles import COLUMNS, MAP

_ROLES = ["links", "candidates", "labels", "marked", "conflicts", "clashes", "names", "points", "in_o"]
_FIXED_ROLES = ("links", "points")  # the same in every solution
_CHANGING_ROLES = ("labels", "conflicts", "clashes", "marked")


def _renderers(figure: Any) -> dict[str, Any]:
    return {renderer.name: renderer for renderer in figure.renderers}


@built_once
def empty_maps() -> str:
    left, right = (hv.render(map_overlay({}, _ROLES), backend="bokeh") for _ in range(2))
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
        self._instance: Instance | None = None
        self._sent: dict[tuple[str, str], Array] = {}  # the rows of each figure's layers

    def show(self, instance: Instance, left: Solved | None, right: Solved | None) -> None:
        """A side without a solution keeps its last picture, if that is of this instance."""
        if instance is not self._instance:
            self._load(instance)
        differs = left.positions != right.positions if left and right else np.zeros(instance.n, bool)
        for figure, solution in zip(self.figures, (left, right), strict=True):
            if solution:
                layers = self._layer_maker.solution(solution.positions, solution.in_conflict)
                layers["marked"] = layers["labels"][differs]
                for role in _CHANGING_ROLES:
                    self._fill(figure, role, layers.get(role))

    def _load(self, instance: Instance) -> None:
        """Show another instance, with no labels yet."""
        self._instance = instance
        self._layer_maker = LayerMaker(instance)
        self._point_names = [point_name(instance, point) for point in range(instance.n)]
        self._position_names = position_names(instance)
        self._sent = {}
        layers = self._layer_maker.solution(np.zeros(instance.n, int), np.zeros(instance.n, bool))
        for figure in self.figures:
            for role in (*_FIXED_ROLES, *_CHANGING_ROLES):
                self._fill(figure, role, layers.get(role) if role in _FIXED_ROLES else None)
            extent = figure.js_event_callbacks["reset"][0].args["extent"]
            extent.data = dict(zip(COLUMNS["lines"], layers["extent"].T.tolist(), strict=True))

    def _fill(self, figure: Any, role: str, rows: Array | None) -> None:
        """Send a layer, if it has changed."""
        columns = COLUMNS[MAP[role].kind]
        rows = np.zeros((0, len(columns))) if rows is None else rows
        if np.array_equal(rows, self._sent.get((figure.name, role), ())):
            return
        data: dict[str, Any] = dict(zip(columns, np.ascontiguousarray(rows.T), strict=True))
        if role == "labels":  # for their names and tooltips
            data["name"] = self._point_names[: len(rows)]
            data["place"] = [self._position_names[int(position)] for position in data["position"].tolist()]
        _renderers(figure)[role].data_source.data = data
        self._sent[figure.name, role] = rows
