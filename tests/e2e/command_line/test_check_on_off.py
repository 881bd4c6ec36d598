"""What `ledctl check` says of relays and buzzers, and that its advice works when followed."""

import re

import pytest

from ledchain_core.config.reader import read_config
from ledchain_core.config.switching import warnings
from ledchain_core.config.targets import Targets
from ledchain_core.design.review import review
from panels import SECOND_BUS, chain, digits, lit, reload, scanned, schedule, status, table
from support import ledctl

HORN = table("led", horn="panel:15")
THROUGH = {"through_on_off": True}


def config_of(text):
    return read_config([("a.toml", text.encode())])


def said(text, check, severity="warning", name="panel"):
    return " ".join(
        f"{finding.message} {finding.remedy}"
        for finding in review(config_of(text), name)
        if (finding.check, finding.severity) == (check, severity)
    )


def all_day(**keys):
    return schedule("night", "00:00", "24:00", **keys)


@pytest.mark.parametrize(
    ("keys", "more", "check", "words"),
    [
        ({}, all_day(level="20%"), "schedule", "The schedule night names the whole chain panel,"),
        ({}, all_day(level="off"), "schedule", "also switches the on_off output horn."),
        ({}, all_day(pattern="breathe"), "schedule", 'Write "panel:all" in place of "panel":'),
        (
            {},
            table("group", inner=["panel"], outer=["inner"]) + all_day(level=1, target="outer"),
            "schedule",
            'in place of "panel" in the group inner',
        ),
        ({"on_fault": "panel"}, "", "on_fault", "The on_fault of panel names the whole chain"),
    ],
)
def test_a_whole_chain_as_a_target_switches_its_relays(keys, more, check, words):
    text = chain("A6276", on_off=[15], readback=True, **keys) + HORN + more
    assert words in said(text, check)
    assert list(warnings(Targets(config_of(text)))) == [said(text, check)]


@pytest.mark.parametrize(
    "more",
    [
        all_day(level=1, target="panel:all"),
        all_day(level=1, target="horn"),
        all_day(level=1, target="panel:8-15"),
        all_day(brightness="20%"),
        table("group", alarm=["panel", "horn"]) + all_day(level=1, target="alarm"),
    ],
)
def test_a_relay_that_is_named_or_left_out_is_no_accident(more):
    assert not list(warnings(Targets(config_of(chain("A6276", on_off=[15]) + HORN + more))))


def test_a_chain_of_relays_alone_is_not_told_to_use_all():
    shown = said(chain("74HC595", on_off=["0-7"]) + all_day(level=1), "schedule")
    assert "panel:3 and 4 more. Name the outputs that are meant" in shown
    assert ":all" not in shown


def test_the_advice_on_schedules_darkens_the_lamps_and_leaves_the_relays(start):
    panel = chain("A6276", on_off=[14, 15]) + HORN
    sandbox = start(panel)
    leds = sandbox.connect()
    leds.set("panel:0,15", "on")
    advice = said(panel + all_day(blank=True), "schedule", "note")
    assert "write brightness = 0 in place of blank" in advice
    reload(sandbox, panel + all_day(brightness=0))
    assert lit(leds) == {15}
    level, target = re.search(r'level = "(.*)" with target = "(.*)"', advice).groups()
    reload(sandbox, panel + all_day(level=level, target=target))
    assert lit(leds) == {15}

    sandbox.config_path.write_text(panel + all_day(level="on"))
    advice = ledctl(None, "check", sandbox.config_path)
    reload(sandbox, panel + all_day(level="on", target=re.search(r'"(panel:\w+)"', advice)[1]))
    assert lit(leds) == {*range(14), 15}


def test_an_on_fault_buzzer_that_stops_the_scans_of_its_own_chain():
    def panel(**keys):
        return scanned("A6279", on_off=[15], **{"on_fault": "horn"} | keys) + HORN

    shown = said(panel(), "on_fault")
    assert "The on_fault of panel switches on the on_off output horn" in shown
    assert "through_on_off = true" in shown
    for keys in {"scan": THROUGH}, {"scan": {"test": "link"}}, {"on_fault": "panel:0"}:
        assert not said(panel(**keys), "on_fault")


