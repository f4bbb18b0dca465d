"""Texts that are easily mangled, and a check that a picture shows them in their boxes."""

import io

import numpy as np
import pandas as pd
from PIL import Image

import pflp

BOX = ["x0", "y0", "x1", "y1"]
ODD_TEXTS = [
    "<b>bold</b>",
    "A & B",
    "$x$",
    "=1+1",
    "'=quoted",
    "-5",
    "NA",
    "007",
    'say "hi", ok',
    "Ắ\ntwo lines",
    "مرحبا",
    "Αθήνα",
]


def label_odd_texts():
    towns = pd.DataFrame({"name": ODD_TEXTS, "x": np.arange(12) % 4 * 140 + 20, "y": np.arange(12) // 4 * 80 + 20})
    return pflp.label(towns, pixels=True, size=(600, 260), font_size=18)


def assert_ink_fills_the_boxes(png, table, scale):
    """All dark pixels lie in boxes, and each box is nearly as wide as its ink."""
    dark = np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).max(axis=2)[::-1] < 110
    for x0, y0, x1, y1 in (table[BOX].to_numpy() * scale).round().astype(int):
        inked = np.flatnonzero(dark[y0 - 1 : y1 + 1, x0:x1].any(axis=0))
        assert inked[-1] - inked[0] > x1 - x0 - 15 * scale
        dark[y0 - 1 : y1 + 1, x0:x1] = False
    assert not dark.any()
