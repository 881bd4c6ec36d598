"""These are the datasheets' formulas: current from REXT, voltage across a driver, and heat.

REXT is the resistor that sets a constant-current chip's output current. A function returns None
where the ratings or the circuit lack a figure that it needs.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.ratings import FORWARD_V, MAX_JUNCTION_C, Curve, Range, Ratings

USUAL_LOGIC_V = 5.0
# fmt: off
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
        33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
# fmt: on
STANDARD_OHMS: tuple[float, ...] = tuple(
    digits * 10**decade / 10 for decade in range(6) for digits in _E24
)


def at_rext(curve: Curve, rext_ohm: float) -> float:
    """Return a curve's value at one resistance.

    The curve is taken as straight between its points on logarithmic axes, and as 1/REXT beyond
    them.
    """
    for (low_ohm, low), (high_ohm, high) in pairwise(curve):
        if low_ohm <= rext_ohm < high_ohm:
            share = math.log(rext_ohm / low_ohm) / math.log(high_ohm / low_ohm)
            return low * math.pow(high / low, share)
    end_ohm, end = curve[0] if rext_ohm < curve[0][0] else curve[-1]
    return end * (end_ohm / rext_ohm)


def is_extrapolated(ratings: Ratings, rext_ohm: float) -> bool:
    """Return whether the resistance lies beyond the datasheet's table of currents.

    A curve of one point is the datasheet's own formula, which has no ends.
    """
    curve = ratings.current_ma
    return len(curve) > 1 and not curve[0][0] <= rext_ohm <= curve[-1][0]


def current_range_ma(ratings: Ratings, rext_ohm: float) -> Range | None:
    if not ratings.least_ma:
        return None
    return at_rext(ratings.least_ma, rext_ohm), at_rext(ratings.most_ma, rext_ohm)


def most_set_ma(ratings: Ratings) -> float | None:
    """Return the highest current to which REXT should set a chip."""
    return ratings.rated_output_ma or ratings.max_output_ma


def standard_rext_ohm(ratings: Ratings, wanted_ma: float) -> float:
    """Return the E24 resistor that comes nearest a current within the chip's rating."""
    currents = {ohm: at_rext(ratings.current_ma, ohm) for ohm in STANDARD_OHMS}
    allowed = (ohm for ohm, ma in currents.items() if ma <= (most_set_ma(ratings) or math.inf))
    return min(allowed, key=lambda ohm: abs(currents[ohm] - wanted_ma))


def output_ma(ratings: Ratings, electrical: Electrical) -> float | None:
    """Return one lit output's nominal current: from REXT if possible, or else as given."""
    if ratings.current_ma and electrical.rext_ohm:
        return at_rext(ratings.current_ma, electrical.rext_ohm)
    return electrical.led_ma


def input_high_v(ratings: Ratings, logic_v: float) -> float | None:
    """Return the least voltage that the chip's inputs take as high, at this supply."""
    if not ratings.input_high:
        return None
    (low_supply, low), (high_supply, high) = ratings.input_high
    logic_v = max(logic_v, low_supply)  # on too low a supply, a chip does not start to take less
    return round(low + (high - low) * (logic_v - low_supply) / (high_supply - low_supply), 6)


def driver_v(electrical: Electrical) -> Range | None:
    """Return the least and most voltage that the LEDs leave across a constant-current output."""
    if electrical.led_forward_v is not None:
        lowest_v = highest_v = electrical.led_forward_v
    elif electrical.led_colour:
        lowest_v, highest_v = FORWARD_V[electrical.led_colour]
    else:
        return None
    if electrical.led_supply_v is None:
        return None
    left_v = electrical.led_supply_v - electrical.series_drop_v
    # Rounded, so that 3.3 - 2.6 is not found to be less than 0.7.
    return round(left_v - highest_v, 6), round(left_v - lowest_v, 6)


def logic_ma(ratings: Ratings, electrical: Electrical) -> float:
    """Return the most that a chip takes from its logic supply, or 0 if that is not known."""
    current_ma = output_ma(ratings, electrical)
    if not ratings.logic_ma or not current_ma:
        return 0.0
    rext_ohm = electrical.rext_ohm or standard_rext_ohm(ratings, current_ma)
    # It falls more slowly than 1/REXT, so past the table's end its last value is the safe one.
    return at_rext(ratings.logic_ma, min(rext_ohm, ratings.logic_ma[-1][0]))


class Heat(NamedTuple):
    """The power that one chip turns into heat: so much for each lit output, and so much always.

    These are the two terms of the datasheets' P_D(act) = duty x outputs x V_CE x I_O + V_DD x I_DD.
    """

    output_w: float
    idle_w: float

    def dissipation_w(self, lit: float) -> float:
        return lit * self.output_w + self.idle_w

    def most_lit(self, allowed_w: float) -> float:
        """Return how many outputs may be lit on average, within this dissipation."""
        if allowed_w <= self.idle_w:
            return 0.0
        return (allowed_w - self.idle_w) / self.output_w if self.output_w else math.inf


def heat(ratings: Ratings, electrical: Electrical) -> Heat | None:
    """Return a chip's heat at the nominal current, with the LEDs that leave it the most voltage."""
    current_ma = output_ma(ratings, electrical)
    across_v = driver_v(electrical)
    if not current_ma or electrical.led_supply_v is None:
        return None
    if ratings.output_ohm:
        drop_v = ratings.output_ohm * current_ma / 1000
    elif ratings.current_ma and across_v:
        drop_v = max(0.0, across_v[1])
    else:
        return None
    idle_mw = (electrical.logic_v or USUAL_LOGIC_V) * logic_ma(ratings, electrical)
    idle_mw += electrical.led_supply_v * ratings.load_supply_ma
    return Heat(drop_v * current_ma / 1000, idle_mw / 1000)


def allowed_w(ratings: Ratings, electrical: Electrical) -> float | None:
    """Return the dissipation that the package allows: P_D(max) = (150 - T_A) / R_thetaJA."""
    c_per_w = ratings.packages.get(electrical.package or "")
    return (MAX_JUNCTION_C - electrical.ambient_c) / c_per_w if c_per_w else None
