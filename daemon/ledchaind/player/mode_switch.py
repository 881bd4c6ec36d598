"""Switch detecting chips into and out of their test mode, which takes single clock pulses."""

import errno
from time import monotonic_ns

from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.protocol import SingleClock
from ledchaind.wires.waiting import wait_until

_PROOF_BYTE, _PROOF_PULSES = 0b00010110, 3  # no other shift of it looks the same


def switch_mode(wires: ChainWires, clock: SingleClock, enter: bool) -> None:
    """Five clocks: OE is low at the second only, and to enter LE is high at the fourth.

    Ref: TLC5916/17 datasheet, "operation mode switching". Inferred for the A6278 and A6279.
    Begins and ends with the chips blanked.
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
    """False if the controller refuses this way."""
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
    """The first way after which a known pattern comes back moved by exactly its pulses."""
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


def leave_test_mode(wires: ChainWires) -> None:
    """For start-up, in case the last run died inside a scan. Safe in either mode."""
    proved = proved_clock(wires) if wires.wiring.readback else None
    accepted = (clock for clock in wires.single_clocks().values() if _pulse(clock, 1))
    if clock := proved[1] if proved else next(accepted, None):
        switch_mode(wires, clock, enter=False)
