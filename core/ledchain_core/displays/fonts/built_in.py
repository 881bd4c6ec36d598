"""This module has the fonts of every matrix: the 5x7 dots, at their own size and at twice that."""

from collections.abc import Mapping

from ledchain_core.displays.fonts import dots
from ledchain_core.displays.fonts.font import Font, Glyph, Rows

BUILTIN, DOUBLE = "builtin", "double"


class DotFont(Font):
    """The 5x7 font, with each dot drawn as a square of `scale` by `scale` pixels."""

    def __init__(self, scale: int, has_wide_signs: bool = True) -> None:
        self._has_wide_signs = has_wide_signs
        self.height, self.line_gap, self._scale = scale * dots.HEIGHT, scale, scale

    def __contains__(self, character: object) -> bool:
        return isinstance(character, str) and self._rows_of(character) is not None

    def glyph(self, character: str) -> Glyph:
        return Glyph(self._scaled(self._rows_of(character) or ()), gap=self._scale)

    def adopted(self, rows: Rows, most_rows: int) -> Glyph:
        """A shape grows with the font if there is room, and a short one hangs from the top."""
        if len(rows) * self._scale <= most_rows:
            rows = self._scaled(rows)
        centred = super().adopted(rows, most_rows)
        return Glyph(rows, top=min(0, centred.top), gap=self._scale)

    def _scaled(self, rows: Rows) -> Rows:
        if self._scale == 1:
            return rows
        widened = ["".join(dot * self._scale for dot in row) for row in rows]
        return tuple(row for row in widened for _ in range(self._scale))

    def _rows_of(self, character: str) -> Rows | None:
        if character in dots.GLYPHS or character.isascii():
            return dots.GLYPHS.get(character)
        from ledchain_core.displays.fonts import alphabets  # a sign in English never loads them

        if self._has_wide_signs and character in alphabets.WIDE_SIGNS:
            return alphabets.WIDE_SIGNS[character]
        return alphabets.rows_of(character)


FONTS: Mapping[str, Font] = {BUILTIN: DotFont(1), DOUBLE: DotFont(2)}
TUBE_FONT = DotFont(1, has_wide_signs=False)  # for characters of five columns
