"""This module holds the layers of one running chain: those that show, and those that wait."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from time import monotonic_ns
from typing import NamedTuple

from ledchain_core import limits
from ledchain_core.errors import LimitExceeded
from ledchain_core.units import quoted
from ledchaind.scene.animator import Animator
from ledchaind.scene.carry_over import CarriedLayer, carried, stack_of
from ledchaind.scene.effects import Effect, timer_in
from ledchaind.scene.layer import Layer, LayerPlacement, LayerSpec, Origin
from ledchaind.scene.page_loop import TurnRecord
from ledchaind.scene.stack import EndedLayer, Stack, StackChanges

# The service's own layers of these origins follow from the configuration, the time and the faults,
# so they are never carried over.
_MADE_AFRESH = (Origin.START, Origin.PAGE, Origin.SCHEDULE, Origin.FAULT)
_EVERY_CELL = -1
# A holder that has died never resumes its layers, so the oldest of these make way.
_MOST_SUSPENDED = _MOST_RELEASED_IDS = 1024
_MOST_NAMED = 5  # requests in one line of the log

LayerChoice = Callable[[LayerPlacement], bool]


class LayerChanges(NamedTuple):
    """These are the changes to a chain's layers since they were last saved."""

    showing: StackChanges
    suspended: StackChanges
    released_ids: Sequence[int]


