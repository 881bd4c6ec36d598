"""This module chooses REXT, the resistor that sets a constant-current chip's LED current."""

from ledchain_core.chips import formulas
from ledchain_core.chips.catalogue import Chip
from ledchain_core.chips.ratings import ratings_of
from ledchain_core.errors import InvalidArgument
from ledchain_core.units import parse_quantity, quoted

_MA_IN = {"ma": 1.0, "a": 1000.0}
# For a chip whose lowest current is not known, that of the TLC5916 is taken.
_LEAST_MA = 3


def parse_current_ma(text: str) -> float:
    quantity = parse_quantity(text)
    if not quantity or quantity[0] <= 0 or quantity[1] not in _MA_IN:
        raise InvalidArgument(f"{quoted(text)} is not a current. Write one like 20mA.")
    return quantity[0] * _MA_IN[quantity[1]]


def rext_for_ohm(chip: Chip, current_ma: float) -> float:
    """Return the standard REXT that is nearest for a current, or raise InvalidArgument."""
    ratings = ratings_of(chip)
    least_ma, most_ma = ratings.least_output_ma or _LEAST_MA, formulas.most_set_ma(ratings)
    if not ratings.current_ma or not most_ma:
        raise InvalidArgument(f"The {chip.name} has no REXT pin: its load sets the current.")
    if not least_ma <= current_ma <= most_ma:
        raise InvalidArgument(
            f"The {chip.name} cannot be set to {current_ma:g} mA. "
            f"Choose {least_ma:g} to {most_ma:g} mA."
        )
    return formulas.standard_rext_ohm(ratings, current_ma)
