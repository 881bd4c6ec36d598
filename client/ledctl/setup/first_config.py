"""This module writes the text of a first configuration, for `ledctl init`."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from ledchain_core.chips import formulas
from ledchain_core.chips.catalogue import Chip, summary
from ledchain_core.chips.ratings import ratings_of
from ledchain_core.design.logic import BOARD_V
from ledchain_core.design.pinouts import pinout_of
from ledchain_core.displays.kinds import type_of
from ledchain_core.displays.panels import Panel
from ledchain_core.errors import InvalidArgument
from ledctl.setup.resistor import rext_for_ohm

_COMMENT_COLUMN = 31
_MODULE_REXT_OHM = 10_000  # as MAX7219 modules are reported to have


class Answers(NamedTuple):
    """These are the answers to the questions of `ledctl init`, typed or given as options."""

    name: str
    chips: Sequence[Chip]
    spi: str
    latch: str
    enable: str | None
    readback: bool
    scan_clock: str | None
    current_ma: float | None
    logic_v: float | None  # None for the best one
    led_supply_v: float | None = None
    led_colour: str | None = None
    panel: Panel | None = None  # the kind of module that the chips are on


def first_config(answers: Answers) -> str:
    name = toml_key(answers.name)
    lines = [
        "# `man ledchain.toml` has every key. After a change, run `ledctl check` and then",
        "# `sudo ledctl reload`.",
        "",
        "version = 1",
        "",
        f"[chain.{name}]",
        *_wiring(answers),
        "",
        "# The board as `ledctl init` drew it. Correct whatever you built otherwise.",
        f"[chain.{name}.electrical]",
        *_electrical(answers),
        "",
        *(_display(answers, answers.panel) if answers.panel else _leds(answers)),
    ]
    return "\n".join(lines) + "\n"


def _wiring(answers: Answers) -> list[str]:
    protocol, pins = answers.chips[0].protocol, pinout_of(answers.chips[0])
    latch_pin, enable_pin = "LATCH ENABLE or STROBE", "OUTPUT ENABLE or BLANKING"
    if protocol.own_dimming:
        latch_pin, enable_pin = pins.latch, pins.enable
    lines = [
        _line("chips", summary(answers.chips).split(", "), "nearest the board first"),
        _line("spi", answers.spi, "MOSI to the first chip's data input, SCLK to each clock"),
        _line("latch", answers.latch, f"to each {latch_pin}"),
    ]
    if protocol.has_enable_pin or answers.enable:
        lines.append(_line("enable", answers.enable, f"to each {enable_pin}", "GPIO24"))
    lines.append(
        _line("readback", answers.readback, "whether the last chip's serial output reaches MISO")
    )
    if not protocol.own_dimming:
        comment = "a Pi 5 needs this line for scans"
        lines.append(_line("scan_clock", answers.scan_clock, comment, "GPIO23"))
    return lines


def _leds(answers: Answers) -> list[str]:
    return [
        f"# `ledctl walk {answers.name} --ask leds` writes these lines for you.",
        "[led]",
        _line("power", None, "a name for one output", f"{answers.name}:0"),
    ]


def _display(answers: Answers, panel: Panel) -> list[str]:
    lines = [
        f"[display.{toml_key(answers.name)}]",
        f"type = {toml_value(type_of(panel))}",
        f"chain = {toml_value(answers.name)}",
        f"panel = {toml_value(panel.name)}",
        _line("tiles", [len(answers.chips), 1], "across and down, with one chip in each"),
    ]
    if not panel.segments:
        lines.append(
            f"# If text is turned or jumbled, run `ledctl walk {answers.name} --ask tiles`."
        )
    return lines


def _electrical(answers: Answers) -> list[str]:
    kinds = list(dict.fromkeys(answers.chips))
    logic_v = answers.logic_v or _best_logic_v(kinds, answers.readback)
    needed_v = [formulas.input_high_v(ratings_of(chip), logic_v) or 0.7 * logic_v for chip in kinds]
    gpio_v = logic_v if max(needed_v) >= BOARD_V else BOARD_V
    lines = [
        _line("logic_v", logic_v, "the chips' logic supply"),
        _line("gpio_v", gpio_v, "what reaches their inputs, after any level shifter"),
    ]
    if answers.readback and logic_v > BOARD_V:
        lines.append(_line("level_shifted_readback", True, "5 V would damage MISO"))
    # A PWM pin is driven low while the board boots, so there a pull-up would not help.
    if answers.enable and not answers.enable.strip().lower().startswith("pwm"):
        lines.append(_line("enable_pull_up", True, "keeps the chips dark while the board boots"))
    regulated = [chip for chip in kinds if ratings_of(chip).current_ma]
    if regulated:
        rext_ohm = answers.current_ma and round(rext_for_ohm(regulated[0], answers.current_ma))
        if answers.panel:
            rext_ohm = rext_ohm or _MODULE_REXT_OHM
        example_ohm = (
            round(rext_for_ohm(regulated[0], 20)) if kinds[0].protocol.own_dimming else 1000
        )
        lines.append(_line("rext_ohm", rext_ohm, "sets the LEDs' current", example_ohm))
    if len(regulated) < len(kinds):
        led_ma = None if regulated else answers.current_ma
        lines.append(_line("led_ma", led_ma, "the current of one lit output", 5))
    is_tube = any(chip.vfd for chip in kinds)
    if kinds[0].drive != "multiplex" or answers.led_supply_v:
        example_v = 30.0 if is_tube else 5.0
        lines.append(_line("led_supply_v", answers.led_supply_v, "the outputs' supply", example_v))
    # For a module, the usual colour and package are also those that make the most heat.
    colour, package = answers.led_colour, None
    if answers.panel:
        colour, package = colour or "red", "SO"
    if regulated or colour:
        lines.append(_line("led_colour", colour, "or led_forward_v = 2.0", "red"))
    if packages := list(ratings_of(kinds[0]).packages):
        lines.append(_line("package", package, "from the part number", packages[0]))
    return lines


def _best_logic_v(kinds: Sequence[Chip], readback: bool) -> float:
    """Return the lowest usual logic supply that suits every chip.

    The board's own level needs no shifter, but open-LED detection may need more.
    """
    least_v = []
    for ratings in map(ratings_of, kinds):
        range_v = ratings.logic_v
        if readback and ratings.detection:
            range_v = ratings.detection.logic_v
        least_v.append(range_v[0] if range_v else 5.0)
    return next((volts for volts in (BOARD_V, 5.0) if max(least_v) <= volts), 12.0)


def _line(key: str, value: object, comment: str, example: object = None) -> str:
    """Return a setting with its comment. With no value, it is commented out and has the example."""
    setting = f"#{key} = {toml_value(example)}" if value is None else f"{key} = {toml_value(value)}"
    return f"{setting.ljust(_COMMENT_COLUMN - 1)} # {comment}"


def toml_value(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    if not text.isprintable():
        raise InvalidArgument(f"{value!a} has a character that is not printable. Retype it.")
    return text


def toml_key(name: str) -> str:
    is_bare = name.isascii() and name.replace("-", "_").isidentifier()
    return name if is_bare else toml_value(name)
