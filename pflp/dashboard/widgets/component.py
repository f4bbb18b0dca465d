"""The base of everything on the page that has a script of its own."""

import base64
from pathlib import Path
from typing import Any

from panel.custom import JSComponent

from pflp.dashboard.widgets.scripts import with_imports
from pflp.dashboard.widgets.style import BASE_CSS


class Component(JSComponent):
    """`class Tab(Component, script=path)` renders with that module, and with the .css file beside it, if any."""

    __abstract = True

    def __init_subclass__(cls, script: Path | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if script:
            cls._esm, cls._importmap = with_imports(script)
            cls._stylesheets = [BASE_CSS]
            if script.with_suffix(".css").exists():
                cls._stylesheets.append(script.with_suffix(".css").read_text(encoding="utf-8"))

    def send(self, **message: Any) -> None:
        """Send the script a message, which it gets as the event "msg:custom"."""
        self._send_msg(message)

    def download(self, name: str, data: bytes) -> None:
        """Have the browser save a file. The script must call `saveDownloads` from download.js."""
        self.send(download=[name, base64.b64encode(data).decode()])
