"""What was asked of a lamp, what it shows, and what is known of it."""

import pytest

from ledchain import InvalidArgument
from panels import (
    SECOND_BUS,
    chain,
    digits,
    forget,
    lit,
    pictures,
    reload,
    scanned,
    schedule,
    status,
    table,
    zone_at,
)
from support import eventually

NIXIE = table("display.tube", type="nixie", chain="panel", cathodes=["32-41"])
BAR = table("display.bar", type="bar", chain="panel", outputs="44-47")
PRICE = digits(name="price", digits=[16, 24], on_misread="blank", description="Diesel")
LEDS = (
    table("led.stop", at="panel:0", spare="amber", description="Stop aspect")
    + table("led.amber", at="panel:1")
    + table("led.beacon", red="panel:2", green="panel:3", blue="panel:4")
)
CONFIG = scanned("3 x A6279", clock_hz=4_000_000) + NIXIE + BAR + PRICE + LEDS


def account(leds, target, *keys):
    return [tuple(lamp.get(key) for key in keys) for lamp in leds.get(target)]


def test_a_layer_gives_its_origin_and_the_requests_own_values(start):
    sandbox = start(
        CONFIG
        + table("led.power", at="panel:5", start="35%")
        + schedule("porch", "1:00", "5:00", "panel:6", level="45%"),
        TZ=zone_at(3),
    )
    leds = sandbox.connect()
    leds.blink("beacon", level=0.3, period_ms=400, duty=0.25, colour="orange")
    leds.pattern("panel:7", "breathe", level=0.123, period_ms=2000)
    leds.bar("bar", 0.25, level=0.5)
    leds.text("price", "42", align="right")
    leds.clock("tube", "%u")
    expected = {
        "beacon": {"level": 0.3, "period_ms": 400, "duty": 0.25, "colour": "#ff8000"},
        "panel:7": {"level": 0.123, "period_ms": 2000},
        "bar": {"level": 0.5, "value": 0.25},
        "price": {"level": 1, "text": "42", "align": "right"},
        "tube": {"level": 1, "format": "%u", "align": "left"},
        "power": {"level": 0.35},
        "panel:6": {"level": 0.45},
    }
    for _ in range(2):
        assert {target: leds.layers(target)[0]["asked"] for target in expected} == expected
        sandbox.restart()
    leds.lamp_test("panel")
    leds.pattern("panel:8", "heartbeat", label="porch")
    origins = {(layer["origin"], layer.get("schedule")) for layer in leds.layers("panel:5-8")}
    assert origins == {
        ("lamp-test", None),
        ("request", None),
        ("schedule", "porch"),
        ("start", None),
    }


def test_a_dark_lamp_and_its_request_say_what_hides_them(start):
    leds = start(CONFIG).connect()
    assert "hidden_by" not in leds.set("panel:8", 0.4)
    leds.brightness("panel", 0.5)
    assert account(leds, "panel:8-9", "level", "shows", "hidden_by") == [
        (0.4, 0.2, None),
        (0, 0, None),
    ]
    leds.brightness("panel", 0)
    assert leds.set("panel:8", "on")["hidden_by"] == "brightness"
    assert "hidden_by" not in leds.set("panel:9", "off")
    assert account(leds, "panel:8", "shows", "hidden_by") == [(0, "brightness")]
    leds.brightness("panel", 1)

    leds.set("tube:0.3", "on")
    assert leds.set("tube:0.7", "on")["hidden_by"] == "cathode"
    assert account(leds, "tube:0.3,0.7", "shows", "hidden_by") == [(1, None), (0, "cathode")]

    leds.virtual.open("stop")
    leds.virtual.open("price:1.g")
    assert {fault["description"] for fault in leds.scan("panel")} == {"Stop aspect", "Diesel"}
    assert leds.set("amber", "on")["hidden_by"] == "spare"
    assert account(leds, "amber", "shows", "hidden_by") == [(0, "spare")]
    assert "hidden_by" not in leds.set("panel:0-1", "on")
    assert leds.text("price", "18")["hidden_by"] == "misread"
    assert account(leds, "price:0.a,0.b", "shows", "hidden_by") == [(0, None), (0, "misread")]

    leds.text("price", "17")
    leds.blink("price:0", label="cursor")
    assert "hidden_by" not in leds.text("price", "71")
    leds.set("price:1", "off", label="mask")
    reply = leds.text("price", "11")
    assert (reply["hidden_by"], reply["covered_by"]["label"]) == ("layer", "mask")


