"""The MAX7219 and MAX7221, on virtual chips."""

import pytest

from panels import (
    MAX7219_WIRINGS,
    broken_rules,
    chain,
    crash,
    dots,
    forget,
    lit,
    max7219s,
    module,
    pictures,
    reboot,
    reload,
    schedule,
    status,
    table,
    zone_at,
)
from support import eventually, ledctl

NEVER_SCANNED = table("chain.panel.scan", every="never")


def output(chip, register, bit):
    return 64 * chip + 8 * (register - 1) + bit


def show(leds, pixels, width=32, height=8):
    leds.image("sign", bytes(255 * ((x, y) in pixels) for y in range(height) for x in range(width)))


def intensities(leds):
    """The intensity register of each chip that has a lit lamp, from its duty of (2n + 1) / 32."""
    duties = leds.virtual.duties("panel")
    brightest = (max(duties[first : first + 64]) for first in range(0, len(duties), 64))
    return [(duty * 8 * 32 - 1) / 2 if duty else None for duty in brightest]


def commands(leds):
    return leds.virtual.counts("panel")["commands"]


@pytest.mark.parametrize("wiring", MAX7219_WIRINGS)
def test_a_four_in_one_starts_clean_shows_a_picture_and_is_put_right(start, wiring):
    leds = start(max7219s(4, **MAX7219_WIRINGS[wiring]) + module(tiles=[4, 1])).connect()
    assert pictures(leds) == [set()]
    show(leds, {(0, 0), (9, 2), (31, 7)})
    picture = {output(3, 1, 7), output(2, 3, 6), output(0, 8, 0)}
    assert pictures(leds) == [set(), picture]

    before = commands(leds)
    eventually(lambda: commands(leds) >= before + 4 * 13)  # every register of every chip
    assert pictures(leds) == [set(), picture]

    leds.virtual.brownout("panel", noise=True)
    eventually(lambda: lit(leds) == picture)
    assert any(len(shown) >= 64 for shown in pictures(leds))  # the display test
    assert intensities(leds) == [15, None, 15, 15]
    assert not broken_rules(leds)


