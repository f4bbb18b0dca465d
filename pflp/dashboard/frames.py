"""Frames: what the browser has to change to show a Watch, given what it was sent before."""

import base64
import functools
import threading
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.embed import json_item

from pflp.dashboard.links import link
from pflp.dashboard.watch_state import Watch
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.plots import narration, tables
from pflp.plots.layers import COLUMNS, CURVES, MAP, Drawer, position_names
from pflp.plots.maps import curve_overlay, map_overlay
from pflp.plots.situation import Picture, curve_scenes, map_scenes

_BUILDING = threading.Lock()
_NOTHING = np.zeros((0, 1), np.float32)


def plots() -> dict[str, Any]:
    """The four plots, empty, for the browser to embed. Building them is slow, so all visitors share one copy."""
    with _BUILDING:
        return _plots()


@functools.cache
def _plots() -> dict[str, Any]:
    def item(overlay: hv.Overlay) -> Any:
        return json_item(hv.render(overlay, backend="bokeh"))

    items = {name: item(map_overlay({}, list(MAP))) for name in ("map", "zoom")}
    columns = {role: COLUMNS[layer.kind] for role, layer in (MAP | CURVES).items()} | {"extent": COLUMNS["lines"]}
    legend = [layer._asdict() for layer in MAP.values() if layer.legend]
    return {"items": items | {name: item(curve_overlay()) for name in "fc"}, "columns": columns, "legend": legend}


class Frames:
    def __init__(self) -> None:
        self.levels: dict[str, tuple[str, float]] = {}  # the lines "bound" and "rival": a caption and an f
        self.panel = "code"
        self._drawer: Drawer | None = None
        self.forget()

    def forget(self) -> None:
        """Make the next frame a full one."""
        self._facts: dict[str, Any] = {}
        self._layers: dict[tuple[str, str], Array] = {}
        self._named: Instance | None = None

    def picture(self, watch: Watch) -> Picture:
        situation, index = watch.situation, watch.place[0]
        if self._drawer is None or self._drawer.instance is not situation.instance:
            self._drawer, self.levels = Drawer(situation.instance), {}
        curves = curve_scenes(
            watch.timeline, index - (situation.tick is not None), {role: f for role, (_, f) in self.levels.items()}
        )
        scenes = dict(zip(("map", "zoom", "f", "c"), (*map_scenes(situation, self._drawer), *curves), strict=True))
        if situation.instance is not watch.timeline.instance and watch.timeline.instance.n:
            # Editing the points must not move the map under the pointer.
            scenes["map"]["extent"] = self._layers.get(("map", "extent"), scenes["map"]["extent"])
        status = narration.status(situation, watch.timeline.number(index))
        return Picture(situation.instance, scenes, status, narration.sentence(situation))

    def next(self, watch: Watch) -> dict[str, Any]:
        picture, situation = self.picture(watch), watch.situation
        facts: dict[str, Any] = {
            "status": picture.status,
            "sentence": picture.sentence,
            "caption": caption(situation.instance),
            "closeup": f"Sub-problem: {len(situation.parts)} parts" if situation.growth else "Close-up",
            "timeline": [watch.place[0], watch.timeline.known],
            "ends": [watch.place == (0, None), watch.at_end],
            "options": [watch.by, watch.skip],
            "link": link(watch),
            "levels": {role: f"{title} {f}" for role, (title, f) in self.levels.items()},
        }
        panels = {"code": narration.listings, "inspector": tables.inspector, "matrix": tables.matrix}
        facts[self.panel] = panels[self.panel](situation)
        frame = {name: value for name, value in facts.items() if name not in self._facts or self._facts[name] != value}
        self._facts |= facts
        if self._named is not situation.instance:
            self._named = instance = situation.instance
            frame["names"] = {"points": instance.names and list(instance.names), "positions": position_names(instance)}
            self._layers = dict.fromkeys(self._layers, np.full((1, 1), np.nan))  # their names may have changed
        layers = {(plot, role): rows for plot, scene in picture.scenes.items() for role, rows in scene.items()}
        changes = (self._change(key, layers.get(key, _NOTHING)) for key in {**layers, **self._layers})
        return frame | {"layers": [change for change in changes if change]}

    def _change(self, key: tuple[str, str], rows: Array) -> dict[str, Any] | None:
        old, self._layers[key] = self._layers.get(key, _NOTHING), rows
        if old is rows or not (len(old) or len(rows)):
            return None
        change = {"plot": key[0], "role": key[1]}
        if old.shape == rows.shape:
            differing = np.flatnonzero((old != rows).any(axis=1))
            if not len(differing):
                return None
            if key[0] == "map" and len(differing) < len(rows) / 4:
                return change | {"at": differing.tolist(), "rows": _packed(rows[differing])}
        return change | {"rows": _packed(rows)}


def caption(instance: Instance) -> str:
    geometry = instance.geometry
    text = f"{instance.name}: {instance.n:,} points, {instance.conflicts:,} conflicts"
    if geometry and geometry.kind == "reconstructed":
        share = 100 * (geometry.missing + geometry.extra) / max(1, instance.conflicts)
        return (
            f"{text}. Map reconstructed from them: {geometry.missing} missing, {geometry.extra} extra ({share:.2f} %)"
        )
    return f"{text}. No map fits them, so this is a graph" if geometry and geometry.kind == "graph" else text


def _packed(rows: Array) -> str:
    return base64.b64encode(np.ascontiguousarray(rows, "<f4").tobytes()).decode()
