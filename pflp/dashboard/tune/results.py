"""The results of a sweep on the page. They need no instances, so they can also come from a file or a browser."""

import gzip
from dataclasses import asdict, dataclass, field

from pflp.dashboard.tune.keeping import Kept, one_of, packed, text, unpacked
from pflp.dashboard.tune.runs import NAMES
from pflp.files.source import gunzip
from pflp.lab.plan import Row
from pflp.lab.runs import PARAMETERS, as_table, columns_of, read_rows
from pflp.lab.sweep_csv import encode
from pflp.model import limits

_KEPT_NAME = "the kept runs"


@dataclass(frozen=True)
class Outline:
    """What a sweep's rows do not say."""

    planned: int  # runs
    note: str = ""
    axes: list[str] = field(default_factory=list)  # the parameters that it varies
    pins: dict[str, Kept] = field(default_factory=dict)  # the pinned runs that it compares, with their settings

    @classmethod
    def from_kept(cls, kept: Kept) -> "Outline":
        return cls(
            planned=limits.whole(kept["planned"], "the number of runs", 1, limits.SWEEP_RUNS),
            note=text(kept["note"]),
            axes=list(dict.fromkeys(one_of(name, PARAMETERS) for name in kept["axes"])),
            pins={one_of(name, NAMES): dict(setting) for name, setting in kept["pins"].items()},
        )


class Results:
    """The rows so far, which never change. Make it in a thread."""

    def __init__(self, rows: list[Row], outline: Outline) -> None:
        self.rows = rows
        self.outline = outline
        self.table = as_table(rows)
        self.csv = encode(columns_of(rows), rows)
        self.kept = asdict(outline) | {"csv": packed(gzip.compress(self.csv, compresslevel=1, mtime=0))}

    @classmethod
    def from_csv(cls, data: bytes, name: str) -> "Results":
        rows = read_rows(data, name, limits.PAGE_OPENED_RUNS)
        return cls(rows, Outline(planned=len(rows)))

    @classmethod
    def from_kept(cls, kept: Kept) -> "Results":
        data = gunzip(unpacked(kept["csv"]), _KEPT_NAME, limits.PAGE_BYTES)
        return cls(read_rows(data, _KEPT_NAME, limits.PAGE_OPENED_RUNS), Outline.from_kept(kept))

    @property
    def complete(self) -> bool:
        return len(self.rows) >= self.outline.planned

    @property
    def share_done(self) -> float:
        return len(self.rows) / self.outline.planned

    def count_text(self) -> str:
        return f"{len(self.rows):,} of {self.outline.planned:,} runs"
