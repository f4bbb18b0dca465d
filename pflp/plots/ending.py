"""The two maps of a finished run: the result with its groups framed, and beside it the view that was asked for."""

import numpy as np

from pflp.model.jit import Array
from pflp.plots.layers import HIGH, LOW, LayerMaker, PlotLayers, as_boxes, extent_of
from pflp.plots.stepping import Tag, move_layers, solution_layers
from pflp.plots.styles import CLOSE_UP
from pflp.replay.ending import Ending, View
from pflp.replay.ending.groups import Group
from pflp.replay.narration.ending import group_tag

_MOST_TAGS = 12
_FRAME_ROOM = 0.3  # round a group's labels, in heights of a label
_EFFORT_ROLES = ("seldom", "often", "most_often")  # a third of the greatest number of visits each


def group_marks(ending: Ending, maker: LayerMaker) -> tuple[PlotLayers, list[Tag]]:
    """A frame round what each group has lost, with the group's number as its point. Forced needs a proof.

    A map with no overlap and nothing to mend is finished, and is left clean.
    """
    diagnosis = ending.diagnosis
    if not diagnosis or (ending.goal.hides and not diagnosis.avoidable):
        return {}, []
    groups = diagnosis.groups if diagnosis.reference.is_optimal else diagnosis.groups[: diagnosis.avoidable]
    frames = as_boxes(np.reshape([_frame(ending, maker, group) for group in groups], (-1, 4)))
    frames[:, 4] = np.arange(len(groups))
    layers = {"avoidable": frames[: diagnosis.avoidable], "forced": frames[diagnosis.avoidable :]}
    tags = [
        Tag(group_tag(ending, group), frame[:4].tolist(), "avoidable" if group.is_avoidable else "forced", ("map",))
        for group, frame in zip(groups if len(groups) <= _MOST_TAGS else (), frames, strict=False)
    ]
    return layers, tags


def _frame(ending: Ending, maker: LayerMaker, group: Group) -> Array:
    boxes = maker.boxes(group.lost, ending.shown.positions[group.lost])
    first = maker.candidates(group.lost[:1])[0]
    room = (first[HIGH] - first[LOW])[1] * (1 if ending.goal.hides else _FRAME_ROOM)
    return np.concatenate([boxes[:, LOW].min(axis=0) - room, boxes[:, HIGH].max(axis=0) + room])


def view_layers(ending: Ending, view: View, maker: LayerMaker) -> PlotLayers:
    """For the close-up's plot. Beside the result, that is the map from before the run."""
    if view == "result":
        layers = solution_layers(maker, ending.before)
    elif view == "effort":
        layers = _effort(ending, maker)
    else:
        assert ending.diagnosis
        start = ending.shown.positions
        positions = ending.remedies[view].positions if isinstance(view, int) else ending.diagnosis.best
        moved = np.flatnonzero(positions != start)
        moves = move_layers(maker, np.column_stack([moved, start[moved], positions[moved]]).tolist(), most_arrows=30)
        layers = solution_layers(maker, positions) | {"marked": moves["marked"]}
        if isinstance(view, int):
            layers |= moves | {"extent": extent_of(np.vstack([maker.candidates(moved)]), margin=0.08)}
    return {role: rows for role, rows in layers.items() if role in (*CLOSE_UP, "extent") and role != "candidates"}


def _effort(ending: Ending, maker: LayerMaker) -> PlotLayers:
    """The labels are plain, with a shade over each whose point was ever a part."""
    visits = ending.visits
    assert visits is not None
    layers = maker.solution(ending.shown.positions, np.zeros(len(visits), bool))
    thirds = np.ceil(len(_EFFORT_ROLES) * visits / max(1, visits.max()))
    return layers | {role: layers["labels"][thirds == third] for third, role in enumerate(_EFFORT_ROLES, start=1)}
