"""This module finds other ways to write a character that a font lacks."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

# Only what Unicode's own decompositions miss or get wrong for a display.
_LOOKALIKES = {
    character: plain
    for characters, plain in (
        ("\N{MINUS SIGN}\N{MODIFIER LETTER MINUS SIGN}\N{HEAVY MINUS SIGN}\N{HYPHEN BULLET}", "-"),
        ("\N{SUPERSCRIPT MINUS}\N{SUBSCRIPT MINUS}\N{COMMERCIAL MINUS SIGN}", "-"),
        ("\u2018\u2019\u201a\u201b\u2039\u203a\N{PRIME}\N{ACUTE ACCENT}\u02bb\u02bc", "'"),
        ("“”„‟«»\N{DOUBLE PRIME}", '"'),
        ("º\N{RING ABOVE}", "°"),
        ("\N{GREEK SMALL LETTER MU}", "\N{MICRO SIGN}"),
        ("\N{FRACTION SLASH}\N{DIVISION SLASH}", "/"),
        ("\N{RATIO}", ":"),
        ("\N{MULTIPLICATION SIGN}", "x"),
        ("•", "·"),
        ("\t\n\r", " "),
        ("\N{HEAVY BLACK HEART}", "♥"),
        ("\N{HEAVY CHECK MARK}", "✓"),
        # Two digits, as on many thermostats: no shape of seven segments reads as per cent.
        ("%", "°o"),
        ("ß", "ss"),
        ("ẞ", "SS"),
        ("æ", "ae"),
        ("Æ", "AE"),
        ("œ", "oe"),
        ("Œ", "OE"),
        ("þ", "th"),
        ("Þ", "TH"),
        ("ª", "a"),
    )
    for character in characters
}

# These letters have a stroke or the like, which Unicode does not count as an accent.
_WITHOUT_STROKE = dict(zip("đðĐÐħĦıłŀŁĿŋŊøØŧŦ", "ddDDhHillLLnNoOtT", strict=True))

# Flattening these would change a number: 10² is not 102, nor 1½ 11/2.
_MISLEADING_DECOMPOSITIONS = ("<super>", "<sub>", "<fraction>")

# Keeps the keys of the cache short; no language stacks more.
_MAX_ACCENTS = 4


def split_characters(text: str) -> Sequence[str]:
    """Split text as a reader would, with combining accents attached to their letter."""
    if text.isascii():
        return text
    characters: list[str] = []
    for code_point in text:
        if not (_is_accent(code_point) and characters and characters[-1][0].isalpha()):
            characters.append(code_point)
        elif len(characters[-1]) <= _MAX_ACCENTS:
            characters[-1] += code_point
    return characters


@lru_cache(maxsize=1024)
def equivalents(character: str) -> tuple[str, ...]:
    """Return the names under which a font may hold this character, the best first."""
    composed = unicodedata.normalize("NFC", character)
    decomposed = unicodedata.normalize("NFD", character)
    names = (character, composed, decomposed, composed.swapcase())
    return tuple(dict.fromkeys(names))


@lru_cache(maxsize=1024)
def simpler(character: str) -> str:
    """Take a character one step towards plain ASCII. That may give several characters, or none."""
    if len(character) > 1:
        return character[0]
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    if character in _WITHOUT_STROKE:
        return _WITHOUT_STROKE[character]
    if unicodedata.category(character) == "Pd":
        return "-"
    plain = _decomposed(character)
    if character.isalpha():
        # Only letters may lose their marks: ≠ is not =.
        return "".join(code_point for code_point in plain if not _is_accent(code_point))
    return plain


def loses_accent(character: str) -> bool:
    """Return whether `simpler` takes an accent or a stroke from a letter."""
    if len(character) > 1:
        return not all(map(is_invisible, character[1:]))
    if character in _WITHOUT_STROKE:
        return True
    return character.isalpha() and any(map(_is_accent, _decomposed(character)))


def _decomposed(character: str) -> str:
    """Return what one step of Unicode's decomposition gives, unless that would mislead."""
    parts = unicodedata.decomposition(character).split()
    if parts and parts[0] in _MISLEADING_DECOMPOSITIONS:
        return ""
    return "".join(chr(int(part, 16)) for part in parts if not part.startswith("<"))


def is_invisible(character: str) -> bool:
    """Return whether a character takes no room.

    Byte-order marks, joiners, soft hyphens and emoji selectors come along with pasted text.
    """
    return unicodedata.category(character[0]) == "Cf" or "\ufe00" <= character[0] <= "\ufe0f"


def _is_accent(code_point: str) -> bool:
    return unicodedata.category(code_point) == "Mn"
