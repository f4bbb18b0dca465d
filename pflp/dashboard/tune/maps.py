"""Two solutions of one instance side by side, with linked zoom and the differing labels marked."""

import functools
import threading
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.serialization import Deserializer, Serializer

from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import point_name, position_names
from pflp.plots import palette
from pflp.plots.layers import COLUMNS, MAP, LayerMaker, PlotLayers
from pflp.plots.maps import map_overlay

_ROLES = ["links", "candidates", "labels", "marked", "conflicts", "clashes", "names", "points", "in_o"]
_FIXED, _CHANGING = ("links", "points"), ("labels", "conflicts", "clashes", "marked")
Solution = tuple[Array, Array]  # each point's position, and whether its label is in conflict


_BUILDING = threading.Lock()


def _layers(figure: Any) -> dict[str, Any]:
    return {renderer.name: renderer for renderer in figure.renderers}


@functools.cache
def _blank() -> Any:
    """Both maps, empty and serialised. HoloViews takes half a second to build them, so that is done once."""
    left, right = (hv.render(map_overlay({}, _ROLES), backend="bokeh") for _ in range(2))
    for figure, other, name in ((left, right, "left"), (right, left, "right")):
        figure.name = f"map-{name}"
        _layers(figure)["marked"].glyph.update(line_width=1.6, fill_color=palette.BEST, fill_alpha=0.1)
        _layers(figure)["conflicts"].glyph.line_width = 0.8  # so that a mark shows round it
        for end in ("start", "end"):
            figure.x_range.js_link(end, other.x_range, end)
            figure.y_range.js_link(end, other.y_range, end)
    return Serializer(deferred=False).serialize([left, right])


class MapPair:
    def __init__(self) -> None:
        with _BUILDING:
            self.figures = Deserializer().deserialize(_blank())
        self._instance: Instance | None = None
        self._shown: list[dict[str, Array]] = [{}, {}]

    def show(self, instance: Instance, solutions: list[Solution | None]) -> None:
        """A side without a solution keeps its last picture, if that is of this instance."""
        if is_new := instance is not self._instance:
            self._instance, self._drawer = instance, LayerMaker(instance)
            self._names = np.array([point_name(instance, point) for point in range(instance.n)], object)
            self._places = np.array(position_names(instance), object)
        left, right = solutions
        differing = left[0] != right[0] if left and right else np.zeros(instance.n, bool)
        for side, solution in enumerate(solutions):
            if is_new:
                scene = self._drawer.solution(np.zeros(instance.n, int), np.zeros(instance.n, bool))
                self._shown[side] = {}
                self._fill(side, scene, _FIXED)
                self._fill(side, {}, _CHANGING)
                extent = self.figures[side].js_event_callbacks["reset"][0].args["extent"]
                extent.data = dict(zip(COLUMNS["lines"], scene["extent"].T.tolist(), strict=True))
            if solution:
                scene = self._drawer.solution(*solution)
                self._fill(side, scene | {"marked": scene["labels"][differing]}, _CHANGING)

    def _fill(self, side: int, scene: PlotLayers, roles: tuple[str, ...]) -> None:
        layers = _layers(self.figures[side])
        for role in roles:
            columns = COLUMNS[MAP[role].kind]
            rows = scene.get(role, np.zeros((0, len(columns))))
            if role in self._shown[side] and np.array_equal(rows, self._shown[side][role]):
                continue
            data: dict[str, Any] = dict(zip(columns, np.ascontiguousarray(rows.T), strict=True))
            if role in ("labels", "points"):
                data["name"] = self._names[: len(rows)].tolist()
                data["place"] = (
                    self._places[data["position"].astype(int)].tolist() if "position" in data else [""] * len(rows)
                )
            layers[role].data_source.data, self._shown[side][role] = data, rows
