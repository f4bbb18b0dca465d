"""A run or a race with what the visitor has chosen to see of it, and all that the page shows for that."""

import copy
from typing import Any

from pflp.dashboard.watch import panels, race_view
from pflp.dashboard.watch.messages import Frame
from pflp.dashboard.watch.opening import TableFile
from pflp.model.jit import Array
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
from pflp.replay.race import Race, raced, runners_of
from pflp.search.methods import Method, are_alike


class Scene:
    def __init__(
        self,
        played: Player | Race,
        lesson: OpenLesson | None = None,
        panel: str = PANELS[0],
        table: TableFile | None = None,
    ) -> None:
        self.played = played
        self.lesson = lesson
        self.panel = panel
        self.table = table  # that the run's instance was made from
        self.pointed_at: Asked | None = None
        self.levels: dict[str, tuple[str, float]] = {}  # the lines "bound" and "rival" across f: a caption and an f
        self._first_maker = self._maker = LayerMaker(self.player.timeline.instance)
        self._follow_the_points()

    @property
    def runners(self) -> tuple[Player, ...]:
        return runners_of(self.played)

    @property
    def player(self) -> Player:
        """The run, or the first runner of a race."""
        return self.runners[0]

    @property
    def rival(self) -> Method | None:
        return self.played.methods[1] if isinstance(self.played, Race) else None

    @property
    def nbytes(self) -> int:
        return sum(runner.timeline.nbytes for runner in self.runners) + (len(self.table.data) if self.table else 0)

    @property
    def may_be_brief(self) -> bool:
        """Whether a frame that leaves out the map's base and the curves would do."""
        return not (self.rival or self.played.at_end or self.player.timeline.edits)

    def copy(self) -> "Scene":
        """The same, paused, and with nothing pointed at."""
        other = copy.copy(self)
        other.played = self.played.copy()
        other.pointed_at = None
        return other

    def learn_from(self, scout: "Scene") -> None:
        """Take over all that a copy, which has only moved, has searched."""
        for runner, its_copy in zip(self.runners, scout.runners, strict=True):
            runner.timeline = its_copy.timeline

    def started_from(self, positions: Array) -> "Scene":
        """A new run, or race, of the same methods from these positions of the points on show."""
        player = Player(self.player.shown.instance, self.player.shown.method, start=positions)
        player.by = self.player.by
        player.skip = self.player.skip
        return Scene(raced(player, self.rival), panel=self.panel)

    def set_method(self, method: Method) -> bool:
        """Whether that changed anything. A single run goes on from the S on show, and a race is run again."""
        if isinstance(self.played, Player):
            return self.played.edit("method", method)
        return self._race(method, self.played.methods[1])

    def set_rival(self, rival: Method | None) -> bool:
        """Begin, change or end a race, and say whether that changed anything. The first runner outlasts its race."""
        if rival:
            return self._race(self.player.shown.method, rival)
        was_racing = bool(self.rival)
        self.played = self.player
        return was_racing

    def _race(self, first: Method, second: Method) -> bool:
        old = self.played
        if isinstance(old, Race) and all(map(are_alike, old.methods, (first, second))):
            return False
        self.played = Race(self.player, first, second, self.player.place.step)
        if isinstance(old, Race):
            self.played.go_to_work(old.work_done)
        return True

    def contents(self, brief: bool = False) -> tuple[Frame, dict[str, PlotLayers]]:
        """The page's facts and plots. If `brief`, the map's base and the curves are left out."""
        played, shown = self.played, self.player.shown
        self._follow_the_points()
        facts, plots = race_view.contents(played, self._maker) if isinstance(played, Race) else self._of_a_run(brief)
        names = None if shown.instance.names is None else tuple(shown.instance.names)
        facts |= {
            "names": {"points": names, "positions": position_names(shown.instance)},
            "place": played.place,
            "timeline": (played.number, played.number_of(played.known), 0),
            "ends": (played.at_start, played.at_end),
            "options": (played.by, played.skip),
            "lesson": self.lesson.card(shown) if self.lesson else None,
            "panel": self.panel,
        }
        if not brief:
            facts["link"] = link(played, **self.beside_the_run())
        return facts, plots

    def _of_a_run(self, brief: bool) -> tuple[Frame, dict[str, PlotLayers]]:
        player, shown = self.player, self.player.shown
        maps = self._maps(with_base=not brief)
        facts: Frame = {
            "status": narration.status(shown, player.number),
            "sentence": narration.sentence(shown),
            "caption": narration.map_caption(shown),
            "closeup": narration.close_up_caption(shown),
            "race": None,
            "in_o": None if shown.method.kind == "tabu" else (int(shown.in_o.sum()), shown.instance.n),
            "tags": maps.tags,
            "step_title": step_title(player),
            "levels": self._curve_captions(),
            **self._panel_facts(),
        }
        plots = {"map": maps.whole, "zoom": maps.close_up}
        if not brief:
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

    def _follow_the_points(self) -> None:
        """The levels hold only for the points that they were found for."""
        if self._maker.instance is not self.player.shown.instance:
            self._maker = LayerMaker(self.player.shown.instance)
            self.levels = {}

    def _maps(self, with_base: bool) -> StepMaps:
        shown = self.player.shown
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
        if self.panel == "inspector":
            return {"inspector": panels.inspector(shown)}
        if self.panel == "matrix":
            return {"matrix": panels.matrix(shown)}
        procedures = listings(shown)
        return {"code": [(each.title, each.lines) for each in procedures], "lit": [each.lit for each in procedures]}
