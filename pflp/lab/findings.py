"""What a table of runs shows about its settings. Instances of different sizes are kept apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pflp.lab.budgets import BUDGETS, values_of
from pflp.lab.optima import optima
from pflp.lab.runs import PARAMETERS
from pflp.lab.statistics import mean_text, paired, pareto, samples, summary
from pflp.model.names import counted
from pflp.search.methods import METHODS

SETTING = "setting"  # the column that names each run's setting; and an axis that has a place for each name
MOST_CHOICES = 16  # that a chart lists
_MOST_CURVES = 8
_NEAR = 1.25  # sizes of maps within this ratio count as one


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
    "hidden": Measure("hidden", "labels or priority hidden"),
    "c": Measure("c", "penalty, c"),
    "percent_free": Measure("% free", "labels free (%)", "worse", "better"),
    "gap": Measure("gap", "gap to the optimum (labels)"),
    "work": Measure("work", "work (moves weighed)", "cheaper", "costlier"),
    "seconds": Measure("seconds", "seconds a run", "faster", "slower"),
}
EFFORTS = ("seconds", "work")  # the other measures are of quality


class Size(NamedTuple):
    n: int
    p: int
    spread: int = 0  # by how many points an instance may exceed n

    def __str__(self) -> str:
        points = f"n = {self.n:,} to {self.n + self.spread:,}" if self.spread else f"n = {self.n:,}"
        return points if self.p == 4 else f"{points}, p = {self.p}"


@dataclass(frozen=True)
class Findings:
    """What the runs on instances of one `size` show about one measure. With no size, all are pooled.

    `settings` has a row for each setting with results, under its name: the `summary` of the measure, the mean of every
    measure, its `rank`, `on_front`, a `short` name, and its values on the `axes` as x and y. `samples` has a column
    for each.
    """

    measure: str
    size: Size | None
    axes: list[str]
    settings: pd.DataFrame
    samples: pd.DataFrame
    unit: str  # what one sample is: "instance" or "seed"
    scope: str  # as in "n = 500, 8 instances"
    quality: str  # the measure, unless that is an effort
    effort: str  # what the Pareto front sets `quality` against

    @property
    def key(self) -> str:
        """What the parts of the short names are, where they do not say."""
        return ", ".join(self.axes) if len(self.axes) > 1 else ""

    def best(self, most: int) -> pd.DataFrame:
        """No more than so many of the `settings`, in their order."""
        return self.settings[self.settings["rank"] <= most]

    @property
    def ranked(self) -> pd.DataFrame:
        return self.settings.sort_values("rank")

    def answer(self) -> str:
        """The best setting and the runner-up. Of those with the same mean, the one with less work comes first."""
        sentences = []
        for title, row in zip(("Best", "Runner-up"), self.ranked.to_dict("records"), strict=False):
            mean = f"mean {MEASURES[self.measure].name} {mean_text(row['mean'], self.measure)}"
            price = f" with {mean_text(row['hidden'])} hidden" if row.get("hidden") and self.quality != "hidden" else ""
            sentences.append(f"{title}: “{row['name']}”, {mean}{price}.")
        return " ".join(sentences)

    def verdict(self, a: str, b: str) -> str:
        if a == b:
            return "Pick two settings to compare them."
        measure = MEASURES[self.measure]
        difference = paired(self.samples[a], self.samples[b])
        return difference.sentence(a, b, measure.name, self.unit, (measure.lower, measure.higher))


class Comparison:
    """The `runs` that succeeded, each with the name of its setting and with every measure.

    Settings that differ only in their seed share a name. The `axes` are one or two parameters, or else SETTING; by
    default they are what varies. A column SETTING among the runs gives the names. The `goal` is "f", or
    "hidden" if all runs hide labels.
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
        hides = runs.get("objective", pd.Series("f", runs.index)).isin(["hidden"])
        self.goal = "hidden" if hides.all() else "f"
        self.runs = _with_measures(runs.assign(goal=np.where(hides, "hidden", "f")), self.goal)
        self.sizes = _sizes(runs)

    def usual_size(self) -> Size:
        """The size with the most instances, and of several such the largest."""
        return max(reversed(self.sizes), key=self._instance_count)

    def first_size(self) -> Size | None:
        """What to show unless asked: the usual size, or all pooled if each has a single instance."""
        usual = self.usual_size()
        return usual if len(self.sizes) == 1 or self._instance_count(usual) > 1 else None

    def _instance_count(self, size: Size) -> int:
        return int(self.runs_of(size)["fingerprint"].nunique())

    def runs_of(self, size: Size | None) -> pd.DataFrame:
        runs = self.runs
        return runs if size is None else runs[runs["n"].between(size.n, size.n + size.spread) & (runs["p"] == size.p)]

    def measures(self, size: Size | None) -> list[str]:
        """Those that every run on this size has, less those that the runs' objective settles."""
        runs = self.runs_of(size)
        settled = {"f", "percent_free"} if self.goal == "hidden" else {"hidden"} - set(runs["goal"])
        return [measure for measure in MEASURES if measure not in settled and runs[measure].notna().all()]

    def findings(self, measure: str, size: Size | None) -> Findings:
        runs = self.runs_of(size)
        samples_of = {each: samples(runs, SETTING, each) for each in self.measures(size)}
        first_runs = runs.drop_duplicates(SETTING).set_index(SETTING, drop=False)
        means = {each: table.mean() for each, table in samples_of.items()}
        means.setdefault("work", runs.groupby(SETTING)["work"].agg(lambda work: work.mean(skipna=False)))
        table = _summary(samples_of[measure], measure).assign(**means).loc[first_runs.index]
        table["name"] = table.index
        table["short"] = first_runs["short"]
        for column, axis in zip("xy", self.axes, strict=False):
            table[column] = first_runs[axis].tolist()

        ranked = table.sort_values(["mean", "work"], ascending=[not MEASURES[measure].more_is_better, True])
        table["rank"] = pd.Series(range(1, len(table) + 1), ranked.index)

        quality, effort = (self.goal, measure) if measure in EFFORTS else (measure, "seconds")
        cost = -table[quality] if MEASURES[quality].more_is_better else table[quality]
        front = pareto(table[effort].to_numpy(), cost.to_numpy())
        table["on_front"] = table.index.isin(table.index[front])

        has_seeds = runs["fingerprint"].nunique() == 1 and runs["seed"].nunique() > 1
        unit = "seed" if has_seeds else "instance"
        sizes = size or f"{len(self.sizes):,} sizes pooled"
        scope = f"{sizes}, {counted(len(samples_of[measure]), unit)}"
        return Findings(measure, size, self.axes, table, samples_of[measure], unit, scope, quality, effort)

    def against_n(self, measure: str, like: Size | None) -> pd.DataFrame:
        """`name`, `n` and the `summary` for each setting and each n that has this measure, at the p of `like`."""
        p = (like or self.usual_size()).p
        tables = [
            _summary(samples(runs, SETTING, measure), measure).assign(n=round(runs["n"].mean()))
            for runs in (self.runs_of(size) for size in self.sizes if size.p == p)
            if runs[measure].notna().all()
        ]
        return pd.concat(tables).rename_axis("name").reset_index()

    def against_work(self, findings: Findings) -> "WorkCurves | None":
        """None if no run has a curve. Of many settings, those that lead at some budget are kept, and then the best."""
        goal = "hidden" if findings.quality == "hidden" else self.goal
        runs = self.runs_of(findings.size)
        runs = runs[runs["curve"].notna() & (runs["goal"] == goal)]
        if runs.empty:
            return None
        values = pd.DataFrame(np.stack(runs["curve"].map(values_of)), runs.index, BUDGETS)
        has_begun = values.ne(values[0], axis=0).any()
        first = max(1, int(has_begun.argmax()) - 1)
        last = max(first + 1, int(np.searchsorted(BUDGETS, runs["work"].max())))
        budgets = BUDGETS[first : last + 1].tolist()
        runs = runs[["fingerprint", "seed", SETTING]].join(values[budgets])
        table = summary(samples(runs, SETTING, budgets)).rename_axis(["work", "name"]).reset_index()
        table = table.assign(rank=table["name"].map(findings.settings["rank"])).sort_values(["work", "mean", "rank"])
        leaders = table.drop_duplicates("work")["name"][::-1]
        names = list(dict.fromkeys([*leaders, *table.sort_values("rank")["name"].unique()]))[:_MOST_CURVES]
        return WorkCurves(goal, table, [name for name in findings.settings.index if name in names])


