"""These values say what a request asks to be shown. They are stored, so they are a format.

In each of them a level is 0 to 255, and 0 `rounds` means for ever.
"""

from typing import NamedTuple

from ledchain_core.displays.display import FULL, USUAL_LETTERING, Display, Lettering
from ledchain_core.lamps.lamp import Select

SCROLL_PAUSE_MS = 1000


class Steady(NamedTuple):
    level: int


class Blink(NamedTuple):
    level: int
    period_ms: int
    duty: float
    rounds: int


class Steps(NamedTuple):
    steps: tuple[tuple[int, float], ...]  # a level, and its milliseconds
    smooth: bool
    rounds: int
    colours: tuple[str, ...] = ()  # of each step, if any has one


class Chase(NamedTuple):
    """A chase lights one lamp after another. A turn with no run belongs to another chain."""

    runs: bytes  # packed by `chases.ChasePacker`
    selects: tuple[Select | None, ...]  # to which the runs refer by number
    turns_a_round: int
    step_ms: float
    level: int
    rounds: int


class Bits(NamedTuple):
    data: bytes  # output n is bit n % 8 of byte n // 8


class Levels(NamedTuple):
    data: bytes  # output n is byte n


class Text(NamedTuple):
    text: str
    align: str
    step_ms: int
    pause_ms: int
    rounds: int
    lettering: Lettering = USUAL_LETTERING


class Gauge(NamedTuple):
    value: float
    dot: bool | None  # one LED and not a bar; None leaves that to the display


class Image(NamedTuple):
    data: bytes  # a level for each element, frame after frame
    frame_ms: tuple[int, ...]  # empty for a still one
    rounds: int


class Clock(NamedTuple):
    format: str  # for strftime; empty for the display's own
    align: str
    lettering: Lettering = USUAL_LETTERING


class Timer(NamedTuple):
    """A timer counts from its layer's start. `timers.py` has the arithmetic."""

    length_ms: int
    counts_up: bool
    shows_tenths: bool
    align: str
    lettering: Lettering = USUAL_LETTERING
    delay_ns: int = 0  # how far pauses have put it behind
    paused_after_ns: int | None = None  # while it is paused, the time that it had run for
    # Only of a timer that was remembered through a stop, which gives its layer a new start and id:
    began_ms: int | None = None  # since 1970, while it runs
    first_id: int = 0


Content = Text | Gauge | Image | Clock | Timer


class OnDisplay(NamedTuple):
    display: str
    content: Content
    level: int


Effect = Steady | Blink | Steps | Chase | Bits | Levels | OnDisplay


def timer_in(effect: Effect) -> Timer | None:
    if isinstance(effect, OnDisplay) and isinstance(effect.content, Timer):
        return effect.content
    return None


def each_in_turn(display: Display, length_ms: int, rounds: int = 1) -> OnDisplay:
    """Return the effect that lights each of a display's cathodes in turn, in rounds this long."""
    pictures = display.test_pictures()
    step_ms = max(1, length_ms // len(pictures))
    image = Image(b"".join(pictures), (step_ms,) * len(pictures), rounds)
    return OnDisplay(display.name, image, FULL)
