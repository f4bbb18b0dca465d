"""What a table of runs shows about its settings. Instances of different sizes are kept apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from pflp.lab.optima import optima
from pflp.lab.runs import PARAMETERS
from pflp.lab.statistics import paired, pareto, samples, summary
from pflp.model.names import counted
from pflp.search.methods import METHODS

SETTING = "setting"  # the column that names each run's setting; and an axis that has a place for each name
MOST_CHOICES = 16  # that a chart lists


class Measure(NamedTuple):
    name: str  # in a sentence or a heading
    axis_label: str
    lower: str = "better"  # what a setting with less of it is
    higher: str = "worse"

    @property
    def more_is_better(self) -> bool:
        return self.higher == "better"


MEASURES = {
    "f": Measure("f", "labels in conflict, f"),
    "c": Measure("c", "cost, c"),
    "percent_free": Measure("% free", "labels free (%)", "worse", "better"),
    "gap": Measure("gap", "gap to the optimum (labels)"),
    "work": Measure("work", "work (moves weighed)", "cheaper", "costlier"),
    "seconds": Measure("seconds", "seconds a run", "faster", "slower"),
}
EFFORTS = ("seconds", "work")  # the other measures are of quality


class Size(NamedTuple):
    n: int
    p: int

    def __str__(self) -> str:
        return f"n = {self.n:,}" if self.p == 4 else f"n = {self.n:,}, p = {self.p}"


@dataclass(frozen=True)
class Findings:
    """What the runs on instances of one `size` show about one measure. With no size, all are pooled.

    `settings` has a row for each setting with results, under its name: the `summary` of the measure, the mean of every
    measure, `on_front`, a `short` name, and its values on the `axes` as x and y. `samples` has a column for each.
    """

    measure: str
    size: Size | None
    axes: list[str]
    settings: pd.DataFrame
    samples: pd.DataFrame
    unit: str  # what one sample is: "instance" or "seed"
    scope: str  # as in "n = 500, 8 instances"

    @property
    def quality(self) -> str:
        return _quality_and_effort(self.measure)[0]

    @property
    def effort(self) -> str:
        """What the Pareto front sets `quality` against."""
        return _quality_and_effort(self.measure)[1]

    @property
    def key(self) -> str:
        """What the parts of the short names are, where they do not say."""
        return ", ".join(self.axes) if len(self.axes) > 1 else ""

    def best(self, most: int) -> pd.DataFrame:
        """No more than so many of the `settings`, in their order."""
        ranks = self.settings["mean"].rank(method="first", ascending=not MEASURES[self.measure].more_is_better)
        return self.settings[ranks <= most]

    def verdict(self, a: str, b: str) -> str:
        if a == b:
            return "Pick two settings to compare them."
        measure = MEASURES[self.measure]
        difference = paired(self.samples[a], self.samples[b])
        return difference.sentence(a, b, measure.name, self.unit, (measure.lower, measure.higher))


class Comparison:
    """The `runs` that succeeded, each with the name of its setting and with every measure.

    Settings that differ only in their seed share a name. The `axes` are one or two parameters, or else SETTING; by
    default they are what varies. A column SETTING among the runs gives the names.
    """

    def __init__(self, runs: pd.DataFrame, axes: Sequence[str] = ()) -> None:
        planned = runs
        runs = runs.dropna(subset="f").reset_index(drop=True)
        varied = [axis for axis in axes if axis != SETTING] or _varied(runs)
        is_grid = SETTING not in (*runs, *axes) and len(varied) in (1, 2) and "method" not in varied
        is_grid = is_grid and runs[varied].notna().all(axis=None) and (bool(axes) or not _are_picked(planned[varied]))
        self.axes = varied if is_grid else [SETTING]
        if SETTING in runs:
            runs["short"] = runs[SETTING]
        else:
            runs[SETTING], runs["short"] = _names(runs, varied, is_grid)
        self.runs = _with_measures(runs)
        self._instance_counts = runs.groupby(["n", "p"])["fingerprint"].nunique()
        self.sizes = [Size(int(n), int(p)) for n, p in self._instance_counts.index]

    def usual_size(self) -> Size:
        """The size with the most instances, and of several such the largest."""
        return max(reversed(self.sizes), key=lambda size: self._instance_counts[size])

    def runs_of(self, size: Size | None) -> pd.DataFrame:
        runs = self.runs
        return runs if size is None else runs[(runs["n"] == size.n) & (runs["p"] == size.p)]

    def measures(self, size: Size | None) -> list[str]:
        """Those that every run on this size has."""
        runs = self.runs_of(size)
        return [measure for measure in MEASURES if runs[measure].notna().all()]

    def findings(self, measure: str, size: Size | None) -> Findings:
        runs = self.runs_of(size)
        samples_of = {each: samples(runs, SETTING, each) for each in self.measures(size)}
        first_runs = runs.drop_duplicates(SETTING).set_index(SETTING, drop=False)
        means = {each: table.mean() for each, table in samples_of.items()}
        table = _summary(samples_of[measure], measure).assign(**means).loc[first_runs.index]
        table["name"] = table.index
        table["short"] = first_runs["short"]
        for column, axis in zip("xy", self.axes, strict=False):
            table[column] = first_runs[axis].tolist()

        quality, effort = _quality_and_effort(measure)
        cost = -table[quality] if MEASURES[quality].more_is_better else table[quality]
        front = pareto(table[effort].to_numpy(), cost.to_numpy())
        table["on_front"] = table.index.isin(table.index[front])

        has_seeds = runs["fingerprint"].nunique() == 1 and runs["seed"].nunique() > 1
        unit = "seed" if has_seeds else "instance"
        sizes = size or f"{len(self.sizes):,} sizes pooled"
        scope = f"{sizes}, {counted(len(samples_of[measure]), unit)}"
        return Findings(measure, size, self.axes, table, samples_of[measure], unit, scope)

    def against_n(self, measure: str, like: Size | None) -> pd.DataFrame:
        """`name`, `n` and the `summary` for each setting and each n that has this measure, at the p of `like`."""
        p = (like or self.usual_size()).p
        tables = [
            _summary(samples(runs, SETTING, measure), measure).assign(n=n)
            for n, runs in self.runs[self.runs["p"] == p].groupby("n")
            if runs[measure].notna().all()
        ]
        return pd.concat(tables).rename_axis("name").reset_index()


def _quality_and_effort(measure: str) -> tuple[str, str]:
    return ("f", measure) if measure in EFFORTS else (measure, "seconds")


def _summary(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    result = summary(table)
    return result.assign(high=result["high"].clip(upper=100)) if measure == "percent_free" else result


def _with_measures(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs.astype(dict.fromkeys(("f", "c", "work", "seconds"), float))
    has_seeds = "seed" in runs and (runs.groupby(SETTING)["seed"].nunique() > 1).any()
    return runs.assign(
        seed=runs["seed"] if has_seeds else 0,  # settings with one seed each are paired, whichever it is
        percent_free=100 * (1 - runs["f"] / runs["n"].clip(lower=1)),
        gap=runs["f"] - optima(runs),
    )


def _varied(runs: pd.DataFrame) -> list[str]:
    """The method, if there are several, and the parameters that tell one method's settings apart."""
    varied = ["method"] if runs["method"].nunique() > 1 else []
    parameters = [name for name in runs if name in PARAMETERS and name != "seed"]
    values_in_a_method = runs.groupby("method")[parameters].nunique(dropna=False).max()
    return varied + [name for name in parameters if values_in_a_method[name] > 1]


