"""The Label tab: drop a table, see it labelled, adjust it and download it."""

import sys
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

import panel as pn
import param

from pflp.dashboard.label.first_rows import FIRST_ROWS_CSS, first_rows
from pflp.dashboard.label.keeping import edits_json, restored_state, settings_json, table_json
from pflp.dashboard.label.settings import PageSize, Reading
from pflp.dashboard.label.sheet import Sheet
from pflp.dashboard.label.state import CHOICES, LabelState
from pflp.dashboard.widgets.background import HEAVY, Job, LatestJob, in_thread, spawn
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.markup import Markup
from pflp.dashboard.widgets.messages import Message, explained
from pflp.dashboard.widgets.sidebar import sidebar, with_sidebar
from pflp.dashboard.widgets.stored import Stored, refusing_damage
from pflp.dashboard.widgets.style import heading
from pflp.dashboard.widgets.upload import Upload
from pflp.labelling.result import FORMATS, Labelling
from pflp.labelling.styles import STYLE_ROLES
from pflp.model.errors import InputError, naming
from pflp.tables import formats

_SAMPLE = Path(__file__).with_name("sample.csv")
_SAMPLE_NAME = "European cities (GeoNames).csv"
_TABLE_SETTINGS = ("x", "y", "text", "priority", "coordinates", "encoding", "decimal", "sheet")
_MAIN_SETTINGS = ("width", "height", "font_size", "leaders", "thin", "basemap")
_PAGE_SETTINGS = (*_MAIN_SETTINGS, "keep_all", "classes", "marker", "gap", "effort", *STYLE_ROLES)
_NOT_UNDERSTOOD = "That action was not understood. Please reload the page."