def test_noise_is_put_right_while_text_scrolls_and_while_the_chain_is_dark(start):
    leds = start(max7219s(4) + module()).connect()
    leds.text("sign", "- " * 100, step_ms=10, pause_ms=0)  # which only ever changes one row
    leds.virtual.brownout("panel", noise=True)
    eventually(lambda: (shown := lit(leds)) and len({lamp % 64 // 8 for lamp in shown}) == 1)

    leds.blank("panel")
    leds.virtual.brownout("panel", noise=True)
    eventually(lambda: not lit(leds))
    leds.virtual.brownout("panel")
    leds.blank("panel", False)
    eventually(lambda: intensities(leds) == [15] * 4)


def test_the_other_modules_and_several_displays_on_one_chain(start):
    digits = module("MAX7219-8-digit", "total", tiles=[2, 1], first_output=64)
    leds = start(max7219s(3) + module("MAX7219-8x8", tiles=[1, 1]) + digits).connect()
    show(leds, {(0, 0), (6, 7)}, width=8)
    assert lit(leds) == {output(0, 8, 0), output(0, 1, 6)}

    leds.release("sign")
    leds.text("total", "12.34" + " " * 11 + "8")
    registers = sum(1 << lamp for lamp in lit(leds)).to_bytes(24)
    assert registers.hex(" ", 8) == "30ed793300000000 000000000000007f 0000000000000000"


def test_each_chip_has_the_intensity_of_its_brightest_lamp(start):
    sandbox = start(max7219s(2, curve="linear"))
    leds = sandbox.connect()
    leds.set("panel:0", "on")
    leds.set("panel:1", "51%")
    assert leds.set("panel:2", "49%")["hidden_by"] == "brightness"
    assert "hidden_by" not in leds.set("panel:64", 7 / 31)
    assert (lit(leds), intensities(leds)) == ({0, 1, 64}, [15, 3])
    account = [(lamp["shows"], lamp.get("hidden_by")) for lamp in leds.get("panel:0-2,64")]
    assert account == [(1, None), (1, None), (0, "brightness"), (pytest.approx(7 / 31, 0.01), None)]
    assert "below half the level" in ledctl(sandbox, "doctor", status=None)

    leds.brightness("panel", "1%")
    assert (lit(leds), intensities(leds)) == ({0, 1, 64}, [0, 0])
    leds.brightness("panel", "0%")
    assert lit(leds) == set()
    leds.brightness("panel", "100%")
    leds.release("panel:0")
    assert (lit(leds), intensities(leds)) == ({1, 2, 64}, [7, 3])

    facts = status(leds)
    assert (facts["protocol"], facts["dimming_bits"], facts["refresh_hz"]) == ("MAX7219", 1, 800)
    assert "cannot dim one LED alone" in " ".join(ledctl(sandbox, "status").split())


def test_a_picture_keeps_to_the_budget_or_is_not_shown(start):
    def config(budget_ma):
        electrical = table("chain.panel.electrical", rext_ohm=10_000, budget_ma=budget_ma)
        return max7219s(4) + electrical

    sandbox = start(config(500))
    leds = sandbox.connect()
    leds.set("panel:0-63", "on")
    assert (intensities(leds)[0], status(leds)["current_ma"]) == (15, 310)
    leds.set("panel", "on")
    assert intensities(leds) == [5] * 4  # 6 would take 520 mA
    assert status(leds)["current_ma"] == 40 * sum(leds.virtual.duties("panel")) == 440
    assert leds.get("panel:0")[0]["shows"] < 0.7

    reload(sandbox, config(39))
    assert (lit(leds), leds.get("panel:0")[0]["hidden_by"]) == (set(), "brightness")
    assert "Light fewer LEDs" in " ".join(status(leds)["notices"])


@pytest.mark.parametrize(
    "wiring",
    [{"readback": True}, MAX7219_WIRINGS["all-gpio"] | {"readback": "GPIO16"}],
    ids=["spi", "gpio"],
)
def test_the_link_test_latches_no_command(start, wiring):
    leds = start(max7219s(2, **wiring) + NEVER_SCANNED).connect()
    leds.frame("panel", 0x81)
    forget(leds)
    assert leds.scan("panel") == []
    assert (status(leds)["health"], leds.measure_link("panel")["length"]) == ("link-ok", 128)
    assert pictures(leds) == [{0, 7}]

    # Further chips than are configured get the test's marker, and only copies of the picture.
    leds.virtual.refit("panel", ["6 x MAX7219"])
    leds.release("panel")
    forget(leds)
    for _ in range(5):
        [fault] = leds.scan("panel")
    assert (fault["kind"], fault["length"]) == ("link", 384)
    assert pictures(leds) == [set()]

    leds.virtual.mend("panel")
    leds.virtual.cut("panel", 1)
    assert "Nothing comes back" in leds.scan("panel")[0]["message"]


def test_all_that_lies_above_the_protocol_works(start):
    night = schedule("night", "22:00", "06:00", "sign", brightness="20%")
    config = max7219s(4, name="sign", remember=True) + module(on="sign") + night
    sandbox = start(config, TZ=zone_at(23))
    leds = sandbox.connect()
    ledctl(sandbox, "text", "sign", "OPEN")
    picture = lit(leds, "sign")
    assert len(picture) == "".join(dots(leds)).count("#") > 20
    assert max(leds.virtual.duties("sign")) == 1 / 32 / 8

    for restart in (crash, reboot):
        restart(sandbox)
        assert pictures(leds, "sign") == [set(), picture]
    with leds.stream("sign") as stream:
        stream.levels(bytes([255] * 3 + [0] * 253))
        eventually(lambda: lit(leds, "sign") == {0, 1, 2})
    eventually(lambda: lit(leds, "sign") == picture)
    leds.blink("sign", modulate=True, period_ms=100)
    eventually(lambda: pictures(leds, "sign")[-3:] == [picture, set(), picture])

    assert "DIG1/SEGF" in ledctl(sandbox, "walk", "sign", "--outputs", "9", input="\n")
    ledctl(sandbox, "snapshot", sandbox.directory / "sign.png")
    assert "No problems, no warnings." in ledctl(sandbox, "doctor", sandbox.config_path)


def test_a_neighbour_on_the_bus_neither_disturbs_it_nor_is_disturbed(start):
    other = chain("A6276", name="other", spi="/dev/spidev0.1")
    leds = start(max7219s(2) + other).connect()
    leds.frame("panel", 0x81)
    leds.set("other:3", "50%")
    forget(leds)
    forget(leds, "other")
    before = commands(leds)
    eventually(lambda: commands(leds) > before)
    assert pictures(leds) == [{0, 7}]
    assert set().union(*pictures(leds, "other")) == {3}


def test_a_table_of_that_name_still_loads_with_a_warning(start):
    sandbox = start(table("chip.max7219", outputs=16, latch="edge") + max7219s(1))
    remedy = "Remove that table, and write MAX7219 in chips."
    assert remedy in sandbox.log
    assert remedy in " ".join(status(sandbox.connect())["notices"])
    assert remedy in " ".join(ledctl(None, "check", sandbox.config_path).split())
    assert status(sandbox.connect())["outputs"] == 16
