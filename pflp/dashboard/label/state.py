"""What a visitor has set in the Label tab. It needs no browser, and hands out its long work as functions."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from pflp.labelling.api import label_table
from pflp.labelling.options import Options
from pflp.labelling.pins import Pins, read_pins, rectangles
from pflp.labelling.placing.fit_most import Progress
from pflp.labelling.result import Labelling
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import COMPASS
from pflp.model.jit import Array
from pflp.model.parameters import FOLDED
from pflp.tables.columns import PRIORITIES, find, plain
from pflp.tables.points import guess_columns
from pflp.tables.table import BOX_COLUMNS, Table, parse_table

CHOICES = ("automatic", "pinned", *COMPASS, "always shown", "hidden")  # what can be said of one label
_CODE_PAGES = {
    "Detect": None,
    "Western": "cp1252",
    "Central Europe": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Baltic": "cp1257",
    "Japanese": "cp932",
    "Chinese": "gb18030",
    "Chinese (Big5)": "cp950",
    "Korean": "cp949",
    "Mac": "mac_roman",
}
_RECTANGLES = 100
_NEIGHBOURHOOD = 5  # round an edit, in ems; labels further off stay where they are


class Reading(param.Parameterized):
    encoding = param.Selector(objects=_CODE_PAGES, precedence=FOLDED, doc="The code page, if the file is not Unicode.")
    decimal = param.Selector(
        objects={"Detect": None, "Point: 1.5": ".", "Comma: 1,5": ","}, precedence=FOLDED, doc="The decimal mark."
    )
    sheet = param.Integer(
        0, bounds=(0, 9999), precedence=FOLDED, doc="A workbook's sheet; 0 is the first with a table."
    )


class Columns(param.Parameterized):
    x = param.Selector(objects={"—": None}, label="x", doc="The column of x, or of longitude.")
    y = param.Selector(objects={"—": None}, label="y", doc="The column of y, or of latitude.")
    text = param.Selector(objects={"—": None}, doc="The column that holds the labels.")
    priority = param.Selector(
        objects={"—": None}, doc="A column of numbers. A label never gives way to those with lower ones."
    )


class Size(param.Parameterized):
    width = param.Integer(1000, bounds=(100, 20_000), label="Page width", doc="In pixels. More room shows more labels.")
    height = param.Integer(
        620, bounds=(100, 20_000), label="Page height", doc="In pixels. More room shows more labels."
    )


class LabelState:
    """`result` is None until `job` has run, and while the table cannot be labelled."""

    def __init__(self) -> None:
        self.reading, self.columns, self.size, self.options = (
            Reading(),
            Columns(),
            Size(),
            Options(font_size=11, marker=2),
        )
        self.table: Table | None = None
        self.result: Labelling | None = None
        self.selected: int | None = None
        self.pins, self.keep_clear = read_pins(None, [], relative=True), rectangles(None)
        self.history: deque[tuple[Pins, Array]] = deque(maxlen=30)
        self._touched: list[Array] | None = None  # where edits have been made since `result`; None is everywhere

    def reader(self, name: str, data: bytes) -> Callable[[], Table]:
        how = {"encoding": self.reading.encoding, "decimal": self.reading.decimal, "sheet": self.reading.sheet}
        return partial(parse_table, data, name, **how, most_rows=limits.PAGE_POINTS, unpacked=limits.PAGE_BYTES)

    def open(self, table: Table) -> None:
        """Start on a new table. The present one's own CSV, perhaps edited, is taken as its pins instead."""
        is_ours = {"row", "text", "shown", *BOX_COLUMNS} <= set(table.frame.columns)
        if self.result and is_ours and table.frame["text"].isin(self.result.table["text"]).mean() > 0.5:
            pins = read_pins(table, self.result.table["text"].tolist())
            self._remember(None)
            self.pins = replace(pins, corners=pins.corners - self._values("x", "y"), relative=True)
            return
        guess, priority = guess_columns(table), find(table.frame.columns, PRIORITIES)
        guess["priority"] = priority if priority and table.is_numeric(priority) else None
        for role, column in guess.items():
            self.columns.param[role].objects = {"—": None} | {name: name for name in table.frame.columns}
            setattr(self.columns, role, column)
        self.table, self.result, self.selected, self.options.coordinates = table, None, None, "auto"
        self.pins, self.keep_clear = read_pins(None, [""] * len(table.frame), relative=True), rectangles(None)
        self.history.clear()
        self._touched = None

    def set(self, name: str, value: Any) -> None:
        """Change a column, the page or an option."""
        if name == "font_size":  # a label that is pinned to the west would otherwise grow over its point
            for pins in (self.pins, *(pins for pins, _ in self.history)):
                pins.corners[:] *= value / self.options.font_size
        if name in ("leaders", "keep_all") and value:
            self.options.param.update(leaders=False, keep_all=False)
        setattr(next(group for group in (self.columns, self.size, self.options) if name in group.param), name, value)
        self._touched = None

    def job(self) -> Callable[[Progress], Labelling]:
        """The labelling of things as they stand now, to be run in any thread."""
        assert self.table is not None
        pins = self.pins.copy()
        if self.result and self._touched is not None:
            points, boxes = self._values("x", "y"), self._values(*BOX_COLUMNS)
            low, high = np.minimum(boxes[:, :2], points), np.maximum(boxes[:, 2:], points)
            stay = np.isnan(pins.corners[:, 0]) & (pins.compass < 0)
            reach = _NEIGHBOURHOOD * self.options.font_size
            for area in self._touched:
                stay &= ((low > area[2:] + reach) | (high < area[:2] - reach)).any(axis=1)
            pins.corners[stay] = (boxes[:, :2] - points)[stay]
        options = Options(**{name: value for name, value in self.options.param.values().items() if name != "name"})
        settings = (self.columns.param.values(), options, (self.size.width, self.size.height), pins, self.keep_clear)
        return partial(label_table, self.table, *settings, conflicts=limits.PAGE_CONFLICTS)

    def finish(self, result: Labelling | None) -> None:
        self.result, self._touched = result, []

    def select_at(self, x: float, y: float, within: float) -> None:
        """Select the nearest point, if it is within reach."""
        away = np.nan_to_num(np.hypot(*(self._values("x", "y") - (x, y)).T), nan=np.inf)
        self.selected = int(away.argmin()) if away.min(initial=np.inf) <= within else None

    def find(self, words: str) -> None:
        """Select the next label with this text, or else the next that contains it."""
        assert self.result
        wanted, texts = plain(words), self.result.table["text"]
        rows = np.roll(np.arange(len(texts)), -1 - (-1 if self.selected is None else self.selected))
        names = texts.iloc[rows].str.normalize("NFKD").str.replace("[\u0300-\u036f]", "", regex=True).str.casefold()
        found = [*rows[(names == wanted).to_numpy(bool)], *rows[names.str.contains(wanted, regex=False).to_numpy(bool)]]
        if not found:
            raise InputError(f"No label contains {words[:40]!r}.")
        self.selected = int(found[0])

    def choice(self, row: int) -> str:
        """Which of CHOICES holds for a label."""
        pins = self.pins
        if pins.compass[row] >= 0:
            return COMPASS[pins.compass[row]]
        held = {"hidden": pins.off[row], "pinned": not np.isnan(pins.corners[row, 0]), "always shown": pins.on[row]}
        return next((choice for choice, holds in held.items() if holds), "automatic")

    def choose(self, row: int, choice: str) -> None:
        if choice == "pinned" and not np.isnan(self._values("x0")[row, 0]):
            return self.move(row, 0, 0)
        self._remember(self._area(row))
        self.pins.release(row)
        self.pins.compass[row] = COMPASS.index(choice) if choice in COMPASS else -1
        self.pins.on[row], self.pins.off[row] = choice in ("always shown", "pinned"), choice == "hidden"

    def move(self, row: int, dx: float, dy: float) -> None:
        """Pin a shown label this far from where it is, or as near to there as the frame allows."""
        assert self.result
        box, point, frame = self._values(*BOX_COLUMNS)[row], self._values("x", "y")[row], self.result.page.bounds
        size, area = box[2:] - box[:2], self._area(row)
        corner = box[:2] if np.isnan(self.pins.corners[row, 0]) else point + self.pins.corners[row]
        corner = np.maximum(np.minimum(corner + np.array([dx, dy]), frame[2:] - size), frame[:2])
        self._remember(np.hstack([np.fmin(area[:2], corner), np.fmax(area[2:], corner + size)]))
        self.pins.release(row)
        self.pins.corners[row], self.selected = corner - point, row

    def clear(self, rectangle: Any) -> None:
        limits.check(len(self.keep_clear) + 1, _RECTANGLES, "areas to keep clear")
        area = rectangles([rectangle])
        self._remember(area[0])
        self.keep_clear = np.vstack([self.keep_clear, area])

    def release_all(self) -> None:
        self._remember(None)
        self.pins.release(slice(None))
        self.keep_clear = rectangles(None)

    def undo(self) -> None:
        if self.history:
            (self.pins, self.keep_clear), self._touched = self.history.pop(), None

    def _remember(self, area: Array | None) -> None:
        self.history.append((self.pins.copy(), self.keep_clear))
        self._touched = None if area is None or self._touched is None else [*self._touched, area]

    def _area(self, row: int) -> Array:
        """What a label spans now, and could span by its point."""
        assert self.result
        box, point = self._values(*BOX_COLUMNS)[row], self._values("x", "y")[row]
        size = self.result.font.sizes([self.result.table["text"].iloc[row]], self.options.font_size)[0]
        return np.nan_to_num(np.hstack([np.fmin(box[:2], point - size), np.fmax(box[2:], point + size)]))

    def _values(self, *columns: str) -> Array:
        assert self.result
        return self.result.table[list(columns)].to_numpy()
