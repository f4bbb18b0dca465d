"""A result depends on neither Matplotlib's version nor the user's style, and can be pickled."""

import pickle
from itertools import pairwise

import matplotlib
import pandas as pd
import pytest
from fontTools.ttLib import TTFont

import pflp
from pflp.labelling.result import FORMATS

PLACES = pd.DataFrame(
    {
        "name": ["AVATAR Tower", "Wyverley", "مرحبا", "Ⓐ borrowed"],
        "lon": [5, 10, 15, 9],
        "lat": [50, 54, 47, 44],
        "people": [9, 5, 1, 1],
    }
)
STYLE = {
    "font.weight": "bold",
    "font.stretch": "condensed",
    "font.style": "italic",
    "font.family": "serif",
    "font.size": 30,
    "figure.frameon": False,
    "figure.facecolor": "black",
    "figure.edgecolor": "red",
    "figure.autolayout": True,
    "path.sketch": (5, 20, 3),
    "path.simplify": False,
    "path.simplify_threshold": 1.0,
    "path.snap": False,
    "pdf.use14corefonts": True,
    "pdf.fonttype": 42,
    "pdf.inheritcolor": True,
    "savefig.bbox": "tight",
    "savefig.dpi": 300,
    "savefig.transparent": True,
    "text.usetex": True,
}

pytestmark = pytest.mark.filterwarnings("ignore:the font DejaVu Sans lacks")


def every_file(result):
    return {kind: result.to_bytes(kind) for kind in FORMATS}


def test_the_users_style_changes_nothing_and_is_left_as_it_was():
    with matplotlib.rc_context(STYLE):
        before = {key: matplotlib.rcParams[key] for key in STYLE}
        styled = every_file(pflp.label(PLACES, priority="people", size=(410, 400)))
        assert {key: matplotlib.rcParams[key] for key in STYLE} == before
    plain = every_file(pflp.label(PLACES, priority="people", size=(410, 400)))
    assert [kind for kind in FORMATS if styled[kind] != plain[kind]] == []


def test_a_text_is_as_wide_as_the_fonts_own_tables_say():
    font = TTFont(matplotlib.get_data_path() + "/fonts/ttf/DejaVuSans.ttf")
    glyphs = [font.getBestCmap()[ord(letter)] for letter in "AVATAR Tower"]
    advances = sum(font["hmtx"][glyph][0] for glyph in glyphs)
    kerning = sum(font["kern"].kernTables[0].kernTable.get(pair, 0) for pair in pairwise(glyphs))
    assert kerning < -500
    box = pflp.label(PLACES[:1], font_size=20).table.iloc[0]
    in_ems = (advances + kerning) / font["head"].unitsPerEm + 0.4
    assert box["x1"] - box["x0"] == pytest.approx(20 * in_ems, abs=0.003)


def test_a_pickled_result_gives_the_same_files():
    result = pflp.label(PLACES, priority="people")
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    assert every_file(copy) == every_file(result)
