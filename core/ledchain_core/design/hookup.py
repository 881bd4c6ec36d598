"""This module lists the wires of a chain, from a Raspberry Pi's header to the chips' pins."""

from typing import NamedTuple

from ledchain_core.board import header
from ledchain_core.chips.circuit import Electrical
from ledchain_core.config.model import CHIP_SELECT, ChainConfig
from ledchain_core.design.logic import BOARD_V
from ledchain_core.design.pinouts import pinout_of

# A MAX7219 feeds its LEDs itself, and takes 330 mA with all lit (electrical characteristics).
# Owners report that a Raspberry Pi's 5 V pin is good for two.
_MATRIX_CHIP_A, _MOST_MATRIX_CHIPS_ON_THE_HEADER = 0.33, 2


class HookupWire(NamedTuple):
    """A wire is one row of the wiring table: its two ends, and any part between them."""

    start: str
    through: str
    end: str


def module_wires(chain: ChainConfig) -> list[HookupWire]:
    """Return the wires to the header of the first MAX7219 module."""
    ends = _board_ends(chain)
    shifter_up, buffer_down = _level_shifters(chain)
    ground, supply = _power_ends(chain)
    table = [
        HookupWire(ground, "", "GND"),
        HookupWire(supply, "", "VCC"),
        HookupWire(ends["data"], shifter_up, "DIN"),
        HookupWire(ends["latch"], shifter_up, "CS"),
        HookupWire(ends["clock"], shifter_up, "CLK"),
    ]
    if chain.readback:
        table.append(HookupWire(ends["readback"], buffer_down, "DOUT of the last module"))
    return table


def wires(chain: ChainConfig) -> list[HookupWire]:
    """Return the wires to the chips' own pins."""
    electrical = chain.electrical or Electrical()
    ends = _board_ends(chain)
    shifter_up, buffer_down = _level_shifters(chain)
    ground, supply = _power_ends(chain)
    first, last = chain.chips[0], chain.chips[-1]

    def to_each(start: str, through: str, role: str) -> list[HookupWire]:
        """Return a wire to the pin with this role, for each kind of chip that has one."""
        pins = ((chip.name, getattr(pinout_of(chip), role)) for chip in chain.chip_kinds)
        prefix = "each " if len(chain.chips) > 1 else ""
        return [HookupWire(start, through, f"{prefix}{name} {pin}") for name, pin in pins if pin]

    def driven_or_tied(role: str, tied_to: str) -> list[HookupWire]:
        if role in ends:
            return to_each(ends[role], shifter_up, role)
        return to_each(tied_to, "", role)

    data_in = f"{first.name} {pinout_of(first).data}"
    data_out = f"{last.name} {pinout_of(last).serial_out}"
    if len(chain.chips) > 1:
        data_in, data_out = f"first {data_in}", f"last {data_out}"
    if chain.scan_clock:
        clocks = to_each(ends["clock"], f"1 kΩ, {shifter_up}".strip(", "), "clock")
        clocks += to_each(ends["scan_clock"], shifter_up, "clock")
    else:
        clocks = to_each(ends["clock"], shifter_up, "clock")
    is_enabled_high = "enable" in chain.flipped
    rext = f"{electrical.rext_ohm:g} Ω" if electrical.rext_ohm else "REXT"
    has_tube = any(chip.vfd for chip in chain.chip_kinds)
    load_supply = "the tube's supply" if has_tube else "the LEDs' supply"
    table = [
        *to_each(ground, "", "ground"),
        *to_each(supply, "", "supply"),
        *to_each(supply, "", "clear"),
        HookupWire(ends["data"], shifter_up, data_in),
        *clocks,
        *driven_or_tied("latch", supply),
        *driven_or_tied("enable", supply if is_enabled_high else ground),
        *to_each(supply if first.drive == "multiplex" else ground, rext, "rext"),
        *to_each(ground, "", "half_current"),
        *to_each(load_supply, "", "load_supply"),
    ]
    if "enable" in ends and electrical.enable_pull_up:
        dark_level = ground if is_enabled_high else f"pin {header.SUPPLY_PINS[3.3]}, 3.3 V"
        table.append(HookupWire(ends["enable"], "10 kΩ", f"header {dark_level}"))
    if chain.readback:
        table.append(HookupWire(ends["readback"], buffer_down, data_out))
    for before, after in dict.fromkeys(zip(chain.chips, chain.chips[1:], strict=False)):
        start = f"{before.name} {pinout_of(before).serial_out}"
        table.append(HookupWire(start, "", f"next {after.name} {pinout_of(after).data}"))
    return table


def _level_shifters(chain: ChainConfig) -> tuple[str, str]:
    """Return the level shifters towards the chips and back to the board, or "" for none."""
    electrical = chain.electrical or Electrical()
    shifter_up = "level shifter" if electrical.gpio_v > BOARD_V else ""
    buffer_down = "3.3 V buffer" if electrical.level_shifted_readback else ""
    return shifter_up, buffer_down


def _power_ends(chain: ChainConfig) -> tuple[str, str]:
    """Return where the chips get their ground, and their logic supply."""
    logic_v = (chain.electrical or Electrical()).logic_v or 5.0
    ground, supply = f"pin {header.GROUND_PIN}, ground", f"{logic_v:g} V"
    chip_count = len(chain.chips)
    if chain.chips[0].drive == "multiplex" and chip_count > _MOST_MATRIX_CHIPS_ON_THE_HEADER:
        supply = f"a {supply} supply of {chip_count * _MATRIX_CHIP_A:.1f} A"
        ground += ", and that supply's"
    elif logic_v in header.SUPPLY_PINS:
        supply = f"pin {header.SUPPLY_PINS[logic_v]}, {supply}"
    return ground, supply


def _board_ends(chain: ChainConfig) -> dict[str, str]:
    """Return where each signal leaves the board, by its key, like "pin 19, MOSI" for "data"."""
    ends = {key: _named(header.gpio_of(line), line) for key, line in chain.lines.items()}
    if chain.pwm_channel is not None:
        gpios = header.PWM_GPIOS.get(chain.pwm_channel)
        ends["enable"] = _named(gpios[0] if gpios else None, f"PWM{chain.pwm_channel}")
    if chain.spi:
        pins = header.spi_pins(chain.spi)
        ends["data"] = _named(pins.mosi if pins else None, "MOSI")
        ends["clock"] = _named(pins.sclk if pins else None, "SCLK")
        ends["readback"] = _named(pins.miso if pins else None, "MISO")
        if chain.latch == CHIP_SELECT:
            selects = dict(enumerate(pins.chip_selects)) if pins else {}
            gpio = selects.get(int(chain.spi.rpartition(".")[2])) if selects else None
            ends["latch"] = _named(gpio, "chip select")
    return ends


def _named(gpio: int | None, name: str) -> str:
    return name if gpio is None else f"pin {header.HEADER_PINS[gpio]}, {name}"
