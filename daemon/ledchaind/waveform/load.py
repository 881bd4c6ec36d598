"""This module works out the current that a picture draws, and how far it must be dimmed."""

from collections.abc import Iterable
from operator import mul

from ledchain_core import bitsets
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import ChainConfig
from ledchain_core.config.pace import ways_to_speed_up
from ledchain_core.config.power import power_limits
from ledchaind.waveform.planes import Plane


class PowerLoad:
    """The electrical load that pictures put on one chain, and the limits that it must keep to.

    The limits are the chain's `budget_ma` and each package's dissipation, both as averages over a
    frame. So here a plane's share is of the whole frame, and not of a slot.
    """

    def __init__(self, chain: ChainConfig, half_current: bool = False) -> None:
        self._chain = chain
        self._limits = power_limits(chain, half_current)
        by_current: dict[float, list[int]] = {}
        for index, output_ma in enumerate(self._limits.output_ma):
            outputs = range(chain.chip_starts[index], chain.chip_starts[index + 1])
            by_current.setdefault(output_ma, []).extend(outputs)
        self._masks = {ma: bitsets.mask_of(outputs) for ma, outputs in by_current.items()}
        self.is_known = bool(self._masks)
        self.matters = self.is_known or bool(self._limits.most_lit)

    def current_ma(self, planes: Iterable[Plane]) -> float:
        if not self.is_known:
            return 0
        return sum(
            plane.share * output_ma * (plane.lit & mask).bit_count()
            for plane in planes
            for output_ma, mask in self._masks.items()
        )

    def headroom(self, planes: list[Plane]) -> float:
        """Return the largest factor, up to 1, by which the planes' times may be multiplied."""
        factor = self._within_budget(self.current_ma(planes)) if self._limits.budget_ma else 1.0
        if self._limits.most_lit:
            outputs, starts = self._chain.outputs, self._chain.chip_starts
            spread = [(bitsets.to_bytes(lit, outputs), share) for lit, share in planes if lit]
            for chip, most in self._limits.most_lit:
                start, stop = starts[chip], starts[chip + 1]
                lit = sum(share * flags.count(255, start, stop) for flags, share in spread)
                if lit > most:
                    factor = min(factor, most / lit)
        return factor

    def current_ma_by_chip(self, lit: list[float]) -> float:
        """Return the current, given how many outputs of each chip are on, on average."""
        return float(sum(map(mul, lit, self._limits.output_ma)))

    def headroom_by_chip(self, lit: list[float]) -> float:
        """Return the same as `headroom`, given how many outputs of each chip are on, on average."""
        too_hot = [most / lit[chip] for chip, most in self._limits.most_lit if lit[chip] > most]
        return min([self._within_budget(self.current_ma_by_chip(lit)), *too_hot])

    def _within_budget(self, current_ma: float) -> float:
        budget_ma = self._limits.budget_ma
        return budget_ma / current_ma if budget_ma and current_ma > budget_ma else 1.0


def power_notice(layout: Layout, scale: float) -> str:
    """Return the words for a picture that the limits dim to `scale`, or at 0 keep dark."""
    limit = "budget_ma or a package's dissipation limit"
    if scale:
        return f"The picture is dimmed to {scale:.0%} to stay within {limit}."
    not_shown = f"The picture is not shown: it would exceed {limit}"
    if layout.chain.protocol.own_dimming:
        return f"{not_shown} even at the chips' lowest step. Light fewer LEDs."
    remedy = ways_to_speed_up(layout, "light fewer LEDs")
    return f"{not_shown}, and this wiring cannot dim it that far. {remedy}"
