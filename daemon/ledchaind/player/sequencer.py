"""This module decides which frame a chain shows when, and passes from one to the next."""

from collections import deque
from collections.abc import Callable
from time import monotonic_ns

from ledchaind.player.messages import Counts, ShowFrame
from ledchaind.player.shift_timer import ShiftTimer
from ledchaind.protocols.driver import REFRESH_EVERY_NS, Driver
from ledchaind.waveform.steps import Frame, Step

NEVER = 1 << 62
_LATE_NS = 1_000_000
# Coming out of a long sleep takes longer than out of a short one.
_STILL_WAKE_NS = 100_000
_REPLANNING_NS = 500_000_000  # the service has long answered a new shift time by then
# A still picture is not refreshed if another picture replaces it within this time.
_ABOUT_TO_CHANGE_NS = 20_000_000


class Sequencer:
    """One chain's present frame, and its queue of frames to come.

    The player calls `run` at `due_ns`. What that does depends on the state:

    - Still (`frame` has no steps): `due_ns` is just before the next queued frame, or NEVER. `run`
      takes that frame up.
    - Healing (still, and `_heals` is set): `run` latches the same picture again.
    - Between two frames of a loop (`next_step` is 0): `run` begins the loop's next frame, or goes
      to a still picture that is due.
    - Within a frame of a loop (`next_step` is not 0): `run` plays on from that step.

    A new picture is taken up only between frames, so no frame mixes two pictures. Queued frames
    whose time has passed may be dropped for a newer one. `pause` and `resume` interrupt a loop in
    any state, without leaving a row or plane lit.
    """

    def __init__(
        self, driver: Driver, on_shown: Callable[[int], None], on_shift: Callable[[int], None]
    ) -> None:
        self.driver = driver
        self.wires = wires = driver.wires
        self._on_shown = on_shown
        self._on_shift = on_shift
        self._shift_timer = ShiftTimer(wires)
        self.shift_ns = self._shift_timer.shift_ns * driver.protocol.transfers  # of one picture
        self.line_call_ns = self._shift_timer.line_call_ns
        self.frame = Frame(wires.off)
        self.due_ns = NEVER
        self.next_step = 0
        self.replaced_ns = 0  # when the service last changed its mind about the picture
        # The steps of the frame's even or odd turn, whichever is next. For speed they come over the
        # channel as plain tuples, so their fields are read by position.
        self._steps: tuple[Step, ...] = ()
        self._is_odd = False
        self._shown = self._late = self._dropped = 0
        # Told when a frame has begun. Each is kept for as long as it returns True.
        self.watchers: list[Callable[[], bool]] = []
        self._staged: list[tuple[int, Frame]] = []  # a batch that has not all come yet
        self._queue: deque[tuple[int, Frame]] = deque()  # each frame after the time to show it
        self._serial = 0  # to be reported at the next new picture
        self._is_new = False  # the frame has not begun to show yet
        self._is_started = False  # the service has given at least one frame
        self._healed_ns = 0
        self._heals = False
        self._replanned_by_ns = 0
        self._step_player = driver.step_player
        self._step_player.calibrate(self.shift_ns, self.line_call_ns)

    def accept(self, message: ShowFrame) -> None:
        """Take one frame of a batch. The batch joins the queue when its last frame has come."""
        self._staged.append((message.at_ns, message.frame))
        if not message.is_last:
            return
        if message.replaces:
            self._queue.clear()
            self._serial = message.serial
            self.replaced_ns = monotonic_ns()
        self._queue += self._staged
        self._staged.clear()
        if not self.next_step and (message.replaces or not self._heals):
            self._schedule()

    def take_counts(self) -> Counts:
        """Return the frames shown, late and dropped since the last call."""
        counts = self._shown, self._late + self._step_player.stalls, self._dropped
        self._shown = self._late = self._step_player.stalls = self._dropped = 0
        return counts

    def _schedule(self) -> None:
        """Choose what comes next, and set `due_ns` for it. Call this between frames."""
        self._heals = False
        queue, frame = self._queue, self.frame
        timer, shown_ns = self._shift_timer, self._step_player.lit_ns
        if shown_ns >= timer.due_ns and self.driver.PLAYS_LOOPS and timer.update(shown_ns):
            self.shift_ns = timer.shift_ns
            self._step_player.calibrate(self.shift_ns, self.line_call_ns)
            self._replanned_by_ns = shown_ns + _REPLANNING_NS
            self._on_shift(timer.shift_ns)
        if not frame.steps:
            lead_ns = self.shift_ns + _STILL_WAKE_NS
            self.due_ns = queue[0][0] - lead_ns if queue else NEVER
            return
        if self._ends_loop():
            _, coming = self._newest_by(self._step_player.epoch_ns + frame.period_ns // 2)
            if not coming.steps:
                self.due_ns = self._step_player.epoch_ns - self.shift_ns - _STILL_WAKE_NS
                return
            self.frame, self._is_new = queue.popleft()[1], True
        if self._is_odd and self.frame.odd_steps:
            self._steps = self.frame.odd_steps
        else:
            self._steps = self.frame.steps
        self.due_ns = self._step_player.begin_ns(self._steps[0])

    def _newest_by(self, moment_ns: int) -> tuple[int, Frame]:
        """Return the newest queued frame that is due by then, and drop the older ones."""
        queue = self._queue
        while len(queue) > 1 and queue[1][0] <= moment_ns:
            queue.popleft()
            self._dropped += 1
        return queue[0]

    def run(self, is_alone: bool = False) -> None:
        """Do what is due. With `is_alone` nothing else is waiting, so play to the frame's end."""
        frame, first = self.frame, self.next_step
        if self._heals:
            self.restore()
            self._schedule()
            return
        if not first and (not frame.steps or self._ends_loop()):
            self._take_up_next()
            return
        step_player = self._step_player
        self.next_step = step_player.play(self._steps, first, is_alone and not self._is_watched())
        if not first:
            self._began()
        if self.next_step:
            self.due_ns = step_player.begin_ns(self._steps[self.next_step])
        else:
            skew_ns = -frame.skew_ns if self._is_odd else frame.skew_ns
            step_player.end_frame(frame.period_ns + skew_ns)
            self._is_odd = not self._is_odd
            self._schedule()

    def _is_watched(self) -> bool:
        return self._is_new or bool(self.watchers)

    def _ends_loop(self) -> bool:
        """Return whether a queued frame is due before the middle of the loop's next one."""
        queue = self._queue
        return bool(queue) and queue[0][0] <= self._step_player.epoch_ns + self.frame.period_ns // 2

    def _take_up_next(self) -> None:
        """Go to a still picture, or from one. `_schedule` goes from loop to loop."""
        now_ns = monotonic_ns()
        if self.frame.steps:
            at_ns, frame = self._step_player.epoch_ns, self._queue[0][1]
            if self.wires.wiring.address_outputs:
                self.pause()
        else:
            at_ns, frame = self._newest_by(now_ns + self.shift_ns)
            if 0 < at_ns < now_ns - _LATE_NS:
                self._late += 1
        self._queue.popleft()
        self.frame = frame
        self._is_new = self._is_started = True
        if frame.steps:
            if self.wires.gate.duty < 1:
                self._step_player.darken()
            self._step_player.epoch_ns = max(at_ns, monotonic_ns() + self.shift_ns + _STILL_WAKE_NS)
        else:
            self.driver.show(frame, at_ns)
            self._began()
        self._schedule()

    def _began(self) -> None:
        """Count and report a frame that has begun to show."""
        if self._is_new:
            self._is_new = False
            self._shown += 1
            if self._serial:
                self._on_shown(self._serial)
                self._serial = 0
                if self._step_player.lit_ns < self._replanned_by_ns:
                    self._step_player.relearn_lag()
        if self.watchers:
            self.watchers = [watcher for watcher in self.watchers if watcher()]

    def pause(self) -> None:
        """Darken a loop to make way for other work: it must not be left on one plane or row."""
        if self.frame.steps:
            self._step_player.rest(self._steps, self.next_step, self.frame.resting)

    def resume(self) -> None:
        """Take up a loop where it paused."""
        if self.frame.steps and (lost_ns := monotonic_ns() - self.due_ns) > 0:
            self._step_player.epoch_ns += lost_ns
            self.due_ns += lost_ns

    def restore(self) -> None:
        """Send a still picture again."""
        if self._is_started and not self.frame.steps:
            self.driver.refresh(self.frame)

    def heal(self, now_ns: int) -> None:
        """Have a still picture latched again, to undo what noise or a supply dip may have done.

        That is done about once a second, and less often where it would hog the bus.
        """
        if self.frame.steps or not self.driver.refreshes_unseen:
            return  # a loop heals itself
        is_time = now_ns - self._healed_ns > max(REFRESH_EVERY_NS, 20 * self.shift_ns)
        if is_time and self.due_ns - now_ns > _ABOUT_TO_CHANGE_NS:
            self._heals = True
            self._healed_ns = self.due_ns = now_ns

    def finish(self, may_keep: bool) -> None:
        """Leave the chain dark, or with its picture if it may keep that and is set to."""
        wiring = self.wires.wiring
        if may_keep and wiring.keeps_picture and self._is_started:
            self.driver.keep(self.frame._replace(steps=()))
            return
        if wiring.address_outputs:
            self.pause()
        self.driver.stop()
        self.wires.park(self.wires.off)
