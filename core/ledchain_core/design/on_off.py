"""These checks are about on_off outputs: the relays, buzzers and valves among a chain's lamps.

Such an output must never be pulsed. Dimming and LED tests both work by blanking the chips for
moments, so an on_off output gets in the way of both.
"""

from collections.abc import Iterator

from ledchain_core.config.layout import Layout
from ledchain_core.config.model import ChainConfig
from ledchain_core.config.pace import estimated_shift_ns, without_on_off
from ledchain_core.config.switching import accidental_switchings, on_off_names
from ledchain_core.config.targets import Targets
from ledchain_core.design.finding import Finding
from ledchain_core.design.scanning import (
    ON_OFF_REMEDY,
    asks_for_detection,
    scanned_outputs,
    waits_for_on_off,
)
from ledchain_core.records import replace
from ledchain_core.timing.planner import estimated_timing, pwm_period_ns

_TOLERATED_GAP_US = 500  # what through_on_off = true says of the loads
# One pass of a scan keeps the loads off for about this long. For 24 outputs at 4 MHz that makes
# 290 µs, and 314 µs were measured on a real kernel with emulated chips.
_SHIFTS_A_PASS, _OVERHEAD_A_PASS_NS, _PWM_PERIODS_A_PASS = 5, 110_000, 4

_OWN_CHAIN = "put those outputs on a chain of their own"


def on_off_findings(targets: Targets, layout: Layout, chains_on_bus: int) -> Iterator[Finding]:
    chain = layout.chain
    if chain.on_off:
        yield from _latch_and_scans(chain)
        yield from _dimming(layout, chains_on_bus)
        for switching in accidental_switchings(targets):
            if switching.chain == chain.name:
                yield Finding(switching.source, "warning", switching.cause, switching.remedy)
        yield from _scans_blocked_by_on_fault(targets, chain)
    if chain.scans_through_on_off:
        yield from _through_on_off(chain)


def _latch_and_scans(chain: ChainConfig) -> Iterator[Finding]:
    if not chain.has_latch:
        message = "With no latch, each new picture pulses the on_off outputs."
        remedy = "Put them on a chain of their own, with a latch."
        yield Finding("on_off", "warning", message, remedy)
        return
    if asks_for_detection(chain) and chain.on_off & chain.inverted:
        when, remedy = "is inverted", f"To have the LEDs tested, {_OWN_CHAIN}."
    elif waits_for_on_off(chain):
        when, remedy = "is on", ON_OFF_REMEDY
    else:
        return
    message = (
        f"Testing LEDs blanks the chips, so while an on_off output {when}, scans test only the "
        "link."
    )
    yield Finding("on_off", "note", message, remedy)


def _dimming(layout: Layout, chains_on_bus: int) -> Iterator[Finding]:
    if not layout.has_dimmable_lamps:
        return
    timing = estimated_timing(layout, chains_on_bus)
    unhindered = estimated_timing(without_on_off(layout), chains_on_bus)
    if unhindered.depth_bits > timing.depth_bits:
        depth = f"about {timing.depth_bits} bits" if timing.depth_bits > 1 else "only on and off"
        loss = f"each LED has {depth}, and would have {unhindered.depth_bits} bits without them"
    elif unhindered.dims_by_pwm and timing.can_loop:
        loss = "the chain's brightness is made by shifting, and not by PWM"
    elif unhindered.dims_by_pwm:
        loss = "PWM cannot set the chain's brightness"
    else:
        return
    message = f"The on_off outputs limit dimming, since the enable pin would pulse them: {loss}."
    yield Finding("on_off", "note", message, f"To lift that, {_OWN_CHAIN}.")


