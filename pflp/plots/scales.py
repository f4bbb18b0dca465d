"""Numbers on charts, whichever library draws them: as text, and as an axis with its ends and ticks."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from pflp.model.jit import Array

MARGIN = 0.07  # beyond an axis's values, as a share of their spread
_LEAST_TICK_GAP = 1 / 9  # of that spread
_MOST_INTERVALS = 6  # between ticks
_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_ONES_TWOS_AND_FIVES = np.array([digit * 10.0**power for power in range(-7, 14) for digit in (1, 2, 5)])
_POWERS_OF_TEN = _ONES_TWOS_AND_FIVES[::3]
_MOST_LOG_TICKS = 7


class Scale(NamedTuple):
    """One axis of a chart. The margins `below` and `above` its values are shares of their spread."""

    label: str
    ends: tuple[float, float]
    ticks: Sequence[tuple[float, str]]
    is_logarithmic: bool = False

    @classmethod
    def linear(cls, label: str, values: Any, below: float = MARGIN, above: float = MARGIN) -> "Scale":
        low, high = span(values, below, above)
        is_whole = np.asarray(values).dtype.kind == "i"
        ticks = MaxNLocator(_MOST_INTERVALS, steps=_ROUND_STEPS, integer=is_whole).tick_values(low, high)
        return cls(label, (low, high), _written(tick for tick in ticks if low <= tick <= high))

    @classmethod
    def at_values(cls, label: str, values: Any) -> "Scale":
        """Linear, with ticks at the values themselves if they are few and far enough apart."""
        scale = cls.linear(label, values)
        distinct = np.unique(np.asarray(values, float))
        is_crowded = (np.diff(distinct) < _LEAST_TICK_GAP * np.ptp(distinct)).any()
        return scale if is_crowded else scale._replace(ticks=_written(distinct))

    @classmethod
    def logarithmic(cls, label: str, values: Any, below: float = MARGIN, above: float = MARGIN) -> "Scale":
        low, high = np.exp(span(np.log(np.asarray(values, float)), below, above)).tolist()
        return cls(label, (low, high), _written(log_ticks(low, high)), is_logarithmic=True)

    @classmethod
    def of_counts(cls, label: str, heights: Any) -> "Scale":
        """For heights that are log(1 + count), since runs differ near the bottom and may reach 0."""
        ends = span(heights)
        low, high = np.expm1(ends)
        counts = log_ticks(max(low, 1), max(high, 1)).round()
        if low <= 0:
            counts = np.append(counts, 0)
        return cls(label, ends, [(np.log1p(count), compact(count)) for count in np.unique(counts)])

    @classmethod
    def of_names(cls, label: str, names: list[str], most_ticks: int) -> "Scale":
        """The names stand at 0, 1, 2 and so on."""
        stride = math.ceil(len(names) / most_ticks)
        return cls(label, (-0.5, len(names) - 0.5), [*enumerate(names)][::stride])

    def options(self, axis: str) -> dict[str, Any]:
        """For HoloViews, as the `axis` "x" or "y"."""
        return {
            f"{axis}label": self.label,
            f"{axis}lim": self.ends,
            f"{axis}ticks": self.ticks,
            f"log{axis}": self.is_logarithmic,
        }

    def share_of(self, values: Any) -> Array:
        """How far along the axis these values lie, from 0 to 1."""
        low, high = self.ends
        numbers: Array = np.asarray(values, float)
        return np.log(numbers / low) / np.log(high / low) if self.is_logarithmic else (numbers - low) / (high - low)

    def value_at(self, shares: Array) -> Array:
        low, high = self.ends
        return low * (high / low) ** shares if self.is_logarithmic else low + (high - low) * shares


def stairs(x: Any, y: Any) -> tuple[Array, Array]:
    """The corners of a line that goes across from each point, and then up or down to the next."""
    return np.repeat(np.asarray(x), 2)[1:], np.repeat(np.asarray(y), 2)[:-1]


def _written(ticks: Iterable[float]) -> list[tuple[float, str]]:
    return [(float(tick), compact(tick)) for tick in ticks]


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


def span(values: Any, below: float = MARGIN, above: float = MARGIN) -> tuple[float, float]:
    """The ends of these values with margins, given as shares of their spread."""
    values = np.asarray(values, float)
    low, high = float(values.min()), float(values.max())
    spread = high - low or max(1, abs(low) / 10)
    return low - below * spread, high + above * spread
