"""The files in examples/recipes, against a virtual daemon."""

import subprocess
import sys
from pathlib import Path

from bridges import BOARD, Program, lit, refusal
from support import environment, eventually

RECIPES = Path(__file__).parents[2] / "examples/recipes"


def test_shell(start):
    board = start(BOARD)
    leds = board.connect()
    leds.scan("panel")
    assert subprocess.check_output([RECIPES / "alarm.sh"], env=environment(board)) == b's "ok"\n'
    [lamp] = leds.get("fault")
    assert lamp["effect"] == "blink"
    assert 0 < lamp["remaining_ms"] <= 60_000


def test_python(start):
    board = start(BOARD)
    leds = board.connect()
    with Program(board, sys.executable, RECIPES / "follow_faults.py") as recipe:
        eventually(lambda: lit(board) == [0])
        leds.virtual.open("tür-2")
        leds.scan("panel")
        recipe.says("tür-2 open\n")
    eventually(lambda: lit(board) == [])


def test_c(start, tmp_path):
    flash = str(tmp_path / "flash")
    warnings = "-Wall", "-Wextra", "-Werror"
    subprocess.run(["cc", *warnings, RECIPES / "flash.c", "-o", flash, "-lsystemd"], check=True)
    board = start(BOARD)
    bus = {"DBUS_SYSTEM_BUS_ADDRESS": board.address}
    subprocess.run([flash, "fault"], env=environment(None, **bus), check=True)
    assert lit(board) == [1]
    assert 'Did you mean "fault"' in refusal(None, flash, "falut", **bus)
