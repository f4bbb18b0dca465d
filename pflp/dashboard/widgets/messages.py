"""Telling the visitor what happened."""

import logging

import panel as pn

from pflp.dashboard.widgets.markup import Markup, tag
from pflp.model.errors import InputError
from pflp.search.own import failure_of_a_function


def explained(error: Exception) -> str:
    """One line for the visitor. A fault of our own, or of a user's function, also goes to the server's log."""
    if failure := failure_of_a_function(error):
        logging.getLogger("pflp").error("A function of yours failed", exc_info=error)
        return f"{failure} The log has its traceback."
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "That needs more memory than the server has free."
    logging.getLogger("pflp").error("Unexpected fault", exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The server's log has the details."


class Message(pn.viewable.Viewer):
    """A line of plain text that screen readers announce."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self._markup = Markup(visible=False)  # Panel's HTML pane would link its style sheets again at each change

    def show(self, text: str = "", error: bool = False) -> None:
        self.text = text
        self._markup.show(tag("p", text, role="alert" if error else "status", css="fault" if error else "muted"))
        self._markup.visible = bool(text)

    def __panel__(self) -> Markup:
        return self._markup
