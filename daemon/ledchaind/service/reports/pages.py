"""This module lists the pages of a display."""

from ledchain_core.config.model import Config, PageConfig
from ledchain_core.times.span import DailySpan
from ledchain_core.times.words import days_text, time_text
from ledchaind.scene.animator import Animator
from ledchaind.scene.layer import Layer
from ledchaind.service.chain.snapshot import ChainSnapshot
from ledchaind.service.painting.pages import spec_of
from ledchaind.service.reports.asked import Report, layer_report
from ledchaind.service.reports.displays import top_layer


def page_reports(
    snapshot: ChainSnapshot, config: Config, display: str, with_out_of_hours: bool
) -> list[Report]:
    """Return an entry for each page, in the order of the loop."""
    loop, now_ns = snapshot.stack.loops.get(display), snapshot.now_ns
    in_loop = loop.pages_at(now_ns) if loop else {}
    requested = loop.requested_at(now_ns) if loop else {}
    configured = {page.name: page for page in config.pages_on(display)}
    pages: dict[str, Layer] = {}
    for number, (name, page) in enumerate(configured.items()):
        if name in in_loop:
            pages[name] = in_loop[name]
        elif with_out_of_hours and name in requested:
            pages[name] = requested[name]
        elif with_out_of_hours:
            animator = Animator(snapshot.layout, snapshot.calendar, snapshot.canvases)
            pages[name] = animator.layer(spec_of(page, snapshot.layout, number))
    is_covered = not (top := top_layer(snapshot, display)) or not top.placement.page
    reports = []
    for name, layer in (pages | in_loop).items():
        report: Report = {
            "name": name,
            "dwell-ms": layer.place.dwell_ms,
            "showing": name in in_loop and layer.is_active(now_ns),
            "covered": name in in_loop and is_covered,
            "in-loop": name in in_loop,
            "configured": name in configured,
            **layer_report(layer, snapshot.calendar, now_ns),
        }
        if name in configured:
            report["configured-effect"] = "clock" if configured[name].text is None else "text"
            if span := configured[name].span:
                report["hours"] = _hours_text(span)
        reports.append(report)
    return reports


def hours_remark(snapshot: ChainSnapshot, page: PageConfig) -> Report:
    """Return what a request is told that has replaced a configured page outside its hours."""
    loop = snapshot.stack.loops.get(page.display)
    own_layers = [layer for layer in loop.layers if not layer.placement.caller] if loop else []
    if not page.span or any(layer.place.name == page.name for layer in own_layers):
        return {}
    return {"waits-for-hours": _hours_text(page.span)}


def _hours_text(span: DailySpan) -> str:
    if span.from_s == span.until_s == 0:
        return days_text(span.days)
    return f"{time_text(span.from_s)}-{time_text(span.until_s)} {days_text(span.days)}"
