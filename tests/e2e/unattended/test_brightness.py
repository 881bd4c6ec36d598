"""A chain's brightness goes by steps, and by factors that last as long as their callers."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import ledchain
from panels import chain, crash, duties, forget, lit, schedule, status, zone_at
from support import eventually, ledctl

PANEL = chain("A6279", enable="pwm:0", curve="linear", brightness="60%", remember=True)
NIGHT = schedule("night", "1:00", "5:00", brightness="20%")


def brightness(leds):
    return pytest.approx(leds.chain("panel")["brightness"])


def test_a_step_starts_from_the_schedule_and_no_racing_step_is_lost(start):
    sandbox = start(PANEL + NIGHT, TZ=zone_at(3))
    leds, sensor = sandbox.connect(), sandbox.connect()
    sensor.brightness("panel", 0.5, hold=True)
    ledctl(sandbox, "brightness", "panel", "+10%")
    assert brightness(leds) == (0.2 + 0.1) * 0.5
    sensor.brightness("panel", 1, hold=True)
    with ThreadPoolExecutor(4) as buttons:
        list(buttons.map(lambda _: sandbox.connect().brightness("panel", "+1%"), range(40)))
    assert brightness(leds) == 0.7
    for _ in range(7):
        leds.brightness("panel", "-0.1")
    assert leds.chain("panel")["brightness"] == 0
    for step, wanted in ("-10%", 0), ("+60 %", 0.6), ("+60%", 1), ("-0%", 1):
        ledctl(sandbox, "brightness", "panel", step)
        assert brightness(leds) == wanted
    for wrong in "+101%", "-2", "+", "+on", "+5s":
        assert "is not a step" in ledctl(sandbox, "brightness", "panel", wrong, status=2)
    for level, options in (2.0, {"relative": True}), (0.5, {"fade_ms": 5}):
        with pytest.raises(ledchain.InvalidArgument):
            leds.call("Chain.SetBrightness", "d", level, on="panel", **options)
    with pytest.raises(ledchain.InvalidArgument, match="cannot be relative"):
        leds.brightness("panel", "-10%", hold=True)
    assert brightness(leds) == 1


def test_a_held_factor_glides_overrules_nothing_and_is_stored_nowhere(start):
    sandbox = start(PANEL + NIGHT, TZ=zone_at(3))
    leds, first, second = sandbox.connect(), sandbox.connect(), sandbox.connect()
    leds.set("panel:0", "on")
    eventually((sandbox.state_dir / "remembered.jsonl").exists)

    def stored():
        files = [*sandbox.runtime_dir.iterdir(), sandbox.state_dir / "remembered.jsonl"]
        return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}

    before = stored()
    forget(leds)
    first.brightness("panel", 0.5, hold=True, fade_ms=600)
    eventually(lambda: duties(leds)[-1] == 0.1)
    assert len(duties(leds)) > 2
    assert duties(leds) == sorted(duties(leds), reverse=True)
    second.brightness("panel", 0, hold=True)
    assert lit(leds) == set()
    assert "holds its brightness at 0" in ledctl(
        sandbox, "doctor", sandbox.config_path, status=None
    )
    second.close()
    eventually(lambda: brightness(leds) == 0.1)
    assert status(leds)["brightness_by"] == "night"
    assert "20% by schedule night (otherwise 60%) times a held 50%" in " ".join(
        ledctl(sandbox, "status").split()
    )
    assert stored() == before
    crash(sandbox)
    assert brightness(leds) == 0.2
