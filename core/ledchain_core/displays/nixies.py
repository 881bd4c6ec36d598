"""This module is the row of nixie tubes, a kind of display."""

from collections.abc import Mapping
from functools import cached_property
from math import cos, radians, sin

from ledchain_core import limits
from ledchain_core.displays.digit_row import DigitLamps, DigitRow, read_digits
from ledchain_core.displays.fonts import SUBSTITUTE
from ledchain_core.displays.keys import DisplayKeys
from ledchain_core.displays.legibility import Legibility, Shape
from ledchain_core.displays.screen import palette, shapes
from ledchain_core.displays.screen.characters import Line, Terminal, character, side_by_side
from ledchain_core.displays.screen.view import LampLook, View
from ledchain_core.displays.typeset import Digit, typeset_digits
from ledchain_core.lamps.lamp import LampId, figure_lamp
from ledchain_core.records import replace
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table

_FIGURES = tuple("0123456789")
_INPUTS = tuple("ABCD")  # of a decoder, lowest bit first
_FONT = {figure: frozenset(figure) for figure in _FIGURES} | dict.fromkeys(
    (" ", SUBSTITUTE), frozenset[str]()
)
_PITCH_PX, _HEIGHT_PX, _GLASS_PX = 64, 84, 50
_GLASS = "#23201f"


class Nixies(DigitRow):
    """A row of nixie tubes, each of which may light only one of its ten cathodes at a time.

    A tube has an output for each cathode, or four for a BCD decoder like the 74141 or K155ID1.
    Behind a decoder each figure is still a lamp of its own (see `figure_lamp`), and `codes` has the
    inputs that show it.
    """

    TYPES = ("nixie",)
    SCREEN_COLOUR = palette.ORANGE
    IS_DARK_IF_LACKING = True

    @classmethod
    def read(cls, type_name: str, keys: DisplayKeys) -> "Nixies":
        def read_own(table: Table) -> DigitLamps:
            lamps = _read_tube(keys, table)
            table.refuse_unknown_keys()
            return lamps

        table, grids = keys.table, keys.selects("grids")
        shared_key = "bcd" if "bcd" in table else "cathodes"
        tubes = read_digits(
            keys, grids, shared_key, lambda: _read_tube(keys, table), read_own, _INPUTS
        )
        codes: dict[LampId, tuple[LampId, ...]] = {}
        for tube in tubes:
            if _INPUTS[0] not in tube:
                continue
            for figure, name in enumerate(_FIGURES):
                tube[name] = figure_lamp(tube[_INPUTS[0]], figure)
                # Dark is code 15, so the inputs count as on where the figure's bit is 0.
                codes[tube[name]] = tuple(
                    tube[pin] for bit, pin in enumerate(_INPUTS) if not figure >> bit & 1
                )
        exercise_s = table.read(
            "exercise", parsers.duration_s(1, limits.LONGEST_DURATION_MS / 1000)
        )
        return replace(
            cls.of_digits(type_name, keys, grids, tubes), codes=codes, exercise_s=exercise_s
        )

    @property
    def strokes(self) -> tuple[str, ...]:
        return _FIGURES

    @property
    def exclusive(self) -> list[range]:
        firsts = range(0, self.element_count, len(self.names))
        return [range(first, first + len(_FIGURES)) for first in firsts]

    def spell(self, text: str) -> tuple[list[Digit], str]:
        return typeset_digits(text, _FONT, {})

    def _shapes_in(self, levels: bytes) -> list[Shape]:
        """Of several figures that are asked for, a tube lights the brightest, or the lowest."""
        shapes_asked = super()._shapes_in(levels)
        brightest = max(_FIGURES, key=lambda figure: levels[int(figure)])
        outshone = set(_FIGURES) - {brightest}
        return [*shapes_asked[:-1], shapes_asked[-1] - outshone]

    @cached_property
    def legibility(self) -> Legibility:
        return Legibility(_FONT.items(), {})

    def drawing(self, view: View) -> tuple[shapes.Drawing, str]:
        tubes, note = self.lights(view)
        drawn = [_tube_shapes(tube, view.colour) for tube in tubes]
        return shapes.wrapped(drawn, _PITCH_PX, _HEIGHT_PX), note

    def lines(self, view: View, terminal: Terminal) -> tuple[list[Line], str]:
        tubes, note = self.lights(view)
        return side_by_side([_tube_lines(tube, view.colour) for tube in tubes], terminal), note


