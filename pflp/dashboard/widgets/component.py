"""The base of everything on the page that has a script of its own."""

import base64
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from panel.custom import JSComponent

from pflp.dashboard.widgets.background import on_the_loop
from pflp.dashboard.widgets.scripts import with_imports
from pflp.dashboard.widgets.style import BASE_CSS


class Component(JSComponent):
    """It renders with the module `_script`, and with the .css file beside that, if any, and then `_more_css`."""

    __abstract = True
    _script: ClassVar[Path]
    _more_css: ClassVar[tuple[Path, ...]] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._esm, cls._importmap = with_imports(cls._script)
        files = [cls._script.with_suffix(".css"), *cls._more_css]
        cls._stylesheets = [BASE_CSS, *(css.read_text(encoding="utf-8") for css in files if css.exists())]

    def send(self, **message: Any) -> None:
        """Send the script a message, which it gets as the event "msg:custom"."""
        self._send_msg(message)

    def download(self, name: str, data: bytes) -> None:
        """Have the browser save a file. The script must call `saveDownloads` from download.js."""
        self.send(download=[name, base64.b64encode(data).decode()])

    def receive(self, message: Any) -> None:
        """Act on what the script has given to `model.send_msg`."""

    def _handle_msg(self, message: Any) -> None:
        on_the_loop(partial(self.receive, message))
