"""This module runs every check of one chain, in the order in which a reader wants them."""

from collections.abc import Iterator

from ledchain_core.chips.catalogue import Chip
from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.ratings import ratings_of
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import ChainConfig, Config
from ledchain_core.config.targets import Targets
from ledchain_core.design import currents, detection, heat, logic, self_dimming, signals, voltages
from ledchain_core.design.chip_doubts import chip_doubts
from ledchain_core.design.fault_handling import spares_and_misreads
from ledchain_core.design.finding import Finding
from ledchain_core.design.on_off import on_off_findings
from ledchain_core.design.pages import page_findings
from ledchain_core.design.scanning import asks_for_detection
from ledchain_core.design.unattended import unattended
from ledchain_core.design.usage import Usage, usage_by_chip

# The ratings behind each check, so that a verdict can say when it rests on an assumption.
_RESTS_ON = {
    "output-current": {"current_ma", "max_output_ma"},
    "output-supply": {"max_output_v"},
    "dissipation": {"packages"},
    "logic-supply": {"logic_v"},
    "input-level": {"input_high"},
    "ground-current": {"max_ground_ma"},
    "detection": {"detection"},
}


def review(config: Config, name: str) -> list[Finding]:
    """Return the findings of the chain with this name."""
    targets = Targets(config)
    layout = targets.layouts[name]
    chain = layout.chain
    others = config.sharing_bus_with(chain)
    chains_on_bus = 1 + len(others)
    return [
        *chip_doubts(chain),
        *_electrical(layout),
        *(detection.mixed_makers(chain) if asks_for_detection(chain) else ()),
        *(signals.detection_lines(chain) if asks_for_detection(chain) else ()),
        *signals.enable_at_boot(chain),
        *signals.pwm_overlay(chain, config),
        *signals.chip_select_latch(chain, others),
        *signals.pi_lines(chain, config),
        *signals.selects_at_boot(chain),
        *signals.latchless(layout),
        *on_off_findings(targets, layout, chains_on_bus),
        *signals.polarities(chain),
        *signals.inverted_loads(layout),
        *spares_and_misreads(layout),
        *unattended(targets, layout, chains_on_bus),
        *page_findings(config, layout),
        *_protocol(layout, others),
    ]


def _protocol(layout: Layout, others: list[ChainConfig]) -> Iterator[Finding]:
    chain = layout.chain
    if own_dimming := chain.protocol.own_dimming:
        yield from self_dimming.wiring(chain, others)
        yield from self_dimming.pace(chain, own_dimming)
    else:
        yield from signals.pace(layout, chains_on_bus=1 + len(others))


def _electrical(layout: Layout) -> Iterator[Finding]:
    """Yield the electrical findings. Each kind of chip is judged once, at its busiest."""
    chain, electrical = layout.chain, layout.chain.electrical
    if electrical is None:
        message = "Currents, heat and logic levels were not checked."
        yield Finding("electrical", "unchecked", message, f"Add [chain.{chain.name}.electrical].")
        for kind in chain.chip_kinds:
            if kind.detects_shorts and asks_for_detection(chain):
                for finding in detection.false_shorts(kind, Electrical()):
                    yield finding._replace(chip=kind.name)
        return
    usages = usage_by_chip(layout)
    for kind in chain.chip_kinds:
        of_kind = [
            usage for chip, usage in zip(chain.chips, usages, strict=True) if chip.name == kind.name
        ]
        busiest = Usage(
            peak=max(usage.peak for usage in of_kind), mean=max(usage.mean for usage in of_kind)
        )
        assumed = ratings_of(kind).assumed
        for finding in _of_chip(chain, kind, electrical, busiest):
            message = finding.message
            rests_on = _RESTS_ON.get(finding.check, set())
            if finding.limit is not None and not rests_on.isdisjoint(assumed):
                message += " The chip's figure is assumed."
            yield finding._replace(chip=kind.name, message=message)
    yield from currents.supply_current(chain, electrical, usages)
    yield from logic.readback_level(chain, electrical)


def _of_chip(
    chain: ChainConfig, chip: Chip, electrical: Electrical, usage: Usage
) -> Iterator[Finding]:
    ratings = ratings_of(chip)
    if ratings.rated_sink_ma and _only_sinks(chain, chip):
        ratings = ratings._replace(rated_output_ma=ratings.rated_sink_ma)
    yield currents.output_current(ratings, electrical)
    if chip.drive in ("sink", "source"):  # the others' outputs run on their logic supply
        yield voltages.output_supply(ratings, electrical)
        yield from voltages.driver_voltage(ratings, electrical)
    yield from heat.dissipation(ratings, electrical, usage)
    yield heat.ambient(ratings, electrical)
    if chip.drive == "source":
        yield from currents.source_current(ratings, electrical, usage)
    else:
        yield from currents.ground_current(ratings, electrical, usage)
    yield from logic.logic_supply(ratings, electrical, chain.clock_hz)
    yield from logic.serial_output(chain, chip, electrical)
    yield from logic.input_level(ratings, electrical)
    if chip.detection and asks_for_detection(chain):
        yield from detection.conditions(chip, electrical)


def _only_sinks(chain: ChainConfig, chip: Chip) -> bool:
    """Return whether every used output of a push-pull kind of chip is on when it is low."""
    return not chain.outputs_of(lambda other: other == chip) & ~(chain.inverted | chain.unused)
