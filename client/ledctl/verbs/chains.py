"""This module has the verbs for whole chains, such as brightness and blank, and reload."""

import click

from ledchain_core.units import parse_level, parse_step
from ledctl import params
from ledctl.output import print_json, say
from ledctl.service import connect

_chain_argument = click.argument("chain", type=params.CHAIN)


def _level_or_step(text: str) -> str:
    if parse_step(text) is None:
        parse_level(text)
    return text


@click.command(cls=params.TakesMinus)
@_chain_argument
@click.argument("level", type=params.Parsed("level", _level_or_step, "on", "off"))
def brightness(chain: str, level: str) -> None:
    """Dim all of CHAIN to LEVEL, above all layers. A schedule that holds gives way.

    With a sign, like +10% or -10%, LEVEL is a step from the present brightness.
    """
    connect().brightness(chain, level)


@click.command()
@_chain_argument
def blank(chain: str) -> None:
    """Darken all of CHAIN. Its layers stay, and effects go on unseen."""
    connect().blank(chain)


@click.command()
@_chain_argument
def unblank(chain: str) -> None:
    """Show the layers of CHAIN again, also if a schedule has blanked it."""
    connect().blank(chain, False)


@click.command()
@_chain_argument
@click.argument("share", type=click.Choice(["half", "full"], case_sensitive=False))
def current(chain: str, share: str) -> None:
    """Switch the A6277s of CHAIN to half or full current. It needs a half_current line."""
    connect().half_current(chain, share == "half")


@click.command()
@params.json_option
def reload(as_json: bool) -> None:
    """Make the daemon read its configuration again. If that has errors, nothing changes."""
    changes = connect().reload()
    if as_json:
        print_json(changes)
        return
    kinds = {
        "Added": changes["added"],
        "Removed": changes["removed"],
        "Changed": changes["changed"],
    }
    news = [f"{kind}: {', '.join(chains)}." for kind, chains in kinds.items() if chains]
    say(" ".join(["Reloaded.", *news]))
