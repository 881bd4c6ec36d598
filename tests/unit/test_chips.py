"""The catalogue and its formulas give the datasheets' own figures."""

import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from ledchain_core.chips import formulas
from ledchain_core.chips.catalogue import CATALOGUE, Chip, find_chip
from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.ratings import RATINGS, Ratings
from ledchain_core.config.chains import parse_chips
from ledchain_core.config.model import ChainConfig
from ledchain_core.config.power import PowerLimits, power_limits
from ledchain_core.config.reader import read_config
from ledchain_core.errors import InvalidArgument, InvalidConfig

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize(
    ("chip", "rext_ohm", "least_ma", "typical_ma", "most_ma"),
    [
        ("A6276", 250, 64.2, 75.5, 86.8),
        ("A6276", 470, 34.1, 40.0, 45.9),
        ("A6277", 160, 100, 120, 140),
        ("A6277", 470, 34, 42, 48),
        ("A6278", 225, 64.2, 75.5, 86.8),
        ("A6279", 470, 34.1, 40.0, 45.9),
        ("A6279", 3900, 4.25, 5.0, 5.75),
    ],
)
def test_current_at_the_datasheets_points(chip, rext_ohm, least_ma, typical_ma, most_ma):
    assert formulas.at_rext(RATINGS[chip].current_ma, rext_ohm) == typical_ma
    assert formulas.current_range_ma(RATINGS[chip], rext_ohm) == (least_ma, most_ma)


def test_tis_worked_examples():
    assert [round(formulas.at_rext(RATINGS["TLC5916"].current_ma, r)) for r in (360, 720)] == [
        52,
        26,
    ]


@pytest.mark.parametrize("chip", [name for name, each in RATINGS.items() if each.current_ma])
def test_current_falls_smoothly_as_rext_rises(chip):
    currents = [formulas.at_rext(RATINGS[chip].current_ma, 100 * 1.01**n) for n in range(500)]
    ratios = [later / earlier for earlier, later in pairwise(currents)]
    assert all(0.989 < ratio <= 1 for ratio in ratios)
    # A MAX7219's datasheet gives 40 mA both at 9.53 kΩ and at 11.8 kΩ.
    assert (1 in ratios) == chip.startswith("MAX72")


def test_a_standard_resistor_never_passes_the_rating():
    assert formulas.standard_rext_ohm(RATINGS["A6279"], 40) == 470
    # 180 Ω would be nearer to 90 mA, at 94.
    assert formulas.standard_rext_ohm(RATINGS["A6279"], 90) == 200


@pytest.mark.parametrize(
    ("chip", "package", "current_ma", "driver_v", "ambient_c"),
    [
        ("A6276", "A", 90, 0.75, 85),
        ("A6277", "A", 122, 1.0, 85),
        ("A6812", "A", 25, None, 77),
        ("A6812", "EP", 25, None, 61),
        ("A6812", "LW", 25, None, 43),
    ],
)
def test_loads_that_the_descriptions_call_the_limit(chip, package, current_ma, driver_v, ambient_c):
    supply_v = 2 + driver_v if driver_v else 60
    electrical = Electrical(
        led_ma=current_ma,
        led_supply_v=supply_v,
        led_forward_v=2,
        package=package,
        ambient_c=ambient_c,
    )
    used_w = formulas.heat(RATINGS[chip], electrical).dissipation_w(CATALOGUE[chip].outputs)
    assert 0.97 < used_w / formulas.allowed_w(RATINGS[chip], electrical) <= 1


def limits_of(chips, **electrical):
    listed = tuple(CATALOGUE[name] for name in chips)
    return power_limits(ChainConfig("panel", listed, "GPIO25", electrical=Electrical(**electrical)))


HOT = {"rext_ohm": 225, "led_supply_v": 5, "led_forward_v": 2, "package": "LW", "ambient_c": 50}


def test_power_limits_follow_each_chips_current_and_package():
    limits = limits_of(["A6278", "A6279", "74HC595"], led_ma=5, budget_ma=900, **HOT)
    assert (limits.output_ma, limits.budget_ma) == ((75.5, 75.5, 5), 900)
    # ((150 - 50) / 44 - 5 V x 32 mA) / (3 V x 75.5 mA); the A6278's eight outputs just fit.
    assert limits.most_lit == ((1, pytest.approx(9.328, abs=0.001)),)


def test_what_is_not_known_sets_no_limit():
    assert limits_of(["A6279"]) == PowerLimits()
    assert limits_of(["A6276"], **HOT).most_lit == ()
    assert limits_of(["A6279", "74HC595"], **HOT).output_ma == ()


def test_nothing_may_be_lit_where_the_air_is_too_hot():
    assert limits_of(["A6279"], **HOT | {"ambient_c": 160}).most_lit == ((0, 0),)


@pytest.mark.parametrize(
    ("part", "name"),
    [
        ("A6276ELWTR-T", "A6276"),
        ("a6812sep", "A6812"),
        ("MAX6921AWI+T", "MAX6921"),
        ("SN74HC595DRG4", "74HC595"),
        ("STP08DP05B1R", "STP08DP05"),
        ("HV5812PJ-G", "HV5812"),
    ],
)
def test_part_numbers(part, name):
    assert find_chip(part) is CATALOGUE[name]


@pytest.mark.parametrize(
    "part", ["CD4049", "UCN5801", "UCN5881", "MIC5812", "MBI5042", "74HC4049", "A6267"]
)
def test_another_part_with_the_same_figures_gets_no_suggestion(part):
    with pytest.raises(InvalidArgument, match=r"lists them\. For any other"):
        parse_chips([part], {})


@pytest.mark.parametrize(
    ("keys", "tool"),
    [
        ('chips = "60 x ws2812b"', "WLED"),
        ('chips = "APA102C"', "WLED"),
        ('chips = "HUB75E"', "rpi-rgb-led-matrix"),
        ('chips = "TM1637"', "or a MAX7219 module"),
        ('chips = "TLC59116"', "I2C"),
        ('chips = "PCA9685PW"', "I2C"),
        ('chips = "2 x TLC5940NT"', "grey-scale clock"),
        ('chips = "SN74HCT165N"', "gpio-keys"),
        ('chips = "64 x MBI5026"\ndata = ["GPIO5", "GPIO6"]\naddress = [22, 23]', "rpi-rgb-led"),
    ],
)
def test_what_cannot_be_driven_is_refused_with_the_tool_that_can(keys, tool):
    wires = 'clock = "GPIO7"' if "data" in keys else 'spi = "/dev/spidev0.0"'
    text = f'[chain.a]\n{keys}\n{wires}\nlatch = 25\n[led]\nb = "a:0"'
    with pytest.raises(InvalidConfig) as refusal:
        read_config([("a.toml", text.encode())])
    [message] = str(refusal.value).splitlines()
    assert (tool in message, "[chip." in message) == (True, False)


def test_every_chip_has_ratings_and_marks_only_real_fields_as_assumed():
    assert RATINGS.keys() == CATALOGUE.keys()
    for name, chip in CATALOGUE.items():
        assert set(chip.assumed) <= set(Chip.FIELDS)
        assert set(RATINGS[name].assumed) <= set(Ratings._fields)


def test_the_manuals_page_is_current():
    page = subprocess.check_output([sys.executable, DOCS / "tools/chips_page.py"], encoding="utf-8")
    assert page == (DOCS / "chips.md").read_text(), "run docs/tools/chips_page.py > docs/chips.md"
