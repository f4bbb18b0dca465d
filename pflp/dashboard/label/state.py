"""What a visitor has set in the Label tab. It needs no browser, and hands out its long work as functions."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from pflp.dashboard.label.settings import NO_COLUMN, Columns, PageSize, Reading
from pflp.labelling.api import label_table
from pflp.labelling.boxes import lower_left, upper_right
from pflp.labelling.options import Options
from pflp.labelling.pins import NO_POSITION, Pins, read_pins, rectangles
from pflp.labelling.result import Labelling
from pflp.labelling.styles import STYLE_ROLES
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import COMPASS
from pflp.model.jit import Array
from pflp.tables.columns import PRIORITIES, find, plain
from pflp.tables.points import guess_columns
from pflp.tables.table import BOX_COLUMNS, Table, parse_table

CHOICES = ("automatic", "pinned", *COMPASS, "always shown", "hidden")  # what can be said of one label
_MOST_CLEAR_AREAS = 100
_MOST_UNDOS = 30
_ACCENTS = "[\u0300-\u036f]"
_NEIGHBOURHOOD = 5  # round an edit, in ems; labels further off stay where they are


class LabelState:
    """`result` is None until a `labeller` has run, and while the table cannot be labelled."""

    def __init__(self) -> None:
        self.reading = Reading()
        self.columns = Columns()
        self.size = PageSize()
        self.options = Options(font_size=11, marker=2)
        self.table: Table | None = None
        self.result: Labelling | None = None
        self.selected: int | None = None
        self.pins = _no_pins(0)
        self.keep_clear = rectangles(None)
        self.history: deque[tuple[Pins, Array]] = deque(maxlen=_MOST_UNDOS)  # pins and areas before each edit
        self._edited_areas: list[Array] | None = None  # since `result`; None is everywhere
        self.held = self.pins.corners  # the latest labeller's: those of the pins, and of the labels that stay put

    @property
    def labelling(self) -> Labelling:
        """`result`, where there must be one."""
        assert self.result is not None
        return self.result

    # The table and the settings

    def reader(self, name: str, data: bytes) -> Callable[[], Table]:
        """The reading of a file with the present settings, to be run in any thread."""
        return partial(
            parse_table,
            data,
            name,
            encoding=self.reading.encoding,
            decimal=self.reading.decimal,
            sheet=self.reading.sheet,
            most_rows=limits.PAGE_POINTS,
            unpacked=limits.PAGE_BYTES,
        )

    def open(self, table: Table) -> None:
        """Start on a new table. The present one's own CSV, perhaps edited, is taken as its pins instead."""
        if self._is_own_csv(table):
            pins = read_pins(table, self.labelling.table["text"].tolist())
            self._before_edit(None)
            self.pins = replace(pins, corners=pins.corners - self._points(), relative=True)
            return
        self._guess_columns(table)
        self.options.coordinates = "auto"
        self.table = table
        self.result = None
        self.selected = None
        self.pins = _no_pins(len(table.frame))
        self.keep_clear = rectangles(None)
        self.history.clear()
        self._edited_areas = None

    def owner_of(self, name: str) -> param.Parameterized:
        """The group of settings that has this one."""
        return next(group for group in (self.reading, self.columns, self.size, self.options) if name in group.param)

    def set(self, name: str, value: Any) -> None:
        if name == "font_size":  # a label that is pinned to the west would otherwise grow over its point
            earlier_pins = [pins for pins, _ in self.history]
            for pins in (self.pins, *earlier_pins):
                pins.corners[:] *= value / self.options.font_size
        if name in ("leaders", "keep_all") and value:  # each switches the other off
            self.options.param.update(leaders=False, keep_all=False)
        setattr(self.owner_of(name), name, value)
        self._edited_areas = None

    def _is_own_csv(self, table: Table) -> bool:
        if self.result is None or not {"row", "text", "shown", *BOX_COLUMNS} <= set(table.frame.columns):
            return False
        is_known_text = table.frame["text"].isin(self.result.table["text"])
        return bool(is_known_text.mean() > 0.5)

    def _guess_columns(self, table: Table) -> None:
        guess = guess_columns(table) | dict.fromkeys(STYLE_ROLES)
        priority = find(table.frame.columns, PRIORITIES)
        guess["priority"] = priority if priority and table.is_numeric(priority) else None
        for role, column in guess.items():
            self.columns.param[role].objects = NO_COLUMN | {name: name for name in table.frame.columns}
            setattr(self.columns, role, column)

    # Labelling

    def labeller(self) -> Callable[..., Labelling]:
        """The labelling of things as they stand now, to be run in any thread. It takes the keyword `progress`."""
        assert self.table is not None
        pins = self._pins_holding_the_rest()
        self.held = pins.corners
        return partial(
            label_table,
            self.table,
            self.columns.param.values(),
            Options(**self.options.settings()),
            size=(self.size.width, self.size.height),
            pins=pins,
            keep_clear=self.keep_clear,
            conflicts=limits.PAGE_CONFLICTS,
        )

    def finish(self, result: Labelling | None) -> None:
        self.result = result
        self._edited_areas = []

    def resume(self, pins: Pins, keep_clear: Array, held: Array) -> None:
        """Take another state's edits. With its `held`, the next labeller gives that state's very picture."""
        limits.check(len(keep_clear), _MOST_CLEAR_AREAS, "areas to keep clear")
        self.pins = pins
        self.keep_clear = keep_clear
        self.held = held
        self._edited_areas = []

    def _pins_holding_the_rest(self) -> Pins:
        """The visitor's pins, and one for each other label that is far from every edit, so that it stays put."""
        pins = self.pins.copy()
        if self._edited_areas is None:
            return pins
        if self.result is None:
            return replace(pins, corners=self.held)
        points = self._points()
        boxes = self._boxes()
        low = np.minimum(lower_left(boxes), points)
        high = np.maximum(upper_right(boxes), points)
        reach = _NEIGHBOURHOOD * self.options.font_size
        stays = np.isnan(pins.corners).all(axis=1) & (pins.compass == NO_POSITION)
        for area in self._edited_areas:
            is_beyond = (low > upper_right(area) + reach) | (high < lower_left(area) - reach)
            stays &= is_beyond.any(axis=1)
        pins.corners[stays] = (lower_left(boxes) - points)[stays]
        return pins

    # Selecting

    def select_at(self, x: float, y: float, within: float) -> None:
        """Select the nearest marker, if it is within reach. A place that is left out has none, and must be found."""
        dx, dy = (self._points() - (x, y)).T
        distances = np.where(self.labelling.table["drawn"], np.hypot(dx, dy), np.inf)
        self.selected = int(distances.argmin()) if distances.min(initial=np.inf) <= within else None

    def find(self, words: str) -> None:
        """Select the next label with this text, or else the next that contains it."""
        wanted = plain(words)
        texts = self.labelling.table["text"].str.normalize("NFKD").str.replace(_ACCENTS, "", regex=True).str.casefold()
        first = 0 if self.selected is None else self.selected + 1
        for matches in (texts == wanted, texts.str.contains(wanted, regex=False)):
            rows = np.flatnonzero(matches.to_numpy(bool))
            if len(rows):
                later = rows[rows >= first]
                self.selected = int(later[0] if len(later) else rows[0])
                return
        raise InputError(f"No label contains {words[:40]!r}.")

    # Editing

    def choice(self, row: int) -> str:
        """Which of CHOICES holds for a label."""
        if self.pins.compass[row] != NO_POSITION:
            return COMPASS[self.pins.compass[row]]
        if self.pins.off[row]:
            return "hidden"
        if self._has_corner(row):
            return "pinned"
        return "always shown" if self.pins.on[row] else "automatic"

    def choose(self, row: int, choice: str) -> None:
        has_box = not np.isnan(self._boxes()[row]).any()
        if choice == "pinned" and has_box:
            self.move(row, 0, 0)
            return
        self._before_edit(self._area_of(row))
        self.pins.release(row)
        if choice in COMPASS:
            self.pins.compass[row] = COMPASS.index(choice)
        self.pins.on[row] = choice in ("always shown", "pinned")
        self.pins.off[row] = choice == "hidden"

    def move(self, row: int, dx: float, dy: float) -> None:
        """Pin a shown label this far from where it is, or as near to there as the page allows."""
        box = self._boxes()[row]
        point = self._points()[row]
        bounds = np.array(self.labelling.page.bounds)
        size = upper_right(box) - lower_left(box)
        corner = point + self.pins.corners[row] if self._has_corner(row) else lower_left(box)
        corner = np.minimum(corner + np.array([dx, dy]), upper_right(bounds) - size)
        corner = np.maximum(corner, lower_left(bounds))
        self._before_edit(_enclosing(self._area_of(row), corner, corner + size))
        self.pins.release(row)
        self.pins.corners[row] = corner - point
        self.pins.classes[row] = self.labelling.table["rank_class"].iloc[row]
        self.selected = row

    def add_clear_area(self, rectangle: list[float]) -> None:
        limits.check(len(self.keep_clear) + 1, _MOST_CLEAR_AREAS, "areas to keep clear")
        (area,) = rectangles([rectangle])
        self._before_edit(area)
        self.keep_clear = np.vstack([self.keep_clear, area])

    def release_all(self) -> None:
        self._before_edit(None)
        self.pins.release(slice(None))
        self.keep_clear = rectangles(None)

    def undo(self) -> None:
        if self.history:
            self.pins, self.keep_clear = self.history.pop()
            self._edited_areas = None

    def _before_edit(self, area: Array | None) -> None:
        """Keep what `undo` needs, and note the area whose labels may move. None is the whole page."""
        self.history.append((self.pins.copy(), self.keep_clear))
        if area is None:
            self._edited_areas = None
        elif self._edited_areas is not None:
            self._edited_areas.append(area)

    def _has_corner(self, row: int) -> bool:
        return not np.isnan(self.pins.corners[row]).any()

    def _area_of(self, row: int) -> Array:
        """What a label spans now, and could span by its point."""
        point = self._points()[row]
        (size,) = self.labelling.styles.sizes(self.labelling.table["text"].tolist(), np.array([row]))
        return np.nan_to_num(_enclosing(self._boxes()[row], point - size, point + size))

    def _points(self) -> Array:
        return self.labelling.table[["x", "y"]].to_numpy()

    def _boxes(self) -> Array:
        """NaN for the labels that are not shown."""
        return self.labelling.table[list(BOX_COLUMNS)].to_numpy()


def _no_pins(rows: int) -> Pins:
    return read_pins(None, [""] * rows, relative=True)


def _enclosing(box: Array, low: Array, high: Array) -> Array:
    """The rectangle round a box, which may be NaN, and two corners."""
    return np.hstack([np.fmin(lower_left(box), low), np.fmax(upper_right(box), high)])
