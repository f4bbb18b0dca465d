"""Telling the visitor what happened."""

import html
import logging

import panel as pn

from pflp.dashboard.widgets.style import BASE_CSS
from pflp.model.errors import InputError
from pflp.plots import palette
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
        self._pane = pn.pane.HTML(margin=0, sizing_mode="stretch_width", stylesheets=[BASE_CSS], visible=False)

    def show(self, text: str = "", error: bool = False) -> None:
        role = "alert" if error else "status"
        colour = "#a63f00" if error else palette.MUTED
        self.text = text
        markup = f'<div role="{role}" style="color: {colour}; overflow-wrap: anywhere">{html.escape(text)}</div>'
        self._pane.param.update(object=markup, visible=bool(text))

    def __panel__(self) -> pn.pane.HTML:
        return self._pane
