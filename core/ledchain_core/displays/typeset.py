"""This module turns text as people type it into the segments of digits, or glyphs of dots.

A character is looked up as it is, then in the other case, then in ever simpler spellings. At each
step the user's glyphs come before the font's. What is never found is drawn as the font's
substitute (three bars on digits, a chequered block in dots) and reported. A letter that
loses its accent is reported too, since that may make another word.
"""

import unicodedata
from collections.abc import Container, Mapping
from functools import lru_cache
from typing import NamedTuple

from ledchain_core.displays.fonts import SUBSTITUTE
from ledchain_core.displays.fonts.built_in import TUBE_FONT
from ledchain_core.displays.fonts.font import Rows
from ledchain_core.displays.fonts.spelling import (
    equivalents,
    is_invisible,
    loses_accent,
    simpler,
    split_characters,
)


class Digit(NamedTuple):
    """What one digit shows: its lit strokes, and the marks to its right."""

    segments: frozenset[str]
    point: bool
    colon: bool
    typed_mark: str = ""  # "." or ":" if the text has one here, and not just its glyph


BLANK = Digit(frozenset(), point=False, colon=False)


def typeset_digits(
    text: str, font: Mapping[str, frozenset[str]], glyphs: Mapping[str, frozenset[str]]
) -> tuple[list[Digit], str]:
    """Return the digits, left to right, and the distinct characters that were substituted.

    A point, comma or colon joins the digit before it, unless `glyphs` gives it a shape of its own.
    """
    names, substituted = spell_text(text, glyphs, {*font, *".,:"})
    digits: list[Digit] = []
    for name in names:
        if name in glyphs:
            digits.append(_digit(glyphs[name]))
        elif name in font:
            digits.append(_digit(font[name]))
        else:
            if not digits or digits[-1].point or digits[-1].colon:
                digits.append(BLANK)
            digits[-1] = digits[-1]._replace(
                point=name != ":", colon=name == ":", typed_mark=name.replace(",", ".")
            )
    return digits, substituted


def typeset_dots(text: str, glyphs: Mapping[str, Rows]) -> tuple[list[Rows], str]:
    """Return the rows of each character in the 5x7 font, and the substituted characters."""
    names, substituted = spell_text(text, glyphs, TUBE_FONT)
    return [glyphs.get(name) or TUBE_FONT.glyph(name).rows for name in names], substituted


def spell_text(text: str, user: Container[str], font: Container[str]) -> tuple[list[str], str]:
    """Return the names of the glyphs that draw the text, and the characters that have none."""
    characters = split_characters(text)
    names_of: dict[str, list[str]] = {}
    lacking = ""
    for character in dict.fromkeys(characters):
        spelling = _spell(character, user, font)
        names_of[character] = spelling.names if spelling else [SUBSTITUTE]
        whole = unicodedata.normalize("NFC", character) if len(character) > 1 else character
        if not spelling or (character == SUBSTITUTE and character not in user):
            lacking += whole[0]
        elif spelling.lost_accent:
            lacking += whole
    names = [name for character in characters for name in names_of[character]]
    return names, "".join(dict.fromkeys(lacking))


class _Spelling(NamedTuple):
    names: list[str]  # of the glyphs that draw one character
    lost_accent: bool = False


def _spell(
    character: str, user: Container[str], font: Container[str], tried: str = ""
) -> _Spelling | None:
    """Return how one character is drawn, or None if it cannot be.

    `tried` has the characters that led here. Some, like the two forms of µ, are each other's
    simpler form, and would otherwise lead round in a circle.
    """
    for name in equivalents(character):
        if name in user or (name in font and not is_invisible(name)):
            return _Spelling([name])
    if is_invisible(character):
        return _Spelling([])
    names: list[str] = []
    lost_accent = loses_accent(character)
    for part in simpler(character):
        spelling = None if part in tried else _spell(part, user, font, tried + part)
        if spelling is None:
            return None
        names += spelling.names
        lost_accent |= spelling.lost_accent
    return _Spelling(names, lost_accent) if names else None


@lru_cache(maxsize=1024)
def _digit(lit: frozenset[str]) -> Digit:
    return Digit(lit - {"dp", "colon"}, point="dp" in lit, colon="colon" in lit)
