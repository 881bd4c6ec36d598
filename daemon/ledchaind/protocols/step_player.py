"""This module plays steps on the wires, each at its time. It is the real-time path.

Each step shifts and latches without a break, so chains on one bus can take turns between steps.
Deadlines count from the frame's start (its epoch), so errors do not add up.

For speed, `play` is written out flat, keeps what it needs in local variables, and spins in place:
on a small board each call in it would cost a microsecond, at every step.
"""

from collections.abc import Sequence
from time import monotonic_ns, sleep
from typing import Final

from ledchaind.waveform.steps import DARK_FIRST, DARKEN, SHOW, SWAP, Step
from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.interfaces import Action
from ledchaind.wires.waiting import SPIN_BELOW_NS, wait_until

# A step wakes early and spins. The margin grows with each late wake-up and shrinks with each other,
# so a quiet machine spins little and a busy one keeps its edges. It grows in small steps: a kernel
# that is not fully preemptible is now and then very late, and every step would pay for that.
_MOST_WAKE_NS = 90_000
_WAKE_GROWTH_NS = 3000
_WAKE_DECAY_NS = 40
# How long it takes to get from a sleep in loop.py back into `play`.
_DISPATCH_NS = 22_000
# When a plane starts over 6 µs late, the rest of the frame is put off by as much, so that the plane
# keeps its length. That also moves the edges away from an interrupt that comes in step with them.
# These nudges may add up to a thousandth of the time, and to 200 µs at once.
_NUDGE_ABOVE_NS = 6000
_NUDGE_SHARE = 1000
_MOST_NUDGE_NS = 200_000
# Later than this, a loop takes up from where it is; catching up would squeeze its next planes.
_STALL_NS = 250_000
_LONG_GAP_NS = 100_000
_MOST_EXCESS_PULSES = 6  # making up for more than this many would be seen as a dip
_MOST_PULSES_REMEMBERED = 1024
_LONGEST_WAIT_TO_REST_NS = 3_000_000
_DATA: Final = 1  # the positions of a Step's fields
_EDGE_NS: Final = 3


