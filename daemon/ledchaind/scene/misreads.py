"""This module keeps a display with dead segments from showing a wrong text."""

from functools import lru_cache

from ledchain_core import bitsets
from ledchain_core.displays.display import MisreadText
from ledchaind.scene.animations import MS
from ledchaind.scene.canvas import Canvas
from ledchaind.scene.composite import Composite
from ledchaind.scene.layer import Layer, Origin
from ledchaind.scene.stack import Stack

_HALF_BLINK_NS = 250 * MS
_TEST_PICTURES = (Origin.LAMP_TEST, Origin.EXERCISE)  # these are meant to show what is dead


class MisreadGuard:
    """A guard watches one display that has dead segments, and blinks or blanks it if it misreads.

    It is an amendment, so it judges every frame. Suspect cells are the untested ones of a dark
    chip. They may or may not light, so the display must read rightly either way.
    """

    def __init__(
        self, canvas: Canvas, stack: Stack, dead_cells: int, suspect_cells: int = 0
    ) -> None:
        self.canvas, self._stack = canvas, stack
        self.policy = canvas.display.on_misread
        self.unreliable_cells = (dead_cells | suspect_cells) & canvas.mask
        possibly_dead = dict.fromkeys([self.unreliable_cells, dead_cells & canvas.mask])
        self._dead_elements = [canvas.elements_within(cells) for cells in possibly_dead]
        self.misread_of = lru_cache(maxsize=64)(self._misread_of)

    def misread(self, now_ns: int) -> MisreadText | None:
        """Return what the display would read as now, if that is another text."""
        mask = self.canvas.mask
        on_top = self._stack.showing(mask, now_ns)
        if any(layer.placement.origin in _TEST_PICTURES for layer, _ in on_top):
            return None
        texts = self._stack.showing(mask, now_ns, lambda layer: not layer.placement.modulates)
        at_ns = min((layer.animation.legible_ns(now_ns) for layer, _ in texts), default=now_ns)
        return self.misread_of(self.canvas.elements(self._meant(now_ns).levels(at_ns)))

    def withheld_cells(self, now_ns: int) -> int:
        """Return the cells that the guard blanks or blinks now, in either half of a blink."""
        if self.policy == "show" or not (misread := self.misread(now_ns)):
            return 0
        if self.policy == "blank":
            return self.canvas.mask
        return bitsets.mask_of(self.canvas.cells_of(misread.elements))

    def next_text_ns(self, now_ns: int) -> int:
        return min(self._meant(now_ns).next_change_ns(now_ns), self._stack.next_moment_ns(now_ns))

    def apply(self, picture: bytearray, now_ns: int) -> None:
        if self.policy == "blink" and now_ns // _HALF_BLINK_NS % 2 == 0:
            return
        for cell in bitsets.members(self.withheld_cells(now_ns)):
            picture[cell] = 0

    def next_change_ns(self, now_ns: int) -> int:
        text_ns = self.next_text_ns(now_ns)
        if self.policy == "blink" and self.misread(now_ns):
            return min(text_ns, now_ns + _HALF_BLINK_NS - now_ns % _HALF_BLINK_NS)
        return text_ns

    def passes_through_greys(self, now_ns: int) -> bool:
        return False

    def _misread_of(self, element_levels: bytes) -> MisreadText | None:
        for dead_elements in self._dead_elements:
            if misread := self.canvas.display.misread(element_levels, dead_elements):
                return misread
        return None

    def _meant(self, now_ns: int) -> Composite:
        """Return the text as it is meant: digits that blink still mean it while they are dark."""
        return self._stack.part(self.canvas.mask, now_ns, _is_steady_or_covers)


def _is_steady_or_covers(layer: Layer) -> bool:
    return not (layer.placement.modulates and layer.animation.moves)
