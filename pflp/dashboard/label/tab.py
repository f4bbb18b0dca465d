"""The Label tab: drop a table, see it labelled, adjust it and download it."""

import asyncio
import sys
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import panel as pn

from pflp.dashboard.label import actions
from pflp.dashboard.label.first_rows import FIRST_ROWS_CSS, first_rows
from pflp.dashboard.label.selecting import next_row_with, row_at
from pflp.dashboard.label.settings import DEFAULTS, LABELS, PAGE_FORM, TABLE_FORM, control
from pflp.dashboard.label.sheet import Sheet, as_notes
from pflp.dashboard.label.work import SAMPLE, File, LabelWork, from_stored
from pflp.dashboard.widgets.background import HEAVY, Job, LatestJob, in_thread, spawn
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.history import History
from pflp.dashboard.widgets.markup import Markup, tag
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.sidebar import sidebar, with_sidebar
from pflp.dashboard.widgets.stored import Stored, refusing_damage
from pflp.dashboard.widgets.style import heading
from pflp.dashboard.widgets.upload import Upload
from pflp.labelling.edits import Edits
from pflp.labelling.pins import CHOICES
from pflp.labelling.result import FORMATS
from pflp.model import limits
from pflp.model.errors import InputError, naming
from pflp.tables import formats
from pflp.tables.source import READING

_BLANK = LabelWork(SAMPLE, DEFAULTS)
_LARGE_TABLE = 5000  # rows
_LARGE_TABLES = threading.BoundedSemaphore(4)  # their queue for placing, in which they hold up no other kind of work


