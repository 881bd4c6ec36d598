"""This module has the table of verbs, and turns every error into a message and an exit status."""

from __future__ import annotations

import io
import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING

import click

import ledchain
from ledchain_core.units import quoted
from ledctl import exits
from ledctl.output import complain
from ledctl.params import with_flags

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# For each heading: the verb, its module in ledctl.verbs, and its line in the help.
VERBS = {
    "Look": (
        ("status", "status", "Show the chains and their health"),
        ("list", "names", "List every name"),
        ("get", "names", "Show a target's levels and health, and who set them"),
        ("watch", "pictures", "Show a live picture"),
        ("snapshot", "pictures", "Save a picture as SVG or PNG"),
        ("monitor", "monitor", "Print events as they happen"),
    ),
    "Light": (
        ("set", "lights", "Light, dim or darken a target"),
        ("blink", "lights", "Blink a target"),
        ("pattern", "lights", "Play a named pattern"),
        ("lamp-test", "lights", "Light every lamp for a moment"),
        ("frame", "frames", "Show a whole picture, given as a number"),
        ("stream", "frames", "Show pictures from standard input"),
        ("release", "lights", "Take layers away"),
    ),
    "Displays": (
        ("text", "displays", "Show text"),
        ("bar", "displays", "Show a level on a bar graph"),
        ("image", "displays", "Show an image or animation on a matrix"),
        ("clock", "displays", "Show the time"),
        ("timer", "timers", "Count down or up"),
        ("pages", "pages", "List the pages that take turns on a display"),
    ),
    "Whole chains": (
        ("brightness", "chains", "Dim a chain"),
        ("blank", "chains", "Darken a chain, keeping its layers"),
        ("unblank", "chains", "Show a blanked chain again"),
        ("current", "chains", "Switch A6277s to half or full current"),
    ),
    "Health": (
        ("scan", "health", "Look for broken LEDs and wires now"),
        ("faults", "health", "Show the faults that are known"),
    ),
    "Set up": (
        ("init", "init", "Write a first configuration"),
        ("check", "check", "Check a configuration, without hardware"),
        ("reload", "chains", "Make the daemon read its configuration again"),
        ("doctor", "doctor", "Find out why nothing lights"),
        ("walk", "walk", "Light one output after another"),
        ("chips", "chips", "List the supported chips"),
    ),
    "Without hardware": (
        ("demo", "demo", "See it all at work on virtual chips"),
        ("virtual", "virtual", "Break and inspect virtual chips"),
        ("trace", "trace", "Record a virtual chain's wires as a VCD file"),
    ),
}
_BY_NAME = {verb: (module, line) for rows in VERBS.values() for verb, module, line in rows}


class _Verbs(click.Group):
    """This group of commands imports only the verb that runs, so that each starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_BY_NAME)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _BY_NAME:
            return None
        module, line = _BY_NAME[cmd_name]
        members = vars(import_module(f"ledctl.verbs.{module}")).values()
        commands = (member for member in members if isinstance(member, click.Command))
        verb = next(command for command in commands if command.name == cmd_name)
        verb.short_help = line
        return verb

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        from click.shell_completion import CompletionItem

        verbs = [
            CompletionItem(verb, help=line)
            for verb, (_, line) in _BY_NAME.items()
            if verb.startswith(incomplete)
        ]
        return verbs + click.Command.shell_complete(self, ctx, incomplete)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in _BY_NAME and not ctx.resilient_parsing:
            from difflib import get_close_matches

            nearest = get_close_matches(args[0][:100].lower(), _BY_NAME, n=1)
            hint = f' Did you mean "{nearest[0]}"?' if nearest else ""
            ctx.fail(f"there is no verb {quoted(args[0])}.{hint}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except (ledchain.InvalidArgument, ledchain.LimitExceeded) as error:
            verb = self.get_command(ctx, ctx.invoked_subcommand or "")
            raise type(error)(with_flags(str(error), verb) if verb else str(error)) from None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _BY_NAME))
        for heading, rows in VERBS.items():
            with formatter.section(heading):
                formatter.write_dl([(verb.ljust(width), line) for verb, _, line in rows])


@click.group(
    "ledctl",
    cls=_Verbs,
    invoke_without_command=True,
    subcommand_metavar="VERB [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done, 1 failed, 2 bad usage or configuration, 3 faults found, "
    "4 no daemon, 5 access denied.",
)
@click.option(
    "--bus", metavar="BUS", help="system, session or an address. Default: $LEDCHAIN_BUS or system."
)
@click.version_option(ledchain.__version__, message="ledctl %(version)s")
@click.pass_context
def cli(ctx: click.Context, bus: str | None) -> None:
    """Control the LEDs and displays of ledchaind.

    A TARGET is a chain (panel), outputs of it (panel:0-7,12), a lamp under a select (tube:11@3),
    the name of an LED, group or display, or part of one (clock:1, clock:1.dp).
    A LEVEL is on, off or like 40%. A DURATION is like 250ms, 2s, 10min or 1h.
    """
    if ctx.invoked_subcommand is None:
        click.echo(ctx.get_help(), err=True)
        ctx.exit(exits.BAD_USAGE)


def run() -> int:
    """Run the verb that `sys.argv` names, and return the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    name = "ledchainctl" if sys.argv[0].endswith("ledchainctl") else "ledctl"
    try:
        status = cli.main(prog_name=name, standalone_mode=False)
        return status if isinstance(status, int) else exits.DONE
    except click.Abort:
        raise KeyboardInterrupt from None
    except ledchain.Error as error:
        complain(str(error))
        return exits.status_for(error)
    except click.ClickException as error:
        context = error.ctx if isinstance(error, click.UsageError) else None
        hint = f"\nSee: {context.command_path} --help" if context else ""
        complain(error.format_message() + hint)
        return error.exit_code
    except OSError as error:
        where = f"{quoted(str(error.filename))}: " if error.filename else ""
        complain(f"{where}{error.strerror or error}")
        # If the output is what failed, Python would try it again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    except ModuleNotFoundError as error:
        complain(f"this verb needs the Python module {error.name}. Install ledchain again.")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        complain(f"internal error: {error!r}. Please report it; PYTHONDEVMODE=1 gives details.")
    return exits.FAILED
