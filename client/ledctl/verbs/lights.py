"""This module has the verbs that add and remove layers, such as set, blink and release."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Unpack

import click

from ledchain_core.units import quoted
from ledctl import params, replies
from ledctl.output import complain
from ledctl.service import connect

if TYPE_CHECKING:
    from ledchain.blocking import BlockingWaiter
    from ledchain.options import Effect, Light
    from ledchain.painting import Painter
    from ledchain.reports import Lamp

_period_option = click.option(
    "--period", "period_ms", type=params.DURATION_MS, help="The time for one round."
)
_modulate_option = click.option(
    "--modulate",
    is_flag=True,
    callback=params.none_unless_given,  # if absent, the target decides
    help="Dim or blink what shows there, such as a text, instead of covering it.",
)


def _hold_options(verb: params.F) -> params.F:
    verb = click.argument("command", nargs=-1, metavar="[--hold -- COMMAND...]")(verb)
    words = "Keep the layer only while COMMAND runs, or without one until interrupted."
    return click.option("--hold", "holds", is_flag=True, help=words)(verb)


@contextmanager
def _painter(holds: bool, command: tuple[str, ...]) -> Iterator[Painter[BlockingWaiter]]:
    """Yield what to paint with.

    With --hold, the layers are held while the command runs after the block, and ledctl then ends as
    the command did.
    """
    if not holds:
        if command:
            raise click.UsageError(
                f"{quoted(command[0])} is one word too many. To run it, write --hold -- before it."
            )
        yield connect()
        return
    from ledctl import child

    with connect().holding() as holder:
        yield holder
        if not command:
            child.wait_for_a_signal()
            return
        status = child.run(command)
    child.exit_as(status)


@click.command("set", cls=params.TakesMinus)
@click.argument("target", type=params.TARGET)
@click.argument("level", type=params.LEVEL)
@_modulate_option
@params.paint_options
@_hold_options
def set_level(
    target: str, level: float, holds: bool, command: tuple[str, ...], **options: Unpack[Light]
) -> None:
    """Light, dim or darken TARGET. LEVEL is on, off or like 40%."""
    with _painter(holds, command) as painter:
        replies.tell(target, painter.set(target, level, **options))


@click.command()
@click.argument("target", type=params.TARGET)
@_period_option
@click.option("--duty", type=params.LEVEL, metavar="SHARE", help="The lit part. Default: 50%.")
@params.count_option
@params.level_option
@_modulate_option
@params.paint_options
@_hold_options
def blink(
    target: str,
    duty: float | None,
    holds: bool,
    command: tuple[str, ...],
    **options: Unpack[Effect],
) -> None:
    """Blink TARGET, by default once a second. Equal periods blink in step."""
    with _painter(holds, command) as painter:
        replies.tell(target, painter.blink(target, duty=duty, **options))


@click.command()
@click.argument("target", type=params.TARGET)
@click.argument("name", type=params.PATTERN)
@_period_option
@params.count_option
@params.level_option
@_modulate_option
@params.paint_options
@_hold_options
def pattern(
    target: str, name: str, holds: bool, command: tuple[str, ...], **options: Unpack[Effect]
) -> None:
    """Play heartbeat, breathe, chase or a [pattern.NAME] of the configuration on TARGET."""
    with _painter(holds, command) as painter:
        replies.tell(target, painter.pattern(target, name, **options))


@click.command("lamp-test")
@click.argument("chain", type=params.TARGET, metavar="TARGET")
@click.option(
    "--for",
    "duration_ms",
    type=params.DURATION_MS,
    help="How long. Default: 3s, or with --hold no end.",
)
@params.colour_option
@params.prove_option
@_hold_options
def lamp_test(
    chain: str,
    *,
    duration_ms: int | None,
    colour: str | None,
    prove: bool | None,
    holds: bool,
    command: tuple[str, ...],
) -> None:
    """Light every lamp of TARGET, within the power budget. No on_off output is switched."""
    with _painter(holds, command) as painter:
        painted = painter.lamp_test(chain, duration_ms=duration_ms, colour=colour, prove=prove)
        replies.tell(chain, painted)


@click.command()
@click.argument("target", type=params.TARGET)
@click.option(
    "--priority", type=click.IntRange(0, 255), metavar="N", help="Which priority. Default: 100."
)
@click.option("--all", "everything", is_flag=True, help="Every priority, and the pages too.")
@click.option("--label", help="Only layers with this label.")
@click.option(
    "--id",
    "layer_id",
    type=click.IntRange(1),
    metavar="N",
    help="Only the layer with this id, whatever its priority. get --layers shows the ids.",
)
@click.option("--page", type=params.PAGE, help="Only this page. A configured one then returns.")
def release(
    target: str,
    priority: int | None,
    everything: bool,
    label: str | None,
    layer_id: int | None,
    page: str | None,
) -> None:
    """Take layers off TARGET, whoever set them. What lay below shows again."""
    if everything and priority is not None:
        raise click.UsageError("give --priority or --all, not both.")
    if layer_id is not None and (everything or priority is not None or label is not None):
        raise click.UsageError("--id names one layer. Leave out --priority, --all and --label.")
    leds = connect()
    if leds.release(
        target, priority=priority, all=everything or None, label=label, id=layer_id, page=page
    ):
        return
    from ledctl import whole_chain

    if any(layer["id"] for layer in whole_chain.layers_left_out(leds, target)):
        complain(f"nothing released: {whole_chain.advice(target)}")
    elif page is not None:
        complain(
            f"nothing released: no request has given {target} a page {quoted(page)}. A configured "
            f"page stays until it leaves the configuration. See: ledctl pages {target}"
        )
    elif layer_id is not None:
        complain(
            f"nothing released: {target} has no layer with the id {layer_id}. "
            f"See: ledctl get {target} --layers"
        )
    else:
        _advise_on_release(leds.get(target), is_one_priority=not everything and label is None)


def _advise_on_release(lamps: list[Lamp], is_one_priority: bool) -> None:
    """Say why a release took nothing off, where the lamps' top layers tell."""
    origins = {lamp.get("origin") for lamp in lamps}
    # Only the service's own layers, which no release takes off, have the id 0.
    priorities = [lamp["priority"] for lamp in lamps if lamp.get("id") and "page" not in lamp]
    if priorities and is_one_priority:
        complain(f"nothing released: the top layer has priority {max(priorities)}. Try --all.")
    elif "fault" in origins:
        complain("nothing released: on_fault keeps it lit while a fault stands. See: ledctl faults")
    elif "schedule" in origins:
        schedule = next(lamp["schedule"] for lamp in lamps if "schedule" in lamp)
        complain(f"nothing released: the schedule {schedule} holds. Paint over it instead.")
    elif "page" in origins and is_one_priority:
        complain(
            "nothing released: only pages show. --page NAME or --all takes those that were "
            "requested, and configured ones stay."
        )
