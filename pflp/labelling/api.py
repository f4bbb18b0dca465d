"""From a table to its labels."""

import functools
import hashlib
import inspect
import warnings
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pflp.labelling.boxes import grown, is_known, lower_left, upper_right
from pflp.labelling.edits import Placed, holding_the_rest
from pflp.labelling.label_sizes import box_sizes, given_sizes, without_flat_boxes
from pflp.labelling.labels_csv import NUMBER_ROLES, as_pins, read_edits, saved_settings
from pflp.labelling.notes import crowding, unusable_rows
from pflp.labelling.options import PAGE_SIDE, Arguments, Options, page_size, with_option_help
from pflp.labelling.page import lay_out
from pflp.labelling.pins import NO_CLASS, Pins, rectangles
from pflp.labelling.placing.fit_most import Progress
from pflp.labelling.placing.placer import Placement, PlacementProblem, place
from pflp.labelling.result import Labelling
from pflp.labelling.styles import PLAIN, STYLE_ROLES, Styles, choose_styles, rank_classes
from pflp.labelling.thinning import without_covered_places
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.model.overlaps import find_overlaps
from pflp.tables.points import TablePoints, as_table, clean_texts, read_points, required_numbers
from pflp.tables.table import BOX_COLUMNS, Table

_MARGIN = 3  # between the outermost points and the page's bounds, in ems
_DIGITS = 3  # after the decimal point, in the result's table
_FINGERPRINT_DIGITS = 2
_PROJECTED_DIGITS = 5  # releases of PROJ differ in later ones, which is enough to break a tie the other way
_FARTHEST_MARKER = 1e10  # pixels; one beyond this is in no label's way


