"""This module links one chain to the player process that has its wires."""

from collections import deque
from collections.abc import Callable, Mapping
from functools import cached_property
from time import monotonic_ns
from typing import TYPE_CHECKING, TypeVar

from ledchain_core.config.layout import Layout
from ledchain_core.config.pace import estimated_shift_ns
from ledchain_core.errors import Unavailable
from ledchain_core.records import Record
from ledchaind.player.messages import Counts, SetHalfCurrent, State, StateChanged
from ledchaind.protocols.choice import encoder_for
from ledchaind.scene.amended import Scene
from ledchaind.scene.canvas import Canvas, canvases_of
from ledchaind.scene.controls import Controls
from ledchaind.service.chain.frames import FrameScheduler
from ledchaind.service.players.process import PlayerProcess
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.journal import JournalEvent
from ledchaind.waveform.encoder import Encoded, Encoder, EncoderSetup
from ledchaind.waveform.load import power_notice
from ledchaind.wires.interfaces import Wiring

if TYPE_CHECKING:
    from ledchaind.player.messages import Command
    from ledchaind.wires.virtual.commands import Breakage

T = TypeVar("T")

_OPENING = "It is being opened."
_MOST_BREAKAGES = 1024
_STATE_EVENTS = {
    "running": JournalEvent.CHAIN_RUNNING,
    "waiting": JournalEvent.CHAIN_WAITING,
    "failed": JournalEvent.CHAIN_FAILED,
}


class ChainSetup(Record):
    """A setup is all that the configuration says of one chain, its neighbours included."""

    layout: Layout
    wiring: Wiring
    chains_on_bus: int
    bus_rating_hz: int  # the fastest clock that every chip on the bus allows

    @cached_property
    def canvases(self) -> Mapping[str, Canvas]:
        return canvases_of(self.layout)


class FrameCounts:
    def __init__(self) -> None:
        self.shown = self.late = self.dropped = 0


