"""The Watch tab without a server or a browser."""

import asyncio
import base64
import functools
import json

import numpy as np

from pflp.dashboard.watch.tab import WatchTab

_SAID_ONCE = ("id", "loaded", "layers", "wait", "busy", "plots", "error", "note", "progress", "download", "serial")


class Browser:
    """What a browser holds after the frames that it was sent."""

    def __init__(self):
        self.facts = {}
        self.layers = {}

    def take(self, frame):
        self.facts |= json.loads(json.dumps(frame))
        for change in frame.get("layers", ()):
            key = change["plot"], change["role"]
            values = np.frombuffer(base64.b64decode(change["rows"]), "<f4")
            if "at" in change:
                rows = self.layers[key].reshape(-1, len(values) // len(change["at"])).copy()
                rows[change["at"]] = values.reshape(len(change["at"]), -1)
                values = rows.ravel()
            self.layers[key] = values

    def drawn(self):
        return {key: values.tolist() for key, values in self.layers.items() if len(values)}


class Watcher(Browser):
    """Uses a tab as its scripts do. Each method returns once all that it started is over."""

    def __init__(self, query=None, instance=None, method=None):
        super().__init__()
        self.tab = WatchTab(instance, method, query or {})
        self.tab.send = lambda **frame: self.take(frame)

    async def open(self, stored=None):
        if stored:
            await self.tab.restore(json.loads(json.dumps(stored)))
        await self.ask(do="draw")
        return self

    async def ask(self, **command):
        await self.do(self.tab._handle_msg, command | {"seen": self.facts.get("loaded")})
        while self.facts["busy"]:
            await self.do(self.tab._handle_msg, {"do": "more"})

    async def edit(self, kind, *values):
        await self.ask(do="edit", kind=kind, values=list(values))

    async def upload(self, name, data):
        await self.do(self.tab._open_file, name, data)

    async def choose(self, name, value):
        """Use a control of the instance or of the method."""
        form = self.tab.source_form if name in self.tab.source_form.values else self.tab.method_form
        await self.do(form._handle_msg, {"name": name, "value": value, "number": 1})

    async def undo(self):
        await self.do(self.tab.history.undo)

    async def export(self, kind, **fields):
        await self.ask(do="export", kind=kind, **fields)
        name, data = self.facts.pop("download")
        return name, base64.b64decode(data)

    async def do(self, function, *args):
        for passing in ("error", "note"):
            self.facts.pop(passing, None)
        function(*args)
        while others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others)
        assert "went wrong" not in self.error

    @property
    def error(self):
        return self.facts.get("error", "")

    @property
    def player(self):
        return self.tab.history.now.scene.player

    @property
    def controls(self):
        values = self.tab.source_form.values | self.tab.method_form.values
        return {name: value for name, value in values.items() if name != "_answered"}

    def picture(self):
        """All that is on show: words, controls, and what the plots draw."""
        closed = {"code": ("inspector", "matrix"), "inspector": ("code", "lit", "matrix")}
        left_out = (*_SAID_ONCE, *closed.get(self.facts["panel"], ("code", "lit", "inspector")))
        return {name: fact for name, fact in self.facts.items() if name not in left_out} | self.controls | self.drawn()


def on_a_loop(test):
    """Lets a test be a coroutine."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run
