"""This module keeps the pages of the configuration in their displays' loops."""

from ledchain_core.config.layout import Layout
from ledchain_core.config.model import PageConfig
from ledchaind.scene import effects
from ledchaind.scene.layer import (
    START_PRIORITY,
    ExactValues,
    LayerPlacement,
    LayerSpec,
    Origin,
    PagePlace,
    layer_colour,
)
from ledchaind.scene.levels import level_byte
from ledchaind.service.chain.chains import Chains
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.span_alarm import SpanAlarm
from ledchaind.service.runtime.wall_clock import utc_offset_s, wall_time_s


class ConfiguredPages:
    """This gives each chain its configured pages: at a reload, and when hours begin or end."""

    def __init__(self, context: Context, chains: Chains) -> None:
        self._context, self._chains = context, chains
        self._alarm = SpanAlarm(context.loop, self.follow)

    def follow(self) -> None:
        config, now_s = self._chains.targets.config, wall_time_s()
        self._alarm.set([page.span for page in config.pages.values() if page.span], now_s)
        for chain in self._chains.values():
            displays = chain.layout.displays_by_name
            names: dict[str, list[str]] = {}
            specs = []
            for page in config.pages.values():
                if page.display in displays:
                    earlier_names = names.setdefault(page.display, [])
                    if self._is_in_its_hours(page, now_s):
                        specs.append(spec_of(page, chain.layout, number=len(earlier_names)))
                    earlier_names.append(page.name)
            chain.set_configured_pages(specs, names)

    def _is_in_its_hours(self, page: PageConfig, now_s: int) -> bool:
        if not page.span:
            return True
        if self._context.wall_clock.is_waiting_for_sync:
            return False
        return page.span.began_s(now_s, utc_offset_s) is not None


def spec_of(page: PageConfig, layout: Layout, number: int) -> LayerSpec:
    display = layout.displays_by_name[page.display]
    content: effects.Content
    if page.text is None:
        name, content = "clock", effects.Clock(page.clock, page.align, page.lettering)
    else:
        name = "text"
        content = effects.Text(
            text=page.text,
            align=page.align,
            step_ms=display.SCROLL_STEP_MS,
            pause_ms=effects.SCROLL_PAUSE_MS,
            rounds=0,
            lettering=page.lettering,
        )
    placement = LayerPlacement(
        id=0,
        name=name,
        priority=START_PRIORITY,
        origin=Origin.PAGE,
        colour=layer_colour(page.colour, has_own_colour=True),
        page=PagePlace(page.name, page.dwell_ms, number=number),
    )
    effect = effects.OnDisplay(display.name, content, level_byte(page.level))
    mask = layout.lamps.cells_of(display.lamps)
    return LayerSpec(placement, effect, mask, ExactValues(page.level))
