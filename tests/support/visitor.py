"""A visitor without a browser: a real page request and WebSocket, sending what the page's scripts send."""

import asyncio
import base64
import itertools
import json
import re
import time
from collections.abc import Callable, Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

CHUNK_BYTES = 1 << 20
LARGEST_MESSAGE_BYTES = 1 << 28
STEPS_A_SECOND = 30
BRIEF_FRAMES = 12  # in a row
SECONDS_FOR_A_PAGE = 120
SECONDS_FOR_A_MESSAGE = 180


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    """Every object in a JSON value, however deep."""
    if isinstance(node, dict):
        yield node
        yield from _objects(list(node.values()))
    elif isinstance(node, list):
        for child in node:
            yield from _objects(child)


def _bokeh_map(mapping: dict[str, Any]) -> dict[str, Any]:
    return {"type": "map", "entries": [[key, value] for key, value in mapping.items()]}


def _encoded(value: Any) -> Any:
    """A JSON value as Bokeh sends it."""
    if isinstance(value, dict):
        return _bokeh_map({key: _encoded(item) for key, item in value.items()})
    if isinstance(value, list):
        return [_encoded(item) for item in value]
    return value


def _entries(bokeh_map: dict[str, Any]) -> dict[str, Any]:
    return dict(bokeh_map.get("entries", []))


def decoded(value: Any) -> Any:
    """The JSON value that Bokeh has sent in this form. A visitor's facts are decoded only at the top."""
    if isinstance(value, dict) and value.get("type") == "map":
        return {key: decoded(item) for key, item in _entries(value).items()}
    if isinstance(value, list):
        return [decoded(item) for item in value]
    return value


