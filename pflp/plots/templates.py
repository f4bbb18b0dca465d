"""The Watch tab's plots, built once and empty."""

import functools
import threading
from typing import Any

import holoviews as hv
from bokeh.embed import json_item

from pflp.plots.layers import COLUMNS, CURVES, MAP
from pflp.plots.maps import curve_overlay, map_overlay

_BUILDING = threading.Lock()


def plots() -> dict[str, Any]:
    """The four plots, empty, for the browser to embed. Building them is slow, so all visitors share one copy."""
    with _BUILDING:
        return _plots()


@functools.cache
def _plots() -> dict[str, Any]:
    def item(overlay: hv.Overlay) -> Any:
        return json_item(hv.render(overlay, backend="bokeh"))

    items = {name: item(map_overlay({}, list(MAP))) for name in ("map", "zoom")}
    columns = {role: COLUMNS[layer.kind] for role, layer in (MAP | CURVES).items()} | {"extent": COLUMNS["lines"]}
    legend = [layer._asdict() for layer in MAP.values() if layer.legend]
    return {"items": items | {name: item(curve_overlay()) for name in "fc"}, "columns": columns, "legend": legend}
