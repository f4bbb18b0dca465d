"""From a table to its labels."""

import functools
import hashlib
import inspect
import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pflp.labelling.boxes import count_in_conflict, holds, lower_left
from pflp.labelling.edits import Placed, holding_the_rest
from pflp.labelling.fonts import count_lines
from pflp.labelling.labels_csv import as_pins, read_edits, saved_settings
from pflp.labelling.notes import crowding, strays, unusable_rows
from pflp.labelling.options import (
    PAGE_SIDE,
    POINT_ROLES,
    ROLES,
    Arguments,
    Options,
    extent_of,
    page_size,
    with_option_help,
)
from pflp.labelling.page import lay_out
from pflp.labelling.pins import NO_CLASS, Pins, rectangles
from pflp.labelling.placing.fit_most import Progress
from pflp.labelling.placing.placer import NO_ROOM, OUT_OF_BOUNDS, Placement, PlacementProblem, place
from pflp.labelling.result import Labelling
from pflp.labelling.styles import PLAIN, choose_styles, rank_classes
from pflp.labelling.thinning import should_thin, without_covered_places
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.tables.points import as_table, clean_texts, read_points, required_numbers
from pflp.tables.source import READING
from pflp.tables.table import Table

_MARGIN = 3  # between the outermost points and the page's bounds, in ems
_DIGITS = 3  # after the decimal point, in the result's table
_FINGERPRINT_DIGITS = 2
_PROJECTED_DIGITS = 5  # releases of PROJ differ in later ones, which is enough to break a tie the other way
_BOX_ROLES = ("box_width", "box_height")
_NUMBER_ROLES = ("priority", *_BOX_ROLES, "text_size", "marker_size")
_FARTHEST_MARKER = 1e10  # pixels; one beyond this is in no label's way


