"""This module has the formats in which a display shows the time of day."""

import re
from datetime import time

from ledchain_core import limits
from ledchain_core.displays.display import Display, Lettering
from ledchain_core.errors import InvalidArgument
from ledchain_core.tables.table import wrong
from ledchain_core.units import quoted

_FIELD_WIDTH = re.compile(r"%[-_0^#+]*[1-9]")
_FIELD = re.compile(r"%[-_0^#]*(.)")
_POINT_IN_A_TIME = re.compile(r"%[-_0]?[HIklM]\.")
_LONGEST_TIME = time(22, 28, 28)
_LONGEST_OF_DATE = {"A": "Wednesday", "B": "September", "d": "28", "e": "28", "m": "10", "j": "288"}


def parse_clock_format(value: object) -> str:
    """Return a format for `strftime`. A field width is refused, since it could be huge."""
    if not isinstance(value, str) or "\0" in value:
        raise wrong(value, 'Write a format for strftime in quotes, like "%H:%M".')
    if len(value) > limits.LABEL_CHARACTERS:
        raise wrong(value, f"A format may have {limits.LABEL_CHARACTERS} characters. Shorten it.")
    if _FIELD_WIDTH.search(value):
        raise InvalidArgument(f"{quoted(value)} has a field width. Write it like %H:%M.")
    return value


def clock_format(display: Display, asked: str, lettering: Lettering) -> str:
    """Return the format that was asked for, or the display's, or the longest usual that fits."""
    if asked or display.clock_format:
        return asked or display.clock_format
    return "%H:%M:%S" if display.fits("00:00:00", lettering) else "%H:%M"


def blinking_mark(time_format: str) -> str:
    """Return what `blink_colon` blinks: the colon, or the point of a time like 12.30."""
    has_colon = ":" in longest_time(time_format)
    return "." if not has_colon and _POINT_IN_A_TIME.search(time_format) else ":"


def longest_time(time_format: str) -> str:
    """Return a text as long as any that the format gives in a year."""
    with_date = _FIELD.sub(lambda field: _LONGEST_OF_DATE.get(field[1], field[0]), time_format)
    return _LONGEST_TIME.strftime(with_date)


def check_clock_fits(display: Display, asked: str, lettering: Lettering) -> None:
    """Raise InvalidArgument unless a clock fits at every time of the year."""
    longest = longest_time(clock_format(display, asked, lettering))
    if not display.fits(longest, lettering):
        raise InvalidArgument(
            f"A time like {quoted(longest)} does not fit {display.name}. Shorten the format."
        )
