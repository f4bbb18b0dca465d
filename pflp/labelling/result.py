"""Placed labels, and the files that they are saved as."""

import base64
import html
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pflp.files.output import check_output, write_whole
from pflp.labelling import labels_csv
from pflp.labelling.edits import Edits
from pflp.labelling.options import Options
from pflp.labelling.output import pictures
from pflp.labelling.output.basemap import base_map
from pflp.labelling.output.drawing import compose
from pflp.labelling.output.geojson import geojson
from pflp.labelling.output.svg import svg
from pflp.labelling.page import Page
from pflp.labelling.styles import Styles
from pflp.model import limits
from pflp.model.errors import InputError, named
from pflp.tables.points import TablePoints

FORMATS = ("csv", "geojson", "svg", "png", "pdf")
_SCALES = (0.1, 20)  # the least and the most pixels of a PNG for each of the page's


def format_of(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in FORMATS:
        endings = ", ".join(f".{known}" for known in FORMATS)
        raise InputError(f"{path}: the name must end in one of {endings}")
    return kind


@dataclass(frozen=True, eq=False, repr=False)
class Labelling:
    """The labels that `label` placed.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each of the input's, with its label's box, or the reason why it is not shown.
    shown, hidden : int
        The numbers of labels that are shown, and that are not.
    size : (float, float)
        The page's width and height in pixels.
    columns : dict
        The columns of the input that were used.
    warnings : list of str
        What was amiss.
    """

    table: pd.DataFrame
    columns: dict[str, Any]
    warnings: list[str]
    crowding: list[str]  # the warning that room is short, if there is one
    page: Page
    styles: Styles
    edits: Edits  # labelling with these as the pins gives this result again
    _options: Options
    _extent: tuple[float, ...] | None
    _in_conflict: int
    _left_out: int  # markers, by `thin`
    _points: TablePoints
    _source: str

    @property
    def size(self) -> tuple[float, float]:
        """The page's width and height in pixels."""
        return self.page.size

    @property
    def shown(self) -> int:
        return int(self.table["shown"].sum())

    @property
    def hidden(self) -> int:
        return len(self.table) - self.shown

    def save(self, path: str | os.PathLike[str], scale: float = 1) -> None:
        """Write the labels to a file.

        Parameters
        ----------
        path
            A name that ends in .csv, .geojson, .svg, .png or .pdf.

            In a CSV, a text that a spreadsheet would run as a formula gets an apostrophe, which pflp takes off when
            it reads the file. GeoJSON has the input's coordinates, with each box's centre as `label_x` and `label_y`,
            so only degrees meet RFC 7946. An SVG holds real text: a browser that lacks the font still fits it to its
            box, but other viewers may not. A PDF embeds its font, and has a point for each pixel.
        scale
            A PNG's pixels for each of the page's.

        Raises
        ------
        InputError
            If the name has another ending, is the input's or cannot be written, or the PNG is too large.
        """
        kind = format_of(path)
        write_whole(check_output(path, [self._source]), self.to_bytes(kind, scale))

    def to_bytes(self, kind: str, scale: float = 1) -> bytes:
        """What `save` writes for "csv", "geojson", "svg", "png" or "pdf"."""
        if kind not in FORMATS:
            raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {str(kind)[:40]!r}")
        if kind == "csv":
            return labels_csv.write(self.table, self.columns | {"extent": self._extent}, self._options, self.edits)
        if kind == "geojson":
            return geojson(self.table, self._points, self.page)
        drawing = compose(self.table, self.page, self.styles, base_map(self.page) if self._options.basemap else [])
        if kind == "svg":
            return svg(drawing).encode()
        scale = limits.real(scale, named("scale"), *_SCALES)
        return pictures.png(drawing, scale) if kind == "png" else pictures.pdf(drawing)

    def __str__(self) -> str:
        counts = [f"{self.shown:,} of {len(self.table):,} labels shown", f"{self.hidden:,} hidden"]
        if self._left_out:
            counts.append(f"{self._left_out:,} {'marker' if self._left_out == 1 else 'markers'} left out")
        if self._in_conflict:
            counts.append(f"{self._in_conflict:,} in conflict")
        return ", ".join(counts)

    def __repr__(self) -> str:
        columns = ", ".join(f"{role}={column!r}" for role, column in self.columns.items())
        return f"Labelling({self}, {columns})"

    def _repr_html_(self) -> str:
        picture = base64.b64encode(self.to_bytes("svg")).decode()
        image = f'<img src="data:image/svg+xml;base64,{picture}" alt="{self}" style="max-width:100%">'
        return f"<div>{html.escape(repr(self))}</div>{image}"