class LabelTab(pn.viewable.Viewer):
    """It shows `history.now`.

    A file that is refused changes nothing there. If a setting of the table might mend it, it waits in the sidebar.
    """

    def __init__(self) -> None:
        super().__init__()
        self.history = History(_BLANK)
        self._first_picture = LatestJob()
        self._has_begun = False
        self._has_picture = asyncio.Event()
        self._shown = _BLANK
        self._waiting: LabelWork | None = None

        self._notes = Markup()
        self._first_rows = Markup(stylesheets=[FIRST_ROWS_CSS])
        self._sheet = Sheet(self._act)
        self._table_form = Form(self._set, more="Encoding, decimal, sheet, header")
        self._page_form = Form(self._set)
        upload = Upload(
            self._open_file,
            self._refuse,
            caption="Open or drop a table",
            hint=f"{formats.IN_BRIEF}. The CSV from here, dropped after its table, brings back your work.",
        )
        self._sheet.files_event = upload.files_event = f"files for {upload.name}"
        table_controls = heading("Table"), upload, self._notes, self._first_rows, self._table_form
        self._layout = with_sidebar(sidebar(*table_controls, heading("Page and labels"), self._page_form), self._sheet)
        self.history.listen(self._show)
        self._show_sidebar()

    async def restore(self, stored: Stored) -> None:
        """Go back to the work that was stored. If it cannot be used, InputError is raised and the sample is shown."""
        if self.history.to_undo and self._has_picture.is_set():  # the visitor has begun on something new
            return
        self._has_begun = True
        job = self._first_picture.begin()
        self._has_picture.clear()
        try:
            with refusing_damage(), naming(LABELS):
                draft, held = await in_thread(from_stored, stored, queue=HEAVY)
        except Exception:
            await self._begin_with_sample(DEFAULTS, job)
            raise
        try:
            if held and isinstance(draft.edits, Edits):
                earlier = await _labelled(replace(draft, edits=replace(draft.edits, pins=held)), job)
                draft = replace(draft, edits=replace(earlier.labelling.edits, pins=draft.edits.pins))
            self._begin(await _labelled(draft, job), job)
        except Exception as error:  # version 1 also stored settings that gave no picture
            await self._begin_with_sample(DEFAULTS, job)
            self._refuse(explained(error), waiting=draft)

    def close(self) -> None:
        self._first_picture.close()
        self.history.close()
        self.history.restart(_BLANK)
        self._shown = _BLANK
        self._waiting = None

    def __panel__(self) -> pn.Row:
        return self._layout

    # The first picture

    def _fill_room(self, width: float, height: float) -> None:
        """The first page is as large as the browser has room for, so that it is seen at its true size."""
        if self._has_begun:
            return
        self._has_begun = True
        size = {}
        for name, room in (("width", width), ("height", height)):
            least, most = control(name).bounds
            in_tens = int(room // 10) * 10
            size[name] = min(max(in_tens, least), most)
        spawn(self._begin_with_sample, DEFAULTS | size, self._first_picture.begin())

    async def _begin_with_sample(self, settings: dict[str, Any], job: Job) -> None:
        try:
            draft = await in_thread(actions.read, LabelWork(SAMPLE, settings), _BLANK)
            self._begin(await _labelled(draft, job), job)
        except Exception as error:
            if job.wanted:
                self._begin(_BLANK, job)
                self._refuse(explained(error))

    def _begin(self, work: LabelWork, job: Job) -> None:
        if job.wanted:
            self._has_picture.set()
            self.history.restart(work)

    # What the visitor does

    def _open_file(self, name: str, data: bytes) -> None:
        self._fill_room(DEFAULTS["width"], DEFAULTS["height"])  # if the browser has not said how much there is
        spawn(self._attempt, f"opening {name}", lambda work: actions.with_file(work, File(name, data)), "opening ")

    def _set(self, name: str, value: Any) -> None:
        if self._waiting and name in TABLE_FORM:
            action = f"opening {self._waiting.file.name}"
            spawn(self._attempt, action, lambda work: actions.with_setting(self._waiting or work, name, value))
        else:
            action = f"changing “{LABELS[name]}”"
            spawn(self._attempt, action, lambda work: actions.with_setting(work, name, value), action)

    def _act(self, message: Any) -> None:
        """Carry out a message from the browser, which may be anything."""
        try:
            match message:
                case {"action": "room", "width": width, "height": height}:
                    self._fill_room(_number(width), _number(height))
                case {"action": "dismiss"}:
                    self._refuse("")
                case _ if self.history.now.result:
                    self._act_on_labels(self.history.now, message)
        except InputError as error:
            self._refuse(str(error))

    def _act_on_labels(self, seen: LabelWork, message: Any) -> None:
        labels = seen.labelling.table

        def checked(row: Any) -> int:
            return limits.whole(row, "the row", 0, len(labels) - 1)

        def select(row: int | None) -> None:
            self.history.amend(replace(seen, selected=row))

        def edit(action: str, change: Callable[..., LabelWork], *values: Any) -> None:
            def of_the_same_table(work: LabelWork) -> LabelWork:
                if work.table is not seen.table:
                    raise InputError(f"The table changed before {action}. Please try again.")
                return change(work, *values)

            spawn(self._attempt, action, of_the_same_table)

        match message:
            case {"action": "download", "format": kind} if kind in list(FORMATS):
                spawn(self._download, kind)
            case {"action": "select", "row": row}:
                select(None if row is None else checked(row))
            case {"action": "pick", "x": x, "y": y, "within": within}:
                select(row_at(labels, _number(x), _number(y), _number(within)))
            case {"action": "find", "words": str(words)}:
                select(next_row_with(labels, words[: limits.TEXT_LENGTH], seen.selected))
                self._sheet.send(centre=self._sheet.marks["selected"]["point"])
            case {"action": "move", "row": row, "dx": dx, "dy": dy}:
                edit(f"moving {labels['text'][checked(row)][:40]}", actions.with_move, row, _number(dx), _number(dy))
            case {"action": "choose", "row": row, "choice": choice} if choice in CHOICES:
                edit(f"the position of {labels['text'][checked(row)][:40]}", actions.with_choice, row, choice)
            case {"action": "keep clear", "rectangle": [_, _, _, _] as rectangle}:
                edit("keeping an area clear", actions.with_area, list(map(_number, rectangle)))
            case {"action": "release"}:
                edit("releasing all pins and areas", partial(replace, edits=None))
            case _:
                raise InputError("That action was not understood. Please reload the page.")

    async def _attempt(
        self, action: str, change: Callable[[LabelWork], LabelWork], overtakes: str | None = None
    ) -> None:
        """Label what `change` makes of the work, as one step of the history; or say why that cannot be done."""
        draft = None

        async def make(job: Job) -> LabelWork:
            nonlocal draft
            await self._has_picture.wait()
            before = self.history.now
            draft = self._waiting
            with naming(LABELS):
                draft = await in_thread(change, before, queue=HEAVY)
                draft = await in_thread(actions.read, draft, before, queue=HEAVY)
            work = await _labelled(draft, job)
            has_same_rows = work.table is before.table
            return replace(work, selected=self.history.now.selected) if has_same_rows else work

        try:
            await self.history.attempt(action, make, overtakes)
        except Exception as error:
            is_new_file = draft is not None and draft.file is not self.history.now.file
            self._refuse(explained(error), waiting=draft if is_new_file else None)

    async def _download(self, kind: str) -> None:
        work = await self.history.settled()
        try:
            data = await in_thread(work.labelling.to_bytes, kind, queue=HEAVY)
            self._sheet.download(f"{PurePath(work.file.name).stem} labels.{kind}", data)
        except Exception as error:
            self._refuse(explained(error))

    # What the page shows

    def _show(self) -> None:
        work = self.history.now
        if work is not self._shown:
            self._waiting = None
            self._sheet.show(work)
            if work.file is not self._shown.file and self._shown is not _BLANK:
                self._sheet.send(fit=True)
            self._shown = work
        self._sheet.busy = self.history.busy or not self._has_picture.is_set()
        if not self.history.busy:  # until then, a control holds the value that is being tried
            self._show_sidebar()

    def _show_sidebar(self) -> None:
        now = self.history.now
        work = self._waiting or now
        self._first_rows.show(first_rows(work.table))
        self._table_form.show([control(name, work.headings) for name in TABLE_FORM], work.settings)
        self._page_form.show([control(name, now.headings) for name in PAGE_FORM], now.settings)
        waits = f"the settings here are for {work.file.name}, which is not open yet"
        notes = [tag("p", as_notes([note])) for note in ([waits] if self._waiting else work.notes)]
        self._notes.show(tag("div", *notes, role="status", css="root muted"))
        self._notes.visible = bool(notes)

    def _refuse(self, reason: str, waiting: LabelWork | None = None) -> None:
        """Say over the picture why an action failed. A file that a setting might mend stays in the sidebar."""
        if waiting and waiting.table:
            reason = f"{reason.removesuffix('.')}. {as_notes(waiting.table.notes)}".strip()  # they may tell why
        has_waited = waiting and self._waiting and waiting.file is self._waiting.file
        self._waiting = waiting if has_waited or (waiting and _may_be_mended(waiting, reason)) else None
        self._sheet.error = reason
        self._show()


async def _labelled(draft: LabelWork, job: Job) -> LabelWork:
    is_large = draft.table is not None and len(draft.table.frame) > _LARGE_TABLE
    with naming(LABELS):
        return await in_thread(actions.labelled, draft, job.check, queue=_LARGE_TABLES if is_large else None)


def _may_be_mended(draft: LabelWork, reason: str) -> bool:
    """Whether the reader's message names a setting, or there are columns to choose x and y from."""
    cause = reason.replace(draft.file.name, "")  # which may be "Sheet1.csv"
    return any(LABELS[name] in cause for name in READING) or actions.has_two_columns_of_numbers(draft)


def _number(value: Any) -> float:
    return limits.real(value, "a length on the page", -sys.float_info.max, sys.float_info.max)
