"""The refresh rate and dimming depth that a wiring allows, given how long a shift takes."""

from typing import NamedTuple

from ledchaind.config.layout import Layout
from ledchaind.config.model import CHIP_SELECT, ChainConfig
from ledchaind.config.pace import can_gate, estimated_shift_ns, shortest_slot_ns

FULL_DEPTH_BITS = 8
# Planes shorter than a shift are pulses of the enable line, with a shift in the dark before each.
_MOST_LOST_TO_PULSES = 0.08
_MOST_SPENT_SHIFTING = 0.5


class Timing(NamedTuple):
    window_ns: int  # one row's slot, or the whole frame
    rows: int  # windows in a frame
    shift_ns: int  # to shift and latch, with a margin
    gap_ns: int  # dark before each row
    shortest_lit_ns: int
    gated: bool  # the enable line makes the dark; otherwise the all-off picture does
    can_swap: bool  # the next picture can wait in the register while the last one shows
    can_loop: bool
    dims_by_pwm: bool  # still pictures only
    depth_bits: int = 1
    full_ns: int = 0  # how long the full level is lit in a window that has bit planes

    @property
    def period_ns(self) -> int:
        return self.window_ns * self.rows

    @property
    def refresh_hz(self) -> float:
        return round(1e9 / self.period_ns, 1)


def shortest_enable_ns(chain: ChainConfig) -> int:
    return max(chip.min_enable_ns for chip in chain.chips)


def pwm_period_ns(chain: ChainConfig) -> int:
    """PWM is stopped while a detecting chip is clocked, which takes a period: theirs is short."""
    return 100_000 if any(chip.detection for chip in chain.chips) else 500_000


def estimated_timing(layout: Layout, chains_on_bus: int = 1) -> Timing:
    return plan_timing(layout, estimated_shift_ns(layout.chain), chains_on_bus)


def plan_timing(layout: Layout, measured_shift_ns: int, chains_on_bus: int = 1) -> Timing:
    chain, gated = layout.chain, can_gate(layout)
    shift_ns = measured_shift_ns * 21 // 20
    can_swap = gated and chain.latch != CHIP_SELECT
    rows = max(1, len(layout.rows))
    window_ns = round(1e9 / chain.refresh_hz / rows)
    gap_ns = layout.blank_ns
    if layout.rows:
        window_ns = max(window_ns, shortest_slot_ns(layout, measured_shift_ns))
        if not gated:
            # The gap is then timed from latch to latch, which is less exact than the enable line.
            gap_ns += shift_ns // 3
        # A shift that about fits the gap is done in it: the processor would only spin there.
        if not can_swap or shift_ns <= 2 * gap_ns:
            gap_ns = max(gap_ns, shift_ns)
    timing = Timing(
        window_ns,
        rows,
        shift_ns,
        gap_ns,
        # Two calls to the kernel cannot make a pulse much shorter than 2 µs.
        shortest_lit_ns=max(shortest_enable_ns(chain), 2000) if gated else shift_ns,
        gated=gated,
        can_swap=can_swap,
        can_loop=bool(layout.rows) or (2 if gated else 3) * shift_ns <= window_ns,
        # Others on the bus would clock a detecting chip while PWM moves its enable pin.
        dims_by_pwm=chain.pwm_channel is not None
        and (chains_on_bus == 1 or not any(chip.detection for chip in chain.chips)),
        full_ns=window_ns - gap_ns,
    )
    for depth_bits in range(FULL_DEPTH_BITS, 1, -1):
        affordable = depth_bits * shift_ns * chains_on_bus <= _MOST_SPENT_SHIFTING * window_ns
        if affordable and (full_ns := _full_ns(timing, depth_bits)):
            return timing._replace(depth_bits=depth_bits, full_ns=full_ns)
    return timing


def _full_ns(timing: Timing, depth_bits: int) -> int | None:
    for pulses in range(depth_bits if timing.gated else 1):
        dark_ns = timing.gap_ns
        if pulses:
            dark_ns = max(dark_ns, timing.shift_ns) + pulses * timing.shift_ns
        if dark_ns - timing.gap_ns > _MOST_LOST_TO_PULSES * timing.window_ns:
            break
        unit_ns = (timing.window_ns - dark_ns) / (2**depth_bits - 1)
        if unit_ns >= timing.shortest_lit_ns and unit_ns * 2**pulses >= timing.shift_ns:
            return timing.window_ns - dark_ns
    return None
