"""This module has what the kinds of display share in reading their [display.NAME] table."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import TypeVar

from ledchain_core.colours import CHANNELS
from ledchain_core.displays.fonts.font import Font
from ledchain_core.errors import InvalidArgument
from ledchain_core.lamps.claims import Claims
from ledchain_core.lamps.lamp import LampId, Pixel, Select
from ledchain_core.names import normalised
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table, wrong

T = TypeVar("T")


class DisplayKeys:
    """The reader of lamps and selects in one display's table.

    A `parse_` method is a parser for `Table.read`. `lamps`, `pixels` and `selects` read a key and
    also claim what it names on the chain. They report any problem to the table, and then return
    nothing.
    """

    def __init__(self, table: Table, claims: Claims, fonts: Mapping[str, Font]) -> None:
        self.fonts = fonts  # those of the [font] table
        self.table = table
        self.syntax = claims.syntax
        self.protocol = claims.protocol
        self._claims = claims

    def parse_lamps(self, value: object) -> list[LampId]:
        if value == []:
            raise wrong(value, "Name at least one output.")
        lamps = self.syntax.lamps(parsers.joined(value))
        self._claims.lamps_read += len(lamps)
        return lamps

    def parse_lamp(self, value: object) -> LampId:
        if not isinstance(value, str) or "@" not in value:
            return LampId(parsers.whole_number(0, self.syntax.outputs - 1)(value))
        lamp = self.syntax.single_lamp(value)
        if not lamp:
            raise wrong(value, 'Name one lamp, like 11 or "11@3".')
        return lamp

    def exactly(self, count: int, order: str) -> parsers.Parser[list[LampId]]:
        """Return a parser of just so many lamps. `order` says in words how to list them."""

        def parse(value: object) -> list[LampId]:
            if len(lamps := self.parse_lamps(value)) != count:
                raise InvalidArgument(f"It has {len(lamps)} outputs. Give {count}, {order}.")
            return lamps

        return parse

    def claim(
        self, table: Table, key: str, lamps: list[LampId], are_coded: bool = False
    ) -> list[LampId]:
        """Claim lamps for a key and return them, or report a problem and return none."""
        chain, outputs, _ = self.syntax
        if (highest := max((lamp.output for lamp in lamps), default=0)) >= outputs:
            problem = f"It reaches output {highest}, but {chain} has outputs 0-{outputs - 1}."
            problem += " Correct the numbers."
        else:
            problem = self._claims.claim_lamps((*table.path, key), lamps, are_coded)
        if problem:
            table.report(key, problem)
        return [] if problem else lamps

    def lamps(self, table: Table, key: str, example: str = "") -> list[LampId]:
        return self.claim(table, key, table.read(key, self.parse_lamps, example) or [])

    def parse_pixels(self, value: object) -> list[Pixel]:
        """Parse a list of lamps, or a table with such a list for each channel."""
        if not isinstance(value, dict):
            return [(lamp,) for lamp in self.parse_lamps(value)]
        channels = {
            parsers.keyword(CHANNELS)(name): self.parse_lamps(written)
            for name, written in value.items()
        }
        if len(channels) < 2:
            raise wrong(
                value, "Give two or three of red, green and blue; or for one colour a plain list."
            )
        if len({len(lamps) for lamps in channels.values()}) > 1:
            counts = ", ".join(f"{name} has {len(lamps)}" for name, lamps in channels.items())
            raise InvalidArgument(
                f"The channels differ in length: {counts}. Give each as many outputs."
            )
        return list(zip_longest(*(channels.get(name, ()) for name in CHANNELS)))

    def claim_pixels(self, key: str, pixels: list[Pixel]) -> list[Pixel]:
        lamps = [lamp for pixel in pixels for lamp in pixel if lamp]
        return pixels if self.claim(self.table, key, lamps) else []

    def pixels(self, key: str, example: str = "") -> list[Pixel]:
        return self.claim_pixels(key, self.table.read(key, self.parse_pixels, example) or [])

    def selects(self, key: str, example: str = "") -> tuple[Select, ...]:
        selects = self.table.read(key, self._parse_selects, example) or []
        if problem := self._claims.claim_selects((*self.table.path, key), selects):
            self.table.report(key, problem)
            return ()
        return tuple(selects)

    def _parse_selects(self, value: object) -> list[Select]:
        if value == []:
            raise wrong(value, "Name at least one output.")
        selects = self.syntax.selects(parsers.joined(value))
        most = self.syntax.most_slots
        if len(selects) > most:
            raise InvalidArgument(
                f"It has {len(selects)}, but this chain can multiplex {most}. List fewer."
            )
        if len(set(selects)) < len(selects):
            raise InvalidArgument(
                f"{max(selects, key=selects.count)} is named twice. Use each once."
            )
        return selects

    def glyphs(self, parse: parsers.Parser[T]) -> dict[str, T]:
        """Read the user's own shapes for characters."""
        table, glyphs = self.table.table("glyphs"), {}
        for key in table.values:
            if len(normalised(key)) != 1:
                table.report(key, 'A glyph\'s key is a single character. Write one, like "°".')
            elif (glyph := table.read(key, parse)) is not None:
                glyphs[normalised(key)] = glyph
        return glyphs


def parse_dot_glyph(value: object, most_rows: int, most_dots: int) -> tuple[str, ...]:
    """Parse a glyph that is drawn as rows of "#" and "."."""
    rows = tuple(map(parsers.text, parsers.listed(value)))
    widths = set(map(len, rows))
    if (
        len(rows) > most_rows
        or len(widths) != 1
        or max(widths) > most_dots
        or set("".join(rows)) - set("#.")
    ):
        raise wrong(
            value,
            f'Write up to {most_rows} equal rows of up to {most_dots} "#" and ".", like '
            '["#.#", ".#."].',
        )
    return rows
