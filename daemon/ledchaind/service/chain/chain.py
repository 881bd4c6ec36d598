"""This module is one running chain, as the rest of the service sees it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from time import monotonic_ns
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ledchain_core import bitsets
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import ScheduleConfig
from ledchain_core.errors import InvalidArgument
from ledchaind.health.fault import Fault, FaultChanges
from ledchaind.health.scan import Findings
from ledchaind.health.transcript import RawReading
from ledchaind.player.messages import State
from ledchaind.scene.amended import Scene
from ledchaind.scene.animations import FOREVER, MS
from ledchaind.scene.animator import Animator
from ledchaind.scene.brightness import BrightnessControl
from ledchaind.scene.composite import Composite
from ledchaind.scene.controls import Controls, KeptPicture, ScheduleRun
from ledchaind.scene.effects import Effect
from ledchaind.scene.fault_effects import ChainFaultEffects, ChainFaults
from ledchaind.scene.held_brightness import HeldBrightness
from ledchaind.scene.layer import Layer, LayerSpec, Origin
from ledchaind.scene.misreads import MisreadGuard
from ledchaind.scene.schedule_runs import HoldingSchedule
from ledchaind.scene.spares import SpareSubstitution
from ledchaind.scene.stack import EndedLayer
from ledchaind.service.chain import standing_by
from ledchaind.service.chain.layers import ChainLayers, LayerChoice, unplaced_notice
from ledchaind.service.chain.link import ChainSetup, FrameCounts, PlayerLink
from ledchaind.service.chain.scanner import FaultOutcome, Scanner
from ledchaind.service.chain.snapshot import ChainSnapshot, ChainStatistics
from ledchaind.service.chain.standing_by import CellsUntil, SparesOfChain
from ledchaind.service.players.process import PlayerProcess
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.journal import JournalEvent
from ledchaind.service.state.saver import Saver
from ledchaind.store.layers import SavedChain, SavedSettings

if TYPE_CHECKING:
    from ledchaind.wires.virtual.commands import Breakage, VirtualCommand

T = TypeVar("T")

_NOTHING_KEPT = KeptPicture()
_GLIDE_STEP_NS = 25 * MS


class ChainCallbacks(NamedTuple):
    """These tell the service of what concerns more than one chain."""

    layers_ended: Callable[[Sequence[EndedLayer]], None]
    guarded_picture_changed: Callable[[], None]  # on a display whose dead segments could mislead
    lasting_state_changed: Callable[[], None]  # what `remember` would keep of the chain
    record_faults: Callable[[str, FaultChanges], Future[None]]
    show_faults: Callable[[], Future[None]]


class Chain:
    """A chain is one set of wires with its layers, controls and health. It outlives reloads.

    Every change takes the same way out: the frame is sent, the change is saved, and clients are
    told. A method that changes the picture returns a future, which is done when the picture is
    latched, or at once if the chain is not running.

    Between `defer` and `show_deferred` the changes are only gathered, so that they make one frame.
    A new chain begins in that state. `Chains.in_one_step` calls both.
    """

    def __init__(
        self,
        context: Context,
        callbacks: ChainCallbacks,
        setup: ChainSetup,
        player: PlayerProcess,
        saved: SavedChain,
    ) -> None:
        self._context, self._callbacks = context, callbacks
        held = [layer for layer in saved.layers if layer.record.placement.holder]
        unheld = [layer for layer in saved.layers if not layer.record.placement.holder]
        animator = Animator(setup.layout, context.wall_clock, setup.canvases)
        self._layers = ChainLayers(animator, unheld, held, saved.released_ids, saved.settings.turns)
        self._brightness = BrightnessControl(saved.settings.controls)
        self._held_brightness = HeldBrightness()
        self._glide_timer = context.loop.timer(self._show_held_brightness)
        self._faulty_since_ns = saved.settings.faulty_since_ns
        self._link = PlayerLink(context, player, setup, FrameCounts(), self._on_state)
        self._scanner = Scanner(context, self, self._link)
        self._saver = Saver(context, setup.layout, callbacks.lasting_state_changed)
        self._timer = context.loop.timer(self._on_layer_moment)
        self._scene = Scene(self._layers.stack)
        self._spares: list[SparesOfChain] = []  # those that are on this chain
        self._followers: list[Chain] = []  # the others, whose spares show LEDs of this chain
        self._is_deferring = True
        self._deferred: Future[None] | None = Future()
        self.is_closed = False
        self._log_unplaced_layers()

    # Reading

    @property
    def name(self) -> str:
        return self._link.name

    @property
    def setup(self) -> ChainSetup:
        return self._link.setup

    @property
    def layout(self) -> Layout:
        return self._link.setup.layout

    @property
    def state(self) -> State:
        return self._link.state

    @property
    def message(self) -> str:
        """Return why the chain waits, has failed or has no verdict, or else nothing."""
        return self._link.message or self._scanner.last_scan.no_verdict

    @property
    def opened(self) -> Future[None]:
        """This is done when the chain first shows its picture, or has said why it cannot."""
        return self._link.opened

    @property
    def controls(self) -> Controls:
        """Return the controls as they show, with those of the schedules."""
        return self._brightness.shown

    @property
    def own_controls(self) -> Controls:
        """Return the controls as requests have set them, without those of the schedules."""
        return self._brightness.own

    @property
    def is_blanked(self) -> bool:
        return self._brightness.shown.blanked

    @property
    def faults(self) -> ChainFaults:
        health = self._scanner.health
        return ChainFaults(health.dead_cells, health.suspect_cells, self._faulty_since_ns)

    @property
    def raw_readings(self) -> list[RawReading]:
        return self._scanner.raw_readings

    def has_layer(self, layer_id: int) -> bool:
        return not self.is_closed and layer_id in self._layers.stack.ids

    def held_by(self, holder: str) -> set[Layer]:
        return self._layers.stack.held.get(holder, set())

    def schedule_runs(self) -> Iterator[tuple[ScheduleConfig, ScheduleRun]]:
        return self._brightness.runs()

    def snapshot(self) -> ChainSnapshot:
        return ChainSnapshot(
            now_ns=monotonic_ns(),
            layout=self.layout,
            state=self._link.state,
            controls=self._brightness.shown,
            stack=self._layers.stack,
            scene=self._scene,
            canvases=self._layers.animator.canvases,
            calendar=self._context.wall_clock,
            encoder=self._link.encoder,
            showing=self._link.showing,
            health=self._scanner.health,
        )

    def statistics(self) -> ChainStatistics:
        dimming, blanking = self._brightness.dimming_schedule, self._brightness.blanking_schedule
        return ChainStatistics(
            own_brightness=self._brightness.own.brightness,
            base_brightness=self._brightness.base_brightness,
            held_factor=self._brightness.held_factor,
            dimming_schedule=dimming.name if dimming else None,
            blanking_schedule=blanking.name if blanking else None,
            chains_on_bus=self.setup.chains_on_bus,
            is_realtime=self._link.is_realtime,
            counts=self._link.counts,
            slowed_to_hz=self._link.slowed_to_hz,
            last_scan=self._scanner.last_scan,
            scan_progress=self._scanner.progress,
            overheated_usec=self._scanner.overheating.last_usec,
            overheating_notice=self._scanner.overheating.notice,
            saving_trouble=self._saver.trouble,
        )

    def require_usable(self) -> None:
        """Raise Unavailable if the chain has failed. One that waits keeps requests for later."""
        self._link.require_usable()

    # Painting

    def prepare(self, spec: LayerSpec, is_queued: bool = False) -> Layer:
        """Make a layer for `paint`, or raise an error if it does not fit. Nothing changes."""
        return self._layers.prepare(spec, is_queued)

    def paint(self, layer: Layer) -> Future[None]:
        self._layers.add(layer)
        shown = self._show()
        return tasks.ready(None) if layer.is_queued else shown

    def repaint(self, holder: str, effect: Effect, colour: str) -> Future[None] | None:
        """Give a stream's layer its next picture, in its place. Return None if it has no layer."""
        return self._show() if self._layers.repaint(holder, effect, colour) else None

    def amend(self, layer: Layer, effect: Effect) -> Future[None]:
        """Give a layer another effect, and leave all else about it as it is."""
        self._layers.amend(layer, effect)
        return self._show()

    def release(self, mask: int, chosen: LayerChoice) -> tuple[int, Future[None]]:
        """Take cells off some callers' layers. Also return how many layers that touched."""
        return self._layers.release(mask, chosen), self._show()

    def release_held(self, holder: str, may_resume: bool = False) -> None:
        """End what lasts as long as this connection. Its layers may be put by to be resumed."""
        if self._held_brightness.release(holder):
            self._show_held_brightness()
        if self.held_by(holder):
            self._layers.release_held(holder, may_resume)
            self._show()

    def resumable_cells(self, layer_id: int) -> int | None:
        """Return the cells to which a held layer may return, or None if nothing is known of it."""
        return self._layers.resumable_cells(layer_id)

    def forget_suspended(self, layer_id: int) -> None:
        self._layers.forget_suspended(layer_id)
        self._save()

    def set_own_layers(self, origin: Origin, specs: Sequence[LayerSpec]) -> None:
        """Make these the layers of the start picture, of the schedules or of the fault lamps."""
        if self._layers.set_own(origin, specs):
            self._show()

    def set_configured_pages(
        self, specs: Sequence[LayerSpec], names: Mapping[str, Sequence[str]]
    ) -> None:
        """Take the pages that are in their hours, and each display's names of all, in order."""
        if self._layers.set_configured_pages(specs, names):
            self._show()

    def turn_to(self, page: Layer) -> Future[None]:
        """Show a page at once. Its loop goes on from there."""
        self._layers.turn_to(page)
        return self._show()

    def count_lost_frames(self, late: int = 0, dropped: int = 0) -> None:
        self._link.count_lost_frames(late, dropped)

    # Controlling

    def set_brightness(self, level: float) -> Future[None]:
        self.require_usable()
        self._brightness.set_brightness(level)
        return self._show_controls()

    def step_brightness(self, step: float) -> Future[None]:
        self.require_usable()
        self._brightness.step_brightness(step)
        return self._show_controls()

    def hold_brightness(self, holder: str, factor: float, fade_ns: int) -> Future[None]:
        """Multiply the brightness for as long as a connection lasts. A failed chain keeps that."""
        self._held_brightness.hold(holder, factor, monotonic_ns(), fade_ns)
        return self._show_held_brightness()

    def set_blanked(self, blanked: bool) -> Future[None]:
        self.require_usable()
        self._brightness.set_blanked(blanked)
        return self._show_controls()

    def set_half_current(self, half: bool) -> Future[None]:
        config = self.layout.chain
        if not config.half_current:
            remedy = "Only an A6277 has a HIGH/LOW pin, so lower its brightness instead."
            if any(chip.half_current for chip in config.chip_kinds):
                remedy = "Wire the A6277's HIGH/LOW pin to a GPIO line, and configure that."
            raise InvalidArgument(f"{self.name} has no half_current line. {remedy}")
        self.require_usable()
        self._brightness.set_half_current(half)
        return self._show_controls()

    def follow_schedules(self, holding: Sequence[HoldingSchedule], now_ns: int) -> None:
        """Take the schedules that hold on this chain, the last to begin last."""
        before = self._brightness.own, self._brightness.shown
        self._brightness.follow(self.layout.chain, holding, now_ns)
        if (self._brightness.own, self._brightness.shown) != before:
            self._show()

    # Testing, and what follows from faults

    def scan(self) -> Future[list[Fault]]:
        return self._scanner.scan()

    async def test_lamps(self, cells: int, require_wanted: Callable[[], None]) -> Findings:
        """Test some cells for a proof. `require_wanted` raises an error to give that up."""
        return await self._scanner.test_lamps(cells, require_wanted)

    def measure_link(self) -> Future[tuple[int, int]]:
        """Give the chain's real length, and the fastest clock at which data came back clean."""
        return self._scanner.measure_link()

    def stagger_scans(self, offset_s: float) -> None:
        self._scanner.stagger(offset_s)

    def recall_faults(self, faults: Sequence[Fault]) -> None:
        """Take over the faults that the history has from an earlier run of the service."""
        self.on_fault_changes(self._scanner.health.adopt(faults), shows=False)
        if faults:
            self._context.listener.chain_changed(self.name)

    def show_fault_effects(self, effects: ChainFaultEffects, chains: Mapping[str, "Chain"]) -> None:
        stack, canvases = self._layers.stack, self._layers.animator.canvases
        dead, suspect, _ = effects.faults
        was_amended = bool(self._scene.amendments)
        self._spares = [
            SparesOfChain(chains[name], pairs) for name, pairs in effects.spares.items()
        ]
        self._followers = [chains[name] for name in effects.following_chains]
        self._scene = Scene(
            stack,
            [SpareSubstitution(pair, chains[pair.led.chain]) for pair in effects.spares_in_use],
            [
                MisreadGuard(canvases[name], stack, dead, suspect)
                for name in effects.guarded_displays
            ],
        )
        if was_amended or self._scene.amendments:
            self._show()
        self.set_own_layers(Origin.FAULT, effects.fault_lamps)

    def ask_virtual_chips(self, command: "VirtualCommand", answer_type: type[T]) -> Future[T]:
        return self._link.ask(command, answer_type, even_if_stopped=True)

    def break_virtual_chips(self, breakage: "Breakage", undoes_all: bool = False) -> Future[None]:
        return self._link.break_virtual_chips(breakage, undoes_all)

    # Reloading and stopping

    def defer(self) -> None:
        self._is_deferring = True

    def show_deferred(self) -> Future[None]:
        deferred, self._deferred, self._is_deferring = self._deferred, None, False
        if not deferred:
            return tasks.ready(None)
        tasks.relay(self._show(), deferred)
        return deferred

    def reconfigure(
        self, setup: ChainSetup, player: PlayerProcess, keeps_layers: bool
    ) -> Future[None]:
        """Go on under a new setup, while deferring. The future is done once old wires are free.

        `keeps_layers` says that the layers need not be carried over, which takes a while for many.
        Either way, the caller must give the chain its start picture, pages, schedules and fault
        effects again.
        """
        assert self._is_deferring
        freed = tasks.ready(None)
        if setup.wiring.has_same_wires(self._link.wiring):
            self._link.amend(setup)
        else:
            freed, counts = self._link.close(), self._link.counts
            self._link = PlayerLink(self._context, player, setup, counts, self._on_state)
        earlier = self._layers
        animator = Animator(setup.layout, self._context.wall_clock, setup.canvases)
        if keeps_layers:
            self._layers.stay_under(animator)
            self._saver.stay_under(setup.layout)
        else:
            self._layers = earlier.carried_to(animator)
            self._saver = self._saver.replaced_under(setup.layout)
            self._log_unplaced_layers()
        self._scene = Scene(self._layers.stack)
        self.on_fault_changes(self._scanner.reconfigure(setup.layout, self._link), shows=False)
        self._callbacks.layers_ended(earlier.lost_in(self._layers))
        self._show()
        return freed

    def close(self) -> Future[None]:
        """End the chain for good. The future is done once it is dark and its lines are free."""
        self.is_closed = True
        self._timer.cancel()
        self._glide_timer.cancel()
        self._scanner.stop()
        self._saver.stop()
        self._callbacks.layers_ended(self._layers.lost_in(None))
        return self._link.close()

    def save_at_stop(self) -> None:
        self._saver.try_again()

    # For the scanner, and for the chains that have this one's spares

    def painted(self, cells: int, at_ns: int) -> Composite:
        return self._layers.stack.part(0 if self.is_blanked else cells, at_ns)

    def next_moment_ns(self, after_ns: int) -> int:
        return self._layers.stack.next_moment_ns(after_ns)

    def lit_cells(self, among: int, now_ns: int) -> CellsUntil:
        if not self._gives_light():
            return CellsUntil()
        lit = bitsets.nonzero(self._scene.at(now_ns).levels(now_ns)) & among
        change_ns = self.painted(among, now_ns).next_change_ns(now_ns)
        return CellsUntil(lit, min(change_ns, self.next_moment_ns(now_ns)))

    def harmless_cells(self) -> CellsUntil:
        if not self._gives_light():
            return CellsUntil()
        return standing_by.harmless_cells(self._scene, self._spares, monotonic_ns())

    def blinking_cells(self) -> int:
        return standing_by.blinking_cells(self._scene, self._spares, monotonic_ns())

    def on_fault_changes(self, changes: FaultChanges, shows: bool = True) -> FaultOutcome:
        """Have a change of faults recorded; and shown, unless the caller sees to that."""
        if not self._scanner.health.standing:
            self._faulty_since_ns = None
        elif self._faulty_since_ns is None:
            self._faulty_since_ns = monotonic_ns()
        told = self._callbacks.record_faults(self.name, changes)
        if not (changes and shows):
            return FaultOutcome(tasks.ready(None), told)
        self._save()
        return FaultOutcome(self._callbacks.show_faults(), told)

    def _gives_light(self) -> bool:
        """Return False if the chain is stopped, blanked, at brightness 0 or over its budget."""
        showing, controls = self._link.showing, self._brightness.shown
        return bool(
            showing and showing.power_scale and controls.brightness and not controls.blanked
        )

    # The one way out for every change

    def _show(self) -> Future[None]:
        if self._is_deferring:
            self._tell_of_ended()
            self._deferred = self._deferred or Future()
            return self._deferred
        shown = self._send_frame()
        if self._followers:
            others = [follower._send_frame() for follower in self._followers]
            shown = tasks.after_others(shown, others)
        self._record()
        if self.setup.wiring.keeps_picture:
            shown.add_done_callback(lambda _: self._save())  # only then is the kept picture known
        return shown

    def _send_frame(self) -> Future[None]:
        if self._is_deferring:
            return self._show()
        return self._link.show(self._scene, self._brightness.shown)

    def _show_controls(self) -> Future[None]:
        shown = self._show()
        self._context.listener.chain_changed(self.name)
        return shown

    def _show_held_brightness(self) -> Future[None]:
        """Show the held factor as it is now. Clients are told of a glide only at its end."""
        now_ns = monotonic_ns()
        self._brightness.set_held_factor(self._held_brightness.factor_at(now_ns))
        if not self._held_brightness.is_gliding(now_ns):
            return self._show_controls()
        self._glide_timer.at(now_ns + _GLIDE_STEP_NS)
        return self._show()

    def _record(self) -> None:
        """Save the changes, tell of them, and wake at the next moment at which a layer changes."""
        self._save()
        due_ns = self._layers.stack.next_moment_ns()
        if due_ns == FOREVER:
            self._timer.cancel()
        else:
            self._timer.at(due_ns)
        self._tell_of_ended()
        if self._scene.guards:
            self._callbacks.guarded_picture_changed()

    def _save(self) -> None:
        kept = _NOTHING_KEPT
        if self.setup.wiring.keeps_picture and (showing := self._link.showing):
            kept = KeptPicture(showing.frame.still, showing.frame.pwm_duty)
        turns = self._layers.turn_records()
        settings = SavedSettings(self._brightness.own, kept, self._faulty_since_ns, turns)
        showing_changes, suspended_changes, released_ids = self._layers.take_changes()
        self._saver.save(
            settings,
            rewritten=showing_changes.rewritten | suspended_changes.rewritten,
            cut=showing_changes.cut | suspended_changes.cut,
            newly_released_ids=released_ids,
            released_ids=self._layers.released_ids,
        )
        if showing_changes.cells:
            self._context.listener.layers_changed(self.name, showing_changes.cells)

    def _tell_of_ended(self) -> None:
        if ended := self._layers.stack.take_ended():
            self._callbacks.layers_ended(ended)

    def _on_layer_moment(self) -> None:
        """The player has had these changes in advance, so most need only be recorded."""
        if self._layers.stack.settle(monotonic_ns()):
            self._show()
        else:
            self._record()

    def _on_state(self) -> None:
        self._scanner.start_afresh()
        self._save()  # the picture to keep is known once the chain is running
        self._context.listener.chain_changed(self.name)

    def _log_unplaced_layers(self) -> None:
        if self._layers.unplaced:
            notice = unplaced_notice(self._layers.unplaced)
            self._context.journal.log(
                JournalEvent.LAYERS_LOST, f"{self.name}: {notice}", chain=self.name, notice=notice
            )
