"""This module has what the encoders of chips that dim by themselves have in common."""

from abc import abstractmethod

from ledchain_core import bitsets
from ledchain_core.lamps.curves import duty_of
from ledchaind.waveform.encoder import Encoded, Encoder, EncoderSetup
from ledchaind.waveform.steps import Frame
from ledchaind.waveform.tubes import Tubes

_DIMMEST = 1e-9  # a duty at which each lit lamp has its lowest step
_FIRST_CUT, _LARGEST_CUT = 1 / 1024, 1 / 8  # of the duty, in looking for one that fits the limits


class SelfDimmingEncoder(Encoder):
    """This encoder makes every picture a still frame, since the chips do the dimming.

    A subclass says what is sent for some levels, and how much that lights. In both, `duty` is the
    share of its light that brightness and the power budget leave to the whole picture.
    """

    def __init__(self, setup: EncoderSetup) -> None:
        # The figures of a cross-fade would have to take turns, which takes a loop.
        super().__init__(setup, Tubes(setup.layout, cross_fades=False))
        own_dimming = self._chain.protocol.own_dimming
        assert own_dimming
        self._own_dimming = own_dimming
        self._shift_ns = setup.shift_ns
        self.refresh_hz = own_dimming.refresh_hz
        self.blanked = Encoded(Frame(self._transfers(bytes(self._chain.outputs), 0.0)))

    @abstractmethod
    def _transfers(self, levels: bytes, duty: float) -> bytes:
        """Return all that is shifted for a picture."""

    @abstractmethod
    def _lit_by_chip(self, levels: bytes, duty: float) -> list[float]:
        """Return for each chip how many of its outputs are on, on average."""

    def encode(self, levels: bytes, brightness: float = 1.0, in_planes: bool = False) -> Encoded:
        if not brightness:
            return self.blanked
        levels = self.tubes.shown(self._balanced(levels))
        duty = duty_of(brightness, self._chain.curve)
        if not self.load.matters:
            return Encoded(Frame(self._transfers(levels, duty)))
        return self._within_limits(levels, duty)

    def encode_on_off(self, lit: int, brightness: float = 1.0) -> Encoded:
        return self.encode(bitsets.to_bytes(lit, self._chain.outputs), brightness)

    def _within_limits(self, levels: bytes, wanted_duty: float) -> Encoded:
        """Return the frame, dimmed as far as the budget and the packages demand, or else dark."""
        duty, cut = wanted_duty, _FIRST_CUT
        lit = self._lit_by_chip(levels, duty)
        if self._limiting_load.headroom_by_chip(lit) < 1:
            dimmest = self._lit_by_chip(levels, _DIMMEST)
            if self._limiting_load.headroom_by_chip(dimmest) < 1:
                return self.blanked._replace(power_scale=0.0)
        # The chips round a duty to their own steps, so one correction may not be enough.
        while (headroom := self._limiting_load.headroom_by_chip(lit)) < 1:
            duty *= min(headroom, 1 - cut)
            cut = min(2 * cut, _LARGEST_CUT)
            lit = self._lit_by_chip(levels, duty)
        return Encoded(
            Frame(self._transfers(levels, duty)),
            power_scale=duty / wanted_duty,
            current_ma=self.load.current_ma_by_chip(lit),
        )

    def least_apart_ns(self, encoded: Encoded, in_planes: bool) -> int:
        """Allow the chips two whole periods of their own, and leave the bus idle half the time."""
        return max(round(2e9 / self.refresh_hz), 2 * self._shift_ns)

    def notices(self) -> list[str]:
        limitation = self._own_dimming.limitation
        return [limitation] if limitation else []
