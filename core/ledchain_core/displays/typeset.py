"""This module turns text as people type it into the segments of digits, or glyphs of dots.

A character is looked up as it is, then in the other case, then in ever simpler spellings. At each
step the user's glyphs come before the font's. What is never found is drawn as the font's
substitute (three bars on digits, a chequered block in dots) and reported.
"""

import unicodedata
from collections.abc import Container, Mapping
from functools import lru_cache
from typing import NamedTuple

from ledchain_core.displays.fonts import SUBSTITUTE, dots
from ledchain_core.displays.fonts.spelling import (
    equivalents,
    is_invisible,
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


def typeset_dots(
    text: str, glyphs: Mapping[str, tuple[str, ...]]
) -> tuple[list[tuple[str, ...]], str]:
    """Return the rows of each character, and the substituted characters."""
    names, substituted = spell_text(text, glyphs, dots.GLYPHS)
    return [glyphs[name] if name in glyphs else dots.GLYPHS[name] for name in names], substituted


def spell_text(text: str, user: Container[str], font: Container[str]) -> tuple[list[str], str]:
    """Return the names of the glyphs that draw the text, and the characters that have none."""
    names: list[str] = []
    substituted: dict[str, None] = {}
    for character in split_characters(text):
        spelling = _spell(character, user, font)
        if spelling is None or (character == SUBSTITUTE and character not in user):
            whole = unicodedata.normalize("NFC", character) if len(character) > 1 else character
            substituted[whole[0]] = None
        names += [SUBSTITUTE] if spelling is None else spelling
    return names, "".join(substituted)


def _spell(
    character: str, user: Container[str], font: Container[str], tried: str = ""
) -> list[str] | None:
    """Return the names of the glyphs that draw one character, or None if there are none.

    `tried` has the characters that led here. Some, like the two forms of µ, are each other's
    simpler form, and would otherwise lead round in a circle.
    """
    for name in equivalents(character):
        if name in user or name in font:
            return [name]
    if is_invisible(character):
        return []
    names: list[str] = []
    for part in simpler(character):
        spelling = None if part in tried else _spell(part, user, font, tried + part)
        if spelling is None:
            return None
        names += spelling
    return names or None


@lru_cache(maxsize=1024)
def _digit(lit: frozenset[str]) -> Digit:
    return Digit(lit - {"dp", "colon"}, point="dp" in lit, colon="colon" in lit)
