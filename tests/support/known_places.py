"""Places that are plainly on land or in water, for judging a base map."""

import io

import pandas as pd
from PIL import Image

import pflp

PACIFIC = [
    ("land", 178.0, -17.8),  # Viti Levu
    ("land", -172.45, -13.62),  # Savai'i
    ("land", 175.5, -39.3),  # North Island
    ("land", 145, -25),  # Queensland
    ("water", 179.9, -25),
    ("water", -179.9, -25),
    ("water", 160, -16.5),  # level with Fiji, whose rings cross the meridian
    ("water", -160, -16.5),
]
BERING = [("land", 179, 67), ("land", -179, 67.5), ("land", -160, 66), ("water", -169, 69), ("water", 179.9, 60)]
ARCTIC = [
    ("water", 0, 89),
    ("land", 180, 67),
    ("land", -40, 72),
    ("land", 100, 65),
    ("land", -130, 63),
    ("water", 0, 68),
]
ANTARCTIC = [("land", 0, -89), ("land", 179.9, -87), ("land", 90, -75), ("water", -90, -62), ("water", 180, -68)]
EURASIA = [("water", 51, 42), ("land", 60, 55), ("water", 34, 43), ("water", 31.5, 60.8), ("land", 25, 50)]
WORLD = [*PACIFIC[2:4], ("land", 20, 10), ("land", -60, -10), ("land", -100, 45), ("water", -30, 30), ("land", 0, -80)]
WORLD += [("land", 100, 50), ("water", 0, 70), ("water", 75, -20), ("land", 175, 67), ("water", -120, -30)]
ROUND_THE_PACIFIC = [*PACIFIC[2:], ("land", 100, 50), ("land", -100, 45), ("land", -60, -10), ("land", -179, 67.5)]
VIEWS = {
    "pacific": PACIFIC,
    "bering": BERING,
    "arctic": ARCTIC,
    "antarctic": ANTARCTIC,
    "eurasia": EURASIA,
    "world": WORLD,
    "round the pacific": ROUND_THE_PACIFIC,
}


def label_unseen(places):
    """A map of these places, with every label switched off."""
    frame = pd.DataFrame(places, columns=["name", "lon", "lat"])
    return pflp.label(frame, marker=0, pins=dict.fromkeys(range(len(frame)), False))


def what_lies_at(png, table):
    """For each point, whether the picture just beside its dot is bluish."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    colours = [picture.getpixel((int(x) + 2, int(picture.height - y))) for x, y in table[["x", "y"]].to_numpy()]
    return ["water" if blue > red + 10 else "land" for red, _, blue in colours]
