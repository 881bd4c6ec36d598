"""The example appliances, run from their own files on virtual chips."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from bridges import PROGRAMS, Mosquitto, Program, follower
from panels import crash, forget, lit, pictures, reboot, status, zone_at
from support import environment, eventually, ledctl

EXAMPLES = Path(__file__).parents[3] / "examples"


def config_of(name):
    return (EXAMPLES / name / "ledchain.toml").read_text()


def following(sandbox, name, reading):
    """The example's follow.toml, with the file `sensor` in place of the kernel's."""
    sensor = sandbox.directory / "sensor"
    sensor.write_text(reading)
    text = (EXAMPLES / name / "follow.toml").read_text()
    return follower(sandbox, re.sub(r"(?m)^file = .*", f'file = "{sensor}"', text))


def variables(sandbox):
    return environment(sandbox, PATH=f"{PROGRAMS}:{EXAMPLES}/scoreboard:{os.environ['PATH']}")


def press(sandbox, name, key):
    """Start the command that the example's buttons.conf has for a key."""
    triggers = (EXAMPLES / name / "buttons.conf").read_text()
    program, *words = shlex.split(re.search(rf"(?m)^{key} +1 (.*)", triggers)[1])
    return subprocess.Popen([Path(program).name, *words], env=variables(sandbox))


def tap(sandbox, name, *keys):
    """Press the keys all at once, and wait for their commands."""
    for command in [press(sandbox, name, key) for key in keys]:
        assert command.wait(60) == 0


def texts(leds, display):
    return [(page["name"], page["asked"].get("text")) for page in leds.pages(display)]


@pytest.mark.parametrize("name", ["shop-sign", "tube-clock", "scoreboard", "annunciator"])
def test_check_has_no_warning(name):
    report = ledctl(None, "check", EXAMPLES / name / "ledchain.toml")
    assert "No ratings exceeded, no warnings." in report


def test_shop_sign(start, tmp_path):
    sandbox = start(config_of("shop-sign"), TZ=zone_at(12))
    leds = sandbox.connect()
    with (
        following(sandbox, "shop-sign", "-3400"),
        Mosquitto(tmp_path) as broker,
        Program(sandbox, "ledchain-mqtt", "--broker", broker.url, "--node", "shop") as bridge,
    ):
        bridge.says("Online")
        broker.send("ledchain/shop/page/sign/offer/set", "Café")
        pages = [("time", None), ("welcome", "Welcome!"), ("offer", "Café"), ("outside", "-3°C")]
        eventually(lambda: texts(leds, "sign") == pages)
        shown = set()
        for name, _ in pages:
            leds.next_page("sign", page=name)
            shown.add(frozenset(lit(leds, "modules")))
        assert len(shown - {frozenset()}) == 4
        assert "substitute" not in bridge.log
        sandbox.environment["TZ"] = zone_at(2)
        reboot(sandbox)
        eventually(lambda: texts(leds, "sign") == pages)
        assert (status(leds, "modules")["blanked_by"], lit(leds, "modules")) == ("night", set())


def test_tube_clock(start):
    sandbox = start(config_of("tube-clock"), TZ=zone_at(7))
    leds = sandbox.connect()
    assert leds.status()["schedules"][0]["days"] == "mon,tue,wed,thu,fri"
    # The test may run at a weekend.
    sandbox.config_path.write_text(config_of("tube-clock").replace("mon-fri", "daily"))
    leds.reload()
    assert lit(leds, "sound") == {0}
    for key, minutes in ("KEY_F13", 9), ("KEY_F14", 30):
        tap(sandbox, "tube-clock", key)
        assert lit(leds, "sound") == set()
        assert round(leds.get("buzzer")[0]["remaining_ms"] / 60_000) == minutes
    for page, shown_format in ("date", "%d-%m-%y"), ("time", "%H %M %S"):
        leds.next_page("clock", page=page)
        assert leds.get("clock")[0]["asked"]["format"] == shown_format
    with following(sandbox, "tube-clock", "0"):
        eventually(lambda: status(leds, "tube")["brightness"] == pytest.approx(0.8 * 0.2))
        assert lit(leds, "tube")


def test_scoreboard(start):
    sandbox = start(config_of("scoreboard"))
    leds = sandbox.connect()

    def scores():
        return leds.display("home")["text"], leds.display("guest")["text"]

    tap(sandbox, "scoreboard", "KEY_KPSLASH")
    tap(sandbox, "scoreboard", "KEY_KP7", "KEY_KP7", "KEY_KP6")
    assert scores() == ("2", "0")
    first_period = press(sandbox, "scoreboard", "KEY_KPASTERISK")
    eventually(lambda: leds.get("game")[0].get("effect") == "timer")
    for is_paused in True, False:
        tap(sandbox, "scoreboard", "KEY_KPENTER")
        assert leds.get("game")[0]["paused"] == is_paused
    forget(leds, "board")
    # A period that another replaces must not sound the horn.
    with subprocess.Popen(["score", "period", "500ms"], env=variables(sandbox)) as second_period:
        assert (first_period.wait(60), second_period.wait(60)) == (1, 0)
    horn = [64 in picture for picture in pictures(leds, "board")]
    assert (horn[0], any(horn)) == (False, True)
    reboot(sandbox)
    assert scores() == ("2", "0")
    assert subprocess.run(["score", "home", "3"], env=variables(sandbox)).returncode == 2


def test_annunciator(start):
    sandbox = start(config_of("annunciator"))
    leds, recipe = sandbox.connect(), EXAMPLES / "annunciator/annunciator.py"
    assert len(recipe.read_text().splitlines()) < 50
    flashing, steady, dark = "blink", "set", None

    def plant(lines):
        command = sys.executable, recipe
        run = subprocess.run(command, input=lines, env=variables(sandbox), capture_output=True)
        assert run.returncode == 0
        return run.stderr.decode()

    def panel():
        """The first two windows, and whether the horn sounds."""
        first, second = leds.get("panel:0-1")
        return first.get("effect"), second.get("effect"), 7 in lit(leds)

    # The first alarm stands, and the second is momentary.
    plant(b"plant/alarm/PAH-101 1\nLAL-102 1\nLAL-102 0\n")
    assert panel() == (flashing, flashing, True)
    crash(sandbox)
    assert panel() == (flashing, flashing, True)
    tap(sandbox, "annunciator", "KEY_F13")
    assert panel() == (steady, dark, False)
    assert plant(b"PAH-101 1\nnobody 1\n\xff\nPAH-101 yes\n").count("Ignoring") == 3
    assert panel() == (steady, dark, False)
    tap(sandbox, "annunciator", "KEY_F14")
    assert lit(leds) == set(range(7))
    leds.release("panel", priority=255)
    plant(b"PAH-101 0\n")
    assert panel() == (dark, dark, False)
    leds.virtual.open("TAH-103")
    report = ledctl(sandbox, "scan", "--lamps", "--csv", status=3)
    assert "TAH-103,Flue temperature high,open" in report
    assert lit(leds) == {6}