def _scans_blocked_by_on_fault(targets: Targets, chain: ChainConfig) -> Iterator[Finding]:
    """Warn if a fault of this chain can end up stopping the scans that would clear it.

    A chain's on_fault may switch on a load of its own. It may also switch on a load of another
    chain, whose on_fault does the same in return: then neither chain's faults can clear.
    """
    paths = [[chain.name]]  # in each, a chain's on_fault stops the scans of the next
    reached = {chain.name}
    for path in paths:
        for name, outputs in _loads_that_stop_scans(targets, path[-1]).items():
            if name == chain.name:
                loads = on_off_names(targets.layouts[name], outputs)
                yield Finding("on_fault", "warning", _deadlock_message(path, loads), ON_OFF_REMEDY)
                return
            if name not in reached:
                reached.add(name)
                paths.append([*path, name])


def _loads_that_stop_scans(targets: Targets, faulty_chain: str) -> dict[str, int]:
    """Return, by chain, the on_off outputs that one chain's on_fault switches on, wherever that
    keeps LEDs from being tested."""
    chains = targets.config.chains
    on_fault = chains[faulty_chain].on_fault
    if not on_fault:
        return {}
    return {
        part.chain: part.mask & chains[part.chain].on_off
        for part in targets.resolve(on_fault)
        if part.mask & chains[part.chain].on_off and waits_for_on_off(chains[part.chain])
    }


def _deadlock_message(path: list[str], loads: str) -> str:
    first, last = path[0], path[-1]
    cause = f"The on_fault of {last} switches on {loads}, and no LED of {first} is tested meanwhile"
    if first == last:
        return f"{cause}. So a mended LED's fault never clears, and the alarm never ends."
    return (
        f"{cause}; and the on_fault of {first} stops the tests of {path[1]} in the same way. So "
        f"once {' and '.join(path)} have faults together, those never clear."
    )


def _through_on_off(chain: ChainConfig) -> Iterator[Finding]:
    if reason := _why_through_on_off_is_idle(chain):
        message = f"through_on_off does nothing, since {reason}."
        yield Finding("through_on_off", "note", message, "Remove the key.")
        return
    gap_us = _estimated_gap_us(chain)
    message = f"Each pass of a scan switches the on_off loads off for about {gap_us} µs."
    finding = Finding(
        "through_on_off", "ok", message, value=gap_us, limit=_TOLERATED_GAP_US, unit="µs"
    )
    if gap_us > _TOLERATED_GAP_US:
        message += " That is more than the half millisecond that through_on_off vouches for."
        finding = finding._replace(severity="warning", message=message, remedy=_gap_remedy(chain))
    yield finding


def _why_through_on_off_is_idle(chain: ChainConfig) -> str:
    if not chain.on_off:
        return "the chain has no on_off output"
    if chain.on_off & chain.inverted:
        return "a test would switch an inverted on_off output on, and so no LED is ever tested"
    if not scanned_outputs(chain):
        return "this chain's scans test no LED"
    return ""


def _estimated_gap_us(chain: ChainConfig) -> int:
    gap_ns = _SHIFTS_A_PASS * estimated_shift_ns(chain) + _OVERHEAD_A_PASS_NS
    if chain.pwm_channel is not None:
        gap_ns += _PWM_PERIODS_A_PASS * pwm_period_ns(chain)
    return round(gap_ns / 1000)


def _gap_remedy(chain: ChainConfig) -> str:
    """Return the changes of wiring that would make the gap short enough, if any would."""
    fastest_hz = min(chip.max_clock_hz for chip in chain.chip_kinds)
    changes = []
    if chain.pwm_channel is not None:
        changes.append("put enable on a plain GPIO line")
        chain = replace(chain, pwm_channel=None)
    if not chain.spi and _estimated_gap_us(chain) > _TOLERATED_GAP_US:
        changes.append("use SPI")
        chain = replace(chain, spi="any")
    if _estimated_gap_us(chain) > _TOLERATED_GAP_US:
        changes.append("raise clock_hz")
        chain = replace(chain, clock_hz=fastest_hz)
    if _estimated_gap_us(chain) > _TOLERATED_GAP_US:
        return f"See that the loads tolerate it, or {_OWN_CHAIN}."
    return f"See that the loads tolerate it, or {' and '.join(changes)}, or {_OWN_CHAIN}."
