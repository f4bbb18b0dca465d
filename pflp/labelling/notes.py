"""The warnings about rows that have no label."""

from collections import Counter

import numpy as np
import pandas as pd

from pflp.labelling.placing.placer import NO_ROOM, SWITCHED_OFF
from pflp.model.errors import advice
from pflp.model.jit import Array
from pflp.tables.points import TablePoints
from pflp.tables.source import listing
from pflp.tables.table import Table

_MANY_SHARE = 0.25  # of the labels
_MANY_AT_LEAST = 5
_IMPORTANT = 10  # labels of the highest priority
_NAMED = 3
_BULK = (0.1, 0.9)  # the quantiles between which most points lie
_SHRUNK = 2  # a map is shrunk if its far rows make it more than so many times as wide as the others


def not_shown(count: int, reason: str) -> str:
    noun = "row" if count == 1 else "rows"
    return f"{count:,} {noun} not shown: {reason}"


def unusable_rows(table: Table, reasons: Array, priority: Array | None = None) -> list[str]:
    """A counted warning for each fault of the rows. Lacking room, or being switched off, is no fault."""
    notes = []
    for reason, count in Counter(reasons).items():
        if reason not in ("", NO_ROOM, SWITCHED_OFF):
            first = int((reasons == reason).argmax())
            note = f"{not_shown(count, reason)} (first in {table.where(first)})"
            if important := (reasons[_important_rows(priority)] == reason).sum():
                note += f", including {important:,} of high priority"
            notes.append(note)
    return notes


def strays(table: Table, points: TablePoints, xy: Array) -> list[str]:
    """A warning if a few rows lie so far from the rest that they shrink the map, with the extent that omits them."""
    rows = np.flatnonzero(np.isfinite(xy).all(axis=1))
    xy = xy[rows]
    low, high = np.quantile(xy, _BULK, axis=0, method="nearest")
    is_far = np.maximum(low - xy, xy - high).max(axis=1) > (high - low).max()
    if not 0 < _SHRUNK * np.ptp(xy[~is_far], axis=0).max() < np.ptp(xy, axis=0).max():
        return []
    others = points.coordinates[rows[~is_far]]
    if points.kind == "degrees":  # they may lie across the 180th meridian
        others[:, 0] = np.unwrap(others[:, 0], period=360)
    digits = 2 - int(np.log10(np.ptp(others, axis=0).max()))
    edges = [*(others.min(axis=0) - 0.1**digits), *(others.max(axis=0) + 0.1**digits)]
    remedy = advice("Mend any mistake there, or set {extent} to ", "The rest lies within ") + ",".join(
        f"{round(edge, digits):.12g}" for edge in edges
    )
    names = listing([points.texts[row] for row in rows[is_far]], _NAMED)
    where = table.where(int(rows[is_far][0]))
    return [f"the map is shrunk by what lies far from the rest: {names} (first in {where}). {remedy}"]


def crowding(
    table: Table, texts: list[str], reasons: Array, priority: Array | None, thin: bool, leaders: bool
) -> list[str]:
    """A warning if many labels have no room, or important ones, with the options that would help."""
    has_no_room = reasons == NO_ROOM
    is_wanted = has_no_room | (reasons == "")
    hidden = int(has_no_room.sum())
    wanted = int(is_wanted.sum())
    important = _important_rows(None if priority is None else np.where(is_wanted, priority, np.nan))
    missed = [texts[row] for row in important if has_no_room[row]]
    if not missed and hidden < max(_MANY_SHARE * wanted, _MANY_AT_LEAST):
        return []

    note = f"no room for {hidden:,} of {wanted:,} labels"
    if missed:
        note += f", including {listing(missed, _NAMED)} of high priority"
    remedies = [advice("a larger {size}", "a larger page"), advice("a smaller {font_size}", "smaller type")]
    if not leaders and (missed or not thin):  # on a thinned map, they let greater labels in but not more
        remedies.insert(0, advice("{leaders}"))
    if not thin:
        remedies.insert(0, advice("{thin}"))
    note += f"; try {', '.join(remedies[:-1])} or {remedies[-1]}"
    if priority is None:
        note += advice(", or say with {priority} which matter most")
        note += f", perhaps by {likely!r}" if (likely := table.likely_priority()) else ""
    return [note]


def _important_rows(priority: Array | None) -> list[int]:
    """The ten of highest priority and their equals, highest first. None of them lies in the lower half."""
    known = pd.Series(priority, dtype=float).dropna().sort_values(ascending=False, kind="stable")
    is_among_highest = known >= known.head(_IMPORTANT).min()
    return known.index[is_among_highest & (known > known.quantile(0.5, "lower"))].tolist()
