"""Where a visitor is in a course: the page that is open, and the answer given."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypedDict

import param

from pflp.course.figures import AFTER_THE_ANSWER, filled
from pflp.course.lessons import PANELS, Choice, Course, Lesson, Picture, Practice, Spot
from pflp.course.practice import drawn
from pflp.model import limits
from pflp.replay.links import Complain, link_values, refusal
from pflp.replay.player import Player
from pflp.replay.race import Race, runners_of
from pflp.search.methods import are_alike

GAVE_UP = -1  # in place of an answer
FIRST_SET = "1"
_LONGEST_SET = 60  # characters
_LAST_QUESTION = 10**6


class BesideTheRun(param.Parameterized):
    """What a link says is open beside its run. It may also name a `lesson`, and a `set` of practice questions."""

    answer = param.Integer(0, bounds=(GAVE_UP, limits.COURSE_CHOICES - 1))
    question = param.Integer(1, bounds=(1, _LAST_QUESTION))
    panel = param.Selector(objects=list(PANELS))


class Verdict(NamedTuple):
    right: bool
    why: str


class LessonCard(TypedDict):
    """Its texts are HTML."""

    number: int
    key: str
    text: str
    task: str
    choices: list[tuple[str, Spot | None]]
    answer: int | None
    verdict: Verdict | None
    shows: list[str]
    hides: list[str]
    practice: tuple[str, int] | None  # the set, and the question


@dataclass(frozen=True)
class OpenLesson:
    course: Course
    number: int
    answer: int | None = None
    set: str = FIRST_SET  # this and the next say which practice question is drawn
    question: int = 1

    @classmethod
    def described_by(cls, course: Course, query: Mapping[str, str], complain: Complain) -> "OpenLesson | None":
        """The one that a link names, if any. Wrong values get their defaults."""
        keys = [page.key for page in course.pages]
        if "lesson" not in query:
            return None
        key = query["lesson"].strip().lower()
        if key not in keys:
            complain(refusal(f"lesson must be one of {', '.join(keys)}, not {key[:40]!r}"))
            return None
        values = link_values(BesideTheRun, dict(query), complain)
        asked = cls.at(course, keys.index(key), query.get("set"), values.get("question"))
        is_an_answer = values.get("answer") in range(GAVE_UP, len(asked.lesson.choices))
        return asked.answered(values["answer"]) if is_an_answer else asked

    def description(self) -> dict[str, Any]:
        """The reverse of `described_by`."""
        drawing = {"set": self.set, "question": self.question} if self.is_practice else {}
        return {"lesson": self.course.pages[self.number].key, "answer": self.answer} | drawing

    @classmethod
    def at(cls, course: Course, number: Any, set_name: Any = None, question: Any = None) -> "OpenLesson":
        """A page, from values that a browser sent. Names that differ only in case and spaces are one set."""
        number = limits.whole(number, "the lesson", 0, len(course.pages) - 1)
        question = limits.whole(question or 1, "the question", 1, _LAST_QUESTION)
        set_name = " ".join(str(set_name or "").lower().split())[:_LONGEST_SET]
        return cls(course, number, None, set_name or FIRST_SET, question)

    def answered(self, choice: Any) -> "OpenLesson":
        last = len(self.lesson.choices) - 1
        return replace(self, answer=limits.whole(choice, "the answer", GAVE_UP, last)) if last >= 0 else self

    @property
    def is_practice(self) -> bool:
        return isinstance(self.course.pages[self.number].content, Practice)

    @property
    def lesson(self) -> Lesson:
        content = self.course.pages[self.number].content
        return drawn(content.kinds, self.set, self.question) if isinstance(content, Practice) else content

    @property
    def choice(self) -> Choice | None:
        if self.answer is None:
            return None
        return self.lesson.right_choice if self.answer == GAVE_UP else self.lesson.choices[self.answer]

    @property
    def picture(self) -> Picture:
        return self.choice.then if self.choice else self.lesson.picture

    @property
    def is_asking(self) -> bool:
        return bool(self.lesson.choices) and self.answer is None

    @property
    def shows(self) -> tuple[str, ...]:
        """Step and Play would lead away from a question, so they come with the answer, unless the lesson wants them."""
        return self.picture.shows if self.is_asking else (*self.picture.shows, "steps")

    def played(self) -> Player | Race:
        """The picture's run, on its way. If the answer changes the method, the curve of the question's run stays."""
        played = self.picture.played()
        if not self.choice or isinstance(played, Race):
            return played
        asked = self.lesson.picture.played()
        if isinstance(asked, Player) and not are_alike(played.timeline.method, asked.timeline.method):
            asked.work()
            played.earlier_run = asked.run_so_far()
        return played

    def beside(self, played: Player | Race) -> tuple[Player | Race, "OpenLesson"]:
        """What to show for a link or stored work that pairs this lesson with a run.

        Those of earlier releases have a single run under the lesson with a race, and an edit in place of an answer.
        """
        if isinstance(played, Player) and "rival" in self.picture.query:
            return self.played(), self
        edits = runners_of(played)[0].timeline.edits
        if self.is_asking and edits:
            their_edits = [runners_of(choice.then.played())[0].timeline.edits for choice in self.lesson.choices]
            if their_edits.count(edits) == 1:
                return played, self.answered(their_edits.index(edits))
        return played, self

    @cached_property
    def card(self) -> LessonCard:
        return self.card_for(is_live=True)

    def card_for(self, is_live: bool) -> LessonCard:
        """What the page shows of the lesson. A recorded page is not live."""
        lesson = self.lesson
        return {
            "number": self.number,
            "key": self.course.pages[self.number].key,
            "text": self._filled(lesson.text),
            "task": self._filled(lesson.task),
            "choices": [(self._filled(choice.text), choice.spot) for choice in lesson.choices],
            "answer": self.answer,
            "verdict": self._verdict(is_live),
            "shows": list(self.shows),
            "hides": list(self.picture.hides),
            "practice": (self.set, self.question) if self.is_practice else None,
        }

    def _verdict(self, is_live: bool) -> Verdict | None:
        if not (choice := self.choice):
            return None
        has_chosen = self.answer != GAVE_UP
        heading = "Right." if choice.is_right else "Not quite."
        opening = f"<b>{heading}</b>" if has_chosen else f"<b>The answer is:</b> {choice.text.rstrip('.')}."
        hint = f"<p>{choice.then.hint}</p>" if is_live and choice.then.hint else ""
        why = f"<p>{opening} {choice.reason}</p>\n{self.lesson.explanation}{hint}"
        return Verdict(has_chosen and choice.is_right, self._filled(why))

    def _filled(self, text: str) -> str:
        def value_of(name: str) -> str:
            if not name.startswith(AFTER_THE_ANSWER):
                return self.lesson.picture.figures[name]
            return (self.choice or self.lesson.right_choice).then.figures[name.removeprefix(AFTER_THE_ANSWER)]

        return filled(text, value_of)
