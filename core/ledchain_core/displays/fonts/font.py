"""This module says what a matrix needs of a font."""

from typing import NamedTuple

Rows = tuple[str, ...]  # a shape from the top down, with "#" for a lit dot and "." for a dark one


class Glyph(NamedTuple):
    """The shape of one character, and its place in a line of text."""

    rows: Rows
    top: int = 0  # how far its first row lies below the top of the line
    gap: int = 1  # the dark columns between it and the next character

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0


class Font:
    """A font gives the glyphs of the characters that are `in` it.

    Every font has the space and SUBSTITUTE.
    """

    height: int  # of a line
    line_gap: int  # the dark rows between two lines

    def __contains__(self, character: object) -> bool:
        raise NotImplementedError

    def glyph(self, character: str) -> Glyph:
        raise NotImplementedError

    def adopted(self, rows: Rows, most_rows: int) -> Glyph:
        """Return the glyph for a shape that the user drew, on a display of `most_rows`."""
        return Glyph(rows, top=-((len(rows) - self.height) // 2))

    def lines_within(self, rows: int) -> int:
        return (rows + self.line_gap) // (self.height + self.line_gap)

    def height_of(self, lines: int) -> int:
        return lines * (self.height + self.line_gap) - self.line_gap
