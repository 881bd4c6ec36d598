"""This module has FreeType draw the glyphs of a BDF, PCF, OTB or outline font.

A glyph is drawn when a text first needs it, since a font may have tens of thousands. Each error
here is the rest of a sentence that begins with the file's name.
"""

import io
import unicodedata
from functools import lru_cache
from threading import RLock
from typing import Any

import freetype

from ledchain_core import limits
from ledchain_core.displays.fonts import SUBSTITUTE
from ledchain_core.displays.fonts.font import Font, Glyph
from ledchain_core.errors import InvalidArgument

_ONE_BIT = freetype.FT_LOAD_RENDER | freetype.FT_LOAD_TARGET_MONO
_UNITS_A_PIXEL = 64
_GLYPHS_KEPT = 2 * limits.TEXT_CHARACTERS
_TALL_AND_DEEP = "ÉÄÑHbfgjpqyç"  # these must fit within the height of an outline font
_DOTS_OF_BYTE = [f"{byte:08b}".replace("0", ".").replace("1", "#") for byte in range(256)]
_DAMAGED = "is damaged, or is no font. Give a BDF, PCF, OTB, TrueType or OpenType file."

# A reload opens fonts on one thread while another draws, and FreeType has no lock of its own.
_lock = RLock()


class _Face(freetype.Face):  # type: ignore[misc]
    """A font as FreeType has opened it, which whichever thread drops it last can close."""

    def __del__(self, lock: RLock = _lock) -> None:
        with lock:
            super().__del__()


class FileFont(Font):
    """A font from a file. `size` is its height in pixels, which a bitmap font may leave open."""

    line_gap = 0  # the font's height includes it

    def __init__(self, content: bytes, size: int | None) -> None:
        with _lock:
            try:
                face = _Face(io.BytesIO(content))
                _choose_unicode(face)
                choose_size = _choose_outline_size if face.is_scalable else _choose_bitmap_size
                self.height, ascent = choose_size(face, size)
                _, first_index = face.get_first_char()
                face.load_glyph(first_index, _ONE_BIT)
            except freetype.FT_Exception:
                raise InvalidArgument(_DAMAGED) from None
            if not first_index or self.height < 1:
                raise InvalidArgument(_DAMAGED)
            if face.glyph.bitmap.pixel_mode != freetype.FT_PIXEL_MODE_MONO:
                raise InvalidArgument("has greys or colours. Choose a font of one colour.")
        self._drawn = lru_cache(_GLYPHS_KEPT)(lambda character: _drawn(face, character, ascent))
        self._stand_ins = {
            " ": Glyph(("." * max(1, self.height // 4),)),
            SUBSTITUTE: _chequered_block(min(ascent, limits.FONT_PIXELS)),
        }

    def __contains__(self, character: object) -> bool:
        return character in self._stand_ins or self._drawn(character) is not None

    def glyph(self, character: str) -> Glyph:
        return self._drawn(character) or self._stand_ins[character]


def _choose_unicode(face: Any) -> None:
    """Make sure that the face looks characters up by their code points."""
    encodings = {charmap.encoding: charmap for charmap in face.charmaps}
    if freetype.FT_ENCODING_UNICODE in encodings:
        return  # FreeType has chosen it
    # FreeType gives this one to a BDF file that names no encoding, as one drawn by hand may not.
    if not (unnamed := encodings.get(freetype.FT_ENCODING_ADOBE_STANDARD)):
        raise InvalidArgument("is not encoded as Unicode. Choose the font's ISO10646 version.")
    face.set_charmap(unnamed)


def _choose_bitmap_size(face: Any, size: int | None) -> tuple[int, int]:
    """Choose among the sizes that are drawn. Return the height, and the rows above the baseline."""
    heights = [strike.height for strike in face.available_sizes]
    if size is None and len(heights) == 1:
        size = heights[0]
    if size not in heights:
        sizes = ", ".join(map(str, sorted(set(heights))))
        raise InvalidArgument(
            f'is drawn only at these heights: {sizes}. Give one as {{ file = "...", size = N }}.'
        )
    face.select_size(heights.index(size))
    ascent = face.size.ascender // _UNITS_A_PIXEL
    return ascent - face.size.descender // _UNITS_A_PIXEL, ascent


def _choose_outline_size(face: Any, size: int | None) -> tuple[int, int]:
    """Scale the font until it fits `size` rows. Return those, and the rows above the baseline.

    A font that imitates pixels is sharp only at its nominal size, so that is tried first.
    """
    if size is None:
        raise InvalidArgument(
            'is an outline font, which needs a height in pixels. Write { file = "...", size = 16 }.'
        )
    for nominal in range(size, 0, -1):
        face.set_pixel_sizes(0, nominal)
        above, below = _extent(face)
        if above + below <= size:
            break
    return size, above + (size - above - below) // 2


def _extent(face: Any) -> tuple[int, int]:
    """Return how many rows letters take above the baseline, and how many below."""
    samples = [_drawn(face, character, ascent=0) for character in _TALL_AND_DEEP]
    if glyphs := [glyph for glyph in samples if glyph]:
        above = max(-glyph.top for glyph in glyphs)
        return above, max(glyph.top + len(glyph.rows) for glyph in glyphs)
    return face.size.ascender // _UNITS_A_PIXEL, -face.size.descender // _UNITS_A_PIXEL


def _drawn(face: Any, character: str, ascent: int) -> Glyph | None:
    """Return a character's glyph, or None if the font has no usable one."""
    # Old terminal fonts keep little pictures at the codes of the tab and the line break.
    if len(character) != 1 or unicodedata.category(character) == "Cc":
        return None
    with _lock:
        if not (index := face.get_char_index(ord(character))):
            return None
        try:
            face.load_glyph(index, _ONE_BIT)
        except freetype.FT_Exception:
            return None
        slot = face.glyph
        bitmap, left, top = slot.bitmap, max(0, slot.bitmap_left), ascent - slot.bitmap_top
        inked, pitch = bitmap.width, bitmap.pitch
        width = max(1, left + inked, slot.advance.x // _UNITS_A_PIXEL)
        is_huge = max(width, bitmap.rows) > 4 * limits.FONT_PIXELS
        if is_huge or (inked and bitmap.pixel_mode != freetype.FT_PIXEL_MODE_MONO):
            return None
        dots = "".join([_DOTS_OF_BYTE[byte] for byte in bitmap.buffer])
    starts = range(0, len(dots), 8 * max(1, pitch))
    rows = [("." * left + dots[start : start + inked]).ljust(width, ".") for start in starts]
    rows = rows or ["." * width]
    if any(row.endswith("#") for row in rows):
        return Glyph(tuple(rows), top, gap=0)
    return Glyph(tuple([row[:-1] for row in rows]), top)


def _chequered_block(ascent: int) -> Glyph:
    height = max(3, ascent - 1)
    width = max(3, height * 2 // 3)
    rows = tuple(("#." * width)[y % 2 :][:width] for y in range(height))
    return Glyph(rows, top=ascent - height)
