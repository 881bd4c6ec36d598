"""A lamp test takes any target, can be held, and never moves an on_off output."""

import subprocess
from functools import reduce
from operator import or_

from panels import SECOND_BUS, chain, crash, digits, forget, lit, pictures, table
from support import LEDCTL, environment, eventually, ledctl

CONFIG = (
    chain("2 x A6279", on_off=[2, 3])
    + table("display.tube", type="nixie", chain="panel", cathodes="10-19")
    + chain("A6279", name="other", **SECOND_BUS)
    + digits(on="other", grids=[8, 9])
    + table("group", front=["panel:0-3", "other"], rest=["panel:0-2", "tube"])
)


def under_test(leds, target):
    return sum(lamp.get("origin") == "lamp-test" for lamp in leds.get(target))


def test_it_lights_its_target_alone_and_no_relay(start):
    sandbox = start(CONFIG)
    leds = sandbox.connect()
    leds.set("panel:3", "on")
    ledctl(sandbox, "lamp-test", "front", "--for", "1h")
    assert (lit(leds), under_test(leds, "digits"), under_test(leds, "tube")) == ({0, 1, 3}, 16, 0)
    leds.release("other:all", priority=255)
    leds.lamp_test("digits:1", duration_ms=60_000)
    assert (under_test(leds, "digits:0"), under_test(leds, "digits:1")) == (0, 8)
    assert "only on_off outputs" in ledctl(sandbox, "lamp-test", "panel:2-3", status=2)
    assert "front" in ledctl(sandbox, "lamp-test", "frnot", status=2)


def test_a_held_test_goes_round_and_round_until_its_holder_ends(start):
    sandbox = start(CONFIG)
    leds = sandbox.connect()
    holder = subprocess.Popen([*LEDCTL, "lamp-test", "rest", "--hold"], env=environment(sandbox))
    try:
        eventually(lambda: under_test(leds, "rest") == 12)
        assert "remaining_ms" not in leds.get("panel:0")[0]
        crash(sandbox)
        eventually(lambda: under_test(leds, "rest") == 12)
        forget(leds)
        eventually(lambda: reduce(or_, pictures(leds)) == {0, 1, *range(10, 20)})
    finally:
        holder.terminate()
        holder.wait()
    eventually(lambda: lit(leds) == set())
