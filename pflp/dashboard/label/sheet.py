"""The labelled page as it will be exported, with the tools that act on it."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import param

from pflp.dashboard.label.state import CHOICES, LabelState
from pflp.dashboard.widgets.component import Component
from pflp.labelling.pins import NO_POSITION
from pflp.labelling.placing.placer import NO_ROOM
from pflp.labelling.result import FORMATS
from pflp.tables.table import BOX_COLUMNS

_MOST_OUTLINED = 2000  # pins


class Sheet(Component):
    """What the visitor does goes to `on_action(message)`, unchecked."""

    svg = param.String("")
    marks = param.Dict({}, doc="The selected label, the pinned boxes and the areas kept clear.")
    status = param.String("")
    advice = param.String("", doc="What would make room, if it is short.")
    busy = param.Boolean(True)
    choices = param.List(list(CHOICES))
    formats = param.List(list(FORMATS))

    _script = Path(__file__).with_name("sheet.js")

    def __init__(self, on_action: Callable[[Any], object]) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, styles={"min-width": "0", "min-height": "0"})
        self._on_action = on_action

    def show_marks(self, state: LabelState) -> None:
        labels = state.labelling.table
        pins = state.pins
        is_pinned = ~np.isnan(pins.corners).any(axis=1) | (pins.compass != NO_POSITION) | pins.on
        outlined = labels.loc[labels["shown"] & is_pinned, list(BOX_COLUMNS)].head(_MOST_OUTLINED)
        self.marks = {
            "selected": _selection(state),
            "pinned": outlined.to_numpy().tolist(),
            "clear": state.keep_clear.tolist(),
            "has_grey_dots": bool((labels["drawn"] & ~labels["shown"]).any()),
            "has_left_out": bool((~labels["drawn"] & (labels["reason"] == NO_ROOM)).any()),
            "can_undo": bool(state.history),
        }

    def fit_page(self) -> None:
        self.send(fit=True)

    def reveal_selected(self) -> None:
        selected = self.marks["selected"]
        if selected and selected["point"]:
            self.send(centre=selected["point"])

    def _handle_msg(self, message: Any) -> None:
        self._on_action(message)


def _selection(state: LabelState) -> dict[str, Any] | None:
    if state.selected is None:
        return None
    label = state.labelling.table.iloc[state.selected]
    point = [float(label["x"]), float(label["y"])]
    return {
        "row": state.selected,
        "text": label["text"],
        "reason": label["reason"],
        "choice": state.choice(state.selected),
        "box": [float(label[column]) for column in BOX_COLUMNS] if label["shown"] else None,
        "point": point if all(map(math.isfinite, point)) else None,
    }
