"""This module is the matrix of pixels, a kind of display."""

from collections.abc import Mapping
from math import ceil

from ledchain_core.displays.display import FULL, Display, Typeset
from ledchain_core.displays.keys import DisplayKeys, parse_dot_glyph
from ledchain_core.displays.matrix_wiring import read_wiring
from ledchain_core.displays.screen import palette, pixels
from ledchain_core.displays.screen.characters import Line, Terminal
from ledchain_core.displays.screen.shapes import Drawing
from ledchain_core.displays.screen.view import View
from ledchain_core.displays.typeset import FONT_HEIGHT, typeset_columns
from ledchain_core.records import NO_ENTRIES, replace

# For each y: a table from a glyph's column, which is a byte, to the level of its pixel there.
_PIXEL_OF_COLUMN = [
    bytes(FULL if column >> y & 1 else 0 for column in range(256)) for y in range(8)
]
_MOST_DRAWN_COLUMNS, _MOST_DRAWN_ROWS = 192, 96
_MOST_LINES = 32


class Matrix(Display):
    """A rectangle of pixels that shows text and images.

    It is wired in one of three ways: multiplexed (`columns` and `rows`), with an output for each
    pixel (`outputs`), or as P10 tiles (`panel`). Its elements always run row by row from the top
    left, as the viewer sees them.
    """

    TYPES = ("matrix",)
    SCREEN_COLOUR = palette.AMBER
    SCROLL_STEP_MS = 60
    SHOWS_IMAGES = True

    glyphs: Mapping[str, tuple[str, ...]] = NO_ENTRIES

    @classmethod
    def read(cls, type_name: str, keys: DisplayKeys) -> "Matrix":
        selects, rows = read_wiring(keys)
        pixels = [pixel for row in rows for pixel in row]
        matrix = cls.of_pixels(type_name, len(rows[0]) if rows else 0, pixels, selects)
        return replace(matrix, glyphs=keys.glyphs(parse_dot_glyph))

    @property
    def summary(self) -> str:
        return f"{self.width}x{self.height} matrix"

    def typeset(self, text: str, align: str, is_time: bool = False) -> Typeset:
        width, top = self.width, (self.height - FONT_HEIGHT) // 2
        columns, substituted = typeset_columns(text, self.glyphs)
        strip = (bytes(self.indent(len(columns), align)) + bytes(columns)).ljust(width, b"\0")
        rows = [
            strip.translate(_PIXEL_OF_COLUMN[y - top]) if 0 <= y - top < 8 else b""
            for y in range(self.height)
        ]
        return Typeset(
            len(strip) - width + 1,
            lambda step: b"".join(row[step : step + width] or bytes(width) for row in rows),
            substituted,
        )

    def drawing(self, view: View) -> tuple[Drawing, str]:
        shrink = max(
            1, ceil(self.width / _MOST_DRAWN_COLUMNS), ceil(self.height / _MOST_DRAWN_ROWS)
        )
        rows = pixels.rows_of(view, self.width, self.height, shrink)
        return pixels.drawing(rows, view.colour), _shrink_note(shrink)

    def lines(self, view: View, terminal: Terminal) -> tuple[list[Line], str]:
        # A long sign is wrapped, which keeps its text legible; a tall picture is scaled down.
        bands = ceil(self.width / terminal.columns)
        fits = bands * ceil(self.height / 2) <= _MOST_LINES and (bands == 1 or self.height <= 16)
        shrink = 1 if fits else max(bands, ceil(self.height / (2 * _MOST_LINES)))
        rows = pixels.rows_of(view, self.width, self.height, shrink)
        has_room = 2 * self.width <= terminal.columns and self.height <= _MOST_LINES
        if terminal.large and has_room:
            return pixels.large_lines(rows, view.colour, terminal), ""
        return pixels.small_lines(rows, view.colour, terminal), _shrink_note(shrink)


def _shrink_note(shrink: int) -> str:
    return f"shown at 1:{shrink}" if shrink > 1 else ""
