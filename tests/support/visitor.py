"""A visitor without a browser: a real page request and WebSocket, sending what the page's scripts send."""

import asyncio
import base64
import itertools
import json
import re
import time
from collections.abc import Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _objects(child)


def _encoded(value: Any) -> Any:
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encoded(item)] for key, item in value.items()]}
    return [_encoded(item) for item in value] if isinstance(value, list) else value


class Visitor:
    def __init__(self) -> None:
        self.facts: dict[str, Any] = {}  # the latest of everything that the server has sent
        self._components: list[dict[str, Any]] = []
        self._numbers = itertools.count()

    async def open(self, url: str, query: str = "") -> "Visitor":
        page = await AsyncHTTPClient(max_clients=100).fetch(f"{url}?{query}", request_timeout=120)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self._socket = await websocket_connect(
            f"ws{url[4:]}/ws", subprotocols=["bokeh", token], max_message_size=1 << 28
        )
        self._socket.protocol.set_nodelay(True)  # as browsers do
        await self._receive()
        self._write("PULL-DOC-REQ", {})
        while "doc" not in await self._receive():  # changes may come first
            pass
        self._event("document_ready", {})
        await self.ask(do="hello")
        return self

    def close(self) -> None:
        self._socket.close()

    def send(self, component: str, data: dict[str, Any], number: int = 0) -> None:
        """A message from the `number`th component of this class on the page."""
        ids = [node["id"] for node in self._components if node["attributes"]["class_name"] == component]
        self._event("data_event", {"model": {"id": ids[number]}, "data": data})

    async def tune(self, name: str, value: str, expected: str) -> None:
        """Use a control of the Tune tab, and wait until the page shows the `expected` text."""
        for number in range(sum(node["attributes"]["class_name"] == "Markup" for node in self._components)):
            self.send("Markup", {"name": name, "value": value}, number)
        while expected not in json.dumps(await self._receive()):
            pass

    async def ask(self, **command: Any) -> float:
        """Send the Watch tab a command, and return the seconds until its frame came."""
        began, number = time.perf_counter(), f"frame {next(self._numbers)}"
        self.send("WatchTab", command | {"id": number})
        await self.until(lambda: self.facts.get("id") == number)
        return time.perf_counter() - began

    async def until(self, condition: Any) -> None:
        while not condition():
            for node in _objects(await self._receive()):
                if node.get("name") == "esm_event":
                    self.facts |= dict(dict(node["values"]["entries"])["data"].get("entries", []))

    async def play(self, seconds: float) -> list[float]:
        """Play at 30 steps a second, pacing as the page does. Returns each frame's delay."""
        end, delays = time.monotonic() + seconds, []
        while time.monotonic() < end:
            again = {"do": "go", "step": 0} if self.facts["ends"][1] else {"do": "step"}
            delays.append(await self.ask(**({"do": "more"} if self.facts["busy"] else again)))
            await asyncio.sleep(max(1 / 30 - delays[-1], self.facts["wait"] / 1000))
        return delays

    async def upload(self, name: str, data: bytes) -> None:
        """Returns when the file is on show or refused."""
        self.facts |= {"error": None, "loaded": ...}
        for offset in range(0, len(data), 1 << 20):
            chunk = base64.b64encode(data[offset : offset + (1 << 20)]).decode()
            self.facts["next"] = None
            self.send("Upload", {"name": name, "size": len(data), "offset": offset, "data": chunk})
            await self.until(lambda: self.facts["next"] or self.facts["error"] or self.facts["loaded"] is None)

    def _event(self, name: str, values: dict[str, Any]) -> None:
        entries = [[key, value if key == "model" else _encoded(value)] for key, value in values.items()]
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        self._write("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    def _write(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self) -> Any:
        async with asyncio.timeout(180):
            header, _, content = [json.loads(await self._socket.read_message()) for _ in range(3)]
            for _ in range(2 * header.get("num_buffers", 0)):
                await self._socket.read_message()
        self._components += [node for node in _objects(content) if "class_name" in node.get("attributes", ())]
        return content
