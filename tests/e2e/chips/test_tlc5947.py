"""The TLC5947, on virtual chips."""

import pytest

from panels import WIRINGS, broken_rules, chain, forget, lit, pictures, scanned, status, table
from support import eventually

CHIPS = "2 x TLC5947"


def greys(leds):
    duties = leds.virtual.duties("panel")
    return {output: round(4096 * duty) for output, duty in enumerate(duties) if duty}


def counts(leds):
    return leds.virtual.counts("panel")


@pytest.mark.parametrize("wiring", ["gpio-latch", "all-gpio"])
def test_it_starts_dark_dims_by_itself_and_is_put_right(start, wiring):
    leds = start(chain(CHIPS, curve="linear", **WIRINGS[wiring])).connect()
    assert pictures(leds) == [set()]
    leds.set("panel:0", "on")
    leds.set("panel:30", "20%")
    assert greys(leds) == {0: 4095, 30: 819}

    before = counts(leds)["latches"]
    leds.virtual.brownout("panel")
    eventually(lambda: greys(leds) == {0: 4095, 30: 819})
    assert counts(leds)["latches"] - before < 10  # there is no loop of frames
    assert (counts(leds)["flickers"], broken_rules(leds)) == (0, {})
    leds.blank("panel")
    assert lit(leds) == set()


@pytest.mark.parametrize("wiring", ["cs-latch", "enable-tied-low"])
def test_the_plainer_wirings(start, wiring):
    leds = start(chain(CHIPS, **WIRINGS[wiring])).connect()
    leds.set("panel:47", "on", fade_ms=100)
    eventually(lambda: greys(leds) == {47: 4095})
    leds.blank("panel")
    assert lit(leds) == set()


def test_the_curve_and_brightness_have_all_twelve_bits(start):
    leds = start(chain(CHIPS)).connect()
    leds.levels("panel", bytes(range(48)))
    steps = list(greys(leds).values())
    assert (steps[:3], len(set(steps))) == ([2, 4, 5], 47)
    assert (status(leds)["dimming_bits"], status(leds)["dimming_steps"]) == (12, 255)
    assert status(leds)["notices"] == []

    leds.set("panel:0", "on")
    leds.brightness("panel", "50%")
    assert greys(leds)[0] == round(4095 * 0.18419)
    assert len(greys(leds)) == 48  # what was lit stays lit
    assert leds.get("panel:0")[0]["shows"] == pytest.approx(0.5, abs=0.005)


def test_the_budget_and_the_package_dim_it_no_more_than_they_must(start):
    figures = {"rext_ohm": 2460, "led_supply_v": 12, "led_forward_v": 2, "package": "QFN"}
    electrical = table("chain.panel.electrical", budget_ma=500, **figures)
    leds = start(chain(CHIPS) + electrical).connect()
    leds.set("panel:0-15,24-39", "on")
    drawn_ma = 20 * sum(leds.virtual.duties("panel"))
    assert 499 < drawn_ma <= 500
    assert status(leds)["current_ma"] == round(drawn_ma, 1)

    leds.frame("panel", (1 << 24) - 1)
    heat_w = 10 * 0.02 * sum(leds.virtual.duties("panel"))
    assert 3.47 < heat_w <= 3.482


def test_the_link_test_leaves_the_picture_alone(start):
    leds = start(scanned(CHIPS)).connect()
    leds.set("panel:5", "40%")
    before = greys(leds)
    forget(leds)
    assert (leds.scan("panel"), leds.measure_link("panel")["length"]) == ([], 48)
    assert (greys(leds), set().union(*pictures(leds))) == (before, {5})
    leds.virtual.refit("panel", ["3 x TLC5947"])
    assert "has 72 outputs; 48 are configured" in leds.scan("panel")[0]["message"]


def test_a_nixie_never_has_two_cathodes_lit(start):
    tubes = table("display.tube", type="nixie", chain="panel", cathodes=["0-9"])
    leds = start(chain(CHIPS) + tubes).connect()
    leds.text("tube", "3")
    leds.text("tube", "7", fade_ms=200)
    eventually(lambda: greys(leds) == {7: 4095})
    assert max(map(len, pictures(leds))) == 1
