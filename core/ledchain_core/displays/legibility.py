"""This module works out what a passer-by reads in digits, some of whose segments are dead.

An 8 that loses its middle segment is a good 0, and misleads. An 8 that loses its top is no figure,
and only looks broken. A *misread* is the first kind: a shape that is another legible character, or
a number that has lost its point.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Shape = frozenset[str]  # the lit segments, cathodes or dots of one digit, with its marks

_MARKS = {"dp": ".", "colon": ":"}
_NUMERIC = " -0123456789"
_BROKEN = "?"


class SeenText(NamedTuple):
    """The text that is read, with "?" for a broken digit, and the digits that mislead."""

    text: str
    wrong_digits: list[int]


class Legibility:
    """The characters that each shape of one display's digits can be read as."""

    def __init__(self, glyphs: Iterable[tuple[str, Shape]], own: Mapping[str, Shape]) -> None:
        """`glyphs` has the font's shapes and others that read alike; `own` has the user's."""
        self._readings: dict[Shape, str] = {}
        self._legible: set[Shape] = set()
        for character, lit in (*own.items(), *glyphs):
            shape = lit.difference(_MARKS)
            if shape or character == " ":
                self._readings[shape] = self._readings.get(shape, "") + character
            # A font's stray bar for ` or ~ looks broken, and not like that sign.
            if character.isalnum() or character in _NUMERIC or character in own:
                self._legible.add(shape)

    def knows(self, shape: Shape) -> bool:
        return shape.difference(_MARKS) in self._readings

    def misread(self, wanted: Sequence[Shape], dead: Sequence[Shape]) -> SeenText | None:
        """Return what is seen if it misleads, given each digit's wanted and dead strokes."""
        seen = self._read(wanted, dead)
        # A display that is dark altogether misleads nobody.
        return seen if seen.wrong_digits and seen.text.strip(" .:" + _BROKEN) else None

    def text_of(self, wanted: Sequence[Shape]) -> str:
        """Return what is seen if no stroke is dead."""
        return self._read(wanted, [frozenset()] * len(wanted)).text

    def _read(self, wanted: Sequence[Shape], dead: Sequence[Shape]) -> SeenText:
        readings = [self._readings.get(shape.difference(_MARKS), "") for shape in wanted]
        is_number = all(set(reading) & set(_NUMERIC) for reading in readings)
        last = max((n for n, shape in enumerate(wanted) if shape.difference(_MARKS)), default=0)
        text, wrong = "", []
        for number, (shape, lost, meant) in enumerate(zip(wanted, dead, readings, strict=True)):
            left = (shape - lost).difference(_MARKS)
            read = self._readings.get(left, "")
            same = [character for character in read if character.casefold() in meant.casefold()]
            is_other = bool(meant) and not same and left in self._legible
            choices = same or (list(read) if is_other else [_BROKEN])
            # A 5 is an S among letters, and a b a 6 among figures.
            text += min(
                choices, key=lambda choice: (not choice.isalnum(), choice.isdecimal() != is_number)
            )
            text += "".join(sign for mark, sign in _MARKS.items() if mark in shape - lost)
            # A mark that nothing follows changes no number.
            if is_other or (number < last and not (shape & lost).isdisjoint(_MARKS)):
                wrong.append(number)
        return SeenText(text.strip(), wrong)
