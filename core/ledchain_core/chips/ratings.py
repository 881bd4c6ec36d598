"""This module has each chip's electrical figures.

The datasheets are those named in catalogue.py.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ledchain_core.chips.catalogue import Chip

Range = tuple[float, float]
# A figure at several values of REXT, in ohms from low to high.
Curve = tuple[tuple[float, float], ...]

# A6278/A6279: absolute maximum ratings. A6276, A6277: the formula for allowable dissipation.
MAX_JUNCTION_C = 150.0
# A6278/A6279: application information, typical LED forward voltages.
FORWARD_V: dict[str, Range] = {
    "white": (3.5, 4.0),
    "blue": (3.0, 4.0),
    "green": (1.8, 2.2),
    "yellow": (2.0, 2.1),
    "amber": (1.9, 2.65),
    "red": (1.6, 2.25),
    "infrared": (1.2, 1.5),
}


class DetectionNeeds(NamedTuple):
    """The conditions under which a chip's open-LED detection is specified to work."""

    logic_v: Range
    above_ma: float | None = None
    driver_v: float | None = None  # None where an output is open below half its set current


class Ratings(NamedTuple):
    """One chip's electrical figures. What is None or empty is not known, and is not checked."""

    logic_v: Range | None = None  # operating
    max_logic_v: float | None = None
    input_high: tuple[Range, ...] = ()  # the least high level at two supplies; linear between
    max_input_over_supply_v: float | None = None
    clock_at_low_supply: tuple[float, int] | None = None  # below this supply, this many hertz
    serial_out_at_low_supply: tuple[float, int] | None = None  # the same, for its serial output
    max_output_v: float | None = None
    working_output_v: float | None = None  # where it is specified to work only up to less
    least_supply_v: float | None = None  # of a VFD driver's outputs
    max_output_ma: float | None = None
    rated_output_ma: float | None = None  # where outputs are specified only up to less
    least_output_ma: float | None = None  # where they are specified only from this up
    rated_sink_ma: float | None = None  # in its place, where a push-pull output only sinks
    max_ground_ma: float | None = None
    max_source_ma: float | None = None  # of all outputs of a source driver together
    ambient_c: Range | None = None
    usual_grade_c: Range | None = None  # where the grade that most people have is rated for less
    working_junction_c: float | None = None  # where it is specified to work only below the maximum
    current_ma: Curve = ()  # typical
    least_ma: Curve = ()
    most_ma: Curve = ()
    logic_ma: Curve = ()  # the most, with outputs on
    driver_v: Range | None = None  # across a constant-current output, by design
    output_ohm: float | None = None  # the most, of a switched output
    load_supply_ma: float = 0.0  # the most that the chip itself takes from the outputs' supply
    packages: Mapping[str, float | None] = {}  # junction to ambient, in °C/W
    lists_all_packages: bool = False  # so a configuration that names another is refused
    detection: DetectionNeeds | None = None
    assumed: tuple[str, ...] = ()  # fields that no datasheet gives as such


def _share_of_supply(share: float) -> tuple[Range, ...]:
    """Return the `input_high` of a chip whose threshold is this share of its supply."""
    return (0.0, 0.0), (5.0, 5.0 * share)


def _over_rext(volts_times_gain: float) -> Curve:
    """Return the curve of a current that is this many mA, divided by REXT in ohms."""
    return ((1000.0, volts_times_gain / 1000),)


