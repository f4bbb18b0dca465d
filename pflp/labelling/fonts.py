"""How large a text is in the font that draws it."""

import functools
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font, Kerning, LoadFlags
from matplotlib.textpath import text_to_path

from pflp.labelling.default_style import default_style
from pflp.model.errors import InputError
from pflp.model.jit import Array

DEFAULT_FONT = "DejaVu Sans"  # Matplotlib ships it
LINE_SPACING = 1.2  # from one baseline to the next, in ems
SIDE_ROOM = 0.2  # free on each side of a text, in ems, so that neighbours do not read as one word
_EM = 100  # pixels, while measuring
_EDGE_UNITS, _ADVANCE_UNITS = 64, 65536  # FreeType's, to a pixel
_REPLACEMENT = "\ufffd"
_LETTERS_LISTED = 8  # in a warning


class _Glyph(NamedTuple):
    advance: float
    top: float  # above the baseline
    depth: float  # below it
    font_file: str | None


_MISSING_GLYPH = _Glyph(1.03, 0.0, 0.0, None)  # room for a viewer's own font, which may have it
_INVISIBLE_GLYPH = _Glyph(0.0, 0.0, 0.0, None)


class TextExtent(NamedTuple):
    width: float
    height: float
    ascent: float  # from the top down to the first baseline


class Font:
    """A font, with installed ones behind it for the glyphs of `texts` that it lacks. Lengths are in ems.

    `families` lists the fonts in use. `lacking` has the letters that the first lacks, and `missing` those that all do.
    """

    def __init__(self, family: str, texts: Iterable[str], bold: bool = False) -> None:
        self.bold = bold
        try:
            font_file = _find(family, bold)
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"there is no font {str(family)[:40]!r} installed; try {DEFAULT_FONT!r}") from None
        face = _open(font_file)
        self.families = [family]
        self.ascent = face.ascender / face.units_per_EM
        self.descent = -face.descender / face.units_per_EM
        replacement = _REPLACEMENT if face.get_char_index(ord(_REPLACEMENT)) else "?"

        letters = set(_composed("".join(texts)) + "0123456789.-+eMBT") - {"\n"}  # with those of an axis' ticks
        self._letters = "".join(sorted(letters))
        self._glyphs = _measure(font_file, letters)
        absent = letters - self._glyphs.keys()
        invisible = {letter for letter in absent if unicodedata.category(letter) == "Cf"}  # joiners and the like
        self.lacking = sorted(absent - invisible)
        self.missing = sorted(self._borrow(absent - invisible))
        self._glyphs |= dict.fromkeys(self.missing, _MISSING_GLYPH)

        self._stand_ins = str.maketrans(dict.fromkeys(self.missing, replacement) | dict.fromkeys(invisible, ""))
        self._tall = {
            letter for letter, glyph in self._glyphs.items() if glyph.top > self.ascent or glyph.depth > self.descent
        }
        self._shaped = set(filter(_is_shaped, letters))
        self._advance = functools.cache(self._kerned_advance)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled font is looked up again, since its files may lie elsewhere by then."""
        return Font, (self.families[0], ["\n".join(self._letters)], self.bold)

    def properties(self, size: float) -> FontProperties:
        return _properties(self.families, self.bold, size)

    def drawable(self, line: str) -> str:
        """A line with a stand-in for each glyph that no installed font has."""
        return _composed(line).translate(self._stand_ins)

    def width(self, line: str) -> float:
        line = _composed(line)
        if self._shaped.isdisjoint(line):
            following = line[1:] + "\n"
            return sum(map(self._advance, line, following))
        with default_style():
            width, _, _ = text_to_path.get_text_width_height_descent(self.drawable(line), self.properties(_EM), False)
        return width / _EM

    def extent(self, text: str) -> TextExtent:
        """The box round a text of one line or several."""
        lines = text.split("\n")
        top, depth = self.ascent, self.descent
        for letter in self._tall.intersection(_composed(text)):
            top = max(top, self._glyphs[letter].top)
            depth = max(depth, self._glyphs[letter].depth)
        width = max(map(self.width, lines)) + 2 * SIDE_ROOM
        height = top + depth + LINE_SPACING * (len(lines) - 1)
        return TextExtent(width, height, top)

    def sizes(self, texts: Sequence[str], size: float) -> Array:
        """The width and height of each text's box, at a font size."""
        in_ems = [(extent.width, extent.height) for extent in map(self.extent, texts)]
        return np.reshape(in_ems, (-1, 2)) * size

    def notes(self) -> list[str]:
        """Warnings about glyphs."""
        family, *others = self.families
        notes = []
        if borrowed := sorted(set(self.lacking) - set(self.missing)):
            notes.append(f"the font {family} lacks {_listed(borrowed)}, so {', '.join(others)} stands in")
        if self.missing:
            notes.append(f"the font {family} lacks {_listed(self.missing)}, as do all installed fonts")
        return notes

    def _borrow(self, letters: set[str]) -> set[str]:
        """Take these letters from other installed fonts, and return those that none has."""
        if not letters:
            return letters
        for family in _fallback_families():
            if found := _measure(_find(family, self.bold), letters):
                self.families.append(family)
                self._glyphs |= found
                letters = letters - found.keys()
            if not letters:
                break
        return letters

    def _kerned_advance(self, letter: str, following: str) -> float:
        glyph = self._glyphs.get(letter, _INVISIBLE_GLYPH)
        next_glyph = self._glyphs.get(following, _INVISIBLE_GLYPH)
        if glyph.font_file is None or glyph.font_file != next_glyph.font_file:
            return glyph.advance
        face = _open_for_kerning(glyph.font_file)
        pair = face.get_char_index(ord(letter)), face.get_char_index(ord(following))
        return glyph.advance + face.get_kerning(*pair, Kerning.UNSCALED) / face.units_per_EM


