"""This module has the verbs for displays: text, bar, image and clock."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import click

from ledchain import InvalidArgument
from ledctl import params, replies
from ledctl.service import connect

if TYPE_CHECKING:
    from ledchain.options import Lettered, Show, Text


@click.command("text", cls=params.TakesMinus)
@params.display_argument
@click.argument("text")
@params.align_option
@params.lettering_options
@click.option("--step", "step_ms", type=params.DURATION_MS, help="Time to scroll by one place.")
@click.option("--pause", "pause_ms", type=params.DURATION_MS, help="Rest at each end. Default: 1s.")
@params.count_option
@params.level_option
@params.page_options
@params.paint_options
def show_text(display: str, text: str, **options: Unpack[Text]) -> None:
    """Show TEXT on digits or a matrix. Text that is too long scrolls."""
    replies.tell(display, connect().text(display, text, **options))


@click.command(cls=params.TakesMinus)
@params.display_argument
@click.argument("value", metavar="LEVEL", type=params.LEVEL)
@click.option(
    "--mode",
    type=click.Choice(["fill", "dot"], case_sensitive=False),
    help="Default: as configured.",
)
@params.level_option
@params.page_options
@params.paint_options
def bar(display: str, value: float, mode: str | None, **options: Unpack[Show]) -> None:
    """Fill a bar graph to LEVEL, like 30%."""
    replies.tell(display, connect().bar(display, value, mode=mode, **options))


@click.command()
@params.display_argument
@click.argument("file", type=click.Path(readable=False))
@click.option(
    "--fit",
    type=click.Choice(["contain", "cover", "stretch"], case_sensitive=False),
    default="contain",
    help="Show all of it (the default), crop it, or distort it.",
)
@click.option("--invert", is_flag=True, help="Make light dark, as for a logo on white.")
@params.count_option
@params.level_option
@params.page_options
@params.paint_options
def image(
    display: str, file: str, fit: str, invert: bool, count: int | None, **options: Unpack[Show]
) -> None:
    """Show an image on a matrix. Greys dim, transparency is dark, and animations play."""
    from pathlib import Path

    from ledchain_core.displays.kinds import KINDS
    from ledctl.images import load_frames

    leds = connect()
    shape = leds.display(display)
    if not KINDS[shape["type"]].SHOWS_IMAGES:
        raise InvalidArgument(f"{display} is a {shape['type']} display. Images need a matrix.")
    in_colour = bool(shape["channels"])
    frames = load_frames(
        Path(file), shape["width"], shape["height"], fit, invert=invert, in_colour=in_colour
    )
    levels = b"".join(levels for levels, _ in frames)
    frame_ms = [length_ms for _, length_ms in frames] if len(frames) > 1 else None
    count = count if frame_ms else None
    replies.tell(display, leds.image(display, levels, frame_ms=frame_ms, count=count, **options))


@click.command(cls=params.TakesMinus)
@params.display_argument
@click.argument("time_format", metavar="[FORMAT]", default="")
@params.align_option
@params.lettering_options
@params.level_option
@params.page_options
@params.paint_options
def clock(display: str, time_format: str, align: str | None, **options: Unpack[Lettered]) -> None:
    """Have the daemon show the local time.

    FORMAT is as for strftime. The default is %H:%M:%S where that fits, and otherwise %H:%M.
    """
    replies.tell(display, connect().clock(display, time_format, align=align, **options))
