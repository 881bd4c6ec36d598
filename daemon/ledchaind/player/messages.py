"""These are the messages between the service and a player. They name a chain by `Wiring.key`."""

from typing import TYPE_CHECKING, Literal, NamedTuple

from ledchain_core.board.needs import BoardNeeds
from ledchaind.health.jobs import Job
from ledchaind.waveform.steps import Frame
from ledchaind.wires.interfaces import Wiring

State = Literal["running", "waiting", "failed"]
Counts = tuple[int, int, int]  # frames shown, late and dropped since the last report


class Open(NamedTuple):
    """The service has the player open these chains, or amend those that are open."""

    wirings: list[Wiring]  # one that is open already is amended: its wires are the same
    needs: list[BoardNeeds]  # of every chain of the configuration, on any bus


class ShowFrame(NamedTuple):
    """The service gives one frame of a batch. A batch takes effect as a whole."""

    chain: str
    at_ns: int  # 0 means as soon as can be
    frame: Frame
    serial: int  # of the batch
    replaces: bool  # all that was queued before; the player then answers with `Shown`
    is_last: bool


class Close(NamedTuple):
    """This command darkens the chain and frees its lines."""


class SetHalfCurrent(NamedTuple):
    half: bool


if TYPE_CHECKING:
    from ledchaind.wires.virtual.commands import VirtualCommand  # a real board's player has no need

    Command = Close | SetHalfCurrent | Job | VirtualCommand
else:
    Command = object  # an annotation in quotes would have Python set up its compiler, slowly


class Ask(NamedTuple):
    """The service gives a command for one chain, to which the player replies with an `Answer`."""

    number: int  # comes back in the `Answer`
    chain: str
    command: Command


ToPlayer = Open | ShowFrame | Ask


class Answer(NamedTuple):
    number: int
    result: object = None
    succeeded: bool = True


class StateChanged(NamedTuple):
    """The player says that a chain runs, waits for a device, or has failed."""

    chain: str
    state: State
    message: str = ""
    shift_ns: int = 0  # as measured, if it is running
    line_call_ns: int = 0


class ShiftChanged(NamedTuple):
    """The player says that a shift takes another time than frames were planned for."""

    chain: str
    shift_ns: int


class Shown(NamedTuple):
    """The player says that a batch which replaced the picture has begun to show."""

    chain: str
    serial: int
    counts: Counts


class DarkenScript(NamedTuple):
    """The player says what wires/darken.py is to do if it dies."""

    commands: list[str]


class Heartbeat(NamedTuple):
    """The player says that it is alive, and gives each chain's counts."""

    realtime: bool
    counts: dict[str, Counts]


FromPlayer = Answer | StateChanged | ShiftChanged | Shown | DarkenScript | Heartbeat
