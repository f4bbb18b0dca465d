"""A run with what the visitor has chosen to see of it, and all that the page shows for that."""

import copy
from typing import Any

from pflp.dashboard.watch import panels, race_panel
from pflp.dashboard.watch.messages import Frame
from pflp.dashboard.watch.opening import TableFile
from pflp.model.names import position_names
from pflp.plots.curves import curve_layers, step_title
from pflp.plots.layers import LayerMaker, PlotLayers
from pflp.plots.stepping import Asked, StepMaps
from pflp.replay import narration
from pflp.replay.course import PANELS, OpenLesson
from pflp.replay.links import link
from pflp.replay.narration.pseudocode import listings
from pflp.replay.narration.wording import difference
from pflp.replay.player import Player


class Scene:
    def __init__(
        self, player: Player, lesson: OpenLesson | None = None, panel: str = PANELS[0], table: TableFile | None = None
    ) -> None:
        self.player = player
        self.lesson = lesson
        self.panel = panel
        self.table = table  # that the run's instance was made from
        self.pointed_at: Asked | None = None
        self.levels: dict[str, tuple[str, float]] = {}  # the lines "bound" and "rival" across f: a caption and an f
        self._first_maker = self._maker = LayerMaker(player.timeline.instance)
        self._follow_the_points()

    @property
    def nbytes(self) -> int:
        return self.player.timeline.nbytes + (len(self.table.data) if self.table else 0)

    def copy(self) -> "Scene":
        """The same, paused, and with nothing pointed at. See `Player.copy`."""
        other = copy.copy(self)
        other.player = self.player.copy()
        other.pointed_at = None
        return other

    @property
    def awaits_race(self) -> bool:
        return self._shows_race and not race_panel.is_ready(self._is_answered)

    def contents(self, brief: bool = False) -> tuple[Frame, dict[str, PlotLayers]]:
        """The page's facts and plots. If `brief`, the map's base and the curves are left out."""
        player, shown = self.player, self.player.shown
        maps = self._maps(with_base=not brief)
        names = None if shown.instance.names is None else tuple(shown.instance.names)
        facts: Frame = {
            "names": {"points": names, "positions": position_names(shown.instance)},
            "status": narration.status(shown, player.number),
            "sentence": narration.sentence(shown),
            "caption": narration.map_caption(shown),
            "closeup": narration.close_up_caption(shown),
            "in_o": None if shown.method.kind == "tabu" else (int(shown.in_o.sum()), shown.instance.n),
            "tags": maps.tags,
            "timeline": (player.number, player.timeline.number(player.timeline.known), 0),
            "ends": (player.at_start, player.at_end),
            "options": (player.by, player.skip),
            "step_title": step_title(player),
            "levels": self._curve_captions(),
            "lesson": self.lesson.card(shown) if self.lesson else None,
            "panel": self.panel,
            **self._panel_facts(),
        }
        plots = {"map": maps.whole, "zoom": maps.close_up}
        if not brief:
            facts["link"] = link(player, **self.beside_the_run())
            levels = {role: f for role, (_, f) in self.levels.items()}
            plots |= {"f": curve_layers(player, "f", levels), "c": curve_layers(player, "c", {})}
        return facts, plots

    def beside_the_run(self) -> dict[str, Any]:
        """The values of `BesideTheRun`, with None for the default."""
        return {
            "lesson": self.lesson and self.lesson.lesson.key,
            "answer": self.lesson and self.lesson.answer,
            "panel": None if self.panel == PANELS[0] else self.panel,
        }

    @property
    def _is_answered(self) -> bool:
        return bool(self.lesson and self.lesson.is_answered)

    @property
    def _shows_race(self) -> bool:
        return bool(self.lesson and "race" in self.lesson.shows)

    def _follow_the_points(self) -> None:
        """The levels hold only for the points that they were found for."""
        if self._maker.instance is not self.player.shown.instance:
            self._maker = LayerMaker(self.player.shown.instance)
            self.levels = {}

    def _maps(self, with_base: bool) -> StepMaps:
        shown = self.player.shown
        self._follow_the_points()
        maps = StepMaps(shown, self._maker, self.pointed_at or self._asked_by_lesson(), with_base)
        if with_base and self.player.timeline.edits and self._first_maker.instance.n:
            maps.whole["extent"] = self._first_maker.extent  # editing points must not move the map under the pointer
        if self.lesson:
            lesson = self.lesson.lesson
            maps.leave_out(lesson.hides.split())
            if lesson.outlines is not None and lesson.outlines < shown.instance.n:
                maps.whole["asked"] = self._maker.candidates([lesson.outlines])
        return maps

    def _asked_by_lesson(self) -> Asked | None:
        shown = self.player.shown
        if not self.lesson or not self.lesson.lesson.asks_about or self.player.place != self.lesson.place:
            return None
        point, position = self.lesson.lesson.asks_about
        if point >= shown.instance.n or position >= shown.instance.p:  # a link may pair a lesson with any run
            return None
        return Asked(point * shown.instance.p + position, "map", with_sum=self._is_answered)

    def _curve_captions(self) -> dict[str, str]:
        captions = {role: f"{title} {f}" for role, (title, f) in self.levels.items()}
        if earlier := self.player.earlier_run:
            captions["earlier"] = f"before: {difference(earlier.method, self.player.shown.method)}"
        return captions

    def _panel_facts(self) -> Frame:
        shown = self.player.shown
        if self._shows_race:
            return {"race": race_panel.markup(self._is_answered)}
        if self.panel == "inspector":
            return {"inspector": panels.inspector(shown)}
        if self.panel == "matrix":
            return {"matrix": panels.matrix(shown)}
        procedures = listings(shown)
        return {"code": [(each.title, each.lines) for each in procedures], "lit": [each.lit for each in procedures]}
