"""This module says what was asked of a lamp: by whom, and with which values."""

from collections.abc import Iterator

from ledchain_core import bitsets
from ledchain_core.displays.display import Lettering
from ledchaind.scene import effects
from ledchaind.scene.animations import FOREVER, MS, Calendar
from ledchaind.scene.layer import Layer, Origin
from ledchaind.scene.levels import FULL
from ledchaind.scene.timers import TimerRun
from ledchaind.service.chain.snapshot import ChainSnapshot

Report = dict[str, object]  # in the keys that D-Bus has


def layer_report(layer: Layer, calendar: Calendar, now_ns: int) -> Report:
    """Return what a layer is, whose it is, and what it asks for."""
    placement = layer.placement
    report: Report = {
        "effect": placement.name,
        "origin": placement.origin.value,
        "id": placement.id,
        "priority": placement.priority,
        "held": bool(placement.holder),
        "asked": _asked_values(layer),
    }
    if placement.label:
        report["schedule" if placement.origin is Origin.SCHEDULE else "label"] = placement.label
    if placement.page:
        report["page"] = placement.page.name
    if placement.end_ns != FOREVER:
        report["remaining-ms"] = (placement.end_ns - now_ns) // MS
    if timer := effects.timer_in(layer.effect):
        if "remaining-ms" in report:
            report["ends-in-ms"] = report["remaining-ms"]
        report |= _timer_state(TimerRun(timer, placement.start_ns, calendar), placement.id, now_ns)
    if caller := placement.caller:
        report |= {key: value for key, value in caller._asdict().items() if value is not None}
        if not caller.sender:
            report["remembered"] = True
    return report


def lit_steps(snapshot: ChainSnapshot, layer: Layer) -> Iterator[tuple[int, int]]:
    """Yield a moment in each coming step of a layer's effect, and the cells that it asks to light.

    A layer that only dims asks for the lamps that are lit below it.
    """
    placement, cells = layer.placement, layer.mask
    now_ns = max(snapshot.now_ns, placement.start_ns)
    if placement.modulates:

        def covers_below(other: Layer) -> bool:
            return other.placement.rank < placement.rank and not other.placement.modulates

        cells = bitsets.nonzero(snapshot.stack.part(cells, now_ns, covers_below).levels(now_ns))
    for at_ns, lit in layer.animation.lit_steps(cells, now_ns):
        if at_ns >= placement.end_ns:
            return
        yield at_ns, lit


def _timer_state(run: TimerRun, layer_id: int, now_ns: int) -> Report:
    """While the time of day is awaited, a remembered timer is reported as not yet begun."""
    remaining_ns = run.length_ns if run.is_in_doubt else run.remaining_ns(now_ns)
    return {
        "remaining-ms": -(-remaining_ns // MS),  # rounded up, so that 0 means that it is over
        "paused": run.is_paused,
        "timer-id": run.timer.first_id or layer_id,
    }


def _asked_values(layer: Layer) -> Report:
    asked: Report = {}
    match layer.effect:
        case effects.Steady(level) | effects.Chase(level=level):
            asked["level"] = _as_share(level)
        case effects.Blink(level, period_ms, duty):
            asked |= {"level": _as_share(level), "period-ms": period_ms, "duty": duty}
        case effects.OnDisplay(_, content, level):
            asked |= {"level": _as_share(level), **_content_values(content)}
    if layer.exact.level is not None:
        asked["level"] = layer.exact.level
    if layer.exact.period_ms is not None:
        asked["period-ms"] = layer.exact.period_ms
    if layer.placement.colour.startswith("#"):
        asked["colour"] = layer.placement.colour
    if layer.placement.modulates:
        asked["modulate"] = True
    return asked


def _content_values(content: effects.Content) -> Report:
    match content:
        case effects.Text(text, align):
            return {"text": text, "align": align, **_lettering_values(content.lettering)}
        case effects.Clock(time_format, align):
            return {"format": time_format, "align": align, **_lettering_values(content.lettering)}
        case effects.Timer(length_ms, counts_up, shows_tenths, align, lettering):
            values = {"length-ms": length_ms, "up": counts_up, "tenths": shows_tenths}
            return {**values, "align": align, **_lettering_values(lettering)}
        case effects.Gauge(value):
            return {"value": value}
    return {}


def _lettering_values(lettering: Lettering) -> Report:
    return {key: value for key, value in lettering._asdict().items() if value}


def _as_share(level: int) -> float:
    return round(level / FULL, 3)
