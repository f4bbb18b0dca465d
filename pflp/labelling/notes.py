"""The warnings about rows that have no label."""

from collections import Counter

import numpy as np
import pandas as pd

from pflp.labelling.placing.placer import NO_ROOM, SWITCHED_OFF
from pflp.model.errors import advice
from pflp.model.jit import Array
from pflp.tables.source import listing
from pflp.tables.table import Table

_MANY_SHARE = 0.25  # of the labels
_MANY_AT_LEAST = 5
_IMPORTANT = 10  # labels of the highest priority
_NAMED = 3


def not_shown(count: int, reason: str) -> str:
    noun = "row" if count == 1 else "rows"
    return f"{count:,} {noun} not shown: {reason}"


def unusable_rows(table: Table, reasons: Array) -> list[str]:
    """A counted warning for each fault of the rows. Lacking room, or being switched off, is no fault."""
    notes = []
    for reason, count in Counter(reasons).items():
        if reason not in ("", NO_ROOM, SWITCHED_OFF):
            first = int((reasons == reason).argmax())
            notes.append(f"{not_shown(count, reason)} (first in {table.where(first)})")
    return notes


def crowding(texts: list[str], reasons: Array, priority: Array | None, thin: bool, leaders: bool) -> list[str]:
    """A warning if many labels have no room, or important ones, with the options that would help."""
    has_no_room = reasons == NO_ROOM
    is_wanted = has_no_room | (reasons == "")
    hidden = int(has_no_room.sum())
    wanted = int(is_wanted.sum())
    important = [] if priority is None else _important_rows(np.where(is_wanted, priority, np.nan))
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
    return [note]


def _important_rows(priority: Array) -> list[int]:
    """The ten of highest priority and their equals, highest first. None of them lies in the lower half."""
    known = pd.Series(priority).dropna().sort_values(ascending=False, kind="stable")
    is_among_highest = known >= known.head(_IMPORTANT).min()
    return known.index[is_among_highest & (known > known.quantile(0.5, "lower"))].tolist()
