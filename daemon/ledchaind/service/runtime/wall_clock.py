"""This module tells the local time, for clocks on displays and for schedules."""

import math
import time

from ledchaind.scene.animations import SECOND_NS

# The two clocks are read one after the other, so a second's edge is known only this well.
_DOUBT_NS = 500_000


class WallClock:
    """The wall clock gives the local time of moments on the monotonic clock."""

    def __init__(self) -> None:
        self.is_waiting_for_sync = False  # clocks then show dashes, and no schedule holds
        self._offset_ns = 0

    def text(self, time_format: str, now_ns: int) -> str:
        """Return what a clock shows."""
        text = self.true_text(time_format, now_ns)
        if self.is_waiting_for_sync:
            return "".join("-" if character.isalnum() else character for character in text)
        return text

    def true_text(self, time_format: str, now_ns: int) -> str:
        time.tzset()  # notices a new /etc/localtime
        return time.strftime(time_format, time.localtime(self.wall_ns(now_ns) // SECOND_NS))

    def wall_ns(self, now_ns: int) -> int:
        """Return a moment in nanoseconds since 1970.

        The offset is kept until the clock is set. So all clocks change in the same frame.
        """
        offset_ns = time.time_ns() - time.monotonic_ns()
        if abs(offset_ns - self._offset_ns) > _DOUBT_NS // 2:
            self._offset_ns = offset_ns
        return now_ns + self._offset_ns + _DOUBT_NS

    def next_tick_ns(self, tick_ns: int, now_ns: int) -> int:
        """Return when the time of day is next a whole number of ticks, such as seconds."""
        return now_ns + tick_ns - self.wall_ns(now_ns) % tick_ns + _DOUBT_NS

    def ms_until(self, time_s: int, from_ns: int) -> int:
        """Return the time from a moment until clocks next read so many seconds after midnight."""
        time.tzset()
        from_s = (self.wall_ns(from_ns) - _DOUBT_NS) / SECOND_NS
        year, month, day, *_ = time.localtime(from_s)
        hour, minute, second = time_s // 3600, time_s // 60 % 60, time_s % 60
        # mktime knows of summer time, and takes a day beyond the end of a month.
        at_s = time.mktime((year, month, day, hour, minute, second, 0, 0, -1))
        if at_s <= from_s:
            at_s = time.mktime((year, month, day + 1, hour, minute, second, 0, 0, -1))
        return math.ceil((at_s - from_s) * 1000)


def wall_time_s() -> int:
    """Return the seconds since 1970, and take note of a new time zone."""
    time.tzset()
    return time.time_ns() // SECOND_NS


def utc_offset_s(at_s: int) -> int:
    return time.localtime(at_s).tm_gmtoff
