"""This module has the kinds of argument and the options that verbs share, with their completion."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

import click

import ledchain
from ledchain_core.colours import NAMES, parse_colour
from ledchain_core.units import ALIGNMENTS, parse_duration_s, parse_level, parse_timer_length_s

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

F = TypeVar("F", bound=Callable[..., object])

_COMPLETION_TIMEOUT_S = 1.0


class Parsed(click.ParamType):  # type: ignore[type-arg, unused-ignore]  # not generic in 8.1
    """This kind of argument is a value as people write it, like 40% or 2s.

    `parse` converts the text or raises `InvalidArgument`. The shell offers the `usual` words.
    """

    def __init__(self, name: str, parse: Callable[[str], object], *usual: str) -> None:
        self.name = name
        self._parse = parse
        self._usual = usual

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> object:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except ledchain.InvalidArgument as error:
            self.fail(str(error), param, ctx)

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        from click.shell_completion import CompletionItem

        return [
            CompletionItem(word)
            for word in self._words(ctx, incomplete)
            if word.startswith(incomplete)
        ]

    def _words(self, ctx: click.Context, incomplete: str) -> list[str]:
        return list(self._usual)


class Named(Parsed):
    """This kind of argument is a configured name, which the daemon judges and completes."""

    def __init__(self, name: str, *kinds: str) -> None:
        super().__init__(name, str)
        self._kinds = kinds or (name,)

    def _words(self, ctx: click.Context, incomplete: str) -> list[str]:
        bus = ctx.find_root().params.get("bus")
        try:
            with ledchain.connect(bus, timeout_s=_COMPLETION_TIMEOUT_S) as leds:
                if ":" in incomplete and self.name == "target":
                    return _parts_of(leds, incomplete.partition(":")[0])
                names = (entry["name"] for entry in leds.names() if entry["kind"] in self._kinds)
                return list(dict.fromkeys(names))  # a display may have its chain's name
        except ledchain.Error:
            return []


class NameOnDisplay(Parsed):
    """This kind of argument is a page or a font, completed from the verb's display."""

    def __init__(self, names_on: Callable[[ledchain.Client, str], list[str]]) -> None:
        super().__init__("name", str)
        self._names_on = names_on

    def _words(self, ctx: click.Context, incomplete: str) -> list[str]:
        bus = ctx.find_root().params.get("bus")
        # While an option lacks its value, click leaves the arguments unparsed in `args`.
        display = ctx.params.get("display") or ctx.params.get("target") or "".join(ctx.args[:1])
        try:
            with ledchain.connect(bus, timeout_s=_COMPLETION_TIMEOUT_S) as leds:
                return self._names_on(leds, display)
        except ledchain.Error:
            return []


def _parts_of(leds: ledchain.Client, name: str) -> list[str]:
    """Return a target for each lamp of a chain, or for each segment of a display's digits."""
    from ledchain.reports import lamp_of

    if any(entry["name"] == name and entry["kind"] == "chain" for entry in leds.names()):
        return [f"{name}:all", *(f"{name}:{lamp_of(lamp)}" for lamp in leds.get(f"{name}:all"))]
    return [
        f"{name}:{lamp['digit']}.{lamp['segment']}" for lamp in leds.get(name) if "segment" in lamp
    ]


