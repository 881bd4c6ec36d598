"""This module reads typed values from a TOML table, and collects every problem that it meets.

`Table` does the reading. The functions below it are parsers, or make parsers: a parser takes one
TOML value, and returns it typed or raises the error that `wrong` makes.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar

from ledchain_core import limits
from ledchain_core.colours import CHANNELS, parse_colour
from ledchain_core.errors import Error, InvalidArgument
from ledchain_core.hints import Deferred, KnownNames, Wording, suggestion, wording_of
from ledchain_core.lamps.ranges import flattened, parse_ranges
from ledchain_core.tables.source import Problem, Source
from ledchain_core.units import ALIGNMENTS, parse_duration_s, parse_level, parse_quantity, quoted

T = TypeVar("T")
Parser = Callable[[object], T]
NAME_RULE = (
    f"A name is 1 to {limits.NAME_CHARACTERS} letters, digits, _ and -, with no spaces and no - in "
    "front."
)
NAME = re.compile(rf"\w[\w-]{{0,{limits.NAME_CHARACTERS - 1}}}")
# Python calls these unprintable, but emoji, Persian, Hebrew and Japanese need them: the soft
# hyphen, wide and narrow spaces, joiners, and marks of direction.
_INVISIBLE_IN_PROSE = "[\u00ad\u2000-\u200f\u3000]"


class Table:
    """One TOML table that is being read.

    Reading never raises. A wrong value reads as None, and its problem joins `problems`, a list that
    all tables of a configuration share. So the user sees every mistake at once. The table remembers
    which keys were asked for, and can then refuse the others:

        clock_hz = table.read("clock_hz", whole_number(1000, 25_000_000))
        table.refuse_unknown_keys()
    """

    def __init__(
        self,
        source: Source,
        path: tuple[str, ...],
        values: dict[str, object],
        problems: list[Problem],
    ) -> None:
        self.source = source
        self.path = path
        self.values = values
        self.problems = problems
        self._known: list[str] = []
        self._problems_before = len(problems)

    @property
    def has_problems(self) -> bool:
        """Whether any problem has been reported since this object was made."""
        return len(self.problems) > self._problems_before

    def __contains__(self, key: str) -> bool:
        return self._as_written(key) in self.values

    def _as_written(self, key: str) -> str:
        """Return the key with "color" for "colour", if that is how the user spelt it."""
        american = key.replace("colour", "color")
        return american if key not in self.values and american in self.values else key

    def report(self, key: str | None, message: Wording) -> None:
        """Record a problem with one key, or with the whole table if `key` is None."""
        path = self.path if key is None else (*self.path, key)
        name = ".".join(part if part.isprintable() and part else quoted(part) for part in path)
        place = self.source.place_of(path)
        self.problems.append(Problem(place.file, place.line, name, message))

    def read(self, key: str, parse: Parser[T], example: str = "") -> T | None:
        """Return a key's parsed value, or None if the key is absent or wrong.

        An `example` makes the key required: it is the value that the message suggests.
        """
        key = self._as_written(key)
        self._known.append(key)
        if key not in self.values:
            if example:
                self.report(key, f"It is missing. Add a line like: {key} = {example}")
            return None
        try:
            return parse(self.values[key])
        except Error as error:
            self.report(key, wording_of(error))
            return None

    def read_all(self, **parsers: Parser[object]) -> dict[str, Any]:
        """Read optional keys. Return the present and sound ones, ready for a record."""
        values = {key: self.read(key, parse) for key, parse in parsers.items()}
        return {key: value for key, value in values.items() if value is not None}

    def table(self, key: str) -> "Table":
        """Return the table under a key. If the key is absent or wrong, that table is empty."""
        return self.nested(key, self.read(key, mapping) or {})

    def nested(self, key: str, values: dict[str, object]) -> "Table":
        """Return a table of these values, whose problems are reported under `key`."""
        return Table(self.source, (*self.path, key), values, self.problems)

    def tables(self) -> Iterator[tuple[str, "Table"]]:
        """Yield each key with the table under it, and report the keys that hold no table."""
        for key in self.values:
            if (values := self.read(key, mapping)) is not None:
                yield key, self.nested(key, values)

    def refuse_unknown_keys(self) -> None:
        """Report each key that has not been asked for, so call this last."""
        known = dict.fromkeys(self._known)
        names = KnownNames(known)
        for key in self.values:
            if key not in known:
                self.report(key, names.with_suggestion("There is no such key.", key))


def wrong(value: object, remedy: Wording) -> InvalidArgument:
    """Return the error for a value that a parser refuses: what was found, and the remedy."""
    if isinstance(value, str):
        shown = quoted(value)
    elif isinstance(value, int) and value.bit_length() > 64:
        shown = "a huge number"
    elif isinstance(value, dict | list):
        shown = "a table" if isinstance(value, dict) else f"a list of {len(value)}"
    else:
        shown = json.dumps(value, default=str)
    if isinstance(remedy, Deferred):
        return InvalidArgument(Deferred(shown, lambda: f"Found {shown}. {remedy}"))
    return InvalidArgument(f"Found {shown}. {remedy}")


def mapping(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise wrong(value, "Write a table here: a [header] with keys below it, or { key = value }.")
    return value


def mappings(value: object) -> list[dict[str, object]]:
    return [mapping(item) for item in listed(value)]


def text(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise wrong(value, "Write a name in quotes.")
    return value.strip()


def alignment(value: object) -> str:
    return ALIGNMENTS[keyword(ALIGNMENTS)(value)]


def shown_text(value: object) -> str:
    """Parse a text for a display, which may be empty or have line breaks."""
    if not isinstance(value, str) or "\0" in value:
        raise wrong(value, 'Write the text in quotes, like "CLOSED".')
    if len(value) > limits.TEXT_CHARACTERS:
        raise wrong(value, f"A text may have {limits.TEXT_CHARACTERS} characters. Shorten it.")
    return value


def description(value: object) -> str:
    if not isinstance(value, str):
        raise wrong(value, 'Write one line of text in quotes, like "Boiler pressure high".')
    if not re.sub(_INVISIBLE_IN_PROSE, "", value).isprintable():
        raise wrong(value, "Write one line of text, with no tab or other control character.")
    if len(value) > limits.DESCRIPTION_CHARACTERS:
        most = limits.DESCRIPTION_CHARACTERS
        raise wrong(value, f"A description may have {most} characters. Shorten it.")
    return value.strip()


def flag(value: object) -> bool:
    words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
    word = str(value).strip().lower() if isinstance(value, bool | str) else ""
    if word not in words:
        raise wrong(value, "Write true or false.")
    return words[word]


def level(value: object) -> float:
    if isinstance(value, str | float):
        return parse_level(value)
    if value not in (0, 1):  # true and false count as those
        raise wrong(value, 'Write "on", "off", "0%" to "100%", or 0.0 to 1.0.')
    return 1.0 if value else 0.0


def colour(value: object) -> str:
    if not isinstance(value, str):
        raise wrong(value, 'Write a colour in quotes, like "orange" or "#ff8000".')
    return parse_colour(value)


def balance(table: Table) -> tuple[float, ...]:
    """Read a table's `balance`: the share of its light that each colour channel keeps."""
    inner = table.table("balance")
    shares = [inner.read(channel, level) for channel in CHANNELS]
    inner.refuse_unknown_keys()
    return tuple(1.0 if share is None else share for share in shares)