class PlayerLink:
    """A link sends one chain's frames to its player, and tracks the chain's state.

    The state is `waiting` until the player has opened the wires. A link lasts as long as the wires
    stay the same, so that a reload which leaves them alone moves no pin.
    """

    def __init__(
        self,
        context: Context,
        player: PlayerProcess,
        setup: ChainSetup,
        counts: FrameCounts,
        on_state: Callable[[], None],
    ) -> None:
        self._context, self._player, self._on_state = context, player, on_state
        self.setup, self.counts = setup, counts
        self.state: State = "waiting"
        self.message = _OPENING
        self.opened: Future[None] = Future()  # the chain shows its picture, or has said why not
        self.encoder: Encoder | None = None  # while the chain is running
        self.longest_shift_ns = estimated_shift_ns(setup.layout.chain)
        self._key = setup.wiring.key
        self._frames = FrameScheduler(context.loop, player, self._key, self._on_frame)
        self._scene: Scene | None = None
        self._controls = Controls()
        self._needs_planning = False
        self._shift_ns = self._line_call_ns = 0
        self._has_logged_power = False
        # A player that replaces another has new virtual chips, which must be broken like the old.
        self._breakages: deque[Breakage] = deque(maxlen=_MOST_BREAKAGES)
        player.attach(self)

    @property
    def name(self) -> str:
        return self.setup.wiring.name

    @property
    def wiring(self) -> Wiring:
        return self.setup.wiring

    @property
    def showing(self) -> Encoded | None:
        """Return the frame that the chips have now, if they have one."""
        return self._frames.showing(monotonic_ns())

    @property
    def is_looping(self) -> bool:
        showing = self.showing
        return bool(showing and showing.frame.steps)

    @property
    def bus_is_looping(self) -> bool:
        """Return whether any chain on the bus dims or multiplexes, and so is dark during a job."""
        return self._player.is_looping

    @property
    def is_realtime(self) -> bool:
        return self._player.realtime

    @property
    def slowed_to_hz(self) -> float | None:
        """Return the rate to which effects have lately been cut, if they have."""
        return self._frames.slowed_to_hz(monotonic_ns())

    def require_usable(self) -> None:
        if self.state == "failed":
            raise self._unavailable()

    def amend(self, setup: ChainSetup) -> None:
        """Take a setup that has the same wires. It takes effect at the next `show`."""
        self.setup, self._needs_planning, self._has_logged_power = setup, True, False

    def show(self, scene: Scene, controls: Controls) -> Future[None]:
        """Send the picture. The future is done when it is latched, or at once if it cannot be."""
        if scene is self._scene and controls == self._controls and not self._needs_planning:
            return self._frames.refresh() if self.encoder else tasks.ready(None)
        switches_current = controls.half_current != self._controls.half_current
        self._scene, self._controls = scene, controls
        if switches_current and self.encoder:
            return tasks.start(self._switch_current())
        return self._plan() if self._needs_planning else self._begin()

    def ask(
        self, command: "Command", answer_type: type[T], even_if_stopped: bool = False
    ) -> Future[T]:
        if not self._player.has_open(self) or not (self.encoder or even_if_stopped):
            raise self._unavailable()
        return self._player.ask(self._key, command, answer_type)

    def break_virtual_chips(self, breakage: "Breakage", undoes_all: bool) -> Future[None]:
        done = self.ask(breakage, type(None), even_if_stopped=True)
        if undoes_all:
            self._breakages.clear()
        self._breakages.append(breakage)
        return done

    def count_lost_frames(self, late: int, dropped: int) -> None:
        self.counts.late += late
        self.counts.dropped += dropped

    def close(self) -> Future[None]:
        """Give the wires up. The future is done once the chain is dark and its lines are free."""
        self.state, self.message, self.encoder = "waiting", _OPENING, None
        self._frames.halt(None)
        return self._player.close(self._key)

    async def _switch_current(self) -> None:
        """Switch so that the picture which is fitted to half current never shows at full."""
        half_current = self._controls.half_current
        if not half_current:
            await tasks.result(self._plan())
        switched = self.ask(SetHalfCurrent(self._controls.half_current), type(None))
        await tasks.result(self._plan())
        await tasks.result(switched)

    def _plan(self) -> Future[None]:
        """Make a new encoder, for the present configuration and the measured times."""
        self._needs_planning = False
        if self.state == "running":
            setup = EncoderSetup(
                layout=self.setup.layout,
                shift_ns=self._shift_ns,
                line_call_ns=self._line_call_ns,
                chains_on_bus=self.setup.chains_on_bus,
                half_current=self._controls.half_current,
            )
            self.encoder = encoder_for(setup)
        return self._begin()

    def _begin(self) -> Future[None]:
        if not self.encoder or not self._scene:
            return tasks.ready(None)
        brightness = None if self._controls.blanked else self._controls.brightness
        return self._frames.begin(self._scene, self.encoder, brightness)

    def _unavailable(self) -> Unavailable:
        verb = "has failed" if self.state == "failed" else "is waiting"
        return Unavailable(f"{self.name} {verb}. {self.message}")

    # What the player reports

    def on_opening(self) -> None:
        for breakage in self._breakages:
            self._player.ask(self._key, breakage, type(None))

    def on_state(self, news: StateChanged) -> None:
        is_first_news = self.message == _OPENING
        self.state, self.message = news.state, news.message
        if self.state == "running":
            self._shift_ns, self._line_call_ns = news.shift_ns, news.line_call_ns
            if self.wiring.half_current:
                self._player.ask(self._key, SetHalfCurrent(self._controls.half_current), type(None))
        else:
            self.encoder = None
            self._frames.halt(self._unavailable() if self.state == "failed" else None)
        if self.state != "running" or not is_first_news:
            text = f"Chain {self.name}: {self.state}. {self.message}".strip()
            self._context.journal.log(_STATE_EVENTS[self.state], text, chain=self.name)
        self._plan().add_done_callback(self._note_opened)
        self._on_state()

    def on_shift(self, shift_ns: int) -> None:
        self._shift_ns = shift_ns
        self.longest_shift_ns = max(self.longest_shift_ns, shift_ns)
        self._plan()

    def on_counts(self, counts: Counts, shown_serial: int) -> None:
        shown, late, dropped = counts
        self.counts.shown += shown
        self.count_lost_frames(late, dropped + self._frames.take_dropped())
        if shown_serial:
            self._frames.on_shown(shown_serial)

    def _note_opened(self, _: object) -> None:
        if not self.opened.done():
            self.opened.set_result(None)

    def _on_frame(self, encoded: Encoded) -> None:
        if encoded.power_scale < 1 and not self._has_logged_power:
            self._has_logged_power = True
            text = f"Chain {self.name}: {power_notice(self.setup.layout, encoded.power_scale)}"
            self._context.journal.log(JournalEvent.POWER_LIMITED, text, chain=self.name)
