"""This module puts detecting chips into normal mode at full current, whatever a last run left.

Each switch of mode lights the latches for an instant, so the all-off picture is latched first
wherever that is possible. On a TI chip that was left in test mode, that latch pulse lowers the
current gain instead. So it is given only where the gain can be restored afterwards.
"""

from ledchain_core.chips.mode_rules import ModeRules
from ledchaind.protocols.ocd.detection import detect, enter_with, rules_of
from ledchaind.protocols.ocd.mode_switch import accepted_clock, proved_clock, switch_mode
from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.interfaces import SingleClock

# The first reading after power-up can be wrong, and so can one of chips that were in test mode.
_ATTEMPTS = 3


def reset_mode(wires: ChainWires) -> None:
    """Bring blanked chips to normal mode. The caller must latch a picture afterwards."""
    rules = rules_of(wires)
    proved = proved_clock(wires) if wires.wiring.readback else None
    if proved and _can_restore_gain(wires, rules):
        _restore_gain(wires, rules, proved[1])
        return
    if rules.may_latch:
        wires.load(wires.off)
    clock = proved[1] if proved else accepted_clock(wires)
    if not clock:
        return
    if rules.st_outputs and rules.may_latch:
        # ST forbids the same switch twice running, and the chips are most likely in normal mode.
        enter_with(wires, rules, clock, wires.wiring.inverted)
    switch_mode(wires, clock, enter=False)


def _can_restore_gain(wires: ChainWires, rules: ModeRules) -> bool:
    """Return whether the chain has TI chips, and can go through the test mode in the dark.

    What a latch pulse does to an MBI5027 in test mode is not known, so it must not get one.
    """
    wiring = wires.wiring
    stays_dark = wiring.has_latch and not wiring.inverted & rules.unsettable
    return bool(rules.ti_outputs) and "macroblock" not in rules.detections and stays_dark


def _restore_gain(wires: ChainWires, rules: ModeRules, clock: SingleClock) -> None:
    """Write the default gain, all ones, to each TI chip. Ref: SLVS677C, 9.4.4.

    A chip in normal mode would take those ones as its picture, and leaving would light them. So
    they are latched only once a reading has shown that every TI chip is in test mode.
    """
    off, size = wires.wiring.inverted, len(wires.off)
    if not rules.st_outputs:
        # Chips that were left in test mode then show their old latches once, and not three times.
        wires.load(wires.off)
        switch_mode(wires, clock, enter=False)
    for _ in range(_ATTEMPTS):
        enter_with(wires, rules, clock, off)
        detect(wires, rules, clock, off)
        reply = wires.port.exchange(wires.off, wires.wiring.readback_hz)
        code = int.from_bytes(reply) >> 8 * size - wires.wiring.outputs
        has_entered = not code & rules.ti_outputs & ~off
        if has_entered:
            wires.load((off | rules.ti_outputs).to_bytes(size))
        switch_mode(wires, clock, enter=False)
        if has_entered:
            return
