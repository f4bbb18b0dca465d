"""What a user has decided about single labels: where they lie, or that they are on or off."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pflp.labelling.boxes import is_known, lower_left, upper_right
from pflp.model.errors import InputError, named
from pflp.model.geometry import COMPASS, coordinates
from pflp.model.jit import Array

NO_POSITION = -1
NO_CLASS = -1
AUTOMATIC, PINNED, ALWAYS_SHOWN, HIDDEN = "automatic", "pinned", "always shown", "hidden"
CHOICES = (AUTOMATIC, PINNED, *COMPASS, ALWAYS_SHOWN, HIDDEN)  # what can be said of one label
_INITIALS = ["".join(word[0] for word in name.split("-")) for name in COMPASS]  # "ne" for "north-east"
_POSITIONS = {name: position for names in (COMPASS, _INITIALS) for position, name in enumerate(names)}


class Pin(NamedTuple):
    """One pin as the user gave it."""

    where: str  # for an error
    key: Any  # a row's number or a label's text
    value: Any  # True, False, a compass position or a corner
    rank_class: int = NO_CLASS
    point: Any = None  # where the label's point was when its corner was chosen, if that is known


@dataclass(frozen=True, eq=False)
class Pins:
    """For each row: its box's corner, its compass position, and whether it is forced on or off.

    A corner is the lower left one, measured from the row's point, or NaN. It fits only the size of type that it was
    chosen for, so a pin may also hold its label's class of rank.
    """

    corners: Array
    compass: Array
    on: Array
    off: Array
    classes: Array

    @classmethod
    def none(cls, rows: int) -> "Pins":
        return cls(
            corners=np.full((rows, 2), np.nan),
            compass=np.full(rows, NO_POSITION),
            on=np.zeros(rows, bool),
            off=np.zeros(rows, bool),
            classes=np.full(rows, NO_CLASS),
        )

    @property
    def has_place(self) -> Array:
        return is_known(self.corners) | (self.compass != NO_POSITION)

    def choices(self) -> Array:
        """Which of CHOICES holds for each row."""
        conditions = [self.off, self.compass != NO_POSITION, is_known(self.corners), self.on]
        return np.select(conditions, [HIDDEN, np.take(COMPASS, self.compass), PINNED, ALWAYS_SHOWN], AUTOMATIC)

    def choose(self, rows: Any, choice: str) -> None:
        """Make one of CHOICES hold. A label that is pinned without a corner is forced on."""
        self.release(rows)
        self.compass[rows] = _POSITIONS.get(choice, NO_POSITION)
        self.on[rows] = choice in (PINNED, ALWAYS_SHOWN)
        self.off[rows] = choice == HIDDEN

    def copy(self) -> "Pins":
        return copy.deepcopy(self)

    def release(self, rows: Any) -> None:
        self.corners[rows] = np.nan
        self.compass[rows] = NO_POSITION
        self.on[rows] = False
        self.off[rows] = False
        self.classes[rows] = NO_CLASS


def gather(given: Iterable[Pin], texts: Sequence[str], points: Array) -> Pins:
    """The pins for each row. A corner that comes without its point is measured from the row's in `points`."""
    pins = Pins.none(len(texts))
    rows_by_text = defaultdict(list)
    for row, text in enumerate(texts):
        rows_by_text[text].append(row)
    for pin in given:
        is_row = isinstance(pin.key, int | np.integer) and 0 <= pin.key < len(texts)
        rows = [int(pin.key)] if is_row else rows_by_text.get(pin.key)
        name = repr(str(pin.key)[:40])
        if not rows:
            raise InputError(f"{pin.where}: {name} is neither a label's text nor a row from 0 to {len(texts) - 1:,}")
        value = pin.value
        if isinstance(value, bool | np.bool_):
            forced = pins.on if value else pins.off
            forced[rows] = True
        elif isinstance(value, str) and value.lower() in _POSITIONS:
            pins.compass[rows] = _POSITIONS[value.lower()]
        elif isinstance(value, tuple | list | np.ndarray) and len(value) == 2:
            corner = coordinates([value], 2, f"{pin.where}: the corner of {name}")
            pins.corners[rows] = corner - (points[rows] if pin.point is None else pin.point)
            pins.classes[rows] = pin.rank_class
        else:
            raise InputError(f"{pin.where}: {name} needs True, False, a corner (x0, y0) or one of {', '.join(COMPASS)}")
    return pins


def rectangles(values: Any) -> Array:
    """Rectangles to keep clear, one or several, each by two opposite corners."""
    try:
        given = np.atleast_2d(np.asarray([] if values is None else values, float))
    except (TypeError, ValueError):
        raise InputError("keep_clear must be rectangles, each as x0, y0, x1, y1") from None
    given = coordinates(given, 4, named("keep_clear"))
    one, opposite = lower_left(given), upper_right(given)
    return np.hstack([np.minimum(one, opposite), np.maximum(one, opposite)])