_A6276 = Ratings(
    # Absolute maximum ratings.
    max_logic_v=7.0,
    max_input_over_supply_v=0.4,
    max_output_v=17,
    max_output_ma=90,
    max_ground_ma=1475,
    ambient_c=(-40, 85),
    # Electrical characteristics.
    logic_v=(4.5, 5.5),
    input_high=_share_of_supply(0.7),
    current_ma=((250, 75.5), (470, 40.0)),
    least_ma=((250, 64.2), (470, 34.1)),
    most_ma=((250, 86.8), (470, 45.9)),
    logic_ma=((250, 32), (470, 20)),
    # Applications information.
    driver_v=(0.4, 0.7),
    # Thermal resistance is only in a graph. The DIP's is worked back from the description: all
    # outputs at 90 mA and 0.75 V, at 85 °C.
    packages={"A": 51, "LW": None, "LP": None},
    lists_all_packages=True,
    assumed=("packages",),
)
_A6277 = _A6276._replace(
    # Absolute maximum ratings.
    max_output_v=24,
    max_output_ma=150,
    max_ground_ma=None,
    # Electrical characteristics. They are headed HIGH/LOW = 5 V, which the pin table calls half
    # current; twice 120 mA is far beyond the chip's rating, so they are taken as full current.
    current_ma=((160, 120), (470, 42)),
    least_ma=((160, 100), (470, 34)),
    most_ma=((160, 140), (470, 48)),
    logic_ma=((160, 40), (470, 15)),
    # Output current matching. The application text says 0.4-0.7 V, but 120 mA is tested at 1.0 V.
    driver_v=(0.4, 1.0),
    # Worked back from the description: all outputs at 122 mA and 1.0 V, at 85 °C.
    packages={"A": 55, "LW": None},
    assumed=("current_ma", "packages"),
)
# Its absolute maximum ratings are the same as the A6276's.
_A6279 = _A6276._replace(
    # Operating characteristics.
    logic_v=(3.0, 5.5),
    current_ma=((225, 75.5), (470, 40.0), (3900, 5.0)),
    least_ma=((225, 64.2), (470, 34.1), (3900, 4.25)),
    most_ma=((225, 86.8), (470, 45.9), (3900, 5.75)),
    logic_ma=((225, 32), (470, 18), (3900, 3)),
    detection=DetectionNeeds((4.5, 5.5), above_ma=5, driver_v=0.6),
    # Application information, and package thermal characteristics (on a four-layer board).
    driver_v=(0.7, 3.0),
    packages={"A": 26, "LP": 28, "LW": 44},
    assumed=(),
)
_A6278 = _A6279._replace(max_ground_ma=750, packages={"A": 38, "LP": 34, "LW": 48})
_A6275 = Ratings(
    logic_v=(4.5, 5.5),
    input_high=_share_of_supply(0.7),
    max_output_v=17,
    max_output_ma=90,
    current_ma=_over_rext(19_000),
    assumed=("logic_v", "input_high", "max_output_v", "current_ma"),
)
# Toshiba's datasheet of 2006. Its currents are the A6276's.
_TB62706 = _A6275._replace(
    working_output_v=15,
    current_ma=_A6276.current_ma,
    packages={"BN": 70, "BF": 120},
    assumed=("max_output_v",),
)
# SLVS695: features, description, and "Adjusting Output Current" at the gain after power-up.
_TLC5916 = Ratings(
    logic_v=(3.0, 5.5),
    input_high=_share_of_supply(0.7),
    max_output_v=20,
    max_output_ma=120,
    current_ma=_over_rext(18_750),
    least_ma=_over_rext(18_750 * 0.94),
    most_ma=_over_rext(18_750 * 1.06),
    working_output_v=17,
    detection=DetectionNeeds((3.0, 5.5)),
)
# SLVS677C: absolute maximum ratings, and thermal information (on a four-layer board).
_TLC5926 = _TLC5916._replace(
    least_ma=(), most_ma=(), max_ground_ma=1920, packages={"DW": 45.5, "DBQ": 61, "PWP": 42.7}
)
# Macroblock's datasheets. Of the supply, only the nominal 5 V was confirmed.
_MBI502X = Ratings(
    logic_v=(4.5, 5.5),
    input_high=_share_of_supply(0.8),
    max_output_v=17,
    max_output_ma=90,
    current_ma=_over_rext(18_900),
    assumed=("logic_v",),
)
# MBI5026 V1.0.
_MBI5026 = _MBI502X._replace(
    max_ground_ma=1440, packages={"CN": 53.8, "CD": 49.8, "CF": 59.0, "CP": 72.4}
)
# Its detection is reported to fail at 3.3 V. The rest is taken to be as on TI's chips.
_MBI5027 = _MBI502X._replace(detection=DetectionNeeds((4.5, 5.5)), assumed=("logic_v", "detection"))
# DocID13093 rev 7. The current is "about" this.
_STP16DP05 = Ratings(
    logic_v=(3.0, 5.5),
    input_high=_share_of_supply(0.7),
    max_output_v=20,
    max_output_ma=100,
    max_ground_ma=1600,
    current_ma=_over_rext(19_500),
    detection=DetectionNeeds((3.3, 5.5)),
)
# DocID13405: features and description. The rest is recalled, or taken from the STP16DP05.
_STP08DP05 = _STP16DP05._replace(
    max_ground_ma=None,
    current_ma=_over_rext(19_000),
    assumed=("logic_v", "input_high", "current_ma", "detection"),
)
_STP16CP05 = _STP08DP05._replace(
    detection=None, assumed=("logic_v", "input_high", "max_output_v", "current_ma")
)
# The descriptions in their datasheets give 20 V, and 100 mA or for the DPP chips 40 mA. The rest is
# taken from the STP16DP05.
_STP16DPS05 = _STP16DP05._replace(
    assumed=("logic_v", "input_high", "max_ground_ma", "current_ma", "detection")
)
_STP16DPPS05 = _STP16DPS05._replace(
    max_output_ma=40,
    max_ground_ma=None,
    assumed=("logic_v", "input_high", "current_ma", "detection"),
)
_STP16DPP05 = _STP16DPPS05._replace(
    assumed=(*_STP16DPPS05.assumed, "max_output_v", "max_output_ma")
)
_A6812 = Ratings(
    # Absolute maximum ratings; the ambient is for suffix E.
    max_logic_v=7.0,
    max_input_over_supply_v=0.3,
    max_output_v=60,
    max_output_ma=40,
    ambient_c=(-40, 85),
    # Electrical characteristics, which are given at 3.3 V and 5 V: 10% is allowed beyond them.
    logic_v=(3.0, 5.5),
    input_high=((3.3, 2.2), (5.0, 3.3)),
    output_ohm=(60 - 57.5) / 0.025,
    load_supply_ma=6.0,
    # Worked back from the description: all outputs at 25 mA, up to 77, 61 and 43 °C.
    packages={"A": 45, "EP": 55, "LW": 66},
    lists_all_packages=True,
    assumed=("logic_v", "packages"),
)
_LIKE_A6812 = Ratings(
    logic_v=_A6812.logic_v,
    input_high=_A6812.input_high,
    max_output_v=60,  # the A6812 datasheet's table of power interface drivers
    max_output_ma=40,
    assumed=("logic_v", "input_high", "max_output_ma"),
)
# DS20005629A: features, and absolute maximum ratings. Only the nominal 5 V was confirmed.
_HV5812 = Ratings(
    logic_v=(4.5, 5.5),
    max_logic_v=7.5,
    max_input_over_supply_v=0.3,
    max_output_v=90,
    working_output_v=80,
    assumed=("logic_v",),
)
# MAX6921/MAX6931: features.
_MAX6920 = Ratings(
    logic_v=(3.0, 5.5), input_high=_share_of_supply(0.8), max_output_v=76, max_output_ma=40
)
# MAX6921/31 rev 0. Below 4.5 V its serial output takes up to 240 ns.
_MAX6921 = _MAX6920._replace(
    least_supply_v=8,
    ambient_c=(-40, 125),
    max_logic_v=6,
    max_source_ma=540,
    serial_out_at_low_supply=(4.5, 4_000_000),
)
_74HC595 = Ratings(
    logic_v=(2.0, 6.0),
    input_high=_share_of_supply(0.7),
    clock_at_low_supply=(4.5, 5_000_000),  # the figure for 2 V; none is given in between
    rated_output_ma=6,
    max_output_ma=35,
    max_ground_ma=70,
    assumed=("max_output_ma",),
)
# SLIS032 and SLIS093: features.
_TPIC6B595 = Ratings(
    logic_v=(4.5, 5.5), input_high=_share_of_supply(0.85), max_output_v=50, max_output_ma=150
)