def _read_tube(keys: DisplayKeys, table: Table) -> DigitLamps:
    """Read one tube's cathodes or decoder inputs, and its marks."""
    if "bcd" in table:
        if table.read("cathodes", lambda _: True):
            table.report("cathodes", "Give cathodes or bcd, not both.")
        names, lamps = _INPUTS, table.read("bcd", keys.exactly(len(_INPUTS), "lowest bit first"))
        if len({lamp.select for lamp in lamps or ()}) > 1:
            table.report("bcd", "Its inputs are under different selects. Give them all the same.")
    else:
        parse = keys.exactly(len(_FIGURES), "for the figures 0 to 9")
        names, lamps = _FIGURES, table.read("cathodes", parse, '["0-9"]')
    marks = {name: table.read(name, keys.parse_lamp) for name in Nixies.MARKS}
    wired_marks = {name: lamp for name, lamp in marks.items() if lamp}
    return dict(zip(names, lamps or (), strict=False)) | wired_marks


def _arc(
    x: float, y: float, across: float, down: float, first: int, last: int
) -> list[shapes.Point]:
    """Return points along part of an ellipse. Angles are in degrees, clockwise from the right."""
    angles = (radians(first + (last - first) * step / 16) for step in range(17))
    return [(x + across * cos(angle), y + down * sin(angle)) for angle in angles]


# Each cathode is one bent wire, here in a box of 26 by 48.
_WIRES: list[list[shapes.Point]] = [
    _arc(13, 24, 13, 24, 0, 360),
    [(13, 0), (13, 48)],
    [*_arc(13, 12, 12, 12, 180, 400), (1, 48), (26, 48)],
    [(2, 0), (24, 0), *_arc(12, 34, 13, 14, -95, 150)],
    [(20, 48), (20, 0), (0, 35), (27, 35)],
    [(24, 0), (5, 0), *_arc(12, 33, 14, 15, -130, 145)],
    [(19, 0), *_arc(13, 35, 13, 13, 210, -150)],
    [(0, 0), (26, 0), (9, 48)],
    [*_arc(13, 11, 10, 11, 90, 450), *_arc(13, 35, 13, 13, -90, 270)],
    [(7, 48), *_arc(13, 13, 13, 13, 30, -330)],
]


def _tube_shapes(tube: Mapping[str, LampLook], colour: str) -> list[shapes.Shape]:
    drawn: list[shapes.Shape] = [shapes.Box(0, 0, _GLASS_PX, _HEIGHT_PX, 20, _GLASS)]
    # The dark cathodes stand behind the lit one, as in a real tube.
    lights = [tube[figure] for figure in _FIGURES]
    for light, wire in sorted(zip(lights, _WIRES, strict=True)):
        thickness = 3 if light.stands_out else 1
        drawn.append(shapes.Polyline(12, 18, tuple(wire), thickness, *shapes.fill(light, colour)))
    for mark, y in (("dp", 68), ("colon", 32), ("colon", 52)):
        if tube[mark].stands_out:
            drawn += shapes.round_lamp(_GLASS_PX + 7, y, 3, tube[mark], colour)
    return drawn


def _tube_lines(tube: Mapping[str, LampLook], colour: str) -> list[Line]:
    figure = max(_FIGURES, key=lambda name: tube[name].level)
    glass = palette.QUIET
    shown, style = character(tube[figure], colour, figure, unlit=" ")
    colon = character(tube["colon"], colour, ":", unlit=" ")
    point = character(tube["dp"], colour, "•", unlit=" ")
    return [
        [("╭───╮ ", glass)],
        [("│ ", glass), (shown, f"bold {style}"), (" │", glass), colon],
        [("╰┬┬┬╯", glass), point],
    ]
