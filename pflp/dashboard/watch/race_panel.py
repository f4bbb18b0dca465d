"""The race of the lesson "Why split?", as HTML. Until its question is answered, only the small maps are shown."""

import base64
import functools

from pflp.dashboard.widgets.markup import Html, joined, tag
from pflp.plots.race_charts import descent_chart, work_chart
from pflp.replay.race import SIZES, Race, race

_SMALL_MAPS = sum(n <= 2000 for n in SIZES)


def is_ready(with_large: bool) -> bool:
    return _finished() >= _wanted(with_large)


def markup(with_large: bool) -> str:
    return _markup(_finished(), _wanted(with_large))


def _wanted(with_large: bool) -> int:
    return len(SIZES) if with_large else _SMALL_MAPS


def _finished() -> int:
    """The races end in order of size. Asking starts the large ones too, while the question is being read."""
    return sum(race(n).done() for n in SIZES)


@functools.cache
def _markup(finished: int, wanted: int) -> str:
    races = [race(n).result() for n in SIZES[: min(finished, wanted)]]
    children = [_charts(races), _table(races)] if races else []
    if finished < wanted:
        children.append(tag("p", f"Racing on {SIZES[finished]:,} points…", role="status"))
    return str(joined(children))


def _charts(races: list[Race]) -> Html:
    charts = {
        f"Both methods' f against their work, on {races[-1].n:,} points": descent_chart(races[-1]),
        "Both methods' work against the number of points; the table has the figures": work_chart(races),
    }
    images = (
        tag("img", alt=description, src=f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}")
        for description, svg in charts.items()
    )
    return tag("div", *images, css="charts")


def _table(races: list[Race]) -> Html:
    rows = {
        "POPMUSIC: work, in millions": [f"{each.popmusic.work[-1] / 1e6:,.1f}" for each in races],
        "Tabu search alone: work": [f"{each.tabu.work[-1] / 1e6:,.1f}" for each in races],
        "POPMUSIC: final f": [each.popmusic.f[-1] for each in races],
        "Tabu search alone: final f": [each.tabu.f[-1] for each in races],
    }
    head = tag("tr", *(tag("th", text, scope="col") for text in ("Points n", *(f"{each.n:,}" for each in races))))
    body = (tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in row)) for name, row in rows.items())
    return tag("table", tag("thead", head), tag("tbody", *body))
