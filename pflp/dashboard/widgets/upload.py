"""Taking a file from the visitor."""

import base64
import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import param

from pflp.dashboard.widgets.component import Component
from pflp.model import limits
from pflp.model.errors import InputError

_LONGEST_NAME = 200


class Upload(Component):
    """A drop zone. Calls `on_file(name, data)`, or `on_error(message)` for files that it cannot take.

    Panel's FileInput loses the connection on large files, and its FileDropper checks sizes only in the browser.
    """

    caption = param.String("Open or drop a file")
    hint = param.String("")
    files_event = param.String("", doc="An event of the window by which another script hands it files, as `detail`.")
    several = param.Boolean(False, doc="Whether it takes several files at once, which `on_file` gets as one zip.")

    _script = Path(__file__).with_name("upload.js")

    def __init__(
        self, on_file: Callable[[str, bytes], object], on_error: Callable[[str], object], **params: Any
    ) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._on_file = on_file
        self._on_error = on_error
        self._received = bytearray()

    def receive(self, chunk: Any) -> None:
        try:
            name = str(chunk["name"])[-_LONGEST_NAME:]
            size = int(chunk["size"])
            members = [(str(member)[-_LONGEST_NAME:], int(length)) for member, length in chunk.get("members", [])]
            if len(members) > 1 and not self.several:
                raise InputError(
                    f"That is {len(members)} files. Open one at a time, or a zip of those that belong together."
                )
            limits.check(size, limits.PAGE_BYTES, "bytes", name)
            self._append(chunk["offset"], base64.b64decode(chunk["data"], validate=True), size)
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            self._end_upload()
            self._on_error(str(error) if isinstance(error, InputError) else "The upload broke off. Please try again.")
            return
        if len(self._received) < size:
            self.send(next=len(self._received))
            return
        data = bytes(self._received)
        self._end_upload()
        self._on_file(name, _zipped(members, data) if len(members) > 1 else data)

    def _append(self, offset: int, data: bytes, size: int) -> None:
        if offset == 0:
            self._received = bytearray()
        if offset != len(self._received) or offset + len(data) > size:
            raise ValueError("the chunk does not continue the file")
        self._received += data

    def _end_upload(self) -> None:
        self._received = bytearray()
        self.send(next=None)


def _zipped(members: list[tuple[str, int]], end_to_end: bytes) -> bytes:
    source = io.BytesIO(end_to_end)
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for name, length in members:
            archive.writestr(zipfile.ZipInfo(name), source.read(length))
    return zipped.getvalue()
