"""This module gathers what a player needs to know of a chain's configuration."""

from ledchain_core.chips.catalogue import Chip
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import CHIP_SELECT, ChainConfig
from ledchain_core.timing.planner import pwm_period_ns, shortest_enable_ns
from ledchaind.health.link import readback_hz
from ledchaind.wires.interfaces import ChipFacts, Wiring


def chip_facts(chips: tuple[Chip, ...]) -> tuple[ChipFacts, ...]:
    return tuple(
        (
            chip.protocol.register_bits(chip.outputs),
            chip.max_clock_hz,
            chip.min_enable_ns,
            chip.edge_latch,
            chip.detection or "",
            chip.clears_at_power_up,
            chip.detects_shorts,
        )
        for chip in chips
    )


def wiring_of(layout: Layout, neighbours: list[ChainConfig]) -> Wiring:
    """Return a chain's wiring. `neighbours` are the other chains on the same bus."""
    chain = layout.chain
    refusal = ""
    latches_on_edges = all(chip.edge_latch for chip in chain.chips)
    if neighbours and chain.latch == CHIP_SELECT and not latches_on_edges:
        refusal = (
            f'With latch = "cs" its chips would show the data of "{neighbours[0].name}", which '
            "shares the bus. Move the latch to a GPIO line."
        )
    return Wiring(
        name=chain.name,
        outputs=chain.outputs,
        chips=chip_facts(chain.chips),
        spi=chain.spi,
        data=chain.data,
        clock=chain.clock,
        clock_hz=chain.clock_hz,
        latch=chain.lines.get("latch"),
        enable=chain.enable,
        pwm_channel=chain.pwm_channel,
        pwm_period_ns=pwm_period_ns(chain),
        readback=chain.readback,
        readback_line=chain.readback_line,
        readback_hz=readback_hz(chain),
        scan_clock=chain.scan_clock,
        half_current=chain.half_current,
        inverted=chain.inverted,
        shortest_enable_ns=shortest_enable_ns(chain),
        has_test_mode=any(chip.detection for chip in chain.chips),
        latch_sets_gain=not chain.mode_rules.may_latch,
        multiplexed=bool(layout.slots),
        keeps_picture=chain.on_stop == "keep",
        refusal=refusal,
        pwm_chip=chain.pwm_chip,
        has_latch=chain.has_latch,
        row_lines=chain.row_lines,
        has_decoder=bool(chain.address),
        address_outputs=tuple(bit for bit in chain.address if isinstance(bit, int)),
        stays_enabled=bool(chain.coded & chain.inverted) and chain.has_latch,
        flipped=tuple(sorted(chain.flipped)),
        protocol=chain.protocol.name,
    )
