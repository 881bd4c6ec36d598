"""This module estimates how fast a wiring can go, before any of it has been measured."""

from ledchain_core.config.layout import LED_BLANK_US, VFD_BLANK_US, Layout
from ledchain_core.config.model import ChainConfig
from ledchain_core.records import replace

# Estimates for a 1 GHz board. The service measures the real figures when it opens a chain.
SYSTEM_CALLS_NS = 30_000
GPIO_BIT_NS = 6000
LINE_CALL_NS = 4000  # to set one GPIO line
LINK_MARKER_BYTES = 8  # what a link test sends round the chain, ahead of the picture
SLOWEST_REFRESH_HZ = 50


def estimated_shift_ns(chain: ChainConfig) -> int:
    """Return the expected time to shift and latch one picture."""
    bits, bit_ns = chain.register_bits, 1e9 / chain.clock_hz
    whole_bytes = (bits + 7) // 8
    shift_ns = 8 * whole_bytes * bit_ns if chain.spi else bits * max(bit_ns, GPIO_BIT_NS)
    return round(SYSTEM_CALLS_NS + shift_ns) * chain.protocol.transfers


def can_gate(layout: Layout) -> bool:
    """Return whether the dark between slots and after short pulses can be made without a shift.

    The enable line usually makes that dark. It cannot where it would pulse a relay, or where an
    inverted load would come on or float. A chain with no latch has no other way, so there the
    enable line or the select lines do it in any case.
    """
    chain = layout.chain
    if not chain.has_latch:
        return chain.enable is not None or layout.selects_are_lines
    loads = chain.inverted & ~layout.select_outputs
    if loads and chain.row_lines:
        # As on a P10 panel: its columns float, and its rows do not come on.
        loads &= ~(
            layout.multiplexed_outputs & chain.outputs_of(lambda chip: chip.drive == "push-pull")
        )
    return chain.enable is not None and not (loads or chain.on_off or chain.coded & chain.inverted)


def dark_shifts(layout: Layout) -> int:
    """Return how many shifts make the dark between two slots, where nothing gates it."""
    # A decoder's address must not change at the same latch as the columns go off, or come on.
    return 2 if layout.chain.address and layout.select_outputs else 1


def shortest_slot_ns(layout: Layout, shift_ns: int) -> int:
    """Return the shortest slot in which a row is lit, and the bus idle, half the time."""
    if can_gate(layout):
        return 2 * max(shift_ns, layout.blank_ns)
    return (1 + 2 * dark_shifts(layout)) * shift_ns + 2 * layout.blank_ns


def fastest_refresh_hz(layout: Layout) -> float:
    slot_ns = shortest_slot_ns(layout, estimated_shift_ns(layout.chain))
    return 1e9 // (slot_ns * max(1, len(layout.slots)))


def ways_to_speed_up(layout: Layout, *others: str) -> str:
    """Return a sentence of advice for a slow chain, with only what it has not tried."""
    chain = layout.chain
    is_vfd = any(chip.vfd for chip in chain.chip_kinds)
    ways = []
    if not chain.spi:
        ways.append("use SPI")
    elif all(chain.clock_hz < chip.max_clock_hz for chip in chain.chip_kinds):
        ways.append("raise clock_hz")
    with_enable = replace(layout, chain=replace(chain, enable="any"))
    if not chain.enable and not can_gate(layout) and can_gate(with_enable):
        ways.append("put the enable pin on a GPIO line")
    if layout.blank_ns > 1000 * (VFD_BLANK_US if is_vfd else LED_BLANK_US):
        ways.append("lower blank_us")
    ways += [way for way in others if way]
    *first, last = ways or ["split the chain"]
    advice = f"{', '.join(first)}, or {last}" if first else last
    return f"{advice[0].upper()}{advice[1:]}."


def without_on_off(layout: Layout) -> Layout:
    """Return the layout as it would be if its on_off outputs drove ordinary lamps."""
    return replace(layout, chain=replace(layout.chain, on_off=0))


def ways_to_more_depth(layout: Layout) -> str:
    """Return a sentence of advice for a chain that dims too coarsely, or not at all."""
    chain = layout.chain
    ways = []
    if chain.refresh_hz > SLOWEST_REFRESH_HZ:
        ways.append("lower refresh_hz")
    if chain.on_off:
        lacks_gating = can_gate(without_on_off(layout)) and not can_gate(layout)
        if lacks_gating or chain.pwm_channel is not None:
            means = "the enable line" if lacks_gating else "PWM"
            ways.append(
                f"move the on_off outputs, which forbid dimming by {means}, to another chain"
            )
    return ways_to_speed_up(layout, *ways)
