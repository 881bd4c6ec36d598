"""This module knows what each chip calls its pins, and their numbers where a source gave them."""

from collections.abc import Sequence
from typing import NamedTuple

from ledchain_core.chips.catalogue import Chip


class Pinout(NamedTuple):
    """A pinout has a label for each role, like "pin 2, SERIAL DATA IN", or only the name.

    The label is empty where the chip has no such pin.
    """

    ground: str
    data: str
    clock: str
    latch: str
    enable: str
    serial_out: str
    supply: str
    rext: str = ""
    clear: str = ""  # to be tied to the supply
    load_supply: str = ""
    half_current: str = ""


def _numbered(names: Pinout, numbers: Sequence[int | str]) -> Pinout:
    """Return the pinout with a number before each name. The numbers follow the fields' order."""
    pins = zip(numbers, filter(None, names), strict=True)
    labels = {name: f"pin {number}, {name}" for number, name in pins}
    return Pinout(*(labels.get(name, "") for name in names))


_SINK = Pinout(
    "GND", "SERIAL DATA IN", "CLOCK", "LATCH ENABLE", "OUTPUT ENABLE", "SERIAL DATA OUT", "VDD"
)
_ALLEGRO = _SINK._replace(rext="REXT")
_SHORT = Pinout("GND", "SDI", "CLK", "LE", "OE", "SDO", "VDD", "R-EXT")
_TUBE = _SINK._replace(latch="STROBE", enable="BLANKING", load_supply="the load supply")
_POWER = _SINK._replace(latch="STROBE")
_MAXIM = Pinout("GND", "DIN", "CLK", "LOAD", "BLANK", "DOUT", "VCC", load_supply="VBB")
_595 = Pinout("GND", "SER", "SRCLK", "RCLK", "OE", "QH'", "VCC", clear="SRCLR")
_TPIC = Pinout("GND", "SER IN", "SRCK", "RCK", "G", "SER OUT", "VCC", clear="CLR")
_HIGH_VOLTAGE = Pinout("VSS", "DATA IN", "CLK", "LE", "BL", "DATA OUT", "VDD", clear="POL")
_IN_24_PINS = (1, 2, 3, 4, 21, 22, 24, 23)

_PINOUTS = {
    # The datasheets' terminal lists.
    **dict.fromkeys(("A6276", "A6279"), _numbered(_ALLEGRO, _IN_24_PINS)),
    "A6277": _numbered(
        _ALLEGRO._replace(serial_out="SERIAL OUT1", half_current="HIGH/LOW"),
        ("1, 6 and 15", 2, 3, 4, 16, 18, 20, 19, 5),
    ),
    "A6278": _numbered(_ALLEGRO, (1, 2, 3, 4, 13, 14, 16, 15)),
    # The drawing of the DIP.
    "A6812": _numbered(_TUBE._replace(load_supply="VBB"), (14, 27, 15, 16, 13, 2, 28, 1)),
    # KiCad's symbols. The TLC5917 shares the TLC5916's datasheet.
    **dict.fromkeys(("TLC5916", "TLC5917"), _numbered(_SHORT, (1, 2, 3, 4, 13, 14, 16, 15))),
    "STP16CP05": _numbered(_SHORT, _IN_24_PINS),
    # The pin drawings of ON Semiconductor's MC74HC595A and TI's SLIS093.
    "74HC595": _numbered(_595, (8, 14, 11, 12, 13, 9, 16, 10)),
    "TPIC6C596": _numbered(_TPIC, (16, 2, 15, 10, 8, 9, 1, 7)),
    # SLIS032's logic symbol does not number the supply pins.
    "TPIC6B595": _numbered(_TPIC._replace(clear="SRCLR"), (0, 3, 13, 12, 9, 18, 0, 8))._replace(
        ground="GND", supply="VCC"
    ),
    **dict.fromkeys(("A6275", "TB62706"), _ALLEGRO),
    **dict.fromkeys(("MAX6920", "MAX6921", "MAX6934"), _MAXIM),
    **dict.fromkeys(("UCN5821", "MIC5821", "A6821", "UCN5832", "A6832"), _POWER),
    **dict.fromkeys(("UCN5895", "MIC5891"), _POWER._replace(load_supply="the load supply")),
    **dict.fromkeys(
        ("MAX7219", "MAX7221"), Pinout("GND", "DIN", "CLK", "LOAD or CS", "", "DOUT", "V+", "ISET")
    ),
    "TLC5947": Pinout("GND", "SIN", "SCLK", "XLAT", "BLANK", "SOUT", "VCC", "IREF"),
    "MAX6931": _MAXIM._replace(serial_out=""),
    **dict.fromkeys(("74HCT595", "74LS595"), _595),
    **dict.fromkeys(("TPIC6A595", "TPIC6B596", "TPIC6C595"), _TPIC),
    "74HC164": Pinout("GND", "A", "CLK", "", "", "QH", "VCC", clear="CLR and B"),
    "CD4094": Pinout("VSS", "DATA", "CLOCK", "STROBE", "OUTPUT ENABLE", "QS", "VDD"),
    "74HC4094": Pinout("GND", "D", "CP", "STR", "OE", "QS1", "VCC"),
    **dict.fromkeys(("SN75512", "SN75518"), _TUBE._replace(latch="LATCH ENABLE", enable="STROBE")),
    "CAT4016": Pinout("GND", "SIN", "CLK", "LATCH", "BLANK", "SOUT", "VDD", "RSET"),
    **dict.fromkeys(
        ("HV5122", "HV5222"), _HIGH_VOLTAGE._replace(latch="", enable="OE", clear="STR")
    ),
    **dict.fromkeys(("HV5522", "HV5530", "HV5622"), _HIGH_VOLTAGE),
}


def pinout_of(chip: Chip) -> Pinout:
    usual = _TUBE if chip.vfd else _SHORT
    return usual if chip.is_own else _PINOUTS.get(chip.name, usual)