class LabelTab(pn.viewable.Viewer):
    """`on_change()` is called when `kept()` may have changed."""

    def __init__(self, *, on_change: Callable[[], object] = lambda: None) -> None:
        super().__init__()
        self._on_change = on_change
        self._kept: Stored = {}
        self._kept_table: Stored = {}
        self.state = LabelState()
        self._file_name = _SAMPLE_NAME
        self._file_data = _SAMPLE.read_bytes()
        self._file_is_unread = True
        self._has_page_size = False
        self._changes = LatestJob()
        self._is_working = False

        self._message = Message()
        self._first_rows = Markup(stylesheets=[FIRST_ROWS_CSS])
        self._sheet = Sheet(self._act)
        self._table_form = Form(self._set, more="Encoding, decimal, sheet")
        self._page_form = Form(self._set)
        upload = Upload(
            self._open_file,
            self._refuse,
            caption="Open or drop a table",
            hint=f"{formats.IN_BRIEF}. The CSV that you downloaded here, edited or not, comes back as pins.",
        )
        side = sidebar(
            heading("Table"),
            upload,
            self._message,
            self._first_rows,
            self._table_form,
            heading("Page and labels"),
            self._page_form,
        )
        self._layout = with_sidebar(side, self._sheet)
        self._show_settings()

    def kept(self) -> Stored:
        """All that a reload must not lose, as JSON in a few parts."""
        return self._kept and self._kept | {"selected": self.state.selected}

    async def restore(self, kept: Stored) -> None:
        """Go back to what `kept` gave. If that cannot be used, InputError is raised and the tab starts as usual."""
        job = self._changes.begin()
        self._has_page_size = True
        try:
            with refusing_damage():
                state, name, data = await in_thread(restored_state, kept, _SAMPLE.read_bytes(), queue=HEAVY)
            if job.wanted:  # or else the visitor has begun on something new
                self.state = state
                self._file_name = name
                self._file_data = data
                self._file_is_unread = False
                self._kept_table = kept["table"]
                self._kept = dict(kept)
                self._show_table()
                self._show_settings()
        finally:
            self._relabel()

    def close(self) -> None:
        self._changes.close()
        self._kept = {}
        self._kept_table = {}
        self._file_data = b""
        self.state = LabelState()

    def __panel__(self) -> pn.Row:
        return self._layout

    # What the visitor does

    def _open_file(self, name: str, data: bytes) -> None:
        self._file_name = name
        self._file_data = data
        self._file_is_unread = True
        self.state.reading = Reading()
        self._relabel()

    def _set(self, name: str, value: Any) -> None:
        self.state.set(name, value)
        if name in Reading.param:
            self._file_is_unread = True
        self._show_settings()
        self._relabel()

    def _act(self, message: Any) -> None:
        """Carry out a message from the browser, which may be anything."""
        if self._changes.closed:
            return
        try:
            match message:
                case {"action": "room", "width": width, "height": height}:
                    self._fill_room(_number(width), _number(height))
                case _ if self.state.result is None:
                    pass  # there are no labels to act on
                case {"action": "download", "format": kind} if kind in list(FORMATS):
                    spawn(self._download, self.state.labelling, kind)
                case {"action": "select" | "deselect" | "pick" | "find"}:
                    self._select(message)
                case _:
                    self._edit(message)
        except InputError as error:
            self._refuse(str(error))

    def _select(self, message: Any) -> None:
        state = self.state
        match message:
            case {"action": "select", "row": row}:
                state.selected = self._row(row)
            case {"action": "deselect"}:
                state.selected = None
            case {"action": "pick", "x": x, "y": y, "within": within}:
                state.select_at(_number(x), _number(y), _number(within))
            case {"action": "find", "words": str(words)}:
                state.find(words[:1000])
            case _:
                raise InputError(_NOT_UNDERSTOOD)
        self._show_warnings()  # in place of an earlier error
        self._sheet.show_marks(state)
        self._on_change()
        if message["action"] == "find":
            self._sheet.reveal_selected()

    def _edit(self, message: Any) -> None:
        state = self.state
        match message:
            case {"action": "move", "row": row, "dx": dx, "dy": dy}:
                state.move(self._row(row), _number(dx), _number(dy))
            case {"action": "choose", "row": row, "choice": choice} if choice in CHOICES:
                state.choose(self._row(row), choice)
            case {"action": "keep clear", "rectangle": [x0, y0, x1, y1]}:
                state.add_clear_area([_number(value) for value in (x0, y0, x1, y1)])
            case {"action": "undo"}:
                state.undo()
            case {"action": "release"}:
                state.release_all()
            case _:
                raise InputError(_NOT_UNDERSTOOD)
        self._relabel()

    def _row(self, value: Any) -> int:
        if not isinstance(value, int) or not 0 <= value < len(self.state.labelling.table):
            raise InputError(_NOT_UNDERSTOOD)
        return int(value)

    def _fill_room(self, width: float, height: float) -> None:
        """The first page is as large as the browser has room for, so that it is seen at its true size."""
        if self._has_page_size:
            return
        self._has_page_size = True
        for name, room in (("width", width), ("height", height)):
            least, most = PageSize.param[name].bounds
            in_tens = int(room // 10) * 10
            self._set(name, min(max(in_tens, least), most))

    async def _download(self, result: Labelling, kind: str) -> None:
        stem = PurePath(self.state.table.name).stem if self.state.table else "table"
        try:
            self._sheet.download(f"{stem} labels.{kind}", await in_thread(result.to_bytes, kind, queue=HEAVY))
        except Exception as error:
            self._refuse(explained(error))

    # Labelling in the background

    def _relabel(self) -> None:
        self._changes.begin()
        self._sheet.busy = True
        if not self._is_working:
            self._is_working = True
            spawn(self._catch_up)

    async def _catch_up(self) -> None:
        """Label again and again, until no change has overtaken the work."""
        while not self._changes.closed:
            job = self._changes.current
            try:
                with naming(self._labels()):
                    await self._read_file()
                    await self._label(job)
            except Exception as error:
                if job.wanted:
                    self._refuse(explained(error))
            if job.wanted:
                self._show_settings()
                self._sheet.busy = False
                break
        self._is_working = False

    async def _read_file(self) -> None:
        if self._file_is_unread:
            self._file_is_unread = False
            state, name, data = self.state, self._file_name, self._file_data
            reading = Reading(**state.reading.param.values())
            table = await in_thread(state.reader(name, data), queue=HEAVY)
            kept_table = await in_thread(table_json, name, None if data == _SAMPLE.read_bytes() else data, reading)
            state.open(table)
            if self.state.table is table:  # it was neither taken as pins, nor overtaken by `restore`
                self._kept_table = kept_table
            self._show_table()
            self._sheet.fit_page()

    async def _label(self, job: Job) -> None:
        state = self.state
        if state.table is None:
            return
        labeller = state.labeller()
        self._kept = {"table": self._kept_table, "settings": settings_json(state), "edits": edits_json(state)}
        self._on_change()
        try:
            result, svg = await in_thread(_labelled_with_svg, labeller, job, queue=HEAVY)
        except InputError as error:
            if job.wanted:
                state.finish(None)  # the old picture is no longer what the controls say
                self._sheet.param.update(svg="", marks={}, status=f"{state.table.name}: not labelled", advice="")
            raise InputError(f"{error} {_as_notes(state.table.notes)}".strip()) from None  # they may tell why
        if job.wanted:
            state.finish(result)
            self._show_warnings()
            self._sheet.param.update(svg=svg, status=f"{state.table.name}: {result}", advice=_as_notes(result.crowding))
            self._sheet.show_marks(state)

    # What the sidebar shows

    def _labels(self) -> dict[str, str]:
        return {name: self.state.owner_of(name).param[name].label for name in (*_TABLE_SETTINGS, *_PAGE_SETTINGS)}

    def _show_table(self) -> None:
        if self.state.table is not None:
            self._first_rows.show(first_rows(self.state.table))

    def _show_settings(self) -> None:
        for form, names in ((self._table_form, _TABLE_SETTINGS), (self._page_form, _PAGE_SETTINGS)):
            owners: dict[str, param.Parameterized] = {name: self.state.owner_of(name) for name in names}
            parameters = [owner.param[name] for name, owner in owners.items()]
            form.show(parameters, {name: getattr(owner, name) for name, owner in owners.items()})

    def _show_warnings(self) -> None:
        """That of crowding changes with each setting, so it stands over the page, where it moves no control."""
        result = self.state.labelling
        self._message.show(_as_notes([warning for warning in result.warnings if warning not in result.crowding]))

    def _refuse(self, text: str) -> None:
        self._message.show(text, error=True)


def _as_notes(warnings: list[str]) -> str:
    return " ".join(f"Note: {warning}." for warning in warnings)


def _labelled_with_svg(labeller: Callable[..., Labelling], job: Job) -> tuple[Labelling, str]:
    result = labeller(progress=job.check)
    return result, result.to_bytes("svg").decode()


def _number(value: Any) -> float:
    """A finite number from the browser."""
    if not isinstance(value, int | float) or not abs(value) <= sys.float_info.max:
        raise InputError(_NOT_UNDERSTOOD)
    return float(value)
