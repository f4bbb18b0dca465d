"""The Table 1 view: our means beside the paper's."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from pflp.dashboard.tune.batch_view import BatchView
from pflp.dashboard.tune.keeping import Kept, one_of
from pflp.dashboard.tune.layout import main_area, stack
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.runner import Experiment
from pflp.dashboard.widgets.forms import Form, choice
from pflp.dashboard.widgets.markup import Html, Markup, button, tag
from pflp.lab.paper import LEGEND, Table1, beside_the_paper, cell, paper_figures
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance

_SOURCE = choice(
    "source", "Instances", {"generated": "Generated", "uploaded": "Uploaded"}, "Random points, or those in your file."
)
_HELP = (
    "The paper's six settings, with and without preferences. Upload Lorena's files for the paper's own test set and "
    "its proven optima: all 100 take a few minutes."
)
_OPTIMUM_HELP = "The mean of the least f, proven, where the instances are Lorena's."


class Table1View(BatchView[pd.DataFrame]):
    runs_file_name = "table1-runs.csv"
    save_runs_text = "Save runs"

    def __init__(self, on_news: Callable[[], object]) -> None:
        super().__init__("Open a zip of Lorena's files", on_news)
        self._source = "generated"
        self._paper = paper_figures()
        self._form = Form(self._set_source)
        self._table = Markup(sizing_mode="stretch_both")
        introduction = Markup()
        introduction.show(tag("p", _HELP, css="muted"))
        self.controls = stack(introduction, self._form, self.upload, self.run_controls)
        self.layout = main_area(self._table)
        self.update()

    def preparation(self) -> Callable[[], Experiment]:
        if self._source == "uploaded" and not self.uploaded:
            raise InputError("Open a zip of instances first, or choose generated ones.")
        instances = self.uploaded if self._source == "uploaded" else None
        return lambda: _planned(instances)

    def summarise(self, results: Results) -> pd.DataFrame | None:
        if not results.rows:
            return None
        table = beside_the_paper(results.table)
        if table["paper_f"].isna().any():
            raise InputError("these are not runs of Table 1")
        return table

    def choices(self) -> Kept:
        return {"source": self._source}

    def restore_choices(self, kept: Kept) -> None:
        self._source = one_of(kept["source"], _SOURCE.objects)

    def save_buttons(self) -> list[Html]:
        has_table = self.runner.summary is not None
        save_table = button("Save table", "table", enabled=has_table, title="Our means beside the paper's, as CSV.")
        return [save_table, *super().save_buttons()]

    def clicked(self, name: str, value: str) -> None:
        if name == "table" and self.runner.summary is not None:
            text = self.runner.summary.round(6).to_csv(index=False, lineterminator="\n")
            self.run_controls.download("table1.csv", text.encode())
        else:
            super().clicked(name, value)

    def use_upload(self) -> None:
        self._source = "uploaded"

    def show(self) -> None:
        self._form.show([_SOURCE], {"source": self._source})
        records = self._paper.to_dict("records")
        if self.runner.summary is not None:
            records += self.runner.summary.to_dict("records")
        self._table.show(
            tag("p", self._note()),
            tag("div", _table(records), css="scroll", tabindex=0),
            tag("p", LEGEND, css="muted"),
        )

    def _note(self) -> str:
        results = self.runner.results
        if results is None:
            return "These are the paper's figures. Press Run to put ours beside them."
        if results.complete:
            return results.outline.note
        return f"{results.outline.note} Some runs are missing, so these are the means so far."

    def _set_source(self, _name: str, source: str) -> None:
        self._source = source
        self.update()


def _planned(instances: list[Instance] | None) -> Experiment:
    table1 = Table1(instances, limits.PAGE_SWEEP_RUNS)
    return Experiment(table1.sweep, Outline(len(table1.sweep.plan), table1.note))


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
