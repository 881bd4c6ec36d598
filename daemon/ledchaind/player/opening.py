"""Bring a chain from whatever state it is in to dark, in normal mode, with nothing latched."""

import errno
from functools import partial
from time import monotonic_ns

from ledchaind.player.mode_switch import leave_test_mode
from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.protocol import Action, Missing, Wiring

_GONE = (errno.ENODEV, errno.ENOENT, errno.ENXIO, errno.ESHUTDOWN)
_MOST_TRIALS, _MOST_TRIAL_NS = 15, 30_000_000


def bring_up(wires: ChainWires) -> int:
    """Call after `claim_controls`. Returns the time that one shift and latch takes."""
    wiring = wires.wiring
    wires.open_port()
    if wiring.has_test_mode and wiring.latch and wires.gate.exists:
        # Leaving lights the latches for an instant, so clear them first. TI's chips must not see
        # a latch pulse in test mode, and may flash once.
        if not wiring.latch_sets_gain:
            wires.load(wires.off)
        leave_test_mode(wires)
    wires.load(wires.off)
    return _shift_ns(wires)


def _shift_ns(wires: ChainWires) -> int:
    def slowest_bit_bang() -> None:
        """Every bit differs from the last. The latch is given its two calls, but no pulse."""
        wires.shift(b"\x55" * len(wires.off))
        wires.latch_low()
        wires.latch_low()

    trial: Action = partial(wires.load, wires.off) if wires.wiring.spi else slowest_bit_bang
    trials: list[int] = []
    while len(trials) < _MOST_TRIALS and sum(trials) < _MOST_TRIAL_NS:
        start_ns = monotonic_ns()
        trial()
        trials.append(monotonic_ns() - start_ns)
    return sorted(trials)[len(trials) // 4]


def explain(wiring: Wiring, error: Exception) -> tuple[str, str]:
    """The state that an error leaves a chain in, and the message."""
    if not isinstance(error, OSError):
        return "waiting" if isinstance(error, Missing) else "failed", str(error)
    device = error.filename or wiring.spi or "Its GPIO chip"
    if error.errno in _GONE:
        return "waiting", f"{device} has gone away. The picture returns when it does."
    return "failed", (
        f"{device} gave an error: {error.strerror}. The chain is dark and is tried again each "
        "second; `dmesg` may say more."
    )
