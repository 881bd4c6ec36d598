"""This module has the verb walk, which lights one output after another and can ask what lit."""

import sys
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import TypeVar

import click

import ledchain
from ledchain.reports import Lamp, lamp_of
from ledchain_core.displays.kinds import KINDS
from ledchain_core.errors import InvalidArgument, NoSuchTarget
from ledchain_core.names import normalised
from ledchain_core.units import quoted
from ledctl import exits
from ledctl.output import complain, harmless, say
from ledctl.params import CHAIN, DURATION_MS, LEVEL, Parsed
from ledctl.service import connect
from ledctl.setup import tile_survey
from ledctl.setup.surveys import SURVEYS, Survey, parse_name
from ledctl.setup.walker import Walker, describe, shown_on_top

T = TypeVar("T")
_BACK_KEYS = ("b", "B", "<", "\x7f", "\x1b[D", "\x1b[A")
_END_KEYS = ("q", "Q", ".", "\x1b")
_TILES = "tiles"
_LONGEST_STEP_MS = 86_400_000


@click.command()
@click.argument("chain", type=CHAIN)
@click.option("--every", "every_ms", type=DURATION_MS, help="Step by timer instead of by key.")
@click.option("--outputs", metavar="RANGES", help="Only these, like 0-7,12 or 0-7@3.")
@click.option(
    "--ask",
    type=click.Choice([*SURVEYS, _TILES], case_sensitive=False),
    help="Ask what lit, and print the table for the configuration.",
)
@click.option("--name", type=Parsed("name", parse_name), help="The display's name in that table.")
@click.option(
    "--others",
    type=click.Choice(["on", "off"], case_sensitive=False),
    help="on: light all outputs faintly and blink one. Default: on for a VFD or a matrix.",
)
@click.option("--level", type=LEVEL, default="on", help="How bright. A VFD stays at about 5% duty.")
def walk(
    chain: str,
    every_ms: int | None,
    outputs: str | None,
    ask: str | None,
    name: str | None,
    others: str | None,
    level: float,
) -> None:
    """Light one output after another, naming its chip and pin.

    Any key steps on, b steps back and q ends. However it ends, the picture returns.

    In a tube or any other multiplexed display, one output alone lights nothing. Until such a
    display is configured, --others on shows what each output is: a digit, a row or a segment.
    Once its selects are known, --ask goes through each lamp under them that no display has.

    --ask tiles shows a test picture on a matrix, for tiles that come out turned or out of order.
    """
    if ask and every_ms is not None:
        raise click.UsageError("--ask waits for each answer. Leave out --every.")
    if (every_ms or 0) > _LONGEST_STEP_MS:
        raise click.UsageError("--every may be at most 1d.")
    exits.unwind_on_termination()
    leds = connect()
    if ask == _TILES:
        _ask_about_tiles(leds, chain, name)
        return
    others_on = None  # which leaves it to the chips
    if others:
        others_on = others == "on"
    elif ask:
        others_on = SURVEYS[ask].lights_others
    walker = Walker(leds, chain, level, others_on)
    lamps = walker.lamps(outputs, is_asking=bool(ask))
    answers: dict[str, str] = {}
    try:
        with walker:
            if not walker.can_light_plain_outputs:
                _tell("Only the displays are walked: other outputs cannot be kept at a safe duty.")
            elif walker.others_on and walker.is_plain(lamps[0]):
                _tell("The other outputs are faintly lit. Look for what blinks.")
            if ask:
                taken = {entry["name"] for entry in leds.names() if entry["kind"] != "pattern"}
                _ask(walker, lamps, SURVEYS[ask], taken if ask == "leds" else (), answers)
            else:
                _step(walker, lamps, every_ms)
    finally:
        # Whatever ends the walk, the answers so far are worth keeping.
        if ask and answers:
            survey = SURVEYS[ask]
            say("\n".join(survey.table(walker.chain, name or survey.usual_name, answers)))