def test_two_chains_whose_buzzers_stop_each_others_scans():
    def both(**keys):
        return scanned("A6279", on_off=[15], on_fault="hall:15") + scanned(
            "A6279", name="hall", on_off=[15], **SECOND_BUS | keys
        )

    for name in ("panel", "hall"):
        assert "faults together" in said(both(on_fault="panel:15"), "on_fault", name=name)
        assert not said(both(), "on_fault", name=name)
        assert not said(both(on_fault="panel:15", scan=THROUGH), "on_fault", name=name)


def test_spares_and_misread_guards_that_a_relay_keeps_untested():
    more = HORN + 'stop = { at = "panel:8", spare = "panel:9" }\n'
    more += digits(digits=[0], on_misread="blank")
    text = scanned("A6279", on_off=[15]) + more
    assert "While the on_off output horn is on, stop is not tested" in said(text, "spare")
    assert "the spare of stop is not tested" in said(text, "spare")
    assert "digits is not tested, so it could misread" in said(text, "misread")
    text = scanned("A6279", on_off=[15], scan=THROUGH) + more
    assert not said(text, "spare") + said(text, "misread")
    assert "only the link" not in said(text, "on_off", "note")
    text = scanned("A6279", on_off=[15], inverted=[15], scan=THROUGH) + more
    assert "its spare will never take over" in said(text, "spare")


def test_a_chain_of_relays_alone_gets_no_advice_on_dimming(start):
    text = chain("8 x A6276", on_off=["0-3"], unused=["4-127"])
    assert said(text, "on_off", "note") + said(text, "dimming", "note") == ""
    assert status(start(text).connect())["notices"] == []


def test_on_off_outputs_limit_dimming(start):
    text = chain("8 x A6276", on_off=[0])
    assert re.search(r"about \d bits, and would have \d+ bits", said(text, "on_off", "note"))
    advice = "move the on_off outputs, which forbid dimming by the enable line"
    assert advice in said(text, "dimming", "note")
    assert advice in " ".join(status(start(text).connect())["notices"])
    assert "not by PWM" in said(chain("A6276", on_off=[0], enable="pwm:0"), "on_off", "note")
    text = chain("8 x A6276", on_off=[0], enable=None)
    assert "on_off" not in said(text, "on_off", "note") + said(text, "dimming", "note")


@pytest.mark.parametrize(
    ("chips", "keys", "severity", "words"),
    [
        ("3 x A6278", {"clock_hz": 4_000_000}, "ok", "about 290 µs"),
        ("4 x A6279", {}, "warning", "or raise clock_hz, or put"),
        ("A6279", {"enable": "pwm:0"}, "warning", "or put enable on a plain GPIO line, or put"),
        ("99 x A6279", {}, "warning", "tolerate it, or put those outputs on a chain of their own"),
        ("A6279", {"on_off": None}, "note", "does nothing, since the chain has no on_off output"),
        ("A6279", {"inverted": [0]}, "note", "an inverted on_off output"),
        ("A6276", {}, "note", "scans test no LED"),
    ],
)
def test_the_gap_of_through_on_off(chips, keys, severity, words):
    text = scanned(chips, scan=THROUGH, **{"on_off": [0]} | keys)
    assert words in said(text, "through_on_off", severity)


@pytest.mark.parametrize(
    ("spare", "words"),
    [
        ('{ red = "panel:3", green = "panel:4" }', "has no blue channel"),
        ('"panel:3"', "shows every colour alike"),
        ('{ red = "panel:3", green = "panel:4", blue = "panel:5" }', None),
    ],
)
def test_a_spare_that_lacks_colours(spare, words):
    lamp = '{ red = "panel:0", green = "panel:1", blue = "panel:2", spare = "other" }'
    shown = said(scanned("A6279") + f"[led]\nlamp = {lamp}\nother = {spare}\n", "spare")
    assert words in shown if words else not shown
