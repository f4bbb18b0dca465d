"""The results of a sweep on the page. They need no instances, so they can also come from a file or a browser."""

import gzip
from dataclasses import asdict, dataclass, field

from pflp.dashboard.widgets.stored import Stored, file_as_text
from pflp.lab.plan import Row, Setting, instance_bytes
from pflp.lab.runs import as_table, columns_of, instance_key, setting_key
from pflp.lab.sweep_csv import encode
from pflp.lab.sweeping import Sweep, failures
from pflp.model.names import counted

_ROW_BYTES = 2000  # as a dict, in the table and as text


@dataclass(frozen=True)
class Outline:
    """What a sweep's rows do not say."""

    planned: int  # runs
    note: str = ""
    axes: list[str] = field(default_factory=list)  # the parameters that it varies
    pins: dict[str, Setting] = field(default_factory=dict)  # the pinned runs that it compares
    controls: Stored = field(default_factory=dict)  # those that ask for it, where they are known
    file: str = ""  # that it was opened from


class Results:
    """The rows so far, which never change. `sweep` is where they came from, if it ran here. Make it in a thread."""

    def __init__(self, rows: list[Row], outline: Outline, sweep: Sweep | None = None) -> None:
        self.rows = rows
        self.outline = outline
        self.sweep = sweep
        self.table = as_table(rows)
        self.settings = set(map(setting_key, rows))
        self.instances = set(map(instance_key, rows))
        self.failures = failures(rows)
        plan = None if self.complete else {"planned": outline.planned, "controls": outline.controls}
        self.csv = encode(columns_of(rows), rows, plan=plan)
        self.stored = asdict(outline) | {"csv": file_as_text(gzip.compress(self.csv, compresslevel=1, mtime=0))}
        self.nbytes = _ROW_BYTES * len(rows) + instance_bytes(sweep.plan.instances if sweep else [])

    @property
    def complete(self) -> bool:
        return len(self.rows) >= self.outline.planned

    @property
    def lag_behind(self) -> bool:
        """Whether the sweep has finished more runs since."""
        return self.sweep is not None and len(self.sweep.outcomes) > len(self.rows)

    def status(self, running: bool) -> str:
        count = f"{len(self.rows):,} of {self.outline.planned:,} runs"
        if self.outline.file:
            return f"{self.outline.file}: {counted(len(self.rows), 'run') if self.complete else count}."
        if self.complete:
            return f"Done: {count}."
        if running or self.lag_behind:
            return f"Running: {count}."
        return f"Cancelled: {count}." if self.sweep else f"Cut off: {count}."
