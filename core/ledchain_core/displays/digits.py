"""This module is the row of segment digits, a kind of display."""

from collections.abc import Mapping
from functools import cached_property

from ledchain_core.displays.digit_row import DigitLamps, DigitRow, read_digits
from ledchain_core.displays.fonts import fourteen_segment, seven_segment, sixteen_segment
from ledchain_core.displays.keys import DisplayKeys
from ledchain_core.displays.legibility import Legibility
from ledchain_core.displays.panels import read_panel_digits
from ledchain_core.displays.screen import palette, segment_shapes, shapes
from ledchain_core.displays.screen.characters import Line, Terminal
from ledchain_core.displays.screen.segment_characters import digit_lines
from ledchain_core.displays.screen.view import View
from ledchain_core.displays.segments import MARKS, SEGMENTS
from ledchain_core.displays.typeset import Digit, typeset_digits
from ledchain_core.records import NO_ENTRIES, replace
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table

# For each type and character: the lit segments, "dp" among them.
FONTS = {
    type_name: {character: frozenset(lit.split()) for character, lit in font.GLYPHS.items()}
    for type_name, font in zip(
        SEGMENTS, (seven_segment, fourteen_segment, sixteen_segment), strict=True
    )
}


class Digits(DigitRow):
    """A row of digits of 7, 14 or 16 segments. Each may have a point and a colon to its right.

    `glyphs` has the user's own shapes for characters, which come before the font's.
    """

    TYPES = tuple(SEGMENTS)
    SCREEN_COLOUR = palette.ORANGE

    glyphs: Mapping[str, frozenset[str]] = NO_ENTRIES

    @classmethod
    def read(cls, type_name: str, keys: DisplayKeys) -> "Digits":
        segments = SEGMENTS[type_name]
        grids = () if "panel" in keys.table else keys.selects("grids")

        def read_own(written: Table) -> DigitLamps:
            lowered = {name.lower(): value for name, value in written.values.items()}
            table = keys.table.nested(written.path[-1], lowered)
            if len(lowered) < len(written.values):
                table.report(None, "A segment is named twice. Give each one output.")
            lamps = {name: table.read(name, keys.parse_lamp, "0") for name in segments}
            lamps |= {name: table.read(name, keys.parse_lamp) for name in MARKS}
            table.refuse_unknown_keys()
            return {name: lamp for name, lamp in lamps.items() if lamp}

        def read_shared() -> DigitLamps:
            entry = keys.table.read("segments", parsers.mapping, "{ a = 0, b = 1, c = 2, ... }")
            return {} if entry is None else read_own(keys.table.nested("segments", entry))

        if "panel" in keys.table:
            digits = read_panel_digits(keys, type_name)
        else:
            digits = read_digits(keys, grids, "segments", read_shared, read_own)
        glyphs = keys.glyphs(lambda value: _parse_glyph(value, segments + MARKS))
        return replace(cls.of_digits(type_name, keys, grids, digits), glyphs=glyphs)

    @property
    def strokes(self) -> tuple[str, ...]:
        return SEGMENTS[self.type]

    def spell(self, text: str) -> tuple[list[Digit], str]:
        return typeset_digits(text, FONTS[self.type], self.glyphs)

    @cached_property
    def legibility(self) -> Legibility:
        # These name segments of seven, so on other digits only those without g can occur.
        others = (
            (figure, frozenset(lit.split())) for figure, lit in seven_segment.OTHER_FORMS.items()
        )
        return Legibility([*FONTS[self.type].items(), *others], self.glyphs)

    def drawing(self, view: View) -> tuple[shapes.Drawing, str]:
        digits, note = self.lights(view)
        drawn = [segment_shapes.digit_shapes(digit, view.colour) for digit in digits]
        return shapes.wrapped(drawn, segment_shapes.PITCH_PX, segment_shapes.HEIGHT_PX), note

    def lines(self, view: View, terminal: Terminal) -> tuple[list[Line], str]:
        digits, note = self.lights(view)
        return digit_lines(digits, view.colour, terminal), note


def _parse_glyph(value: object, names: tuple[str, ...]) -> frozenset[str]:
    words = value.replace(",", " ").split() if isinstance(value, str) else parsers.listed(value)
    return frozenset(map(parsers.keyword(names), words))
