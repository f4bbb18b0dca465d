"""The warnings about rows that can have no label."""

from collections import Counter

from pflp.labelling.placing.placer import NO_ROOM, SWITCHED_OFF
from pflp.model.jit import Array
from pflp.tables.table import Table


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
