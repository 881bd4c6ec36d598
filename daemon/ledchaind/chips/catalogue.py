"""One row a chip: what the wires need to know about it.

Ref: Allegro A6276 (26185.201E), A6277 (preliminary, July 2000), A6278/A6279 and A6812 datasheets.
"""

from dataclasses import dataclass
from typing import Literal

Drive = Literal["sink", "source", "push-pull"]
# Whose open-LED detection a chip has. They differ in when the code loads and in what LE does.
Detection = Literal["allegro", "ti", "st"]

MHZ = 1_000_000
# The longest in the catalogue (A6276, timing requirement F), for chips whose own is not known.
ASSUMED_ENABLE_NS = 4500


@dataclass(frozen=True)
class Chip:
    name: str
    outputs: int
    drive: Drive
    max_clock_hz: int
    min_enable_ns: int = ASSUMED_ENABLE_NS
    edge_latch: bool = False  # otherwise transparent for as long as the latch pin is high
    detection: Detection | None = None
    first_pin: int = 0  # the number in the name of its lowest output pin
    vfd: bool = False
    half_current: bool = False
    clears_at_power_up: bool = False
    assumed: tuple[str, ...] = ()  # fields that no datasheet confirmed

    def pin(self, index: int) -> str:
        return f"OUT{self.first_pin + index}"


_PULSE = ("min_enable_ns",)
# fmt: off
_ROWS = (
    # Clock: recommended operating conditions, cascaded. Enable pulse: timing requirement F.
    Chip("A6276", 16, "sink", 10 * MHZ, 4500),
    # The enable pulse is illegible in the datasheet; the A6276's is taken.
    Chip("A6277", 8, "sink", 10 * MHZ, half_current=True, assumed=_PULSE),
    # Clock: description. Enable pulse: switching characteristics, normal mode.
    Chip("A6278", 8, "sink", 25 * MHZ, 600, detection="allegro", clears_at_power_up=True),
    Chip("A6279", 16, "sink", 25 * MHZ, 600, detection="allegro", clears_at_power_up=True),
    # Clock: electrical characteristics. It names no shortest enable pulse.
    Chip("A6812", 20, "source", 10 * MHZ, first_pin=1, vfd=True, assumed=_PULSE),
    Chip("TLC5916", 8, "sink", 30 * MHZ, detection="ti", assumed=_PULSE),
    Chip("TLC5917", 8, "sink", 30 * MHZ, detection="ti", assumed=_PULSE),
    Chip("TLC5926", 16, "sink", 30 * MHZ, detection="ti", assumed=_PULSE),
    Chip("TLC5927", 16, "sink", 30 * MHZ, detection="ti", assumed=_PULSE),
    # Treated as a TI chip, whose rules are the stricter.
    Chip("MBI5027", 16, "sink", 25 * MHZ, detection="ti", assumed=_PULSE),
    Chip("STP08DP05", 8, "sink", 30 * MHZ, detection="st", assumed=(*_PULSE, "edge_latch")),
    Chip("STP16DP05", 16, "sink", 30 * MHZ, detection="st", assumed=(*_PULSE, "edge_latch")),
    Chip("MAX6921", 20, "source", 5 * MHZ, vfd=True, assumed=_PULSE),
    Chip("74HC595", 8, "push-pull", 25 * MHZ, edge_latch=True, assumed=_PULSE),
    Chip("TPIC6C596", 8, "sink", 10 * MHZ, edge_latch=True, assumed=_PULSE),
)
# fmt: on
CATALOGUE = {chip.name: chip for chip in _ROWS}


def find_chip(written: str) -> Chip | None:
    """A chip by its name or a full part number, like A6279ELW-T or SN74HC595N, in any case."""
    part = written.strip().upper()
    for name, chip in CATALOGUE.items():
        for prefix in ("", "SN", "CD", "MC"):
            suffix = part.removeprefix(prefix + name)
            # A further digit would make it another chip's number.
            if suffix != part and not suffix[:1].isdigit() and not set(suffix) & set(" ,;*×"):
                return chip
    return None
