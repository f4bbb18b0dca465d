"""A course's `pflp` blocks, which say what the page shows. docs/courses.md lists their names."""

import contextlib
import difflib
import html
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import param

from pflp.course.lessons import HIDEABLE, PANELS, VIEWS, Picture, Spot, refuse
from pflp.files.source import read_with_parts
from pflp.labelling.instance import table_instance
from pflp.model import limits
from pflp.model.errors import InputError, naming
from pflp.model.instance import Instance
from pflp.model.names import point_name, position_names
from pflp.model.parameters import checked, from_text
from pflp.reading import instances_and_tables, only
from pflp.replay.edits import edits_from
from pflp.replay.links import MOST_WORK, link_parameters, link_values
from pflp.replay.race import Race
from pflp.replay.settings import InstanceRecipe, for_page
from pflp.replay.timeline import LAST_STEP

_COLUMNS = ("x", "y", "text")
_OF_A_TABLE = ("font_size", *_COLUMNS)
_OF_A_PICTURE = ("points", *_OF_A_TABLE, "edits", "move", "mark", "shows", "hides", "panel", "hint")
_READ_ELSEWHERE = ("key", "practice", "link")  # from a lesson's first block
_NOT_OF_THE_RUN = ("v", "lesson", "answer", "set", "question", "tab")  # in a pasted link
_OF_A_MAP = ("example", "n", "points_seed", "p", "points", *_OF_A_TABLE)
_END = "end"
_MOST_LISTED = 60
_SETTING = re.compile(r"\s*(\w[\w. -]*?)\s*:\s*(.*?)\s*(?:\s#\s.*)?")


class _Table(param.Parameterized):
    font_size = param.Number(10, bounds=(2, 40))


class Mistake(InputError):
    def __init__(self, line: int, cause: object) -> None:
        super().__init__(f"line {line:,}: {cause}")


@contextlib.contextmanager
def at_line(line: int) -> Iterator[None]:
    """Bad input in this block is a mistake on that line of the course."""
    try:
        yield
    except Mistake:
        raise
    except InputError as error:
        raise Mistake(line, error) from None


def unknown(what: str, word: str, known: Sequence[str]) -> str:
    """The cause of a mistake, with the word that was probably meant."""
    close = difflib.get_close_matches(word, known, n=1)
    advice = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known[:_MOST_LISTED])}"
    return f"there is no {what} {word[:40]!r}; {advice}"


class Setting(NamedTuple):
    text: str
    line: int

    def words(self, what: str, known: Sequence[str]) -> tuple[str, ...]:
        words = tuple(self.text.lower().replace(",", " ").split())
        for word in words:
            if word not in known:
                raise Mistake(self.line, unknown(what, word, known))
        return words

    def value(self, parameter: param.Parameter) -> Any:
        with at_line(self.line):
            return checked(parameter, from_text(parameter, self.text, on_page=True), on_page=True)


Block = dict[str, Setting]


def block_of(text: str, first_line: int) -> Block:
    """Lines of `name: value`. `link` stands for all that a pasted address says."""
    block: Block = {}
    linked: Block = {}
    for line, content in enumerate(text.split("\n"), start=first_line):
        if not content.strip() or content.lstrip().startswith("#"):
            continue
        if not (found := _SETTING.fullmatch(content)):
            raise Mistake(line, f"a pflp block has lines such as 'r: 5', not {content.strip()[:40]!r}")
        name, value = re.sub("[ -]", "_", found[1].lower()), re.sub(r"""^(["'])(.*)\1$""", r"\2", found[2])
        if name in block:
            raise Mistake(line, f"{name} is set already, on line {block[name].line:,}")
        if name == "link":
            pairs = parse_qsl(value.rpartition("?")[2])
            linked = {each: Setting(text, line) for each, text in pairs if each not in _NOT_OF_THE_RUN}
        else:
            block[name] = Setting(value, line)
    return linked | block


