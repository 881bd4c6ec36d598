"""A look is what a bridge wants a target to show. Equal looks need no new request."""

from dataclasses import dataclass
from typing import Unpack

from ledchain.blocking import BlockingWaiter
from ledchain.options import Paint, Show
from ledchain.painting import Painter
from ledchain.reports import Painted
from ledchain_bridges import effects


@dataclass(frozen=True)
class SteadyLook:
    level: float


@dataclass(frozen=True)
class BlinkLook:
    period_ms: int


@dataclass(frozen=True)
class WinkLook:
    """A wink begins dark, so that a source which is away for a moment does not flash."""

    dark_ms: int = 1900
    lit_ms: int = 100


@dataclass(frozen=True)
class EffectLook:
    name: str  # as `effects.light` takes it
    level: float


@dataclass(frozen=True)
class BarLook:
    share: float


@dataclass(frozen=True)
class TextLook:
    text: str
    scroll_s: float = 0  # how long a number that does not fit takes to pass once
    align: str = "right"
    font: str | None = None


Look = SteadyLook | BlinkLook | WinkLook | EffectLook | BarLook | TextLook


def needs_a_whole_display(look: Look) -> bool:
    return isinstance(look, BarLook | TextLook)


def paint(painter: Painter[BlockingWaiter], target: str, look: Look, options: Paint) -> Painted:
    match look:
        case SteadyLook(level):
            return painter.set(target, level, **options)
        case BlinkLook(period_ms):
            return painter.blink(target, period_ms=period_ms, **options)
        case WinkLook(dark_ms, lit_ms):
            return painter.play(target, [(0, dark_ms), (1, lit_ms)], count=0, **options)
        case EffectLook(name, level):
            return effects.light(painter, target, level, name, **options)
        case BarLook(share):
            return painter.bar(target, share, **options)
        case TextLook():
            return paint_text(painter, target, look, **options)


def paint_text(
    painter: Painter[BlockingWaiter], display: str, look: TextLook, **options: Unpack[Show]
) -> Painted:
    return painter.text(display, look.text, align=look.align, font=look.font, **options)
