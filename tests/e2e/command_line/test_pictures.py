"""watch, snapshot and demo."""

import os
import pty
import signal
import subprocess
from contextlib import contextmanager
from importlib.resources import files
from xml.etree import ElementTree

import pytest
from PIL import Image

from support import LEDCTL, environment, ledctl

CONFIG = (files("ledctl.verbs") / "demo.toml").read_text()
LEAVE_THE_SCREEN = "\x1b[?1049l"


@contextmanager
def on_a_terminal(sandbox, *words):
    """Yields the process, and a function that reads what it draws up to some text."""
    ours, theirs = pty.openpty()
    variables = environment(sandbox, TERM="xterm-256color", COLUMNS="80", LINES="50")

    def read_until(text):
        drawn = b""
        while text.encode() not in drawn:
            drawn += os.read(ours, 65_536)
        return drawn.decode(errors="replace")

    with subprocess.Popen([*LEDCTL, *words], env=variables, stdout=theirs, stderr=theirs) as child:
        os.close(theirs)
        try:
            yield child, read_until
        finally:
            child.kill()
            os.close(ours)


def test_watch_without_a_terminal_prints_one_plain_picture(start):
    sandbox = start(CONFIG)
    leds = sandbox.connect()
    leds.bar("tank", "30%")
    leds.virtual.open("tank:9")
    leds.scan("panel")
    assert ledctl(sandbox, "watch", "tank").splitlines() == [
        "tank  bar of 10, 2 faulty",
        "  [GG GG GG ·· ·· ·· ·· ·· ·· ××]",
    ]
    assert "● power" in ledctl(sandbox, "watch")
    assert 'Did you mean "tank"' in ledctl(sandbox, "watch", "tnak", status=2)


def test_watch_marks_faulty_segments_and_pixels_of_multiplexed_displays(start):
    sandbox = start("""
        [chain.c]
        chips = ["A6279"]
        spi = "/dev/spidev0.0"
        latch = "GPIO25"
        enable = "GPIO24"
        readback = true

        [display.d]
        type = "7-segment"
        chain = "c"
        segments = { a = 0, b = 1, c = 2, d = 3, e = 4, f = 5, g = 6 }
        grids = [7, 8]

        [display.m]
        type = "matrix"
        chain = "c"
        columns = ["9-11"]
        rows = [12, 13]
    """)
    leds = sandbox.connect()
    leds.virtual.open("d:1")
    leds.virtual.open("m:5")
    report = ledctl(sandbox, "scan", status=3)
    assert "segment g of digit 1 of d (output 6@8," in report
    assert "pixel 2,1 of m (output 11@13," in report
    picture = ledctl(sandbox, "watch", "d", "m").splitlines()
    assert picture[:2] == ["d  2 x 7-segment, 7 faulty", "          ×××"]
    assert picture[-2:] == ["  · · ·", "  · · ××"]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_watch_follows_the_daemon_and_gives_the_terminal_back(start, ending):
    sandbox = start(CONFIG)
    with on_a_terminal(sandbox, "watch", "panel") as (watcher, read_until):
        read_until("pump")
        sandbox.config_path.write_text(CONFIG.replace("pump", "blower"))
        sandbox.connect().reload()
        read_until("blower")
        sandbox.stop()
        read_until("not running")
        watcher.send_signal(ending)
        read_until(LEAVE_THE_SCREEN)
        assert watcher.wait() in (-ending, 128 + ending)


def test_snapshot(start, tmp_path):
    sandbox = start(CONFIG)
    ledctl(sandbox, "snapshot", tmp_path / "all.svg")
    words = {element.text for element in ElementTree.parse(tmp_path / "all.svg").iter()}
    assert {"clock", "sign", "tank", "panel", "tube", "wall", "pump"} <= words
    ledctl(sandbox, "snapshot", tmp_path / "clock.PNG", "clock")
    with Image.open(tmp_path / "clock.PNG") as image:
        assert (image.format, image.width > 2 * image.height) == ("PNG", True)
    assert ".svg or .png" in ledctl(sandbox, "snapshot", tmp_path / "a.jpg", status=2)
    assert "cannot write" in ledctl(sandbox, "snapshot", tmp_path / "no" / "a.svg", status=1)


def test_the_demo_tells_its_story_in_plain_lines_and_leaves_nothing(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("demo")
    story = ledctl(None, "demo", "--snapshot", scratch / "end.svg", env={"TMPDIR": str(scratch)})
    assert "\x1b" not in story
    assert story.index("health ok") < story.index("pump (output 21, chip 1, pin OUT5) is open")
    assert [path.name for path in scratch.iterdir()] == ["end.svg"]


def test_the_demo_on_a_terminal_draws_and_can_be_interrupted():
    with on_a_terminal(None, "demo") as (demo, read_until):
        assert "32x16 matrix" in read_until("on virtual chips")
        demo.send_signal(signal.SIGINT)
        read_until("\x1b[?25h")  # the cursor again
        assert demo.wait() == -signal.SIGINT