def changed(block: Block, changes: Block) -> Block:
    """An answer's block says only what differs. Another step begins afresh, and so do other points."""
    replaced = {
        "step": ("tick", "work"),
        "work": ("step",),
        "rival": ("step", "tick"),
        "example": ("points", *_OF_A_TABLE),
        "points": ("example", "n", "points_seed"),
    }
    dropped = {name for change in changes for name in replaced.get(change, ())}
    return {name: setting for name, setting in block.items() if name not in dropped} | changes


def on_the_map_of(earlier: Block, block: Block) -> Block:
    """A lesson that names no map stays on that of the lesson before."""
    if block.keys() & {"example", "points"}:
        return block
    return {name: setting for name, setting in earlier.items() if name in _OF_A_MAP} | block


class Pictures:
    """Makes the pictures of one course. Equal blocks give the same picture, and a table is read once."""

    def __init__(self, folder: Path | None, warn: Callable[[str], object]) -> None:
        self._folder = folder
        self._warn = warn
        self._instances: dict[str, Instance] = {}
        self._made: dict[str, Picture] = {}

    @property
    def are_tried(self) -> bool:
        """A course with a folder is someone's own, so its runs are tried as it is read. The tests try ours."""
        return self._folder is not None

    def of(self, block: Block) -> Picture:
        block = {name: setting for name, setting in block.items() if setting.text}
        key = repr(sorted((name, setting.text) for name, setting in block.items()))
        if key not in self._made:
            self._made[key] = self._picture(block)
        return self._made[key]

    def _picture(self, block: Block) -> Picture:
        query = _query(block)
        picture = Picture(
            query,
            shows=block["shows"].words("view", VIEWS) if "shows" in block else _usual_views(query),
            hides=block["hides"].words("thing to hide", [*HIDEABLE]) if "hides" in block else (),
            panel=block["panel"].words("panel", PANELS)[0] if "panel" in block else PANELS[0],
            instance=self._instance(block, int(query.get("p", 4))),
            hint=html.escape(block["hint"].text) if "hint" in block else "",
        )
        if "panel" in block and "shows" not in block:
            picture = replace(picture, shows=(*picture.shows, "panels"))
        if not {"map", "zoom"} & {*picture.shows}:
            picture = replace(picture, shows=(*picture.shows, "map"))
        if "mark" in block:
            picture = replace(picture, mark=spot_in(picture, block["mark"], needs_position=True))
        if "move" in block:
            picture = _after_a_move(picture, block["move"])
        if self.are_tried and block:
            _try(picture, block)
        return picture

    def _instance(self, block: Block, p: int) -> Instance | None:
        if "points" not in block:
            for name in block.keys() & _OF_A_TABLE:
                raise Mistake(block[name].line, f"{name} is for a table, and this lesson has no points")
            return None
        if "example" in block:
            raise Mistake(block["example"].line, "a lesson has an example or points of its own, not both")
        options: dict[str, Any] = {name: block[name].text for name in _COLUMNS if name in block}
        if "font_size" in block:
            options["font_size"] = block["font_size"].value(_Table.param.font_size)
        name, line = block["points"]
        key = repr((name, p, options))
        if key not in self._instances:
            with at_line(line), naming({option: f"'{option}:'" for option in _OF_A_TABLE}):
                self._instances[key] = for_page(self._read(name, p, options))
        return self._instances[key]

    def _read(self, name: str, p: int, options: dict[str, Any]) -> Instance:
        """The page is published, so a course from someone else must not bring the reader's other files into it."""
        assert self._folder
        if Path(name).is_absolute() or not (self._folder / name).resolve().is_relative_to(self._folder.resolve()):
            raise InputError(f"{name[:80]} must lie in the course's folder, or in a folder inside that")
        data = read_with_parts(self._folder / name)
        found = only(instances_and_tables(data, name, limits.PAGE_BYTES, limits.PAGE_POINTS), name)
        return found if isinstance(found, Instance) else table_instance(found, self._warn, p=p, **options)


