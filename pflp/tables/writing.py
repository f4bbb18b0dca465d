"""Tables as CSV files that a spreadsheet opens rightly."""

import pandas as pd

from pflp.tables.table import FORMULA


def as_cell(text: str) -> str:
    """A text that would be taken for a formula gets an apostrophe, which our readers take off again."""
    return "'" + text if FORMULA.match(text) else text


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8, with a byte-order mark if there are accents: without one, Excel garbles them."""
    content: str = table.to_csv(index=False, lineterminator="\n")
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", errors="replace")
