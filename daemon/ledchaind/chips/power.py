"""How much of a chain may be lit: the figures that the power budget works from."""

from dataclasses import dataclass

from ledchaind.config.model import ChainConfig


@dataclass(frozen=True)
class PowerLimits:
    output_ma: tuple[float, ...] = ()  # one lit output's nominal current, by chip; () if unknown
    budget_ma: float | None = None  # None if there is none, or the current is unknown
    # By chip index: how many outputs its package lets be lit on average, if that is not all.
    most_lit: tuple[tuple[int, float], ...] = ()


def power_limits(chain: ChainConfig) -> PowerLimits:
    electrical = chain.electrical
    if not electrical or not electrical.led_ma:
        return PowerLimits()
    return PowerLimits((electrical.led_ma,) * len(chain.chips), electrical.budget_ma)
