"""This module paints a bridge's targets, and paints them again whenever they lose their layers."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import inf

import ledchain
from ledchain import events
from ledchain.blocking import BlockingWaiter
from ledchain.caller import TIMEOUT_S, Caller
from ledchain.keeping import Keeper
from ledchain.options import Paint
from ledchain.reports import Layer, Name
from ledchain_bridges import remarks
from ledchain_bridges.addresses import LampAddress, address_of, joined
from ledchain_bridges.held import looks, losses
from ledchain_bridges.held.targets import HeldTarget, Portion
from ledchain_bridges.program import log
from ledchain_core.follow.whole_chains import whole_chain_warnings

RETRY_S = 5.0
_BETWEEN_CHECKS_S = 0.5
# The signal that follows the bridge's own request may also stand for someone else's release.
_CHECK_AFTER_OWN_CHANGE_S = 3.0


class Upkeep:
    """An upkeep keeps a bridge's targets looking as the bridge wants.

    - After a restart of the daemon or the bus, the layers are resumed in their old places.
    - Lamps that are released, in whatever way, are painted again.
    - Lamps that a newer layer of the same priority has taken are left to that layer, until it is
      released or the bridge wants another look. So the bridge fights with nobody.
    - After a reload, only the targets whose lamps have changed are painted afresh.

    The bridge passes each event to `take`, and then calls `survey` and `paint`, in that order. It
    calls them again at `due_s`. Both raise `NoDaemon` and `AccessDenied`, which concern every
    target. Any other error is left in its target's `refusal`. All this is for one thread.
    """

    def __init__(self, bus: str | None, label: str) -> None:
        self._label = label
        self._leds = ledchain.connect(bus)
        self._keeper = Keeper(Caller(BlockingWaiter(), bus, TIMEOUT_S))
        self._targets: dict[tuple[str, int], HeldTarget] = {}
        self._chains: list[str] = []
        self._needs_survey = True
        self._needs_resume = False
        self._outdated_ids: set[int] = set()  # layers to release once their successors show
        self._warnings: set[str] = set()
        self._chains_just_painted: set[str] = set()
        self._check_s = inf  # when to look for lamps that have lost their layer
        self._last_check_s = -inf

    @property
    def due_s(self) -> float:
        """The time at which `paint` has work even if no event comes. It may be infinite."""
        retries_s = [target.retry_s for target in self._targets.values() if target.refusal]
        return min([self._check_s, *retries_s])

    def hold(self, names_and_priorities: Iterable[tuple[str, int]]) -> list[HeldTarget]:
        """Hold these targets and no others. One that is held already keeps its layers."""
        before = self._targets
        self._targets = {key: before.get(key) or HeldTarget(*key) for key in names_and_priorities}
        for key in before.keys() - self._targets.keys():
            for portion in before[key].portions:
                self._outdate(portion)
        self._needs_survey = True
        return list(self._targets.values())

    def take(self, event: events.Event) -> None:
        match event:
            case events.DaemonStarted() | events.DaemonStopped():
                self._needs_survey = self._needs_resume = True
            case events.Reloaded():
                self._needs_survey = True
            case events.LayersChanged(chain) if chain in self._chains_just_painted:
                self._chains_just_painted.remove(chain)
                self._plan_check(_CHECK_AFTER_OWN_CHANGE_S)
            case events.LayersChanged(chain) if chain in self._chains:
                self._plan_check()
            case events.LayerEnded(layer_id) if layer_id in self._owners():
                self._plan_check()

    def survey(self) -> list[Name] | None:
        """Find each target's lamps if they may have changed, and then return the daemon's names."""
        if not self._needs_survey:
            return None
        names = self._leds.names()
        groups = {entry["name"]: entry["members"] for entry in names if entry["kind"] == "group"}
        displays = {entry["name"] for entry in names if entry["kind"] == "display"}
        for target in self._targets.values():
            self._find_lamps(target, is_display=target.name in displays)
            for warning in whole_chain_warnings(target.name, target.on_off_by_chain, groups):
                if warning not in self._warnings:
                    self._warnings.add(warning)
                    log.warning("%s", warning)
        self._chains = [entry["name"] for entry in names if entry["kind"] == "chain"]
        return names

    def paint(self) -> None:
        now_s = time.monotonic()
        try:
            if self._needs_survey:
                self._settle_in()
            for target in self._targets.values():
                if target.has_work and now_s >= target.retry_s:
                    self._paint_new_looks(target)
            if self._outdated_ids:
                self._release_outdated()
            if now_s >= self._check_s:
                self._check_s, self._last_check_s = inf, now_s
                self._restore_losses()
        except (ledchain.NoDaemon, ledchain.AccessDenied):
            self._needs_survey = True
            raise
        except ledchain.Error:
            # A reload has come between two calls, and its event will follow.
            self._check_s = now_s + RETRY_S

    def _portions(self) -> list[tuple[HeldTarget, Portion]]:
        targets = self._targets.values()
        return [(target, portion) for target in targets for portion in target.portions]

    def _owners(self) -> dict[int, Portion]:
        """Return the portion that each of the bridge's layers belongs to, by layer id."""
        portions = (portion for _, portion in self._portions())
        return {layer_id: portion for portion in portions for layer_id in portion.layer_ids}

    def _plan_check(self, delay_s: float = 0) -> None:
        earliest_s = max(time.monotonic() + delay_s, self._last_check_s + _BETWEEN_CHECKS_S)
        self._check_s = min(self._check_s, earliest_s)

    def _outdate(self, portion: Portion) -> None:
        """Have a portion painted afresh, and its present layers released after that."""
        self._outdated_ids.update(portion.layer_ids)
        self._keeper.forget(portion.layer_ids)
        portion.layer_ids, portion.shown = [], None

    def _find_lamps(self, target: HeldTarget, is_display: bool) -> None:
        try:
            lamps = self._leds.get(target.name)
        except (ledchain.NoSuchTarget, ledchain.InvalidArgument, ledchain.LimitExceeded):
            lamps = []  # painting it will be refused, with the reason
        target.retry_s = 0.0
        target.may_dim = not is_display and any("digit" in lamp for lamp in lamps)
        target.on_off_by_chain = {}
        leds, relays = [], []
        for lamp in lamps:
            if lamp.get("on_off"):
                relays.append(address_of(lamp))
                mask = target.on_off_by_chain.get(lamp["chain"], 0)
                target.on_off_by_chain[lamp["chain"]] = mask | 1 << lamp["output"]
            else:
                leds.append(address_of(lamp))
        for portion, found in (target.leds, leds), (target.relays, relays):
            found = list(dict.fromkeys(found))
            # A reload may only have renamed the lamps, but a request to resume has the old names.
            has_other_names = self._needs_resume and found != portion.lamps
            if len(found) != len(portion.lamps) or has_other_names:
                self._outdate(portion)
            portion.lamps = found

    def _settle_in(self) -> None:
        """After a survey, resume what is still wanted, and outdate layers on the wrong lamps."""
        if self._needs_resume:
            for _, portion in self._portions():
                if portion.wanted != portion.shown:
                    self._outdate(portion)
            self._keeper.resume()
        self._needs_survey = self._needs_resume = False
        painted = [portion for _, portion in self._portions() if portion.layer_ids]
        if painted:
            anywhere = losses.Whereabouts(self._leds, self._chains).lamp_counts
            for portion in painted:
                in_place = losses.lamp_counts(losses.layers_on(self._leds, portion.lamps))
                if any(anywhere[layer_id] > in_place[layer_id] for layer_id in portion.layer_ids):
                    self._outdate(portion)
        self._check_s = 0.0

    def _paint_new_looks(self, target: HeldTarget) -> None:
        # A target without lamps is painted all the same, so that the daemon says what is wrong.
        portions = [portion for portion in target.portions if portion.lamps] or [target.leds]
        try:
            for portion in portions:
                if portion.wanted and portion.wanted != portion.shown:
                    layer_ids = self._paint_lamps(target, portion.wanted, portion.lamps)
                    # With one holder, label and priority, the new layers have replaced the old.
                    self._keeper.forget(portion.layer_ids)
                    portion.layer_ids, portion.first_id = layer_ids, layer_ids[0]
                    portion.shown = portion.wanted
        except (ledchain.NoDaemon, ledchain.AccessDenied):
            raise
        except ledchain.Error as error:
            target.refusal, target.retry_s = error, time.monotonic() + RETRY_S
        else:
            target.refusal = None

    def _paint_lamps(
        self, target: HeldTarget, look: looks.Look, lamps: Sequence[LampAddress]
    ) -> list[int]:
        """Paint some or all of a target's lamps, and return the ids of the new layers."""
        is_whole = len(lamps) == len(target.leds.lamps) + len(target.relays.lamps)
        names: Iterable[str] = [target.name]
        if not (is_whole or looks.needs_a_whole_display(look)):
            names = joined(lamp.for_painting for lamp in lamps)
        options: Paint = {"priority": target.priority, "label": self._label}
        self._chains_just_painted.update(lamp.chain for lamp in lamps)
        layer_ids: list[int] = []
        try:
            for name in names:
                painted = looks.paint(self._keeper, name, look, options)
                layer_ids.append(painted["id"])
                if isinstance(look, looks.TextLook):
                    logged = target.last_remarks
                    target.last_remarks = remarks.log_new(name, look.text, painted, logged)
        except ledchain.Error:
            self._keeper.forget(layer_ids)
            raise
        return layer_ids

    def _release_outdated(self) -> None:
        whereabouts = losses.Whereabouts(self._leds, self._chains)
        for layer_id in self._outdated_ids:
            for name in whereabouts.targets.get(layer_id, ()):
                with suppress(ledchain.NoSuchTarget):
                    self._leds.release(name, id=layer_id)
        self._outdated_ids.clear()

    def _restore_losses(self) -> None:
        shown = [(target, portion) for target, portion in self._portions() if portion.shown]
        all_lamps = (lamp for _, portion in shown for lamp in portion.lamps)
        counts = losses.lamp_counts(losses.layers_on(self._leds, all_lamps))
        # Oldest first, so that targets which share lamps come back in their old order.
        for target, portion in sorted(shown, key=lambda pair: pair[1].first_id):
            self._keeper.forget(layer_id for layer_id in portion.layer_ids if not counts[layer_id])
            portion.layer_ids = [layer_id for layer_id in portion.layer_ids if counts[layer_id]]
            if sum(counts[layer_id] for layer_id in portion.layer_ids) < len(portion.lamps):
                self._restore(target, portion)

    def _restore(self, target: HeldTarget, portion: Portion) -> None:
        owners = self._owners()

        def has_a_right_to_its_lamps(layer: Layer) -> bool:
            """That is true of the portion's own layers, and of any that could replace them."""
            if layer["priority"] != target.priority:
                return False
            if owner := owners.get(layer["id"]):
                return owner.first_id >= portion.first_id
            if layer["asked"].get("modulate") and not target.may_dim:
                return False  # a layer that dims replaces only another that does
            is_lasting = not layer["held"] and "remaining_ms" not in layer
            return is_lasting and layer["id"] > portion.first_id

        bare = losses.bare_lamps(self._leds, portion.lamps, has_a_right_to_its_lamps)
        if bare and portion.shown:
            portion.layer_ids += self._paint_lamps(target, portion.shown, bare)
