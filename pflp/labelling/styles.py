"""How each label and its dot look: by rank, or as columns of the table say."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import CSS4_COLORS, to_hex

from pflp.labelling.fonts import Font
from pflp.labelling.options import Options
from pflp.model.errors import named
from pflp.model.jit import Array
from pflp.tables.points import clean_texts, required_numbers
from pflp.tables.table import Table


class RankClass(NamedTuple):
    type_size: float  # over the font size
    bold: bool
    dot_size: float  # over the markers' radius
    exponent: float  # of n places, fewer than n to this power reach the class


RANK_CLASSES = (
    RankClass(type_size=1.0, bold=False, dot_size=1.0, exponent=np.inf),
    RankClass(type_size=1.15, bold=False, dot_size=1.4, exponent=0.72),
    RankClass(type_size=1.15, bold=True, dot_size=1.8, exponent=0.53),
    RankClass(type_size=1.4, bold=True, dot_size=2.3, exponent=0.3),
)
PLAIN = 0

# Safe for colour-blind readers, and dark enough to read as text.
_GROUP_COLOURS = ("#00538a", "#b34700", "#007a5a", "#a8467f", "#8a6500", "#332288", "#555555")
_HEX_COLOUR = re.compile("#([0-9a-f]{3}){1,2}")
_BOLD = ("bold", "true", "yes", "1", "600", "700", "800", "900")
_REGULAR = ("normal", "regular", "false", "no", "0", "100", "200", "300", "400", "500")


@dataclass(frozen=True, eq=False, kw_only=True)
class Styles:
    """Arrays with an entry for each row, and the two fonts."""

    font_sizes: Array
    bold: Array
    radii: Array
    colours: Array  # such as "#0072b2", or "" for the usual ones
    regular_font: Font
    bold_font: Font | None  # if any label needs it

    def font(self, row: int) -> Font:
        return self.bold_font if self.bold_font and self.bold[row] else self.regular_font

    def box_sizes(self, texts: list[str], own_sizes: Array) -> Array:
        """Each label's width and height: the user's own, or else as its text measures."""
        measured = own_sizes.copy()
        for row in np.flatnonzero(np.isnan(own_sizes).any(axis=1)).tolist():
            width, height, _ = self.font(row).extent(texts[row])
            measured[row] = width, height
        return np.where(np.isnan(own_sizes), measured * self.font_sizes[:, None], own_sizes)

    def notes(self) -> list[str]:
        """Warnings about glyphs. The regular font has been asked for every text, so it speaks first."""
        return self.regular_font.notes() or (self.bold_font.notes() if self.bold_font else [])


def rank_classes(priority: Array) -> Array:
    """Each row's class, by how many rows have at least its priority. Equals share a class, and NaN is plain."""
    at_least_as_high = pd.Series(priority).rank(method="max", ascending=False)
    classes = np.full(len(priority), PLAIN)
    for index, rank_class in enumerate(RANK_CLASSES):
        classes[at_least_as_high < at_least_as_high.count() ** rank_class.exponent] = index
    return classes


def choose_styles(
    table: Table, columns: dict[str, Any], options: Options, texts: list[str], captions: tuple[str, ...], classes: Array
) -> Styles:
    """What `columns` say, and elsewhere the look of each row's class."""
    looks = pd.DataFrame(RANK_CLASSES)
    font_sizes = looks["type_size"].to_numpy()[classes] * options.font_size
    bold = looks["bold"].to_numpy()[classes]
    radii = looks["dot_size"].to_numpy()[classes] * options.marker
    colours = np.full(len(texts), "", object)
    if "text_size" in columns:
        font_sizes = _lengths(table, columns, "text_size", Options.param.font_size.bounds, font_sizes)
    if "marker_size" in columns:
        radii = _lengths(table, columns, "marker_size", Options.param.marker.bounds, radii)
    if "text_weight" in columns:
        bold = _weights(table, columns["text_weight"], bold)
    if "text_colour" in columns:
        colours = _colours(table, columns["text_colour"])
    bold_texts = [texts[row] for row in np.flatnonzero(bold)]
    return Styles(
        font_sizes=font_sizes,
        bold=bold,
        radii=radii,
        colours=colours,
        regular_font=Font(options.font, [*texts, *captions]),
        bold_font=Font(options.font, bold_texts, bold=True) if bold_texts else None,
    )


def _lengths(table: Table, columns: dict[str, Any], role: str, bounds: tuple[float, float], usual: Array) -> Array:
    lengths = required_numbers(table, columns[role], role)
    low, high = bounds
    is_wrong = (lengths < low) | (lengths > high)
    table.refuse_cells(columns[role], is_wrong, f"{named(role)} must be from {low} to {high} pixels")
    return np.where(np.isnan(lengths), usual, lengths)


def _words(table: Table, column: Any) -> pd.Series:
    return pd.Series([text.lower() for text in clean_texts(table.frame[column], table)], dtype=object)


def _weights(table: Table, column: Any, usual: Array) -> Array:
    words = _words(table, column)
    table.refuse_cells(column, ~words.isin(["", *_BOLD, *_REGULAR]), f"{named('text_weight')} must be bold or normal")
    return np.where(words == "", usual, words.isin(_BOLD))


def _colours(table: Table, column: Any) -> Array:
    """The colours that a column names, or else one for each of its few values."""
    words = _words(table, column)
    values = [value for value in words.unique() if value]
    colours = {value: to_hex(value) for value in values if value in CSS4_COLORS or _HEX_COLOUR.fullmatch(value)}
    if len(colours) < len(values) / 2 and len(values) <= len(_GROUP_COLOURS):
        colours = dict(zip(sorted(values), _GROUP_COLOURS, strict=False))
    wanted = f"colours such as navy or #0072b2, or at most {len(_GROUP_COLOURS)} names of groups"
    table.refuse_cells(column, ~words.isin(["", *colours]), f"{named('text_colour')} needs {wanted}")
    return np.array([colours.get(word, "") for word in words], object)
