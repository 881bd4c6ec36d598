"""This module follows one chain of a player through opening, failing and being tried again."""

from contextlib import suppress
from time import monotonic_ns

from ledchain_core.board.errors import Missing, Refused
from ledchaind.player.channel import PlayerChannel
from ledchaind.player.jobs import JobRunner
from ledchaind.player.messages import Counts, ShiftChanged, Shown, State, StateChanged
from ledchaind.player.opening import bring_up, explain
from ledchaind.player.sequencer import Sequencer
from ledchaind.wires.chain_wires import ChainWires, SharedLines
from ledchaind.wires.interfaces import Wiring

# udev grants access a moment after a device appears.
_GRACE_NS = 3_000_000_000


class PlayedChain:
    """One chain in a player: its wires, and a sequencer for as long as those work.

    `claim` and then `start` bring the chain to the state `running`. After an error it is `waiting`
    if a device is missing, and otherwise `failed`. It then has no sequencer, and the player tries
    again later. The service is told of each change of state once.
    """

    def __init__(self, lines: SharedLines, wiring: Wiring, channel: PlayerChannel) -> None:
        self.key = wiring.key
        self._channel = channel
        self.wires = ChainWires(lines, wiring)
        self.sequencer: Sequencer | None = None
        self.jobs: JobRunner | None = None
        self._reported = ("", "")  # the last state and message
        self._missed_ns = 0  # when a device was last found missing

    def claim(self) -> bool:
        """Take the lines that hold the chain dark, and return whether that worked."""
        try:
            self.wires.claim_controls()
        except (OSError, Missing, Refused) as error:
            self.fail(error)
            return False
        return True

    def start(self) -> None:
        """Open the port and clear the chips. Call this after a successful `claim`."""
        try:
            driver, readback = bring_up(self.wires)
            self.sequencer = Sequencer(driver, self._tell_shown, self._tell_shift)
        except (OSError, Missing, Refused) as error:
            self.fail(error)
            return
        self.jobs = JobRunner(self.sequencer, readback)
        self._report("running", "", self.sequencer.shift_ns, self.sequencer.line_call_ns)

    def fail(self, error: Exception) -> None:
        """Darken the chain as far as its wires still answer, and report the error."""
        watchers = self.sequencer.watchers if self.sequencer else []
        self.sequencer = self.jobs = None
        self.wires.close_port()
        state, message = explain(self.wires.wiring, error)
        if state == "waiting":
            self._missed_ns = monotonic_ns()
        has_just_appeared = self._reported[0] == "waiting" and state == "failed"
        if not has_just_appeared or monotonic_ns() - self._missed_ns > _GRACE_NS:
            self._report(state, message)
        for watcher in watchers:
            watcher()

    def finish(self, may_keep: bool) -> None:
        if self.sequencer:
            with suppress(OSError):
                self.sequencer.finish(may_keep)
        self.sequencer = self.jobs = None

    def counts(self) -> Counts:
        return self.sequencer.take_counts() if self.sequencer else (0, 0, 0)

    def _tell_shown(self, serial: int) -> None:
        self._channel.put(Shown(self.key, serial, self.counts()))

    def _tell_shift(self, shift_ns: int) -> None:
        self._channel.put(ShiftChanged(self.key, shift_ns))

    def _report(self, state: State, message: str, shift_ns: int = 0, line_call_ns: int = 0) -> None:
        if (state, message) != self._reported:
            self._reported = state, message
            self._channel.put(StateChanged(self.key, state, message, shift_ns, line_call_ns))
