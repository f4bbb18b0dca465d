"""How large a text is in the font that draws it."""

import functools
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import Kerning, LoadFlags
from matplotlib.textpath import text_to_path

from pflp.model.errors import InputError
from pflp.model.jit import Array

DEFAULT_FONT = "DejaVu Sans"  # Matplotlib ships it
LINE = 1.2  # from one baseline to the next, in ems
SIDE = 0.2  # free on each side of a text, in ems, so that neighbours do not read as one word
_EM = 100  # pixels, while measuring
_STAND_IN = "\ufffd"


class Font:
    """A font, with installed ones behind it for the glyphs of `texts` that it lacks. Lengths are in ems."""

    def __init__(self, family: str, texts: Iterable[str]) -> None:
        try:
            path = font_manager.findfont(FontProperties(family=[family]), fallback_to_default=False)
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"there is no font {str(family)[:40]!r} installed; try {DEFAULT_FONT!r}") from None
        face = font_manager.get_font(path)
        self.families = [family]
        self.ascent, self.descent = face.ascender / face.units_per_EM, -face.descender / face.units_per_EM
        self._paths: dict[str, str] = {}
        self._glyphs: dict[str, tuple[float, float, float]] = {}  # advance, top and depth
        letters = set(_composed("".join(texts))) | set("0123456789")
        self.lacking = sorted(self._adopt(path, letters - {"\n"}))
        missing = {letter for letter in self.lacking if unicodedata.category(letter) != "Cf"}
        self.lacking = sorted(missing)
        for entry in _fallbacks() if missing else []:
            if missing != (rest := self._adopt(font_manager.findfont(FontProperties(family=[entry])), missing)):
                self.families.append(entry)
            if not (missing := rest):
                break
        self.missing = sorted(missing)
        self._stand_ins = dict.fromkeys(map(ord, missing), _STAND_IN if face.get_char_index(ord(_STAND_IN)) else "?")
        self._stand_ins |= {ord(letter): "" for letter in letters - missing - set(self._glyphs) - {"\n"}}
        self._glyphs |= dict.fromkeys(missing, (1.03, 0.0, 0.0))  # a viewer's own font may have them
        self._tall = {c for c, (_, top, depth) in self._glyphs.items() if top > self.ascent or depth > self.descent}
        self._shaped = set(filter(_is_shaped, letters))
        self._step = functools.cache(self._kerned_advance)

    def properties(self, size: float) -> FontProperties:
        return FontProperties(family=self.families, style="normal", weight="normal", stretch="normal", size=size)

    def drawable(self, line: str) -> str:
        """A line with a stand-in for each glyph that no installed font has."""
        return _composed(line).translate(self._stand_ins)

    def width(self, line: str) -> float:
        line = _composed(line)
        if self._shaped.isdisjoint(line):
            return sum(map(self._step, line, line[1:] + "\n"))
        return text_to_path.get_text_width_height_descent(self.drawable(line), self.properties(_EM), False)[0] / _EM

    def extent(self, text: str) -> tuple[float, float, float]:
        """A text's width, its height, and how far its first baseline lies below its top."""
        lines = text.split("\n")
        top, depth = self.ascent, self.descent
        for letter in self._tall.intersection(_composed(text)):
            top, depth = max(top, self._glyphs[letter][1]), max(depth, self._glyphs[letter][2])
        return max(map(self.width, lines)) + 2 * SIDE, top + depth + LINE * (len(lines) - 1), top

    def sizes(self, texts: Sequence[str], size: float) -> Array:
        """The width and height of each text's box, at a font size."""
        return np.array([self.extent(text)[:2] for text in texts]).reshape(-1, 2) * size

    def notes(self) -> list[str]:
        """Warnings about glyphs."""
        notes = []
        if borrowed := sorted(set(self.lacking) - set(self.missing)):
            others = ", ".join(self.families[1:])
            notes.append(f"the font {self.families[0]} lacks {_some(borrowed)}, so {others} stands in")
        if self.missing:
            notes.append(f"the font {self.families[0]} lacks {_some(self.missing)}, as do all installed fonts")
        return notes

    def _adopt(self, path: str, letters: set[str]) -> set[str]:
        """Measure the letters that a font has, and return the rest."""
        face = font_manager.get_font(path)
        found = {letter for letter in letters if face.get_char_index(ord(letter))} if face.scalable else set()
        for letter in found:
            face.set_size(_EM, 72)
            glyph = face.load_char(ord(letter), LoadFlags.NO_HINTING)
            _, bottom, _, top = (edge / 64 / _EM for edge in glyph.bbox)
            self._glyphs[letter] = (glyph.linearHoriAdvance / 65536 / _EM, top, -bottom)
            self._paths[letter] = path
        return letters - found

    def _kerned_advance(self, letter: str, following: str) -> float:
        advance = self._glyphs.get(letter, (0.0,))[0]
        if letter not in self._paths or self._paths[letter] != self._paths.get(following):
            return advance
        face = font_manager.get_font(self._paths[letter])
        pair = face.get_char_index(ord(letter)), face.get_char_index(ord(following))
        return advance + face.get_kerning(*pair, Kerning.UNSCALED) / face.units_per_EM


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _is_shaped(letter: str) -> bool:
    """Whether a letter's form depends on its neighbours, as in Arabic and the Indic scripts."""
    return "\u0590" <= letter < "\u1d00" or unicodedata.category(letter).startswith("M")


def _fallbacks() -> list[str]:
    """Installed upright families, sans-serif first. Last Resort has only boxes, and TeX's fonts misplace letters."""
    fonts = font_manager.fontManager.ttflist
    names = {font.name for font in fonts if font.style == "normal" and font.weight == 400}
    usable = (name for name in names if not name.startswith(("Last Resort", "STIX", "cm")) and "Color" not in name)
    return sorted(usable, key=lambda name: ("Sans" not in name, name))


def _some(letters: list[str]) -> str:
    shown = (letter if letter.isprintable() else f"U+{ord(letter):04X}" for letter in letters[:8])
    return f"{len(letters):,} glyph{'s' * (len(letters) > 1)} ({' '.join(shown)}{' …' * (len(letters) > 8)})"