@pytest.mark.parametrize(("fail", "state"), [(False, "waiting"), (True, "failed")])
def test_a_stopped_chain_hides_its_share_of_a_group(start, fail, state):
    both = table("group", both=["panel:0", "other:0"])
    leds = start(chain("A6276") + chain("A6276", name="other", **SECOND_BUS) + both).connect()
    leds.virtual.unplug("other", fail=fail)
    eventually(lambda: status(leds, "other")["state"] == state)
    assert leds.set("both", "on")["hidden_by"] == state
    assert account(leds, "both", "shows", "hidden_by") == [(1, None), (0, state)]


def test_a_verdict_needs_a_test_of_that_very_lamp(start):
    config = scanned("A6279", "A6276", scan={"test": "lit"})
    sandbox = start(config)
    leds = sandbox.connect()
    assert account(leds, "panel:0,16", "verdict") == [("untested",), ("untestable",)]
    leds.set("panel:0-1", "on")
    leds.virtual.open("panel:1")
    assert [fault["retested"] for fault in leds.scan("panel")] == [True]
    tested = account(leds, "panel:0-2", "verdict", "tested_usec")
    assert [(verdict, bool(at)) for verdict, at in tested] == [
        ("good", True),
        ("open", True),
        ("untested", False),
    ]
    leds.set("panel:0-1", "off")
    leds.virtual.mend("panel")
    assert {lamp["verdict"] for lamp in leds.scan_lamps("panel")} == {"untested", "untestable"}
    assert [fault["retested"] for fault in leds.faults()] == [False]
    assert (status(leds)["untested"], status(leds)["untested_reason"]) == (16, "dark")
    assert any("panel:0 and 15 more" in notice for notice in status(leds)["notices"])
    reload(sandbox, config.replace('"A6276"', '"2 x A6276"'))
    assert account(leds, "panel:0-2", "verdict", "tested_usec") == tested
    sandbox.restart()
    assert account(leds, "panel:0-1", "verdict", "tested_usec") == [
        ("untested", None),
        ("open", None),
    ]
    assert [fault["retested"] for fault in leds.faults()] == [False]


def test_a_loose_contact_says_how_many_clean_scans_it_needs(start):
    leds = start(scanned("A6279")).connect()
    leds.virtual.open("panel:2", every=2)
    assert [fault["clean_scans_needed"] for fault in leds.scan("panel")] == [10]
    leds.virtual.mend("panel")
    assert [fault["clean_scans_needed"] for fault in leds.scan("panel")] == [9]
    assert [fault["clean_scans_needed"] for fault in leds.faults()] == [9]
    assert ["clean_scans_needed" in fault for fault in leds.fault_history()] == [False]


def test_a_chip_fault_forgets_no_lamp_that_is_not_tested_again(start):
    sandbox = start(scanned("A6279", scan={"test": "lit"}))
    leds = sandbox.connect()
    leds.set("panel:0-3", "on")
    leds.virtual.open("panel:0-3")
    chip, *lamps = leds.scan("panel")
    assert (chip["kind"], chip["lamps"], len(lamps)) == ("chip", ["0", "1", "2", "3"], 4)
    assert account(leds, "panel:3-4", "verdict") == [("chip",), ("untested",)]
    leds.frame("panel", 1 << 5)
    assert [fault.get("output") for fault in leds.scan("panel")] == [0, 1, 2, 3]
    assert account(leds, "panel:3,5", "verdict") == [("open",), ("good",)]


