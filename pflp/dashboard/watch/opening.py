"""Opening a visitor's file, and the choices by which a table becomes an instance."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import param

from pflp.dashboard.watch.solutions import SolutionFile
from pflp.dashboard.widgets import stored
from pflp.dashboard.widgets.forms import choice
from pflp.labelling.instance import table_instance
from pflp.labelling.options import Options
from pflp.model import limits
from pflp.model.errors import InputError, naming
from pflp.model.instance import Instance
from pflp.model.parameters import FOLDED, checked
from pflp.reading import instances_and_tables, only
from pflp.replay.settings import InstanceRecipe
from pflp.tables.guessing import ColumnGuess

COLUMNS = {"x": "x column", "y": "y column", "text": "Text column"}
_MOST_STORED_BYTES = 10_000_000  # of a table's file. A larger one would crowd its run out of the browser's storage.


class _Labels(param.Parameterized):
    font_size = param.Number(
        Options.font_size,
        bounds=(2, 40),
        step=0.5,
        label="Label size",
        doc="The size of the type. The points stay where they are, so larger labels overlap more.",
    )
    p = param.Selector(
        default=4,
        objects=InstanceRecipe.param.p.objects,
        label=InstanceRecipe.param.p.label,
        doc=InstanceRecipe.param.p.doc,
    )


@dataclass(frozen=True, eq=False)
class TableFile:
    name: str
    data: bytes
    choices: dict[str, Any] = field(default_factory=dict)  # the columns, and the parameters of _Labels
    headings: tuple[str, ...] = ()

    def parameters(self, is_open: bool) -> list[param.Parameter]:
        """The controls. An open table's are folded away, and one that was refused asks only for its columns."""
        controls = []
        for role, label in COLUMNS.items():
            unchosen = {None: "Choose…"} if self.choices[role] is None else {}
            controls.append(choice(role, label, unchosen | {heading: heading for heading in self.headings}))
        if is_open:
            labels = _Labels()
            controls += [labels.param.font_size, labels.param.p]
            for control in controls:
                control.precedence = FOLDED
        return controls

    def has_points_of(self, other: "TableFile") -> bool:
        return self.data is other.data and all(self.choices[role] == other.choices[role] for role in COLUMNS)

    def stored(self) -> dict[str, Any] | None:
        if len(self.data) > _MOST_STORED_BYTES:
            return None
        file = stored.file_as_text(self.data)
        return {"name": self.name, "file": file, "choices": self.choices, "headings": list(self.headings)}

    @classmethod
    def from_stored(cls, entry: dict[str, Any]) -> "TableFile":
        headings = tuple(map(stored.text, entry["headings"]))
        choices = {role: stored.one_of(entry["choices"][role], headings) for role in COLUMNS}
        choices |= {name: checked(_Labels.param[name], entry["choices"][name]) for name in ("font_size", "p")}
        return cls(stored.text(entry["name"]), stored.file_from_text(entry["file"]), choices, headings)


class RefusedTable(InputError):
    """A table that other columns might make usable."""

    def __init__(self, cause: InputError, table: TableFile) -> None:
        super().__init__(str(cause))
        self.table = table


@naming(COLUMNS)
def read_file(file: TableFile, warn: Callable[[str], object]) -> tuple[Instance | SolutionFile, TableFile | None]:
    """The one instance or solution in any file; and for a table of points, the same with all its choices made."""
    found = only(instances_and_tables(file.data, file.name, limits.PAGE_BYTES, limits.PAGE_POINTS), file.name)
    if isinstance(found, Instance):
        if not found.n:
            raise InputError(f"{file.name}: it has no points")
        return found, None
    if SolutionFile.is_one(found):
        return SolutionFile(found), None
    chosen = file.choices
    columns = ColumnGuess(found, x=chosen.get("x"), y=chosen.get("y"), text=chosen.get("text")).chosen
    defaults = {"font_size": _Labels.font_size, "p": _Labels.p}
    table = replace(file, choices=defaults | chosen | columns, headings=tuple(found.distinct_columns))
    try:
        return table_instance(found, warn, **chosen), table
    except InputError as error:
        if found.frame.empty:
            raise
        raise RefusedTable(error, table) from None
