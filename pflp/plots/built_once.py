"""Empty figures as JSON. HoloViews takes seconds to build them, so all of a process's visitors share them."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any

import holoviews as hv
from bokeh.document import Document

HOLOVIEWS_LOCK = threading.Lock()  # HoloViews cannot build in two threads at once
if hasattr(os, "register_at_fork"):  # a server that forked in mid-build would leave its workers waiting for ever
    os.register_at_fork(
        before=HOLOVIEWS_LOCK.acquire, after_in_parent=HOLOVIEWS_LOCK.release, after_in_child=HOLOVIEWS_LOCK.release
    )


def bokeh_figure(overlay: hv.Overlay) -> Any:
    """As `hv.render`, which would set the theme of Bokeh's current document. In a thread, that may be any visitor's."""
    renderer = hv.renderer("bokeh").instance(mode="server")  # in which it takes the document that it is given
    return renderer.get_plot(overlay, doc=Document()).state


def built_once(build: Callable[[], str]) -> Callable[[], str]:
    """Decorates a function that builds such JSON, so that any thread may call it."""
    cached = functools.cache(build)

    def built() -> str:
        if cached.cache_info().currsize:
            return cached()
        with HOLOVIEWS_LOCK:
            return cached()

    return built
