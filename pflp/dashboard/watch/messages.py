"""All that crosses between Watch's Python and its scripts. `make lint` checks both sides against these types."""

from typing import Any, Literal, TypedDict, cast

from pflp.course.opened import LessonCard
from pflp.plots.stepping import Tag

Moving = Literal["step", "back", "go", "finish", "next", "more", "ahead", "pause", "interrupt"]
Changing = Literal["reset", "edit", "race", "lesson", "answer", "try"]
Showing = Literal["hello", "prepare", "draw", "ping", "options", "panel", "explain", "look"]
SideJob = Literal["export", "optimum", "compare", "study"]
Verb = Moving | Changing | Showing | SideJob


class Command(TypedDict, total=False):
    """From the browser, which may send anything: each value is checked where it is used."""

    do: Verb
    id: str | None  # which the frame in reply repeats
    seen: int | None  # the latest `loaded`. A command that was meant for an earlier picture is not obeyed.
    serial: int | None  # of the latest frame that was not sent ahead. `passed` and `after` follow on from that one.
    passed: list[tuple[int, int | None]]  # the places that the browser has shown by itself since its last command
    brief: int  # so many frames in a row may leave out the map's base and the curves
    count: int  # of "step" and "ahead": the steps from one frame to the next
    frames: int  # of "ahead": how many are wanted
    after: tuple[int, int | None]  # of "ahead": the place of the last frame that the browser has
    step: int  # of "go": the number of a sub-problem
    kind: str  # of "edit" or "export"
    values: (
        list[Any] | None
    )  # of "edit"; and of "race", which has the rival's, [] for the usual rival, or None to end it
    continues: bool  # of those two: whether it belongs to the same step of Undo as the one before
    by: str  # of "options", with `skip`
    skip: bool
    name: str  # of "panel"; of "look", which names a view of the ending; and of "try"
    label: int | None  # of "explain", with `where`
    where: Literal["map", "zoom", "list"]
    number: int | None  # of "lesson". None leaves the lessons.
    set: str  # of "lesson", with `question`: which practice question is drawn
    question: int
    choice: int  # of "answer"
    first: int  # of "export", with `last` and the rectangle in `view`
    last: int
    view: list[float]


def completed(command: Command) -> Command:
    """With None for each field that it lacks. Unlike `get`, indexing has its names checked."""
    return cast(Command, dict.fromkeys(Command.__annotations__) | command)


class LayerChange(TypedDict, total=False):
    plot: str
    role: str
    rows: str  # 32-bit numbers in base64
    at: list[int]  # the rows that they replace, if not all


class InstanceNames(TypedDict):
    points: tuple[str, ...] | None
    positions: list[str]


class RaceFacts(TypedDict):
    second_caption: str
    steps_in_a_unit: float  # of the plot's horizontal axis


class EndingFacts(TypedDict):
    card: str  # as HTML
    is_pending: bool  # whether "study" would add to it
    is_aside: bool  # whether the visitor looks at something other than the result


class Frame(TypedDict, total=False):
    """To the browser. It holds only what has changed, and with neither `layers` nor `ahead` it is only news."""

    id: str | None
    layers: list[LayerChange]
    ahead: str  # in reply to "ahead": a JSON list of frames, each with what has changed from the one before
    serial: int
    busy: bool  # whether "more" would carry the work on
    wait: float  # ms until Play may ask for more
    loaded: int  # goes up whenever another run is opened, or Undo brings one back
    plots: str  # the empty plots as JSON, in reply to "hello"
    failed: str | None  # the id of a command that gets no frame
    error: str
    note: str
    progress: tuple[str, float | None] | None  # a title, and the share done
    place: tuple[int, int | None]  # the step, and the tick inside it
    is_brief: bool
    stops: list[str]  # in a recording: the step sizes that halt at this frame
    cut_off: str  # at the end of a recording, if the run goes on
    names: InstanceNames
    status: str
    sentence: str
    caption: str
    closeup: tuple[str, str]  # a class and a caption
    in_o: tuple[int, int] | None  # how many parts, of how many
    tags: list[Tag]
    timeline: tuple[int, int, int]  # the sub-problem on show, the last that is known, and the first
    ends: tuple[bool, bool]  # whether this is the start, and the end
    options: tuple[str, bool]  # by, and skip
    titles: tuple[str, str, str]  # of the curves' horizontal axis, and of each one's upright axis
    levels: dict[str, str]  # the captions of the lines on the plot of f
    lesson: LessonCard | None
    link: str | None
    panel: str
    code: list[tuple[str, list[str]]]  # each procedure's title and lines
    lit: list[list[int]]  # the lines of each that are at work
    inspector: str  # this and the next are HTML
    matrix: str
    race: RaceFacts | None
    result: EndingFacts | None