class WorkCurves(NamedTuple):
    """The `table` has `work`, `name` and the `summary` of the `measure` within that work, each budget's best first."""

    measure: str
    table: pd.DataFrame
    names: list[str]  # of the settings that are worth a line

    def leaders(self) -> pd.DataFrame:
        """The best setting at each power of ten of work, and at the last budget."""
        best = self.table.drop_duplicates("work")
        is_round = best["work"].isin([10**power for power in range(15)])
        return best[is_round | (best["work"] == best["work"].max())]


def _sizes(runs: pd.DataFrame) -> list[Size]:
    """Sizes that are near each other count as one, unless each of them has several instances."""
    groups: list[dict[Size, int]] = []
    for (p, n), count in runs.groupby(["p", "n"])["fingerprint"].nunique().items():
        smallest = min(groups[-1]) if groups else None
        if smallest is None or smallest.p != p or n > _NEAR * smallest.n:
            groups.append({})
        groups[-1][Size(int(n), int(p))] = count
    sizes = []
    for group in groups:
        together = min(group)._replace(spread=max(group).n - min(group).n)
        sizes += list(group) if min(group.values()) > 1 else [together]
    return sorted(sizes)


def _summary(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    result = summary(table)
    return result.assign(high=result["high"].clip(upper=100)) if measure == "percent_free" else result


def _with_measures(runs: pd.DataFrame, goal: str) -> pd.DataFrame:
    runs = runs.astype(dict.fromkeys(("f", "hidden", "c", "work", "seconds"), float))
    has_seeds = "seed" in runs and (runs.groupby(SETTING)["seed"].nunique() > 1).any()
    return runs.assign(
        seed=runs["seed"] if has_seeds else 0,  # settings with one seed each are paired, whichever it is
        percent_free=100 * (1 - runs["f"] / runs["n"].clip(lower=1)),
        gap=runs[goal] - optima(runs, goal),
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
    if "method" in varied and "whole" in named_in:  # its optimiser is what it is known by
        named_in["whole"] = list(dict.fromkeys(["optimiser", *named_in["whole"]]))
    full_names = []
    short_names = []
    for run in runs[list({"method"}.union(*named_in.values()))].to_dict("records"):
        values = {name: run[name] for name in named_in[run["method"]] if not pd.isna(run[name])}
        if "work_limit" in named_in[run["method"]]:
            values.setdefault("work_limit", "none")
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
