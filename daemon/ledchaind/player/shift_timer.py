"""This module follows how long a chain takes to shift and latch.

That changes while we run: an idle Raspberry Pi lowers its core clock, and SPI's with it, by up to
2.5 times. Frames that allow too little for a shift get their levels out of order, while allowing
too much only costs depth. So a slower clock is followed at once, and a faster one when it has
lasted.
"""

from collections import deque
from functools import partial
from time import monotonic_ns

from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.interfaces import Action, nothing

_MOST_TRIALS = 15
_MOST_TRIAL_NS = 30_000_000  # for all the trials together
# A reading is the quickest of this many shifts, since an interrupt only ever makes one longer.
_SHIFTS_A_READING = 5
_READ_EVERY_NS = 100_000_000
_REMEMBER_NS = 450_000_000  # the slowest reading of this long a time counts
# Frames are planned with 5% to spare, so less than that is no change.
_SLOWER, _FASTER = 1.05, 0.9


class ShiftTimer:
    """The measured times of one chain: `shift_ns`, and `line_call_ns` to set one GPIO line.

    Both are measured with trials when the chain opens. After that, a few of the shifts that frames
    need anyway are timed, ten times a second.
    """

    def __init__(self, wires: ChainWires) -> None:
        """The chain must be dark, with its all-off picture latched."""
        self._wires, self._write = wires, wires.port.write
        self._timed: list[tuple[int, bytes]] = []
        self._readings: deque[tuple[int, int]] = deque()  # when, and the time that a shift took
        self._is_reading = False
        self.due_ns = 0  # when `update` next has something to do
        # Calls that change nothing stand for those that would. Reading the clock does not count.
        timing_ns = _usual_ns(nothing)
        as_it_is = wires.gate.enable if wires.wiring.stays_enabled else wires.gate.disable
        self.line_call_ns = max(0, _usual_ns(as_it_is) - timing_ns)
        self._latch_ns = max(0, 2 * _usual_ns(wires.latch_low) - 3 * timing_ns)
        # On GPIO lines, the slowest data has each bit differ from the last.
        slowest = b"\x55" * len(wires.off)
        tried = slowest if wires.wiring.has_latch and not wires.wiring.spi else wires.off
        shift_ns = _usual_ns(partial(wires.shift, tried)) / wires.port.effort(tried)
        self.shift_ns = round(shift_ns) + self._latch_ns

    def update(self, now_ns: int) -> bool:
        """Begin or finish a reading, between frames. Return True if `shift_ns` has changed."""
        if not self._is_reading:
            self._is_reading = True
            self._wires.shift = self._timed_shift
        if len(self._timed) < _SHIFTS_A_READING:
            return False
        elapsed_ns, data = min(self._timed)
        self._timed.clear()
        self._is_reading = False
        self._wires.shift = self._write
        self.due_ns = now_ns + _READ_EVERY_NS
        readings = self._readings
        readings.append((now_ns, round(elapsed_ns / self._wires.port.effort(data))))
        while readings[0][0] < now_ns - _REMEMBER_NS:
            readings.popleft()
        shift_ns = max([reading[1] for reading in readings]) + self._latch_ns
        if _FASTER * self.shift_ns < shift_ns < _SLOWER * self.shift_ns:
            return False
        self.shift_ns = shift_ns
        return True

    def _timed_shift(self, data: bytes) -> None:
        """Shift and time it. This replaces the port's write only during a reading."""
        start_ns = monotonic_ns()
        self._write(data)
        if len(self._timed) < _SHIFTS_A_READING and len(data) == len(self._wires.off):
            self._timed.append((monotonic_ns() - start_ns, data))


def _usual_ns(trial: Action) -> int:
    """Return how long an action takes: the lower quartile of several trials."""
    times_ns: list[int] = []
    while len(times_ns) < _MOST_TRIALS and sum(times_ns) < _MOST_TRIAL_NS:
        start_ns = monotonic_ns()
        trial()
        times_ns.append(monotonic_ns() - start_ns)
    return sorted(times_ns)[len(times_ns) // 4]
