"""This module logs what the daemon says of a request that does not show as it was asked for."""

from ledchain.reports import Painted
from ledchain_bridges.program import log
from ledchain_core.units import quoted


class CoverLog:
    """This logs that a request lies under another layer: once for each target and cover."""

    def __init__(self, remedy: str) -> None:
        self._remedy = remedy
        self._logged: dict[str, str] = {}  # by target

    def note(self, target: str, painted: Painted) -> None:
        if not (cover := painted.get("covered_by")):
            self._logged.pop(target, None)
            return
        words = f"a layer of priority {cover['priority']}"
        if "schedule" in cover:
            words += f" (the schedule {cover['schedule']})"
        elif "label" in cover:
            words += f" (label {quoted(cover['label'])})"
        if words != self._logged.get(target):
            self._logged[target] = words
            log.warning("The request for %s is covered by %s. %s", target, words, self._remedy)


def log_new(
    display: str, text: str, painted: Painted, logged: tuple[object, ...]
) -> tuple[object, ...]:
    """Log as `log_text` does, unless the same things were wrong last time. Return those things.

    A followed number may change every second, so only a new kind of trouble is worth a line.
    """
    trouble = painted.get("substituted", ""), painted.get("omitted", ""), "misread" in painted
    if trouble != logged:
        log_text(display, text, painted)
    return trouble


def log_text(display: str, text: str, painted: Painted) -> None:
    """Log a warning for each way in which the display differs from the text."""
    omitted = painted.get("omitted", "")
    lacking = painted.get("substituted", "")
    substituted = "".join(character for character in lacking if character not in omitted)
    subject = f"{display} was asked for {quoted(text)}"
    if omitted:
        log.warning("%s, and shows nothing for %s.", subject, quoted(omitted))
    if substituted:
        log.warning("%s, and shows a substitute for %s.", subject, quoted(substituted))
    if "misread" in painted:
        log.warning(
            "%s, but with its dead segments that reads %s. Its on_misread is %s.",
            subject,
            quoted(painted["misread"]),
            painted["on_misread"],
        )
