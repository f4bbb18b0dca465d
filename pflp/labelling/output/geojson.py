"""Placed labels as GeoJSON."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from pflp.labelling.boxes import centres
from pflp.labelling.page import Page
from pflp.tables.points import TablePoints
from pflp.tables.table import BOX_COLUMNS


def geojson(table: pd.DataFrame, points: TablePoints, page: Page) -> bytes:
    """A point for each row, in the input's coordinates. `label_x` and `label_y` are the box's centre in those."""
    label_places = page.to_data(centres(table[list(BOX_COLUMNS)].to_numpy())).reshape(-1, 2)
    x, y = points.coordinates.T
    if points.kind == "degrees":
        x = np.where(np.abs(x) > 180, x - 360 * np.sign(x), x)  # RFC 7946 ends longitudes at 180
        label_places = label_places.round(7)
    label_x, label_y = label_places.T
    properties = table.assign(label_x=label_x, label_y=label_y)
    rows = properties.replace([np.nan, np.inf, -np.inf], None).to_dict("records")  # JSON has none of those
    features = map(_feature, x.tolist(), y.tolist(), rows)
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode()


def _feature(x: float, y: float, row: dict[str, Any]) -> dict[str, Any]:
    geometry = None if math.isnan(x) else {"type": "Point", "coordinates": [x, y]}
    return {"type": "Feature", "geometry": geometry, "properties": row}
