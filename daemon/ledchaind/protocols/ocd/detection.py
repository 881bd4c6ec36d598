"""This module takes chips into test mode, and has them load their error code for the caller.

`ModeRules` says what the chain's makers allow: above all, whether a picture may be latched while
the chips are in test mode.
"""

from time import monotonic_ns

from ledchain_core.chips.mode_rules import ModeRules
from ledchaind.protocols.ocd.mode_switch import switch_mode
from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.interfaces import SingleClock
from ledchaind.wires.waiting import wait_until

# A6278/A6279 datasheet, test mode timing: OE low for 2 µs, so that the currents settle.
_SETTLE_NS = 2000
# STP16DP05, DocID13093: the code is loaded on the third clock. ST does not say that later clocks
# leave it in place, so its chips get exactly three. The others take three or more, and get a byte.
_ST_CLOCKS = 3


def rules_of(wires: ChainWires) -> ModeRules:
    chips = wires.wiring.chips
    return ModeRules.of(
        [(outputs, edge_latch, detection) for outputs, _, _, edge_latch, detection, *_ in chips]
    )


def enter_with(
    wires: ChainWires, rules: ModeRules, clock: SingleClock, bits: int, was_showing: bool = False
) -> None:
    """Take blanked chips into test mode with these bits latched.

    The switch lights the latches for an instant, so the bits are also latched before it. That is
    needless if the latches hold a still picture that `was_showing`, and can be loaded afterwards.
    """
    size = len(wires.off)
    picture = bits.to_bytes(size)
    if not (was_showing and rules.may_latch):
        wires.load(picture)
    if rules.needs_preload:
        wires.shift(rules.preload(bits).to_bytes(size))
    switch_mode(wires, clock, enter=True)
    if rules.may_latch:
        wires.load(picture)


def detect(wires: ChainWires, rules: ModeRules, clock: SingleClock, bits: int) -> None:
    """Light the latched bits for an instant, so that the chips' registers get the error code.

    A chip that is not in test mode is left with the opposite of the bits, which gives it away. On
    a chain with ST's chips that does not hold for outputs 0 to 2, which single clocks fill.
    """
    size = len(wires.off)
    opposite = bits ^ (1 << 8 * size) - 1
    decoy = opposite.to_bytes(size)
    # Dark LEDs are lit from `unblank` to `blank`, so all that can be is worked out before.
    counts_clocks, last_byte = bool(rules.st_outputs), decoy[-1:]
    settle_ns = max(_SETTLE_NS, wires.wiring.shortest_enable_ns)
    if counts_clocks:
        wires.shift((opposite >> _ST_CLOCKS).to_bytes(size))
    elif size > 1:
        wires.shift(decoy[:-1])
    wires.unblank()
    wait_until(monotonic_ns() + settle_ns)
    if counts_clocks:
        for _ in range(_ST_CLOCKS):
            clock.before()
            clock.rise()
            clock.after()
    else:
        wires.shift(last_byte)
    wires.blank()
