"""Recorded runs as one HTML file, with all that it needs inside."""

import base64
import gzip
import html
import json
from collections.abc import Callable
from pathlib import Path
from string import Template
from typing import Any

from bokeh.resources import Resources

from pflp.course.lessons import Course
from pflp.dashboard.watch.offline.course import recorded_course
from pflp.dashboard.watch.offline.recording import record, step_word
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.widgets.scripts import with_imports
from pflp.dashboard.widgets.style import BASE_CSS
from pflp.plots.templates import plots
from pflp.replay.narration import racing
from pflp.replay.playable import Report
from pflp.replay.player import Player
from pflp.replay.race import Race

_HERE = Path(__file__).parent


def stretch_page(played: Player | Race, first: Any, last: Any, report: Report = lambda _: None) -> bytes:
    """The run from step `first` to `last`. It moves `played`, so give it a copy."""
    scene = Scene(played)
    track = record(scene, first, last, report)
    what = " against ".join(racing.names(played)) if isinstance(played, Race) else "POPMUSIC"
    title = f"{what} on {scene.player.timeline.instance.name}"
    if not played.at_end:
        title += f", up to {step_word(played)} {played.number}"
    return _page(title, {"tracks": [track], "by": played.by})


def course_page(course: Course, report: Callable[[float], object] = lambda _: None) -> bytes:
    return _page(course.title, recorded_course(course, report))


def _page(title: str, recording: dict[str, Any]) -> bytes:
    """Everything but the title travels packed, so no text of a user's can be taken for markup."""
    script, import_map = with_imports(_HERE / "main.js")
    (bokeh,) = Resources("inline", components=["bokeh"], log_level=None).js_raw[:1]
    contents = recording | {
        "bokeh": bokeh,
        "plots": plots(),
        "markup": _text(_HERE.parent / "stage.html"),
        "css": BASE_CSS + "".join(_text(_HERE.parent / f"{name}.css") for name in ("stage", "ending", "lesson")),
    }
    packed = gzip.compress(json.dumps(contents, separators=(",", ":")).encode(), mtime=0)
    page = Template(_text(_HERE / "page.html")).substitute(
        title=html.escape(title),
        import_map=json.dumps(import_map),
        contents=base64.b64encode(packed).decode(),
        script=script,
    )
    return page.encode(errors="replace")


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")
