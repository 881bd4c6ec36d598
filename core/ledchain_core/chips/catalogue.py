"""The catalogue has one row for each chip, with what the wires need to know about it.

Ref: Allegro A6276 (26185.201E), A6277 (preliminary, July 2000), A6278/A6279 and A6812 datasheets;
the relatives' are named beside their rows. The electrical figures are in ratings.py.
"""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Literal

from ledchain_core.chips import protocols
from ledchain_core.records import Record

Drive = Literal["sink", "source", "push-pull", "multiplex"]  # the last sources and sinks in turns
# Whose open-LED detection a chip has. They differ in when the code loads and in what LE does.
Detection = Literal["allegro", "ti", "st", "macroblock"]

MHZ = 1_000_000
# The longest in the catalogue (A6276, timing requirement F), for chips whose own is not known.
ASSUMED_ENABLE_NS = 4500
# A chip that detects shorts does so by the voltage on its output. The TLC5927 trips at 2.4 to 3.1 V
# (SLVS677C) and the STP16DP05 at 2.4 V (DocID13093), and both are safe below this.
SHORT_FREE_V = 2.2


class Chip(Record):
    """One kind of driver chip, from the catalogue or from a user's [chip.NAME] table."""

    name: str
    outputs: int
    drive: Drive
    max_clock_hz: int
    min_enable_ns: int = ASSUMED_ENABLE_NS
    edge_latch: bool = False  # otherwise transparent for as long as the latch pin is high
    has_latch: bool = True  # otherwise its outputs follow the register
    # The signals that are not as on most chips, which shift on the clock's rising edge and are dark
    # while their enable pin is high.
    inverted: tuple[str, ...] = ()
    detection: Detection | None = None
    detects_shorts: bool = False  # a shorted LED then reads just as an open one does
    first_pin: int = 0  # the number in the name of its lowest output pin
    vfd: bool = False
    half_current: bool = False
    clears_at_power_up: bool = False
    assumed: tuple[str, ...] = ()  # fields that no datasheet confirmed
    pin_names: tuple[str, ...] = ()  # where they are not OUT and a number
    is_own: bool = False  # it is from a [chip.NAME] table, whatever its name
    protocol: protocols.ChipProtocol = protocols.SHIFT_REGISTER

    def pin(self, index: int) -> str:
        """Return the datasheet's name for the pin of the chip's output number `index`."""
        return self.pin_names[index] if self.pin_names else f"OUT{self.first_pin + index}"


