"""This module has the verb virtual, whose commands break and inspect virtual chips."""

import click

from ledctl import params
from ledctl.output import print_json, say
from ledctl.service import connect

_target_argument = click.argument("target", type=params.TARGET)
_chain_argument = click.argument("chain", type=params.CHAIN)


@click.group(no_args_is_help=False)
def virtual() -> None:
    """Break and inspect the chips of ledchaind --virtual."""


@virtual.command("open")
@_target_argument
def open_leds(target: str) -> None:
    """Break the LEDs of TARGET."""
    connect().virtual.open(target)


@virtual.command()
@_target_argument
def short(target: str) -> None:
    """Short the LEDs of TARGET. Only a chip that detects shorts notices."""
    connect().virtual.short(target)


@virtual.command()
@_target_argument
@click.option("--every", type=click.IntRange(2), default=2, metavar="N", help="Default: 2.")
def flaky(target: str, every: int) -> None:
    """Give TARGET a loose contact: open at every Nth test."""
    connect().virtual.open(target, every=every)


@virtual.command()
@_target_argument
def mend(target: str) -> None:
    """Mend TARGET. A chain's name undoes all its faults."""
    connect().virtual.mend(target)


@virtual.command()
@_chain_argument
@click.argument("chip", type=click.IntRange(0), default=0)
def overheat(chain: str, chip: int) -> None:
    """Put a chip into thermal shutdown. CHIP counts from 0, the default."""
    connect().virtual.overheat(chain, chip)


@virtual.command()
@_chain_argument
@click.argument("chip", type=click.IntRange(0), required=False)
@click.option("--high", is_flag=True, help="The loose end reads 1.")
def cut(chain: str, chip: int | None, high: bool) -> None:
    """Cut the data wire before CHIP, or else the readback wire."""
    leds = connect()
    leds.virtual.cut(chain, len(leds.chain(chain)["chips"]) if chip is None else chip, high=high)


@virtual.command()
@_chain_argument
@click.option("--noise", is_flag=True, help="Upset all that the chips hold instead.")
def brownout(chain: str, noise: bool) -> None:
    """Dip the supply, so that the chips forget their picture."""
    connect().virtual.brownout(chain, noise=noise)


@virtual.command()
@_chain_argument
@click.option("--fail", is_flag=True, help="Leave the device, but make it give I/O errors.")
def unplug(chain: str, fail: bool) -> None:
    """Take the chain's device away, until it is mended."""
    connect().virtual.unplug(chain, fail=fail)


@virtual.command()
@_chain_argument
@params.json_option
def outputs(chain: str, as_json: bool) -> None:
    """Print the numbers of the outputs that the chips drive."""
    driven = connect().virtual.outputs(chain)
    if as_json:
        print_json(driven, one_line=True)
    else:
        say(" ".join(map(str, driven)))