def _are_picked(values: pd.DataFrame) -> bool:
    """Whether these are a few settings that were picked one by one, which would leave cells of a grid empty."""
    count = len(values.drop_duplicates())
    return bool(count <= MOST_CHOICES and count < values.nunique().prod())


def _names(runs: pd.DataFrame, varied: list[str], is_grid: bool) -> tuple[list[str], list[str]]:
    """Each run's setting in full and in short. Among several methods, each names only what varies in it."""
    parameters = [name for name in varied if name != "method"]
    named_in = {
        kind: [name for name in parameters if "method" not in varied or own[name].nunique(dropna=False) > 1]
        for kind, own in runs.groupby("method")
    }
    full_names = []
    short_names = []
    for run in runs[["method", *parameters]].to_dict("records"):
        values = {name: run[name] for name in named_in[run["method"]] if not pd.isna(run[name])}
        method = METHODS[run["method"]].__name__ if "method" in varied or not values else ""
        full_names.append(", ".join(filter(None, [method, *(f"{name} = {value}" for name, value in values.items())])))
        is_short_enough = len(varied) == 1 or (len(varied) == 2 and not is_grid and not method)
        short_names.append(full_names[-1] if is_short_enough else _short_name(method, values))
    return full_names, short_names


def _short_name(method: str, values: dict[str, Any]) -> str:
    """As in "10, fixed" and "Popmusic(10, preferences)"."""
    if not method:
        return ", ".join(map(str, values.values()))
    words = [str(value) for value in values.values() if not isinstance(value, bool)]
    words += [name for name, value in values.items() if value is True]
    return f"{method}({', '.join(words)})" if words else method
