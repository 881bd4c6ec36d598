"""A display is drawn as it changes, and shows what its controls were asked for."""

import re

import pytest
from playwright.sync_api import expect

from browsing import (
    PHONE,
    asked,
    card,
    field,
    open_tab,
    picture,
    press,
    reloaded,
)
from support import eventually

SIGN = """
[chain.panel]
chips = ["60 x A6276"]
spi = "/dev/spidev0.0"
latch = "GPIO25"

[display.sign]
type = "matrix"
chain = "panel"
outputs = { red = "0-383", green = "384-767" }
width = 24
description = "Shop window"

[display.tubes]
type = "nixie"
chain = "panel"
cathodes = ["800-809"]
digits = [0, 10, 20, 30]
colons = [{ after = 1, outputs = [850] }]
"""
PAGES = SIGN + '[page.open]\ndisplay = "sign"\ntext = "Open"\ndwell = "1h"\n'
# This gives the first and the last column of each bright patch in a canvas, from left to right.
BRIGHT_RUNS = """(canvas) => {
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  const runs = [];
  for (let x = 0; x < width; x++) {
    const rows = [...Array(height).keys()];
    if (!rows.some((y) => data[4 * (y * width + x)] > 200)) continue;
    if (runs.at(-1)?.[1] === x - 1) runs.at(-1)[1] = x;
    else runs.push([x, x]);
  }
  return runs;
}"""


def test_every_kind_of_display_is_drawn_as_it_changes(sandbox, leds, visit):
    page = visit(sandbox)
    leds.set("sign:1,10,31", "on")
    eventually(lambda: picture(page, "sign", (8, 4))["cells"] == [1, 10, 31])
    card(page, "tank").get_by_label("Value").fill("30")
    eventually(lambda: picture(page, "tank", (10, 1))["cells"] == [0, 1, 2])
    leds.bar("tank", 0.85, level=0.2)
    expect(card(page, "tank").get_by_label("Value")).to_have_value("85")
    card(page, "tank").get_by_label("Value").fill("40")
    eventually(lambda: asked(leds, "tank") == {"effect": "bar", "value": 0.4, "level": 0.2})
    for name in ("price", "tubes", "line"):
        assert not picture(page, name)["bright"]
        field(card(page, name), "Text").fill("1")
        press(card(page, name), "Show")
        thin = eventually(lambda name=name: picture(page, name)["bright"])
        assert leds.display(name)["text"] == "1"
        leds.text(name, "88", label="cockpit")
        eventually(lambda name=name, thin=thin: picture(page, name)["bright"] > 2 * thin)
        press(card(page, name), "Release")
        eventually(lambda name=name: not picture(page, name)["bright"])
    open_tab(card(page, "line"), "Clock")
    press(card(page, "line"), "Show")
    eventually(lambda: leds.get("line")[0].get("effect") == "clock")
    leds.blink("sign", period_ms=1000)
    for count in (32, 0, 32):
        eventually(lambda count=count: len(picture(page, "sign", (8, 4))["cells"]) == count)


def test_no_text_is_lost_cut_or_brought_back(start, visit):
    sandbox = start(SIGN)
    leds, page = sandbox.connect(), visit(sandbox)
    sign = card(page, "sign")
    text, result = sign.get_by_role("textbox", name="Text"), sign.get_by_role("status")
    expect(sign).to_contain_text("Shop window")
    press(sign, "Show")
    expect(result).to_contain_text("Type a text first")
    assert leds.layers("sign") == []

    leds.text("sign", "Hi", align="right", level=0.5)
    expect(text).to_have_value("Hi")
    before = asked(leds, "sign")
    press(sign, "Show")
    eventually(lambda: leds.get("sign")[0].get("label") == "cockpit")
    assert asked(leds, "sign") == before
    text.focus()
    page.page.keyboard.insert_text("x" * 1100)
    press(sign, "Show")
    expect(result).to_contain_text(re.compile("1,?024"))
    assert asked(leds, "sign") == before

    sign = card(reloaded(page), "sign")
    field(sign, "Colour").fill("#ff0000")
    eventually(lambda: asked(leds, "sign") == before | {"colour": "#ff0000"})
    leds.release("sign")
    field(sign, "Colour").fill("#00ff00")
    expect(sign.get_by_role("status")).to_contain_text("applies to what you show next")
    assert leds.layers("sign") == []
    sign.get_by_role("textbox", name="Text").fill("Go")
    press(sign, "Show")
    eventually(lambda: asked(leds, "sign").get("colour") == "#00ff00")