def _recalled(ratings: Ratings, *confirmed: str) -> Ratings:
    """Return the ratings with every figure marked as assumed, except the confirmed ones."""
    given = (name for name, value in ratings._asdict().items() if value and name != "assumed")
    return ratings._replace(assumed=tuple(name for name in given if name not in confirmed))


_TTL_HIGH = ((4.5, 2.0), (5.5, 2.0))
_74HCT595 = _74HC595._replace(logic_v=(4.5, 5.5), input_high=_TTL_HIGH, clock_at_low_supply=None)
_74HC164 = _74HC595._replace(rated_output_ma=4, max_output_ma=25, max_ground_ma=50)
_UCN5810 = Ratings(
    logic_v=(4.5, 12), input_high=((5, 3.5), (12, 10.5)), max_output_v=60, max_output_ma=40
)
_SN75512 = Ratings(logic_v=(4.5, 15), input_high=_TTL_HIGH, max_output_v=60, max_output_ma=25)
# DS20005418B, features, for the HV5122's outputs.
_HV5122 = Ratings(
    logic_v=(10.8, 13.2), input_high=((10, 8), (14, 12)), max_output_v=225, max_output_ma=100
)
# CAT4016/D rev 5.
_CAT4016 = Ratings(
    logic_v=(3.0, 5.5),
    input_high=_share_of_supply(0.7),
    max_output_v=6,
    max_output_ma=100,
    current_ma=_over_rext(60_000),
)
_MBI5024 = _CAT4016._replace(max_output_v=17, max_output_ma=45, current_ma=_over_rext(18_600))
# TI's SN74LS595 datasheet: it sources far less than it sinks.
_74LS595 = Ratings(
    logic_v=(4.75, 5.25),
    input_high=_TTL_HIGH,
    max_output_ma=24,
    rated_output_ma=2.6,
    rated_sink_ma=24,
)
# TI's CD4094B datasheet. At 3 V even its typical clock is only about 1 MHz.
_CD4094 = Ratings(
    logic_v=(3, 18),
    input_high=_share_of_supply(0.7),
    clock_at_low_supply=(4.5, 1_000_000),
    rated_output_ma=0.5,
    max_output_ma=10,
)
# These are recalled, with the logic of the UCN5810 or of the A6812.
_UCN5821 = _UCN5810._replace(max_output_v=50, max_output_ma=500)
_A6821 = _LIKE_A6812._replace(max_output_v=50, max_output_ma=500)
_LOGIC = ("logic_v", "input_high")
_MAX7219 = Ratings(
    # Absolute maximum ratings: of a segment, of a digit, and of the E and C grades.
    max_logic_v=6.0,
    max_output_ma=100,
    max_ground_ma=500,
    ambient_c=(-40, 85),
    usual_grade_c=(0, 70),
    # Electrical characteristics.
    logic_v=(4.0, 5.5),
    input_high=((4.0, 3.5), (5.5, 3.5)),
    logic_ma=((9530, 8),),
    # "Selecting RSET": at least 9.53 kΩ, for about 40 mA. Then table 11, for LEDs of 2 V.
    rated_output_ma=40,
    current_ma=((9530, 40), (11_800, 40), (17_100, 30), (28_000, 20), (63_700, 10)),
    packages={"DIP": 75, "SO": 85, "CERDIP": 80},  # table 12
)
_TLC5947 = Ratings(
    # Absolute maximum ratings.
    max_logic_v=6.0,
    max_input_over_supply_v=0.3,
    max_output_v=33,
    max_output_ma=38,
    # Recommended operating conditions.
    logic_v=(3.0, 5.5),
    input_high=_share_of_supply(0.7),
    working_output_v=30,
    least_output_ma=2,
    rated_output_ma=30,
    ambient_c=(-40, 85),
    working_junction_c=125,
    current_ma=_over_rext(49_200),  # table 3
    # Worked back from the dissipation ratings: 5318, 2820 and 3482 mW at 25 °C.
    packages={"HTSSOP": 23.5, "HTSSOP-UNSOLDERED": 44.3, "QFN": 35.9},
)

