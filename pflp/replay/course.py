"""Where a visitor is in the course: the lesson that is open, and the answer given."""

from dataclasses import dataclass
from typing import Any, TypedDict
from urllib.parse import parse_qsl

import param

from pflp.model import limits
from pflp.replay.lessons import LESSONS, Lesson, Verdict
from pflp.replay.links import Complain, follow
from pflp.replay.player import Player
from pflp.replay.race import Race
from pflp.replay.shown import ShownState

PANELS = ("code", "inspector", "matrix")
_KEYS = [lesson.key for lesson in LESSONS]


class BesideTheRun(param.Parameterized):
    """What a link, or the work in a browser, says is open beside its run."""

    lesson = param.Selector(objects=_KEYS)
    answer = param.Integer(0, bounds=(0, max(len(lesson.choices) for lesson in LESSONS) - 1))
    panel = param.Selector(objects=list(PANELS))


class LessonCard(TypedDict):
    number: int
    paragraphs: list[str]
    task: str
    choices: list[str]
    answer: int | None
    verdict: Verdict | None
    shows: list[str]
    hides: list[str]


@dataclass(frozen=True)
class OpenLesson:
    number: int
    answer: int | None = None

    @classmethod
    def described_by(cls, values: dict[str, Any]) -> "OpenLesson | None":
        """`values` are checked ones, of `BesideTheRun`."""
        if "lesson" not in values:
            return None
        number = _KEYS.index(values["lesson"])
        answer = values.get("answer")
        return cls(number, answer if answer in range(len(LESSONS[number].choices)) else None)

    @property
    def lesson(self) -> Lesson:
        return LESSONS[self.number]

    @property
    def is_answered(self) -> bool:
        return self.answer is not None

    @property
    def shows(self) -> list[str]:
        return self.lesson.shows.split() + (self.lesson.answer_shows.split() if self.is_answered else [])

    @property
    def place(self) -> tuple[int, int | None]:
        """The step and the tick at which the question is asked."""
        query = dict(parse_qsl(self.lesson.query))
        return int(query.get("step", 0)), int(query["tick"]) if "tick" in query else None

    def answered(self, choice: Any) -> "OpenLesson":
        return OpenLesson(self.number, limits.whole(choice, "the answer", 0, len(self.lesson.choices) - 1))

    def fits(self, played: Player | Race) -> bool:
        """A link or stored work from before there were races has a single run under the lesson that shows one."""
        return isinstance(played, Race) or "race" not in self.shows

    def played(self, complain: Complain) -> Player | Race:
        """The lesson's run, on its way to the question, or to the answer if one was given."""
        query = dict(parse_qsl(self.lesson.query))
        asked = follow(query, None, complain)
        if not self.is_answered:
            return asked
        query |= parse_qsl(self.lesson.answer_query, keep_blank_values=True)
        player = follow({name: value for name, value in query.items() if value}, None, complain)
        if isinstance(player, Race) or isinstance(asked, Race):
            return player
        if player.timeline.method.settings() != asked.timeline.method.settings():
            asked.work()
            player.earlier_run = asked.run_so_far()
        return player

    def verdict(self, shown: ShownState, is_live: bool = True) -> Verdict | None:
        if self.lesson.judge:
            return self.lesson.judge(shown)
        if self.answer is None:
            return None
        objection = self.lesson.choices[self.answer].objection
        hint = self.lesson.hint if is_live else ""
        return Verdict(not objection, f"{objection} {self.lesson.explanation} {hint}".strip())

    def card(self, shown: ShownState, is_live: bool = True) -> LessonCard:
        """What the page shows of the lesson. A recorded page is not live."""
        task = self.lesson.task if is_live else self.lesson.recorded_task or self.lesson.task
        return {
            "number": self.number,
            "paragraphs": list(self.lesson.paragraphs),
            "task": task,
            "choices": [choice.text for choice in self.lesson.choices],
            "answer": self.answer,
            "verdict": self.verdict(shown, is_live),
            "shows": self.shows,
            "hides": self.lesson.hides.split(),
        }
