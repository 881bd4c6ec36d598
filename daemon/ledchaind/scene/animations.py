"""This module says what a layer looks like at any moment.

An animation keeps no position. Its look follows from the time alone, so nothing drifts, and any
moment can be asked for in any order.

A fade moves on *beats*, which are 20 ms apart. Beats count from time 0, so all fades share them,
and many fades need no more frames than one.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, Protocol

from ledchain_core import bitsets
from ledchaind.scene.levels import FULL, Patch, Region, dimmed

FOREVER = 1 << 62  # a time that never comes
MS = 1_000_000  # in nanoseconds
SECOND_NS = 1000 * MS
BEAT_NS = 20 * MS

Look = int | Patch  # one level for all of a layer's cells, or a level for each


class Animation:
    """An animation gives a layer's look at each moment. This base class is never used itself."""

    end_ns = FOREVER  # when a counted effect runs out
    moves = True  # whether the look ever changes
    has_greys = False  # whether any level is ever between off and full
    lit: int | None = None  # if it is still and has no greys, the cells that are on
    steps = 0  # in one round
    round_ns = 0  # the length of one round, if it has rounds

    def look(self, now_ns: int) -> Look:
        raise NotImplementedError

    def next_change_ns(self, now_ns: int) -> int:
        return FOREVER

    def legible_ns(self, now_ns: int) -> int:
        """Return a moment that shows all that is meant now, though some of it blinks."""
        return now_ns

    def sample(self, now_ns: int) -> tuple[Look, int]:
        """Return the look and the time of its next change, which is cheaper than two calls."""
        return self.look(now_ns), self.next_change_ns(now_ns)

    def lit_steps(self, mask: int, now_ns: int) -> Iterator[tuple[int, int]]:
        """Yield a moment in each step of the coming round, and the mask's cells that it lights."""
        if self.lit is not None:
            yield now_ns, self.lit & mask
        else:
            yield now_ns, _lit_cells(self.look(self.legible_ns(now_ns))) & mask


class Calendar(Protocol):
    """A calendar gives the local time of moments on the monotonic clock."""

    is_waiting_for_sync: bool

    def text(self, time_format: str, now_ns: int) -> str: ...

    def wall_ns(self, now_ns: int) -> int: ...

    def next_tick_ns(self, tick_ns: int, now_ns: int) -> int: ...


class Still(Animation):
    """A still animation has one look throughout."""

    moves = False

    def __init__(self, look: Look, has_greys: bool, end_ns: int = FOREVER) -> None:
        self._look, self.has_greys, self.end_ns = look, has_greys, end_ns
        if isinstance(look, int) and not has_greys:
            self.lit = -1 if look == FULL else 0

    def look(self, now_ns: int) -> Look:
        return self._look


class OnOff(Animation):
    """This is a still mask of lit cells. It mostly reaches the wires without becoming levels."""

    moves = False

    def __init__(self, lit: int) -> None:
        self.lit = self._lit = lit

    def look(self, now_ns: int) -> Look:
        return Patch(0, bitsets.to_bytes(self._lit, 1))


class Cycle(Animation):
    """A cycle shows steps one after another, for some rounds, or with 0 rounds for ever.

    `edges_ns` has the start of each step within a round, and then the round's length. The first
    round begins at `origin_ns`, and before that the cycle is dark.
    """

    def __init__(
        self,
        edges_ns: Sequence[int],
        look_of: Callable[[int], Look],
        origin_ns: int,
        rounds: int,
        has_greys: bool,
    ) -> None:
        self._edges_ns = edges_ns
        self._look_of, self._origin_ns = look_of, origin_ns
        self.steps, self.has_greys = len(edges_ns) - 1, has_greys
        self.round_ns = edges_ns[-1]
        self.end_ns = end_of_rounds_ns(origin_ns, rounds, self.round_ns)

    def look(self, now_ns: int) -> Look:
        return self.sample(now_ns)[0]

    def next_change_ns(self, now_ns: int) -> int:
        return self._step(now_ns)[2] if now_ns >= self._origin_ns else self._origin_ns

    def sample(self, now_ns: int) -> tuple[Look, int]:
        if now_ns < self._origin_ns:
            return 0, self._origin_ns
        number, _, end_ns = self._step(now_ns)
        return self._look_of(number), end_ns

    def lit_steps(self, mask: int, now_ns: int) -> Iterator[tuple[int, int]]:
        at_ns = max(now_ns, self._origin_ns)
        for _ in range(self.steps):
            number, _, end_ns = self._step(at_ns)
            yield at_ns, _lit_cells(self._look_of(number)) & mask
            at_ns = end_ns

    def _step(self, now_ns: int) -> tuple[int, int, int]:
        """Return the number, the start and the end of the step that a moment lies in."""
        edges_ns = self._edges_ns
        into_ns = (now_ns - self._origin_ns) % edges_ns[-1]
        number = bisect_right(edges_ns, into_ns) - 1
        round_ns = now_ns - into_ns
        return number, round_ns + edges_ns[number], round_ns + edges_ns[number + 1]


