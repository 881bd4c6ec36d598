"""This module repeats one tile's wiring, for a display that is made of several alike modules."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from ledchain_core.errors import InvalidArgument
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table, wrong

T = TypeVar("T")
_MOST_ALONG_AN_EDGE = 1024


class Orientation(NamedTuple):
    """This says how a picture is put on a tile: turned clockwise, and then perhaps mirrored."""

    quarter_turns: int = 0
    is_mirrored: bool = False

    def after(self, first: "Orientation") -> "Orientation":
        """Return the orientation that does the same as `first` followed by this one."""
        turns = -self.quarter_turns if first.is_mirrored else self.quarter_turns
        return Orientation((turns + first.quarter_turns) % 4, self.is_mirrored != first.is_mirrored)

    @property
    def undone(self) -> "Orientation":
        return self if self.is_mirrored else Orientation(-self.quarter_turns % 4)

    def seen(self, rows: list[list[T]]) -> list[list[T]]:
        """Turn the rows of lamps as they are wired into the rows of the picture."""
        if self.is_mirrored:
            rows = [row[::-1] for row in rows]
        for _ in range(self.quarter_turns):
            rows = [list(column) for column in zip(*rows, strict=True)][::-1]
        return rows


class Tiling(NamedTuple):
    """This says where each tile of a display is. Tiles are listed row by row from the top left."""

    across: int
    down: int
    order: tuple[int, ...]  # each tile's place in the chain, where 0 is nearest the board
    orientations: tuple[Orientation, ...]

    def snaking(self) -> "Tiling":
        """Return the tiling with every second row hung upside down, so that its cable is short."""
        order, orientations = list(self.order), list(self.orientations)
        for first in range(self.across, len(order), 2 * self.across):
            row = slice(first, first + self.across)
            order[row] = order[row][::-1]
            orientations[row] = [upright.after(Orientation(2)) for upright in orientations[row]]
        return self._replace(order=tuple(order), orientations=tuple(orientations))

    def joined(self, tiles: Sequence[list[list[T]]]) -> list[list[T]]:
        """Return the whole picture's rows, given the rows of each tile in the chain's order."""
        seen = [
            orientation.seen(tiles[place])
            for place, orientation in zip(self.order, self.orientations, strict=True)
        ]
        return [
            [pixel for part in parts for pixel in part]
            for first in range(0, len(seen), self.across)
            for parts in zip(*seen[first : first + self.across], strict=True)
        ]


def parse_tile_counts(value: object) -> tuple[int, int]:
    if not isinstance(value, list) or len(value) != 2:
        raise wrong(value, "Write how many there are across and down, like [2, 1].")
    across, down = map(parsers.whole_number(1, _MOST_ALONG_AN_EDGE), value)
    return across, down


def parse_quarter_turns(value: object) -> int:
    degrees = parsers.whole_number(0, 270)(value)
    if degrees % 90:
        raise wrong(value, "Write 0, 90, 180 or 270.")
    return degrees // 90


def read_tile_order(table: Table, count: int) -> tuple[int, ...]:
    """Read `tile_order`. By default the top left tile is the farthest from the board."""

    def parse(value: object) -> tuple[int, ...]:
        places = tuple(map(parsers.whole_number(0, count - 1), parsers.listed(value)))
        if sorted(places) != list(range(count)):
            raise wrong(value, f"Give each of 0 to {count - 1} once, from the top left.")
        return places

    return table.read("tile_order", parse) or tuple(reversed(range(count)))


def read_tiling(table: Table, across: int, down: int, is_square: bool) -> Tiling:
    """Read the keys that say in which order the tiles are, and which way round."""
    count = across * down

    def parse_turns(value: object) -> list[int]:
        if not isinstance(value, list):
            return [parse_quarter_turns(value)] * count
        turns = list(map(parse_quarter_turns, value))
        if len(turns) != count:
            raise InvalidArgument(f"It has {len(turns)}, for {count} tiles. Give one, or one each.")
        if not is_square and len({quarters % 2 for quarters in turns}) > 1:
            raise InvalidArgument("The tiles are not square. Turn all on their sides, or none.")
        return turns

    turns = table.read("tile_rotate", parse_turns) or [0] * count
    is_mirrored = bool(table.read("tile_mirror", parsers.flag))
    orientations = tuple(Orientation(quarters, is_mirrored) for quarters in turns)
    return Tiling(across, down, read_tile_order(table, count), orientations)
