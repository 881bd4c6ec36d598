"""This module knows the wiring of ready-made modules, which the key `panel` names.

The MAX7219 modules have no datasheets. Their wirings are those that MD_MAX72XX, ESPHome and
luma.led_matrix drive, with the data input on the right.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

from ledchain_core.chips import protocols
from ledchain_core.chips.unknown import refusal_of
from ledchain_core.displays.keys import DisplayKeys
from ledchain_core.displays.segments import SEGMENTS
from ledchain_core.displays.tiles import parse_tile_counts, read_tile_order
from ledchain_core.lamps.lamp import LampId
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import wrong


class Panel(NamedTuple):
    """A panel is one kind of module. A display is made of one or more, as its *tiles*."""

    name: str
    chip: str
    chips: int  # in one tile
    outputs: int  # in one tile
    width: int  # in pixels, or digits
    height: int  # in pixels; 1 for digits
    lamp_at: Callable[[int, int], LampId]  # from x and y, or from a digit and a segment's number
    segments: tuple[str, ...] = ()  # if it has digits
    address_lines: int = 0
    protocol: protocols.ChipProtocol = protocols.MAX7219


def _p10_lamp(x: int, y: int) -> LampId:
    # For each eight columns, a byte is sent for each of the four rows at an address, lowest first.
    quarter, address = divmod(y, 4)
    return LampId(127 - (x // 8 * 32 + (3 - quarter) * 8 + x % 8), address)


def _max7219(
    name: str, output_at: Callable[[int, int], int], segments: tuple[str, ...] = ()
) -> Panel:
    return Panel(
        name,
        chip="MAX7219",
        chips=1,
        outputs=64,
        width=8,
        height=1 if segments else 8,
        segments=segments,
        lamp_at=lambda x, y: LampId(output_at(x, y)),
    )


_P10 = Panel(
    "P10",
    chip="74HC595",
    chips=16,
    outputs=128,
    width=32,
    height=16,
    lamp_at=_p10_lamp,
    address_lines=2,
    protocol=protocols.SHIFT_REGISTER,
)
PANELS = {
    panel.name: panel
    for panel in (
        _P10,
        _max7219("FC-16", lambda x, y: 8 * y + 7 - x),
        _max7219("MAX7219-8x8", lambda x, y: 8 * (7 - y) + x),
        _max7219("MAX7219-8-digit", lambda digit, bit: 8 * (7 - digit) + bit, (*"gfedcba", "dp")),
    )
}


class PanelRun(NamedTuple):
    """This is a display's panels, which follow one another along the chain."""

    panel: Panel
    across: int
    down: int
    first_output: int

    def tile_starts(self) -> range:
        """Return each tile's first output, nearest the board first."""
        size = self.panel.outputs
        return range(self.first_output, self.first_output + self.across * self.down * size, size)


def parse_panel_name(value: object) -> str:
    if isinstance(value, str) and (refusal := refusal_of(value)):
        raise wrong(value, refusal)
    return parsers.keyword(PANELS)(value)


def read_panels(keys: DisplayKeys, segments: Collection[str] = ()) -> PanelRun | None:
    """Read `panel`, `tiles` and `first_output`, for a matrix or for digits with these segments.

    The result is None if the keys do not suit the display or its chain.
    """
    table, (chain, outputs, address_lines) = keys.table, keys.syntax
    name = table.read("panel", parse_panel_name)
    counts = table.read("tiles", parse_tile_counts)
    first_output = table.read("first_output", parsers.whole_number(0, outputs - 1)) or 0
    if not name:
        return None
    panel = PANELS[name]
    if not counts:  # MAX7219 modules are sold in strips, which fill their chain
        fitting = max(1, (outputs - first_output) // panel.outputs)
        counts = (fitting if panel.protocol.own_dimming else 1), 1
    run = PanelRun(panel, *counts, first_output)
    chips = (first_output + len(run.tile_starts()) * panel.outputs) * panel.chips // panel.outputs
    right_chips = f'Give chain.{chain} chips = "{chips} x {panel.chip}".'
    if set(panel.segments) != set(segments):
        parts = "7-segment digits" if panel.segments else "a matrix of pixels"
        table.report("panel", f"That module has {parts}. Correct type, or panel.")
    elif panel.protocol != keys.protocol:
        own_table = f"Remove any [chip.{panel.chip}] table."
        table.report("panel", f"It needs the catalogue's {panel.chip}. {right_chips} {own_table}")
    elif panel.address_lines and address_lines != panel.address_lines:
        remedy = f'Give chain.{chain} address = ["GPIO22", "GPIO23"].'
        table.report("panel", f"It has two address lines, A and B. {remedy}")
    elif first_output % (panel.outputs // panel.chips):
        remedy = f"Write a multiple of {panel.outputs // panel.chips}."
        table.report("first_output", f"A tile begins where a chip does. {remedy}")
    elif run.tile_starts().stop > outputs:
        cause = f"A tile has {panel.outputs} outputs, but {chain} has {outputs} in all."
        table.report("tiles" if "tiles" in table else "panel", f"{cause} {right_chips}")
    else:
        return run
    return None


def read_panel_digits(keys: DisplayKeys, type_name: str) -> list[dict[str, LampId]]:
    """Read and claim the lamps of each digit of a row of modules, from the left."""
    table = keys.table
    for key in ("segments", "digits", "grids"):
        table.read(key, _refuse_beside_panel)
    if not (run := read_panels(keys, (*SEGMENTS[type_name], "dp"))):
        table.read("tile_order", parsers.listed)  # which cannot be judged, but is no unknown key
        return [{}]
    if run.down > 1:
        table.report("tiles", "Digits make one row. Give each further row a display of its own.")
    starts, panel = run.tile_starts(), run.panel
    digits = [
        {
            segment: LampId(starts[place] + panel.lamp_at(digit, number).output)
            for number, segment in enumerate(panel.segments)
        }
        for place in read_tile_order(table, len(starts))
        for digit in range(panel.width)
    ]
    keys.claim(table, "panel", [lamp for digit in digits for lamp in digit.values()])
    return digits


def _refuse_beside_panel(value: object) -> None:
    raise wrong(value, "The panel's wiring is known. Remove this key, or panel.")
