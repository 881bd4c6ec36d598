"""These checks ask whether a chain can show what its brightness and its schedules call for."""

from collections.abc import Iterator

from ledchain_core.config.layout import Layout
from ledchain_core.config.model import ScheduleConfig
from ledchain_core.config.pace import ways_to_more_depth
from ledchain_core.config.switching import on_off_names
from ledchain_core.config.targets import ALL_LAMPS, Targets
from ledchain_core.design.finding import Finding
from ledchain_core.timing.planner import estimated_timing
from ledchain_core.units import quoted


def can_be_dimmed(layout: Layout, chains_on_bus: int) -> bool:
    if layout.chain.protocol.own_dimming:
        return True
    timing = estimated_timing(layout, chains_on_bus)
    return timing.can_loop or timing.dims_by_pwm


def unattended(targets: Targets, layout: Layout, chains_on_bus: int) -> Iterator[Finding]:
    chain, config = layout.chain, targets.config
    schedules = [
        schedule
        for schedule in config.schedules.values()
        if chain.name in targets.chains_of(schedule.target)
    ]
    levels = {"its brightness": chain.brightness}
    levels |= {f"the schedule {schedule.name}": schedule.brightness or 0 for schedule in schedules}
    dimmers = [setter for setter, level in levels.items() if 0 < level < 1]
    if dimmers and not can_be_dimmed(layout, chains_on_bus):
        message = f"The chain cannot be dimmed, so {dimmers[0]} leaves it at full."
        yield Finding("brightness", "warning", message, ways_to_more_depth(layout))
    for schedule in schedules:
        if schedule.blank and chain.on_off:
            yield _blanked_on_off(schedule, layout)
        if schedule.text:
            display = config.displays[schedule.target]
            typeset = display.typeset(schedule.text, "left", schedule.lettering)
            if typeset.substituted:
                message = (
                    f"{schedule.target} lacks {quoted(typeset.substituted)} of the schedule "
                    f"{schedule.name}."
                )
                yield Finding("schedule", "warning", message, "Change the text, or add glyphs.")


def _blanked_on_off(schedule: ScheduleConfig, layout: Layout) -> Finding:
    chain = layout.chain
    message = (
        f"The schedule {schedule.name} blanks the chain, which switches "
        f"{on_off_names(layout, chain.on_off)} off too."
    )
    remedy = "To darken only the lamps, write brightness = 0 in place of blank = true."
    if layout.lamps.reachable & ~chain.on_off:
        remedy += (
            f' Or write level = "off" with target = "{chain.name}:{ALL_LAMPS}", which later '
            "requests can cover."
        )
    return Finding("schedule", "note", message, remedy)