def _numbered(prefix: str, first: int, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{first + n}" for n in range(count))


# The usual values of `assumed`. Each has one more unconfirmed field than the one before.
_PULSE = ("min_enable_ns",)
_LATCH = (*_PULSE, "edge_latch")
_CLOCK = (*_LATCH, "max_clock_hz")
_POLARITY = (*_CLOCK, "inverted")
_WIDTH = (*_POLARITY, "outputs")
_HIGH_VOLTAGE = ("clock", "enable")
_LETTERED = tuple(f"Q{letter}" for letter in "ABCDEFGH")
_DRAINS = tuple(f"DRAIN{n}" for n in range(8))
# A MAX7219's lamp is where a digit's pin meets a segment's. Table 6 gives each bit its segment.
_CROSSINGS = tuple(f"DIG{n}/SEG{segment}" for n in range(8) for segment in (*"GFEDCBA", "DP"))
# fmt: off
_FIRST_ROWS = (
    # Allegro's A6276 datasheet calls it a similar 8-bit device, so that chip's timing is taken.
    Chip("A6275", 8, "sink", 10 * MHZ, assumed=_CLOCK),
    # Clock: recommended operating conditions, cascaded. Enable pulse: timing requirement F.
    Chip("A6276", 16, "sink", 10 * MHZ, 4500),
    # The enable pulse is illegible in the datasheet; the A6276's is taken.
    Chip("A6277", 8, "sink", 10 * MHZ, half_current=True, assumed=_PULSE),
    # Clock: description. Enable pulse: switching characteristics, normal mode.
    Chip("A6278", 8, "sink", 25 * MHZ, 600, detection="allegro", clears_at_power_up=True),
    Chip("A6279", 16, "sink", 25 * MHZ, 600, detection="allegro", clears_at_power_up=True),
    # Toshiba's datasheet of 2006: the clock and the pulse are the A6276's.
    Chip("TB62706", 16, "sink", 10 * MHZ, 4500),
    # TI SLVS695, features.
    Chip("TLC5916", 8, "sink", 30 * MHZ, detection="ti", assumed=_PULSE),
    Chip("TLC5917", 8, "sink", 30 * MHZ, detection="ti", detects_shorts=True, assumed=_PULSE),
    # TI SLVS677C.
    Chip("TLC5926", 16, "sink", 30 * MHZ, 1000, detection="ti"),
    Chip("TLC5927", 16, "sink", 30 * MHZ, 1000, detection="ti", detects_shorts=True),
    # Macroblock's datasheets (MBI5026: V1.0). The MBI5027 is scanned by TI's rules, the stricter.
    Chip("MBI5026", 16, "sink", 25 * MHZ, 200),
    Chip("MBI5024", 16, "sink", 25 * MHZ, assumed=_CLOCK),  # taken to be as the MBI5026
    Chip("MBI5027", 16, "sink", 25 * MHZ, 200, detection="macroblock", detects_shorts=True),
    # CAT4016/D rev 5. It also wants 800 ns from latch to clock, which is left to the system calls.
    Chip("CAT4016", 16, "sink", 25 * MHZ, clears_at_power_up=True, assumed=_PULSE,
         pin_names=_numbered("LED", 1, 16)),
    # ST DocID13405 (STP08DP05), features; the STP16CP05 from its own datasheet.
    Chip("STP08DP05", 8, "sink", 30 * MHZ, detection="st", detects_shorts=True, assumed=_LATCH),
    Chip("STP16CP05", 16, "sink", 30 * MHZ, assumed=_LATCH),
    # ST DocID13093 rev 7.
    Chip("STP16DP05", 16, "sink", 30 * MHZ, 100, detection="st", detects_shorts=True),
    # The A6812's datasheet gives their widths and calls them similar, so its timing is taken.
    Chip("A6809", 10, "source", 10 * MHZ, first_pin=1, vfd=True, assumed=_CLOCK),
    Chip("A6810", 10, "source", 10 * MHZ, first_pin=1, vfd=True, assumed=_CLOCK),
    Chip("A6811", 12, "source", 10 * MHZ, first_pin=1, vfd=True, assumed=_CLOCK),
    # Clock: electrical characteristics. It names no shortest enable pulse.
    Chip("A6812", 20, "source", 10 * MHZ, first_pin=1, vfd=True, assumed=_PULSE),
    Chip("A6818", 32, "source", 10 * MHZ, first_pin=1, vfd=True, assumed=_CLOCK),
    # The A6812 replaces the UCN5812, whose clock its datasheet only calls slower.
    Chip("UCN5812", 20, "source", 3_300_000, first_pin=1, vfd=True, assumed=_CLOCK),
    Chip("UCN5810", 10, "source", 3_300_000, first_pin=1, vfd=True, assumed=_CLOCK),
    Chip("UCN5818", 32, "source", 3_300_000, first_pin=1, vfd=True, assumed=_CLOCK),
    # From working drivers, which quote these clocks for a supply of 5 V. STROBE is the enable pin.
    Chip("SN75512", 12, "source", MHZ, vfd=True, assumed=_CLOCK, pin_names=_numbered("Q", 1, 12)),
    Chip("SN75518", 32, "source", MHZ, vfd=True, assumed=_CLOCK, pin_names=_numbered("Q", 1, 32)),
    Chip("HV5812", 20, "source", 5 * MHZ, first_pin=1, vfd=True, assumed=_LATCH),
    # Maxim's MAX6921/MAX6931 datasheet: features, and "Initial Power-Up and Operation".
    Chip("MAX6920", 12, "source", 5 * MHZ, vfd=True, assumed=_PULSE),
    Chip("MAX6921", 20, "source", 5 * MHZ, vfd=True, clears_at_power_up=True, assumed=_PULSE),
    Chip("MAX6931", 20, "source", 5 * MHZ, vfd=True, clears_at_power_up=True, assumed=_PULSE),
    Chip("MAX6934", 32, "source", 5 * MHZ, vfd=True, assumed=_PULSE),
    # Clock: at a supply of 4.5 V.
    Chip("74HC595", 8, "push-pull", 25 * MHZ, edge_latch=True, assumed=_PULSE, pin_names=_LETTERED),
    # Nexperia's and TI's datasheets, at the clocks for the whole range of temperature.
    *(Chip(name, 8, "push-pull", 20 * MHZ, edge_latch=True, assumed=_PULSE, pin_names=_LETTERED)
      for name in ("74HCT595", "74LS595")),
    # NXP's 74HC164 datasheet, rev. 04. It has no enable pin either.
    Chip("74HC164", 8, "push-pull", 25 * MHZ, has_latch=False, assumed=_PULSE, pin_names=_LETTERED),
    # TI's CD4094B datasheet; the clock is for 5 V. NXP's description of the 74HC4094.
    Chip("CD4094", 8, "push-pull", 1_250_000, inverted=("enable",), assumed=_PULSE,
         pin_names=_numbered("Q", 1, 8)),
    Chip("74HC4094", 8, "push-pull", 20 * MHZ, inverted=("enable",),
         assumed=(*_PULSE, "max_clock_hz"), pin_names=_numbered("QP", 0, 8)),
    # TI SLIS032 and SLIS093.
    Chip("TPIC6B595", 8, "sink", 10 * MHZ, edge_latch=True, assumed=_PULSE, pin_names=_DRAINS),
    Chip("TPIC6C596", 8, "sink", 10 * MHZ, edge_latch=True, assumed=_PULSE, pin_names=_DRAINS),
    # TI SLIS061D.
    Chip("TPIC6C595", 8, "sink", 10 * MHZ, edge_latch=True, assumed=_PULSE, pin_names=_DRAINS),
    # Those three chips' figures are taken.
    *(Chip(name, 8, "sink", 10 * MHZ, edge_latch=True, assumed=_CLOCK, pin_names=_DRAINS)
      for name in ("TPIC6A595", "TPIC6B596")),
    # Microchip DS20005418B, features. That they light with OE high is from working drivers.
    *(Chip(name, 32, "sink", 8 * MHZ, has_latch=False, inverted=_HIGH_VOLTAGE,
           assumed=(*_PULSE, "inverted"), pin_names=_numbered("HVOUT", 1, 32))
      for name in ("HV5122", "HV5222")),
    # From working drivers, with the POL pin high. The clock is the HV5122's.
    *(Chip(name, 32, "sink", 8 * MHZ, inverted=_HIGH_VOLTAGE, assumed=_POLARITY,
           pin_names=_numbered("HVOUT", 1, 32))
      for name in ("HV5522", "HV5530", "HV5622")),
)
# A configuration may already have a [chip.NAME] table for any of these, so add new chips here.
_LATER_ROWS = (
    # Features and description of ST's datasheets. The mode switch is taken to be the STP16DP05's.
    *(Chip(name, 16, "sink", 30 * MHZ, detection="st", detects_shorts=True,
           assumed=(*_LATCH, "detection"))
      for name in ("STP16DPS05", "STP16DPP05", "STP16DPPS05")),
    # No datasheet of these was read. Working drivers and parts lists confirm the widths of the
    # UCN5821, UCN5832 and MIC5891. The clocks are the UCN5812's and the A6812's.
    Chip("UCN5821", 8, "sink", 3_300_000, first_pin=1, assumed=_POLARITY),
    Chip("MIC5821", 8, "sink", 3_300_000, first_pin=1, assumed=_WIDTH),
    Chip("A6821", 8, "sink", 10 * MHZ, first_pin=1, assumed=_WIDTH),
    Chip("UCN5832", 32, "sink", 3_300_000, inverted=("enable",), first_pin=1, assumed=_POLARITY),
    Chip("A6832", 32, "sink", 10 * MHZ, inverted=("enable",), first_pin=1, assumed=_WIDTH),
    Chip("UCN5895", 8, "source", 3_300_000, first_pin=1, assumed=_WIDTH),
    Chip("MIC5891", 8, "source", 3_300_000, first_pin=1, assumed=_POLARITY),
    # Maxim 19-4452 rev 4, timing characteristics. They have no enable pin.
    *(Chip(name, 64, "multiplex", 10 * MHZ, 0, edge_latch=True, clears_at_power_up=True,
           pin_names=_CROSSINGS, protocol=protocols.MAX7219)
      for name in ("MAX7219", "MAX7221")),
    # TI SBVS114B, recommended operating conditions. The clock is for a cascade.
    Chip("TLC5947", 24, "sink", 15 * MHZ, 30, edge_latch=True, protocol=protocols.TLC5947),
)
# fmt: on
CATALOGUE = {chip.name: chip for chip in (*_FIRST_ROWS, *_LATER_ROWS)}
# The names that a [chip.NAME] table has never been allowed to take.
RESERVED_NAMES = frozenset(chip.name for chip in _FIRST_ROWS)

# A maker's prefix, then letters for temperature, package and packing. Digits directly after the
# name, or many of them, would be another chip's number.
_PART_NUMBER = (
    rf"(?:SN|CD|MC|M)?({'|'.join(CATALOGUE)})"
    r"(?:[A-Z]{1,8}(?:[0-9]{1,2}[A-Z]{0,2})?)?(?:[-/][A-Z]{1,4}[0-9]{0,2})?(?:\+T?)?"
)


def find_chip(written: str) -> Chip | None:
    """Find a chip by its name or a part number like A6279ELW-T or SN74HC595N, in any case."""
    part = re.fullmatch(_PART_NUMBER, written.strip().upper())
    return CATALOGUE[part[1]] if part else None


def summary(chips: Iterable[Chip]) -> str:
    """Return a chain's chips as text, like "2 x A6279, A6276"."""
    counts = ((name, len(list(run))) for name, run in groupby(chip.name for chip in chips))
    return ", ".join(f"{count} x {name}" if count > 1 else name for name, count in counts)
