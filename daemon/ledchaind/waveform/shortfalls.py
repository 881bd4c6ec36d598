"""This module words where a chain of shift registers gets less than its configuration asks for."""

from collections.abc import Iterator

from ledchain_core.config.layout import Layout
from ledchain_core.config.pace import ways_to_more_depth, ways_to_speed_up
from ledchain_core.timing.planner import FULL_DEPTH_BITS, Timing, estimated_timing


def timing_shortfalls(layout: Layout, timing: Timing, chains_on_bus: int) -> Iterator[str]:
    chain = layout.chain
    if timing.refresh_hz < chain.refresh_hz - 1:
        yield f"The wires reach {timing.refresh_hz:g} of {chain.refresh_hz:g} frames a second."
    if not layout.has_dimmable_lamps:
        return
    if timing.depth_bits == 1 and not layout.slots:
        yield f"No LED can be dimmed alone: above 0 is full. {ways_to_more_depth(layout)}"
    elif timing.depth_bits < FULL_DEPTH_BITS and not layout.slots:
        yield f"Dimming has {timing.depth_bits} bits, not 8. {ways_to_more_depth(layout)}"
    expected = estimated_timing(layout, chains_on_bus)
    has_given_way = (
        timing.depth_bits < expected.depth_bits or timing.full_ns < 0.9 * expected.full_ns
    )
    if has_given_way and chain.spi and timing.shift_ns > 1.2 * expected.shift_ns:
        yield (
            f"SPI runs {timing.shift_ns / expected.shift_ns:.1f} times slower than clock_hz should "
            f"give, as on an idle Raspberry Pi. For now dimming has {timing.depth_bits} bits, and "
            f"its full level is lit {timing.full_ns / timing.slot_ns:.0%} of the time. "
            + ways_to_speed_up(layout, "fix the board's core clock")
        )
    if not timing.can_loop and not timing.dims_by_pwm:
        yield "The chain's brightness cannot be lowered without flicker, so it stays full."
