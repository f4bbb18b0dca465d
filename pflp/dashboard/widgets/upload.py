"""Taking a file from the visitor."""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

import param

from pflp.dashboard.widgets.component import Component
from pflp.model import limits
from pflp.model.errors import InputError


class Upload(Component):
    """A drop zone. Calls `on_file(name, data)`, or `on_error(message)` for a file past the limit.

    Panel's FileInput loses the connection on large files, and its FileDropper checks sizes only in the browser.
    """

    caption = param.String("Open or drop a file")
    hint = param.String("")

    _script = Path(__file__).with_name("upload.js")

    def __init__(
        self, on_file: Callable[[str, bytes], object], on_error: Callable[[str], object], **params: Any
    ) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._on_file, self._on_error, self._received = on_file, on_error, bytearray()

    def _handle_msg(self, chunk: Any) -> None:
        try:
            name, size = str(chunk["name"])[-200:], int(chunk["size"])
            if chunk["offset"] == 0:
                self._received = bytearray()
            limits.check(size, limits.PAGE_BYTES, "bytes", name)
            data = base64.b64decode(chunk["data"], validate=True)
            if chunk["offset"] != len(self._received) or len(self._received) + len(data) > size:
                raise ValueError
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            self._received = bytearray()
            self._send_msg({})
            self._on_error(str(error) if isinstance(error, InputError) else "The upload broke off. Please try again.")
            return
        self._received += data
        self._send_msg({"next": len(self._received)} if len(self._received) < size else {})
        if len(self._received) == size:
            whole, self._received = bytes(self._received), bytearray()
            self._on_file(name, whole)