RATINGS = {
    "74HCT595": _recalled(_74HCT595, *_LOGIC),
    "74LS595": _74LS595,
    "74HC164": _recalled(_74HC164, *_LOGIC),
    "74HC4094": _recalled(_74HC164),
    "CD4094": _recalled(_CD4094, *_LOGIC, "clock_at_low_supply"),
    "TPIC6A595": _recalled(_TPIC6B595._replace(max_output_ma=350)),
    "TPIC6B596": _recalled(_TPIC6B595),
    "TPIC6C595": _recalled(
        _TPIC6B595._replace(max_output_v=33, max_output_ma=100), *_LOGIC, "max_output_ma"
    ),
    **dict.fromkeys(("UCN5810", "UCN5818"), _recalled(_UCN5810)),
    "SN75512": _recalled(_SN75512),
    "SN75518": _recalled(_SN75512._replace(input_high=((4.5, 3.5), (12, 9.5)))),
    "MAX6931": _MAX6921,
    "MBI5024": _recalled(_MBI5024),
    "CAT4016": _CAT4016,
    **dict.fromkeys(("HV5122", "HV5222"), _recalled(_HV5122, "max_output_v", "max_output_ma")),
    **dict.fromkeys(("HV5522", "HV5622"), _recalled(_HV5122._replace(max_output_v=220))),
    "HV5530": _recalled(_HV5122._replace(max_output_v=300)),
    **dict.fromkeys(("MAX7219", "MAX7221"), _MAX7219),
    "TLC5947": _TLC5947,
    "A6276": _A6276,
    "A6277": _A6277,
    "A6278": _A6278,
    "A6279": _A6279,
    "A6275": _A6275,
    "TB62706": _TB62706,
    **dict.fromkeys(("TLC5916", "TLC5917"), _TLC5916),
    **dict.fromkeys(("TLC5926", "TLC5927"), _TLC5926),
    "MBI5026": _MBI5026,
    "MBI5027": _MBI5027,
    "STP08DP05": _STP08DP05,
    "STP16CP05": _STP16CP05,
    "STP16DP05": _STP16DP05,
    "STP16DPS05": _STP16DPS05,
    "STP16DPP05": _STP16DPP05,
    "STP16DPPS05": _STP16DPPS05,
    **dict.fromkeys(("UCN5821", "MIC5821"), _recalled(_UCN5821)),
    "UCN5832": _recalled(_UCN5821._replace(max_output_v=40, max_output_ma=150)),
    "UCN5895": _recalled(_UCN5821._replace(max_output_ma=250)),
    "MIC5891": _recalled(_UCN5821._replace(max_output_v=35)),
    "A6821": _recalled(_A6821),
    "A6832": _recalled(_A6821._replace(max_output_v=40, max_output_ma=150)),
    "A6812": _A6812,
    **dict.fromkeys(("A6810", "A6811", "A6818"), _LIKE_A6812),
    "A6809": _LIKE_A6812._replace(assumed=(*_LIKE_A6812.assumed, "max_output_v")),
    # The same table of power interface drivers.
    "UCN5812": Ratings(logic_v=(4.5, 5.5), max_output_v=60, assumed=("logic_v",)),
    "HV5812": _HV5812,
    **dict.fromkeys(("MAX6920", "MAX6934"), _MAX6920),
    "MAX6921": _MAX6921,
    "74HC595": _74HC595,
    "TPIC6B595": _TPIC6B595,
    "TPIC6C596": _TPIC6B595._replace(max_output_v=33, max_output_ma=100),
}


def ratings_of(chip: Chip) -> Ratings:
    """Return a chip's ratings. Those of a chip that the user defined are empty."""
    return Ratings() if chip.is_own else RATINGS[chip.name]
