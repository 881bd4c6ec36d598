"""This module is the service's end of one player process."""

from collections.abc import Callable, Sequence
from itertools import count
from time import monotonic, monotonic_ns
from typing import Protocol, TypeVar, assert_never

from ledchain_core.board.needs import BoardNeeds
from ledchain_core.errors import Unavailable
from ledchaind.player import messages
from ledchaind.player.channel import Channel
from ledchaind.player.messages import Counts, FromPlayer, StateChanged, ToPlayer
from ledchaind.service.players.fork import ForkedPlayer
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.journal import JournalEvent
from ledchaind.wires.darken import darken
from ledchaind.wires.interfaces import Wiring

T = TypeVar("T")

_SILENCE_NS, _MULTIPLEXING_SILENCE_NS = 3_000_000_000, 400_000_000
_START_NS = 10_000_000_000
# The most shifts that one job or one opening of a chain takes.
_SHIFTS_UNHEARD = 16
_RESPAWN_PAUSE_S = 1.0


class ChainListener(Protocol):
    """A listener is a chain as its player sees it: a wiring, and somewhere to send news."""

    longest_shift_ns: int

    @property
    def wiring(self) -> Wiring: ...

    @property
    def is_looping(self) -> bool: ...

    def on_opening(self) -> None: ...

    def on_state(self, news: StateChanged) -> None: ...

    def on_shift(self, shift_ns: int) -> None: ...

    def on_counts(self, counts: Counts, shown_serial: int) -> None: ...


