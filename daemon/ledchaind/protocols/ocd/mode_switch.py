"""This module switches detecting chips into and out of their test mode.

That takes single clock pulses, which SPI does not offer. There are several ways to make them, and
which one works depends on the controller, so `proved_clock` tries them.
"""

import errno
from time import monotonic_ns

from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.interfaces import SingleClock
from ledchaind.wires.waiting import wait_until

_PROOF_BYTE, _PROOF_PULSES = 0b00010110, 3  # no other shift of it looks the same


def switch_mode(wires: ChainWires, clock: SingleClock, enter: bool) -> None:
    """Enter or leave the test mode. The chips are blanked before and after.

    It takes five clocks: OE is low at the second only, and to enter, LE is high at the fourth. Ref:
    TLC5916/17 datasheet, "operation mode switching". Inferred for the A6278 and A6279.
    """
    before, rise, after = clock
    for number in range(1, 6):
        before()
        if number == 2:
            wires.gate.enable()
            end_ns = monotonic_ns() + wires.wiring.shortest_enable_ns
            rise()
            wait_until(end_ns)
            wires.gate.disable()
        elif number == 4 and enter:
            wires.latch_high()
            rise()
            wires.latch_low()
        else:
            rise()
        after()


def _pulse(clock: SingleClock, count: int) -> bool:
    """Give so many clock pulses. Return False if the controller refuses this way of clocking."""
    try:
        for _ in range(count):
            try:
                clock.before()
                clock.rise()
            finally:
                clock.after()
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):
            raise
        return False
    return True


def proved_clock(wires: ChainWires) -> tuple[str, SingleClock] | None:
    """Return the first way of clocking that works, with its name, or None if none does.

    A way works if a known pattern comes back moved by exactly the pulses that were given.
    """
    outputs, size = wires.wiring.outputs, len(wires.off)
    pattern = bytes([_PROOF_BYTE]) * size
    kept = outputs - _PROOF_PULSES
    for name, clock in wires.single_clocks().items():
        wires.shift(pattern)
        if _pulse(clock, _PROOF_PULSES):
            reply = wires.port.exchange(wires.off, wires.wiring.readback_hz)
            if int.from_bytes(reply) >> 8 * size - kept == int.from_bytes(pattern) % (1 << kept):
                return name, clock
    return None


def accepted_clock(wires: ChainWires) -> SingleClock | None:
    """Return the first way of clocking that the controller accepts: a guess, for lack of proof."""
    return next((clock for clock in wires.single_clocks().values() if _pulse(clock, 1)), None)