class StepPlayer:
    """The player of one chain's steps, which keeps each plane as long as it was planned.

    A step that comes late does not squeeze the next ones: the epoch moves instead. The *lag* is how
    long after its planned moment a plane comes on. The usual lag is the same for every plane and
    does no harm, so only what exceeds it counts as late.
    """

    def __init__(self, wires: ChainWires) -> None:
        self._wires = wires
        self.shift_ns = 0
        self._bare_pulse_ns = 0
        self._latches_itself = wires.wiring.latch is None
        self._shortest_ns = wires.wiring.shortest_enable_ns
        self.epoch_ns = 0  # the start of the present frame, or between frames of the next
        self.lit_ns = 0  # when the plane that is showing came on
        self.is_dark = True
        self.stalls = 0
        self._wake_ns = 0  # how early a step wakes
        self._usual_lag_ns = _STALL_NS
        self._nudge_room_ns = _MOST_NUDGE_NS
        self._excess_ns: dict[int, int] = {}  # the light that pulses owe, by their place in a frame

    def calibrate(self, shift_ns: int, line_call_ns: int) -> None:
        """Take the measured times of a shift, and of setting one GPIO line."""
        self.shift_ns = shift_ns
        # Up to this length a pulse is just two calls, if those alone are slow enough for the chips.
        self._bare_pulse_ns = line_call_ns * 5 // 4 if line_call_ns >= 2 * self._shortest_ns else 0

    def note_lit(self) -> None:
        """Take note that a still picture has just come on."""
        self.is_dark, self.lit_ns = False, monotonic_ns()

    def begin_ns(self, step: Step) -> int:
        """Return when `play` must be called for this step."""
        # For speed a step is a plain tuple here, in which [2] is `begin_ns`.
        return self.epoch_ns + step[2] - self._wake_ns - _DISPATCH_NS

    def relearn_lag(self) -> None:
        """Forget the usual lag, which steps planned for another clock have distorted."""
        self._usual_lag_ns = _STALL_NS

    def end_frame(self, period_ns: int) -> None:
        self.epoch_ns += period_ns
        self._usual_lag_ns += _WAKE_DECAY_NS
        if self._nudge_room_ns < _MOST_NUDGE_NS:
            self._nudge_room_ns += period_ns // _NUDGE_SHARE

    def play(self, steps: Sequence[Step], first: int, to_the_end: bool) -> int:
        """Play from step `first`. Return the number of the next step, or 0 after the last.

        Without `to_the_end`, it returns before the next step that allows a break.
        """
        wires, now, shortest_ns = self._wires, monotonic_ns, self._shortest_ns
        shift, enable, disable = wires.shift, wires.gate.enable, wires.gate.disable
        if rows := wires.rows:
            disable = wires.blank
            if not wires.gate.exists:  # the selects alone make the light and the dark
                enable = rows.switch_on
        for number in range(first, len(steps)):
            kind, data, begin_ns, edge_ns, after_ns, gap_ns, pulse_ns, lines = steps[number]
            planned_ns = edge_ns = self.epoch_ns + edge_ns
            if not after_ns and number != first:
                if not to_the_end:
                    return number
                begin_ns += self.epoch_ns
                if (asleep_ns := begin_ns - self._wake_ns - now()) > SPIN_BELOW_NS:
                    sleep(asleep_ns / 1e9)
                    if (over_ns := now() - begin_ns) <= 0:
                        self._wake_ns -= _WAKE_DECAY_NS
                    elif self._wake_ns < _MOST_WAKE_NS:
                        self._wake_ns += min(over_ns, _WAKE_GROWTH_NS)
            if (earliest_ns := self.lit_ns + (after_ns or shortest_ns)) > edge_ns:
                edge_ns = earliest_ns
            if kind == SHOW:
                self.latch_at(data, edge_ns)
                if rows:
                    rows.set(lines)
                if self.is_dark:
                    enable()
                    self.is_dark = False
            else:
                if kind == SWAP:
                    shift(data)
                if edge_ns - now() > SPIN_BELOW_NS:
                    wait_until(edge_ns)
                while now() < edge_ns:
                    pass
                if after_ns:
                    # It follows a pulse of its own row, so it is dark already, and may catch up.
                    dark_until_ns = planned_ns + gap_ns
                else:
                    disable()
                    if kind == DARKEN:
                        self.is_dark = True
                        continue
                    dark_until_ns = now() + gap_ns
                if kind == DARK_FIRST:
                    shift(data)
                wires.latch_high()
                wires.latch_low()
                if rows:
                    rows.choose(lines)
                if gap_ns > _LONG_GAP_NS:
                    wait_until(dark_until_ns)
                while now() < dark_until_ns:
                    pass
                if rows and wires.gate.exists:
                    rows.switch_on()
                if pulse_ns:
                    self._pulse(pulse_ns, planned_ns - self.epoch_ns, enable, disable)
                else:
                    enable()
                self.is_dark = pulse_ns > 0
            self.lit_ns = now()
            lag_ns = self.lit_ns - planned_ns - gap_ns - pulse_ns - self._usual_lag_ns
            if not 0 <= lag_ns <= _NUDGE_ABOVE_NS:
                self._note_lag(lag_ns, is_chained=after_ns > 0)
        return 0

    def _pulse(self, pulse_ns: int, place_ns: int, enable: Action, disable: Action) -> None:
        """Light the chain for a moment.

        What an interrupt adds to one pulse is taken off the next ones at its place in the frame.
        """
        if pulse_ns <= self._bare_pulse_ns:
            enable()
            disable()
            return
        now, excess_ns = monotonic_ns, self._excess_ns
        wanted_ns = pulse_ns - excess_ns.get(place_ns, 0)
        must_wait = wanted_ns > SPIN_BELOW_NS or not self._bare_pulse_ns
        # Timed from call to call, since both take as long to reach the pin.
        start_ns = now()
        enable()
        end_ns = until_ns = start_ns + wanted_ns
        if must_wait:
            until_ns = max(end_ns, now() + self._shortest_ns)
            if wanted_ns > SPIN_BELOW_NS:
                wait_until(end_ns)
        while (ended_ns := now()) < until_ns:
            pass
        disable()
        if len(excess_ns) > _MOST_PULSES_REMEMBERED:
            excess_ns.clear()
        excess_ns[place_ns] = min(ended_ns - end_ns, _MOST_EXCESS_PULSES * pulse_ns)

    def _note_lag(self, unusual_ns: int, is_chained: bool) -> None:
        """Learn a lower usual lag, or put off the rest of the frame for a late plane."""
        if unusual_ns < 0:
            self._usual_lag_ns += unusual_ns
        elif unusual_ns > _STALL_NS:
            self.epoch_ns += unusual_ns
            self.stalls += 1
        elif unusual_ns < self._nudge_room_ns and not is_chained:
            self.epoch_ns += unusual_ns
            self._nudge_room_ns -= unusual_ns

    def latch_at(self, data: bytes, edge_ns: int) -> None:
        """Shift a picture, so that it shows at the edge."""
        wires = self._wires
        if self._latches_itself:
            wait_until(edge_ns - self.shift_ns)
            wires.shift(data)
        else:
            wires.shift(data)
            wait_until(edge_ns)
            wires.latch_high()
            wires.latch_low()

    def rest(self, steps: Sequence[Step], next_step: int, resting: bytes) -> None:
        """Interrupt a loop in the dark. `resting` has its on_off outputs that are on, if any."""
        # The row or plane that is showing gets its full time.
        edge_ns = self.epoch_ns + steps[next_step][_EDGE_NS]
        wait_until(min(edge_ns, monotonic_ns() + _LONGEST_WAIT_TO_REST_NS))
        wires = self._wires
        may_blank = wires.gate.exists and not wires.wiring.inverted and not resting
        if may_blank or not wires.wiring.has_latch:
            self.darken()
        if not may_blank:
            wires.load(self._with_present_address(resting or wires.off, steps, next_step))
        if wires.rows:
            wires.rows.switch_off()

    def _with_present_address(self, picture: bytes, steps: Sequence[Step], played: int) -> bytes:
        """Return the picture with the row decoder's address as it stands.

        The address may change only once the columns are dark.
        """
        if not (address := sum(1 << bit for bit in self._wires.wiring.address_outputs)):
            return picture
        latest_first = reversed((*steps[played:], *steps[:played]))
        shown = next(step[_DATA] for step in latest_first if step[_DATA])
        bits = int.from_bytes(picture) & ~address | int.from_bytes(shown) & address
        return bits.to_bytes(len(picture))

    def darken(self) -> None:
        """Blank the chain, once it has been lit for as long as the chips need."""
        wait_until(self.lit_ns + self._shortest_ns)
        self._wires.blank()
        self.is_dark = True
