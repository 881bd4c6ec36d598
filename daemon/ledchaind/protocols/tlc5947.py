"""This module is the protocol of the TLC5947, which dims each of its 24 outputs with 12 bits.

The chips have no commands. Each output's grey value is shifted in, the farthest output first, and
all are latched together. The latch pin is XLAT, and the enable pin is BLANK.

Ref: TI TLC5947 datasheet, SBVS114B.
"""

from ledchain_core.lamps.curves import duty_of
from ledchain_core.timing.depth import Depth
from ledchaind.protocols.driver import Driver
from ledchaind.protocols.self_dimming import SelfDimmingEncoder
from ledchaind.waveform.encoder import Encoded, Encoder, EncoderSetup
from ledchaind.waveform.steps import Frame
from ledchaind.wires.chain_wires import ChainWires

_OUTPUTS = 24
_FULL_GREY, _PERIOD = 4095, 4096  # table 1: an output is on for its grey value, in each period


def make_encoder(setup: EncoderSetup) -> Encoder:
    return Tlc5947Encoder(setup)


def make_driver(wires: ChainWires) -> Driver:
    return Tlc5947Driver(wires)


class Tlc5947Encoder(SelfDimmingEncoder):
    """This encoder rounds only once, after the curve, brightness and the power budget."""

    def _greys(self, levels: bytes, duty: float) -> dict[int, int]:
        """Return the grey value of each level in the picture. A lamp that is lit stays lit."""
        curve = self._chain.curve
        return {0: 0} | {
            level: max(1, round(duty_of(level / 255, curve) * duty * _FULL_GREY))
            for level in set(levels) - {0}
        }

    def _transfers(self, levels: bytes, duty: float) -> bytes:
        # Twelve bits are three hexadecimal digits.
        digits = {level: f"{grey:03x}" for level, grey in self._greys(levels, duty).items()}
        return bytes.fromhex("".join(map(digits.__getitem__, reversed(levels))))

    def _lit_by_chip(self, levels: bytes, duty: float) -> list[float]:
        grey_of = self._greys(levels, duty).__getitem__
        return [
            sum(map(grey_of, levels[first : first + _OUTPUTS])) / _PERIOD
            for first in range(0, len(levels), _OUTPUTS)
        ]

    def depth(self, showing: Encoded | None, brightness: float) -> Depth:
        duty = duty_of(brightness, self._chain.curve) * (showing.power_scale if showing else 1)
        return Depth(max(1, round(duty * _FULL_GREY)))


class Tlc5947Driver(Driver):
    """This driver latches with BLANK high, so that a new picture does not flicker.

    A latch pulse alone turns the outputs off until the chips' next period, up to 1.7 ms later. The
    fall of BLANK begins a period at once (figure 3).
    """

    def start(self) -> None:
        self.wires.load(self.wires.off)  # BLANK has been high since its line was claimed

    def show(self, frame: Frame, at_ns: int) -> None:
        wires = self.wires
        wires.shift(frame.still)  # a chip select has latched by the end of this
        wires.gate.disable()
        wires.latch_high()
        wires.latch_low()
        wires.gate.enable()

    def stop(self) -> None:
        self.wires.blank()
        self.wires.load(self.wires.off)
