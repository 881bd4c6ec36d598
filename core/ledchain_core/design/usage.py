"""This module counts how many outputs of each chip are on in the fullest picture."""

from itertools import pairwise
from typing import NamedTuple

from ledchain_core import bitsets
from ledchain_core.chips.protocols import OwnDimming
from ledchain_core.config.layout import Layout
from ledchain_core.lamps.lamp import gathered


class Usage(NamedTuple):
    """A usage is the number of one chip's outputs that are on when every lamp is lit.

    On a multiplexed chain the rows take turns, so the mean can be below the peak.
    """

    peak: int  # at one instant
    mean: float  # over a frame


def usage_by_chip(layout: Layout) -> list[Usage]:
    """Return the usage of each chip, nearest the board first.

    A select counts as one output: a row's own current is taken to pass through a transistor.
    """
    chain = layout.chain
    lamps, own_dimming = layout.lamps, chain.protocol.own_dimming
    # A nixie has only one cathode on at a time, so all but its first are left out.
    further_cathodes = (
        lamp
        for display in layout.displays
        for cathodes in display.exclusive
        for element in cathodes[1:]
        for lamp in display.elements[element]
    )
    lit = lamps.fitted & ~lamps.cells_of(gathered(further_cathodes))
    always_on = lit & lamps.plain
    pictures = []
    for number, selects in enumerate(lamps.slots):
        select_outputs = chain.bits_for(selects) & lamps.all_outputs
        pictures.append(always_on | lamps.in_slot(lit, number) | select_outputs)
    levels_by_slot = [
        bitsets.to_bytes(picture, chain.outputs) for picture in pictures or [always_on]
    ]
    usages = []
    for start, stop in pairwise(chain.chip_starts):
        if own_dimming:
            usages.append(_own_usage(levels_by_slot[0][start:stop], own_dimming))
        else:
            counts = [levels.count(255, start, stop) for levels in levels_by_slot]
            usages.append(Usage(peak=max(counts), mean=sum(counts) / len(counts)))
    return usages


def _own_usage(levels: bytes, dimming: OwnDimming) -> Usage:
    """Return the usage of one chip that dims by itself, and may light its outputs in turns."""
    size = len(levels) // dimming.turns
    counts = [levels.count(255, first, first + size) for first in range(0, len(levels), size)]
    return Usage(peak=max(counts), mean=round(sum(counts) * dimming.full_duty, 2))
