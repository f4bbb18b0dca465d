"""The Table 1 view: our means beside the paper's."""

from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd

from pflp.dashboard.tune.batch_view import GOES_ON, STARTS_ANEW, BatchView
from pflp.dashboard.tune.layout import main_area, stack
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.state import TuneHistory
from pflp.dashboard.tune.work import TABLE1_SOURCES, TuneWork
from pflp.dashboard.widgets.forms import choice
from pflp.dashboard.widgets.markup import Html, Markup, button, tag
from pflp.lab.paper import GENERATED_NOTE, LEGEND, Table1, beside_the_paper, cell, paper_figures
from pflp.lab.sweeping import Sweep
from pflp.model import limits
from pflp.model.errors import InputError

_SOURCE = choice("source", "Instances", TABLE1_SOURCES, "Random points, or those in your file.")
_HELP = (
    "The paper's six settings, with and without preferences. Upload Lorena's files for the paper's own test set and "
    "its proven optima: all 100 take a few minutes."
)
_OPTIMUM_HELP = "The mean of the least f, proven, where the instances are Lorena's."


class Table1View(BatchView):
    name = "table1"
    runs_file_name = "table1-runs.csv"
    save_runs_text = "Save runs"

    def __init__(self, history: TuneHistory) -> None:
        super().__init__(history, "Open a zip of Lorena's files")
        self._paper = paper_figures()
        self.forms = [history.form("table1")]
        self._table = Markup(sizing_mode="stretch_both")
        introduction = Markup()
        introduction.show(tag("p", _HELP, css="muted"))
        self.controls = stack(introduction, *self.forms, self.upload, self.run_controls)
        self.layout = main_area(self._table)

    def planned(self, work: TuneWork) -> tuple[Sweep, Outline]:
        file = work.batches[self.name].file
        is_generated = work.choices[self.name]["source"] == "generated"
        if not is_generated and not file:
            raise InputError("Open a zip of instances first, or set Instances to Generated.")
        table1 = Table1(file.instances if file and not is_generated else None, limits.PAGE_SWEEP_RUNS)
        return table1.sweep, Outline(len(table1.sweep.plan), table1.note)

    def outlook(self, results: Results) -> str:
        if self.history.now.choices[self.name]["source"] == "generated":
            return GOES_ON if results.outline.note == GENERATED_NOTE else STARTS_ANEW
        return GOES_ON if self.batch.file and results.instances <= self.batch.file.keys else STARTS_ANEW

    def summary(self, results: Results, *_: Any) -> pd.DataFrame | None:
        if not results.rows:
            return None
        table = beside_the_paper(results.table)
        if table["paper_f"].isna().any():
            raise InputError("these are not runs of Table 1")
        return table

    def save_buttons(self) -> list[Html]:
        has_table = self.batch.summary is not None
        save_table = button("Save table", "table", enabled=has_table, title="Our means beside the paper's, as CSV.")
        return [save_table, *super().save_buttons()]

    def clicked(self, name: str, value: str) -> None:
        if name == "table" and self.batch.summary is not None:
            text = self.batch.summary.round(6).to_csv(index=False, lineterminator="\n")
            self.run_controls.download("table1.csv", text.encode())
        else:
            super().clicked(name, value)

    def show(self) -> None:
        self.forms[0].show([_SOURCE], self.history.now.choices[self.name])
        records = self._paper.to_dict("records")
        if self.batch.summary is not None:
            records += self.batch.summary.to_dict("records")
        self._table.show(
            tag("p", self._note()),
            tag("div", _table(records), css="scroll", tabindex=0),
            tag("p", LEGEND, css="muted"),
        )

    def _note(self) -> str:
        results = self.batch.results
        if results is None:
            return "These are the paper's figures. Press Run to put ours beside them."
        if results.complete:
            return results.outline.note
        return f"{results.outline.note} Some runs are missing, so these are the means so far."


class _Column(NamedTuple):
    heading: str
    key: str  # in the records
    css: str = ""


def _ours_and_papers(key: str, *between: _Column) -> list[_Column]:
    return [_Column("ours", key, "ours"), *between, _Column("paper", f"paper_{key}", "theirs")]


# In each half of the table, the figures and the columns under each.
_WITHOUT_PREFERENCES = {
    "f": _ours_and_papers("f"),
    "c": _ours_and_papers("c"),
    "% free": _ours_and_papers("percent_free"),
    "seconds": _ours_and_papers("seconds"),
}
_WITH_PREFERENCES = _WITHOUT_PREFERENCES | {"c": _ours_and_papers("c", _Column("overlaps", "c_overlaps"))}
_HALVES = {False: _WITHOUT_PREFERENCES, True: _WITH_PREFERENCES}


def _table(records: list[dict[str, Any]]) -> Html:
    """A later record replaces an earlier one of the same size, method and half."""
    halves_of: dict[tuple[int, str], dict[bool, dict[str, Any]]] = defaultdict(dict)
    for record in records:
        halves_of[record["n"], record["method"]][record["preferences"]] = record
    rows_of_size: dict[int, list[Html]] = defaultdict(list)
    for (n, method), halves in halves_of.items():
        rows_of_size[n].append(_row(n, method, halves))
    bodies = [tag("tbody", *rows) for rows in rows_of_size.values()]
    return tag("table", _head(), *bodies, css="paper", aria_label="Table 1")


def _head() -> Html:
    top = [
        tag("th", "n", rowspan=3, css="text"),
        tag("th", "method", rowspan=3, css="text"),
        tag("th", "optimum", rowspan=3, title=_OPTIMUM_HELP),
    ]
    middle = []
    bottom = []
    for preferences, figures in _HALVES.items():
        width = sum(len(columns) for columns in figures.values())
        top.append(tag("th", "With preferences" if preferences else "Without preferences", colspan=width))
        for name, columns in figures.items():
            middle.append(tag("th", name, colspan=len(columns)))
            bottom += [tag("th", column.heading, css=column.css) for column in columns]
    return tag("thead", tag("tr", *top), tag("tr", *middle), tag("tr", *bottom))


def _row(n: int, method: str, halves: dict[bool, dict[str, Any]]) -> Html:
    cells = [
        tag("td", n, css="text"),
        tag("th", method, scope="row", css="text", style="font-weight: 400"),
        tag("td", cell("optimum", halves[False].get("optimum"))),
    ]
    for preferences, figures in _HALVES.items():
        record = halves[preferences]
        for columns in figures.values():
            cells += [tag("td", cell(column.key, record.get(column.key)), css=column.css) for column in columns]
    return tag("tr", *cells)
