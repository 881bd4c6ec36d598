"""This module is what `List` says: an entry for each chain, LED, group, display and pattern."""

from collections.abc import Mapping

from ledchain_core import bitsets
from ledchain_core.colours import CHANNELS
from ledchain_core.config.model import LedConfig
from ledchain_core.config.patterns import BUILT_IN, CHASE
from ledchain_core.config.targets import Targets
from ledchain_core.displays.display import Display
from ledchaind.service.chain.chain import Chain
from ledchaind.service.chain.chains import Chains
from ledchaind.service.faults.effects import SpareStanding
from ledchaind.service.reports.asked import Report
from ledchaind.service.reports.displays import misread_text


def name_reports(chains: Chains, spares: Mapping[str, SpareStanding]) -> list[Report]:
    config = chains.targets.config
    entries: list[Report] = [
        {"name": name, "kind": "chain", "outputs": chain.outputs}
        for name, chain in config.chains.items()
    ]
    entries += [_led_report(led, spares.get(name)) for name, led in config.leds.items()]
    entries += [_group_report(name, chains.targets) for name in config.groups]
    entries += [
        _display_report(display, chains[display.chain]) for display in config.displays.values()
    ]
    patterns = dict.fromkeys([*BUILT_IN, CHASE, *config.patterns])
    return entries + [{"name": name, "kind": "pattern"} for name in patterns]


def _led_report(led: LedConfig, spare: SpareStanding | None) -> Report:
    output, select = led.lamps[0]
    report: Report = {"name": led.name, "kind": "led", "chain": led.chain, "output": output}
    if select is not None:
        report["select"] = str(select)
    if led.channels:
        report |= {"channels": led.channels, "colour": led.colour}
        report["lamps"] = list(map(str, led.lamps))
    if spare:
        report |= {"spare": spare.pair.spare.name, "spare-state": spare.state}
    if led.description:
        report["description"] = led.description
    return report


def _group_report(name: str, targets: Targets) -> Report:
    parts = targets.resolve(name)
    report: Report = {
        "name": name,
        "kind": "group",
        "members": list(targets.config.groups[name]),
        "chains": targets.chains_of(name),
    }
    channels = [
        channel
        for number, channel in enumerate(CHANNELS)
        if any(part.mask & targets.layouts[part.chain].colours.channels[number] for part in parts)
    ]
    if channels:
        report["channels"] = channels
    return report


def _display_report(display: Display, chain: Chain) -> Report:
    config = chain.layout.chain
    report: Report = {
        "name": display.name,
        "kind": "display",
        "chain": display.chain,
        "type": display.type,
        "width": display.width,
        "height": display.height,
        "multiplexed": display.is_multiplexed,
        "vfd": config.chips[config.chip_of(bitsets.lowest(display.outputs))].vfd,
        "misread": misread_text(chain.snapshot(), display.name),
    }
    if display.channels:
        report |= {"channels": list(display.channels), "colour": display.colour}
    if tiling := display.tiling:
        report["tiles"] = tiling.across, tiling.down
        report["tile-order"] = tiling.order
        report["tile-rotate"] = tuple(90 * turns for turns, _ in tiling.orientations)
        report["tile-mirror"] = tiling.orientations[0].is_mirrored
    if rooms := display.room_for_figures():
        report["fonts"] = [
            {"name": font, "figures": figures, "figures-with-point": with_a_point}
            for font, figures, with_a_point in rooms
        ]
    if display.DIMS_PARTS:
        report["points"] = _digits_with_a_point(display)
    if display.description:
        report["description"] = display.description
    return report


def _digits_with_a_point(display: Display) -> tuple[int, ...]:
    wired = (display.position_of(number) for number, lamps in enumerate(display.elements) if lamps)
    return tuple(int(position["digit"]) for position in wired if position["segment"] == "dp")
