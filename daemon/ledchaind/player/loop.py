"""This module is the player's loop: steps when they are due, and all else in between."""

import os
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from operator import attrgetter
from select import select
from time import monotonic_ns, sleep
from typing import TYPE_CHECKING, assert_never

from ledchaind.health.jobs import DetectOpen, Echo, Job, ProveClock
from ledchaind.player import REALTIME_PRIORITY
from ledchaind.player.chain import PlayedChain
from ledchaind.player.channel import PlayerChannel
from ledchaind.player.messages import (
    Answer,
    Ask,
    Close,
    DarkenScript,
    Heartbeat,
    Open,
    SetHalfCurrent,
    ShowFrame,
)
from ledchaind.player.sequencer import NEVER, Sequencer
from ledchaind.wires.chain_wires import SharedLines
from ledchaind.wires.interfaces import Board

if TYPE_CHECKING:
    from ledchaind.wires.virtual.commands import VirtualCommand

# The time between heartbeats. A stuck player can burn a multiplexed row, so it must be seen sooner.
BEAT_NS = 1_000_000_000
MULTIPLEXING_BEAT_NS = 100_000_000
# Reading a message must not delay a step. So it is begun only if the next step is at least this
# far away, and further for each byte of the message.
_SLACK_NS = 170_000
_SLACK_NS_A_BYTE = 30
_SPIN_BELOW_NS = 20_000
# If the steps never leave that much time, messages are read between two frames, this often.
_STARVED_NS = 15_000_000
# Between still pictures, a scan's job waits for a gap this long, so that it delays no blink.
_JOB_ROOM_NS = 3_000_000
_JOB_PATIENCE_NS = 50_000_000  # if pictures keep coming, the job runs anyway after this long
# How often a stopped chain is tried again. Each try darkens, for an instant, the chains on its bus
# that dim or multiplex, so it is rarer when there are any.
_RETRY_NS = 900_000_000
_DISTURBING_RETRY_NS = 5_000_000_000
# A still picture waits for a gap between a neighbour's steps that is long enough to shift it in. A
# dimmed frame has eight steps, and the last leaves the longest gap.
_MOST_DEFERRALS = 8
_due = attrgetter("due_ns")

VirtualServer = Callable[[PlayedChain, "VirtualCommand", Callable[[object], None]], None]


