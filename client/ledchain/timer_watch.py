"""This module waits until a timer's time is over."""

from contextlib import suppress
from time import monotonic
from typing import Generic

from ledchain.caller import Caller, Request
from ledchain.events import DaemonStopped
from ledchain.listening import Listener
from ledchain.reports import Timer
from ledchain.waiting import W
from ledchain_core.errors import InvalidArgument, NoDaemon, NoSuchTarget, Unavailable

_ROUNDING_S = 0.002  # the daemon rounds the time that remains up to a millisecond
_RESUME_S = 5.0  # the time that a holder gets to resume its timer after a restart
_LONGEST_SLEEP_S = 5.0  # a remembered timer goes by the system's clock, which may be set


class TimerWatch(Generic[W]):
    """A watch follows one timer through pauses, reloads, and restarts of the daemon or the bus.

    It asks the daemon when the time should be over, and whenever layers have changed.
    """

    def __init__(self, caller: Caller[W], display: str, timer_id: int) -> None:
        self._caller, self._display, self._timer_id = caller, display, timer_id
        self._last_seen: Timer = {}
        self._over_at_s = monotonic()  # if the timer has run on since it was last seen
        self._missing_since_s: float | None = None  # since when the daemon has been back without it
        self._was_interrupted = False

    async def wait(self) -> None:
        async with Listener(self._caller.another(), signal="LayersChanged") as listener:
            while (sleep_s := await self._look()) is not None:
                event = await listener._next(min(sleep_s, _LONGEST_SLEEP_S))
                self._was_interrupted |= isinstance(event, DaemonStopped)

    async def _look(self) -> float | None:
        """Return for how long nothing will change by itself, or None if the time is over."""
        asked_at_s = monotonic()
        try:
            timer = await self._find()
        except NoDaemon:
            self._was_interrupted = True
            if self._last_seen.get("paused"):
                return _LONGEST_SLEEP_S
            if (patience_s := self._over_at_s + self._caller.timeout_s - monotonic()) <= 0:
                raise
            return patience_s
        if not timer:
            return self._judge_absence()
        self._last_seen, self._over_at_s = timer, asked_at_s + timer["remaining_ms"] / 1000
        self._was_interrupted, self._missing_since_s = False, None
        if not timer["remaining_ms"]:
            return None
        return _LONGEST_SLEEP_S if timer["paused"] else timer["remaining_ms"] / 1000

    def _judge_absence(self) -> float | None:
        """Like `_look`, for a timer that the daemon does not have."""
        if not self._was_interrupted:
            was_running = self._last_seen and not self._last_seen["paused"]
            if was_running and monotonic() >= self._over_at_s - _ROUNDING_S:
                return None  # it went at its end, as with a duration of the same length
            raise Unavailable(
                f"the timer on {self._display} was released or replaced, or its layer ended, "
                "before its time was over."
            )
        self._missing_since_s = self._missing_since_s or monotonic()
        patience_s = self._missing_since_s + _RESUME_S - monotonic()
        if self._last_seen.get("held") and patience_s > 0:
            return patience_s
        raise Unavailable(
            f"ledchaind has come back without the timer on {self._display}. To keep timers through "
            "a stop, give the chain remember = true."
        )

    async def _find(self) -> Timer | None:
        """Return the timer, even if a reload has renamed its display."""
        if timer := await self._timer_on(self._display):
            return timer
        for entry in await self._caller.call(Request("Manager.List")):
            if entry["kind"] == "display" and (timer := await self._timer_on(entry["name"])):
                self._display = entry["name"]
                return timer
        return None

    async def _timer_on(self, display: str) -> Timer | None:
        request = Request("Display.GetTimer", display, options={"id": self._timer_id})
        with suppress(InvalidArgument, NoSuchTarget):
            timer: Timer = await self._caller.call(request)
            return timer
        return None
