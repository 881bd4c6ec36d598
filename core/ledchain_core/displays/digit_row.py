"""This module has what all rows of digits or characters share: wiring, and placing text."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property, lru_cache
from typing import ClassVar, Self

from ledchain_core.displays.display import (
    FULL,
    USUAL_LETTERING,
    Display,
    Lettering,
    MisreadText,
    Position,
    Typeset,
)
from ledchain_core.displays.keys import DisplayKeys
from ledchain_core.displays.legibility import Legibility, Shape
from ledchain_core.displays.screen.view import LampLook, View
from ledchain_core.displays.segments import MARKS
from ledchain_core.displays.typeset import BLANK, Digit
from ledchain_core.errors import NoSuchTarget
from ledchain_core.lamps.lamp import LampId, Select
from ledchain_core.lamps.ranges import parse_ranges
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table
from ledchain_core.units import quoted

_MOST_ON_A_SCREEN = 64

DigitLamps = dict[str, LampId]  # by the names of one digit's elements


class DigitRow(Display):
    """A display whose digits stand side by side, and each show one character.

    Every digit has the same elements, in the order of `names`: its strokes, then its marks. So on
    seven segments, element 11 is segment c of digit 1. A subclass names the strokes, and spells
    text in them.
    """

    PARTS = "digits"
    DIMS_PARTS = True
    MARKS: ClassVar[tuple[str, ...]] = MARKS
    IS_DARK_IF_LACKING: ClassVar[bool] = False  # it has no substitute for a character

    @classmethod
    def of_digits(
        cls, type_name: str, keys: DisplayKeys, grids: tuple[Select, ...], digits: list[DigitLamps]
    ) -> Self:
        """Make the display from each digit's lamps, reading `colons` and `on_misread`."""
        names = cls(type_name, 0).names
        elements: list[tuple[LampId, ...]] = [
            (digit[name],) if name in digit else () for digit in digits for name in names
        ]
        if cls.MARKS:
            for after, lamps in _read_colons(keys, len(digits)):
                elements[after * len(names) + names.index("colon")] += lamps
        policy = keys.table.read("on_misread", parsers.keyword(("show", "blink", "blank")))
        return cls(
            type_name,
            width=len(digits),
            elements=tuple(elements),
            selects=grids,
            on_misread=policy or "show",
        )

    @property
    def strokes(self) -> tuple[str, ...]:
        """The names of what makes up a character: segments, cathodes or dots."""
        raise NotImplementedError

    def spell(self, text: str) -> tuple[list[Digit], str]:
        """Return a digit for each character of the text, and the characters that it lacks."""
        raise NotImplementedError

    @cached_property
    def legibility(self) -> Legibility:
        raise NotImplementedError

    @property
    def names(self) -> tuple[str, ...]:
        """The names of one digit's elements, in order."""
        return self.strokes + self.MARKS

    @property
    def element_count(self) -> int:
        return self.width * len(self.names)

    def position_of(self, element: int) -> Position:
        digit, segment = divmod(element, len(self.names))
        return {"digit": digit, "segment": self.names[segment]}

    def element_at(self, position: Mapping[str, object]) -> int:
        first = int(str(position["digit"])) * len(self.names)
        return first + self.names.index(position["segment"])

    def chosen(self, selection: str) -> tuple[list[int], bool]:
        """Return the elements of whole digits, or of segments like `1.dp`.

        A named segment is covered like an LED, and not dimmed, since dimming could never light it.
        """
        if "." not in selection:
            return super().chosen(selection)
        elements = []
        for item in selection.split(","):
            digits, _, segment = (word.strip().lower() for word in item.partition("."))
            if segment not in self.names:
                raise NoSuchTarget(
                    f"{quoted(item)} names no segment. Write a digit and one of "
                    f"{', '.join(self.names)}, like {self.name}:0.dp."
                )
            for digit in parse_ranges(digits, self.width, self.name, self.PARTS)[0]:
                elements.append(self.element_at({"digit": digit, "segment": segment}))
        if not any(self.elements[element] for element in elements):
            raise NoSuchTarget(
                f"{self.name}:{selection} is not wired. Give it an output in [display.{self.name}]."
            )
        return list(dict.fromkeys(elements)), False

    def _is_wired(self, name: str) -> list[bool]:
        """Return for each digit whether its element of this name has a lamp."""
        if name not in self.names:
            return [False] * self.width
        return list(map(bool, self.elements[self.names.index(name) :: len(self.names)]))

    def typeset(
        self,
        text: str,
        align: str,
        lettering: Lettering = USUAL_LETTERING,
        is_time: bool = False,
        unlit: str = "",
    ) -> Typeset:
        digits, substituted = self.spell(text)
        steps, indent = max(1, len(digits) - self.width + 1), self.indent(len(digits), align)
        has_point, has_colon = self._is_wired("dp"), self._is_wired("colon")
        if is_time:
            indent = _indent_of_time(digits, has_colon, indent)
        if unlit:
            digits = self._without_mark(unlit, digits)
        digits = [BLANK] * indent + digits + [BLANK] * self.width
        if steps > 1:  # any character may come to any digit
            has_point, shows_colon = [all(has_point)] * len(digits), [False] * len(digits)
        else:
            shows_colon = has_colon
        lost = (
            digit.typed_mark
            for digit, point, colon in zip(digits, has_point, shows_colon, strict=False)
            if not point and not (digit.colon and colon)
        )
        lost_marks = "".join(dict.fromkeys(lost))
        strokes = self.strokes

        def levels_at(step: int) -> bytes:
            levels = []
            for digit, is_wired in zip(digits[step : step + self.width], has_colon, strict=True):
                levels.append(_levels_of(strokes, digit.segments))
                if self.MARKS:
                    # The point stands in for a colon that is not wired.
                    point = digit.point or (digit.colon and not is_wired)
                    levels.append(bytes((FULL if point else 0, FULL if digit.colon else 0)))
            return b"".join(levels)

        lacking = substituted + lost_marks
        omitted = lacking if self.IS_DARK_IF_LACKING else lost_marks
        return Typeset(steps, levels_at, substituted=lacking, omitted=omitted)

    def _without_mark(self, mark: str, digits: list[Digit]) -> list[Digit]:
        """Return the digits with a colon or point dark, be it beside a digit or one of its own."""
        [alone] = self.spell(mark)[0]
        if not alone.typed_mark:
            return [BLANK if digit == alone else digit for digit in digits]
        return [
            digit._replace(point=False, colon=False) if digit.typed_mark == mark else digit
            for digit in digits
        ]

    def misread(self, levels: bytes, dead: frozenset[int]) -> MisreadText | None:
        names, size = self.names, len(self.names)
        firsts = range(0, self.element_count, size)
        lost = [
            frozenset(name for element, name in enumerate(names, first) if element in dead)
            for first in firsts
        ]
        options = [self._shapes_in(levels[first : first + size]) for first in firsts]
        for turn in range(max(map(len, options))):
            wanted = [shapes[min(turn, len(shapes) - 1)] for shapes in options]
            if seen := self.legibility.misread(wanted, lost):
                concerned = seen.wrong_digits
                # A digit that is dark cannot warn by blinking, so the others must.
                if any(wanted[digit] <= lost[digit] for digit in concerned):
                    concerned = list(range(self.width))
                elements = (firsts[digit] + offset for digit in concerned for offset in range(size))
                return MisreadText(seen.text, tuple(elements), self.legibility.text_of(wanted))
        return None

    def _shapes_in(self, levels: bytes) -> list[Shape]:
        """Return the shapes that one digit's levels may stand for.

        The last is all that is lit. During a cross-fade the digit shows two characters at different
        levels, with their shared strokes brightest. Those characters come first.
        """
        by_level = [
            frozenset(name for name, lit in zip(self.names, levels, strict=True) if lit == level)
            for level in sorted(set(levels) - {0})
        ]
        whole = frozenset[str]().union(*by_level)
        if len(by_level) < 2:
            return [whole]
        parts = (whole - strokes for strokes in by_level[:3])
        return [*filter(self.legibility.knows, parts), whole]

    def lights(self, view: View) -> tuple[list[dict[str, LampLook]], str]:
        """Return how each digit's elements look, and a note if some digits are left out."""
        shown, note = self.first_few(_MOST_ON_A_SCREEN)
        names = self.names
        return [
            {name: view.light(digit * len(names) + n) for n, name in enumerate(names)}
            for digit in shown
        ], note


