"""A layer is what one request, or one part of the configuration, shows on one chain."""

from collections.abc import Callable
from enum import StrEnum
from itertools import count
from typing import NamedTuple

from ledchaind.scene.animations import FOREVER, Animation
from ledchaind.scene.effects import Effect, OnDisplay
from ledchaind.scene.levels import Patch

START_PRIORITY = -1  # also that of pages
FAULT_PRIORITY = 254
TOP_PRIORITY = 255
OWN_COLOUR = "own"  # stands for the colour that the configuration gives each LED and pixel

# Within one priority, dimming lies above the text that it dims, even newer text. A nixie's
# exercise lies above both. Pages lie above the start picture.
_COVERING, _PAGING, _DIMMING, _EXERCISING = range(4)


class Origin(StrEnum):
    """An origin says where a layer came from. Nothing is inferred from a name or a label."""

    REQUEST = "request"
    STREAM = "stream"
    SCHEDULE = "schedule"
    PAGE = "page"
    FAULT = "fault"
    START = "start"
    EXERCISE = "exercise"
    LAMP_TEST = "lamp-test"


class Caller(NamedTuple):
    """A caller is the client on the bus that asked for a layer."""

    sender: str  # empty if the layer was remembered through a stop
    uid: int | None = None
    pid: int | None = None


class PagePlace(NamedTuple):
    """This is a page's place in the loop of its display. It is stored."""

    name: str
    dwell_ms: int
    arrival: int = 0  # orders the pages that are not configured; a replacement inherits it
    number: int | None = None  # of a configured page, among those of its display


class LayerPlacement(NamedTuple):
    """A placement says whose a layer is, where it lies among the others, and when it shows.

    Placements are stored, so these fields are a format.
    """

    id: int  # shared by the layers of one request; 0 for the service's own layers
    name: str  # what `get` calls the effect
    priority: int
    origin: Origin = Origin.REQUEST
    start_ns: int = 0
    end_ns: int = FOREVER
    fade_ns: int = 0
    modulates: bool = False  # the layer dims what lies below, and does not cover it
    label: str = ""  # a schedule's layer has the schedule's name here
    caller: Caller | None = None  # None for the service's own layers, which nothing releases
    holder: str = ""  # the connection or stream with which the layer ends
    colour: str = ""  # like "#ff8000", or OWN_COLOUR; with none, every channel is lit alike
    page: PagePlace | None = None

    @property
    def rank(self) -> tuple[int, int, int, int]:
        """Return the key that sorts layers from the bottom up."""
        if self.modulates:
            tier = _DIMMING
        elif self.origin is Origin.EXERCISE:
            tier = _EXERCISING
        elif self.page:
            tier = _PAGING
        else:
            tier = _COVERING
        return self.priority, tier, self.start_ns, self.id

    @property
    def is_requested(self) -> bool:
        """Return whether a caller's request painted the layer, as a page or otherwise."""
        return self.origin is Origin.REQUEST or (self.origin is Origin.PAGE and bool(self.caller))

    @property
    def is_lasting(self) -> bool:
        """Return whether only a release or a newer layer can end the layer."""
        return self.end_ns == FOREVER and not self.holder

    def is_active(self, now_ns: int) -> bool:
        return self.start_ns <= now_ns < self.end_ns


class ExactValues(NamedTuple):
    """These are the values of a request that its effect has rounded, or multiplied into steps.

    They are kept only so that the account of a lamp can say what was asked. They are stored.
    """

    level: float | None = None
    period_ms: int | None = None


class LayerSpec(NamedTuple):
    """A spec is all that it takes to make a layer. Unlike a layer it never changes."""

    placement: LayerPlacement
    effect: Effect
    mask: int
    exact: ExactValues = ExactValues()


class FadeStart(NamedTuple):
    """A fade starts from these levels, on the cells where its layer replaced another."""

    mask: int
    levels: Patch


_NO_EXACT_VALUES = ExactValues()
_serials = count()


class Layer:
    """A layer is an effect on some cells of one chain. Only its `Stack` may change it."""

    __slots__ = (
        *("placement", "effect", "animation", "mask", "exact", "is_queued", "fade_start"),
        *("size_bytes", "serial", "order", "has_turn"),
    )

    def __init__(
        self,
        placement: LayerPlacement,
        effect: Effect,
        animation: Animation,
        mask: int,
        exact: ExactValues = _NO_EXACT_VALUES,
        is_queued: bool = False,
        fade_start: FadeStart | None = None,
    ) -> None:
        self.placement, self.effect, self.animation = placement, effect, animation
        self.mask = mask  # the cells that the layer has not lost to a release or a newer layer
        self.exact = exact
        self.is_queued = is_queued  # the layer has yet to begin, and to replace what it will
        self.fade_start = fade_start
        self.size_bytes = 0
        self.serial = next(_serials)
        # The key that sorts layers from the bottom up. It is kept, since a chain can have many.
        self.order: tuple[int, ...] = (*placement.rank, self.serial)
        self.has_turn: Callable[[int], bool] | None = None  # a page's loop says when it shows

    @property
    def place(self) -> PagePlace:
        """Return the place of a layer that is known to be a page."""
        assert self.placement.page
        return self.placement.page

    @property
    def on_display(self) -> OnDisplay:
        """Return the effect of a layer that is known to be a display's content."""
        assert isinstance(self.effect, OnDisplay)
        return self.effect

    def is_active(self, now_ns: int) -> bool:
        """Return whether the layer has begun and not ended, and if it is a page, has its turn."""
        if self.has_turn:
            return self.has_turn(now_ns)
        return self.placement.start_ns <= now_ns < self.placement.end_ns

    def is_fading(self, now_ns: int) -> bool:
        return now_ns < self.placement.start_ns + self.placement.fade_ns

    def covers(self, now_ns: int) -> bool:
        """Return whether nothing below this layer shows."""
        placement = self.placement
        if placement.modulates or (self.has_turn and not self.has_turn(now_ns)):
            return False
        return placement.start_ns + placement.fade_ns <= now_ns < placement.end_ns

    def replaces(self, other: "Layer") -> bool:
        """Return whether the other layer is older, and could never show again under this one."""
        new, old = self.placement, other.placement
        if old.priority != new.priority or not old.caller or not new.caller or other is self:
            return False
        if (old.start_ns, old.id) > (new.start_ns, new.id):
            return False
        if new.page:
            return other.place.name == new.page.name
        if old.modulates != new.modulates:
            # New text keeps its digits' dimming, but painting them all alike starts afresh.
            is_alike = new.is_lasting and not isinstance(self.effect, OnDisplay)
            return old.modulates and is_alike and old.id != new.id
        # Whatever could end this layer must end the other too: time, its holder, or its label.
        return new.is_lasting or (
            new.end_ns >= old.end_ns
            and new.holder in ("", old.holder)
            and new.label in ("", old.label)
        )


def layer_colour(asked_colour: str, has_own_colour: bool) -> str:
    """Return a layer's colour: the request's, or else that of the named LED or display."""
    if asked_colour:
        return asked_colour
    return OWN_COLOUR if has_own_colour else ""
