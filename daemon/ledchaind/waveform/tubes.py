"""This module lets each nixie tube light only one cathode at a time."""

from collections.abc import Iterator
from functools import reduce
from itertools import accumulate, pairwise
from operator import or_
from typing import NamedTuple

from ledchain_core import bitsets
from ledchain_core.config.layout import Layout
from ledchain_core.displays.display import Display
from ledchain_core.lamps.curves import duty_of
from ledchain_core.lamps.lamp import LampId
from ledchaind.waveform.planes import Plane

_FULL = 255
_MOST_EDGES = 8  # each costs a shift


class Figure(NamedTuple):
    """One figure of one tube: its cell in a picture, and how it is lit."""

    cell: int
    slot: int | None
    outputs: int  # that are on for it: its cathode, or a decoder's inputs


LitFigures = list[tuple[Figure, int]]  # a tube's figures with their levels, the brightest first


class Tubes:
    """The nixie tubes of one chain.

    Bit planes would light two cathodes of a tube at once. So `split` takes the tubes out of a
    picture, and `overlaid` puts them back into its planes, with each figure lit for one stretch of
    the slot. In a cross-fade two figures take turns. Otherwise only the brightest figure is lit.
    """

    def __init__(self, layout: Layout, cross_fades: bool = True) -> None:
        self._cross_fades = cross_fades
        self._lamps, self._curve = layout.lamps, layout.chain.curve
        self.tubes: list[list[Figure]] = []
        for display in layout.displays:
            for elements in display.exclusive:
                lamps = (lamp for element in elements for lamp in display.elements[element])
                self.tubes.append([self._figure(display, lamp) for lamp in lamps])

    def _figure(self, display: Display, lamp: LampId) -> Figure:
        wired = display.codes.get(lamp, (lamp,))
        return Figure(
            cell=self._lamps.wired_cell(lamp),
            slot=self._lamps.slot_of(wired[0]),
            outputs=bitsets.mask_of(pin.output for pin in wired),
        )

    def split(self, levels: bytes) -> tuple[bytearray, list[LitFigures]]:
        """Return the picture without the tubes, and the figures of each tube that is lit."""
        rest, tubes = bytearray(levels), []
        for figures in self.tubes:
            lit = [(figure, levels[figure.cell]) for figure in figures if levels[figure.cell]]
            if not lit:
                continue
            for figure, _ in lit:
                rest[figure.cell] = 0
            lit.sort(key=lambda figure_and_level: -figure_and_level[1])
            # The levels of a cross-fade add up to no more than full, but for rounding.
            is_fade = sum(level for _, level in lit) <= _FULL + 2
            tubes.append(lit[:2] if is_fade and self._cross_fades else lit[:1])
        return rest, tubes

    def shown(self, levels: bytes) -> bytes:
        """Return the picture with only the figures that will really be lit."""
        if not self.tubes:
            return levels
        picture, tubes = self.split(levels)
        for lit in tubes:
            for figure, level in lit:
                picture[figure.cell] = level
        return bytes(picture)

    def wired(self, rest: bytearray, tubes: list[LitFigures]) -> bytes:
        """Return a level for each output in each slot, with each tube's brightest figure alone."""
        picture = rest[: self._lamps.wired_cells]
        for (figure, level), *_ in tubes:
            for output in bitsets.members(figure.outputs):
                picture[self._lamps.first_cell(figure.slot) + output] = level
        return bytes(picture)

    def overlaid(
        self, planes: list[Plane], tubes: list[LitFigures], slot: int, ticks: int
    ) -> list[Plane]:
        """Lay a slot's planes end to end, and cut them where a figure comes on or goes off.

        The slot is `ticks` long. No tick is too short to be shown, and each plane lasts a whole
        number.
        """
        own = [lit for lit in tubes if any(figure.slot in (None, slot) for figure, _ in lit)]
        grain = 1
        while len({end for *_, end in self._turns(own, slot, ticks, grain)}) > _MOST_EDGES:
            grain *= 2
        ends = list(accumulate(round(plane.share * ticks) for plane in planes))
        turns = [
            (plane.lit, start, end)
            for plane, start, end in zip(planes, [0, *ends], ends, strict=False)
        ]
        turns += self._turns(own, slot, ticks, grain)
        lengths: dict[int, int] = {}
        edges = sorted({0, *(edge for _, *both in turns for edge in both)})
        for start, end in pairwise(edges):
            lit = reduce(
                or_, (outputs for outputs, first, last in turns if first <= start < last), 0
            )
            lengths[lit] = lengths.get(lit, 0) + end - start
        cut = [Plane(lit, length / ticks) for lit, length in lengths.items() if lit]
        return sorted(cut, key=lambda plane: plane.share) or [Plane(0, 1.0)]

    def _turns(
        self, tubes: list[LitFigures], slot: int, ticks: int, grain: int
    ) -> Iterator[tuple[int, int, int]]:
        """Yield each figure's outputs, and the ticks at which it comes on and goes off.

        Those ticks are multiples of `grain`, so that a coarser grain gives fewer different edges.
        """
        for lit in tubes:
            # The tube stays as bright throughout a fade, whatever the curve.
            levels = [level for _, level in lit]
            duty = duty_of(min(1, sum(levels) / _FULL), self._curve)
            total = min(ticks, _to_grain(duty * ticks, grain))
            edge = total  # where the first figure gives way to the second
            if len(lit) > 1:
                edge = min(total, _to_grain(total * levels[0] / sum(levels), grain))
            for (figure, _), start, end in zip(lit, (0, edge), (edge, total), strict=False):
                if figure.slot in (None, slot):
                    yield figure.outputs, start, end


def _to_grain(ticks: float, grain: int) -> int:
    """Round to the nearest multiple of the grain, but never to 0."""
    return grain * max(1, round(ticks / grain))
