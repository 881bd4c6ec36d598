"""This module is the row of dot characters, a kind of display."""

from collections.abc import Mapping
from functools import cached_property, lru_cache, partial

from ledchain_core.displays.digit_row import DigitLamps, DigitRow, read_digits
from ledchain_core.displays.display import Position
from ledchain_core.displays.keys import DisplayKeys, parse_dot_glyph
from ledchain_core.displays.legibility import Legibility
from ledchain_core.displays.screen import palette, pixels, shapes
from ledchain_core.displays.screen.characters import Line, Terminal, side_by_side
from ledchain_core.displays.screen.view import View
from ledchain_core.displays.typeset import Digit, typeset_dots
from ledchain_core.records import NO_ENTRIES, replace
from ledchain_core.tables.table import Table

_ACROSS, _DOWN = 5, 7
_DOTS = tuple(f"x{x}y{y}" for y in range(_DOWN) for x in range(_ACROSS))
_DOT_PITCH_PX = 8


class DotCharacters(DigitRow):
    """A character tube or module, with a block of 5 by 7 dots for each character."""

    TYPES = ("5x7",)
    SCREEN_COLOUR = palette.AMBER
    MARKS = ()

    glyphs: Mapping[str, tuple[str, ...]] = NO_ENTRIES

    @classmethod
    def read(cls, type_name: str, keys: DisplayKeys) -> "DotCharacters":
        def read_dots(table: Table) -> DigitLamps:
            lamps = table.read("dots", keys.exactly(len(_DOTS), "row by row"), '["0-34"]')
            if table is not keys.table:
                table.refuse_unknown_keys()
            return dict(zip(_DOTS, lamps or (), strict=False))

        grids = keys.selects("grids")
        digits = read_digits(keys, grids, "dots", partial(read_dots, keys.table), read_dots)
        glyphs = keys.glyphs(partial(parse_dot_glyph, most_rows=_DOWN, most_dots=_ACROSS))
        return replace(cls.of_digits(type_name, keys, grids, digits), glyphs=glyphs)

    @property
    def strokes(self) -> tuple[str, ...]:
        return _DOTS

    def position_of(self, element: int) -> Position:
        y, x = divmod(element % len(_DOTS), _ACROSS)
        return super().position_of(element) | {"x": x, "y": y}

    def spell(self, text: str) -> tuple[list[Digit], str]:
        glyphs, substituted = typeset_dots(text, self.glyphs)
        return list(map(_centred, glyphs)), substituted

    @cached_property
    def legibility(self) -> Legibility:
        from ledchain_core.displays.fonts import alphabets  # needed only once a dot is dead

        glyphs = alphabets.all_glyphs()
        del glyphs["\N{LATIN SMALL LETTER DOTLESS I}"]  # an i without its dot misleads few
        font = ((character, _centred(rows).segments) for character, rows in glyphs.items())
        return Legibility(
            font, {character: _centred(rows).segments for character, rows in self.glyphs.items()}
        )

    def _rows(self, view: View) -> tuple[list[pixels.Rows], str]:
        """Return each character's lights as rows, and a note if some are left out."""
        blocks, note = self.lights(view)
        starts = range(0, len(_DOTS), _ACROSS)
        dot_rows = [_DOTS[start : start + _ACROSS] for start in starts]
        return [[[block[dot] for dot in row] for row in dot_rows] for block in blocks], note

    def drawing(self, view: View) -> tuple[shapes.Drawing, str]:
        blocks, note = self._rows(view)
        drawn = [pixels.drawing(rows, view.colour, _DOT_PITCH_PX).shapes for rows in blocks]
        return shapes.wrapped(drawn, (_ACROSS + 1) * _DOT_PITCH_PX, _DOWN * _DOT_PITCH_PX), note

    def lines(self, view: View, terminal: Terminal) -> tuple[list[Line], str]:
        blocks, note = self._rows(view)
        wide = terminal._replace(columns=max(_ACROSS, terminal.columns))
        drawn = [pixels.small_lines(rows, view.colour, wide) for rows in blocks]
        return side_by_side(drawn, terminal), note


@lru_cache(maxsize=1024)
def _centred(rows: tuple[str, ...]) -> Digit:
    """Return the dots that draw a glyph in the middle of a block."""
    left = (_ACROSS - len(rows[0])) // 2
    lit = (
        f"x{left + x}y{y}" for y, row in enumerate(rows) for x, dot in enumerate(row) if dot == "#"
    )
    return Digit(frozenset(lit), point=False, colon=False)
