"""Play one chain's frames: the real-time path.

Each step shifts and latches without a break, so chains on one bus can take turns between steps.
Deadlines count from the frame's epoch, so errors do not add up.
"""

from collections import deque
from collections.abc import Callable
from time import monotonic_ns

from ledchaind.waveform.steps import DARK_FIRST, DARKEN, SHOW, WAKE_NS, Frame
from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.waiting import wait_until

NEVER = 1 << 62
# Later than this, a loop takes up from where it is; catching up would squeeze its next planes.
_SLIP_NS = 250_000
_LATE_NS = 1_000_000
# Coming out of a long sleep takes longer than out of a short one.
_STILL_WAKE_NS = 100_000
_HEAL_EVERY_NS = 900_000_000


class Track:
    def __init__(self, wires: ChainWires, shift_ns: int, on_shown: Callable[[int], None]) -> None:
        self.wires, self.shift_ns, self._on_shown = wires, shift_ns, on_shown
        self.frame = Frame(wires.off)
        self.due_ns = NEVER
        self.next_step = 0
        self.shown = self.late = self.dropped = 0
        # Told when a frame has begun. Each is kept for as long as it returns True.
        self.watchers: list[Callable[[], bool]] = []
        self._staged: list[tuple[int, Frame]] = []
        self._queue: deque[tuple[int, Frame]] = deque()
        self._serial = 0  # to be reported at the next new picture
        self._is_new = False
        self._is_started = False
        self._is_dark = True
        self._epoch_ns = self._lit_ns = self._loaded_ns = 0
        self._latches_itself = wires.wiring.latch is None
        self._shortest_ns = wires.wiring.shortest_enable_ns

    def accept(self, at_ns: int, frame: Frame, serial: int, replaces: bool, is_last: bool) -> None:
        """A batch takes effect as a whole. A time of 0 means as soon as can be."""
        self._staged.append((at_ns, frame))
        if not is_last:
            return
        if replaces:
            self._queue.clear()
            self._serial = serial
        self._queue += self._staged
        self._staged.clear()
        if not self.next_step:
            self._schedule()

    def _schedule(self) -> None:
        """Between frames: choose what comes next."""
        queue, frame = self._queue, self.frame
        if not frame.steps:
            lead_ns = self.shift_ns + _STILL_WAKE_NS
            self.due_ns = queue[0][0] - lead_ns if queue else NEVER
            return
        if queue and queue[0][0] <= self._epoch_ns + frame.period_ns // 2:
            if not self._newest_by(self._epoch_ns + frame.period_ns // 2)[1].steps:
                self.due_ns = self._epoch_ns - self.shift_ns - WAKE_NS
                return
            self.frame, self._is_new = queue.popleft()[1], True
        self.due_ns = self._epoch_ns + self.frame.steps[0][2]

    def _newest_by(self, moment_ns: int) -> tuple[int, Frame]:
        queue = self._queue
        while len(queue) > 1 and queue[1][0] <= moment_ns:
            queue.popleft()
            self.dropped += 1
        return queue[0]

    def run(self) -> None:
        """Do what is due."""
        frame, index = self.frame, self.next_step
        steps = frame.steps
        if not index and (not steps or self._ends_loop()):
            self._take_up_next()
            return
        if (late_ns := monotonic_ns() - self.due_ns) > _SLIP_NS:
            self._epoch_ns += late_ns
            self.late += 1
        wires, epoch_ns = self.wires, self._epoch_ns
        gate, first = wires.gate, index
        kind, data, begin_ns, edge_ns, after_ns, gap_ns, pulse_ns = steps[index]
        while True:
            edge_ns = max(epoch_ns + edge_ns, self._lit_ns + max(after_ns, self._shortest_ns))
            if kind == SHOW:
                self._latch_at(data, edge_ns)
                if self._is_dark:
                    gate.enable()
                    self._is_dark = False
            elif kind == DARKEN:
                wait_until(edge_ns)
                gate.disable()
                self._is_dark = True
            else:
                if kind != DARK_FIRST:
                    wires.shift(data)
                wait_until(edge_ns)
                gate.disable()
                lit_ns = monotonic_ns() + gap_ns
                if kind == DARK_FIRST:
                    wires.shift(data)
                wires.latch_high()
                wires.latch_low()
                wait_until(lit_ns)
                if pulse_ns:
                    self._pulse(pulse_ns)
                else:
                    gate.enable()
                self._is_dark = bool(pulse_ns)
            self._lit_ns = monotonic_ns()
            index += 1
            if index == len(steps):
                break
            kind, data, begin_ns, edge_ns, after_ns, gap_ns, pulse_ns = steps[index]
            if not after_ns:
                break
        if not first:
            self._began()
        if index < len(steps):
            self.next_step, self.due_ns = index, epoch_ns + begin_ns
        else:
            self.next_step, self._epoch_ns = 0, epoch_ns + frame.period_ns
            self._schedule()

    def _ends_loop(self) -> bool:
        queue = self._queue
        return bool(queue) and queue[0][0] <= self._epoch_ns + self.frame.period_ns // 2

    def _latch_at(self, data: bytes, edge_ns: int) -> None:
        wires = self.wires
        if self._latches_itself:
            wait_until(edge_ns - self.shift_ns)
            wires.shift(data)
        else:
            wires.shift(data)
            wait_until(edge_ns)
            wires.latch_high()
            wires.latch_low()

    def _pulse(self, length_ns: int) -> None:
        gate = self.wires.gate
        # Timed from call to call, since both take as long to reach the pin.
        end_ns = monotonic_ns() + length_ns
        gate.enable()
        wait_until(max(end_ns, monotonic_ns() + self._shortest_ns))
        gate.disable()

    def _take_up_next(self) -> None:
        """Go to a still picture, or from one."""
        now_ns = monotonic_ns()
        if self.frame.steps:
            at_ns, frame = self._epoch_ns, self._queue[0][1]
        else:
            at_ns, frame = self._newest_by(now_ns + self.shift_ns)
            self.late += 0 < at_ns < now_ns - _LATE_NS
        self._queue.popleft()
        self.frame, self._is_new, self._is_started = frame, True, True
        if frame.steps:
            if self.wires.gate.duty < 1:
                self.darken()
            self._epoch_ns = max(at_ns, monotonic_ns() + self.shift_ns + WAKE_NS)
        else:
            self._show_still(at_ns)
            self._began()
        self._schedule()

    def _show_still(self, at_ns: int) -> None:
        gate, duty = self.wires.gate, self.frame.pwm_duty
        self.hold_enable_still()
        if duty < gate.duty:
            gate.dim(duty)
        self._latch_at(self.frame.still, at_ns)
        if self._is_dark or duty > gate.duty:
            gate.dim(duty)
            self._is_dark = False
        self._lit_ns = self._loaded_ns = monotonic_ns()

    def _began(self) -> None:
        if self._is_new:
            self._is_new = False
            self.shown += 1
            if self._serial and not (self._queue and not self._queue[0][0]):
                self._on_shown(self._serial)
                self._serial = 0
        if self.watchers:
            self.watchers = [watcher for watcher in self.watchers if watcher()]

    def hold_enable_still(self) -> None:
        """A detecting chip could take PWM, sampled by the clock, for a mode switch."""
        if self.wires.wiring.has_test_mode and 0 < self.wires.gate.duty < 1:
            self.darken()

    def darken(self) -> None:
        wait_until(self._lit_ns + self._shortest_ns)
        self.wires.gate.disable()
        self._is_dark = True

    def pause(self) -> None:
        """Make way for other work: a loop must not be left on one plane or row."""
        if not self.frame.steps:
            return
        if not self.next_step:
            wait_until(min(self._epoch_ns, monotonic_ns() + self.shift_ns + _SLIP_NS))
        if self.wires.gate.exists and not self.wires.wiring.inverted:
            self.darken()
        else:
            self.wires.load(self.wires.off)

    def resume(self) -> None:
        """Take up a loop where it paused."""
        if self.frame.steps and (lost_ns := monotonic_ns() - self.due_ns) > 0:
            self._epoch_ns += lost_ns
            self.due_ns += lost_ns

    def restore(self) -> None:
        """Latch a still picture again."""
        if self._is_started and not self.frame.steps:
            self._show_still(0)

    def heal(self, now_ns: int) -> None:
        """Undo what noise or a supply dip may have done, unless that would hog the bus."""
        if now_ns - self._loaded_ns > max(_HEAL_EVERY_NS, 20 * self.shift_ns):
            self.restore()

    def finish(self, may_keep: bool) -> None:
        if may_keep and self.wires.wiring.keeps_picture and self._is_started:
            self._show_still(0)
        else:
            self.darken()
            self.wires.load(self.wires.off)