class Chasing(Cycle):
    """A chase is a cycle that lights each cell of its layer in turn."""

    def lit_steps(self, mask: int, now_ns: int) -> Iterator[tuple[int, int]]:
        """Yield all cells as one step, since a long chain has too many steps to go through."""
        yield now_ns, mask


class Glide(Cycle):
    """A glide is a cycle in which each step fades from the level of the step before to its own."""

    def __init__(
        self, lengths_ns: Sequence[int], levels: Sequence[int], origin_ns: int, rounds: int
    ) -> None:
        super().__init__(
            edges_of(lengths_ns), levels.__getitem__, origin_ns, rounds, has_greys=True
        )
        # For each step: the level before it, its rise, and the time between its beats.
        self._slopes = [
            (levels[n - 1], level - levels[n - 1], _beat_ns(lengths_ns[n], level - levels[n - 1]))
            for n, level in enumerate(levels)
        ]

    def next_change_ns(self, now_ns: int) -> int:
        return self.sample(now_ns)[1]

    def sample(self, now_ns: int) -> tuple[Look, int]:
        number, start_ns, end_ns = self._step(now_ns)
        before, rise, beat_ns = self._slopes[number]
        next_ns = now_ns + beat_ns - now_ns % beat_ns
        if next_ns < end_ns:
            return before + round(rise * (next_ns - start_ns) / (end_ns - start_ns)), next_ns
        if end_ns - start_ns > 2 * BEAT_NS:
            # A long step runs on to a beat, so that its end needs no frame of its own.
            end_ns += -end_ns % BEAT_NS
        return before + rise, end_ns


class TintedPart(NamedTuple):
    mask: int
    animation: Animation
    factor: int  # 0 to 255, by which the animation's levels are dimmed


class Tinted(Animation):
    """This animation colours a layer: each channel's cells get their own share of an animation.

    The parts do not overlap, and their animations all have the same timing.
    """

    def __init__(self, parts: Sequence[TintedPart]) -> None:
        parts = [part for part in parts if part.mask]
        self._first_cell = min(bitsets.lowest(part.mask) for part in parts)
        self._parts = [(Region(part.mask >> self._first_cell), part) for part in parts]
        self._animations = list(dict.fromkeys(part.animation for part in parts))
        timing = parts[0].animation
        self.end_ns, self.moves, self.steps = timing.end_ns, timing.moves, timing.steps
        self.round_ns = timing.round_ns
        self.has_greys = any(part.animation.has_greys or 0 < part.factor < FULL for part in parts)
        if not self.has_greys and all(part.animation.lit is not None for part in parts):
            self.lit = sum(part.mask & (part.animation.lit or 0) for part in parts if part.factor)

    def look(self, now_ns: int) -> Look:
        looks = {animation: animation.look(now_ns) for animation in self._animations}
        picture = bytearray(max(region.stop for region, _ in self._parts))
        for region, part in self._parts:
            first, stop = self._first_cell + region.first, self._first_cell + region.stop
            region.write(picture, dimmed(between(looks[part.animation], first, stop), part.factor))
        return Patch(self._first_cell, bytes(picture))

    def next_change_ns(self, now_ns: int) -> int:
        return min(animation.next_change_ns(now_ns) for animation in self._animations)

    def legible_ns(self, now_ns: int) -> int:
        return self._animations[0].legible_ns(now_ns)

    def lit_steps(self, mask: int, now_ns: int) -> Iterator[tuple[int, int]]:
        steps_by_part = [
            part.animation.lit_steps(part.mask & mask if part.factor else 0, now_ns)
            for _, part in self._parts
        ]
        for step_of_each_part in zip(*steps_by_part, strict=True):
            at_ns = step_of_each_part[0][0]
            yield at_ns, sum(cells for _, cells in step_of_each_part)


def edges_of(lengths_ns: Iterable[int]) -> list[int]:
    """Return the time at which each step begins, counted from 0, and the end of the last."""
    return list(accumulate(lengths_ns, initial=0))


def end_of_rounds_ns(start_ns: int, rounds: int, round_ns: int) -> int:
    """Return when an effect ends. One of 0 rounds never does."""
    return min(FOREVER, start_ns + rounds * round_ns) if rounds else FOREVER


def _lit_cells(look: Look) -> int:
    if isinstance(look, int):
        return -1 if look else 0
    return bitsets.nonzero(look.levels) << look.first_cell


def between(look: Look, first: int, stop: int) -> bytes:
    """Return a look's level for each cell from `first` up to `stop`."""
    return bytes([look]) * (stop - first) if isinstance(look, int) else look.between(first, stop)


def next_beat_ns(start_ns: int, end_ns: int, distinct_levels: int, now_ns: int) -> int:
    """Return a fade's next beat, or its end if that comes first."""
    beat_ns = _beat_ns(end_ns - start_ns, distinct_levels)
    return min(end_ns, now_ns + beat_ns - now_ns % beat_ns)


def _beat_ns(length_ns: int, rise: int) -> int:
    """Return the time between a fade's beats. A slow fade skips those that change no level."""
    return BEAT_NS * max(1, length_ns // max(1, abs(rise)) // BEAT_NS)