class PlayerProcess:
    """This starts the player of one bus, talks to it, and replaces it if it dies or freezes.

    A player sends heartbeats, and one that falls silent is killed. Its multiplexed chains are then
    darkened from here, since a grid that stands lit burns. The new player is given the same chains.
    Questions that the old one had not answered fail with Unavailable.
    """

    def __init__(
        self,
        context: Context,
        bus: str,
        on_darkening: Callable[[], None],
        forked: ForkedPlayer | None = None,
    ) -> None:
        self._context, self._loop, self._bus = context, context.loop, bus
        self._on_darkening = on_darkening
        self.darkening: list[str] = []  # the script for darken.py
        self._needs: list[BoardNeeds] = []
        self._chains: dict[str, ChainListener] = {}
        self._attached: list[ChainListener] = []  # yet to be opened
        self.realtime = False
        self._asked: dict[int, Future[object]] = {}
        self._numbers = count(1)
        self._deadline = self._loop.timer(self._check_silence)
        self._respawn = self._loop.timer(self._spawn)
        self._process: ForkedPlayer | None = None
        self._dying: list[ForkedPlayer] = []
        self._waits_to_write = False
        self._spawned_s = 0.0
        self._heard_ns = monotonic_ns()
        self._silence_ns = _SILENCE_NS
        self._spawn(forked)

    @property
    def wirings(self) -> list[Wiring]:
        return [chain.wiring for chain in (*self._chains.values(), *self._attached)]

    @property
    def is_looping(self) -> bool:
        return any(chain.is_looping for chain in self._chains.values())

    @property
    def makes_progress(self) -> bool:
        """Return False if new players stay silent too, or the kernel holds on to a killed one."""
        self._dying = [process for process in self._dying if not process.has_ended()]
        return not self._dying and monotonic_ns() - self._heard_ns < self._silence_ns + _SILENCE_NS

    def _spawn(self, forked: ForkedPlayer | None = None) -> None:
        self._spawned_s, self._waits_to_write = monotonic(), False
        try:
            self._process = forked or ForkedPlayer(self._context.settings)
        except OSError as error:
            self._replace(f"could not be started ({error.strerror})")
            return
        self._channel: Channel[ToPlayer, FromPlayer] = Channel(self._process.socket.fileno())
        self._loop.watch(self._channel.fd, self._on_ready)
        self._deadline.at(monotonic_ns() + _START_NS)
        self._open(list(self._chains.values()))

    def _allow_silence(self) -> None:
        multiplexes = any(chain.wiring.multiplexed for chain in self._chains.values())
        self._silence_ns = _MULTIPLEXING_SILENCE_NS if multiplexes else _SILENCE_NS
        shifts_ns = sum(chain.longest_shift_ns for chain in self._chains.values())
        self._silence_ns += _SHIFTS_UNHEARD * shifts_ns

    def attach(self, chain: ChainListener) -> None:
        """Take a chain, whose wires stay shut until `open_attached`."""
        self._attached.append(chain)

    def open_attached(self, needs: list[BoardNeeds]) -> None:
        """Open the new chains, and amend the others. `needs` are those of every chain."""
        attached, self._attached, self._needs = self._attached, [], needs
        self._open(attached)

    def has_open(self, chain: ChainListener) -> bool:
        return self._chains.get(chain.wiring.key) is chain

    def _open(self, chains: Sequence[ChainListener]) -> None:
        self._chains |= {chain.wiring.key: chain for chain in chains}
        self._allow_silence()
        # Those that are open already come too, since their names or displays may have changed.
        self.put(messages.Open([chain.wiring for chain in self._chains.values()], self._needs))
        if chains and self._process:
            self._deadline.at(monotonic_ns() + _START_NS + self._silence_ns)
            for chain in chains:
                chain.on_opening()
        self.flush()

    def close(self, key: str) -> Future[None]:
        """Close a chain. The future is done once the chain is dark and its lines are free."""
        del self._chains[key]
        return self.ask(key, messages.Close(), type(None))

    def put(self, message: ToPlayer) -> None:
        if self._process:
            self._channel.put(message)

    def flush(self) -> None:
        if not self._process:
            return
        self._channel.flush()
        if bool(self._channel.unsent) != self._waits_to_write:
            self._waits_to_write = not self._waits_to_write
            self._loop.watch(self._channel.fd, self._on_ready, self._waits_to_write)

    def ask(self, chain: str, command: "messages.Command", answer_type: type[T]) -> Future[T]:
        answer: Future[object] = Future()
        if self._process:
            number = next(self._numbers)
            self._asked[number] = answer
            self.put(messages.Ask(number, chain, command))
            self.flush()
        else:
            answer.set_exception(_interrupted())

        def checked(result: object) -> T:
            assert isinstance(result, answer_type)
            return result

        return tasks.then(answer, checked)

    def _on_ready(self) -> None:
        channel = self._channel
        if self._waits_to_write:
            self.flush()
        is_alive = channel.receive()
        while size := channel.waiting_bytes():
            self._hear(channel.take(size))
        if not is_alive and self._process:
            self._replace("died")

    def _hear(self, message: FromPlayer) -> None:
        """Pass on a player's message. The chain that it names may have been closed meanwhile."""
        match message:
            case messages.Shown():
                if chain := self._chains.get(message.chain):
                    chain.on_counts(message.counts, message.serial)
            case messages.Heartbeat(realtime, counts):
                self.realtime, self._heard_ns = realtime, monotonic_ns()
                self._deadline.at(self._heard_ns + self._silence_ns)
                for name in counts.keys() & self._chains.keys():
                    self._chains[name].on_counts(counts[name], 0)
            case messages.Answer(number, result, succeeded):
                future = self._asked.pop(number)
                if succeeded:
                    future.set_result(result)
                else:
                    future.set_exception(_interrupted())
            case StateChanged():
                if chain := self._chains.get(message.chain):
                    chain.on_state(message)
            case messages.ShiftChanged(name, shift_ns):
                if chain := self._chains.get(name):
                    chain.on_shift(shift_ns)
                    self._allow_silence()
            case messages.DarkenScript(commands):
                if not self._context.settings.virtual:  # virtual chips end with their player
                    self.darkening = commands
                    self._on_darkening()
            case _:
                assert_never(message)

    def _check_silence(self) -> None:
        # If it was this process that stalled, the player's beats are waiting to be read.
        self._on_ready()
        if self._process and self._deadline.due_ns is None:
            self._replace("froze")

    def _replace(self, what: str) -> None:
        self._end(grace_s=0)
        self._context.journal.log(
            JournalEvent.PLAYER_REPLACED,
            f"The player of {self._bus} {what}; replacing it.",
            bus=self._bus,
        )
        for chain in list(self._chains.values()):
            chain.on_state(
                StateChanged(
                    chain.wiring.key, "waiting", f"Its player {what}, and is being replaced."
                )
            )
        if monotonic() - self._spawned_s > _RESPAWN_PAUSE_S or what == "froze":
            self._spawn()
        else:
            self._respawn.after(0.2)

    def hang_up(self) -> None:
        """Close the socket. The player then leaves its chains as a stop should, and exits."""
        self._respawn.cancel()
        self._deadline.cancel()
        if self._process and self._process.socket.fileno() >= 0:
            self._loop.unwatch(self._channel.fd)
            self._process.socket.close()

    def stop(self) -> bool:
        """End the player. Return False if it did not get to darken its chains."""
        return self._end(grace_s=(self._silence_ns + _SILENCE_NS) / 2e9)

    def _end(self, grace_s: float) -> bool:
        self.hang_up()
        process, self._process = self._process, None
        if process and not process.has_ended(within_s=grace_s):
            process.kill()
            # Its lines are free only once it is gone.
            if not process.has_ended(within_s=0.2):
                self._dying.append(process)
        if process and process.exit_status != 0:
            darken(self.darkening)
        self.darkening = []
        asked, self._asked = self._asked, {}
        for future in asked.values():
            future.set_exception(_interrupted())
        return bool(process and process.exit_status == 0)


def _interrupted() -> Unavailable:
    return Unavailable("The chain stopped before this was done. `ledctl status` says why.")