def with_saved_settings(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `label` with their files read. The labels' CSV, as pins, gives those that are missing."""
    table = as_table(given["data"], **{name: given.get(name) for name in ("encoding", "decimal", "sheet")})
    pins = as_pins(given.get("pins"))
    saved = saved_settings(pins, table)
    if given.get("leaders") or given.get("keep_all"):  # each rules out the other
        saved |= {"leaders": False, "keep_all": False}
    return saved | given | {"data": table, "pins": pins}


def _completing_arguments(function: Callable[Arguments, Labelling]) -> Callable[Arguments, Labelling]:
    """Put saved settings before the defaults. A mistyped keyword gets an InputError that lists the options."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def completing(*args: Any, **kwargs: Any) -> Labelling:
        if unknown := sorted(kwargs.keys() - signature.parameters.keys()):
            raise InputError(f"there is no option {unknown[0][:40]!r}; there are {', '.join(signature.parameters)}")
        call = signature.bind(**with_saved_settings(signature.bind(*args, **kwargs).arguments))
        return function(*call.args, **call.kwargs)

    return completing


@_completing_arguments
@with_option_help
def label(
    data: Any,
    x: Hashable = None,
    y: Hashable = None,
    text: Hashable = None,
    priority: Hashable = None,
    *,
    size: Any = None,
    pixels: bool = False,
    box_width: Hashable = None,
    box_height: Hashable = None,
    text_size: Hashable = None,
    text_weight: Hashable = None,
    text_colour: Hashable = None,
    marker_size: Hashable = None,
    pins: Any = None,
    keep_clear: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    coordinates: str = Options.coordinates,
    font: str = Options.font,
    font_size: float = Options.font_size,
    marker: float = Options.marker,
    gap: float = Options.gap,
    leaders: bool = Options.leaders,
    keep_all: bool = Options.keep_all,
    thin: bool | None = Options.thin,
    classes: bool = Options.classes,
    basemap: bool = Options.basemap,
    effort: str = Options.effort,
) -> Labelling:
    """Place a label by each point of a table.

    No label overlaps another, covers a marker or leaves the page; those with no room are hidden, and with `thin` so
    are their markers. Lengths are in pixels of the page, with y up.

    Parameters
    ----------
    data
        A DataFrame, a GeoDataFrame, or the path of a file in a format that `read_table` takes.
    x, y, text
        Columns. Those not given are guessed.
    priority
        A column of numbers. Higher ones win room.
    size
        The page, as (width, height) or as "1400x900".
    pixels
        Whether x and y are already the page's pixels.
    box_width, box_height
        Columns that hold the labels' sizes, in place of measuring the text.
    text_size, marker_size
        Columns that hold each label's font size, and each marker's radius.
    text_weight
        A column of "bold" and "normal", or of true and false.
    text_colour
        A column of colours such as "navy" or "#0072b2", or of up to seven groups, for each label and its marker.
    pins
        An earlier result, its table or its file; or a mapping from texts or row numbers to True (on), False (off), a
        position such as "north-west", or the box's lower left corner (x0, y0). A CSV file that pflp wrote also
        gives its settings and areas, in place of those that are not given here.
    keep_clear
        Rectangles (x0, y0, x1, y1) that no label may enter.
    encoding, decimal, sheet
        Settle a file that is ambiguous, as in `read_table`.

    Returns
    -------
    Labelling
        The labels. Its `table` has a row for each of the input's, and `save` writes a picture or a table.

    Raises
    ------
    InputError
        If the data cannot be read, a column is missing or holds no numbers, or an option is wrong.

    Warns
    -----
    UserWarning
        If many labels or important ones have no room, rows are unusable, the font lacks glyphs, pins overlap, or a
        file's form had to be guessed.
    """
    options = Options.checked(
        coordinates="pixels" if pixels else coordinates,
        font=font,
        font_size=font_size,
        marker=marker,
        gap=gap,
        leaders=leaders,
        keep_all=keep_all,
        thin=thin,
        classes=classes,
        basemap=basemap,
        effort=effort,
    )
    table = as_table(data, encoding=encoding, decimal=decimal, sheet=sheet)
    columns = {"x": x, "y": y, "text": text, "priority": priority, "box_width": box_width, "box_height": box_height}
    columns |= {"text_size": text_size, "text_weight": text_weight, "text_colour": text_colour}
    columns |= {"marker_size": marker_size}
    result = label_table(table, columns, options, size, pins, keep_clear)
    for note in result.warnings:
        warnings.warn(note, stacklevel=3)  # past `_completing_arguments`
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
    """`label`, for the command and the tab: it reports progress, and leaves the warnings in the result.

    `conflicts` is the most that `keep_all` may have to hold.
    """
    size = page_size(size)
    points = read_points(table, options.coordinates, columns.get("x"), columns.get("y"), columns.get("text"))
    roles = [role for role in (*NUMBER_ROLES, *STYLE_ROLES) if columns.get(role) is not None]
    given = {role: table.column(columns[role], role) for role in roles}
    numbers = {role: required_numbers(table, given[role], role) for role in NUMBER_ROLES if role in given}

    margin = _MARGIN * options.font_size + options.marker
    titles = str(points.columns["x"]), str(points.columns["y"])
    page, xy = lay_out(points.coordinates, points.kind, size, margin, titles)
    if page.projection:
        xy = xy.round(_PROJECTED_DIGITS)
    edits = read_edits(pins, points.texts, xy).fitted(page.size, options.font_size)
    if keep_clear is not None:
        edits = replace(edits, areas=rectangles(keep_clear))
    own_sizes = given_sizes(table, points, numbers)
    points = without_flat_boxes(points, own_sizes)
    styles = choose_styles(
        table,
        given,
        options,
        texts=points.texts,
        captions=page.axis_titles or (),
        classes=_classes(points, numbers.get("priority"), edits.pins, own_sizes, options),
    )
    has_marker = (np.abs(xy) < _FARTHEST_MARKER).all(axis=1)
    problem = PlacementProblem(
        points=xy,
        sizes=box_sizes(own_sizes, points, styles),
        radii=styles.radii,
        markers=np.column_stack([xy, styles.radii])[has_marker],
        bounds=page.bounds,
        keep_clear=edits.areas,
        priority=numbers.get("priority"),
        pins=edits.pins,
        thin=options.thins(points.kind, "priority" in numbers),
    )
    if problem.thin and not options.keep_all and not options.leaders:
        problem = without_covered_places(problem)
    fingerprint = _fingerprint(table, given, points.texts, problem, options)
    if edits.placed and edits.placed.fingerprint == fingerprint:
        problem = holding_the_rest(problem, edits.placed, options.font_size)
    placement = place(problem, options, progress, conflicts)
    placement = placement._replace(reasons=np.where(points.faults != "", points.faults, placement.reasons))

    notes = [*table.notes, *unusable_rows(table, placement.reasons), *styles.notes()]
    short_of_room = crowding(points.texts, placement.reasons, problem.priority, problem.thin, options.leaders)
    is_on_page = ((xy >= 0) & (xy <= page.size)).all(axis=1)
    left_out = int((is_on_page & ~placement.drawn).sum())
    placement = placement._replace(drawn=placement.drawn & is_on_page)
    in_conflict = 0
    if options.keep_all or pins is not None:
        in_conflict = _count_in_conflict(placement.boxes[placement.reasons == ""], page.bounds)
    if in_conflict and not options.keep_all:
        notes.append(f"pinned or forced labels that overlap or leave the frame: {in_conflict:,}")
    saved_size = page.size if max(page.size) <= PAGE_SIDE else None  # points in pixels can make a larger page
    return Labelling(
        table=_result_table(points.texts, xy, placement, styles).set_axis(table.frame.index),
        columns=points.columns | given,
        warnings=notes + short_of_room,
        crowding=short_of_room,
        page=page,
        styles=styles,
        _in_conflict=in_conflict,
        _left_out=left_out,
        _points=points,
        edits=replace(edits, placed=Placed.whole(fingerprint, lower_left(placement.boxes), edits.areas)),
        _settings=points.columns | given | {"size": saved_size} | options.settings(),
        _source=table.name,
    )


def _fingerprint(
    table: Table, columns: dict[str, Any], texts: list[str], problem: PlacementProblem, options: Options
) -> str:
    """A digest of all that bears on where labels go, apart from pins and areas. Colours and the base map do not."""
    numbers = [table.numbers(columns[role]) for role in (*NUMBER_ROLES, "text_size", "marker_size") if role in columns]
    weights = table.frame[columns["text_weight"]] if "text_weight" in columns else []
    settings = options.settings() | {"basemap": None, "coordinates": None, "thin": problem.thin}
    values = [float(value) if isinstance(value, int) else value for value in settings.values()]  # as 11 is 11.0
    roles = sorted(columns.keys() - {"text_colour"})
    digest = hashlib.sha256(ascii([texts, clean_texts(weights, table), values, roles]).encode())
    for array in (problem.points.round(_FINGERPRINT_DIGITS), problem.bounds, *numbers):
        digest.update(np.nan_to_num(np.asarray(array, float) + 0.0).tobytes())  # adding 0 turns -0 into 0
    return digest.hexdigest()[:16]


def _classes(points: TablePoints, priority: Array | None, pins: Pins, own_sizes: Array, options: Options) -> Array:
    """Each row's class of rank: the one that it was pinned with, or else the one that its priority earns.

    A row with a box of the user's own is plain, since that box was measured for plain type.
    """
    classes = np.full(len(points.texts), PLAIN)
    if not options.classes:
        return classes
    if priority is not None:
        classes = rank_classes(np.where(points.faults == "", priority, np.nan))
    classes = np.where(pins.classes == NO_CLASS, classes, pins.classes)
    return np.where(np.isnan(own_sizes).all(axis=1), classes, PLAIN)


def _count_in_conflict(boxes: Array, bounds: tuple[float, ...]) -> int:
    """How many boxes overlap another or leave the bounds, by more than rounding explains."""
    shrunk = grown(boxes, -(10.0**-_DIGITS))
    low, high = np.reshape(bounds, (2, 2))
    sticks_out = ((lower_left(shrunk) < low) | (upper_right(shrunk) > high)).any(axis=1)
    indptr, _ = find_overlaps(shrunk, 1)
    overlaps = np.diff(indptr) > 0
    return int((sticks_out | overlaps).sum())


def _result_table(texts: list[str], xy: Array, placement: Placement, styles: Styles) -> pd.DataFrame:
    lengths = np.hstack([placement.boxes, xy]).round(_DIGITS) + 0.0  # adding 0 turns -0 into 0
    return pd.DataFrame(
        {
            "row": np.arange(len(texts)),
            "text": pd.array(texts, object),
            "shown": placement.reasons == "",
            **dict(zip((*BOX_COLUMNS, "x", "y"), lengths.T, strict=True)),
            "leader": is_known(placement.leaders),
            "reason": pd.array(placement.reasons, object),
            "drawn": placement.drawn,
            "rank_class": styles.classes,
            "font_size": styles.font_sizes.round(_DIGITS),
            "bold": styles.bold,
            "marker": styles.radii.round(_DIGITS),
        }
    )