class TakesMinus(click.Command):
    """This is a verb whose last argument may begin with a minus, like -5°C or --:--.

    click would take such a word for an option, so it is moved to the end, behind a "--".
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "--" in args or ctx.resilient_parsing:
            return super().parse_args(ctx, args)
        options_with_values = {
            name
            for param in self.params
            if isinstance(param, click.Option) and not param.is_flag
            for name in param.opts
        }
        words: list[str] = []
        last: list[str] = []
        for before, word in zip(["", *args], args, strict=False):
            is_option = word == "-h" or (word.startswith("--") and word[2].isalpha())
            is_plain = not word.startswith("-") or is_option or before in options_with_values
            if is_plain:
                words.append(word)
            else:
                last.append(word)
        return super().parse_args(ctx, [*words, "--", *last] if last else words)


def with_flags(message: str, verb: click.Command) -> str:
    """Return a message in which options have their names on the command line.

    The daemon and the library say `period_ms` where the user typed --period.
    """
    subcommands = verb.commands.values() if isinstance(verb, click.Group) else ()
    for option in (param for command in (verb, *subcommands) for param in command.params):
        if isinstance(option, click.Option) and option.name:
            # A name that is also a plain word is taken for the option only as a message's subject.
            where = r"\b" if "_" in option.name else "^"
            message = re.sub(rf"{where}{option.name}\b(?= )", max(option.opts, key=len), message)
    return message


def _whole_ms(seconds: float) -> int:
    return max(1, round(seconds * 1000)) if seconds else 0


def none_unless_given(ctx: click.Context, param: click.Parameter, given: bool) -> bool | None:
    """This is the callback of a flag that is sent only if it is given."""
    return given or None


LEVEL = Parsed("level", parse_level, "on", "off")  # gives 0.0 to 1.0
DURATION_MS = Parsed("duration", lambda text: _whole_ms(parse_duration_s(text)))
TIMER_LENGTH_MS = Parsed("duration", lambda text: _whole_ms(parse_timer_length_s(text)))
TARGET = Named("target", "chain", "led", "group", "display")
CHAIN = Named("chain")
DISPLAY = Named("display")
PATTERN = Named("pattern")
PAGE = NameOnDisplay(lambda leds, display: [page["name"] for page in leds.pages(display, all=True)])
FONT = NameOnDisplay(lambda leds, display: leds.display(display)["fonts"])
PICTURED = Named("name", "chain", "display")

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
priority_option = click.option(
    "--priority",
    type=click.IntRange(0, 255),
    metavar="N",
    help="The layer's priority; the highest shows. Default: 100.",
)
label_option = click.option("--label", help="A name for the layer, for get and release.")
colour_option = click.option(
    "--colour",
    "--color",
    "colour",
    type=Parsed("colour", parse_colour, *NAMES),
    help='Like orange, or "#ff8000".',
)
prove_option = click.option(
    "--prove",
    is_flag=True,
    callback=none_unless_given,  # an older daemon does not know the option
    help="Test the lamps. Exit 3 if one is dead, and 1 if that cannot be told.",
)
level_option = click.option("--level", type=LEVEL, help="How bright. Default: 100%.")
count_option = click.option(
    "--count", type=click.IntRange(0), metavar="N", help="End after N times. Default: 0, never."
)
display_argument = click.argument("display", type=DISPLAY)
align_option = click.option(
    "--align",
    type=click.Choice(list(ALIGNMENTS), case_sensitive=False),
    help="Where text that is too short goes.",
)


def lettering_options(verb: F) -> F:
    lines_help = "Break the text into up to N lines, on a matrix."
    verb = click.option("--lines", type=click.IntRange(1), metavar="N", help=lines_help)(verb)
    font_help = "On a matrix: builtin, double, or a name from [font] in the configuration."
    return click.option("--font", type=FONT, help=font_help)(verb)


def page_options(verb: F) -> F:
    """Add the options that make a page of what a display shows: `page` and `dwell_ms`."""
    dwell_help = "How long the page stays at each turn. Default: 5s."
    verb = click.option("--dwell", "dwell_ms", type=DURATION_MS, help=dwell_help)(verb)
    page_help = "Make it a page of this name, which takes turns with the display's others."
    return click.option("--page", type=PAGE, help=page_help)(verb)


def paint_options(verb: F) -> F:
    """Add the options that every painting verb takes, under the names that the library has for
    them.

    Those are `priority`, `duration_ms`, `fade_ms`, `colour`, `label` and `prove`.
    """
    for option in (
        prove_option,
        label_option,
        colour_option,
        click.option("--fade", "fade_ms", type=DURATION_MS, help="Fade in from what lies below."),
        click.option("--for", "duration_ms", type=DURATION_MS, help="End after this long."),
        priority_option,
    ):
        verb = option(verb)
    return verb