def duration_s(shortest_s: float, longest_s: float) -> Parser[float]:
    def parse(value: object) -> float:
        if not isinstance(value, str):
            raise wrong(value, 'Write a duration with its unit, like "250ms", "2s" or "10min".')
        seconds = parse_duration_s(value)
        if not shortest_s <= seconds <= longest_s:
            raise wrong(value, f"Write a duration from {shortest_s:g}s to {longest_s / 86400:g}d.")
        return seconds

    return parse


def number(least: float, most: float) -> Parser[float]:
    def parse(value: object) -> float:
        found = value
        if isinstance(value, str) and (quantity := parse_quantity(value)) and not quantity[1]:
            found = quantity[0]
        if isinstance(found, bool) or not isinstance(found, int | float):
            raise wrong(value, f"Write a number from {least:.10g} to {most:.10g}, with no unit.")
        if not least <= found <= most:
            raise wrong(value, f"Write a number from {least:.10g} to {most:.10g}.")
        return float(found)

    return parse


def whole_number(least: int, most: int) -> Parser[int]:
    def parse(value: object) -> int:
        found = number(least, most)(value)
        if not found.is_integer():
            raise wrong(value, f"Write a whole number from {least} to {most}.")
        return int(found)

    return parse


def keyword(choices: Collection[str]) -> Parser[str]:
    def parse(value: object) -> str:
        word = value.strip() if isinstance(value, str) else ""
        for choice in choices:
            if choice.casefold() == word.casefold():
                return choice
        raise wrong(value, Deferred(word, lambda: suggestion(word, choices)))

    return parse


def listed(value: object) -> list[object]:
    """Return a list as it is, and a single value as a list of one."""
    return value if isinstance(value, list) else [value]


def joined(value: object) -> str:
    """Return numbers and ranges, in a list or not, as one text with commas."""
    for item in listed(value):
        if not isinstance(item, str) and (type(item) is not int or item.bit_length() > 64):
            raise wrong(item, 'Write output numbers and ranges, like [3, "8-15"].')
    return ",".join(map(str, listed(value)))


def outputs(count: int, chain: str) -> Parser[list[int]]:
    def parse(value: object) -> list[int]:
        if value == []:
            return []
        return list(flattened(parse_ranges(joined(value), count, chain)))

    return parse
