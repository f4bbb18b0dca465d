"""What the runs of a sweep on the page show."""

from dataclasses import dataclass

import pandas as pd

from pflp.dashboard.tune.axes import MOST_SETTINGS
from pflp.dashboard.tune.methods import NAMES
from pflp.dashboard.tune.results import Outline, Results
from pflp.lab.findings import SETTING, Comparison, Findings, WorkCurves
from pflp.lab.plan import Row, Setting
from pflp.lab.runs import setting_of
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.parameters import FOLDED
from pflp.search.methods import METHODS

POOLED = "All, pooled"  # in place of a size


@dataclass(frozen=True)
class Study:
    """What the Sweep view shows of some results."""

    results: Results
    comparison: Comparison
    findings: Findings
    sizes: list[str]
    measures: list[str]
    against_n: pd.DataFrame | None  # if there are several n
    against_work: WorkCurves | None
    settings: dict[str, Setting]  # by name, each with its first seed
    instances: list[Row]  # a run on each
    fixed: str  # what all the settings have in common

    def on_paper(self) -> Comparison:
        """For a saved chart. Pinned runs go by their settings there, unless only their letters tell them apart."""
        if not self.results.outline.pins:
            return self.comparison
        by_setting = Comparison(self.results.table, [SETTING])
        is_as_distinct = by_setting.runs[SETTING].nunique() == self.comparison.runs[SETTING].nunique()
        return by_setting if is_as_distinct else self.comparison

    def styles(self, named_by: Comparison) -> dict[str, int]:
        """Pinned runs keep the colours and markers that they have in Live, whatever they are called."""
        if not self.results.outline.pins:
            return {}
        return dict(zip(named_by.runs[SETTING], map(NAMES.index, self.comparison.runs[SETTING]), strict=True))


def studied(results: Results, measure: str, size_text: str) -> Study | None:
    """None until a run has succeeded. A measure or a size that the runs lack gives way to the usual one."""
    rows = [row for row in results.rows if not row["error"]]
    if not rows:
        return None
    outline = results.outline
    runs = results.table.dropna(subset="f")
    if outline.pins:
        runs = runs.assign(**{SETTING: [_pin_name(row, outline) for row in rows]})
    comparison = Comparison(runs, outline.axes)
    limits.check(comparison.runs[SETTING].nunique(), MOST_SETTINGS, "settings to chart")

    sizes = {str(size): size for size in comparison.sizes}
    size = None if size_text == POOLED and len(sizes) > 1 else sizes.get(size_text, comparison.first_size())
    measures = comparison.measures(size)
    findings = comparison.findings(measure if measure in measures else comparison.goal, size)
    against_n = comparison.against_n(findings.measure, size)
    shown = comparison.runs_of(size)
    return Study(
        results,
        comparison,
        findings,
        sizes=list(sizes),
        measures=measures,
        against_n=against_n if against_n["n"].nunique() > 1 else None,
        against_work=comparison.against_work(findings),
        settings={name: setting_of(rows[index]) for index, name in shown[SETTING].drop_duplicates().items()},
        instances=[rows[index] for index in shown.drop_duplicates(["instance", "fingerprint"]).index],
        fixed=_fixed(results, comparison.axes),
    )


def _fixed(results: Results, axes: list[str]) -> str:
    """The main parameters that have an effect and do not vary, and any other that is not at its default."""
    common = {name: value for name, value in frozenset.intersection(*results.settings) if name not in axes}
    cls = METHODS[results.rows[0]["method"]]
    words = [cls.__name__] if common.pop("method", None) else []
    deciding = {name: common[name] for name in ("objective", "optimiser") if name in common}
    unused = cls(**{name: value for name, value in deciding.items() if value in cls.param[name].objects}).unused()
    for name in sorted(common, key=lambda name: (cls.param[name].precedence, name)):
        is_main = 0 <= cls.param[name].precedence < FOLDED and name not in unused
        if is_main or common[name] != cls.param[name].default:
            words.append(f"{name} = {common[name]}")
    return f"Fixed: {', '.join(words)}. Others that do not vary have their defaults." if words else ""


def _pin_name(row: Row, outline: Outline) -> str:
    for name, pin in outline.pins.items():
        is_same = all(row.get(parameter) == value for parameter, value in pin.items())
        if is_same and row.get("related") == pin.get("related"):
            return name
    raise InputError("a run is of none of the pinned settings")
