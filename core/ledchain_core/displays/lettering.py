"""This module reads the keys `font` and `lines`, which displays and configured texts share."""

from collections.abc import Iterator

from ledchain_core import limits
from ledchain_core.displays.display import Display, Lettering
from ledchain_core.errors import InvalidArgument
from ledchain_core.names import normalised
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table


def read_lettering(table: Table) -> Lettering:
    font = table.read("font", parsers.text)
    lines = table.read("lines", parsers.whole_number(1, limits.TEXT_LINES))
    return Lettering(normalised(font or ""), lines or 0)


def lettering_misfits(lettering: Lettering, display: Display) -> Iterator[tuple[str, str]]:
    """Yield the key that does not suit the display, if there is one, and why."""
    for key, so_far in (("font", Lettering(lettering.font)), ("lines", lettering)):
        try:
            display.check_lettering(so_far)
        except InvalidArgument as error:
            yield key, str(error)
            return
