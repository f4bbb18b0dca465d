"""The first rows of a table as they were read, so that a misreading is seen at once."""

from typing import Any

from pflp.dashboard.widgets import markup
from pflp.tables.table import Table

FIRST_ROWS_CSS = """
.root { min-height: 80px; } /* with a scroll bar; the controls below must not move when the rows arrive */
table { font-size: 11px; line-height: 15px; }
th, td { padding: 0 4px; font-weight: 400; }
thead th { white-space: nowrap; }
.scroll { background: white; border: 1px solid #e3e7ec; box-sizing: border-box; }
"""
_ROWS = 3
_COLUMNS = 50
_LETTERS = 30


def first_rows(table: Table | None) -> markup.Html:
    if table is None or table.frame.columns.empty:
        return markup.Html()
    corner = table.frame.iloc[:_ROWS, :_COLUMNS]
    rows = [list(map(_shortened, cells)) for cells in corner.itertuples(index=False)]
    return markup.table("The first rows, as they were read", list(map(_shortened, corner.columns)), rows)


def _shortened(cell: Any) -> str:
    text = "" if cell is None else str(cell)
    return text if len(text) <= _LETTERS else text[: _LETTERS - 1] + "…"
