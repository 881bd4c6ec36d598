"""This module has the verb that starts, pauses, resumes or waits for a timer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import click

from ledctl import params, replies
from ledctl.service import connect

if TYPE_CHECKING:
    from ledchain.options import Timed, WhichTimer

_CHOOSING = ("page", "label", "priority")


@click.command()
@params.display_argument
@click.argument("length_ms", metavar="[DURATION]", type=params.TIMER_LENGTH_MS, required=False)
@click.option("--until", metavar="TIME", help="In place of DURATION: to the next 18:00, say.")
@click.option("--up", is_flag=True, callback=params.none_unless_given, help="Count up from zero.")
@click.option(
    "--tenths", is_flag=True, callback=params.none_unless_given, help="Show tenths below a minute."
)
@click.option("--pause", "pauses", is_flag=True, help="Pause the timer that is there.")
@click.option("--resume", "resumes", is_flag=True, help="Let it run on.")
@click.option("--wait", "waits", is_flag=True, help="Return only when the time is over.")
@params.align_option
@params.lettering_options
@params.level_option
@params.page_options
@params.paint_options
def timer(
    display: str,
    length_ms: int | None,
    pauses: bool,
    resumes: bool,
    waits: bool,
    **options: Unpack[Timed],
) -> None:
    """Count DURATION down, and stay at zero. It is like 90s, or like 1:30 for M:SS.

    With no DURATION, --pause, --resume and --wait act on the display's uppermost timer, or on the
    one that --page, --label or --priority names. --wait exits 1 if that timer goes first.
    """
    starts = length_ms is not None or options["until"] is not None
    if pauses and resumes:
        raise click.UsageError("give --pause or --resume, not both.")
    if starts and (pauses or resumes):
        raise click.UsageError("--pause and --resume act on a timer that is there. Give no time.")
    if starts:
        _start(display, length_ms, waits, options)
    elif pauses or resumes or waits:
        _control(display, _which_timer(options), pauses=pauses, resumes=resumes, waits=waits)
    else:
        raise click.UsageError("give a DURATION like 10min, or --until, --pause or --resume.")


def _start(display: str, length_ms: int | None, waits: bool, options: Timed) -> None:
    leds = connect()
    painted = leds.timer(display, None if length_ms is None else length_ms / 1000, **options)
    replies.tell(display, painted)
    if waits:
        leds.wait_timer(display, id=painted["id"])


def _control(display: str, which: WhichTimer, *, pauses: bool, resumes: bool, waits: bool) -> None:
    leds = connect()
    if pauses:
        leds.pause_timer(display, **which)
    if resumes:
        leds.resume_timer(display, **which)
    if waits:
        leds.wait_timer(display, **which)


def _which_timer(options: Timed) -> WhichTimer:
    for param in click.get_current_context().command.params:
        if param.name not in _CHOOSING and dict(options).get(param.name or "") is not None:
            raise click.UsageError(f"{param.opts[0]} is for starting a timer. Give a DURATION too.")
    return {"page": options["page"], "label": options["label"], "priority": options["priority"]}