def test_a_dark_chip_is_one_fault_until_each_lamp_has_been_tested(start):
    sandbox = start(scanned("A6278"))
    leds = sandbox.connect()
    leds.virtual.overheat("panel", 0)
    assert [fault["kind"] for fault in leds.scan("panel")] == ["chip"]
    sandbox.restart()
    leds.virtual.open("panel:7")
    assert leds.set("panel:0-5", "on", prove=True)["proof"] == "good"
    assert [fault["lamps"] for fault in leds.faults()] == [["6", "7"]]
    assert account(leds, "panel:5-6", "verdict") == [("good",), ("chip",)]
    assert [(fault["kind"], fault["output"]) for fault in leds.scan("panel")] == [("open", 7)]


def test_the_history_says_how_each_fault_ended(start):
    sandbox = start(scanned("A6279"))
    leds = sandbox.connect()
    leds.virtual.open("panel:1-3")
    leds.scan("panel")
    leds.virtual.mend("panel:1")
    leds.virtual.open("panel:2", every=2)
    leds.scan("panel")
    reload(sandbox, scanned("A6279", unused=[3]))
    endings = {(f["output"], f["kind"]): f.get("ended") for f in leds.fault_history()}
    assert endings == {
        (1, "open"): "mended",
        (2, "open"): "superseded",
        (2, "intermittent"): None,
        (3, "open"): "removed",
    }


def test_one_layer_is_released_by_its_id(start):
    leds = start(chain("A6276")).connect()
    below = leds.set("panel:0", "on", priority=200, duration_ms=60_000)["id"]
    above = leds.set("panel:0", "off", priority=200, duration_ms=30_000)["id"]
    assert leds.release("panel:0", id=above, priority=100) == 0
    assert leds.release("panel:0", id=above) == 1
    assert ([layer["id"] for layer in leds.layers("panel:0")], lit(leds)) == ([below], {0})
    with pytest.raises(InvalidArgument, match="id is 0"):
        leds.release("panel:0", id=0)


@pytest.mark.parametrize("level", ["on", "40%"])
def test_a_scan_through_on_off_never_lights_one_that_is_off(start, level):
    scan = {"through_on_off": True}
    leds = start(scanned("A6279", "74HC595", on_off=[14, 15, 16, 17], scan=scan)).connect()
    leds.set("panel:15,17", "on")
    leds.set("panel:1", level)
    leds.virtual.open("panel:0")
    forget(leds)
    assert [fault["output"] for fault in leds.scan("panel")] == [0]
    assert leds.set("panel:2", "on", prove=True)["proof"] == "good"
    assert not {14, 16} & set().union(*pictures(leds))
    assert (lit(leds), status(leds)["untested"]) == ({1, 2, 15, 17}, 0)


def test_a_pass_from_before_a_chip_went_dark_does_not_count_when_the_chip_recovers(start):
    leds = start(scanned("A6279", scan={"test": "lit"})).connect()

    def verdict_after_scan():
        leds.scan("panel")
        return leds.get("panel:8")[0]["verdict"]

    leds.set("panel:0-3,8", "on")
    assert verdict_after_scan() == "good"
    leds.set("panel:8", "off")
    leds.virtual.open("panel")
    assert verdict_after_scan() == "untested"
    leds.virtual.mend("panel:0-3")
    assert (verdict_after_scan(), leds.faults()) == ("untested", [])


def test_the_list_has_the_colour_of_requests_that_name_none(start):
    beacon = table("led.beacon", red="panel:0", green="panel:1", colour="yellow")
    bar = '[display.tank]\ntype = "bar"\nchain = "panel"\noutputs = { red = "2-3", blue = "4-5" }\n'
    leds = start(scanned("A6279") + beacon + bar).connect()
    colours = {entry["name"]: entry["colour"] for entry in leds.names() if "colour" in entry}
    assert colours == {"beacon": "#ffff00", "tank": "#ffffff"}
