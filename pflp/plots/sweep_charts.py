"""What a sweep's charts hold. The Tune tab draws them with Bokeh, and `plot_sweep` with Matplotlib."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_any_real_numeric_dtype

from pflp.lab.findings import EFFORTS, MEASURES, MOST_CHOICES, SETTING, Findings
from pflp.labelling.boxes import centres, is_known
from pflp.labelling.fonts import DEFAULT_FONT, Font
from pflp.labelling.options import Options
from pflp.labelling.pins import Pins
from pflp.labelling.placing.obstacles import line_boxes
from pflp.labelling.placing.placer import PlacementProblem, place
from pflp.model.jit import Array
from pflp.plots import palette
from pflp.plots.numbers import compact, log_span, mean_text, span

_MOST_LINES = len(palette.SERIES)  # against n
_MOST_NUMBERED_CELLS = 80
_MOST_NUMBERED_COLUMNS = 8
_MOST_NAMED_POINTS = 16  # with more, only the front is named
_LEAST_EFFORT = {"seconds": 1e-6, "work": 1}  # the axis is logarithmic
_LONGEST_NAME = 40


def mean_label(measure: str) -> str:
    return f"mean {MEASURES[measure].axis_label}"


def lighter_is(measure: str) -> str:
    return f"lighter is {MEASURES[measure].lower if measure in EFFORTS else 'better'}"


def n_is_logarithmic(against_n: pd.DataFrame) -> bool:
    return bool(0 < 10 * against_n["n"].min() < against_n["n"].max())


def own_ticks(values: pd.Series) -> list[float]:
    """The distinct values, if they are few and far enough apart to be an axis's ticks."""
    distinct = np.unique(values.to_numpy(float))
    is_crowded = (np.diff(distinct) < np.ptp(distinct) / 9).any()
    return [] if is_crowded else distinct.tolist()


def effect_kind(findings: Findings) -> str:
    """How the measure is set against what varies: as a "curve", as "choices" or as a "heat map"."""
    if len(findings.axes) == 2:
        return "heat map"
    return "curve" if is_any_real_numeric_dtype(findings.settings["x"]) else "choices"


def with_intervals(rows: pd.DataFrame) -> pd.DataFrame:
    """A mean of one sample has an interval of no length."""
    return rows.fillna({"low": rows["mean"], "high": rows["mean"]})


def shortened(name: object) -> str:
    """One line that a chart has room for, and that XML can hold."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def choices(findings: Findings) -> tuple[pd.DataFrame, str]:
    """The settings from the top down with their `tick`, and a remark if some are left out."""
    rows = with_intervals(findings.best(MOST_CHOICES))
    ticks = rows["short"] if findings.axes == [SETTING] else rows["x"]
    return rows.assign(tick=ticks.map(shortened)), _remark(len(rows), findings)


def lines_against_n(findings: Findings, against_n: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], str]:
    """Each line's rows by the setting's name, and a remark if some are left out."""
    best = findings.best(_MOST_LINES)
    rows = with_intervals(against_n)
    return {name: rows[rows["name"] == name] for name in best.index}, _remark(len(best), findings)


def _remark(shown: int, findings: Findings) -> str:
    return "" if shown == len(findings.settings) else f"the best {shown} of {len(findings.settings):,} settings"


class Cells(NamedTuple):
    """A heat map. `rows` has each cell's `column` and `row`, its `text` and the `ink` of that."""

    rows: pd.DataFrame
    x_ticks: list[str]
    y_ticks: list[str]
    best: float
    worst: float


def cells(findings: Findings) -> Cells:
    rows = findings.settings
    columns, x_values = pd.factorize(rows["x"], sort=is_any_real_numeric_dtype(rows["x"]))
    heights, y_values = pd.factorize(rows["y"], sort=is_any_real_numeric_dtype(rows["y"]))
    low, high = float(rows["mean"].min()), float(rows["mean"].max())
    spread = high - low or 1
    best, worst = (high, high - spread) if MEASURES[findings.measure].more_is_better else (low, low + spread)
    is_numbered = len(rows) <= _MOST_NUMBERED_CELLS and len(x_values) <= _MOST_NUMBERED_COLUMNS
    shade = (rows["mean"] - best) / (worst - best)
    rows = rows.assign(
        column=columns,
        row=heights,
        text=[_cell_text(mean, findings.measure) if is_numbered else "" for mean in rows["mean"]],
        ink=np.where(shade > 0.6, "white", "black"),
    )
    return Cells(rows, list(map(shortened, x_values)), list(map(shortened, y_values)), best, worst)


def _cell_text(mean: float, measure: str) -> str:
    return compact(float(f"{mean:.3g}")) if mean >= 10_000 else mean_text(mean, measure)


class Names(NamedTuple):
    """For each point that got a name: its row, its text, and from the point the text's centre and the leader's end."""

    rows: Array
    texts: list[str]
    offsets: Array
    leaders: Array  # NaN where there is none


@dataclass(frozen=True, eq=False)
class Front:
    """Quality against effort. `rows` has `effort`, `quality` and `on_front`, from the least effort on."""

    rows: pd.DataFrame
    x_limits: tuple[float, float]
    y_limits: tuple[float, float]

    @classmethod
    def of(cls, findings: Findings) -> "Front":
        rows = findings.settings
        effort = rows[findings.effort].clip(lower=_LEAST_EFFORT[findings.effort])
        rows = rows.assign(effort=effort, quality=rows[findings.quality]).sort_values("effort")
        quality = rows["quality"] if rows["quality"].any() else [0, 1]  # no measure is below 0
        return cls(rows, log_span(effort, 0.14, 0.14), span(quality, 0.14, 0.14))

    def names(self, width: float, height: float, font_size: float, radius: float) -> Names:
        """The points' names, placed by pflp in a plot of this size. The front's come first, and some may not fit."""
        x = np.log(self.rows["effort"].to_numpy() / self.x_limits[0]) / np.log(self.x_limits[1] / self.x_limits[0])
        y = (self.rows["quality"].to_numpy() - self.y_limits[0]) / (self.y_limits[1] - self.y_limits[0])
        points = np.column_stack([x * width, y * height])
        on_front = self.rows["on_front"].to_numpy()
        texts = [shortened(name) for name in self.rows["short"]]
        sizes = Font(DEFAULT_FONT, texts).sizes(texts, font_size)
        if len(texts) > _MOST_NAMED_POINTS:
            sizes[~on_front] = np.nan
        radii = np.where(on_front, radius, 0.7 * radius)
        problem = PlacementProblem(
            points=points,
            sizes=sizes,
            radii=radii,
            markers=np.column_stack([points, radii]),
            bounds=(0, 0, width, height),
            keep_clear=np.zeros((0, 4)),
            priority=on_front.astype(float),
            pins=Pins.none(len(texts)),
            ink=line_boxes(_stairs(points[on_front])),
        )
        placement = place(problem, Options(leaders=True, font_size=font_size))
        rows = np.flatnonzero(is_known(placement.boxes))
        offsets = centres(placement.boxes) - points
        leaders = placement.leaders[:, 2:] - points
        return Names(rows, [texts[row] for row in rows], offsets[rows], leaders[rows])


def _stairs(points: Array) -> Array:
    """The lines of the front, as x0, y0, x1, y1: across from each point, and then up or down to the next."""
    corners = np.column_stack([points[1:, 0], points[:-1, 1]])
    return np.vstack([np.hstack([points[:-1], corners]), np.hstack([corners, points[1:]])])
