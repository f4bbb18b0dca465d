"""Numbers on charts, whichever library draws them: means as text, the ends of an axis, and its ticks."""

from typing import Any

import numpy as np

from pflp.model.jit import Array

_ONES_TWOS_AND_FIVES = np.array([digit * 10.0**power for power in range(-7, 14) for digit in (1, 2, 5)])
_POWERS_OF_TEN = _ONES_TWOS_AND_FIVES[::3]
_MOST_LOG_TICKS = 7


def mean_text(value: float, measure: str = "") -> str:
    """A mean, to about three figures. A percentage has two decimals, as in the paper."""
    if np.isnan(value):
        return ""
    if measure == "percent_free":
        return f"{value:.2f}"
    if value == 0:
        return "0"
    for least, decimals in ((1000, 0), (10, 1), (1, 2)):
        if value >= least:
            return f"{value:,.{decimals}f}"
    return f"{value:.3f}"


def compact(value: float) -> str:
    """As in "0.05", "750" and "2.5M"."""
    for least, letter in ((1e9, "B"), (1e6, "M"), (1e3, "K")):
        if abs(value) >= max(least, 1e4):
            return f"{value / least:.4g}{letter}"
    return f"{round(value, 9) + 0:,g}".replace("-", "−")


def log_ticks(low: float, high: float) -> Array:
    """Round numbers, a handful of them, for a logarithmic axis."""
    for candidates in (_ONES_TWOS_AND_FIVES, _POWERS_OF_TEN, _POWERS_OF_TEN[::2]):
        ticks = candidates[(low <= candidates) & (candidates <= high)]
        if len(ticks) <= _MOST_LOG_TICKS:
            break
    if len(ticks) > 1:
        return ticks
    three_between = np.geomspace(low, high, 5)[1:-1]
    return np.array([float(f"{tick:.2g}") for tick in three_between])


def span(values: Any, below: float, above: float) -> tuple[float, float]:
    """The ends of these values with margins, given as shares of their spread."""
    values = np.asarray(values, float)
    low, high = float(values.min()), float(values.max())
    spread = high - low or max(1, abs(low) / 10)
    return low - below * spread, high + above * spread


def log_span(values: Any, below: float, above: float) -> tuple[float, float]:
    start, end = np.exp(span(np.log(np.asarray(values, float)), below, above)).tolist()
    return start, end
