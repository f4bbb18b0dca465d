"""What a course is made of. Every text here is HTML, in which an author's own words are escaped."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode

from pflp.course.figures import figures_of
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.replay.links import follow
from pflp.replay.playable import Place
from pflp.replay.player import Player
from pflp.replay.race import Race

PANELS = ("code", "inspector", "matrix")
# What a picture may show. See dashboard/watch/layout.js.
VIEWS = ("map", "zoom", "o", "curves", "c", "panels", "deltas", "steps", "finish", "controls")
# What it may hide, with the layers and tags that go. The page itself hides the first three.
HIDEABLE = {
    "words": (),
    "legend": (),
    "next": (),
    "conflicts": ("conflicts", "overlaps"),
    "tabu": ("tabu", "tenure"),
    "move": ("marked", "left", "arrows", "counted", "sum", "addend"),
    "growth": ("counted", "joining", "waiting"),
    "spotlight": ("veil", "window", "part_labels", "part_conflicts", "part_overlaps"),
    "parts": ("seed", "parts", "parts_in_o"),
}


class Spot(NamedTuple):
    """A point, or one of its candidates."""

    point: int
    position: int | None = None


@dataclass(frozen=True, eq=False)
class Picture:
    """One moment of a run, and how the page shows it."""

    query: Mapping[str, str]  # as in a link
    shows: tuple[str, ...]
    hides: tuple[str, ...] = ()
    panel: str = PANELS[0]
    mark: Spot | None = None
    instance: Instance | None = None  # in place of an example
    start: Array | None = None
    hint: str = ""  # follows an explanation, on a page that has the search behind it

    @property
    def place(self) -> Place:
        return Place(int(self.query.get("step", 0)), int(self.query["tick"]) if "tick" in self.query else None)

    @property
    def signature(self) -> list[Any]:
        """It changes when a teacher changes the run."""
        return [urlencode(self.query), self.instance and [self.instance.n, self.instance.conflicts]]

    def played(self) -> Player | Race:
        """The run, with its journey to that moment still to make."""
        return follow(dict(self.query), self.instance, refuse, self.start)

    def reached(self) -> Player | Race:
        played = self.played()
        played.work()
        return played

    @cached_property
    def figures(self) -> dict[str, str]:
        return figures_of(self.reached())


class Choice(NamedTuple):
    text: str
    is_right: bool
    reason: str
    then: Picture  # what the page shows once it is chosen
    spot: Spot | None = None  # where a click on the map chooses it


class Lesson(NamedTuple):
    picture: Picture
    text: str
    task: str = ""
    choices: tuple[Choice, ...] = ()
    explanation: str = ""

    @property
    def right_choice(self) -> Choice:
        return next(choice for choice in self.choices if choice.is_right)


class Practice(NamedTuple):
    """Questions of these kinds, each drawn at random."""

    kinds: tuple[str, ...]


class Page(NamedTuple):
    key: str  # it stands in links
    title: str
    content: Lesson | Practice


@dataclass(frozen=True, eq=False)
class Course:
    """Its last page is practice of every kind."""

    title: str
    pages: tuple[Page, ...]

    @property
    def titles(self) -> list[str]:
        *numbered, practice = self.pages
        return [*(f"{number}. {page.title}" for number, page in enumerate(numbered, start=1)), practice.title]


def refuse(complaint: str) -> None:
    raise InputError(complaint)
