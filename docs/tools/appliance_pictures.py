"""Picture each example appliance at work: .venv/bin/python docs/tools/appliance_pictures.py

Each runs from its own files on virtual chips, and is drawn as `ledctl snapshot` draws it.
"""

import io
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image

from ledchain import Client
from ledchain.sandbox import Sandbox
from ledctl.picture.camera import Camera
from ledctl.picture.layout import lay_out
from ledctl.picture.png import to_png

IMAGES = Path(__file__).parents[1] / "images"
EXAMPLES = Path(__file__).parents[2] / "examples"
PROGRAMS = Path(sys.executable).parent
PATIENCE_S = 20


def wait_until(condition: Callable[[], object]) -> None:
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline_s:
            sys.exit("The example did not get to what its picture should show.")
        time.sleep(0.02)


def picture_of(leds: Client, *names: str) -> Image.Image:
    return Image.open(io.BytesIO(to_png(lay_out(*Camera(leds, names).take()), scale=1)))


def environment_of(sandbox: Sandbox) -> dict[str, str]:
    path = f"{PROGRAMS}:{os.environ['PATH']}"
    return os.environ | {"LEDCHAIN_BUS": sandbox.address, "PATH": path}


@contextmanager
def following(sandbox: Sandbox, example: Path, reading: str) -> Iterator[None]:
    """Run the example's follow.toml, with a file that has this reading in place of its sensor."""
    sensor, settings = sandbox.directory / "sensor", sandbox.directory / "follow.toml"
    sensor.write_text(reading)
    text = (example / "follow.toml").read_text()
    settings.write_text(re.sub(r"(?m)^file = .*", f'file = "{sensor}"', text))
    command = PROGRAMS / "ledchain-follow", "--config", settings
    with subprocess.Popen(command, env=environment_of(sandbox)) as bridge:
        try:
            yield
        finally:
            bridge.terminate()


def shop_sign(sandbox: Sandbox, example: Path) -> Iterator[Image.Image]:
    leds = sandbox.connect()
    leds.blank("modules", False)
    with following(sandbox, example, "21400"):
        wait_until(lambda: leds.pages("sign")[-1]["name"] == "outside")
        for page in "time", "welcome", "outside":
            leds.next_page("sign", page=page)
            yield picture_of(leds, "sign")


def tube_clock(sandbox: Sandbox, example: Path) -> Iterator[Image.Image]:
    leds = sandbox.connect()
    leds.next_page("clock", page="time")
    yield picture_of(leds, "clock")
    with following(sandbox, example, "80"):
        wait_until(lambda: "held_brightness" in leds.status()["chains"][0])
        leds.next_page("clock", page="date")
        yield picture_of(leds, "clock")


def scoreboard(sandbox: Sandbox, example: Path) -> Iterator[Image.Image]:
    for words in "new", "home +9", "home +9", "home +3", "guest +9", "guest +8":
        command = example / "score", *words.split()
        subprocess.run(command, env=environment_of(sandbox), check=True)
    leds = sandbox.connect()
    leds.timer("game", 12 * 60 + 45)
    yield picture_of(leds, "home", "game", "guest")


def annunciator(sandbox: Sandbox, example: Path) -> Iterator[Image.Image]:
    leds = sandbox.connect()
    leds.virtual.open("FAL-104")
    leds.scan("panel")
    command = sys.executable, example / "annunciator.py"
    alarms = b"PAH-101 1\nTAH-103 1\n"
    subprocess.run(command, input=alarms, env=environment_of(sandbox), check=True)
    wait_until(lambda: 0 not in leds.virtual.outputs("panel"))
    wait_until(lambda: 0 in leds.virtual.outputs("panel"))  # a flash has just begun
    yield picture_of(leds, "panel")


def stacked(pictures: list[Image.Image]) -> Image.Image:
    width = max(picture.width for picture in pictures)
    sheet = Image.new("RGB", (width, sum(picture.height for picture in pictures)))
    top = 0
    for picture in pictures:
        sheet.paste(picture, (0, top))
        top += picture.height
    return sheet


def main() -> None:
    for take_pictures in shop_sign, tube_clock, scoreboard, annunciator:
        example = EXAMPLES / take_pictures.__name__.replace("_", "-")
        with Sandbox((example / "ledchain.toml").read_text()) as sandbox:
            sheet = stacked(list(take_pictures(sandbox, example)))
        sheet.quantize().save(IMAGES / f"{example.name}.png", optimize=True)


if __name__ == "__main__":
    main()
