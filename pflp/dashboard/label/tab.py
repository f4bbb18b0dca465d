"""The Label tab: drop a table, see it labelled, adjust it and download it."""

import base64
import math
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import panel as pn
import param

from pflp.dashboard.label.state import CHOICES, Columns, LabelState, Reading, Size
from pflp.dashboard.widgets.background import in_thread, spawn
from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.messages import Message, explained
from pflp.dashboard.widgets.style import heading, sidebar
from pflp.dashboard.widgets.upload import Upload
from pflp.labelling.result import FORMATS, Labelling
from pflp.model.errors import InputError
from pflp.tables.table import BOX_COLUMNS

_HERE = Path(__file__).parent
_SAMPLE = "European cities (GeoNames).csv"
_MARKED = 2000  # pins that are outlined


class Sheet(Component):
    """The page as it will be exported, with the tools that act on it. What the visitor does goes to `on_action`."""

    svg = param.String("")
    marks = param.Dict({}, doc="The selected label, the pinned boxes and the areas kept clear.")
    status = param.String("")
    busy = param.Boolean(True)
    choices = param.List(list(CHOICES))
    formats = param.List(list(FORMATS))

    _script = Path(__file__).with_name("sheet.js")

    def __init__(self, on_action: Callable[[Any], object]) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, styles={"min-width": "0", "min-height": "0"})
        self._on_action = on_action

    def _handle_msg(self, message: Any) -> None:
        self._on_action(message)


def _sentences(notes: list[str]) -> str:
    return " ".join(f"Note: {note}." for note in notes)


