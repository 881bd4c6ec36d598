"""This module splits levels into bit planes.

Each level is lit for a whole number of ticks (see `ledchain_core.timing.depth`), and a plane has
the outputs whose number has one bit set. With 7 ticks, and three outputs that need 5, 2 and 7:

    the plane of 1 tick     outputs 0 and 2
    the plane of 2 ticks    outputs 1 and 2
    the plane of 4 ticks    outputs 0 and 2

For speed, `bytes.translate` turns the levels into a plane's binary digits, and `int` reads those.
So no Python loop runs over the outputs.
"""

from functools import lru_cache
from typing import NamedTuple

from ledchain_core.timing.depth import Depth, ticks_of_levels


class Plane(NamedTuple):
    """Outputs that are lit together, for a share of the time."""

    lit: int  # a mask
    share: float  # of the time for which the full level is lit


def bit_planes(levels: bytes, curve: str, depth: Depth) -> list[Plane]:
    """Return the planes of a picture, shortest first, and so with the fine planes in front."""
    backwards = levels[::-1]
    return [
        Plane(int(backwards.translate(digits), 2), share)
        for share, digits in _plane_tables(curve, depth)
    ]


@lru_cache(maxsize=64)
def _plane_tables(curve: str, depth: Depth) -> list[tuple[float, bytes]]:
    """Return each plane's share, and a table from each level to its digit in that plane."""
    weights, top = depth.weights, 2 ** (depth.bits - 1)
    # A level's code has a bit for each plane. The last plane's weight need not be a power of two:
    # that plane is lit where the others fall short, and they then make up the rest.
    codes = [
        ticks if ticks < top else top + ticks - weights[-1]
        for ticks in ticks_of_levels(curve, depth.ticks)
    ]
    tables = [
        (weight / depth.ticks, bytes(b"01"[code >> bit & 1] for code in codes))
        for bit, weight in enumerate(weights)
    ]
    return sorted(tables, key=lambda table: table[0])


def is_on_off(levels: bytes) -> bool:
    return not levels.translate(None, b"\x00\xff")


def sole_level(levels: bytes) -> int | None:
    """Return the level that all lit outputs share: 0 if none is lit, and None if they differ."""
    # For speed, bytes are deleted with translate: replace and count make a call for each match.
    lit = levels.translate(None, b"\0")
    if not lit:
        return 0
    others = lit.translate(None, lit[:1])
    return None if others else lit[0]
