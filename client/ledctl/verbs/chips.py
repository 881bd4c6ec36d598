"""This module has the verb chips, which shows the catalogue and the resistor for a current."""

import click

from ledchain_core.chips import formulas
from ledchain_core.chips.catalogue import CATALOGUE, Chip, find_chip
from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.ratings import ratings_of
from ledchain_core.chips.unknown import advice_for_unknown
from ledchain_core.design.currents import output_current
from ledchain_core.errors import InvalidArgument
from ledchain_core.units import quoted
from ledctl.output import print_json, print_table, say
from ledctl.params import Parsed, json_option
from ledctl.setup.facts import LEGEND, facts_of
from ledctl.setup.resistor import parse_current_ma, rext_for_ohm

_COLUMNS = ("Outputs", "Kind", "Clock", "Logic", "Most current", "Finds open LEDs")


def _chip_named(name: str) -> Chip:
    if chip := find_chip(name):
        return chip
    raise InvalidArgument(f"Found {quoted(name)}. {advice_for_unknown(name, CATALOGUE)}")


@click.command()
@click.argument("chip", type=Parsed("chip", _chip_named, *CATALOGUE), required=False)
@click.option(
    "--current",
    "current_ma",
    type=Parsed("current", parse_current_ma),
    help="Give the nearest standard (E24) REXT for an LED current, like 20mA.",
)
@json_option
def chips(chip: Chip | None, current_ma: float | None, as_json: bool) -> None:
    """List the supported chips, or show one."""
    if current_ma is not None:
        if chip is None:
            raise click.UsageError("--current needs a chip, like: chips A6279 --current 20mA")
        _print_resistor(chip, current_ma, as_json)
    elif as_json:
        print_json(_as_json(chip) if chip else list(map(_as_json, CATALOGUE.values())))
    elif chip:
        print_table([("Chip", chip.name), *facts_of(chip).items()])
        say(f"\n{LEGEND}")
    else:
        rows = [(name, *map(facts_of(listed).get, _COLUMNS)) for name, listed in CATALOGUE.items()]
        print_table([("Chip", *_COLUMNS[:-2], "Current", "Open LEDs"), *rows])
        say(f"\n{LEGEND}")


def _print_resistor(chip: Chip, wanted_ma: float, as_json: bool) -> None:
    ratings, rext_ohm = ratings_of(chip), rext_for_ohm(chip, wanted_ma)
    finding = output_current(ratings, Electrical(rext_ohm=rext_ohm))
    assumed = "current_ma" in ratings.assumed
    if as_json:
        report = {"chip": chip.name, "rext_ohm": rext_ohm, "current_ma": finding.value}
        if spread_ma := formulas.current_range_ma(ratings, rext_ohm):
            report |= {"least_ma": spread_ma[0], "most_ma": spread_ma[1]}
        print_json(report | {"assumed": assumed})
        return
    say(f"{chip.name}: REXT = {rext_ohm:g} Ω")
    say(f"{finding.message} {finding.remedy}".strip())
    if assumed:
        say("This chip's current is assumed. Measure it, or see its datasheet.")


def _as_json(chip: Chip) -> dict[str, object]:
    ratings = ratings_of(chip)
    report = {
        "name": chip.name,
        "outputs": chip.outputs,
        "drive": chip.drive,
        "protocol": chip.protocol.name,
        "vfd": chip.vfd,
        "detects_open_leds": bool(chip.detection),
        "detects_shorts": chip.detects_shorts,
        "max_clock_hz": chip.max_clock_hz,
        "edge_latch": chip.edge_latch,
        "has_latch": chip.has_latch,
        "inverted": chip.inverted,
        "min_enable_ns": chip.min_enable_ns,
        "logic_v": ratings.logic_v,
        "max_output_v": ratings.max_output_v,
        "max_output_ma": ratings.max_output_ma,
    }
    known = {key: value for key, value in report.items() if value is not None}
    return known | {"assumed": [key for key in known if key in chip.assumed + ratings.assumed]}
