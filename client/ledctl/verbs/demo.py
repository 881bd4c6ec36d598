"""This module has the verb demo, which tells a short story on a virtual daemon of its own."""

import shlex
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import click
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

import ledchain
from ledchain.sandbox import Sandbox
from ledctl import exits, wording
from ledctl.output import say
from ledctl.picture.camera import Camera
from ledctl.picture.files import picture_path, save
from ledctl.picture.terminal import TerminalPicture

_SHOWN = ("clock", "sign", "tank", "panel")
_LINES_FOR_ALL = 30  # A shorter terminal shows only what each step is about.
_REDRAW_S = 0.05
_CAPTION_LINES = 4
_PLAIN_PACE = 0.1  # With no picture to follow, a reader needs no pauses.


class _Step(NamedTuple):
    """A step is one caption of the demo, and how long it stays."""

    story: str
    command: str  # the ledctl command that would do the same
    pause_s: float
    about: tuple[str, ...]  # the displays and chains that the step changes
    result: str = ""


def _story(leds: ledchain.Client) -> Iterator[_Step]:
    """Act out the demo on the daemon, and yield each step once it has happened."""
    opening = "A VFD clock, a sign with two pages, and a status panel, on virtual chips."
    yield _Step(opening, "pages sign", 4, ("clock", "sign"))
    leds.timer("clock", 600)
    yield _Step("A timer covers the clock.", "timer clock 10min", 2.5, ("clock", "sign"))
    leds.pattern("network", "heartbeat")
    leds.pattern("conveyor", "chase")
    leds.set("heater", "40%", fade_ms=1000)
    leds.set("pump", "on")
    leds.bar("tank", "85%", fade_ms=1000)
    leds.set("beacon", "on", colour="green", fade_ms=1000)
    effects = "The daemon runs effects, and dims and colours LEDs."
    yield _Step(effects, "pattern conveyor chase", 3, ("tank", "panel"))
    yield _Step("A scan tests every LED.", "scan panel", 2.5, ("tank", "panel"), _scan(leds))
    leds.virtual.open("pump")
    breaking = "The pump's LED breaks. The daemon does not know yet."
    yield _Step(breaking, "virtual open pump", 2.5, ("tank", "panel"))
    found = _scan(leds)
    if [fault.get("led") for fault in leds.faults("panel")] != ["pump"]:
        raise ledchain.Error(f"the scan should have found the pump's LED, but said: {found}")
    leds.blink("alarm", period_ms=500, priority=200)
    leds.set("beacon", "on", colour="orange")
    leds.text("sign", "PUMP!", align="center", priority=200)
    finding = "The next scan finds it. Its spare takes over, and a program raises the alarm."
    yield _Step(finding, "scan panel", 3, ("sign", "panel"), found)
    leds.release("sign", priority=200)
    leds.next_page("sign", page="cafe")
    ending = "The alarm's text is taken off the sign, and the pages show again."
    yield _Step(ending, "release sign --priority 200", 2, ("sign", "panel"))


def _scan(leds: ledchain.Client) -> str:
    faults = leds.scan("panel")
    panel = next(chain for chain in leds.status()["chains"] if chain["name"] == "panel")
    return (
        "; ".join([*map(wording.fault, faults), *wording.consequences(panel)])
        or f"health {wording.health(panel)}"
    )


@click.command()
@click.option("--stay", is_flag=True, help="Keep the daemon running afterwards, to try ledctl on.")
@click.option("--snapshot", metavar="FILE", help="Save the last picture as .svg or .png.")
def demo(stay: bool, snapshot: str | None) -> None:
    """Start a private bus and a virtual daemon, run a sign and a timer, and break an LED.

    A scan finds the LED, and its spare takes over. The demo needs no hardware and no privileges,
    and leaves nothing behind.
    """
    path = None if snapshot is None else picture_path(snapshot)
    exits.unwind_on_termination()
    with Sandbox(Path(__file__).with_suffix(".toml").read_text("utf-8")) as sandbox:
        leds, console = sandbox.connect(), Console()
        if console.is_terminal and not console.is_dumb_terminal:
            _show(_story(leds), leds, console)
        else:
            _tell(_story(leds))
        if path:
            save(path, *Camera(leds, _SHOWN).take())
        if stay:
            say("\nUntil you press Ctrl-C, try ledctl in another terminal after:")
            say(f"  export LEDCHAIN_BUS={shlex.quote(sandbox.address)}")
            with suppress(KeyboardInterrupt):
                sandbox.process.wait()


def _tell(steps: Iterator[_Step]) -> None:
    """Print the steps as plain lines, where there is no terminal."""
    for step in steps:
        say(f"{step.story}\n  $ ledctl {step.command}")
        if step.result:
            say(f"  {step.result}")
        time.sleep(step.pause_s * _PLAIN_PACE)


def _show(steps: Iterator[_Step], leds: ledchain.Client, console: Console) -> None:
    """Draw the live picture with each step as its caption."""
    with Live(console=console, auto_refresh=False) as live:
        for step in steps:
            caption = Text.assemble(
                "\n", (step.story, "bold"), (f"\n$ ledctl {step.command}\n", "dim"), step.result
            )
            camera = Camera(leds, _SHOWN if console.height >= _LINES_FOR_ALL else step.about)
            end_s = time.monotonic() + step.pause_s
            while time.monotonic() < end_s:
                picture = TerminalPicture(*camera.take(), console.height - _CAPTION_LINES - 1)
                live.update(Group(picture, caption), refresh=True)
                time.sleep(_REDRAW_S)
