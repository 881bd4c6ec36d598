"""This module is the matrix of pixels, a kind of display."""

from collections.abc import Mapping
from functools import partial
from math import ceil

from ledchain_core.displays.display import USUAL_LETTERING, Display, FigureRoom, Lettering, Typeset
from ledchain_core.displays.fonts.built_in import BUILTIN, FONTS
from ledchain_core.displays.fonts.font import Font, Rows
from ledchain_core.displays.keys import DisplayKeys, parse_dot_glyph
from ledchain_core.displays.matrix_wiring import read_wiring
from ledchain_core.displays.screen import palette, pixels
from ledchain_core.displays.screen.characters import Line, Terminal
from ledchain_core.displays.screen.shapes import Drawing
from ledchain_core.displays.screen.view import View
from ledchain_core.displays.text_block import typeset_block
from ledchain_core.errors import InvalidArgument
from ledchain_core.records import NO_ENTRIES, replace
from ledchain_core.units import quoted

_MOST_DRAWN_COLUMNS, _MOST_DRAWN_ROWS = 192, 96
_MOST_LINES = 32
_GLYPH_ROWS, _GLYPH_DOTS = 8, 32  # a user's glyph may have these, even on a smaller display


class Matrix(Display):
    """A rectangle of pixels that shows text and images.

    However it is wired, its elements run row by row from the top left, as the viewer sees them.
    """

    TYPES = ("matrix",)
    SCREEN_COLOUR = palette.AMBER
    SCROLL_STEP_MS = 60
    SHOWS_IMAGES = True

    glyphs: Mapping[str, Rows] = NO_ENTRIES
    fonts: Mapping[str, Font] = FONTS  # also those that are too tall
    lettering: Lettering = Lettering(BUILTIN, 1)

    @classmethod
    def read(cls, type_name: str, keys: DisplayKeys) -> "Matrix":
        selects, rows, tiling = read_wiring(keys)
        pixels = [pixel for row in rows for pixel in row]
        matrix = cls.of_pixels(type_name, len(rows[0]) if rows else 0, pixels, selects)
        parse_glyph = partial(
            parse_dot_glyph,
            most_rows=max(_GLYPH_ROWS, matrix.height),
            most_dots=max(_GLYPH_DOTS, matrix.width),
        )
        fonts = {**FONTS, **keys.fonts}
        return replace(matrix, tiling=tiling, glyphs=keys.glyphs(parse_glyph), fonts=fonts)

    @property
    def summary(self) -> str:
        return f"{self.width}x{self.height} matrix"

    @property
    def font_names(self) -> list[str]:
        return [name for name in self.fonts if self._lines_of(name)]

    def room_for_figures(self) -> list[FigureRoom]:
        names = dict.fromkeys([self.lettering.font, *self.font_names])
        return list(map(self._room_in, names))

    def _room_in(self, font_name: str) -> FigureRoom:
        font = self.fonts[font_name]
        point, *figures = (font.glyph(sign if sign in font else " ") for sign in ".0123456789")
        widest = max(figures, key=lambda glyph: glyph.width + glyph.gap)
        pitch, columns = max(1, widest.width + widest.gap), self.width + widest.gap
        beside_point = max(0, columns - point.width - point.gap)
        return FigureRoom(font_name, columns // pitch, beside_point // pitch)

    def check_lettering(self, lettering: Lettering) -> None:
        name = lettering.font or self.lettering.font
        if name not in self.fonts:
            raise InvalidArgument(
                f"There is no font {quoted(name)}. Choose from {', '.join(self.fonts)}, or name "
                "a font file under [font] in the configuration."
            )
        font, most_lines = self.fonts[name], self._lines_of(name)
        if not most_lines:
            raise InvalidArgument(
                f"The font {name} is too tall: it takes {font.height} rows, and {self.name} has "
                f"{self.height}. Choose from {', '.join(self.font_names)}."
            )
        if lettering.lines > most_lines:
            raise InvalidArgument(
                f"{lettering.lines} lines in the font {name} take "
                f"{font.height_of(lettering.lines)} rows, and {self.name} has {self.height}. "
                f"Give at most {most_lines}, or choose a smaller font."
            )

    def typeset(
        self,
        text: str,
        align: str,
        lettering: Lettering = USUAL_LETTERING,
        is_time: bool = False,
        unlit: str = "",
    ) -> Typeset:
        name = lettering.font if self._lines_of(lettering.font) else self.lettering.font
        most_lines = min(lettering.lines or self.lettering.lines, self._lines_of(name))
        return typeset_block(
            self,
            text,
            align,
            font=self.fonts[name],
            most_lines=most_lines,
            own=self.glyphs,
            unlit=unlit,
        )

    def _lines_of(self, font_name: str) -> int:
        """Return how many lines of a font fit, which is none if there is no such font."""
        if font_name not in self.fonts:
            return 0
        lines = self.fonts[font_name].lines_within(self.height)
        # A matrix too low for any font shows the middle rows of the built-in one.
        return max(1, lines) if font_name == BUILTIN else lines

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