def _step(walker: Walker, lamps: Sequence[Lamp], every_ms: int | None) -> None:
    if every_ms is None:
        _tell("Any key: next. b: back. q: end.")
    index = 0
    while index < len(lamps):
        walker.show(lamps[index])
        say(describe(lamps[index]))
        if every_ms is None:
            key = _key()
        else:
            key = " "
            time.sleep(every_ms / 1000)
        if key in _END_KEYS:
            return
        index = max(0, index - 1) if key in _BACK_KEYS else index + 1


def _key() -> str:
    """Wait for a key. From a pipe, each line is a key."""
    try:
        return click.getchar() if sys.stdin.isatty() else _line()
    except EOFError:
        return "q"


def _line() -> str:
    line = sys.stdin.buffer.readline(1024)
    if not line:
        raise EOFError
    return line.decode(sys.stdin.encoding, errors="replace").strip()


def _ask(
    walker: Walker,
    lamps: Sequence[Lamp],
    survey: Survey,
    taken: Collection[str],
    answers: dict[str, str],
) -> None:
    """Ask about each lamp, and fill in `answers`, which so outlasts an interruption."""
    _tell(f"{survey.instructions}\nEnter skips an output, < steps back and . ends.")
    index = 0
    while index < len(lamps):
        lamp = lamps[index]
        walker.show(lamp)
        click.echo(f"{harmless(describe(lamp))}: ", err=True, nl=not sys.stdin.isatty())
        try:
            typed = _line()
        except EOFError:
            return
        if typed == ".":
            return
        if typed == "<":
            index = max(0, index - 1)
            continue
        answers.pop(lamp_of(lamp), None)
        try:
            if typed:
                answers[lamp_of(lamp)] = _fresh(survey.parse(typed), answers, taken)
            index += 1
        except InvalidArgument as error:
            complain(str(error))


def _ask_about_tiles(leds: "ledchain.Client", chain: str, name: str | None) -> None:
    """Show the test picture on a matrix, which `chain` or `name` may name, and print its keys."""
    wanted = normalised(name or chain)
    matrices = [
        entry
        for entry in leds.names()
        if entry["kind"] == "display"
        and KINDS[entry["type"]].SHOWS_IMAGES
        and wanted in (entry["name"], entry["chain"])
    ]
    if not matrices:
        raise NoSuchTarget(
            f"{quoted(wanted)} is no matrix, and has none. `ledctl list` names them."
        )
    if len(matrices) > 1:
        names = ", ".join(entry["name"] for entry in matrices)
        raise InvalidArgument(f"{wanted} has several matrices: {names}. Choose one with --name.")
    survey = tile_survey.TileSurvey(matrices[0])
    with shown_on_top(leds, matrices[0], survey.picture()):
        _tell(tile_survey.INSTRUCTIONS)
        with suppress(EOFError):
            places = _answer(tile_survey.NUMBERS_QUESTION, survey.parse_numbers)
            seen = _answer(tile_survey.LINES_QUESTION, survey.parse_lines)
            say("\n".join(survey.keys(places, seen)))


def _answer(question: str, parse: Callable[[str], T]) -> T:
    """Ask until the answer is sound. Raises EOFError if the answers end."""
    while True:
        click.echo(f"{question}: ", err=True, nl=not sys.stdin.isatty())
        try:
            return parse(_line())
        except InvalidArgument as error:
            complain(str(error))


def _fresh(answer: str, answers: dict[str, str], taken: Collection[str]) -> str:
    """Return the answer, or raise InvalidArgument if another lamp or the configuration has it."""
    for output, earlier in answers.items():
        if earlier == answer:
            raise InvalidArgument(f"{answer} is already output {output}. Give another, or go back.")
    if answer in taken:
        raise InvalidArgument(f"{answer} is already in the configuration. Give another, or skip.")
    return answer


def _tell(text: str) -> None:
    """Print guidance on standard error, so that standard output can go straight into a file."""
    click.echo(text, err=True)