def count_lines(texts: Iterable[str]) -> Array:
    return np.array([text.count("\n") + 1 for text in texts], int)


def _properties(families: list[str], bold: bool, size: float) -> FontProperties:
    """Whatever is not given here would be taken from the user's rcParams."""
    weight = "bold" if bold else "normal"
    return FontProperties(family=families, style="normal", variant="normal", weight=weight, stretch="normal", size=size)


def _find(family: str, bold: bool) -> str:
    """The file of a family's bold face, or of its regular one if that is wanted or there is no other."""
    with default_style():
        return font_manager.findfont(_properties([family], bold, _EM), fallback_to_default=False)


def _open(font_file: str) -> FT2Font:
    """This thread's copy of a font."""
    with default_style():
        if matplotlib.__version_info__ < (3, 11):  # it divides kerning by the hinting factor, even if unscaled
            return font_manager.get_font(font_file, hinting_factor=1)  # type: ignore[call-arg]
        return font_manager.get_font(font_file)


_open_for_kerning = functools.lru_cache(32)(_open)  # looking up a pair changes nothing, so threads may share a copy


def _measure(font_file: str, letters: set[str]) -> dict[str, _Glyph]:
    """The glyphs of those letters that a font has."""
    face = _open(font_file)
    if not face.scalable:
        return {}
    face.set_size(_EM, 72)
    glyphs = {}
    for letter in letters:
        if face.get_char_index(ord(letter)):
            glyph = face.load_char(ord(letter), LoadFlags.NO_HINTING)
            _, bottom, _, top = (edge / _EDGE_UNITS / _EM for edge in glyph.bbox)
            glyphs[letter] = _Glyph(glyph.linearHoriAdvance / _ADVANCE_UNITS / _EM, top, -bottom, font_file)
    return glyphs


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _is_shaped(letter: str) -> bool:
    """Whether a letter's form depends on its neighbours, as in Arabic and the Indic scripts.

    Matplotlib shapes such letters from 3.11 on, so only their texts measure differently under 3.10.
    """
    return "\u0590" <= letter < "\u1d00" or unicodedata.category(letter).startswith("M")


def _fallback_families() -> list[str]:
    """Installed upright families, sans-serif first. Last Resort has only boxes, and TeX's fonts misplace letters."""
    fonts = font_manager.fontManager.ttflist
    names = {font.name for font in fonts if font.style == "normal" and font.weight == 400}
    usable = (name for name in names if not name.startswith(("Last Resort", "STIX", "cm")) and "Color" not in name)
    return sorted(usable, key=lambda name: ("Sans" not in name, name))


def _listed(letters: list[str]) -> str:
    """Such as "2 glyphs (東 京)"."""
    examples = [letter if letter.isprintable() else f"U+{ord(letter):04X}" for letter in letters[:_LETTERS_LISTED]]
    if len(letters) > _LETTERS_LISTED:
        examples.append("…")
    noun = "glyph" if len(letters) == 1 else "glyphs"
    return f"{len(letters):,} {noun} ({' '.join(examples)})"
