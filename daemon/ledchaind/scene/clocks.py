"""This module is the animation of a clock."""

import re
from collections.abc import Callable
from functools import lru_cache

from ledchain_core.displays.clocks import blinking_mark, clock_format
from ledchain_core.displays.display import Display
from ledchaind.scene.animations import SECOND_NS, Animation, Calendar, Look
from ledchaind.scene.effects import Clock

_HALF_SECOND_NS = SECOND_NS // 2


class TimeOfDay(Animation):
    """This animation shows the local time. Colons that blink are lit for half of each second."""

    def __init__(
        self,
        clock: Clock,
        display: Display,
        calendar: Calendar,
        drawn: Callable[[bytes], Look],
        has_greys: bool,
    ) -> None:
        """`drawn` gives the look of a level for each of the display's segments or pixels."""
        self._clock, self._display, self._calendar, self._drawn = clock, display, calendar, drawn
        self.has_greys = has_greys
        self._format = clock_format(display, clock.format, clock.lettering)
        self._blinking_mark = blinking_mark(self._format) if display.blinks_colon else ""
        self._look_of = lru_cache(maxsize=2)(self._draw)

    def look(self, now_ns: int) -> Look:
        unlit = self._blinking_mark if self._is_in_dark_half(now_ns) else ""
        return self._look_of(self._calendar.text(self._format, now_ns), unlit)

    def next_change_ns(self, now_ns: int) -> int:
        tick_ns = _HALF_SECOND_NS if self._blinking_mark else SECOND_NS
        return self._calendar.next_tick_ns(tick_ns, now_ns)

    def legible_ns(self, now_ns: int) -> int:
        return now_ns - _HALF_SECOND_NS if self._is_in_dark_half(now_ns) else now_ns

    def _is_in_dark_half(self, now_ns: int) -> bool:
        if not self._blinking_mark:
            return False
        return self._calendar.wall_ns(now_ns) % SECOND_NS >= _HALF_SECOND_NS

    def _draw(self, text: str, unlit: str) -> Look:
        display, (asked_format, align, lettering) = self._display, self._clock
        typeset = display.typeset(text, align, lettering, is_time=True, unlit=unlit)
        if asked_format and typeset.scroll_steps > 1:  # cut short, the time would be a wrong one
            typeset = display.typeset(re.sub(r"\d", "-", text), align, lettering, is_time=True)
        return self._drawn(typeset.levels_at(0))
