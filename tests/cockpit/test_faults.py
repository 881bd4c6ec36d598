"""The page says what scans have found, and nothing of lamps that they did not test."""

import csv
import re
from pathlib import Path

from playwright.sync_api import expect

from bridges import lit
from browsing import (
    BOARD,
    card,
    picture,
    press,
    region,
    row,
    switch,
)
from support import eventually, ledctl

SIGNAL_LAMP = (Path(__file__).parents[2] / "examples/signal-lamp.toml").read_text()
TWO_SCANNED = BOARD.replace('"20 x A6276"', '"20 x A6279"').replace(
    'latch = "GPIO5"', 'latch = "GPIO5"\nenable = "GPIO6"\nreadback = true\nscan.every = "never"'
)


def test_a_dead_lamp_is_found_replaced_and_proved(sandbox, leds, visit):
    page = visit(sandbox, width=360, height=740)
    faults = region(page, "Faults")
    leds.virtual.open("tür")
    leds.virtual.open("price:1.g")
    press(faults, "Scan now")
    entry = faults.get_by_role("listitem").filter(has_text="tür is open")
    expect(entry).to_contain_text(re.compile(r"chip 0 · pin OUT1 · output 1\s*since .*\d:\d\d"))
    expect(entry).to_contain_text(leds.faults()[0]["advice"])
    expect(faults).to_contain_text("price, digit 1, segment g is open")
    expect(card(page, "panel").locator(".lamp.dead")).to_have_count(2)
    eventually(lambda: picture(page, "price")["white"])
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    leds.virtual.mend("panel")
    press(card(page, "panel"), "Scan")
    expect(faults).to_contain_text("No fault is known")
    assert not picture(page, "price")["white"]
    page.get_by_text("Faults past and present").click()
    expect(region(page, "History")).to_contain_text("tür was open")
    switch(page, "tür").click()
    eventually(lambda: lit(sandbox) == [0, 1])


def test_a_dark_signal_lamp_is_not_called_open_and_can_be_tested(start, visit):
    sandbox = start(SIGNAL_LAMP)
    leds, page = sandbox.connect(), visit(sandbox)
    faults = region(page, "Faults")
    result = faults.get_by_role("status")
    leds.set("go", "on")
    leds.virtual.open("go")
    leds.scan("signal")
    leds.set("go", "off")
    press(faults, "Scan now")
    expect(result).to_contain_text("It did not test go, because it was dark")
    expect(result).not_to_contain_text("go is open")

    def light_and_test(answer):
        press(faults, "Light and test")
        press(page.get_by_role("dialog"), answer)

    light_and_test("Light and test")
    expect(result).to_contain_text("still faulty")
    leds.virtual.mend("signal")
    light_and_test("Cancel")
    assert [fault["led"] for fault in leds.scan("signal")] == ["go"]
    light_and_test("Light and test")
    expect(result).to_contain_text("The test lit go, and it works")
    expect(faults).to_contain_text("No fault is known")
    assert lit(sandbox, "signal") == [0]

    leds.set("stop", "off")
    press(faults, "Scan now")
    expect(result).to_contain_text("the scan tested no LED.")
    expect(result).not_to_contain_text("found")


def test_a_lamp_that_was_passed_over_for_a_relay_is_not_offered_a_test(start, visit):
    board = BOARD.replace('"panel:1"', '{ at = "panel:1", description = "Gate, north" }')
    sandbox = start(board.replace("readback = true", "readback = true\non_off = [47]"))
    leds = sandbox.connect()
    leds.virtual.open("tür")
    leds.scan("panel")
    leds.set("panel:47", "on")
    faults = region(visit(sandbox), "Faults")
    press(faults, "Scan now")
    expect(faults.get_by_role("status")).to_contain_text("tested no LED. It passed over 47 LEDs.")
    expect(faults.get_by_role("listitem")).to_contain_text(
        re.compile("tür is open.*Gate, north.*did not test it, because an on_off output was on")
    )
    expect(faults.get_by_role("button", name="Light and test")).to_have_count(0)


def test_spares_and_misreads_are_shown(start, visit):
    sandbox = start(BOARD.replace('"panel:1"', '{ at = "panel:1", spare = "front-wall:300" }'))
    leds, page = sandbox.connect(), visit(sandbox)
    faults = region(page, "Faults")
    expect(row(page, "tür")).to_contain_text("Spare ready")
    leds.virtual.open("tür")
    leds.virtual.open("price:1.g")
    leds.scan("panel")
    for chain in "panel", "front-wall":
        expect(row(page, "tür")).to_contain_text("On its spare")
        expect(faults).to_contain_text("its spare, front-wall:300, stands in for it")
        leds.blank(chain)
        expect(row(page, "tür")).to_contain_text("Spare dark")
        expect(faults).to_contain_text("front-wall:300, is dark too: its chain is blanked")
        leds.blank(chain, False)
    leds.text("price", "18")
    for place in faults, card(page, "price"):
        expect(place).to_contain_text("price should show “18”, but reads as “10”")
    leds.text("price", "17")
    expect(page.get_by_text("reads as")).to_have_count(0)


