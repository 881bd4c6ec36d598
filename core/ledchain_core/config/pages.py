"""This module reads the [page.NAME] tables, and checks them against their displays."""

from collections.abc import Collection, Iterator

from ledchain_core import limits
from ledchain_core.config.model import DEFAULT_DWELL_MS, Config, PageConfig
from ledchain_core.displays.clocks import check_clock_fits, parse_clock_format
from ledchain_core.displays.display import Display
from ledchain_core.displays.lettering import lettering_misfits, read_lettering
from ledchain_core.errors import InvalidArgument
from ledchain_core.hints import KnownNames, Wording
from ledchain_core.lamps.claims import Path
from ledchain_core.names import normalised
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table
from ledchain_core.times.span import EVERY_DAY, DailySpan
from ledchain_core.times.words import parse_days, parse_time_s
from ledchain_core.units import quoted

_parse_dwell_s = parsers.duration_s(
    limits.SHORTEST_PERIOD_MS / 1000, limits.LONGEST_DURATION_MS / 1000
)


def read_page(name: str, table: Table) -> PageConfig | None:
    display = table.read("display", parsers.text, '"sign"')
    given = table.read_all(
        text=parsers.shown_text,
        clock=_parse_clock,
        align=parsers.alignment,
        level=parsers.level,
        colour=parsers.colour,
    )
    given["lettering"] = read_lettering(table)
    dwell_s = table.read("dwell", _parse_dwell_s)
    span = _read_span(table)
    if table.read("priority", lambda _: True):
        table.report("priority", "A page lies below every layer. Remove the key.")
    table.refuse_unknown_keys()
    if "text" in table and "clock" in table:
        table.report("clock", "The page already has text. Give each a page of its own.")
    elif "text" not in table and "clock" not in table:
        table.report(None, 'It shows nothing. Add text = "OPEN", or clock = "%H:%M".')
    if table.has_problems or not display:
        return None
    dwell_ms = round(dwell_s * 1000) if dwell_s else DEFAULT_DWELL_MS
    return PageConfig(name, normalised(display), dwell_ms=dwell_ms, span=span, **given)


def _parse_clock(value: object) -> str:
    return "" if value is True else parse_clock_format(value)


def _read_span(table: Table) -> DailySpan | None:
    """Read a page's hours. With `days` alone, they are the whole of those days."""
    has_hours = "from" in table or "until" in table
    from_s = table.read("from", parse_time_s, '"09:00"' if has_hours else "")
    until_s = table.read("until", parse_time_s, '"17:30"' if has_hours else "")
    days = table.read("days", parse_days)
    if not has_hours and not days:
        return None
    return DailySpan(from_s or 0, until_s or 0, days or EVERY_DAY)


def page_conflicts(config: Config, unsound: Collection[str]) -> Iterator[tuple[Path, Wording]]:
    """Yield each key of a page that does not suit its display, and why."""
    names = KnownNames(config.displays)
    for page in config.pages.values():
        if page.display not in config.displays and page.display not in unsound:
            complaint = f"There is no display {quoted(page.display)}."
            yield ("page", page.name, "display"), names.with_suggestion(complaint, page.display)
    for display_name in dict.fromkeys(page.display for page in config.pages.values()):
        if not (display := config.displays.get(display_name)):
            continue
        pages = config.pages_on(display_name)
        if len(pages) > limits.PAGES_A_DISPLAY:
            excess = f"A display may have {limits.PAGES_A_DISPLAY} pages. Remove some."
            yield ("page", pages[limits.PAGES_A_DISPLAY].name), excess
        for page in pages:
            for key, why in _misfits(page, display):
                yield ("page", page.name, key), why


def _misfits(page: PageConfig, display: Display) -> Iterator[tuple[str, str]]:
    if not display.SHOWS_TEXT:
        yield "display", f"{display.name} is a {display.type}, which has no letters. Name another."
    elif misfits := list(lettering_misfits(page.lettering, display)):
        yield from misfits
    elif page.text is None:
        try:
            check_clock_fits(display, page.clock, page.lettering)
        except InvalidArgument as error:
            yield "clock", str(error)