def test_a_text_takes_a_font_and_lines(start, visit):
    sandbox = start(SIGN)
    leds, page = sandbox.connect(), visit(sandbox)
    expect(card(page, "tubes").get_by_label("Font")).to_have_count(0)
    leds.text("sign", "A\nB")
    card(page, "sign").get_by_label("Lines").select_option("2")
    eventually(lambda: asked(leds, "sign").get("lines") == 2)
    assert asked(leds, "sign")["text"] == "A\nB"
    card(page, "sign").get_by_label("Lines").select_option("1")
    eventually(lambda: asked(leds, "sign")["lines"] == 1)
    card(page, "sign").get_by_label("Font").select_option("double")
    eventually(lambda: asked(leds, "sign").get("font") == "double")
    expect(card(reloaded(page), "sign").get_by_label("Font")).to_have_value("double")


def test_a_clock_takes_the_shorter_format_that_it_advises(sandbox, leds, visit):
    price = card(visit(sandbox), "price")
    open_tab(price, "Clock")
    press(price, "Show")
    expect(price.get_by_role("status")).to_contain_text("format")
    field(price, "Format").fill("%M")
    press(price, "Show")
    eventually(lambda: asked(leds, "price").get("format") == "%M")
    expect(price.get_by_role("status")).to_be_empty()


def test_a_nixies_colon_parts_the_figures_beside_it(start, visit):
    sandbox = start(SIGN)
    sandbox.connect().text("tubes", "00:00")
    canvas = card(visit(sandbox), "tubes").locator("canvas")
    eventually(lambda: len(canvas.evaluate(BRIGHT_RUNS)) == 5)
    first, second, colon, third, _ = canvas.evaluate(BRIGHT_RUNS)
    assert third[0] - second[1] > 1.5 * (second[0] - first[1])
    assert colon[0] - second[1] == pytest.approx(third[0] - colon[1], abs=3)


def test_a_timer_is_started_paused_and_resumed(start, visit):
    sandbox = start(SIGN)
    leds, page = sandbox.connect(), visit(sandbox, **PHONE)
    tubes = card(page, "tubes")
    open_tab(tubes, "Timer")
    field(tubes, "Minutes").fill("0")
    press(tubes, "Start")
    expect(tubes.get_by_role("status")).to_contain_text("Give the timer a length")
    field(tubes, "Minutes").fill("12")
    field(tubes, "Seconds").fill("30")
    press(tubes, "Start")
    eventually(lambda: asked(leds, "tubes").get("length_ms") == 750_000)
    press(tubes, "Pause")
    eventually(lambda: leds.get("tubes")[0]["paused"])
    tubes = card(reloaded(page), "tubes")
    expect(field(tubes, "Minutes")).to_have_value("12")
    press(tubes, "Resume")
    eventually(lambda: not leds.get("tubes")[0]["paused"])
    press(tubes, "Release")
    eventually(lambda: leds.layers("tubes") == [])


def test_pages_are_added_edited_and_removed_from_a_phone(start, visit):
    sandbox = start(PAGES)
    leds, page = sandbox.connect(), visit(sandbox, **PHONE)
    sign, dialog = card(page, "sign"), page.get_by_role("dialog")
    text = dialog.get_by_role("textbox", name="Text")

    def texts():
        return {entry["name"]: entry["asked"].get("text") for entry in leds.pages("sign")}

    press(sign, "Add a page")
    field(dialog, "Name").fill("open")
    text.fill("Soup")
    press(dialog, "Save")
    expect(dialog).to_contain_text("There is a page open already")
    field(dialog, "Name").fill("menu")
    field(dialog, "Seconds").fill("600")
    dialog.get_by_label("Font").select_option("double")
    press(dialog, "Save")
    expect(sign.get_by_role("listitem")).to_contain_text(["Open", "Soup"])
    press(sign, "Next page")
    expect(sign.locator("[aria-current=true]")).to_contain_text("Soup")

    for name, new_text in ("menu", "Stew"), ("open", "Shut"):
        press(sign, f"Edit {name}")
        text.fill(new_text)
        press(dialog, "Save")
        expect(sign).to_contain_text(new_text)
    assert texts() == {"open": "Shut", "menu": "Stew"}
    _, menu = leds.pages("sign")
    assert (menu["dwell_ms"], menu["asked"]["font"]) == (600_000, "double")

    leds.text("sign", "Back soon")
    expect(sign).to_contain_text("Something else is shown over the pages")
    for verb, name in ("Remove", "menu"), ("Restore", "open"):
        press(sign, f"{verb} {name}")
        press(dialog, verb)
    eventually(lambda: texts() == {"open": "Open"})
    assert leds.display("sign")["text"] == "Back soon"
