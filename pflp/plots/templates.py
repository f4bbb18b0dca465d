"""The Watch tab's plots, empty, for each browser to embed and fill."""

import json

from bokeh.embed import json_item

from pflp.plots.built_once import bokeh_figure, built_once
from pflp.plots.maps import curve_overlay, empty_map
from pflp.plots.styles import COLUMNS, CURVES, MAP, MAP_ROLES


@built_once
def plots() -> str:
    overlays = {name: empty_map(roles, for_watch=True) for name, roles in MAP_ROLES.items()}
    overlays |= {name: curve_overlay(f"{name}(S)") for name in ("f", "c")}
    columns = {role: COLUMNS[style.kind] for role, style in (MAP | CURVES).items()}
    description = {
        "items": {name: json_item(bokeh_figure(overlay)) for name, overlay in overlays.items()},
        "columns": columns | {"extent": COLUMNS["lines"]},
        "legend": {role: style._asdict() for role, style in MAP.items() if style.legend},
    }
    return json.dumps(description, separators=(",", ":"))
