"""This module puts a chip of the catalogue into words, for `ledctl chips` and the manual."""

from typing import NamedTuple

from ledchain_core.chips import formulas
from ledchain_core.chips.catalogue import SHORT_FREE_V, Chip
from ledchain_core.chips.ratings import Ratings, ratings_of
from ledchain_core.design.finding import figure, span

ASSUMED_MARK = "*"
UNKNOWN = "?"
LEGEND = f"{ASSUMED_MARK} assumed or inferred, and not read in a datasheet    {UNKNOWN} not known"


class Fact(NamedTuple):
    """A fact is one cell of a chip's description, marked if it is assumed or unknown."""

    text: str | None  # None if it is not known
    assumed: bool

    def __str__(self) -> str:
        if self.text is None:
            return UNKNOWN
        return self.text + ASSUMED_MARK if self.assumed else self.text


def facts_of(chip: Chip) -> dict[str, Fact]:
    """Return a chip's facts by their titles."""
    ratings = ratings_of(chip)
    # A chip and its ratings both have a field `detection`.
    assumed = {*chip.assumed, *("needs" if key == "detection" else key for key in ratings.assumed)}
    packages = (
        f"{name} {UNKNOWN if c_per_w is None else f'{c_per_w:g}'}"
        for name, c_per_w in ratings.packages.items()
    )
    # Each key is a title, and the field of the catalogue that may be marked as assumed.
    texts = {
        ("Outputs", "outputs"): str(chip.outputs),
        ("Kind", "drive"): _kind(chip, ratings),
        ("Pins", "pin_names"): f"{chip.pin(0)} to {chip.pin(chip.outputs - 1)}",
        ("Finds open LEDs", "detection"): "yes" if chip.detection else "no",
        ("Finds shorts", "detects_shorts"): "yes" if chip.detects_shorts else "no",
        ("Detection needs", "needs"): _detection_needs(chip, ratings),
        ("Dims by itself", "protocol"): _own_dimming(chip),
        ("Clock", "max_clock_hz"): f"{chip.max_clock_hz / 1e6:g} MHz",
        ("Latch", "edge_latch"): _latch(chip),
        ("Inverted", "inverted"): ", ".join(chip.inverted) or "nothing",
        ("Enable pulse", "min_enable_ns"): f"{chip.min_enable_ns / 1000:g} µs",
        ("Logic", "logic_v"): ratings.logic_v and f"{span(*ratings.logic_v)} V",
        ("High at 5 V", "input_high"): _input_high(ratings),
        ("Most volts", "max_output_v"): _most_volts(ratings),
        ("Most current", "max_output_ma"): _with_unit(ratings.max_output_ma, "mA"),
        ("Ground", "max_ground_ma"): _with_unit(ratings.max_ground_ma, "mA"),
        ("Sources", "max_source_ma"): _with_unit(ratings.max_source_ma, "mA"),
        ("Current from REXT", "current_ma"): _current(ratings),
        ("Packages, °C/W", "packages"): ", ".join(packages) or None,
    }
    if not chip.detection:
        del texts["Detection needs", "needs"]
    if not chip.protocol.own_dimming:
        del texts["Dims by itself", "protocol"]
    if not chip.protocol.has_enable_pin:
        texts["Enable pulse", "min_enable_ns"] = "no such pin"
    if chip.drive != "source":
        del texts["Sources", "max_source_ma"]
    return {title: Fact(text, field in assumed) for (title, field), text in texts.items()}


def _kind(chip: Chip, ratings: Ratings) -> str:
    if chip.vfd:
        return "VFD"
    if chip.drive == "multiplex":
        return "8x8 matrix"
    return "constant current" if ratings.current_ma else chip.drive


def _own_dimming(chip: Chip) -> str | None:
    if not (dimming := chip.protocol.own_dimming):
        return None
    return dimming.limitation or f"{dimming.lamp_steps} steps for each LED"


def _latch(chip: Chip) -> str:
    if chip.edge_latch:
        return "edge"
    return "level" if chip.has_latch else "none"


def _input_high(ratings: Ratings) -> str | None:
    if ratings.logic_v and ratings.logic_v[0] > formulas.USUAL_LOGIC_V:
        return "does not run"
    return _with_unit(formulas.input_high_v(ratings, formulas.USUAL_LOGIC_V), "V")


def _most_volts(ratings: Ratings) -> str | None:
    most = _with_unit(ratings.max_output_v, "V")
    return f"{ratings.working_output_v:g} V in use, {most}" if ratings.working_output_v else most


def _detection_needs(chip: Chip, ratings: Ratings) -> str | None:
    if not (needs := ratings.detection):
        return None
    parts = [f"{span(*needs.logic_v)} V logic"]
    if needs.above_ma:
        parts.append(f"over {needs.above_ma:g} mA")
    if needs.driver_v:
        parts.append(f"at least {needs.driver_v:g} V on an output")
    else:
        parts.append("half the set current")
    if chip.detects_shorts:
        parts.append(f"at most {SHORT_FREE_V:g} V on an output")
    return ", ".join(parts)


def _with_unit(value: float | None, unit: str) -> str | None:
    return None if value is None else f"{figure(value)} {unit}"


def _current(ratings: Ratings) -> str:
    if len(ratings.current_ma) == 1:
        ((ohm, current_ma),) = ratings.current_ma
        return f"{ohm * current_ma:.0f}/R mA"
    return ", ".join(f"{ma:g} mA at {ohm:g} Ω" for ohm, ma in ratings.current_ma) or "no REXT"
