"""Frames: what the browser has to change to show a Watch, given what it was sent before."""

import base64
from typing import Any

import numpy as np

from pflp.dashboard.watch import panels
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import position_names
from pflp.plots.layers import LayerMaker
from pflp.plots.stepping import CaptionedPlots, curve_scenes, map_scenes
from pflp.replay import narration
from pflp.replay.links import link
from pflp.replay.player import Player

_NOTHING = np.zeros((0, 1), np.float32)


class Frames:
    def __init__(self) -> None:
        self.levels: dict[str, tuple[str, float]] = {}  # the lines "bound" and "rival": a caption and an f
        self.panel = "code"
        self._maker: LayerMaker | None = None
        self.forget()

    def forget(self) -> None:
        """Make the next frame a full one."""
        self._facts: dict[str, Any] = {}
        self._layers: dict[tuple[str, str], Array] = {}
        self._named: Instance | None = None

    def picture(self, player: Player) -> CaptionedPlots:
        shown, index = player.shown, player.place[0]
        if self._maker is None or self._maker.instance is not shown.instance:
            self._maker, self.levels = LayerMaker(shown.instance), {}
        curves = curve_scenes(
            player.timeline, index - (shown.tick is not None), {role: f for role, (_, f) in self.levels.items()}
        )
        scenes = dict(zip(("map", "zoom", "f", "c"), (*map_scenes(shown, self._maker), *curves), strict=True))
        if shown.instance is not player.timeline.instance and player.timeline.instance.n:
            # Editing the points must not move the map under the pointer.
            scenes["map"]["extent"] = self._layers.get(("map", "extent"), scenes["map"]["extent"])
        status = narration.status(shown, player.timeline.number(index))
        return CaptionedPlots(shown.instance, scenes, status, narration.sentence(shown))

    def next(self, player: Player) -> dict[str, Any]:
        picture, shown = self.picture(player), player.shown
        facts: dict[str, Any] = {
            "status": picture.status,
            "sentence": picture.sentence,
            "caption": caption(shown.instance),
            "closeup": f"Sub-problem: {len(shown.parts)} parts" if shown.growth else "Close-up",
            "timeline": [player.place[0], player.timeline.known],
            "ends": [player.place == (0, None), player.at_end],
            "options": [player.by, player.skip],
            "link": link(player),
            "levels": {role: f"{title} {f}" for role, (title, f) in self.levels.items()},
        }
        makers = {"code": narration.listings, "inspector": panels.inspector, "matrix": panels.matrix}
        facts[self.panel] = makers[self.panel](shown)
        frame = {name: value for name, value in facts.items() if name not in self._facts or self._facts[name] != value}
        self._facts |= facts
        if self._named is not shown.instance:
            self._named = instance = shown.instance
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
