"""This module models a cascade of TLC5947s at their pins, from the datasheet (SBVS114B)."""

from ledchaind.wires.virtual.chips import Cascade


class Tlc5947Cascade(Cascade):
    """Each 12 stages are one output's grey value, which XLAT latches. The enable pin is BLANK.

    A latch pulse with BLANK low turns the outputs off for the rest of the chips' period. That is
    counted as a `flicker`.
    """

    def _load(self, stages: int) -> None:
        if not self.enable_high:
            self.counts["flickers"] += 1
        super()._load(stages)

    def _greys(self) -> list[int]:
        digits = f"{self.latches & ~self.hot:0{self.length // 4}x}"
        return [int(digits[at : at + 3], 16) for at in reversed(range(0, len(digits), 3))]

    @property
    def driven(self) -> int:
        return sum(1 << output for output, grey in enumerate(self._greys()) if grey)

    def own_duties(self) -> list[float]:
        return [grey / 4096 for grey in self._greys()]  # table 1
