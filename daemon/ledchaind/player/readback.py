"""This module reads a chain back in the SPI mode that samples each bit before it shifts away.

A hardware controller does so in mode 0. The kernel's spi-gpio reads after the edge, and so loses
the first bit, unless the clock idles high: in mode 2, or where its overlay inverts the clock.
Nothing tells which, so both modes are tried. In the wrong one, data comes back one bit sooner.
"""

from ledchain_core.bitsets import find_bits
from ledchain_core.board.spi import transfer_bytes
from ledchaind.wires.chain_wires import ChainWires

# Less than the link test's marker, which may not come back whole in both modes.
_COMPARED_BYTES = 7


class Readback:
    """The reader of one chain's serial output, which leaves the port in the better SPI mode."""

    def __init__(self, wires: ChainWires) -> None:
        self._wires = wires
        self._has_compared_modes = False

    def echo(self, data: bytes, idle_data: bytes, clock_hz: int) -> bytes:
        """Send `data` and then `idle_data`, and return what came back meanwhile.

        `data` must begin with random bytes. A chip select that latches will latch `idle_data`. If
        it would also latch part of the way, nothing is sent and nothing returned.
        """
        wiring, port, sent = self._wires.wiring, self._wires.port, data + idle_data
        if wiring.latches_on_chip_select and len(sent) > transfer_bytes(port.most_bytes):
            return b""
        reply = port.exchange(sent, clock_hz)
        length = find_bits(reply, data[:_COMPARED_BYTES])
        is_known_good = self._has_compared_modes and length == wiring.register_bits
        if length is None or is_known_good or not port.may_sample_late():
            return reply
        self._has_compared_modes = True
        port.flip_idle_level()
        other_reply = port.exchange(sent, clock_hz)
        if find_bits(other_reply, data[:_COMPARED_BYTES]) == length + 1:
            return other_reply
        port.flip_idle_level()
        return reply