def with_saved_settings(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `label` with their files read. The labels' CSV, as pins, gives those that are missing."""
    table = as_table(given["data"], **{name: given.get(name) for name in READING})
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
    extent: Any = None,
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
    header: bool | None = None,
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
        A column of numbers. Higher ones win room, and empty cells rank lowest.
    size
        The page, as (width, height) or as "1400x900". By default its longer side is 1,000 pixels.
    extent
        The part to show, as (x0, y0, x1, y1) in the table's own coordinates. Rows beyond it are left out.
        Longitudes run east from x0, also across the 180th meridian.
    pixels
        Whether x and y are already the page's pixels.
    box_width, box_height
        Columns that hold the labels' sizes, in place of measuring the text with 0.2 em free at each end. A row with
        its own size is not styled by its rank.
    text_size, marker_size
        Columns that hold each label's font size, and each marker's radius.
    text_weight
        A column of "bold" and "normal", of true and false, or of weights from 100 to 900, which are bold from 600.
    text_colour
        A column of colours such as "navy" or "#0072b2", or of up to seven groups, for each label and its marker.
        Groups get a colour each, with no legend.
    pins
        An earlier result, its table or its file; or a mapping from texts or row numbers to True (on), False (off), a
        position such as "north-west", or the box's lower left corner (x0, y0). A CSV file that pflp wrote also
        gives its settings and areas, in place of those that are not given here. A label that is on covers markers
        only if it must. One that a table pins is plain if the table has no column `rank_class`.
    keep_clear
        Rectangles (x0, y0, x1, y1) that no label may enter.
    encoding, decimal, sheet, header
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
        If a quarter of the labels (and at least five) have no room, or one of the ten of highest priority has none.
        The warning names the options that would help, or the far rows that shrink the map. Also if rows are unusable,
        the font lacks glyphs, pins overlap, or a file's form had to be guessed.
    """
    result = label_table(locals())
    for note in result.warnings:
        warnings.warn(note, stacklevel=3)  # past `_completing_arguments`
    return result


def label_table(
    given: Mapping[str, Any], progress: Progress = lambda _: None, conflicts: int = limits.CONFLICTS
) -> Labelling:
    """`label`, for the command and the tab: it reports progress, and leaves the warnings in the result.

    `given` has `label`'s arguments, with `data` as a Table. `conflicts` is the most that `keep_all` may have to hold.
    """
    table: Table = given["data"]
    options = Options.among({**given, "coordinates": "pixels"} if given.get("pixels") else given)
    size = page_size(given.get("size"))
    points = read_points(table, options.coordinates, given.get("x"), given.get("y"), given.get("text"))
    roles = [role for role in ROLES if role not in POINT_ROLES and given.get(role) is not None]
    columns = {role: table.column(given[role], role) for role in roles}
    priority = required_numbers(table, columns["priority"], "priority") if "priority" in columns else None

    margin = _MARGIN * options.font_size + options.marker
    titles = str(points.columns["x"]), str(points.columns["y"])
    extent = extent_of(given.get("extent"))
    page, xy = lay_out(points.coordinates, points.kind, size, margin, titles, extent)
    if page.projection:
        xy = xy.round(_PROJECTED_DIGITS)
    edits = read_edits(given.get("pins"), points.texts, xy).fitted(page.size, options.font_size)
    if given.get("keep_clear") is not None:
        edits = replace(edits, areas=rectangles(given["keep_clear"]))
    own_sizes = np.column_stack([_own_sides(table, columns, role, points.texts) for role in _BOX_ROLES])
    is_faulty = [points.faults != "", np.isnan(xy).any(axis=1), (own_sizes == 0).any(axis=1)]
    faults = np.select(is_faulty, [points.faults, OUT_OF_BOUNDS, "box with a side of 0"], "")
    classes = _classes(faults, priority, edits.pins, own_sizes, options)
    styles = choose_styles(table, columns, options, points.texts, page.axis_titles or (), classes)
    has_marker = (np.abs(xy) < _FARTHEST_MARKER).all(axis=1)
    problem = PlacementProblem(
        points=xy,
        sizes=np.where(faults[:, None] == "", styles.box_sizes(points.texts, own_sizes), np.nan),
        lines=count_lines(points.texts),
        radii=styles.radii,
        markers=np.column_stack([xy, styles.radii])[has_marker],
        bounds=page.bounds,
        keep_clear=edits.areas,
        priority=priority,
        pins=edits.pins,
    )
    is_map = points.kind in ("degrees", "plane")
    problem = replace(problem, thin=should_thin(problem, options, is_map))
    fingerprint = _fingerprint(table, columns, points.texts, problem, options)
    if problem.thin and not options.keep_all and not options.leaders:
        problem = without_covered_places(problem)
    if edits.placed and edits.placed.fingerprint == fingerprint:
        problem = holding_the_rest(problem, edits.placed, options.font_size)
    boxes, leaders, reasons, drawn = place(problem, options, progress, conflicts)
    is_on_page = holds((0, 0, *page.size), xy)
    placement = Placement(boxes, leaders, np.where(faults != "", faults, reasons), drawn & is_on_page)

    notes = [*points.notes, *unusable_rows(table, placement.reasons, priority), *styles.notes()]
    short_of_room = crowding(table, points.texts, placement.reasons, priority, problem.thin, options.leaders)
    if is_map and not extent and (reasons == NO_ROOM).any():
        short_of_room = strays(table, points, xy) or short_of_room
    may_conflict = options.keep_all or given.get("pins") is not None
    in_conflict = count_in_conflict(boxes, page.bounds) if may_conflict else 0
    if in_conflict and not options.keep_all:
        notes.append(f"pinned or forced labels that overlap or leave the frame: {in_conflict:,}")
    labels = placement.table(points.texts, xy).assign(
        rank_class=classes, font_size=styles.font_sizes, bold=styles.bold, marker=styles.radii
    )
    lengths = labels.select_dtypes(float).round(_DIGITS) + 0.0  # adding 0 turns -0 into 0
    return Labelling(
        table=labels.assign(**lengths).set_axis(table.frame.index),
        columns=points.columns | columns,
        warnings=notes + short_of_room,
        crowding=short_of_room,
        page=page,
        styles=styles,
        edits=replace(edits, placed=Placed.whole(fingerprint, lower_left(boxes), edits.areas)),
        _options=options,
        _extent=extent,
        _in_conflict=in_conflict,
        _left_out=int((is_on_page & ~drawn).sum()),
        _points=points,
        _source=table.name,
    )


def _own_sides(table: Table, columns: dict[str, Any], role: str, texts: list[str]) -> Array:
    """The width or the height that the table gives each label's box, or NaN."""
    if role not in columns:
        return np.full(len(texts), np.nan)
    sides = required_numbers(table, columns[role], role)
    is_wrong = np.array(texts, object).astype(bool) & ((sides < 0) | (sides > PAGE_SIDE))
    table.refuse_cells(columns[role], is_wrong, f"a box's sides must be above 0 and at most {PAGE_SIDE:,}")
    return sides


def _fingerprint(
    table: Table, columns: dict[str, Any], texts: list[str], problem: PlacementProblem, options: Options
) -> str:
    """A digest of all that bears on where labels go, apart from pins and areas. Colours and the base map do not."""
    numbers = [table.numbers(columns[role]) for role in _NUMBER_ROLES if role in columns]
    weights = table.frame[columns["text_weight"]] if "text_weight" in columns else []
    settings = options.settings() | {"basemap": None, "coordinates": None, "thin": problem.thin}
    values = [float(value) if isinstance(value, int) else value for value in settings.values()]  # as 11 is 11.0
    roles = sorted(columns.keys() - {"text_colour"})
    digest = hashlib.sha256(ascii([texts, clean_texts(weights, table), values, roles]).encode())
    for array in (problem.points.round(_FINGERPRINT_DIGITS), problem.bounds, *numbers):
        digest.update(np.nan_to_num(np.asarray(array, float) + 0.0).tobytes())  # adding 0 turns -0 into 0
    return digest.hexdigest()[:16]


def _classes(faults: Array, priority: Array | None, pins: Pins, own_sizes: Array, options: Options) -> Array:
    """Each row's class of rank: the one that it was pinned with, or else the one that its priority earns.

    A row with a box of the user's own is plain, since that box was measured for plain type.
    """
    classes = np.full(len(faults), PLAIN)
    if not options.classes:
        return classes
    if priority is not None:
        classes = rank_classes(np.where(faults == "", priority, np.nan))
    classes = np.where(pins.classes == NO_CLASS, classes, pins.classes)
    return np.where(np.isnan(own_sizes).all(axis=1), classes, PLAIN)
