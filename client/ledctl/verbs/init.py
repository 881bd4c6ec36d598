"""This module has the verb init, which writes a first configuration and prints its wiring."""

import os
import shlex
import sys
import tempfile
from pathlib import Path

import click

from ledchain_core import limits
from ledchain_core.chips.catalogue import CATALOGUE, Chip
from ledchain_core.chips.ratings import FORWARD_V, ratings_of
from ledchain_core.config.chains import parse_chips
from ledchain_core.config.files import conflicts_with_this_board
from ledchain_core.config.model import CHIP_SELECT, ChainConfig
from ledchain_core.config.reader import read_config
from ledchain_core.design.hookup import module_wires, wires
from ledchain_core.design.pinouts import pinout_of
from ledchain_core.design.review import review
from ledchain_core.displays.panels import PANELS, parse_panel_name
from ledchain_core.errors import AccessDenied, InvalidArgument, InvalidConfig
from ledchain_core.paths import CONFIG_PATH
from ledchain_core.tables.source import SourceFile, Unreadable
from ledctl.output import print_table, say
from ledctl.params import Parsed
from ledctl.setup.first_config import Answers, first_config
from ledctl.setup.resistor import parse_current_ma
from ledctl.setup.verdicts import print_verdicts

_CHIPS = Parsed("chips", lambda text: parse_chips(text.split(","), {}), *CATALOGUE)
_CURRENT = Parsed("current", parse_current_ma)
_VOLTS = click.FloatRange(0.1, 1000)
_USUAL = {"name": "panel", "spi": "/dev/spidev0.0", "latch": "GPIO25", "enable": "GPIO24"}
_QUESTIONS = {
    "name": "A name for the chain",
    "spi": "SPI device",
    "latch": "Line to the latch pin",
    "enable": "Line to the enable pin (none if it is tied on)",
}
_NONE = "none"
_MODULES = {"FC-16": 4, "MAX7219-8x8": 1, "MAX7219-8-digit": 1}  # with the chips on one


def _module_named(written: str) -> str:
    name = parse_panel_name(written)
    if name not in _MODULES:
        raise InvalidArgument(
            f"For a {name}, start from the example that `man ledchain.toml` names."
        )
    return name


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False), default=CONFIG_PATH)
@click.option("--chips", type=_CHIPS, help='Nearest the board first, like "2 x A6279, A6276".')
@click.option(
    "--panel",
    type=Parsed("module", _module_named, *_MODULES),
    help="A MAX7219 module: FC-16 (a four-in-one), MAX7219-8x8 or MAX7219-8-digit. For several, "
    "give --chips too.",
)
@click.option("--name", help="The chain's name. Default: panel, or for a module sign or digits.")
@click.option("--spi", metavar="DEVICE", help="Default: /dev/spidev0.0.")
@click.option(
    "--latch", metavar="LINE", help="A line, cs or none. Default: GPIO25, or cs for a MAX7219."
)
@click.option("--enable", metavar="LINE", help="A line, pwm:0 or none. Default: GPIO24.")
@click.option("--readback", is_flag=True, help="The last chip's serial output reaches MISO.")
@click.option("--scan-clock", metavar="LINE", help="The extra line that a Pi 5 needs for scans.")
@click.option("--current", "current_ma", type=_CURRENT, help="For each LED, like 20mA.")
@click.option(
    "--logic", type=click.Choice(["3.3", "5", "12"]), help="The chips' logic supply, in volts."
)
@click.option(
    "--led-supply", "led_supply_v", type=_VOLTS, help="The LEDs' supply in volts, like 5."
)
@click.option(
    "--led-colour", "--led-color", type=click.Choice(list(FORWARD_V)), help="The LEDs' colour."
)
@click.option("--force", is_flag=True, help="Replace a file that has settings in it.")
def init(
    file: Path,
    chips: tuple[Chip, ...] | None,
    panel: str | None,
    readback: bool,
    scan_clock: str | None,
    current_ma: float | None,
    logic: str | None,
    led_supply_v: float | None,
    led_colour: str | None,
    force: bool,
    **named: str | None,
) -> None:
    """Write a first configuration, and print its wiring.

    Without --chips or --panel it asks for what the options leave open. FILE is
    /etc/ledchain/ledchain.toml by default. It is replaced unasked only while it is the package's
    own, with nothing set in it.
    """
    _require_writable(file)
    if panel and not chips:
        chips = (CATALOGUE[PANELS[panel].chip],) * _MODULES[panel]
    if panel and chips and chips[0].protocol != PANELS[panel].protocol:
        raise InvalidArgument(
            f"the module {panel} has no {chips[0].name}. Leave out --panel, or count its chips, "
            'like --chips "8 x MAX7219".'
        )
    if not force and not _is_vacant(file) and (chips or not _confirmed(f"Replace {file}?")):
        raise InvalidArgument(f"{file} exists. Name another file, or add --force to replace it.")
    if chips is None:
        try:
            chips = click.prompt("Chips, nearest the board first", "A6279", type=_CHIPS)
            if chips[0].drive == "multiplex":
                choice = click.Choice([*_MODULES, _NONE], case_sensitive=False)
                panel = _unless_none(click.prompt("The kind of module", "FC-16", type=choice))
            for key, question in _QUESTIONS.items():
                if key != "enable" or chips[0].protocol.has_enable_pin:
                    named[key] = named[key] or click.prompt(question, _usual(key, chips, panel))
            readback = readback or click.confirm("Will the last chip's serial output reach MISO?")
            if readback and not scan_clock and any(chip.detection for chip in chips):
                scan_clock = click.prompt("On a Pi 5, a spare line for the clock", _NONE)
            is_regulated = any(ratings_of(chip).current_ma for chip in chips)
            if current_ma is None and is_regulated and not panel:
                current_ma = click.prompt("Current of each LED", "20mA", type=_CURRENT)
        except click.Abort:
            if sys.stdin.isatty():
                raise
            raise click.UsageError(
                "the answers ran out. Give --chips, and nothing is asked."
            ) from None
    given = {key: named[key] or _usual(key, chips, panel) for key in _USUAL}
    answers = Answers(
        name=given["name"],
        chips=chips,
        spi=given["spi"],
        latch=given["latch"],
        enable=_unless_none(given["enable"]),
        readback=readback,
        scan_clock=_unless_none(scan_clock),
        current_ma=current_ma,
        logic_v=float(logic) if logic else None,
        led_supply_v=led_supply_v,
        led_colour=led_colour,
        panel=PANELS[panel] if panel else None,
    )
    text = first_config(answers)
    try:
        config = read_config([("", text.encode())], conflicts_with_this_board)
    except InvalidConfig as error:
        # Its line numbers are those of a file that nobody has seen.
        problems = (line.partition(": ")[2] for line in str(error).split("\n"))
        raise InvalidArgument("\n".join(problems)) from None
    _write(file, text)
    (chain,) = config.chains.values()
    _print_wiring(file, chain, is_on_modules=bool(panel))
    doubts = [
        finding
        for finding in review(config, chain.name)
        if finding.severity in ("warning", "exceeded")
        or finding.check in ("enable-at-boot", "pwm", "chip")
        or (finding.check, finding.severity) == ("detection", "note")
    ]
    print_verdicts(
        [
            (finding.severity, finding.check, f"{finding.message} {finding.remedy}")
            for finding in doubts
        ]
    )
    steps = f"`ledctl check {shlex.quote(str(file))}`"
    if file == CONFIG_PATH:
        steps = "`ledctl check`, `sudo ledctl reload` and `sudo ledctl doctor`"
    if panel:
        say(f"Next, run {steps}. Then try `ledctl text {chain.name} 1234`.")
        return
    if chips[0].drive == "multiplex":
        say(f"For a ready-made module, give --panel: {', '.join(_MODULES)}.")
    say("For digits, a matrix or a panel, `man ledchain.toml` says which example to start from.")
    say(f"Next, complete the file's electrical table, and run {steps}.")


