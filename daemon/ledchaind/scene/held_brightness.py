"""A held brightness is a factor on a chain's brightness, which lasts as long as its caller."""

from math import prod
from typing import NamedTuple


class _Glide(NamedTuple):
    start: float
    end: float
    start_ns: int
    end_ns: int

    def at(self, now_ns: int) -> float:
        if now_ns >= self.end_ns:
            return self.end
        progress = (now_ns - self.start_ns) / (self.end_ns - self.start_ns)
        return self.start + (self.end - self.start) * progress


class HeldBrightness:
    """These are the factors that callers hold on one chain, one for each caller. They multiply."""

    def __init__(self) -> None:
        self._glides: dict[str, _Glide] = {}

    def hold(self, holder: str, factor: float, now_ns: int, fade_ns: int) -> None:
        """Have a holder's factor glide to a new value, from wherever it is now."""
        start = self._glides[holder].at(now_ns) if holder in self._glides else 1.0
        self._glides[holder] = _Glide(start, factor, now_ns, now_ns + fade_ns)

    def release(self, holder: str) -> bool:
        """Drop a holder's factor. Return False if it had none."""
        return self._glides.pop(holder, None) is not None

    def factor_at(self, now_ns: int) -> float:
        return prod((glide.at(now_ns) for glide in self._glides.values()), start=1.0)

    def is_gliding(self, now_ns: int) -> bool:
        return any(glide.at(now_ns) != glide.end for glide in self._glides.values())
