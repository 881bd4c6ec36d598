"""This module reads which lamp each pixel of a matrix is."""

from ledchain_core import limits
from ledchain_core.displays.keys import DisplayKeys
from ledchain_core.lamps.lamp import LampId, Pixel, Select
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table, wrong

# A P10 (HUB12) tile.
_TILE_WIDTH, _TILE_HEIGHT, _TILE_OUTPUTS, _TILE_ADDRESSES = 32, 16, 128, 4


def read_wiring(keys: DisplayKeys) -> tuple[tuple[Select, ...], list[list[Pixel]]]:
    """Return a matrix's selects, and its rows of pixels as the viewer sees them."""
    table = keys.table
    selects: tuple[Select, ...] = ()
    if "panel" in table:
        selects, rows = _read_panel(keys)
    else:
        if "outputs" in table:
            rows = _read_direct(keys)
        else:
            selects, rows = _read_multiplexed(keys)
        if table.read("serpentine", parsers.flag):
            rows = [row[::-1] if n % 2 else row for n, row in enumerate(rows)]
    return selects, _oriented(table, rows)


def _read_multiplexed(keys: DisplayKeys) -> tuple[tuple[Select, ...], list[list[Pixel]]]:
    columns = keys.table.read("columns", keys.parse_pixels, '["0-31"]') or []
    selects = keys.selects("rows", '["32-39"]')
    if any(lamp and lamp.select is not None for column in columns for lamp in column):
        keys.table.report("columns", "Each row is their select. Remove the @, or use outputs.")
    rows = [
        [tuple(lamp and LampId(lamp.output, select) for lamp in column) for column in columns]
        for select in selects
    ]
    keys.claim_pixels("columns", [pixel for row in rows for pixel in row])
    return selects, rows


def _read_direct(keys: DisplayKeys) -> list[list[Pixel]]:
    table = keys.table
    for key in ("columns", "rows"):
        table.read(key, _refuse_beside_outputs)
    lamps = keys.pixels("outputs")
    width = table.read("width", parsers.whole_number(1, limits.CELLS_A_CHAIN), "8") or 1
    if len(lamps) % width:
        table.report(
            "width", f"{len(lamps)} outputs do not make rows of {width}. Correct one of them."
        )
    return [lamps[n : n + width] for n in range(0, len(lamps) - width + 1, width)]


def _read_panel(keys: DisplayKeys) -> tuple[tuple[Select, ...], list[list[Pixel]]]:
    """Read a matrix of P10 tiles, and return its selects and its rows of pixels.

    The top left tile is farthest from the board, and the chain runs back row by row.
    """
    table, (chain, outputs, address_bits) = keys.table, keys.syntax
    table.read("panel", parsers.keyword(("P10",)))
    across, down = table.read("tiles", _parse_tiles) or (1, 1)
    snakes = table.read("serpentine", parsers.flag)
    if 2**address_bits != _TILE_ADDRESSES:
        example = '["GPIO22", "GPIO23"]'
        table.report(
            "panel", f"It has two address lines, A and B. Give chain.{chain} address = {example}."
        )
        return (), []
    if across * down * _TILE_OUTPUTS > outputs:
        remedy = f'Give chain.{chain} chips = "{across * down * _TILE_OUTPUTS // 8} x 74HC595".'
        key = "tiles" if "tiles" in table else "panel"
        table.report(
            key, f"A tile has {_TILE_OUTPUTS} outputs, but {chain} has {outputs} in all. {remedy}"
        )
        return (), []

    def lamp_at(x: int, y: int) -> LampId:
        tile_row, y = divmod(y, _TILE_HEIGHT)
        if snakes and tile_row % 2:  # hung upside down, so that its cable is short
            x, y = across * _TILE_WIDTH - 1 - x, _TILE_HEIGHT - 1 - y
        # For each eight columns, a byte is sent for each of the four rows at an address, lowest
        # first.
        quarter, address = divmod(y, _TILE_ADDRESSES)
        sent = tile_row * across * _TILE_OUTPUTS + x // 8 * 32 + (3 - quarter) * 8 + x % 8
        return LampId(across * down * _TILE_OUTPUTS - 1 - sent, address)

    rows: list[list[Pixel]] = [
        [(lamp_at(x, y),) for x in range(across * _TILE_WIDTH)] for y in range(down * _TILE_HEIGHT)
    ]
    keys.claim_pixels("panel", [pixel for row in rows for pixel in row])
    return tuple(range(_TILE_ADDRESSES)), rows


def _parse_tiles(value: object) -> tuple[int, int]:
    if not isinstance(value, list) or len(value) != 2:
        raise wrong(value, "Write how many there are across and down, like [2, 1].")
    across, down = map(parsers.whole_number(1, 1024), value)
    return across, down


def _oriented(table: Table, rows: list[list[Pixel]]) -> list[list[Pixel]]:
    """Turn the rows as they are wired into the rows as they are seen."""
    if table.read("flip_x", parsers.flag):
        rows = [row[::-1] for row in rows]
    if table.read("flip_y", parsers.flag):
        rows = rows[::-1]
    for _ in range(table.read("rotate", _quarter_turns) or 0):
        rows = [list(column) for column in zip(*rows, strict=True)][::-1]
    return rows


def _refuse_beside_outputs(value: object) -> None:
    raise wrong(value, "Give columns and rows (multiplexed) or outputs (direct), not both.")


def _quarter_turns(value: object) -> int:
    degrees = parsers.whole_number(0, 270)(value)
    if degrees % 90:
        raise wrong(value, "Write 0, 90, 180 or 270.")
    return degrees // 90
