"""The labelled page as it will be exported, with the tools that act on it."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import param

from pflp.dashboard.label.work import LabelWork
from pflp.dashboard.widgets.component import Component
from pflp.labelling.pins import CHOICES
from pflp.labelling.placing.placer import NO_ROOM
from pflp.labelling.result import FORMATS, Labelling
from pflp.tables.table import BOX_COLUMNS

_MOST_OUTLINED = 2000  # pins


class Sheet(Component):
    """What the visitor does goes to `on_action(message)`, unchecked."""

    svg = param.String("")
    marks = param.Dict({}, doc="The selected label, the pinned boxes and the areas kept clear.")
    status = param.String("")
    advice = param.String("", doc="What would make room, if it is short.")
    error = param.String("", doc="Why the last action failed. It lies over the picture.")
    busy = param.Boolean(True)
    files_event = param.String("", doc="By which a file that is dropped on the picture goes to the drop zone.")
    choices = param.List(list(CHOICES))
    formats = param.List(list(FORMATS))

    _script = Path(__file__).with_name("sheet.js")

    def __init__(self, on_action: Callable[[Any], object]) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, styles={"min-width": "0", "min-height": "0"})
        self._on_action = on_action

    def show(self, work: LabelWork) -> None:
        if work.result is None:
            return
        status = f"{work.file.name}: {work.result}"
        advice = as_notes(work.result.crowding)  # it changes with each setting, and here it moves no control
        self.param.update(svg=work.svg, marks=_marks(work), status=status, advice=advice, error="")

    def receive(self, message: Any) -> None:
        self._on_action(message)


def as_notes(warnings: Iterable[str]) -> str:
    return " ".join(f"Note: {warning}." for warning in warnings)


def _marks(work: LabelWork) -> dict[str, Any]:
    labels = work.labelling.table
    edits = work.labelling.edits
    is_pinned = edits.pins.has_place | edits.pins.on
    outlined = labels.loc[labels["shown"] & is_pinned, list(BOX_COLUMNS)].head(_MOST_OUTLINED)
    return {
        "selected": None if work.selected is None else _selection(work.labelling, work.selected),
        "pinned": outlined.to_numpy().tolist(),
        "clear": edits.areas.tolist(),
        "has_grey_dots": bool((labels["drawn"] & ~labels["shown"]).any()),
        "has_left_out": bool((~labels["drawn"] & (labels["reason"] == NO_ROOM)).any()),
    }


def _selection(result: Labelling, row: int) -> dict[str, Any]:
    label = result.table.iloc[row]
    point = [float(label["x"]), float(label["y"])]
    return {
        "row": row,
        "text": label["text"],
        "reason": label["reason"],
        "choice": str(result.edits.pins.choices()[row]),
        "box": [float(label[column]) for column in BOX_COLUMNS] if label["shown"] else None,
        "point": point if all(map(math.isfinite, point)) else None,
    }
