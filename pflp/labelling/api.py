"""From a table to its labels."""

import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from pflp.labelling.fonts import DEFAULT_FONT, Font
from pflp.labelling.options import PAGE_SIDE, Options, page_size
from pflp.labelling.page import lay_out
from pflp.labelling.pins import read_pins, rectangles
from pflp.labelling.placing.fit_most import Progress
from pflp.labelling.placing.placer import PlacementProblem, place
from pflp.labelling.result import Labelling
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.overlaps import find_overlaps
from pflp.tables.points import as_table, numbers, read_points
from pflp.tables.table import BOX_COLUMNS, Table, parse_table

_MARGIN = 3  # between the outermost points and the frame, in ems
_ROOM = 8  # the area of an instance's page, over that of its labels
_DIGITS = 3


def label(
    data: Any,
    x: Any = None,
    y: Any = None,
    text: Any = None,
    priority: Any = None,
    *,
    size: Any = None,
    pixels: bool = False,
    box_width: Any = None,
    box_height: Any = None,
    pins: Any = None,
    keep_clear: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    **options: Any,
) -> Labelling:
    """Place a label by each point of a DataFrame, a GeoDataFrame, or a CSV, TSV, xlsx or GeoJSON file.

    No label overlaps another, covers a marker or leaves the frame; those with no room are hidden. Lengths are in
    pixels of the page, with y up.

    x, y, text: columns; those not given are guessed. priority: a column; higher numbers win room.
    size: the page's (width, height). pixels: x and y are already the page's pixels.
    box_width, box_height: columns that hold the labels' sizes, in place of measuring the text.
    pins: an earlier result's table or file, or a mapping from texts or row numbers to True (on), False (off),
        a position such as "north-west", or the box's lower left corner (x0, y0).
    keep_clear: rectangles (x0, y0, x1, y1) that no label may enter.
    encoding, decimal, sheet: settle a file that is ambiguous.
    options: coordinates, font, font_size, marker, gap, leaders, keep_all and effort.
    """
    settings = Options.checked(**options | ({"coordinates": "pixels"} if pixels else {}))
    table = as_table(data, encoding=encoding, decimal=decimal, sheet=sheet)
    columns = {"x": x, "y": y, "text": text, "priority": priority, "box_width": box_width, "box_height": box_height}
    result = label_table(table, columns, settings, size, pins, keep_clear)
    for note in result.warnings:
        warnings.warn(note, stacklevel=2)
    return result


def label_table(
    table: Table,
    columns: dict[str, Any],
    options: Options,
    size: Any = None,
    pins: Any = None,
    keep_clear: Any = None,
    progress: Progress = lambda _: None,
    conflicts: int = limits.CONFLICTS,
) -> Labelling:
    """`label`, for the command and the tab: it reports progress, and leaves the warnings in the result."""
    size, keep_clear = page_size(size), rectangles(keep_clear)
    points = read_points(table, options.coordinates, *(columns.get(role) for role in ("x", "y", "text")))
    extra = {
        role: table.column(columns[role], role)
        for role in ("priority", "box_width", "box_height")
        if columns.get(role) is not None
    }
    values = {role: numbers(table, column, role) for role, column in extra.items()}
    titles = str(points.columns["x"]), str(points.columns["y"])
    page, xy = lay_out(points.data, points.kind, size, _MARGIN * options.font_size + options.marker, titles)
    font = Font(options.font, [*points.texts, *(page.axes or ())])
    sizes = _sizes(table, font, points.texts, options.font_size, values)
    sizes[points.faults != ""] = np.nan
    on_page = xy[(np.abs(xy) < 1e10).all(axis=1)]
    markers = np.column_stack([on_page, np.full(len(on_page), options.marker)])
    radii = np.full(len(xy), float(options.marker))
    has_pins, pins = pins is not None, read_pins(pins, points.texts)
    scene = PlacementProblem(xy, sizes, radii, markers, page.frame, keep_clear, values.get("priority"), pins)
    boxes, leaders, reasons = place(scene, options, progress, conflicts)
    reasons = np.where(points.faults != "", points.faults, reasons)
    frame = pd.DataFrame(
        {"row": np.arange(len(xy)), "text": pd.array(points.texts, object), "shown": reasons == ""}
        | dict(zip((*BOX_COLUMNS, "x", "y"), np.hstack([boxes, xy]).round(_DIGITS).T + 0.0, strict=True))
        | {"leader": ~np.isnan(leaders[:, 0]), "reason": pd.array(reasons, object)}
    ).set_axis(table.frame.index)
    notes = [*table.notes, *_unusable(table, reasons), *font.notes()]
    clashing = _clashing(boxes[reasons == ""], page.frame) if options.keep_all or has_pins else 0
    if clashing and not options.keep_all:
        notes.append(f"pinned or forced labels that overlap or leave the frame: {clashing:,}")
    return Labelling(frame, points.columns | extra, notes, clashing, page, points, font, options, table.name)


def table_instance(data: bytes, name: str, warn: Callable[[str], object] = warnings.warn, **limit: int) -> Instance:
    """The paper's problem for a table file, on a page that grows with its labels. Unusable rows are left out.

    `most_rows` and `unpacked` lower the limits on the file.
    """
    table = parse_table(data, name, **limit)  # type: ignore[arg-type]
    points = read_points(table, "auto", None, None, None)
    usable = points.faults == ""
    texts = [text for text, good in zip(points.texts, usable, strict=True) if good]
    font = Font(DEFAULT_FONT, texts)
    sizes = font.sizes(texts, Options.font_size)
    page, xy = lay_out(points.data[usable], points.kind, None, 0, ("", ""))
    xy *= max(np.sqrt(_ROOM * sizes.prod(axis=1).sum() / np.prod(page.size)), 0.3)
    for note in (*table.notes, *_unusable(table, points.faults)):
        warn(note)
    try:
        return Instance.from_points(xy, sizes, gap=1.0, name=PurePath(name).stem, names=tuple(texts))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _sizes(table: Table, font: Font, texts: list[str], font_size: float, given: dict[str, Array]) -> Array:
    """Each label's width and height: as given, and measured where none is."""
    absent = np.full(len(texts), np.nan)
    sizes = np.column_stack([given.get("box_width", absent), given.get("box_height", absent)])
    wrong = ((sizes <= 0) | (sizes > PAGE_SIDE)).any(axis=1) & np.array([bool(text) for text in texts], bool)
    if wrong.any():
        raise InputError(f"{table.place(int(wrong.argmax()))}: a box's sides must be above 0 and at most {PAGE_SIDE:,}")
    rows = np.flatnonzero(np.isnan(sizes).any(axis=1))
    sizes[rows] = np.where(np.isnan(sizes[rows]), font.sizes([texts[row] for row in rows], font_size), sizes[rows])
    return sizes


def _clashing(boxes: Array, frame: tuple[float, ...]) -> int:
    """How many boxes overlap another or leave the frame, by more than rounding explains."""
    inner = boxes + np.array([1, 1, -1, -1]) * 10.0**-_DIGITS
    outside = ((inner[:, :2] < frame[:2]) | (inner[:, 2:] > frame[2:])).any(axis=1)
    return int((outside | (np.diff(find_overlaps(inner, 1)[0]) > 0)).sum())


def _unusable(table: Table, reasons: Array) -> list[str]:
    """A counted warning for each fault of the rows."""
    return [
        f"{count:,} row{'s' * (count > 1)} not shown: {reason} "
        f"(first in {table.place(int((reasons == reason).argmax()))})"
        for reason, count in Counter(reasons).items()
        if reason not in ("", "no room", "switched off")
    ]