def _indent_of_time(digits: list[Digit], has_colon: list[bool], usual: int) -> int:
    """Return the indent nearest the usual one that puts most of a time's colons on wired ones.

    So 9:05 moves along, until its colon is where that of 12:05 is.
    """
    colons = [position for position, digit in enumerate(digits) if digit.colon]
    wired = {position for position, is_wired in enumerate(has_colon) if is_wired}

    def badness(indent: int) -> tuple[int, int]:
        unwired = [position for position in colons if position + indent not in wired]
        return len(unwired), abs(indent - usual)

    return min(range(max(0, len(has_colon) - len(digits)) + 1), key=badness)


@lru_cache(maxsize=1024)
def _levels_of(strokes: tuple[str, ...], lit: frozenset[str]) -> bytes:
    return bytes(FULL if name in lit else 0 for name in strokes)


def read_digits(
    keys: DisplayKeys,
    grids: tuple[Select, ...],
    shared_key: str,
    read_shared: Callable[[], DigitLamps],
    read_own: Callable[[Table], DigitLamps],
    coded: Collection[str] = (),
) -> list[DigitLamps]:
    """Read and claim the lamps of each digit.

    There are two ways to write them. The digits may share one wiring, under `shared_key`, which
    repeats at the offsets in `digits` or under the `grids`: `read_shared` reads that. Or `digits`
    has a table for each digit, which `read_own` reads. `coded` names the elements that are inputs
    of a BCD decoder.
    """
    table, outputs = keys.table, keys.syntax.outputs
    written = parsers.listed(table.values.get("digits"))
    key = "digits" if "digits" in table else shared_key
    if any(isinstance(entry, dict) for entry in written):
        entries = table.read(key, parsers.mappings) or []
        digits = [read_own(table.nested(key, entry)) for entry in entries]
        if table.read(shared_key, lambda _: True):
            table.report(shared_key, "Each digit has its own table in digits. Remove this key.")
        if grids and len(grids) != len(digits):
            table.report(
                "grids", f"It has {len(grids)}, for {len(digits)} digits. Give one for each."
            )
    else:
        shared = read_shared()
        offsets = table.read("digits", parsers.outputs(outputs, keys.syntax.chain)) or [0]
        if table.values.get("digits") == []:
            table.report("digits", "The list is empty. Name at least one output.")
        if "grids" in table and "digits" in table:
            table.report("digits", "Give grids (multiplexed) or digits (direct), not both.")
        if len(offsets) * len(shared) > outputs and "digits" in table:
            room = f"{keys.syntax.chain} has {outputs} outputs"
            table.report("digits", f"{len(offsets)} digits do not fit: {room}. List fewer.")
            offsets = [0]
        if grids:
            offsets = [0] * len(grids)
        digits = [
            {name: LampId(offset + output, select) for name, (output, select) in shared.items()}
            for offset in offsets
        ]
    for digit, grid in zip(digits, grids, strict=False):
        digit |= {
            name: LampId(lamp.output, grid) for name, lamp in digit.items() if lamp.select is None
        }
    # Where the grids are wrong, that has been reported, and what lies under them is unknown.
    if grids or "grids" not in table:
        for are_coded in (False, True):
            lamps = [
                lamp
                for digit in digits
                for name, lamp in digit.items()
                if (name in coded) == are_coded
            ]
            keys.claim(table, key, lamps, are_coded)
    return digits or [{}]


def _read_colons(keys: DisplayKeys, digits: int) -> list[tuple[int, tuple[LampId, ...]]]:
    """Return for each colon the digit that it follows, and its lamps."""
    entries = keys.table.read("colons", parsers.mappings)
    colons = []
    for entry in entries or []:
        table = keys.table.nested("colons", entry)
        after = table.read("after", parsers.whole_number(0, digits - 1), "1")
        lamps = keys.lamps(table, "outputs", "[20, 21]")
        table.refuse_unknown_keys()
        if after is not None:
            colons.append((after, tuple(lamps)))
    return colons