class Visitor:
    def __init__(self) -> None:
        self.facts: dict[str, Any] = {}  # the latest of everything that the server has sent
        self.stored: dict[str, dict[str, str]] = {}  # as a browser stores it: for each tab, the JSON of each part
        self.stored_version = 1
        self._numbers = itertools.count()

    async def open(self, url: str, query: str = "") -> "Visitor":
        """Opening it again is a reload: what was stored goes back to the server."""
        self.facts = {}
        self.title = ""
        self.form_values: dict[str, Any] = {}  # the latest change of each control, by its name
        self._components: list[dict[str, Any]] = []
        self._arriving: dict[str, dict[str, str]] = {}
        client = AsyncHTTPClient(max_clients=100)
        page = await client.fetch(f"{url}?{query}", request_timeout=SECONDS_FOR_A_PAGE)
        token = re.search(r'"token":\s*"(?P<token>[^"]+)"', page.body.decode())["token"]
        self._socket = await websocket_connect(
            f"ws{url.removeprefix('http')}/ws", subprotocols=["bokeh", token], max_message_size=LARGEST_MESSAGE_BYTES
        )
        self._socket.protocol.set_nodelay(True)  # as browsers do
        await self._receive()  # the server's greeting
        self._write("PULL-DOC-REQ", {})
        while "doc" not in await self._receive():  # changes may come first
            pass
        self._event("document_ready", {})
        if self._ids("BrowserStorage"):  # a page from `explore` has none
            self._send_back()
            await self.until(lambda: self.facts.get("restored"))
        await self.ask(do="hello")
        return self

    def close(self) -> None:
        self._socket.close()

    def send(self, component: str, data: dict[str, Any], number: int = 0) -> None:
        """A message from the `number`th component of this class on the page."""
        model = {"id": self._ids(component)[number]}
        self._event("data_event", {"model": model, "data": _encoded(data)})

    def send_to_all(self, component: str, data: dict[str, Any]) -> None:
        """The same from each component of this class. Those that have no such control ignore it."""
        for number in range(len(self._ids(component))):
            self.send(component, data, number)

    async def tune(self, name: str, value: str, expected: str) -> None:
        """Use a control of the Tune tab, and wait until the page shows the `expected` text."""
        self.send_to_all("Markup", {"name": name, "value": value})
        while expected not in json.dumps(await self._receive()):
            pass

    async def ask(self, **command: Any) -> float:
        """Send the Watch tab a command, and return the seconds until its frame came."""
        command_id = f"frame {next(self._numbers)}"
        began = time.perf_counter()
        self.send("WatchTab", command | {"id": command_id})
        await self.until(lambda: self.facts.get("id") == command_id)
        return time.perf_counter() - began

    async def until(self, condition: Callable[[], object]) -> None:
        """Take the server's messages until the condition holds."""
        while not condition():
            await self._receive()

    async def play(self, seconds: float) -> int:
        """Play a map of 1,000 points at 30 steps a second, as the page does. Returns how many frames were shown."""
        end = time.monotonic() + seconds
        shown = 0
        while (left := end - time.monotonic()) > 0:
            began = time.monotonic()
            frames = await self._frames_to_play()
            asked_to_wait = time.monotonic() - began + self.facts["wait"] / 1000
            turn = max(frames / STEPS_A_SECOND, asked_to_wait)
            shown += round(frames * min(1, left / turn))
            await asyncio.sleep(min(turn, left) - (time.monotonic() - began))
        await self.ask(do="pause", serial=self.facts["serial"], passed=[self.facts["place"]])
        return shown

    async def upload(self, name: str, data: bytes) -> None:
        """Returns when the file is on show or refused."""

        def answered() -> bool:
            return bool(self.facts["next"] or self.facts["error"] or self.facts["loaded"])

        self.facts["error"] = None
        self.facts["loaded"] = False
        for offset in range(0, len(data), CHUNK_BYTES):
            chunk = base64.b64encode(data[offset : offset + CHUNK_BYTES]).decode()
            self.facts["next"] = None
            self.send("Upload", {"name": name, "size": len(data), "offset": offset, "data": chunk})
            await self.until(answered)

    def _send_back(self) -> None:
        for tab, parts in self.stored.items():
            for part, text in parts.items():
                for start in range(0, len(text), CHUNK_BYTES):
                    self.send(
                        "BrowserStorage", {"do": "piece", "tab": tab, "part": part, "text": text[start:][:CHUNK_BYTES]}
                    )
        self.send("BrowserStorage", {"do": "return", "version": self.stored_version})

    def _take(self, message: dict[str, Any]) -> None:
        if "texts" not in message:
            self.facts |= message
            return
        tab = message["tab"]
        change = self._arriving.setdefault(tab, {})
        for part, text in message["texts"]:
            change[part] = change.get(part, "") + text
        if "parts" in message:
            parts = self.stored.get(tab, {}) | self._arriving.pop(tab)
            self.stored[tab] = {part: parts[part] for part in message["parts"]}
        if message.get("wants_receipt"):
            self.send("BrowserStorage", {"do": "more", "tab": tab})

    async def _frames_to_play(self) -> int:
        place, (_at_start, at_end) = self.facts["place"], self.facts["ends"]
        where = {"serial": self.facts["serial"], "passed": [place], "after": place}
        if not (self.facts["busy"] or at_end):
            await self.ask(do="ahead", frames=STEPS_A_SECOND, count=1, brief=BRIEF_FRAMES, **where)
            if frames := json.loads(self.facts["ahead"]):
                for frame in frames:
                    self.facts |= frame
                return len(frames)
        await self.ask(do="more" if self.facts["busy"] else "go" if at_end else "step", step=0, **where)
        return 1

    def _ids(self, component: str) -> list[str]:
        return [node["id"] for node in self._components if node["attributes"]["class_name"] == component]

    def _event(self, name: str, encoded_values: dict[str, Any]) -> None:
        event = {"type": "event", "name": name, "values": _bokeh_map(encoded_values)}
        self._write("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    # A message of Bokeh's protocol is a header, metadata and content, and then two parts for each binary buffer.

    def _write(self, kind: str, content: dict[str, Any]) -> None:
        header = {"msgid": str(next(self._numbers)), "msgtype": kind}
        metadata = {}
        for part in (header, metadata, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self) -> Any:
        async with asyncio.timeout(SECONDS_FOR_A_MESSAGE):
            header, _metadata, content = [json.loads(await self._socket.read_message()) for _ in range(3)]
            for _ in range(2 * header.get("num_buffers", 0)):
                await self._socket.read_message()
        for node in _objects(content):
            if "class_name" in node.get("attributes", ()):
                self._components.append(node)
            elif node.get("kind") == "ModelChanged" and node["attr"] == "values":
                self.form_values |= _entries(node["new"])
            elif node.get("kind") == "ModelChanged" and node["attr"] == "refused":
                for refusal in _entries(node["new"]).values():
                    self.facts["error"] = _entries(refusal)["reason"]
            elif node.get("kind") == "TitleChanged":
                self.title = node["title"]
            elif node.get("name") == "esm_event":
                self._take(_entries(_entries(node["values"])["data"]))
        return content
