"""These checks ask whether the displays of a chain can show their pages and clocks."""

from collections.abc import Iterator

from ledchain_core.config.layout import Layout
from ledchain_core.config.model import Config
from ledchain_core.design.finding import Finding
from ledchain_core.displays.clocks import blinking_mark, clock_format, longest_time
from ledchain_core.displays.display import USUAL_LETTERING, Display
from ledchain_core.units import quoted


def page_findings(config: Config, layout: Layout) -> Iterator[Finding]:
    for display in layout.displays:
        pages = config.pages_on(display.name)
        for page in pages:
            text = page.text
            if text is None:
                text = longest_time(clock_format(display, page.clock, page.lettering))
            typeset = display.typeset(text, page.align, page.lettering, is_time=page.text is None)
            if lacking := typeset.substituted:
                message = f"{display.name} lacks {quoted(lacking)} of the page {page.name}."
                yield Finding("page", "warning", message, "Change the page, or add glyphs.")
        if display.starts_with_clock and any(not page.span for page in pages):
            message = f'The pages of {display.name} always cover its start = "clock".'
            remedy = "To have the time take turns with them, add a page with clock = true."
            yield Finding("page", "warning", message, remedy)
        if display.starts_with_clock:
            longest = longest_time(clock_format(display, "", USUAL_LETTERING))
            if not display.fits(longest, USUAL_LETTERING):
                message = (
                    f"{quoted(longest)} does not fit {display.name}, so its clock is cut short."
                )
                remedy = 'Give it a shorter clock_format, or remove start = "clock".'
                yield Finding("clock", "warning", message, remedy)
        if display.blinks_colon and not _has_a_mark_to_blink(display):
            message = f"{display.name} has blink_colon, but its clock lights no colon or point."
            yield Finding("clock", "note", message, "Wire one, change clock_format, or remove it.")


def _has_a_mark_to_blink(display: Display) -> bool:
    time_format = clock_format(display, "", USUAL_LETTERING)
    text, mark = longest_time(time_format), blinking_mark(time_format)
    lit, dark = (
        display.typeset(text, "left", is_time=True, unlit=unlit).levels_at(0)
        for unlit in ("", mark)
    )
    levels = zip(display.in_channels(lit), display.in_channels(dark), display.elements, strict=True)
    return any(lamps and on != off for on, off, lamps in levels)