class Player:
    """The one thread that drives the chains of one bus, until the service goes away.

    Steps come first. Each turn looks at the chain whose next step is due soonest:

    - If that step is near, the player waits for it and plays it.
    - Otherwise the player does one piece of other work that fits before the step: it obeys a
      message, sends a heartbeat, or runs a scan's job. With nothing to do, it sleeps on the
      channel.

    A chain *loops* when its frame has steps that repeat, to dim or to multiplex. A fast loop may
    never leave a gap, so messages and jobs also get their turn between two of its frames. A job
    needs the bus to itself, so every loop on the bus pauses in the dark for it.

    An error on one chain's wires stops only that chain, which is then tried again. However the
    player ends, each chain is darkened, or left with its picture if it is to keep that.
    """

    def __init__(
        self,
        board: Board,
        channel: PlayerChannel,
        realtime: bool,
        serve_virtual: VirtualServer | None,
    ) -> None:
        self._channel = channel
        self._realtime = realtime
        self._serve_virtual = serve_virtual
        self._lines = SharedLines(board)
        self._chains: dict[str, PlayedChain] = {}
        self._sequencers: list[Sequencer] = []  # of the chains that are running
        self._work: deque[tuple[int, Callable[[], None]]] = deque()  # with the time it came
        self._beat_ns = 0  # when the next heartbeat is due
        self._retry_ns = 0  # when stopped chains may next be tried
        self._served_ns = 0  # when the channel was last looked at
        self._deferrals = 0  # how often a still picture has made way for a neighbour's step
        self._has_parent = True
        self._darkening: list[str] = []

    def run(self) -> None:
        """Play until the service closes the channel or dies."""
        try:
            while self._has_parent:
                self._turn()
        finally:
            for chain in self._chains.values():
                if chain.sequencer:
                    with suppress(OSError):
                        chain.sequencer.pause()
            for chain in self._chains.values():
                chain.finish(may_keep=True)
            # Only now: a latch that floats could show what is shifted for another chain.
            for chain in self._chains.values():
                chain.wires.release()

    def _turn(self) -> None:
        sequencers = self._sequencers
        # For speed, the usual case of one chain is spared the search.
        sequencer = (
            sequencers[0] if len(sequencers) == 1 else min(sequencers, key=_due, default=None)
        )
        due_ns = sequencer.due_ns if sequencer else NEVER
        now_ns = monotonic_ns()
        if due_ns - now_ns > _SLACK_NS:
            if not self._idle(now_ns, due_ns):
                return
        elif due_ns - now_ns > _SPIN_BELOW_NS:
            sleep((due_ns - now_ns) / 1e9)
        assert sequencer
        try:
            if not sequencer.next_step and self._between_frames(sequencer, now_ns):
                return
            if len(sequencers) == 1:
                sequencer.run(is_alone=not (self._channel.unsent or self._channel.waiting_bytes()))
            elif sequencer.frame.steps:
                sequencer.run()
            else:
                self._run_beside_loops(sequencer)
        except OSError as error:
            self._fail(sequencer, error)

    def _run_beside_loops(self, still: Sequencer) -> None:
        """Show a still picture without holding a neighbour on one plane or row."""
        loops_due_ns = min(
            (other.due_ns for other in self._sequencers if other.frame.steps), default=NEVER
        )
        if loops_due_ns - monotonic_ns() > still.shift_ns + _SLACK_NS:
            still.run()
        elif self._deferrals < _MOST_DEFERRALS:
            self._deferrals += 1
            still.due_ns = loops_due_ns + 1
            return
        else:
            self._with_loops_paused(still.run)
        self._deferrals = 0

    def _idle(self, now_ns: int, due_ns: int) -> bool:
        """Do one piece of other work, or sleep. Return True if it slept until the step is due."""
        channel = self._channel
        size = channel.waiting_bytes()
        if size and due_ns - now_ns > _SLACK_NS + size * _SLACK_NS_A_BYTE:
            self._obey(size)
        elif now_ns >= self._beat_ns:
            self._chores(now_ns)
        elif self._work and self._has_room_for_work(now_ns, due_ns):
            self._do_work()
        else:
            if channel.unsent:
                channel.flush()
            until_ns = min(due_ns, self._beat_ns)
            reading = [] if size else [channel.fd]
            writing = [channel.fd] if channel.unsent else []
            timeout_s = max(0, until_ns - monotonic_ns()) / 1e9
            readable, writable, _ = select(reading, writing, (), timeout_s)
            if not readable:
                if not size:
                    self._served_ns = until_ns
                return until_ns == due_ns and not writable
            if due_ns - monotonic_ns() > _SLACK_NS:
                self._has_parent = channel.receive()
                self._served_ns = monotonic_ns()
        return False

    def _between_frames(self, sequencer: Sequencer, now_ns: int) -> bool:
        """Do the jobs and messages that found no gap between steps.

        Return whether anything was done, in which case the next step must be looked for again.
        """
        if self._work and sequencer.frame.steps:
            self._do_work()
            return True
        if now_ns - self._served_ns < _STARVED_NS:
            return False
        self._served_ns = now_ns
        self._has_parent = self._channel.receive()
        while size := self._channel.waiting_bytes():
            self._obey(size)
        if now_ns >= self._beat_ns:
            self._chores(now_ns)
        self._channel.flush()
        return True

    def _has_room_for_work(self, now_ns: int, due_ns: int) -> bool:
        if any(sequencer.frame.steps for sequencer in self._sequencers):
            return False
        return due_ns - now_ns > _JOB_ROOM_NS or now_ns - self._work[0][0] > _JOB_PATIENCE_NS

    def _do_work(self) -> None:
        _, work = self._work.popleft()
        self._with_loops_paused(work)

    def _with_loops_paused(self, work: Callable[[], None]) -> None:
        for sequencer in sorted(self._sequencers, key=_due):
            self._guarded(sequencer, sequencer.pause)
        try:
            work()
        finally:
            for sequencer in self._sequencers:
                sequencer.resume()

    def _chores(self, now_ns: int) -> None:
        """Send a heartbeat, have still pictures latched again, and retry stopped chains."""
        chains = self._chains.values()
        multiplexes = any(chain.wires.wiring.multiplexed for chain in chains)
        self._beat_ns = now_ns + (MULTIPLEXING_BEAT_NS if multiplexes else BEAT_NS)
        for sequencer in self._sequencers:
            sequencer.heal(now_ns)
        if len(self._sequencers) < len(chains) and now_ns >= self._retry_ns and not self._work:
            loops = any(sequencer.frame.steps for sequencer in self._sequencers)
            self._retry_ns = now_ns + (_DISTURBING_RETRY_NS if loops else _RETRY_NS)
            self._work.append((now_ns, self._start_stopped))
        self._channel.put(
            Heartbeat(self._realtime, {chain.key: chain.counts() for chain in chains})
        )

    def _start_stopped(self) -> None:
        self._lines.forget_dead()
        # Every latch on the bus is shut before any chain is clocked.
        claimed = [
            chain for chain in self._chains.values() if not chain.sequencer and chain.claim()
        ]
        for chain in claimed:
            chain.start()
        self._list_sequencers()

    def _list_sequencers(self) -> None:
        self._sequencers = [chain.sequencer for chain in self._chains.values() if chain.sequencer]
        self._tell_darkening()

    def _tell_darkening(self) -> None:
        """Give the service a new script for darken.py, if the chains have changed."""
        script: list[str] = []
        if any(sequencer.wires.wiring.multiplexed for sequencer in self._sequencers):
            parts = [sequencer.driver.darkening() for sequencer in self._sequencers]
            script += [command for before_clocking, _ in parts for command in before_clocking]
            script += [command for _, clearing in parts for command in clearing]
        if script != self._darkening:
            self._darkening = script
            self._channel.put(DarkenScript(script))

    def _guarded(self, sequencer: Sequencer, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            self._fail(sequencer, error)

    def _fail(self, sequencer: Sequencer, error: OSError) -> None:
        self._chains[sequencer.wires.wiring.key].fail(error)
        self._list_sequencers()

    def _obey(self, size: int) -> None:
        match message := self._channel.take(size):
            case ShowFrame():
                if sequencer := self._chains[message.chain].sequencer:
                    sequencer.accept(message)
            case Open():
                self._open(message)
            case Ask():
                self._answer(message)
            case _:
                assert_never(message)

    def _open(self, message: Open) -> None:
        self._lines.board.needs = message.needs
        has_new_chain = any(wiring.key not in self._chains for wiring in message.wirings)
        for wiring in message.wirings:
            if wiring.key in self._chains:
                self._chains[wiring.key].wires.amend(wiring)
            else:
                self._chains[wiring.key] = PlayedChain(self._lines, wiring, self._channel)
        if has_new_chain:
            self._retry_ns = monotonic_ns() + _RETRY_NS
            self._with_loops_paused(self._start_stopped)
        self._beat_ns = 0
        self._tell_darkening()
        if self._realtime:
            # On one core, a tube's steps come before another bus's dimming.
            multiplexes = any(wiring.multiplexed for wiring in message.wirings)
            priority = REALTIME_PRIORITY if multiplexes else REALTIME_PRIORITY - 1
            with suppress(OSError):
                os.sched_setparam(0, os.sched_param(priority))

    def _answer(self, ask: Ask) -> None:
        def reply(result: object = None) -> None:
            self._channel.put(Answer(ask.number, result))

        chain = self._chains[ask.chain]
        match command := ask.command:
            case Close():
                del self._chains[ask.chain]
                chain.finish(may_keep=False)
                chain.wires.release()
                self._list_sequencers()
                reply()
            case SetHalfCurrent(half):
                if chain.sequencer:
                    self._guarded(chain.sequencer, partial(chain.wires.set_half_current, half))
                reply()
            case Echo() | ProveClock() | DetectOpen():
                self._work.append(
                    (monotonic_ns(), partial(self._run_job, ask.number, chain, command))
                )
            case _:
                assert self._serve_virtual
                try:
                    self._serve_virtual(chain, command, reply)
                except OSError as error:
                    chain.fail(error)
                    self._list_sequencers()

    def _run_job(self, number: int, chain: PlayedChain, job: Job) -> None:
        result = None
        if chain.jobs and (sequencer := chain.sequencer):
            try:
                result = chain.jobs.run(job)
                sequencer.restore()
            except OSError as error:
                self._fail(sequencer, error)
        self._channel.put(Answer(number, result, succeeded=bool(chain.sequencer)))
