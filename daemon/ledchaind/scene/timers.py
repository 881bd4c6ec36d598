"""This module says what a timer shows at any moment, and how it is paused and remembered.

A timer keeps no count. Its reading follows from its layer's start on the monotonic clock, so it
runs on through a crash or a reload, and setting the system's clock does not disturb it. Only a
timer that was remembered through a stop goes by the time of day, since nothing else outlives that.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from ledchain_core.displays.display import Display
from ledchain_core.errors import InvalidArgument
from ledchain_core.units import quoted
from ledchaind.scene.animations import FOREVER, MS, SECOND_NS, Animation, Calendar, Look
from ledchaind.scene.effects import Timer

_TENTH_NS, _MINUTE_NS = 100 * MS, 60 * SECOND_NS
_LONGEST_IN_SECONDS_MS = 99_000


class TimerRun(NamedTuple):
    """This is a timer with the start of its layer, and the calendar."""

    timer: Timer
    start_ns: int
    calendar: Calendar

    @property
    def length_ns(self) -> int:
        return self.timer.length_ms * MS

    @property
    def is_paused(self) -> bool:
        return self.timer.paused_after_ns is not None

    @property
    def is_in_doubt(self) -> bool:
        """Return whether the timer goes by a time of day that cannot be trusted yet."""
        return self.timer.began_ms is not None and self.calendar.is_waiting_for_sync

    def elapsed_ns(self, now_ns: int) -> int:
        timer = self.timer
        if timer.paused_after_ns is not None:
            return timer.paused_after_ns
        if timer.began_ms is None:
            elapsed_ns = now_ns - self.start_ns - timer.delay_ns
        else:
            elapsed_ns = self.calendar.wall_ns(now_ns) - timer.began_ms * MS
        return min(max(elapsed_ns, 0), self.length_ns)

    def remaining_ns(self, now_ns: int) -> int:
        return self.length_ns - self.elapsed_ns(now_ns)

    def text(self, now_ns: int, in_seconds: bool = False) -> str:
        text = timer_text(self.timer, self.elapsed_ns(now_ns), in_seconds)
        return re.sub(r"\d", "-", text) if self.is_in_doubt else text

    def next_change_ns(self, now_ns: int) -> int:
        if self.is_in_doubt:
            return now_ns + SECOND_NS
        elapsed_ns = self.elapsed_ns(now_ns)
        remaining_ns, shows_tenths = self.length_ns - elapsed_ns, self.timer.shows_tenths
        if self.is_paused or not remaining_ns:
            return FOREVER
        if self.timer.counts_up:
            step_ns = _TENTH_NS if shows_tenths and elapsed_ns < _MINUTE_NS else SECOND_NS
            return now_ns + step_ns - elapsed_ns % step_ns
        step_ns = _TENTH_NS if shows_tenths and remaining_ns <= _MINUTE_NS else SECOND_NS
        return now_ns + (remaining_ns % step_ns or step_ns)

    def paused(self, now_ns: int) -> Timer:
        return self.timer._replace(paused_after_ns=self.elapsed_ns(now_ns), began_ms=None)

    def resumed(self, now_ns: int) -> Timer:
        if self.timer.paused_after_ns is None:
            return self.timer
        delay_ns = max(now_ns - self.start_ns, 0) - self.timer.paused_after_ns
        return self.timer._replace(paused_after_ns=None, delay_ns=delay_ns)

    def remembered(self, layer_id: int) -> Timer:
        """Return the timer in a form that holds after a reboot."""
        timer = self.timer._replace(first_id=self.timer.first_id or layer_id, delay_ns=0)
        if self.is_paused or timer.began_ms is not None:
            return timer
        began_ns = self.calendar.wall_ns(self.start_ns + self.timer.delay_ns)
        return timer._replace(began_ms=began_ns // MS)


class Counting(Animation):
    """This animation shows a timer, and draws it anew whenever its last figure changes."""

    def __init__(
        self, run: TimerRun, display: Display, draw: Callable[[str], Look], has_greys: bool
    ) -> None:
        self._run, self._draw = run, draw
        self._in_seconds = _shows_in_seconds(display, run.timer)
        self.has_greys, self.moves = has_greys, not run.is_paused

    def look(self, now_ns: int) -> Look:
        return self._draw(self._run.text(now_ns, self._in_seconds))

    def next_change_ns(self, now_ns: int) -> int:
        return self._run.next_change_ns(now_ns)


def timer_text(timer: Timer, elapsed_ns: int, in_seconds: bool = False) -> str:
    """Return a reading. A count-down rounds up, so that zero appears when the time is over."""

    def count_of(unit_ns: int) -> int:
        if timer.counts_up:
            return elapsed_ns // unit_ns
        return -((elapsed_ns - timer.length_ms * MS) // unit_ns)

    if timer.shows_tenths and (tenths := count_of(_TENTH_NS)) < _MINUTE_NS // _TENTH_NS:
        return f"{tenths // 10:02}.{tenths % 10}"
    if in_seconds:
        return str(count_of(SECOND_NS))
    minutes, seconds = divmod(count_of(SECOND_NS), 60)
    if minutes < 60:
        return f"{minutes}:{seconds:02}"
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _shows_in_seconds(display: Display, timer: Timer) -> bool:
    """Return whether a timer shows seconds alone, as a shot clock of two digits must."""
    return timer.length_ms <= _LONGEST_IN_SECONDS_MS and not display.fits("0:00", timer.lettering)


def longest_text(display: Display, timer: Timer) -> str:
    elapsed_ns = timer.length_ms * MS if timer.counts_up else 0
    return timer_text(timer, elapsed_ns, _shows_in_seconds(display, timer))


def check_timer_fits(display: Display, timer: Timer) -> None:
    """Raise InvalidArgument if any reading of a timer would show as another number."""

    def require_room(reading: str, remedy: str) -> None:
        for figure in "0123456789":  # in some fonts they differ in width
            if not display.fits(re.sub(r"\d", figure, reading), timer.lettering):
                smaller_font = ", or choose a smaller font" if display.font_names else ""
                raise InvalidArgument(
                    f"A time like {quoted(reading)} does not fit {display.name}. "
                    f"{remedy}{smaller_font}."
                )

    if timer.shows_tenths:
        require_room("59.9", "Leave out tenths")
    require_room(longest_text(display, timer), "Give a shorter time")
    if timer.shows_tenths:
        typeset = display.typeset("59.9", timer.align, timer.lettering, is_time=True)
        if "." in typeset.omitted:
            raise InvalidArgument(
                f"tenths would show 59.9 as 599, since {display.name} has no point wired there. "
                "Leave it out."
            )
