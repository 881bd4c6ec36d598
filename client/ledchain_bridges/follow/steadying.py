"""This module keeps a noisy light sensor from making a chain's brightness hunt."""

from collections import deque
from itertools import pairwise

from ledchain_bridges.follow.readings import Number, Reading
from ledchain_core.follow.model import Range

_READINGS_TO_AGREE = 3
_READINGS_KEPT = 60
_LEAST_BAND, _WIDEST_BAND = 0.02, 0.2  # as shares of the range
_BAND_A_NOISE = 3.5
_REVERSALS_TO_BE_NOISE = 3


class Steadier:
    """A steadier repeats one value until the sensor has clearly left it.

    That takes three readings in a row on the same side of the value, each outside a band around it.
    So a passing shadow changes nothing. The band is 2% of the range, and widens with the noise in
    the recent readings. Three readings at or beyond an end of the range always reach that end.
    """

    def __init__(self, value_range: Range | None) -> None:
        self._range = value_range
        self._values: deque[float] = deque(maxlen=_READINGS_KEPT)
        self._steady: Number | None = None

    def steadied(self, reading: Reading) -> Reading:
        """Take every reading, also one that equals the last. Return the reading to act on."""
        if not isinstance(reading, Number):
            return reading
        self._values.append(reading.value)
        if self._steady is None:
            self._steady = reading
        elif len(self._values) > _READINGS_TO_AGREE:
            newest = sorted(list(self._values)[-_READINGS_TO_AGREE:])
            value_range = self._range or reading.usual_range
            if self._has_left(self._steady.value, newest, value_range):
                self._steady = reading._replace(value=newest[len(newest) // 2])
        return self._steady

    def _has_left(self, steady: float, newest: list[float], value_range: Range) -> bool:
        shares = set(map(value_range.share, newest))
        if shares in ({0}, {1}):
            return value_range.share(steady) not in shares
        span = abs(value_range.full - value_range.dark)
        band = min(max(_BAND_A_NOISE * self._noise(), _LEAST_BAND * span), _WIDEST_BAND * span)
        return min(newest) > steady + band or max(newest) < steady - band

    def _noise(self) -> float:
        """Return the usual size of a change that reverses the one before. A sunset has none."""
        changes = [after - before for before, after in pairwise(self._values) if after != before]
        reversals = sorted(abs(after) for before, after in pairwise(changes) if before * after < 0)
        return reversals[len(reversals) // 2] if len(reversals) >= _REVERSALS_TO_BE_NOISE else 0.0
