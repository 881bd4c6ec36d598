"""This module wakes the service when a span of the day could begin or end."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from ledchain_core.times.span import DailySpan
from ledchaind.service.runtime.event_loop import Callback, EventLoop
from ledchaind.service.runtime.wall_clock import utc_offset_s

if TYPE_CHECKING:
    from ledchaind.service.runtime.alarm import Alarm


class SpanAlarm:
    """This is an `Alarm` for the next edge of some spans. With no span, none is loaded or open."""

    def __init__(self, loop: EventLoop, on_wake: Callback) -> None:
        self._loop, self._on_wake = loop, on_wake
        self._alarm: Alarm | None = None

    def set(self, spans: Collection[DailySpan], now_s: int) -> None:
        if spans:
            from ledchaind.service.runtime.alarm import Alarm

            self._alarm = self._alarm or Alarm(self._loop, self._on_wake)
            self._alarm.set(min(span.next_edge_s(now_s, utc_offset_s) for span in spans), now_s)
        elif self._alarm:
            self._alarm.close()
            self._alarm = None
