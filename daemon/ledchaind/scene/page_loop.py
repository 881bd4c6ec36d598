"""This module says which of a display's pages has its turn at any moment.

A page is an ordinary layer that is active only during its turn. So all that holds for layers holds
for pages: they expire, are held, released, saved and guarded by the same code. Like an animation,
the turn follows from the time, so frames are made ahead and a change of page is the player's edge.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import attrgetter, or_
from typing import NamedTuple

from ledchain_core.lamps.lamp import LampId
from ledchaind.scene.animations import FOREVER, MS, Animation, Look
from ledchaind.scene.layer import Layer, PagePlace


class Turn(NamedTuple):
    """A turn is one stay of a page on its display."""

    page: Layer
    since_ns: int
    origin_ns: int  # when its scrolling began, which is later if the page was replaced meanwhile

    def end_ns(self, at_ns: int) -> int:
        """Return the first moment, from `at_ns` on, at which the turn may end.

        That is when the page has had its dwell, and is not in the middle of scrolling.
        """
        earliest_ns = max(at_ns, self.since_ns + self.page.place.dwell_ms * MS)
        if not (round_ns := self.page.animation.round_ns):
            return earliest_ns
        rounds_begun = -((self.origin_ns - earliest_ns) // round_ns)
        return self.origin_ns + max(1, rounds_begun) * round_ns

    def continued_by(self, page: Layer, at_ns: int) -> "Turn":
        """Return this turn with a page that has replaced its own.

        The dwell runs on, or a page that is rewritten often would never give way. Scrolling runs
        on too until the text has been seen whole, or its end would never show.
        """
        is_seen_whole = at_ns >= self.origin_ns + self.page.animation.round_ns
        if is_seen_whole and page.on_display.content != self.page.on_display.content:
            return Turn(page, self.since_ns, origin_ns=at_ns)
        return self._replace(page=page)


class TurnRecord(NamedTuple):
    """This is a turn in a form that outlives a reload or a crash. It is stored."""

    display: str
    lamp: LampId  # any of the display's, by which it is known if it is renamed
    page: PagePlace
    since_ns: int
    origin_ns: int


class _Stretch(NamedTuple):
    """A stretch is a time in which the turn stays the same. It has none if no page has begun."""

    turn: Turn | None
    from_ns: int
    until_ns: int


class PageLoop:
    """A loop is the pages of one display, and the turn that they have come to.

    The order is that of `configured_names`, and for the other pages that of their arrival. A
    requested page stands in for the configured one of its name. A configured page is a layer only
    during its hours, and its stand-in keeps to those. Call `settle` before any change.
    """

    def __init__(self, configured_names: Sequence[str], now_ns: int) -> None:
        self.configured_names = configured_names
        self.layers: list[Layer] = []  # from the bottom up
        self._settled_ns = now_ns
        self._settled_turn: Turn | None = None  # the changes since then have yet to be applied
        self._present: _Stretch | None = None  # the one at `_settled_ns`, after those changes
        self._ahead: _Stretch | None = None  # the last one that was looked up

    @property
    def mask(self) -> int:
        return reduce(or_, (layer.mask for layer in self.layers), 0)

    def add(self, layer: Layer) -> None:
        layer.has_turn = lambda now_ns: self.page_at(now_ns) is layer
        if layer.animation.round_ns:
            layer.animation = _FromEachTurn(layer, self)
        self.layers = sorted([*self.layers, layer], key=attrgetter("order"))
        self._present = self._ahead = None

    def remove(self, layer: Layer) -> None:
        """Take a layer out, and undo its circular references, so that a large one is freed now."""
        layer.has_turn = None
        if isinstance(layer.animation, _FromEachTurn):
            layer.animation = layer.animation.played
        self.layers.remove(layer)
        self._present = self._ahead = None

    def reorder(self, configured_names: Sequence[str]) -> None:
        self.configured_names = configured_names
        self._present = self._ahead = None

    def go_on_from(self, place: PagePlace | None, since_ns: int, origin_ns: int) -> None:
        """Give a page the present turn. If it has left, the next begins; with None, the first."""
        now_ns = self._settled_ns
        if not (pages := self.pages_at(now_ns)):
            self._settled_turn = None
        elif place and place.name in pages:
            self._settled_turn = Turn(pages[place.name], since_ns, origin_ns)
        else:
            self._settled_turn = Turn(self.page_after(place, now_ns), now_ns, now_ns)
        self._present = self._ahead = None

    def settle(self, now_ns: int) -> bool:
        """Move on to a moment. Return whether the turn may have changed on the way."""
        before = self._stretch_at(self._settled_ns)
        self._present = self._stretch_at(now_ns)
        self._settled_turn, self._settled_ns = self._present.turn, max(self._settled_ns, now_ns)
        return self._present is not before

    def turn_at(self, now_ns: int) -> Turn | None:
        return self._stretch_at(now_ns).turn

    def page_at(self, now_ns: int) -> Layer | None:
        turn = self.turn_at(now_ns)
        return turn.page if turn else None

    def next_change_ns(self, after_ns: int) -> int:
        return self._stretch_at(after_ns).until_ns

    def pages_at(self, now_ns: int) -> dict[str, Layer]:
        """Return the pages that are in the loop at a moment, by name and in its order."""
        begun = [layer for layer in self.layers if layer.placement.start_ns <= now_ns]
        uppermost = {layer.place.name: layer for layer in begun if not layer.placement.caller}
        for name, page in self.requested_at(now_ns).items():
            is_out_of_hours = name in self.configured_names and name not in uppermost
            if not is_out_of_hours:
                uppermost[name] = page
        in_order = sorted(uppermost.values(), key=lambda page: self._position_of(page.place))
        return {page.place.name: page for page in in_order}

    def requested_at(self, now_ns: int) -> dict[str, Layer]:
        """Return the pages that callers have painted, by name, in their hours or not."""
        # A requested page replaces the one before for good, even if it has ended by that moment.
        newest = {
            layer.place.name: layer
            for layer in self.layers
            if layer.placement.caller and layer.placement.start_ns <= now_ns
        }
        return {name: page for name, page in newest.items() if now_ns < page.placement.end_ns}

    def page_after(self, earlier: PagePlace | None, now_ns: int) -> Layer:
        """Return the page that follows another, even if that has left. The loop must have one."""
        pages = list(self.pages_at(now_ns).values())
        if earlier:
            for page in pages:
                if self._position_of(page.place) > self._position_of(earlier):
                    return page
        return pages[0]

    def _position_of(self, place: PagePlace) -> tuple[int, int]:
        """Return the key that sorts pages into the loop's order."""
        if place.name in self.configured_names:
            return self.configured_names.index(place.name), 0
        if place.number is not None:  # a reload has removed it, and its follower has that number
            return place.number, -1
        return len(self.configured_names), place.arrival

    def _stretch_at(self, now_ns: int) -> _Stretch:
        """Return the stretch of a moment. One before the last `settle` counts as the present."""
        if not self._present:
            self._present = self._stretch_from(self._settled_turn, self._settled_ns)
        if now_ns < self._present.until_ns:
            return self._present
        stretch = self._ahead if self._ahead and self._ahead.from_ns <= now_ns else self._present
        while stretch.until_ns <= now_ns:
            stretch = self._stretch_from(stretch.turn, stretch.until_ns)
            if stretch.until_ns <= now_ns:
                stretch = self._skip_whole_loops(stretch, now_ns)
        self._ahead = stretch
        return stretch

    def _stretch_from(self, earlier: Turn | None, at_ns: int) -> _Stretch:
        """Return the stretch that begins at a moment, after the turn that went before."""
        pages, until_ns = self.pages_at(at_ns), self._next_coming_or_going_ns(at_ns)
        if not pages:
            return _Stretch(None, at_ns, until_ns)
        turn = None
        if earlier and (namesake := pages.get(earlier.page.place.name)):
            turn = earlier.continued_by(namesake, at_ns)
        has_others = len(pages) > 1
        if not turn or (has_others and turn.end_ns(at_ns) == at_ns):
            next_page = self.page_after(earlier.page.place if earlier else None, at_ns)
            turn = Turn(next_page, at_ns, at_ns)
        if has_others:
            until_ns = min(until_ns, turn.end_ns(at_ns))
        return _Stretch(turn, at_ns, until_ns)

    def _skip_whole_loops(self, stretch: _Stretch, towards_ns: int) -> _Stretch:
        """Return the same page's last turn before a moment, so that a far one is quick to find."""
        turn, from_ns = stretch.turn, stretch.from_ns
        pages = self.pages_at(from_ns).values()
        if not turn or turn.since_ns != from_ns or len(pages) == 1:
            return stretch
        loop_ns = sum(Turn(page, 0, 0).end_ns(0) for page in pages)
        last_ns = min(towards_ns, self._next_coming_or_going_ns(from_ns) - 1)
        later_ns = last_ns - (last_ns - from_ns) % loop_ns
        return self._stretch_from(Turn(turn.page, later_ns, later_ns), later_ns)

    def _next_coming_or_going_ns(self, after_ns: int) -> int:
        placements = [layer.placement for layer in self.layers]
        moments_ns = [placement.start_ns for placement in placements]
        moments_ns += [placement.end_ns for placement in placements]
        return min((at_ns for at_ns in moments_ns if at_ns > after_ns), default=FOREVER)


class _FromEachTurn(Animation):
    """This is the animation of a page that scrolls or plays, begun anew at each of its turns."""

    def __init__(self, page: Layer, loop: PageLoop) -> None:
        self._page, self._loop, self.played = page, loop, page.animation
        self.has_greys, self.steps = self.played.has_greys, self.played.steps
        self.round_ns = self.played.round_ns

    def look(self, now_ns: int) -> Look:
        return self.played.look(now_ns - self._delay_ns(now_ns))

    def next_change_ns(self, now_ns: int) -> int:
        delay_ns = self._delay_ns(now_ns)
        return self.played.next_change_ns(now_ns - delay_ns) + delay_ns

    def lit_steps(self, mask: int, now_ns: int) -> Iterator[tuple[int, int]]:
        delay_ns = self._delay_ns(now_ns)
        for at_ns, cells in self.played.lit_steps(mask, now_ns - delay_ns):
            yield at_ns + delay_ns, cells

    def _delay_ns(self, now_ns: int) -> int:
        turn = self._loop.turn_at(now_ns)
        if not turn or turn.page is not self._page:
            return 0
        return min(turn.origin_ns, now_ns) - self._page.placement.start_ns