class ChainLayers:
    """These are the layers of one chain under one configuration. They make no frames.

    A held layer is suspended when the service restarts or loses the bus, because only its holder
    can say whether it is still wanted. It then shows nothing, but a release still takes lamps from
    it. Ids of held layers that were released or replaced whole are kept too. So when the
    holder resumes the layer, nothing that had gone comes back.
    """

    def __init__(
        self,
        animator: Animator,
        showing: Sequence[CarriedLayer],
        suspended: Sequence[CarriedLayer],
        released_ids: Iterable[int],
        turns: tuple[TurnRecord, ...],
    ) -> None:
        now_ns = monotonic_ns()
        self.animator = animator
        self.stack = stack_of(showing, self.animator, now_ns)
        arrived = (layer.record.placement for layer in showing)
        # These are the callers' layers for which this configuration has no place.
        self.unplaced = [
            placement
            for placement in arrived
            if placement.caller and placement.end_ns > now_ns and placement.id not in self.stack.ids
        ]
        self._suspended = stack_of(suspended, self.animator, now_ns)
        self._limit_suspended()
        self.released_ids = deque(released_ids, maxlen=_MOST_RELEASED_IDS)
        self._newly_released_ids: list[int] = []
        self._own: dict[Origin, dict[LayerSpec, Layer]] = {origin: {} for origin in _MADE_AFRESH}
        # The loops go on from these once the configured pages have joined them.
        self._carried_turns: tuple[TurnRecord, ...] | None = turns

    def stay_under(self, animator: Animator) -> None:
        """Go on under another configuration, in which every layer would be made just the same."""
        self.animator = animator
        self.stack.layout = self._suspended.layout = animator.layout

    def carried_to(self, animator: Animator) -> "ChainLayers":
        """Return these layers under another configuration, without the service's own."""
        own_layout = self.stack.layout
        showing = [
            carried(layer, own_layout)
            for layer in self.stack.layers
            if layer.placement.caller or layer.placement.origin not in _MADE_AFRESH
        ]
        suspended = [carried(layer, own_layout) for layer in self._suspended.layers]
        return ChainLayers(animator, showing, suspended, self.released_ids, self.turn_records())

    def turn_records(self) -> tuple[TurnRecord, ...]:
        return self.stack.turn_records() if self._carried_turns is None else self._carried_turns

    def prepare(self, spec: LayerSpec, is_queued: bool) -> Layer:
        """Make a layer for `add`, or raise an error if it does not fit. Nothing changes."""
        if timer_in(spec.effect):
            spec = self._with_its_pauses(spec)
        layer = self.animator.layer(spec, is_queued)
        self.stack.check_room(layer)
        if layer.placement.page:
            self._check_room_for_page(layer)
            place = layer.place._replace(arrival=self._arrival_of(layer))
            layer.placement = layer.placement._replace(page=place)
        return layer

    def add(self, layer: Layer) -> None:
        self.stack.settle(monotonic_ns())
        self.stack.add(layer)

    def repaint(self, holder: str, effect: Effect, colour: str) -> bool:
        """Give a holder's one layer another picture. Return False if it has no layer."""
        self.stack.settle(monotonic_ns())
        for layer in self.stack.held.get(holder, ()):
            start_ns = layer.placement.start_ns
            animation = self.animator.animate(effect, start_ns, colour, layer.mask)
            self.stack.repaint(layer, effect, animation)
            return True
        return False

    def amend(self, layer: Layer, effect: Effect) -> None:
        self.stack.settle(monotonic_ns())
        if layer.mask:  # otherwise it has just ended
            start_ns, colour = layer.placement.start_ns, layer.placement.colour
            animation = self.animator.animate(effect, start_ns, colour, layer.mask)
            self.stack.repaint(layer, effect, animation)

    def release(self, mask: int, chosen: LayerChoice) -> int:
        """Take cells off some callers' layers. Return how many layers that show were touched."""
        self.stack.settle(monotonic_ns())
        showing, suspended = (
            [
                layer
                for layer in stack.on(mask)
                if layer.placement.caller and chosen(layer.placement)
            ]
            for stack in (self.stack, self._suspended)
        )
        self.stack.release(showing, mask, "released")
        self._suspended.release(suspended, mask, "released")
        for layer in (*showing, *suspended):
            if not layer.mask:
                self._bar_from_returning(layer)
        return len(showing)

    def release_held(self, holder: str, may_resume: bool) -> None:
        """End all layers of a holder. With `may_resume`, keep them suspended."""
        self.stack.settle(monotonic_ns())
        held = list(self.stack.held.get(holder, ()))
        if may_resume:
            for layer in held:
                spec = LayerSpec(layer.placement, layer.effect, layer.mask, layer.exact)
                self._suspended.insert(self.animator.layer(spec))
            self._limit_suspended()
        self.stack.release(held, _EVERY_CELL, "disconnected")

    def resumable_cells(self, layer_id: int) -> int | None:
        """Return the cells to which a held layer may return, or None if nothing is known of it."""
        if suspended := self._suspended_with(layer_id):
            return _cells_of(suspended)
        if layer_id in self.stack.ids:
            layers = self.stack.layers
            return _cells_of([layer for layer in layers if layer.placement.id == layer_id])
        return 0 if layer_id in self.released_ids else None

    def forget_suspended(self, layer_id: int) -> None:
        self._suspended.release(self._suspended_with(layer_id), _EVERY_CELL, "replaced")

    def set_own(self, origin: Origin, specs: Sequence[LayerSpec]) -> bool:
        """Make these the service's own layers of one origin. Return whether any has changed."""
        layers = self._own[origin]
        if layers.keys() == set(specs):
            return False
        self.stack.settle(monotonic_ns())
        unwanted = [layers.pop(spec) for spec in layers.keys() - set(specs)]
        self.stack.release(unwanted, _EVERY_CELL, "released")
        for spec in specs:
            if spec not in layers:
                layers[spec] = self.animator.layer(spec)
                self.stack.insert(layers[spec])
        return True

    def set_configured_pages(
        self, specs: Sequence[LayerSpec], names: Mapping[str, Sequence[str]]
    ) -> bool:
        """Make these the service's own pages. Return whether anything has changed."""
        turns, self._carried_turns = self._carried_turns, None
        has_changed = self.set_own(Origin.PAGE, specs)
        if names != self.stack.configured_pages:
            if not has_changed:
                self.stack.settle(monotonic_ns())
            self.stack.order_pages(names)
            has_changed = True
        if turns is not None:
            self.stack.restore_turns(turns)
        return has_changed

    def turn_to(self, page: Layer) -> None:
        self.stack.settle(monotonic_ns())
        self.stack.turn_to(page)

    def take_changes(self) -> LayerChanges:
        self._suspended.take_ended()  # their holders hear of that when they try to resume them
        for layer, reason in self.stack.ended:
            if reason == "replaced" and layer.placement.id not in self.stack.ids:
                self._bar_from_returning(layer)
        released_ids, self._newly_released_ids = self._newly_released_ids, []
        return LayerChanges(self.stack.take_changes(), self._suspended.take_changes(), released_ids)

    def lost_in(self, successor: "ChainLayers | None") -> list[EndedLayer]:
        """Return the layers that a reload has left no place for."""
        kept_ids = successor.stack.ids if successor else ()
        return [
            EndedLayer(layer, "reloaded")
            for layer in self.stack.layers
            if layer.placement.id not in kept_ids
        ]

    def _with_its_pauses(self, spec: LayerSpec) -> LayerSpec:
        """Return a held timer that is resumed as it stood. A new one stays as it is."""
        for earlier in (*self._suspended.on(spec.mask), *self.stack.on(spec.mask)):
            if earlier.placement.id == spec.placement.id and timer_in(earlier.effect):
                return spec._replace(effect=earlier.effect)
        return spec

    def _check_room_for_page(self, page: Layer) -> None:
        display = page.on_display.display
        names = {page.place.name, *self.stack.configured_pages.get(display, ())}
        others = {other.place.name for other in _pages_on(self.stack, display)}
        if page.place.name not in others and len(names | others) > limits.PAGES_A_DISPLAY:
            raise LimitExceeded(
                f"{display} may have {limits.PAGES_A_DISPLAY} pages. Release some, or give a name "
                "that it has."
            )

    def _arrival_of(self, page: Layer) -> int:
        """Return the arrival of the page that a new one replaces or resumes, or else its own."""
        for stack in (self.stack, self._suspended):
            for other in _pages_on(stack, page.on_display.display):
                if other.place.name == page.place.name and other.placement.caller:
                    return other.place.arrival
        return page.placement.id

    def _bar_from_returning(self, layer: Layer) -> None:
        layer_id = layer.placement.id
        if _can_be_resumed(layer) and layer_id not in self.released_ids:
            self.released_ids.append(layer_id)
            self._newly_released_ids.append(layer_id)

    def _suspended_with(self, layer_id: int) -> list[Layer]:
        if layer_id not in self._suspended.ids:
            return []
        return [layer for layer in self._suspended.layers if layer.placement.id == layer_id]

    def _limit_suspended(self) -> None:
        by_age = sorted(self._suspended.layers, key=lambda layer: layer.placement.id)
        self._suspended.release(by_age[:-_MOST_SUSPENDED], _EVERY_CELL, "disconnected")


def unplaced_notice(placements: Sequence[LayerPlacement]) -> str:
    """Return a sentence that names the first few requests that a new configuration has ended."""
    by_id = {placement.id: placement for placement in placements}
    requests = [by_id[layer_id] for layer_id in sorted(by_id)]  # the oldest first
    names = [_described(placement) for placement in requests[:_MOST_NAMED]]
    if len(requests) > _MOST_NAMED:
        names.append(f"{len(requests) - _MOST_NAMED} more")
    return f"The new configuration has no place for these requests, which end: {', '.join(names)}."


def _described(placement: LayerPlacement) -> str:
    if placement.page:
        return f"{placement.name} (page {quoted(placement.page.name)})"
    if placement.label:
        return f"{placement.name} (label {quoted(placement.label)})"
    return f"{placement.name} (id {placement.id})"


def _can_be_resumed(layer: Layer) -> bool:
    return bool(layer.placement.holder) and layer.placement.origin is not Origin.STREAM


def _pages_on(stack: Stack, display: str) -> Sequence[Layer]:
    return stack.loops[display].layers if display in stack.loops else ()


def _cells_of(layers: Iterable[Layer]) -> int:
    cells = 0
    for layer in layers:
        cells |= layer.mask
    return cells
