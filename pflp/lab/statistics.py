"""Means with their intervals, paired differences and Pareto fronts.

Seeds on one instance are not independent samples of instances, so they are averaged first. Only where there is a
single instance do its seeds count as the samples.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit  # scipy.stats takes a second to load, which would hold up a server

from pflp.model.jit import Array
from pflp.model.names import counted

CONFIDENCE = 0.95
_LEAST_TIES = 6  # equal differences have no spread for a t interval; a sign test needs six of them to reach 95 %


def samples(runs: pd.DataFrame, by: str, measure: str | list[int]) -> pd.DataFrame:
    """A column for each setting, and a row for each instance (or seed) that all those settings have finished.

    With a list of measures, there is a column for each measure and setting.
    """
    runs = runs.dropna(subset=measure)
    if runs["fingerprint"].nunique() > 1:
        table = runs.pivot_table(measure, "fingerprint", by)
    else:  # the one run of a method without a seed stands for every seed
        seeds = runs["seed"].dropna().unique().tolist() or [0]
        seeds_of_run = [seeds if pd.isna(seed) else [seed] for seed in runs["seed"]]
        runs = runs.assign(seed=seeds_of_run).explode("seed")
        table = runs.pivot_table(measure, "seed", by)
    complete = table.dropna().astype(float)
    return complete if len(complete) else table.astype(float)


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """For each column of `samples`, the mean and its t interval. One sample gives no interval."""
    mean = table.mean()
    count = table.count()
    degrees_of_freedom = count.where(count > 1) - 1
    margin = table.sem() * stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2)
    return pd.DataFrame({"mean": mean, "low": (mean - margin).clip(lower=0), "high": mean + margin, "count": count})


@dataclass(frozen=True)
class Difference:
    """The mean of b − a over `pairs` pairs. `low` and `high` are NaN where there are too few to tell."""

    mean: float
    low: float
    high: float
    pairs: int

    @property
    def is_noise(self) -> bool:
        return not (self.low > 0 or self.high < 0)

    def sentence(
        self, a: str, b: str, measure: str, unit: str = "instance", words: tuple[str, str] = ("better", "worse")
    ) -> str:
        """`words` say what a setting is if it has less of the measure, and if it has more."""
        if not self.pairs:
            return "No runs of these two settings can be paired yet."
        a, b = f"“{a}”", f"“{b}”"
        over = counted(self.pairs, unit)
        if self.low == self.high == 0:
            return f"No difference: {a} and {b} give the same {measure} on all {over}."
        change = f"changes {measure} by {_signed(self.mean)}"
        if np.isnan(self.low):
            return f"Too few runs to tell it from noise: {b} {change} from {a}, on {over}."
        interval = f"{CONFIDENCE * 100:g} % interval {_signed(self.low)} to {_signed(self.high)}, paired over {over}"
        if self.is_noise:
            return f"The difference is within noise: {b} {change} from {a} ({interval})."
        lower, higher = words
        return f"{b} is {higher if self.mean > 0 else lower} than {a}: it {change} ({interval})."


def paired(a: pd.Series, b: pd.Series) -> Difference:
    """The difference between two columns of `samples`, by Student's paired test."""
    differences = (b - a).dropna().round(9)
    pairs = len(differences)
    mean = float(differences.mean())
    if differences.nunique() > 1:
        margin = differences.sem() * stdtrit(pairs - 1, (1 + CONFIDENCE) / 2)
        low, high = mean - margin, mean + margin
    elif pairs >= _LEAST_TIES or (pairs > 1 and mean == 0):
        low = high = mean
    else:
        low = high = np.nan
    return Difference(mean, float(low), float(high), pairs)


def pareto(seconds: Array, cost: Array) -> Array:
    """The settings that no other beats on both time and cost, as indices from the fastest on."""
    order = np.lexsort((cost, seconds))
    best_before = np.minimum.accumulate(np.concatenate([[np.inf], cost[order]]))[:-1]
    return order[cost[order] < best_before]


def mean_text(value: float, measure: str = "") -> str:
    """A mean, to about three figures. A percentage has two decimals, as in the paper."""
    if np.isnan(value):
        return "unknown"
    if measure == "percent_free":
        return f"{value:.2f}"
    if value == 0:
        return "0"
    for least, decimals in ((1000, 0), (10, 1), (1, 2)):
        if value >= least:
            return f"{value:,.{decimals}f}"
    return f"{value:.3f}"


def _signed(value: float) -> str:
    text = f"{value:+,.0f}" if abs(value) >= 100 else f"{value:+.3g}"
    return text.replace("-", "−")
