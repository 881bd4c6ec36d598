"""A chain's card dims, blanks and tests it, and claims no more than the chain does."""

from pathlib import Path

from playwright.sync_api import expect

from bridges import lit
from browsing import card, field, picture, press, region
from panels import max7219s, module
from support import eventually


def test_a_chain_is_dimmed_blanked_and_tested(sandbox, leds, visit):
    page = visit(sandbox)
    panel, wall = card(page, "panel"), card(page, "front-wall")
    press(panel, "Lamp test")
    eventually(lambda: len(lit(sandbox)) == 48)
    panel.get_by_label("Brightness").fill("40")
    eventually(lambda: leds.chain("panel")["brightness"] == 0.4)
    press(panel, "Blank")
    expect(panel).to_contain_text("Blanked")
    press(panel, "Scan")
    expect(panel.get_by_role("status").first).to_contain_text("blanked")
    press(panel, "Unblank")
    eventually(lambda: not leds.chain("panel")["blanked"])
    expect(wall.get_by_role("button", name="Scan")).to_have_count(0)
    wall.get_by_label("Output", exact=True).fill("999")
    press(wall, "Inspect")
    expect(wall.get_by_role("status").last).to_contain_text("0-319")
    wall.get_by_label("Chips").select_option("16")
    wall.get_by_title("Output 319").click()
    press(page.get_by_role("dialog"), "On")
    eventually(lambda: lit(sandbox, "front-wall") == [319])
    leds.virtual.unplug("panel")
    leds.set("both", "on")
    expect(page.locator("#summary")).to_contain_text("1 chain not running")


def test_a_lamp_test_that_lights_nothing_says_so(sandbox, leds, visit):
    panel = card(visit(sandbox), "panel")
    result = panel.get_by_role("status").first
    press(panel, "Lamp test")
    expect(result).to_contain_text("lights every lamp")
    expect(result).to_be_empty()
    leds.brightness("panel", 0)
    press(panel, "Lamp test")
    expect(result).to_contain_text("leaves lamps dark: its chain's brightness")
    leds.brightness("panel", 1)
    leds.blank("panel")
    press(panel, "Lamp test")
    expect(result).to_contain_text("leaves lamps dark: its chain is blanked")
    leds.blank("panel", False)
    leds.virtual.unplug("panel")
    eventually(lambda: leds.chain("panel")["state"] == "waiting")
    press(panel, "Lamp test")
    expect(result).to_contain_text("leaves lamps dark: its chain is waiting")


def test_the_shop_signs_max7219s_are_drawn_two_at_a_time(start, visit):
    sandbox = start((Path(__file__).parents[2] / "examples/shop-sign/ledchain.toml").read_text())
    leds = sandbox.connect()
    leds.blank("modules", False)  # A schedule blanks it at night.
    leds.brightness("modules", 1)
    leds.set("sign:0,511", "on")
    leds.set("sign:1-510", "off")
    page = visit(sandbox)
    eventually(lambda: picture(page, "sign", (64, 8))["cells"] == [0, 511])
    expect(card(page, "modules").locator(".output")).to_have_count(128)
    expect(card(page, "modules")).to_contain_text("A MAX7219 cannot dim one LED alone")


def test_a_sign_that_has_its_chains_name_gets_a_card_for_each(start, visit):
    sandbox = start(max7219s(4, name="sign") + module(on="sign"))
    leds, page = sandbox.connect(), visit(sandbox)
    sign, modules = (card(region(page, part), "sign") for part in ("Displays", "Chains"))
    sign.get_by_role("textbox", name="Text").fill("Hi")
    press(sign, "Show")
    eventually(lambda: leds.display("sign")["text"] == "Hi")
    expect(modules.locator(".output")).to_have_count(128)
    field(modules, "Brightness").fill("50")
    eventually(lambda: leds.chain("sign")["brightness"] == 0.5)
    press(sign, "Release")
    eventually(lambda: leds.layers("sign") == [])


def test_the_slider_shows_the_brightness_that_it_sets(sandbox, leds, visit):
    leds.brightness("panel", 0.8)
    leds.brightness("panel", 0.5, hold=True)
    panel = card(visit(sandbox), "panel")
    expect(field(panel, "Brightness")).to_have_value("80")
    expect(panel).to_contain_text("A program dims it to 40%")
