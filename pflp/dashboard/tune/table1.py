"""The Table 1 view: our means beside the paper's."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from pflp.dashboard.tune.batch import BatchView
from pflp.dashboard.widgets.markup import Html, Markup, main_area, select, stack, tag
from pflp.lab.paper import LEGEND, Table1, cell, paper_figures
from pflp.model import limits
from pflp.model.errors import InputError

_SOURCES = {"generated": "Generated", "uploaded": "Uploaded"}
_HELP = (
    "The paper's six settings, with and without preferences. Upload Lorena's files for the paper's own test set and "
    "its proven optima: all 100 take a few minutes."
)
# For each half of the table, its figures and the columns under each.
_PLAIN = {
    name: {"ours": key, "paper": f"paper_{key}"}
    for name, key in {"f": "f", "c": "c", "% free": "percent_free", "seconds": "seconds"}.items()
}
_HALVES = {False: _PLAIN, True: _PLAIN | {"c": {"ours": "c", "overlaps": "c_overlaps", "paper": "paper_c"}}}


class Table1View(BatchView):
    def __init__(self) -> None:
        super().__init__("Open a zip of Lorena's files")
        self._source, self._paper = "generated", paper_figures()
        self._choice, self._table = Markup(self._choose), Markup(self._choose, sizing_mode="stretch_both")
        self.controls = stack(self._choice, self.upload, self.runner)
        self.layout = main_area(self._table)
        self.update()

    def job(self) -> Callable[[], Table1]:
        if self._source == "uploaded" and not self.instances:
            raise InputError("Open a zip of instances first, or choose generated ones.")
        instances = self.instances if self._source == "uploaded" else None
        return lambda: Table1(instances, limits.PAGE_SWEEP_RUNS)

    def digest(self, job: Table1) -> pd.DataFrame:
        return job.table()

    def use_upload(self) -> None:
        self._source = "uploaded"

    def show(self) -> None:
        choice = select("Instances", "source", _SOURCES, self._source, title="Random points, or those in your file.")
        self._choice.show(tag("p", _HELP, css="muted"), tag("div", choice, css="field"))
        ours, job = self.batch.findings, self.batch.job
        records = [*self._paper.to_dict("records"), *([] if ours is None else ours.to_dict("records"))]
        note = job.note if job else "These are the paper's figures. Press Run to put ours beside them."
        if job and not job.sweep.complete:
            note += " Some runs are missing, so these are the means so far."
        rows = {(row["n"], row["method"], row["preferences"]): row for row in records}
        self._table.show(
            tag("p", note), tag("div", _table(rows), css="scroll", tabindex=0), tag("p", LEGEND, css="muted")
        )

    def _choose(self, _: str, value: str) -> None:
        self._source = value if value in _SOURCES else self._source
        self.show()


def _table(rows: dict[tuple[int, str, bool], dict[str, Any]]) -> Html:
    def style(name: str) -> str:
        return {"ours": "ours", "paper": "theirs"}.get(name, "")

    figures = [(name, columns) for half in _HALVES.values() for name, columns in half.items()]
    widths = [sum(map(len, half.values())) for half in _HALVES.values()]
    head = (
        [tag("th", name, rowspan=3, css="text") for name in ("n", "method")]
        + [tag("th", "optimum", rowspan=3, title="The mean of the least f, proven, where the instances are Lorena's.")]
        + [
            tag("th", f"{word} preferences", colspan=width)
            for word, width in zip(("Without", "With"), widths, strict=True)
        ],
        [tag("th", name, colspan=len(columns)) for name, columns in figures],
        [tag("th", name, css=style(name)) for _, columns in figures for name in columns],
    )
    bodies: dict[int, list[Html]] = {}
    for n, method in dict.fromkeys(key[:2] for key in rows):
        cells = [tag("td", n, css="text"), tag("th", method, scope="row", css="text", style="font-weight: 400")]
        cells.append(tag("td", cell("optimum", rows[n, method, False].get("optimum"))))
        for preferences, half in _HALVES.items():
            row = rows[n, method, preferences]
            for columns in half.values():
                cells += [tag("td", cell(key, row.get(key)), css=style(name)) for name, key in columns.items()]
        bodies.setdefault(n, []).append(tag("tr", *cells))
    parts = tag("thead", *(tag("tr", *cells) for cells in head)), *(tag("tbody", *body) for body in bodies.values())
    return tag("table", *parts, css="paper", aria_label="Table 1")
