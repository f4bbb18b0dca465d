"""A run or a race with what the visitor has chosen to see of it, and all that the page shows for that."""

import copy
import threading
from collections.abc import Iterable
from typing import Literal
from urllib.parse import urlencode

from pflp.course.lessons import HIDEABLE, PANELS, Spot
from pflp.course.opened import OpenLesson
from pflp.dashboard.watch import ending_view, levels, panels, race_view
from pflp.dashboard.watch.messages import Frame
from pflp.dashboard.watch.opening import TableFile
from pflp.model.cost import HIDDEN
from pflp.model.jit import Array
from pflp.model.names import position_names
from pflp.plots.curves import curve_layers, curve_titles
from pflp.plots.layers import LayerMaker, PlotLayers
from pflp.plots.stepping import Asked, StepMaps
from pflp.replay import narration
from pflp.replay.ending import Ending, View
from pflp.replay.links import link
from pflp.replay.narration.pseudocode import listings
from pflp.replay.narration.wording import difference, figure
from pflp.replay.player import Player
from pflp.replay.race import Race, raced, runners_of
from pflp.search.methods import Method, Tabu, Whole, are_alike


def _hiding(method: Method) -> Method:
    if isinstance(method, Tabu):
        method = Whole(optimiser="tabu", **method.settings())
    return method.replace(objective="hidden")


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
        self.view: View = "result"  # of the ending
        self._ending: Ending | None = None
        self._hides = self.player.shown.method.hides
        self._first_maker = self._maker = LayerMaker(self.player.timeline.instance)
        self._follow_the_points()

    @classmethod
    def of(cls, lesson: OpenLesson) -> "Scene":
        """On its way to the lesson's picture."""
        return cls(lesson.played(), lesson, lesson.picture.panel)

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

    def ending(self) -> Ending | None:
        """That of a single run that has searched to its end. A lesson has its own, and the matrix stays on show."""
        shown = self.player.shown
        has_ended = self.played.at_end and self.played.number and shown.instance.n
        if self.rival or self.lesson or self.panel == "matrix" or not has_ended:
            self._ending = None
        elif not self._ending or self._ending.shown.replayed is not shown.replayed:
            self._ending = Ending(self.player)
            self.view = "result"
        return self._ending

    def study(self, cancel: threading.Event | None = None) -> None:
        """Find what the ending lacks, if there is one. That may take seconds, and serves all copies of the scene."""
        if ending := self.ending():
            ending.study(self.view, levels.quick_reference, cancel or threading.Event())

    def add_level(self, level: levels.Level) -> bool:
        """Unless the points or the objective have changed meanwhile."""
        shown = self.player.shown
        if level.instance is not shown.instance or level.hides != shown.method.hides:
            return False
        self.levels = self.levels | {level.role: (level.caption, level.value)}
        if level.role == "bound":  # the ending may now know more
            self._ending = None
        return True

    def learn_from(self, scout: "Scene") -> None:
        """Take over all that a copy, which has only moved, has searched."""
        for runner, its_copy in zip(self.runners, scout.runners, strict=True):
            runner.timeline = its_copy.timeline

    def started_from(self, positions: Array) -> "Scene":
        """A new run, or race, of the same methods from these positions of the points on show.

        If they hide labels, so does the first method from now on, since any other would show them again.
        """
        method = self.player.shown.method
        if (positions == HIDDEN).any():
            method = _hiding(method)
        player = Player(self.player.shown.instance, method, start=positions)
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
        facts.setdefault("result", None)
        names = None if shown.instance.names is None else tuple(shown.instance.names)
        facts |= {
            "names": {"points": names, "positions": position_names(shown.instance)},
            "place": played.place,
            "timeline": (played.number, played.number_of(played.known), 0),
            "ends": (played.at_start, played.at_end),
            "options": (played.by, played.skip),
            "lesson": self.lesson.card if self.lesson else None,
            "panel": self.panel,
        }
        if not brief:
            facts["link"] = self._link()
        return facts, plots

    def _of_a_run(self, brief: bool) -> tuple[Frame, dict[str, PlotLayers]]:
        player, shown = self.player, self.player.shown
        maps = self._maps(with_base=not brief)
        ending = self.ending()
        lines = self._proven(ending) | self.levels
        facts: Frame = {
            "status": narration.status(shown, player.number, bool(self.lesson)),
            "sentence": narration.sentence(shown),
            "caption": narration.map_caption(shown),
            "closeup": narration.close_up_caption(shown),
            "race": None,
            "in_o": (int(shown.in_o.sum()), shown.instance.n) if shown.method.has_subproblems else None,
            "tags": maps.tags,
            "titles": curve_titles(player),
            "levels": self._curve_captions(lines),
            **self._panel_facts(),
        }
        plots = {"map": maps.whole, "zoom": maps.close_up}
        if not brief:
            values = {role: value for role, (_, value) in lines.items()}
            plots |= {"f": curve_layers(player, "f", values), "c": curve_layers(player, "c", {})}
        if ending:
            its_facts, its_plots = ending_view.contents(ending, self.view, self._maker)
            facts |= its_facts
            plots |= {"map": maps.whole | its_plots["map"], "zoom": its_plots["zoom"]}
            plots["map"].pop("in_o", None)
        return facts, plots

    @staticmethod
    def _proven(ending: Ending | None) -> dict[str, tuple[str, float]]:
        if ending and ending.diagnosis and ending.diagnosis.reference.is_optimal:
            return {"bound": ("optimum", ending.goal.value(ending.diagnosis.best))}
        return {}

    def _link(self) -> str | None:
        """That of an open question names only the lesson, so it outlasts the teacher's edits and gives nothing away."""
        lesson = self.lesson
        beside = lesson.description() if lesson else {}
        if lesson and lesson.is_practice:
            return urlencode({"v": 2} | {name: beside[name] for name in ("lesson", "set", "question")})
        if lesson and "steps" not in lesson.shows:
            return urlencode({"lesson": beside["lesson"]})
        return link(self.played, **beside, panel=None if self.panel == PANELS[0] else self.panel)

    def _follow_the_points(self) -> None:
        """The levels hold only for the points and the objective that they were found for."""
        shown = self.player.shown
        if self._maker.instance is not shown.instance:
            self._maker = LayerMaker(shown.instance)
            self.levels = {}
        if self._hides != shown.method.hides:
            self._hides = shown.method.hides
            self.levels = {}

    def _maps(self, with_base: bool) -> StepMaps:
        shown = self.player.shown
        maps = StepMaps(shown, self._maker, self.pointed_at or self._asked_by_lesson(), with_base)
        if with_base and self.player.timeline.edits and self._first_maker.instance.n:
            maps.whole["extent"] = self._first_maker.extent  # editing points must not move the map under the pointer
        if self.lesson:
            maps.leave_out([name for hidden in self.lesson.picture.hides for name in HIDEABLE[hidden]])
        if self.lesson and self.lesson.is_asking and not self.pointed_at:
            spots = [self.lesson.picture.mark, *(choice.spot for choice in self.lesson.lesson.choices)]
            maps.outline(self._labels_of(spots))
        return maps

    def _asked_by_lesson(self) -> Asked | None:
        """The candidate that it marks, for as long as the run stays at its picture."""
        if not self.lesson or self.player.place != self.lesson.picture.place:
            return None
        marked = self._labels_of([self.lesson.picture.mark])
        where: Literal["map", "zoom"] = "map" if "map" in self.lesson.shows else "zoom"
        return Asked(marked[0], where, with_sum=not self.lesson.is_asking) if marked else None

    def _labels_of(self, spots: Iterable[Spot | None]) -> list[int]:
        """Those that the instance has, since a link may pair a lesson with any run."""
        n, p = self.player.shown.instance.n, self.player.shown.instance.p
        return [point * p + k for point, k in filter(None, spots) if k is not None and point < n and k < p]

    def _curve_captions(self, lines: dict[str, tuple[str, float]]) -> dict[str, str]:
        captions = {role: f"{title} {figure(value)}" for role, (title, value) in lines.items()}
        if (earlier := self.player.earlier_run) and earlier.method.hides == self._hides:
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
