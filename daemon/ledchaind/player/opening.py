"""This module brings a chain up, and words what went wrong if that fails."""

import errno
import os

from ledchain_core.board.errors import Missing
from ledchaind.player.messages import State
from ledchaind.player.readback import Readback
from ledchaind.protocols.choice import driver_for
from ledchaind.protocols.driver import Driver
from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.interfaces import Wiring

_GONE = (errno.ENODEV, errno.ENOENT, errno.ENXIO, errno.ESHUTDOWN)


def bring_up(wires: ChainWires) -> tuple[Driver, Readback]:
    """Bring a chain from any state to dark. Call this after `ChainWires.claim_controls`."""
    wires.open_port()
    driver, readback = driver_for(wires), Readback(wires)
    if wires.wiring.readback and wires.port.may_sample_late():
        # Changing the mode gives a stray clock, so it is best chosen while the chain is dark.
        marker = driver.protocol.harmless(os.urandom(8))
        readback.echo(marker, wires.off, wires.wiring.readback_hz)
    driver.start()
    return driver, readback


def explain(wiring: Wiring, error: Exception) -> tuple[State, str]:
    """Return the state that an error leaves a chain in, and the message for it."""
    if isinstance(error, Missing):
        return "waiting", str(error)
    if not isinstance(error, OSError):
        return "failed", str(error)
    device = error.filename or wiring.spi or "Its GPIO chip"
    if error.errno in _GONE:
        return "waiting", f"{device} has gone away. The picture returns when it does."
    can_blank = wiring.enable or wiring.pwm_channel is not None
    meanwhile = "The chain is dark" if can_blank else "The chain has no enable line to darken it,"
    if error.errno == errno.EINVAL and device == wiring.spi:
        # The kernel checks a controller's lowest clock only at a transfer, and logs nothing.
        return "failed", (
            f"{device} gave an error: {error.strerror}. Its controller may have no clock as low "
            f"as {wiring.clock_hz} Hz: raise clock_hz. {meanwhile} and is tried again each "
            "second."
        )
    return "failed", (
        f"{device} gave an error: {error.strerror}. {meanwhile} and is tried again each "
        "second; `dmesg` may say more."
    )
