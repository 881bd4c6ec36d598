"""A light sensor dims a chain through ledchain-follow."""

import random
import signal
from itertools import groupby

import pytest

from bridges import follower, on_file
from ledchain_bridges.follow.readings import Number
from ledchain_bridges.follow.steadying import Steadier
from ledchain_core.follow.model import Range
from panels import chain, crash, lit, reload, status
from support import eventually, ledctl

PANEL = chain("A6279", brightness="80%", on_off=[2]) + '[led]\npower = "panel:0"\n'
DIMS = 'target = "panel"\nsets = "brightness"\n'


def test_the_factor_follows_the_sensor_through_every_mishap(start):
    sandbox = start(PANEL)
    leds, lux = sandbox.connect(), sandbox.directory / "lux"

    def reaches(factor, name="panel"):
        eventually(lambda: status(leds, name)["brightness"] == pytest.approx(0.8 * factor))

    lux.write_text("0")
    with follower(sandbox, on_file("daylight", lux, f"{DIMS}range = [0, 400]")) as bridge:
        reaches(0.05)
        lux.write_text("200")
        reaches(0.525)
        lux.unlink()
        bridge.says("daylight is unknown")
        crash(sandbox)
        reaches(0.525)
        sandbox.restart_bus()
        bridge.says("Following 1 source.")
        eventually(lambda: "Back on the bus" in sandbox.log)
        reaches(0.525)
        reload(sandbox, PANEL.replace("panel", "front"))
        bridge.says('daylight cannot be shown: there is no chain "panel"')
        reaches(1, "front")
        reload(sandbox, PANEL)
        reaches(0.525)
        assert (lit(leds), leds.layers("panel")) == (set(), [])
        (sandbox.directory / "follow.toml").write_text("")
        bridge.process.send_signal(signal.SIGHUP)
        reaches(1)


def test_check_refuses_what_cannot_dim(tmp_path):
    (tmp_path / "ledchain.toml").write_text(PANEL)
    tables = {
        'target = "power"\nsets = "brightness"\nfile = "/x"': "Only a chain has a brightness",
        f'{DIMS}unit = "ssh"': "A brightness follows the number in a file",
        f'{DIMS}file = "/x"\npriority = 5': "shows nothing",
        f'{DIMS}file = "/x"\nfloor = "200%"': "is not a level",
        'target = "power"\nfile = "/x"\nfloor = "5%"': 'Add sets = "brightness"',
        f'{DIMS}file = "/x"\n[follow.again]\n{DIMS}file = "/y"': "has the table",
    }
    text = "".join(f"[follow.t{number}]\n{keys}\n" for number, keys in enumerate(tables))
    (tmp_path / "follow.toml").write_text(text)
    problems = ledctl(None, "check", tmp_path / "ledchain.toml", status=2).splitlines()
    assert len(problems) >= len(tables)
    for words in tables.values():
        assert any(words in problem for problem in problems), words


@pytest.mark.parametrize(("chips", "can_dim"), [("A6279", False), ("MAX7219", True)])
def test_check_warns_of_a_chain_that_cannot_be_dimmed(tmp_path, chips, can_dim):
    (tmp_path / "ledchain.toml").write_text(chain(f"8 x {chips}", enable=None, clock_hz=10_000))
    (tmp_path / "follow.toml").write_text(on_file("daylight", "/x", DIMS))
    assert ("daylight is idle" not in ledctl(None, "check", tmp_path / "ledchain.toml")) == can_dim


def values_shown(readings):
    steadier = Steadier(Range(0, 400))
    return [value for value, _ in groupby(steadier.steadied(Number(x)).value for x in readings)]


@pytest.mark.parametrize("noise", [1, 5, 12, 25])
@pytest.mark.parametrize("light", [0, 10, 200])
def test_an_hour_of_noise_hardly_moves_it_and_a_switched_lamp_does(light, noise):
    dice = random.Random(noise)
    hour = [max(0, dice.gauss(light, noise)) for _ in range(3600)]
    assert len(values_shown(hour)) <= 4
    assert values_shown([*hour, 350, 351, 349])[-1] == 350


def test_a_shadow_passes_and_a_sunset_goes_one_way_to_the_end():
    assert values_shown([200, 200, 200, 0, 0, 200, 200]) == [200]
    sunset = values_shown([*range(400, 0, -1), 0, 0, 0])
    assert sunset == sorted(sunset, reverse=True)
    assert (len(sunset) > 30, sunset[-1]) == (True, 0)
