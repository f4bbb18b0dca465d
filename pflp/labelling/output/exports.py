"""Placed labels as data: CSV and GeoJSON."""

import json
import math

import numpy as np
import pandas as pd

from pflp.labelling.page import Page
from pflp.tables.points import Points
from pflp.tables.table import BOX_COLUMNS, FORMULA


def csv(table: pd.DataFrame) -> bytes:
    """UTF-8, with a byte-order mark if there are accents: without one, Excel garbles them."""
    texts = ["'" + text if FORMULA.match(text) else text for text in table["text"]]
    content = table.assign(text=texts).to_csv(index=False, lineterminator="\n")
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def geojson(table: pd.DataFrame, points: Points, page: Page) -> bytes:
    """A point for each row, in the input's coordinates. `label_x` and `label_y` are the box's centre in those."""
    boxes = table[list(BOX_COLUMNS)].to_numpy()
    centres = page.to_data((boxes[:, :2] + boxes[:, 2:]) / 2).reshape(-1, 2)
    data = points.data.copy()
    if points.kind == "degrees":  # RFC 7946 ends longitudes at 180
        data[:, 0] -= np.where(np.abs(data[:, 0]) > 180, 360 * np.sign(data[:, 0]), 0)
        centres = centres.round(7)
    rows = table.assign(label_x=centres[:, 0], label_y=centres[:, 1]).to_dict("records")
    features = (
        {
            "type": "Feature",
            "geometry": None if math.isnan(point[0]) else {"type": "Point", "coordinates": point},
            "properties": {k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in row.items()},
        }
        for point, row in zip(data.tolist(), rows, strict=True)
    )
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode()
