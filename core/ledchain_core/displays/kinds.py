"""This module lists the kinds of display, by the values of the key `type`."""

from collections.abc import Sequence

from ledchain_core.colours import WHITE
from ledchain_core.displays.bar import Bar
from ledchain_core.displays.clocks import check_clock_fits, parse_clock_format
from ledchain_core.displays.digits import Digits
from ledchain_core.displays.display import USUAL_LETTERING, Display, Lettering
from ledchain_core.displays.dot_characters import DotCharacters
from ledchain_core.displays.keys import DisplayKeys
from ledchain_core.displays.lettering import lettering_misfits, read_lettering
from ledchain_core.displays.matrix import Matrix
from ledchain_core.displays.nixies import Nixies
from ledchain_core.displays.panels import Panel
from ledchain_core.errors import InvalidArgument
from ledchain_core.records import replace
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table

KINDS: dict[str, type[Display]] = {
    type_name: kind
    for kind in (Digits, Bar, Matrix, Nixies, DotCharacters)
    for type_name in kind.TYPES
}


def read_display(name: str, type_name: str, keys: DisplayKeys) -> Display:
    """Read a display: first the keys of its kind, then those that the kinds share."""
    table = keys.table
    display = replace(KINDS[type_name].read(type_name, keys), name=name, chain=keys.syntax.chain)
    if display.SHOWS_TEXT:
        blank_us = table.read("blank_us", parsers.number(0, 5000))
        start = table.read("start", parsers.keyword(("clock",)))
        display = replace(display, blank_us=blank_us, starts_with_clock=bool(start))
    if display.font_names:
        display = _with_lettering(display, table)
    if display.SHOWS_TEXT:
        display = _with_clock_keys(display, table)
    if display.channels or table.has_problems:
        colour = table.read("colour", parsers.colour) or WHITE
        display = replace(display, colour=colour, balance=parsers.balance(table))
    description = table.read("description", parsers.description) or ""
    table.refuse_unknown_keys()
    return replace(display, description=description)


def _with_lettering(display: Display, table: Table) -> Display:
    asked, usual = read_lettering(table), display.lettering
    if not table.has_problems:  # otherwise the display's height may be unknown
        for key, why in lettering_misfits(asked, display):
            table.report(key, why)
    lettering = Lettering(asked.font or usual.font, asked.lines or usual.lines)
    return replace(display, lettering=lettering)


def _with_clock_keys(display: Display, table: Table) -> Display:
    time_format = table.read("clock_format", parse_clock_format) or ""
    if time_format and not table.has_problems:  # otherwise the display's size may be unknown
        try:
            check_clock_fits(display, time_format, USUAL_LETTERING)
        except InvalidArgument as error:
            table.report("clock_format", str(error))
    blinks_colon = bool(table.read("blink_colon", parsers.flag))
    return replace(display, clock_format=time_format, blinks_colon=blinks_colon)


def type_of(panel: Panel) -> str:
    """Return the type of a display that is made of these modules."""
    return Digits.TYPES[0] if panel.segments else Matrix.TYPES[0]


def unwired(type_name: str, width: int, height: int, channels: Sequence[str] = ()) -> Display:
    """Return a display as a client knows it, with a type and size but no lamps."""
    return KINDS[type_name](type_name, width, height, channels=tuple(channels))
