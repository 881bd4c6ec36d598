"""This module knows whether the time can be trusted.

A board with no real-time clock boots with the time at which it stopped, until NTP answers.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import TYPE_CHECKING

from ledchaind.scene import effects
from ledchaind.service.chain.chains import Chains
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.journal import JournalEvent

if TYPE_CHECKING:
    from ledchaind.service.runtime.worker import Worker

_MARK_NAME = "time-synchronised"  # an empty file, so that a restart need not ask again
_ASK_EVERY_S = 2
_PATIENCE_S = 1  # how long a start, a reload or a request for status waits for the answer
_WAITING = "so clocks show dashes and no schedule holds."
_NOT_SYNCHRONISED = "The system's time is not synchronised, "
_CHECK_NTP = "Check the network and `timedatectl`."


class TimeSync:
    """This asks whether the time is synchronised, and carries out `wait_for_sync`.

    It asks only while the service waits for that, or when status is read and something depends on
    the time. Once the answer is yes, it stands until the board reboots: a clock does not go wrong
    because its network has gone.
    """

    def __init__(
        self,
        context: Context,
        chains: Chains,
        ask_system: Callable[[], bool | None],
        on_wait_ended: Callable[[], None],
    ) -> None:
        """`ask_system` may block. It returns None if the system does not say."""
        self._context, self._chains = context, chains
        self._ask_system, self._on_wait_ended = ask_system, on_wait_ended
        folder = context.settings.runtime_dir
        self._mark_path = folder / _MARK_NAME if folder else None
        self._is_synchronised: bool | None = None
        if self._mark_path and os.path.exists(self._mark_path):  # noqa: PTH110 (it never raises)
            self._is_synchronised = True
        self._worker: Worker | None = None
        self._answered: Future[None] = tasks.ready(None)
        self._answer_is_fresh_until_s = 0.0
        self._poll = context.loop.timer(self._ask)

    @property
    def answer(self) -> bool | None:
        """Return whether the time is synchronised; None if that is unknown or does not matter."""
        return self._is_synchronised if self._is_time_in_use() else None

    @property
    def notices(self) -> list[str]:
        if self._context.wall_clock.is_waiting_for_sync:
            return [self._waiting_notice()]
        if self.answer is False:
            return [
                f"{_NOT_SYNCHRONISED}so clocks and schedules may be wrong unless the board has a "
                f"real-time clock with a battery. {_CHECK_NTP} With wait_for_sync = true under "
                "[time], they wait for the right time."
            ]
        return []

    async def refresh(self) -> None:
        """Ask again if the answer matters, and wait a moment for it."""
        if self._is_time_in_use():
            await self.learn()

    async def learn(self) -> None:
        """Ask, unless the answer is known, and wait a moment for it."""
        if not self._is_synchronised and monotonic() >= self._answer_is_fresh_until_s:
            self._answer_is_fresh_until_s = monotonic() + _ASK_EVERY_S
            self._ask()
            await tasks.settled_within(self._context.loop, self._answered, _PATIENCE_S)

    def follow_configuration(self, waits_for_sync: bool) -> None:
        """Begin or cease to wait. Call this before the schedules are worked out."""
        clock, must_wait = self._context.wall_clock, waits_for_sync and not self._is_synchronised
        if must_wait and not clock.is_waiting_for_sync:
            self._context.journal.log(JournalEvent.TIME_AWAITED, self._waiting_notice())
            self._poll.after(_ASK_EVERY_S)
        clock.is_waiting_for_sync = must_wait

    def _waiting_notice(self) -> str:
        if self._is_synchronised is None:
            return (
                f"systemd-timedated does not say whether the time is synchronised, {_WAITING} "
                "Check that `timedatectl` works, or remove wait_for_sync."
            )
        return f"{_NOT_SYNCHRONISED}{_WAITING} {_CHECK_NTP}"

    def _is_time_in_use(self) -> bool:
        config = self._chains.targets.config
        has_hours = config.schedules or any(page.span for page in config.pages.values())
        if has_hours or config.wait_for_sync:
            return True
        return any(
            isinstance(layer.effect, effects.OnDisplay)
            and isinstance(layer.effect.content, effects.Clock)
            for chain in self._chains.values()
            if chain.layout.displays
            for layer in chain.snapshot().stack.layers
        )

    def _ask(self) -> None:
        if self._answered.done():
            from ledchaind.service.runtime.worker import Worker

            self._worker = self._worker or Worker(self._context.loop)
            self._answered = tasks.then(self._worker.submit(self._ask_system), self._take_answer)

    def _take_answer(self, is_synchronised: bool | None) -> None:
        self._is_synchronised = is_synchronised
        if is_synchronised and self._mark_path:
            with suppress(OSError):
                self._mark_path.touch()
        clock = self._context.wall_clock
        if clock.is_waiting_for_sync and is_synchronised:
            clock.is_waiting_for_sync = False
            self._context.journal.log(JournalEvent.TIME_SYNCHRONISED, "The time is synchronised.")
            self._on_wait_ended()
        elif clock.is_waiting_for_sync:
            self._poll.after(_ASK_EVERY_S)