def _query(block: Block) -> dict[str, str]:
    """What the block says that a link can say too."""
    parameters = link_parameters({name: setting.text.lower() for name, setting in block.items()})
    is_race = "rival" in block
    the_end = {"work": str(MOST_WORK)} if is_race else {"step": str(LAST_STEP)}
    ends = {"step": the_end, "work": the_end, "tick": {}}
    out_of_place = ("step", "tick") if is_race else ("work",)
    query: dict[str, str] = {}
    for name, setting in block.items():
        if setting.text.lower() == _END and name in ends:
            query |= ends[name]
        elif name in out_of_place:
            raise Mistake(setting.line, "a race is placed by 'work:', and a single run by 'step:' and 'tick:'")
        elif name in parameters:
            setting.value(parameters[name])
            query[name] = setting.text.lower()
        elif name == "edits":
            query[name] = _checked_edits(setting)
    known = [*_OF_A_PICTURE, *parameters]
    what = f"setting for {query.get('method', 'popmusic')} called"
    for name, setting in block.items():
        if name not in known:
            raise Mistake(setting.line, unknown(what, name, [*_READ_ELSEWHERE, *known]))
    return query


def _checked_edits(setting: Setting) -> str:
    with at_line(setting.line):
        try:
            edits_from(json.loads(setting.text))
        except (json.JSONDecodeError, RecursionError):
            raise InputError("the edits cannot be read; copy them from a link") from None
    return setting.text


def _usual_views(query: dict[str, str]) -> tuple[str, ...]:
    if "rival" in query:
        return ("map", "curves", "steps", "finish")
    is_inside_a_step = "tick" in query or query.get("by", "sub-problem") != "sub-problem"
    return ("zoom",) if is_inside_a_step and query.get("method") not in ("tabu", "whole") else ("map", "o")


def spot_in(picture: Picture, setting: Setting, needs_position: bool = False) -> Spot:
    """From a point's name, which a position may follow, as in "Alder north-west"."""
    instance = picture.instance or InstanceRecipe(**link_values(InstanceRecipe, dict(picture.query), refuse)).build()
    names = [point_name(instance, point).lower() for point in range(instance.n)]
    positions = position_names(instance)
    text = " ".join(setting.text.lower().split())
    for position, place in enumerate(positions):
        name = text.removesuffix(place).rstrip(" ,")
        if text.endswith(place) and name in names:
            return Spot(names.index(name), position)
    if text in names and not needs_position:
        return Spot(names.index(text))
    if any(text.startswith(name) for name in names):
        raise Mistake(setting.line, f"a position must follow the point's name: one of {', '.join(positions)}")
    name = re.sub(f"(?i)[ ,]+({'|'.join(positions)})$", "", setting.text)
    known = [point_name(instance, point) for point in range(instance.n)]
    raise Mistake(setting.line, f"on this lesson's map, {instance.name}, {unknown('point', name, known)}")


def _after_a_move(picture: Picture, setting: Setting) -> Picture:
    """The picture with one label moved by hand, which is a step of its own."""
    if {"tick", "rival"} & picture.query.keys() or picture.place.step == LAST_STEP:
        raise Mistake(setting.line, "a label can be moved only after a numbered step, with no tick and no rival")
    step = picture.place.step + 1
    edit = [step, "label", *spot_in(picture, setting, needs_position=True)]
    edits = json.dumps([*json.loads(picture.query.get("edits", "[]")), edit])
    return replace(picture, query={**picture.query, "step": str(step), "edits": edits})


def _try(picture: Picture, block: Block) -> None:
    """A page would show the nearest moment in silence, and the text would then not fit it."""
    with at_line(block.get("edits", next(iter(block.values()))).line):
        played = picture.reached()
    if isinstance(played, Race):
        return
    step, tick = picture.place
    if played.place.step < step < LAST_STEP:
        cause = f"the run has only {played.place.step:,} steps; 'step: end' shows its last"
        raise Mistake(block["step"].line, cause)
    if tick is not None and played.place.tick is None:
        ticks = played.shown.growth + len(played.shown.all_moves)
        cause = f"step {step} has the ticks 0 to {ticks - 1:,}" if ticks else f"step {step} has no ticks"
        raise Mistake(block["tick"].line, cause)
