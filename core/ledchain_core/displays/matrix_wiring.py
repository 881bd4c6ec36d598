"""This module reads which lamp each pixel of a matrix is.

A matrix is one or more alike *tiles*. The tile nearest the board is described in one of three ways:
multiplexed (`columns` and `rows`), with an output for each pixel (`outputs`), or by name (`panel`).
"""

from typing import NamedTuple

from ledchain_core import limits
from ledchain_core.displays.keys import DisplayKeys
from ledchain_core.displays.panels import read_panels
from ledchain_core.displays.tiles import (
    Orientation,
    Tiling,
    parse_quarter_turns,
    parse_tile_counts,
    read_tiling,
)
from ledchain_core.lamps.lamp import LampId, Pixel, Select
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table, wrong

Rows = list[list[Pixel]]
# These turn the whole display. The tiling alone then no longer says where each tile is seen.
_WHOLE_DISPLAY_KEYS = ("flip_x", "flip_y", "rotate")


class MatrixWiring(NamedTuple):
    selects: tuple[Select, ...]
    rows: Rows  # as the viewer sees them
    tiling: Tiling | None  # None if the whole display is turned or flipped


class _Tiles(NamedTuple):
    """These are a matrix's tiles before they are put in their places."""

    key: str  # the one that names their lamps
    first: Rows
    selects: tuple[Select, ...]
    counts: tuple[int, int] = (1, 1)  # across and down
    offsets: range = range(1)  # of each tile's outputs from those in `first`


def read_wiring(keys: DisplayKeys) -> MatrixWiring:
    table = keys.table
    snakes = table.read("serpentine", parsers.flag)
    if "panel" in table:
        tiles = _read_panel(keys)
    else:
        tiles = _read_direct(keys) if "outputs" in table else _read_multiplexed(keys)
        if snakes:
            tiles = tiles._replace(
                first=[row[::-1] if y % 2 else row for y, row in enumerate(tiles.first)]
            )
        tiles = _repeated(keys, tiles)
    is_square = all(len(row) == len(tiles.first) for row in tiles.first)
    tiling = read_tiling(table, *tiles.counts, is_square)
    if snakes and "panel" in table:
        tiling = tiling.snaking()
    rows = tiling.joined([_moved(tiles.first, offset) for offset in tiles.offsets])
    keys.claim_pixels(tiles.key, [pixel for row in rows for pixel in row])
    is_turned = any(table.values.get(key) for key in _WHOLE_DISPLAY_KEYS)
    return MatrixWiring(tiles.selects, _oriented(table, rows), None if is_turned else tiling)


def _read_multiplexed(keys: DisplayKeys) -> _Tiles:
    columns = keys.table.read("columns", keys.parse_pixels, '["0-31"]') or []
    selects = keys.selects("rows", '["32-39"]')
    if any(lamp and lamp.select is not None for column in columns for lamp in column):
        keys.table.report("columns", "Each row is their select. Remove the @, or use outputs.")
    rows = [
        [tuple(lamp and LampId(lamp.output, select) for lamp in column) for column in columns]
        for select in selects
    ]
    return _Tiles("columns", rows, selects)


def _read_direct(keys: DisplayKeys) -> _Tiles:
    table = keys.table
    for key in ("columns", "rows"):
        table.read(key, _refuse_beside_outputs)
    pixels = table.read("outputs", keys.parse_pixels) or []
    width = table.read("width", parsers.whole_number(1, limits.CELLS_A_CHAIN), "8") or 1
    if len(pixels) % width:
        table.report(
            "width", f"{len(pixels)} outputs do not make rows of {width}. Correct one of them."
        )
    rows = [pixels[first : first + width] for first in range(0, len(pixels) - width + 1, width)]
    return _Tiles("outputs", rows, ())


def _read_panel(keys: DisplayKeys) -> _Tiles:
    if not (run := read_panels(keys)):
        return _Tiles("panel", [], ())
    panel = run.panel
    rows: Rows = [[(panel.lamp_at(x, y),) for x in range(panel.width)] for y in range(panel.height)]
    addresses = tuple(range(2**panel.address_lines)) if panel.address_lines else ()
    return _Tiles("panel", rows, addresses, (run.across, run.down), run.tile_starts())


def _repeated(keys: DisplayKeys, tile: _Tiles) -> _Tiles:
    """Read `tiles` and `tile_outputs`. By default each tile begins after the one before."""
    table, (chain, outputs, _) = keys.table, keys.syntax
    counts = table.read("tiles", parse_tile_counts)
    tile_outputs = table.read("tile_outputs", parsers.whole_number(1, limits.OUTPUTS_A_CHAIN))
    if tile_outputs and "tiles" not in table:
        table.report("tile_outputs", "It goes with tiles. Add tiles = [2, 1], or remove the key.")
    if not counts:
        return tile
    used = [lamp.output for row in tile.first for pixel in row for lamp in pixel if lamp]
    if not used:
        return tile
    step = tile_outputs or max(used) - min(used) + 1
    offsets = range(0, counts[0] * counts[1] * step, step)
    if (highest := max(used) + offsets[-1]) >= outputs:
        cause = f"{len(offsets)} tiles of {step} outputs reach output {highest}"
        table.report("tiles", f"{cause}, but {chain} has 0-{outputs - 1}. Correct one of them.")
        return tile
    if len(offsets) * len(used) > limits.CELLS_A_CHAIN:
        table.report("tiles", f"A chain may have {limits.CELLS_A_CHAIN} lamps. Use fewer tiles.")
        return tile
    return tile._replace(counts=counts, offsets=offsets)


def _moved(tile: Rows, offset: int) -> Rows:
    """Return a tile so many outputs further along the chain. Its selects stay the same."""
    if not offset:
        return tile
    return [
        [
            tuple(lamp and LampId(lamp.output + offset, lamp.select) for lamp in pixel)
            for pixel in row
        ]
        for row in tile
    ]


def _oriented(table: Table, rows: Rows) -> Rows:
    """Read the keys that turn the whole display, and apply them."""
    flips_x = bool(table.read("flip_x", parsers.flag))
    if table.read("flip_y", parsers.flag):
        rows = rows[::-1]
    return Orientation(table.read("rotate", parse_quarter_turns) or 0, flips_x).seen(rows)


def _refuse_beside_outputs(value: object) -> None:
    raise wrong(value, "Give columns and rows (multiplexed) or outputs (direct), not both.")