def test_a_dead_spare_a_loose_contact_and_a_dark_chip_are_told(start, visit):
    sandbox = start(BOARD.replace('"panel:1"', '{ at = "panel:1", spare = "panel:9" }'))
    leds, page = sandbox.connect(), visit(sandbox)
    faults = region(page, "Faults")
    leds.virtual.open("panel:1,9,16-31")
    leds.virtual.open("power", every=2)
    leds.scan("panel")
    expect(row(page, "tür")).to_contain_text("Spare dead too")
    expect(faults).to_contain_text("The spare of tür is open")
    expect(faults).to_contain_text("Chip 1 of panel is open throughout")
    expect(card(page, "price")).to_contain_text("16 faulty lamps")
    eventually(lambda: picture(page, "price")["white"])
    expect(faults).to_contain_text("It clears after 10 more clean scans")
    leds.virtual.mend("panel")
    press(faults, "Scan now")
    expect(faults).to_contain_text("It clears after 9 more clean scans")
    eventually(lambda: not picture(page, "price")["white"])


def test_each_chain_has_its_own_verdict_and_no_result_outlives_its_truth(start, visit):
    sandbox = start(TWO_SCANNED)
    leds, page = sandbox.connect(), visit(sandbox)
    faults, summary = region(page, "Faults"), page.locator("#summary")
    result = faults.get_by_role("status")
    leds.scan("panel")
    leds.blank("front-wall")
    expect(summary).to_contain_text("1 chain without a verdict")
    expect(summary.locator(".good")).to_have_count(0)
    press(faults, "Scan now")
    expect(result.locator("p")).to_contain_text(
        ["panel: the scan tested 48 LEDs, and found no fault", "blanked"]
    )
    leds.blank("front-wall", False)
    expect(result).to_be_empty()
    press(faults, "Scan now")
    expect(summary.locator(".good")).to_have_text("No fault known")
    expect(result.locator(".good")).to_have_count(2)
    leds.virtual.open("tür")
    leds.scan("panel")
    expect(result).to_be_empty()


def test_faults_lead_if_there_are_any_and_otherwise_the_displays(sandbox, leds, visit):
    first_heading = visit(sandbox).get_by_role("heading", level=2).first
    expect(first_heading).to_have_text("Displays")
    leds.virtual.open("tür")
    leds.scan("panel")
    expect(first_heading).to_have_text("Faults")
    leds.virtual.mend("panel")
    leds.scan("panel")
    expect(first_heading).to_have_text("Displays")


def test_the_history_misses_nothing_and_calls_no_removed_fault_mended(start, visit):
    sandbox = start(TWO_SCANNED)
    leds, page = sandbox.connect(), visit(sandbox)
    history = region(page, "History")
    history.get_by_text("Faults past and present").click()
    expect(history).to_contain_text("No fault has been recorded")
    page.page.get_by_role("link", name="Accounts").click()
    eventually(lambda: page.evaluate("cockpit.hidden"))
    leds.virtual.open("tür")
    leds.scan("panel")
    leds.virtual.mend("panel")
    leds.scan("panel")
    page.page.get_by_role("link", name="LED chains").click()
    expect(history).to_contain_text(re.compile("tür was open.*A test showed it mended"))

    leds.virtual.open("front-wall:300")
    leds.scan("front-wall")
    sandbox.config_path.write_text(BOARD.partition("[chain.front")[0])
    leds.reload()
    expect(card(page, "front-wall")).to_have_count(0)
    history.get_by_text("Faults past and present").click()
    removed = history.get_by_role("listitem").filter(has_text="front-wall:300")
    expect(removed).to_contain_text("was not seen mended")
    expect(removed.locator(".good")).to_have_count(0)


def test_the_hand_over_report_is_that_of_ledctl(start, visit):
    described = '{ at = "panel:1", description = "=Tür, \\"north\\"" }'
    sandbox = start(BOARD.replace('"panel:1"', described))
    leds, page = sandbox.connect(), visit(sandbox)
    faults = region(page, "Faults")

    def without_times(text):
        return [[*cells[:-1], bool(cells[-1])] for cells in csv.reader(text.splitlines())]

    for cause_trouble, status, verdict in [
        (lambda: None, 0, "Every lamp that can be tested is good"),
        (lambda: leds.blank("panel"), 1, "Not every lamp was tested"),
        (lambda: (leds.blank("panel", False), leds.virtual.open("tür")), 3, "lamps are faulty"),
    ]:
        cause_trouble()
        with page.page.expect_download() as download:
            press(faults, "Hand-over report")
        expect(faults.get_by_role("status")).to_contain_text(verdict)
        assert re.fullmatch(r"lamps-\d{4}-\d\d-\d\d\.csv", download.value.suggested_filename)
        report = Path(download.value.path()).read_text()
        printed = ledctl(sandbox, "scan", "--lamps", "--csv", status=status)
        assert without_times(report) == without_times(printed.partition("ledctl: ")[0])
    assert ["panel", "1", "tür", '\'=Tür, "north"', "open", True] in without_times(report)
