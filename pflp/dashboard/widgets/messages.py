"""Telling the visitor what happened."""

import logging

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
