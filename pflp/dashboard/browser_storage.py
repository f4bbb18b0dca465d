"""Stores each tab's work in the visitor's browser, and takes it back after a reload. See docs/stored-formats.md."""

import json
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path
from typing import Any

import param

from pflp.dashboard.widgets.background import HEAVY, in_thread, spawn
from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.stored import Stored, refusing_damage
from pflp.model.errors import InputError

VERSION = 1
MOST_BYTES = 50_000_000  # for each tab
_MOST_RETURNED = MOST_BYTES * 11 // 10  # the names of the pieces count on their way back, but not on their way out
_VALUE_BYTES = 20  # what a JSON value counts for besides its text, since parsing it takes more memory than that
_PIECE = 1 << 18  # characters in a message
_LONGEST_NAME = 200

Message = dict[str, Any]


class BrowserStorage(Component):
    """The browser first sends what it has stored for the tabs that `names` lists. Then `on_return()` is awaited.

    A state is a dict of parts, each of which JSON can hold. Only the parts that have changed are sent, so a tab must
    not change one in place.
    """

    names = param.List(doc="Whose states are stored.")
    linked = param.List(doc="Whose states give way to the page's address, unless the page was reloaded.")
    version = param.Integer(VERSION)

    _script = Path(__file__).with_name("browser_storage.js")

    def __init__(self, on_return: Callable[[], Awaitable[None]], **params: Any) -> None:
        super().__init__(height=0, margin=0, **params)
        self._on_return = on_return
        self._has_returned = False
        self._returned_version: Any = VERSION
        self._returned: dict[str, _Returned] = defaultdict(_Returned)
        self._copies: dict[str, _Copy] = {}

    async def restore(
        self, name: str, restore: Callable[[Stored], Awaitable[None]], current: Callable[[], Stored]
    ) -> None:
        """Give a tab what was stored of it, if anything. From then on, what `current()` gives is stored."""
        copy = _Copy(current)
        try:
            if returned := self._returned.pop(name, None):
                self._check_version()
                with refusing_damage():
                    state, sizes = await in_thread(returned.parsed, queue=HEAVY)
                    copy = _Copy(current, dict(state), sizes)
                    await restore(state)
        except Exception as error:
            self.send(error=f"Your earlier work in {name.title()} cannot be restored: {explained(error)}")
        self._copies[name] = copy
        self.note_change(name)

    def note_change(self, name: str) -> None:
        if (copy := self._copies.get(name)) and (message := copy.after_change()):
            self.send(tab=name, **message)

    def close(self) -> None:
        self._returned.clear()
        self._copies.clear()

    def receive(self, message: Any) -> None:
        match message:
            case {"do": "ping"}:
                self.send(pong=True)
            case {"do": "more", "tab": str(name)} if name in self._copies:
                if following := self._copies[name].after_receipt():
                    self.send(tab=name, **following)
            case _ if self._has_returned:
                pass
            case {"do": "piece", "tab": name, "part": str(part), "text": str(text)} if name in self.names:
                self._returned[name].add(part[:_LONGEST_NAME], text)
            case {"do": "return", "version": version}:
                self._has_returned = True
                self._returned_version = version
                spawn(self._come_back)

    async def _come_back(self) -> None:
        try:
            await self._on_return()
        finally:
            self.send(restored=True)

    def _check_version(self) -> None:
        if self._returned_version != VERSION:
            found = str(self._returned_version)[:20]
            raise InputError(f"it has version {found}, and this pflp reads version {VERSION}.")


class _Returned:
    """A tab's state as it arrives from the browser, which may send anything."""

    def __init__(self) -> None:
        self._pieces: dict[str, list[str]] = defaultdict(list)
        self._size = 0

    def add(self, part: str, text: str) -> None:
        self._size += _size(text) + _LONGEST_NAME
        if not self._is_too_large:
            self._pieces[part].append(text)

    def parsed(self) -> tuple[Stored, dict[str, int]]:
        """The state, and the size of each part."""
        if self._is_too_large:
            raise InputError(f"it is larger than the limit of {MOST_BYTES:,} bytes.")
        texts = {part: "".join(pieces) for part, pieces in self._pieces.items()}
        state = {part: json.loads(text) for part, text in texts.items()}
        return state, {part: _size(text) for part, text in texts.items()}

    @property
    def _is_too_large(self) -> bool:
        return self._size > _MOST_RETURNED


class _Copy:
    """The browser's copy of a tab's state, and the messages that bring it up to date.

    A small change is one message. A large one goes in pieces, each after the receipt for the one before, so that it
    holds up no frame; changes that are made meanwhile go together afterwards.
    """

    def __init__(
        self, current: Callable[[], Stored], state: Stored | None = None, sizes: dict[str, int] | None = None
    ) -> None:
        self._current = current
        self._state = state or {}
        self._sizes = sizes or {}
        self._pieces: Iterator[Message] | None = None

    def after_change(self) -> Message | None:
        if self._pieces:
            return None
        earlier = self._state
        was_too_large = self._is_too_large
        state = self._state = self._current()
        texts = {part: _text(value) for part, value in state.items() if part not in earlier or earlier[part] != value}
        if not texts and state.keys() == earlier.keys():
            return None
        self._sizes = {part: _size(texts[part]) if part in texts else self._sizes[part] for part in state}
        if self._is_too_large:
            return None if was_too_large else {"texts": [], "parts": [], "too_large": True}
        if was_too_large:
            texts = {part: _text(value) for part, value in state.items()}
        if sum(map(len, texts.values())) <= _PIECE:
            return {"texts": [list(pair) for pair in texts.items()], "parts": list(state)}
        self._pieces = _in_pieces(texts, list(state))
        return next(self._pieces)

    def after_receipt(self) -> Message | None:
        if self._pieces and (piece := next(self._pieces, None)):
            return piece
        self._pieces = None
        return self.after_change()

    @property
    def _is_too_large(self) -> bool:
        return sum(self._sizes.values()) > MOST_BYTES


def _in_pieces(texts: dict[str, str], parts: list[str]) -> Iterator[Message]:
    for part, text in texts.items():
        for start in range(0, len(text), _PIECE):
            yield {"texts": [[part, text[start : start + _PIECE]]], "wants_receipt": True}
    yield {"texts": [], "parts": parts, "wants_receipt": True}


def _text(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _size(text: str) -> int:
    return len(text) + _VALUE_BYTES * sum(map(text.count, ",[{"))
