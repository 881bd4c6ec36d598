"""This module flattens layers into a level for each cell."""

from collections.abc import Sequence
from functools import cached_property, reduce
from operator import or_

from ledchain_core import bitsets
from ledchaind.scene.animations import FOREVER
from ledchaind.scene.drawing import Playhead, draw, next_change_ns
from ledchaind.scene.layer import Layer
from ledchaind.scene.levels import Region


class Composite:
    """A composite is the picture from one moment until a layer next begins, ends or stops fading.

    Most of a picture stands still, so a composite keeps each lit cell in one of three parts:

    - `_lit` is a mask of the cells that are still and fully on. If that is all, the picture goes to
      the wires as a mask, and no level is ever worked out.
    - `_greys` has the levels of the other still cells, drawn once.
    - `_moving` has the layers of the cells that change with time, drawn for each frame.

    A new composite is dark, and what a composite shows never changes. `redrawn` makes the next one,
    and costs only as much as the layers on the cells that have changed.
    """

    def __init__(self, cells: int, at_ns: int = 0) -> None:
        self._cells, self.at_ns = cells, at_ns
        self._lit = 0
        self._greys = b""  # a whole picture, or nothing if it would be dark
        self._moving: dict[Layer, Region] = {}  # from the bottom up
        self._playhead: Playhead | None = None

    def redrawn(self, changed: int, top_down: Sequence[Layer], at_ns: int) -> "Composite":
        """Return this picture with some cells drawn anew, from all the layers that lie on them."""
        new = Composite(self._cells, at_ns)
        new._lit = self._lit & ~changed
        if top_down and not self._moving and not self._greys:
            # For speed: in a stream's usual frame, one on/off picture hides all that has changed.
            top, top_lit = top_down[0], top_down[0].animation.lit
            if top_lit is not None and top.mask & changed == changed and top.covers(at_ns):
                new._lit |= top_lit & changed
                return new
        new._moving = self._moving_outside(changed)
        grey_layers = new._take_layers(_visible(top_down, changed, at_ns))
        if grey_layers or self._greys:
            picture = bytearray(self._greys or self._cells)
            if self._greys and changed:
                Region(changed).darken(picture)
            draw(picture, grey_layers, at_ns)
            new._greys = b"" if picture.count(0) == self._cells else bytes(picture)
        return new

    def _moving_outside(self, changed: int) -> dict[Layer, Region]:
        kept = {}
        for layer, region in self._moving.items():
            if not region.mask & changed:
                kept[layer] = region
            elif rest := region.mask & ~changed:
                kept[layer] = Region(rest)
        return kept

    def _take_layers(self, visible: Sequence[tuple[Layer, int]]) -> list[tuple[Layer, Region]]:
        """Add layers to the lit and moving parts. Return what must be drawn among the greys."""
        moving = modulated = 0
        for layer, mask in visible:
            if layer.animation.moves or layer.is_fading(self.at_ns):
                moving |= mask
            if layer.placement.modulates:
                modulated |= mask
        grey_layers = []
        for layer, mask in visible:
            if own_moving := mask & moving:
                elsewhere = self._moving[layer].mask if layer in self._moving else 0
                self._moving[layer] = Region(own_moving | elsewhere)
            if not (still := mask ^ own_moving):
                continue
            if layer.animation.lit is None or still & modulated:
                grey_layers.append((layer, Region(still)))
            else:
                self._lit |= layer.animation.lit & still
        if moving:
            self._moving = dict(sorted(self._moving.items(), key=lambda item: item[0].order))
        return grey_layers

    @property
    def on_off(self) -> int | None:
        """Return the cells that are on, or None if there is more to the picture than that."""
        return None if self._moving or self._greys else self._lit

    @property
    def moving_cells(self) -> int:
        return reduce(or_, (region.mask for region in self._moving.values()), 0)

    @cached_property
    def passes_through_greys(self) -> bool:
        """Return whether any moving cell is ever between off and full."""
        return any(
            layer.animation.has_greys or layer.is_fading(self.at_ns) for layer in self._moving
        )

    @cached_property
    def _still(self) -> bytes:
        if not self._lit:
            return self._greys or bytes(self._cells)
        lit = bitsets.to_bytes(self._lit, self._cells)
        if not self._greys:
            return lit
        return (int.from_bytes(lit) | int.from_bytes(self._greys)).to_bytes(self._cells)

    def levels(self, now_ns: int) -> bytes:
        if not self._moving:
            return self._still
        picture = bytearray(self._still)
        draw(picture, self._moving.items(), now_ns)
        return bytes(picture)

    def next_change_ns(self, now_ns: int) -> int:
        return next_change_ns(self._moving, now_ns)

    def advance(self, now_ns: int) -> tuple[bytes, int]:
        """Return the levels at a moment, and when they next change.

        For moments that follow each other, this draws only what has changed in between.
        """
        if not self._moving:
            return self._still, FOREVER
        if not self._playhead or now_ns < self._playhead.now_ns:
            self._playhead = Playhead(self._still, self._moving, now_ns)
        return self._playhead.advance(now_ns)


def _visible(top_down: Sequence[Layer], cells: int, at_ns: int) -> list[tuple[Layer, int]]:
    """Return each layer that has a say on some of the cells, with those, from the bottom up."""
    active = [layer for layer in top_down if layer.is_active(at_ns)]
    # Frames are made ahead of time, when a queued layer has not yet replaced what it will.
    arriving = [layer for layer in active if layer.is_queued and not layer.placement.modulates]
    visible = []
    modulated, priority = 0, None  # within one priority, only the newest dimming counts on a cell
    for layer in active:
        if layer.placement.priority != priority:
            modulated, priority = 0, layer.placement.priority
        mask = layer.mask & cells
        if layer.placement.modulates:
            mask &= ~modulated
            for newer in arriving:
                if newer.replaces(layer):
                    mask &= ~newer.mask
        if not mask:
            continue
        visible.append((layer, mask))
        if layer.is_fading(at_ns):
            modulated &= ~mask  # all that lies below still shows through
        elif layer.placement.modulates:
            modulated |= mask
        else:
            cells ^= mask
            if not cells:
                break
    return visible[::-1]