class LabelTab(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self.state = LabelState()
        self._file = _SAMPLE, (_HERE / "sample.csv").read_bytes()
        self._unread, self._working, self._closed, self._sized = True, False, False, False
        self._request = 0  # counts changes, so that work on an earlier one can stop
        self._message, self._sheet = Message(), Sheet(self._act)
        self._forms = [Form(self._set, self._refuse, more=more) for more in ("Encoding, decimal, sheet", "More")]
        upload = Upload(
            self._upload,
            self._refuse,
            caption="Open or drop a table",
            hint="CSV, TSV, xlsx or GeoJSON. The CSV that you downloaded here, edited or not, comes back as pins.",
        )
        controls = heading("Table"), upload, self._message, self._forms[0], heading("Page and labels"), self._forms[1]
        self._layout = pn.Row(sidebar(*controls), self._sheet, sizing_mode="stretch_both", styles={"min-height": "0"})
        self._show_settings()

    def close(self) -> None:
        self._closed, self._file, self.state = True, ("", b""), LabelState()

    def __panel__(self) -> pn.Row:
        return self._layout

    def _refuse(self, text: str) -> None:
        self._message.show(text, error=True)

    def _upload(self, name: str, data: bytes) -> None:
        self._file, self._unread, self.state.reading = (name, data), True, Reading()
        self._refresh()

    def _set(self, name: str, value: Any) -> None:
        if name in Reading.param:
            setattr(self.state.reading, name, value)
            self._unread = True
        else:
            self.state.set(name, value)
        self._show_settings()
        self._refresh()

    def _act(self, message: Any) -> None:
        """Carry out a message from the browser, which may be anything."""
        state = self.state
        try:
            action, numbers = message["action"], [float(number) for number in message.get("numbers", ())]
            if self._closed or not all(map(math.isfinite, numbers)):
                return
            if action == "room":
                return self._start(*numbers)
            if state.result is None:
                return
            if action == "download" and message["format"] in FORMATS:
                return spawn(self._download, state.result, message["format"])
            row = range(len(state.result.table))[message["row"]] if "row" in message else None
            if action in ("select", "pick", "find"):
                self._message.show(_sentences(state.result.warnings))
                if action == "select":
                    state.selected = row
                elif action == "pick":
                    state.select_at(*numbers)
                else:
                    state.find(str(message["words"])[:1000])
                return self._show_marks(go_there=action == "find")
            if action == "move" and row is not None:
                state.move(row, *numbers)
            elif action == "choose" and row is not None and message["choice"] in CHOICES:
                state.choose(row, message["choice"])
            elif action == "clear":
                state.clear(numbers)
            else:
                {"undo": state.undo, "release": state.release_all}[action]()
            self._refresh()
        except InputError as error:
            self._refuse(str(error))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            self._refuse("That action was not understood. Please reload the page.")

    def _start(self, width: float, height: float) -> None:
        """The first page is as large as the browser has room for, so that it is seen at its true size."""
        if not self._sized:
            self._sized = True
            for name, length in (("width", width), ("height", height)):
                self._set(name, int(np.clip(length // 10 * 10, *Size.param[name].bounds)))

    def _refresh(self) -> None:
        self._request += 1
        self._sheet.busy = True
        if not self._working:
            self._working = True
            spawn(self._work)

    async def _work(self) -> None:
        done = None
        while done != self._request and not self._closed:
            done = self._request
            try:
                await self._bring_up_to_date(done)
            except Exception as error:
                if done == self._request and not self._closed:
                    self._refuse(explained(error))
        self._working = False
        if not self._closed:
            self._show_settings()
            self._sheet.busy = False

    async def _bring_up_to_date(self, request: int) -> None:
        def check(_: float) -> None:
            if self._closed or request != self._request:
                raise InputError("The work was overtaken by a change.")

        def work(job: Callable[..., Labelling]) -> tuple[Labelling, str]:
            result = job(check)
            return result, result.to_bytes("svg").decode()

        state = self.state
        if self._unread:
            self._unread = False
            state.open(await in_thread(state.reader(*self._file), heavy=True))
            self._sheet._send_msg({"fit": True})
        if state.table is None:
            return
        try:
            result, svg = await in_thread(work, state.job(), heavy=True)
        except InputError:
            check(0)
            state.finish(None)  # the old picture is no longer what the controls say
            self._sheet.param.update(svg="", marks={}, status=f"{state.table.name}: not labelled")
            raise
        check(1)
        state.finish(result)
        self._message.show(_sentences(result.warnings))
        self._sheet.param.update(svg=svg, status=f"{state.table.name}: {result}")
        self._show_marks()

    async def _download(self, result: Labelling, kind: str) -> None:
        name = f"{PurePath(self.state.table.name).stem if self.state.table else 'table'} labels.{kind}"
        try:
            data = await in_thread(lambda: base64.b64encode(result.to_bytes(kind)).decode(), heavy=True)
            self._sheet._send_msg({"name": name, "data": data})
        except Exception as error:
            self._refuse(explained(error))

    def _show_settings(self) -> None:
        state = self.state
        groups: tuple[dict[Any, list[str]], ...] = (
            {state.columns: [name for name in Columns.param if name != "name"], state.options: ["coordinates"]}
            | {state.reading: ["encoding", "decimal", "sheet"]},
            {state.size: ["width", "height"]}
            | {state.options: ["font_size", "leaders", "keep_all", "marker", "gap", "effort"]},
        )
        for form, group in zip(self._forms, groups, strict=True):
            fields = [(owner, name) for owner, names in group.items() for name in names]
            form.show([owner.param[name] for owner, name in fields], {n: getattr(owner, n) for owner, n in fields})

    def _show_marks(self, go_there: bool = False) -> None:
        state, selected = self.state, None
        assert state.result
        table, pins = state.result.table, state.pins
        boxes = table[list(BOX_COLUMNS)].to_numpy()
        if (row := state.selected) is not None:
            label = table.iloc[row]
            selected = {"row": row, "text": label["text"], "reason": label["reason"], "choice": state.choice(row)}
            selected["box"] = boxes[row].tolist() if label["shown"] else None
            selected["point"] = (
                [float(label["x"]), float(label["y"])] if math.isfinite(label["x"] + label["y"]) else None
            )
        held = table["shown"].to_numpy() & (~np.isnan(pins.corners[:, 0]) | (pins.compass >= 0) | pins.on)
        marks = {"pinned": boxes[held][:_MARKED].tolist(), "clear": state.keep_clear.tolist(), "selected": selected}
        self._sheet.marks = marks | {"undo": len(state.history)}
        if go_there and selected and selected["point"]:
            self._sheet._send_msg({"centre": selected["point"]})