def _usual(key: str, chips: tuple[Chip, ...], panel: str | None) -> str:
    """Return the default answer for a key. A pin that the chips lack gets no line."""
    if key == "name" and panel:
        return "digits" if PANELS[panel].segments else "sign"
    if key == "latch" and chips[0].drive == "multiplex":
        return CHIP_SELECT
    if key in ("latch", "enable") and not any(getattr(pinout_of(chip), key) for chip in chips):
        return _NONE
    return _USUAL[key]


def _unless_none(line: str | None) -> str | None:
    return None if not line or line.strip().lower() == _NONE else line


def _confirmed(question: str) -> bool:
    return sys.stdin.isatty() and click.confirm(question)


def _require_writable(file: Path) -> None:
    folder = next(parent for parent in file.resolve().parents if parent.exists())
    if not os.access(folder, os.W_OK):
        raise AccessDenied(f"{folder} may not be written by this user. Use sudo, or name a file.")
    if file.exists() and not file.is_file():
        raise InvalidArgument(f"{file} is not an ordinary file. Name one, like panel.toml.")


def _is_vacant(file: Path) -> bool:
    """Return whether a file may be replaced unasked: it is missing, or the package's empty one."""
    if not file.exists():
        return True
    if file != CONFIG_PATH:
        return False
    with file.open("rb") as opened:
        try:
            return set(SourceFile("", opened.read(limits.CONFIG_BYTES + 1)).tables) <= {"version"}
        except Unreadable:
            return False


def _write(file: Path, text: str) -> None:
    """Write a file whole or not at all, readable by the service whatever the caller's umask."""
    file = file.resolve()
    os.umask(0o022)
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=file.parent, prefix=".") as folder:
        draft = Path(folder, "draft")
        with draft.open("w", encoding="utf-8") as opened:
            opened.write(text)
            opened.flush()
            os.fsync(opened.fileno())
        draft.replace(file)


def _print_wiring(file: Path, chain: ChainConfig, is_on_modules: bool) -> None:
    say(f"Wrote {file}. Wire it with the power off; header pins are a Raspberry Pi's.\n")
    table = module_wires(chain) if is_on_modules else wires(chain)
    print_table([("From", "Through", "To"), *table], "  ")
    if is_on_modules:
        say(
            "\nSeen from the front, DIN is on the right. A further module plugs into the other end."
        )
    say()
