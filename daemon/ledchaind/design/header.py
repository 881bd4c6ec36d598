"""A Raspberry Pi's 40-pin header.

Ref: Raspberry Pi documentation, "GPIO and the 40-pin header"; BCM2835 ARM Peripherals, table 6-31.
"""

import re
from typing import NamedTuple

# The header pin of GPIO0, GPIO1 and so on.
# fmt: off
HEADER_PINS = (27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33,
               8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13)
# fmt: on
GROUND_PIN = 6
SUPPLY_PINS = {3.3: 1, 5.0: 2}
# Until something drives them, GPIO0-8 are pulled up and the rest down.
FIRST_PULLED_DOWN = 9
# With `dtoverlay=pwm,pin=12,func=4` and its like; channels 2 and 3 are a Pi 5's.
PWM_GPIOS = {0: 12, 1: 13, 2: 18, 3: 19}


class SpiPins(NamedTuple):
    mosi: int
    miso: int
    sclk: int
    chip_selects: tuple[int, ...]


_SPI = {"0": SpiPins(10, 9, 11, (8, 7)), "1": SpiPins(20, 19, 21, (18, 17, 16))}


def gpio_of(line: str | None) -> int | None:
    """The GPIO number of a line that is named as on a Pi's header."""
    named = re.fullmatch(r"(?:gpio|pinctrl-(?:bcm2835|bcm2711|rp1):)([0-9]+)", line or "", re.I)
    return int(named[1]) if named and int(named[1]) < len(HEADER_PINS) else None


def spi_pins(device: str | None) -> SpiPins | None:
    bus = re.fullmatch(r"/dev/spidev([0-9]+)\.[0-9]+", device or "")
    return _SPI.get(bus[1]) if bus else None
