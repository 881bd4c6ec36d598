"""This module carries out the commands that write on a display: texts, messages and pages."""

import ledchain
from ledchain.options import Text
from ledchain.reports import Page
from ledchain_bridges import remarks
from ledchain_bridges.mqtt.lamp_states import LABEL
from ledchain_bridges.mqtt.payloads import TextCommand
from ledchain_core.names import normalised

# Pages have a label of their own, so that releasing the bridge's text leaves them in the loop.
_PAGE_LABEL = f"{LABEL}-page"


class Signs:
    """This class writes on the displays of a board, and logs whatever does not show as asked."""

    def __init__(self, leds: ledchain.Client, priority: int, covers: remarks.CoverLog) -> None:
        self._leds, self._priority, self._covers = leds, priority, covers

    def obey(self, display: str, command: TextCommand) -> None:
        if not command.text:
            self._release(display, command.page)
            return
        options: Text = {
            "duration_ms": command.duration_ms,
            "align": command.align,
            "colour": command.colour,
            "font": command.font,
            "lines": command.lines,
            "level": command.level,
            "dwell_ms": command.dwell_ms,
        }
        if command.page is None:
            options |= {"priority": self._priority, "label": LABEL}
        else:
            options |= {"page": command.page, "label": _PAGE_LABEL}
        painted = self._leds.text(display, command.text, **options)
        remarks.log_text(display, command.text, painted)
        self._covers.note(display, painted)
        if command.duration_ms and command.page is None:
            self._release_timed(display, but_id=painted["id"])

    def edit_page(self, display: str, page: str, text: str) -> None:
        """Give a page another text, and keep its font, alignment, colour, dwell and expiry."""
        command = TextCommand(text, page=page)
        for present in self._leds.pages(display, all=True):
            if present["name"] == normalised(page):
                asked = present["asked"]
                command = TextCommand(
                    text,
                    duration_ms=_ms_until_expiry(present),
                    page=page,
                    dwell_ms=present["dwell_ms"],
                    align=asked.get("align"),
                    colour=asked.get("colour"),
                    font=asked.get("font"),
                    lines=asked.get("lines"),
                    level=asked.get("level"),
                )
        self.obey(display, command)

    def _release(self, display: str, page: str | None) -> None:
        if page is None:
            # Every priority is released, since the bridge may have had another when it painted.
            self._leds.release(display, all=True, label=LABEL)
        else:
            self._leds.release(display, page=page)

    def _release_timed(self, display: str, but_id: int) -> None:
        """End the bridge's earlier messages that expire, so that none returns after a newer one."""
        for layer in self._leds.layers(display):
            if layer.get("label") == LABEL and "remaining_ms" in layer and layer["id"] != but_id:
                self._leds.release(display, id=layer["id"])


def _ms_until_expiry(page: Page) -> int | None:
    """Return the time until a page leaves the loop, or None if the page stays.

    A timer's `remaining_ms` is the time that it has yet to count, and not its page's expiry.
    """
    left_ms = page.get("ends_in_ms") if page["effect"] == "timer" else page.get("remaining_ms")
    return None if left_ms is None else max(1, left_ms)
