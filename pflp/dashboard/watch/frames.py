"""Frames: what the browser has to change to show a place of a run, given what it was sent before."""

from typing import Any, cast

import numpy as np

from pflp.dashboard.watch.messages import Frame, LayerChange
from pflp.dashboard.watch.scene import Scene
from pflp.model.jit import Array
from pflp.plots.layers import PlotLayers
from pflp.plots.styles import SPOTLIGHT
from pflp.replay.playable import Place
from pflp.replay.saved_runs import packed

_NO_ROWS = np.zeros((0, 1), np.float32)
_UNKNOWN = np.full((1, 1), np.nan)  # differs from any layer


class Frames:
    """With `patches`, a frame may change single rows of a layer. Without, each layer that it has is whole."""

    def __init__(self, patches: bool = True) -> None:
        self._patches = patches
        self._facts: dict[str, Any] = {}
        self._layers: dict[tuple[str, str], Array] = {}
        self._brief_in_a_row = 0

    @property
    def place(self) -> Place | None:
        """Of the latest frame."""
        return self._facts.get("place")

    def of(self, scene: Scene, most_brief: Any = 0) -> Frame:
        """The scene's frame. It is brief if it may be, unless so many before it were."""
        brief = scene.may_be_brief and type(most_brief) is int and self._brief_in_a_row < most_brief
        self._brief_in_a_row = self._brief_in_a_row + 1 if brief else 0
        facts, plots = scene.contents(brief)
        return self.next(facts | {"is_brief": brief}, plots, brief)

    def next(self, facts: Frame, plots: dict[str, PlotLayers], brief: bool = False) -> Frame:
        """The facts and layers that have changed. A `brief` frame has only the close-up and the spotlight."""
        frame = cast(Frame, dict(fact for fact in facts.items() if fact not in self._facts.items()))
        self._facts |= facts
        if "names" in frame:  # the browser looks names up as the layers arrive
            self._layers = dict.fromkeys(self._layers, _UNKNOWN)
        layers = {(plot, role): rows for plot, roles in plots.items() for role, rows in roles.items()}
        keys = list(layers | self._layers)
        if brief:
            keys = [(plot, role) for plot, role in keys if plot == "zoom" or role in SPOTLIGHT]
        changes = (self._change(plot, role, layers.get((plot, role), _NO_ROWS)) for plot, role in keys)
        return frame | {"layers": [change for change in changes if change]}

    def _change(self, plot: str, role: str, rows: Array) -> LayerChange | None:
        old = self._layers.get((plot, role), _NO_ROWS)
        self._layers[plot, role] = rows
        if old is rows or not (len(old) or len(rows)):
            return None
        change: LayerChange = {"plot": plot, "role": role}
        if old.shape == rows.shape:
            differing = np.flatnonzero((old != rows).any(axis=1))
            if not len(differing):
                return None
            if self._patches and role == "labels" and plot != "zoom":  # a row for each point, few of which change
                return change | {"at": differing.tolist(), "rows": packed(rows[differing], "<f4")}
        return change | {"rows": packed(rows, "<f4")}
