"""This module tells the local time, for clocks on displays and for schedules."""

import math
import time

_SECOND_NS = 1_000_000_000
# The two clocks are read one after the other, so a second's edge is known only this well.
_DOUBT_NS = 500_000


class WallClock:
    """The wall clock gives the local time of moments on the monotonic clock."""

    def __init__(self) -> None:
        self.is_waiting_for_sync = False  # clocks then show dashes, and no schedule holds

    def text(self, time_format: str, now_ns: int) -> str:
        """Return what a clock shows."""
        text = local_time_text(time_format, now_ns)
        if self.is_waiting_for_sync:
            return "".join("-" if character.isalnum() else character for character in text)
        return text

    def wall_ns(self, now_ns: int) -> int:
        """Return a moment in nanoseconds since 1970."""
        return _wall_ns(now_ns)

    def next_tick_ns(self, tick_ns: int, now_ns: int) -> int:
        """Return when the time of day is next a whole number of ticks, such as seconds."""
        return now_ns + tick_ns - _wall_ns(now_ns) % tick_ns + _DOUBT_NS


def local_time_text(time_format: str, now_ns: int) -> str:
    time.tzset()  # notices a new /etc/localtime
    return time.strftime(time_format, time.localtime(_wall_ns(now_ns) // _SECOND_NS))


def ms_until_local_time(time_s: int, from_ns: int) -> int:
    """Return how long it is from a moment until clocks next read so many seconds after midnight."""
    time.tzset()
    from_s = (_wall_ns(from_ns) - _DOUBT_NS) / _SECOND_NS
    year, month, day, *_ = time.localtime(from_s)
    hour, minute, second = time_s // 3600, time_s // 60 % 60, time_s % 60
    # mktime knows of summer time, and takes a day beyond the end of a month.
    today_s, tomorrow_s = (
        time.mktime((year, month, day + later, hour, minute, second, 0, 0, -1)) for later in (0, 1)
    )
    return math.ceil(((today_s if today_s > from_s else tomorrow_s) - from_s) * 1000)


def wall_time_s() -> int:
    """Return the seconds since 1970, and take note of a new time zone."""
    time.tzset()
    return time.time_ns() // _SECOND_NS


def utc_offset_s(at_s: int) -> int:
    return time.localtime(at_s).tm_gmtoff


def _wall_ns(now_ns: int) -> int:
    return now_ns + time.time_ns() - time.monotonic_ns() + _DOUBT_NS
