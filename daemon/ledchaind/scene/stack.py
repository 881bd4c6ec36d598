"""This module has the layers of one chain, and the rules by which they come and go."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from ledchain_core import bitsets, limits
from ledchain_core.config.layout import Layout
from ledchain_core.errors import LimitExceeded
from ledchaind.scene import effects
from ledchaind.scene.animations import FOREVER, Animation
from ledchaind.scene.composite import Composite
from ledchaind.scene.index import LayerIndex
from ledchaind.scene.layer import FadeStart, Layer
from ledchaind.scene.levels import Patch
from ledchaind.scene.page_loop import PageLoop, TurnRecord

_BYTES_A_STEP = 80


class StackChanges:
    """These are the changes to a stack since `take_changes` was last called."""

    def __init__(self) -> None:
        self.cells = 0
        self.rewritten: set[Layer] = set()  # new, or different in more than its mask
        self.cut: set[Layer] = set()  # it has lost cells, perhaps all


class EndedLayer(NamedTuple):
    layer: Layer
    reason: str  # as in the signal LayerEnded


class Stack:
    """A stack is the layers of one chain, in stacking order.

    On each cell the highest priority shows, and within a priority the newest layer. When a layer is
    added, the cells on which an older one could never show again are cut out of that one. A layer
    with no cell left ends, so repeated requests do not make the stack grow. For example, at one
    priority:

        set 0-7 on             A has 0-7
        set 4-7 off            A has 0-3, and B has 4-7
        blink 0-7 for 5 s      C lies over both, and cuts neither, since it will end
        set 0-7 off            D has 0-7, and A, B and C have ended

    The pages of a display are layers too, of which a `PageLoop` lets one be active at a time.

    A stack has no clock. Call `settle` before any change, so that what was due has happened first.
    `at` gives the picture of the present or of a later moment.
    """

    def __init__(self, layout: Layout, now_ns: int = 0) -> None:
        self.layout = layout
        self._index = LayerIndex()
        self.ids: Counter[int] = Counter()  # how many layers each request has here
        self.held: dict[str, set[Layer]] = {}  # by holder
        self.queued: set[Layer] = set()
        self.loops: dict[str, PageLoop] = {}  # of the displays that have pages
        self.configured_pages: Mapping[str, Sequence[str]] = {}  # their names, by display
        self._size_bytes = 0
        # The moments at which layers begin, finish fading and end, in order.
        self._timeline: list[tuple[int, int, Layer]] = []
        self._changes = StackChanges()
        self._ended: list[EndedLayer] = []
        self._settled_ns = now_ns
        self._present = Composite(layout.lamps.cells)  # right at _settled_ns, but for stale cells
        self._stale = 0
        self._ahead: Composite | None = None  # the last one made for a later moment

    @property
    def layers(self) -> Collection[Layer]:
        return self._index.layers.keys()

    def on(self, mask: int) -> list[Layer]:
        """Return the layers that lie on any of these cells, from the top down."""
        return self._index.top_down(mask)

    def take_changes(self) -> StackChanges:
        changes, self._changes = self._changes, StackChanges()
        return changes

    @property
    def ended(self) -> Iterable[EndedLayer]:
        """Return the layers that have ended since `take_ended` was last called."""
        return self._ended

    def take_ended(self) -> list[EndedLayer]:
        ended, self._ended = self._ended, []
        return ended

    def check_room(self, layer: Layer) -> None:
        """Raise LimitExceeded unless a layer fits, counting what it would replace as free."""
        most = limits.LAYERS_A_CHAIN + self.layout.chain.outputs
        spare = most - len(self.layers) - 1
        spare_bytes = limits.LAYER_BYTES_A_CHAIN - self._size_bytes - _size_bytes(layer)
        if min(spare, spare_bytes) < 0 and not layer.is_queued:
            for other in self.on(layer.mask):
                if layer.replaces(other) and not other.mask & ~layer.mask:
                    spare, spare_bytes = spare + 1, spare_bytes + other.size_bytes
        if min(spare, spare_bytes) < 0:
            raise LimitExceeded(
                f"{self.layout.chain.name} may have {most} layers, of "
                f"{limits.LAYER_BYTES_A_CHAIN >> 20} MiB in all. Release some, or paint many "
                "outputs in one call."
            )

    def add(self, layer: Layer) -> None:
        """Add a layer, and cut what it replaces. A queued layer cuts only when it begins."""
        if not layer.is_queued:
            others = self.on(layer.mask)
            # A layer that is resumed after a restart can be older than those that are here.
            for newer in others:
                if not newer.is_queued and newer.replaces(layer):
                    layer.mask &= ~newer.mask
            self._replace_with(layer, others)
        if layer.mask:
            self.insert(layer)
        else:
            self._ended.append(EndedLayer(layer, "replaced"))

    def insert(self, layer: Layer) -> None:
        """Put a layer in its place, and replace nothing."""
        self._index.add(layer)
        self.ids[layer.placement.id] = self.ids.get(layer.placement.id, 0) + 1
        if layer.placement.holder:
            self.held.setdefault(layer.placement.holder, set()).add(layer)
        if layer.is_queued:
            self.queued.add(layer)
        for moment_ns in _moments_ns(layer):
            insort(self._timeline, (moment_ns, layer.serial, layer))
        if layer.placement.page:
            self._join_loop(layer)
        self._rewritten(layer)

    def order_pages(self, configured_pages: Mapping[str, Sequence[str]]) -> None:
        self.configured_pages = configured_pages
        for display, loop in self.loops.items():
            loop.reorder(configured_pages.get(display, ()))
            self._touch(loop.mask)

    def turn_to(self, page: Layer) -> None:
        """Begin a page's turn at the moment of the last `settle`, if it is in its hours."""
        loop = self.loops.get(page.on_display.display)
        if loop and page.place.name in loop.pages_at(self._settled_ns):
            loop.go_on_from(page.place, self._settled_ns, self._settled_ns)
            self._touch(loop.mask)

    def turn_records(self) -> tuple[TurnRecord, ...]:
        records = []
        for display, loop in self.loops.items():
            if turn := loop.turn_at(self._settled_ns):
                lamp = self.layout.lamps.lamp_at(bitsets.lowest(turn.page.mask))
                place = turn.page.place
                records.append(TurnRecord(display, lamp, place, turn.since_ns, turn.origin_ns))
        return tuple(records)

    def restore_turns(self, records: Iterable[TurnRecord]) -> None:
        """Have each loop go on from its record, or without one from its first page."""
        by_display = {}
        for record in records:
            owner = self.layout.display_of(record.lamp)
            by_display[owner.name if owner else record.display] = record
        for display, loop in self.loops.items():
            if display in by_display:
                _, _, place, since_ns, origin_ns = by_display[display]
                loop.go_on_from(place, since_ns, origin_ns)
            else:
                loop.go_on_from(None, since_ns=0, origin_ns=0)
            self._touch(loop.mask)

    def repaint(self, layer: Layer, effect: effects.Effect, animation: Animation) -> None:
        """Give a layer another picture, and leave it where it lies."""
        layer.effect, layer.animation = effect, animation
        self._rewritten(layer)

    def release(self, layers: Iterable[Layer], mask: int, reason: str) -> None:
        """Take cells off some layers. One that has none left ends, for this reason."""
        for layer in layers:
            self._touch(layer.mask & mask)
            layer.mask &= ~mask
            self._changes.cut.add(layer)
            if not layer.mask:
                self._remove(layer)
                self._ended.append(EndedLayer(layer, reason))

    def settle(self, now_ns: int) -> bool:
        """Begin and end the layers that are due. Return whether frames made ahead are now wrong."""
        has_news = False
        for display, loop in list(self.loops.items()):
            if not loop.layers:  # kept until now, so that a replaced page's turn goes on
                del self.loops[display]
            elif loop.settle(now_ns):
                self._touch(loop.mask)
        while self._timeline and self._timeline[0][0] <= now_ns:
            moment_ns, _, layer = self._timeline.pop(0)
            if moment_ns == layer.placement.end_ns:
                reason = "finished" if moment_ns == layer.animation.end_ns else "expired"
                self.release([layer], layer.mask, reason)
                continue
            if layer.is_queued:
                layer.is_queued = False
                self.queued.remove(layer)
                self._replace_with(layer, self.on(layer.mask))
                has_news |= layer.fade_start is not None
            else:
                layer.fade_start = None
            self._rewritten(layer)
        self._settled_ns = max(self._settled_ns, now_ns)
        return has_news

    def next_moment_ns(self, after_ns: int = -1) -> int:
        """Return when a layer next begins, finishes fading or ends, or a page has its turn."""
        index = self._moments_until(after_ns)
        moment_ns = self._timeline[index][0] if index < len(self._timeline) else FOREVER
        for loop in self.loops.values():
            moment_ns = min(moment_ns, loop.next_change_ns(after_ns))
        return moment_ns

    def at(self, now_ns: int) -> Composite:
        """Return the picture at a moment, which is not before the last `settle`."""
        if self._stale:
            self._present = self._present.redrawn(
                self._stale, self.on(self._stale), self._settled_ns
            )
            self._stale = 0
        if not self._timeline and not self.loops:
            return self._present
        known = self._ahead if self._ahead and self._ahead.at_ns <= now_ns else self._present
        since, until = self._moments_until(known.at_ns), self._moments_until(now_ns)
        changed = reduce(or_, (layer.mask for *_, layer in self._timeline[since:until]), 0)
        for loop in self.loops.values():
            if loop.next_change_ns(known.at_ns) <= now_ns:
                changed |= loop.mask
        if changed:
            known = self._ahead = known.redrawn(changed, self.on(changed), now_ns)
        return known

    def part(self, mask: int, now_ns: int, where: Callable[[Layer], bool] = bool) -> Composite:
        """Return the picture that the chosen layers make on some cells, and dark elsewhere."""
        layers = list(filter(where, self.on(mask)))
        return Composite(self.layout.lamps.cells).redrawn(mask, layers, now_ns)

    def showing(
        self, mask: int, now_ns: int, where: Callable[[Layer], bool] = bool
    ) -> Iterator[tuple[Layer, int]]:
        """Yield each chosen layer that is uppermost on some of the cells, with those cells."""
        for layer in filter(where, self.on(mask)):
            if layer.is_active(now_ns) and (visible := layer.mask & mask):
                mask ^= visible
                yield layer, visible

    def _moments_until(self, at_ns: int) -> int:
        """Return how many entries of the timeline are due by a moment."""
        return bisect_left(self._timeline, (at_ns + 1,))

    def _join_loop(self, page: Layer) -> None:
        display = page.on_display.display
        if display not in self.loops:
            self.loops[display] = PageLoop(self.configured_pages.get(display, ()), self._settled_ns)
        self.loops[display].add(page)
        self._touch(self.loops[display].mask)

    def _leave_loop(self, page: Layer) -> None:
        display = page.on_display.display
        self.loops[display].remove(page)
        self._touch(self.loops[display].mask)

    def _replace_with(self, layer: Layer, top_down: list[Layer]) -> None:
        replaced = [
            other for other in top_down if other.mask & layer.mask and layer.replaces(other)
        ]
        if replaced and layer.placement.fade_ns:
            layer.fade_start = self._fade_start(layer, replaced, top_down)
        self.release(replaced, layer.mask, "replaced")

    def _fade_start(self, layer: Layer, replaced: list[Layer], top_down: list[Layer]) -> FadeStart:
        """Return the levels under a new layer, on the cells where it replaces others.

        A fade follows what lies below it, but what it replaces will no longer be there.
        """
        mask = layer.mask & reduce(or_, (other.mask for other in replaced))
        below = [
            other
            for other in top_down
            if other.placement.rank < layer.placement.rank or layer.replaces(other)
        ]
        start_ns = layer.placement.start_ns
        levels = Composite(self.layout.lamps.cells).redrawn(mask, below, start_ns).levels(start_ns)
        first = bitsets.lowest(mask)
        return FadeStart(mask, Patch(first, levels[first : mask.bit_length()]))

    def _touch(self, mask: int) -> None:
        """Note that the picture must be drawn anew on these cells."""
        self._stale |= mask
        self._changes.cells |= mask
        self._ahead = None

    def _rewritten(self, layer: Layer) -> None:
        self._size_bytes -= layer.size_bytes
        layer.size_bytes = _size_bytes(layer)
        self._size_bytes += layer.size_bytes
        self._changes.rewritten.add(layer)
        self._touch(layer.mask)

    def _remove(self, layer: Layer) -> None:
        placement = layer.placement
        self._index.remove(layer)
        self._size_bytes -= layer.size_bytes
        if others := self.ids.pop(placement.id) - 1:
            self.ids[placement.id] = others
        if placement.holder:
            self.held[placement.holder].remove(layer)
            if not self.held[placement.holder]:
                del self.held[placement.holder]
        for moment_ns in _moments_ns(layer):
            entry = moment_ns, layer.serial, layer
            index = bisect_left(self._timeline, entry)
            if self._timeline[index : index + 1] == [entry]:
                del self._timeline[index]
        self.queued.discard(layer)
        if placement.page:
            self._leave_loop(layer)


def _moments_ns(layer: Layer) -> set[int]:
    """Return the moments at which a layer has yet to begin, finishes fading, and ends."""
    placement = layer.placement
    moments = {placement.end_ns}
    if layer.is_queued:
        moments.add(placement.start_ns)
    if placement.fade_ns:
        moments.add(placement.start_ns + placement.fade_ns)
    moments.discard(FOREVER)
    return moments


def _size_bytes(layer: Layer) -> int:
    """Return roughly how much memory a layer takes."""
    size = layer.mask.bit_length() // 8
    if layer.fade_start:
        size += len(layer.fade_start.levels.levels)
    match layer.effect:
        case effects.Bits(data) | effects.Levels(data):
            size += len(data)
        case effects.Chase(runs):
            return size + len(runs)  # its steps take no memory
        case effects.OnDisplay(_, content):
            size += layer.mask.bit_length() - bitsets.lowest(layer.mask)
            if isinstance(content, effects.Image):
                size += len(content.data)
    return size + _BYTES_A_STEP * layer.animation.steps
