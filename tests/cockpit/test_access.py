"""The page can be worked by keyboard and in either style, and only by those who may."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from browsing import (
    BOARD,
    card,
    field,
    press,
    switch,
)
from support import eventually

POLICY = Path(__file__).parents[2] / "systemd/org.ledchain1.conf"


def test_the_keyboard_alone_works_it(sandbox, leds, visit):
    page = visit(sandbox)
    keyboard = page.page.keyboard

    def tab_to(control):
        for _ in range(80):
            keyboard.press("Tab")
            if control.evaluate("(it) => it === document.activeElement"):
                return
        pytest.fail(f"Tab does not reach {control}")

    page.get_by_role("button", name="History").focus()
    tab_to(field(card(page, "price"), "Text"))
    keyboard.type("4")
    leds.set("power", "off")  # What is being typed outlasts an update.
    expect(switch(page, "power")).not_to_be_checked()
    keyboard.type("2\n")
    eventually(lambda: leds.display("price")["text"] == "42")
    tab_to(opener := page.get_by_role("button", name="tür"))
    keyboard.press("Enter")
    tab_to(page.get_by_role("dialog").get_by_label("Level"))
    for _ in range(20):
        keyboard.press("ArrowLeft")
    eventually(lambda: leds.get("tür")[0]["level"] == 0.8)
    keyboard.press("Escape")
    expect(opener).to_be_focused()


def test_a_user_outside_the_group_may_only_look(start, visit):
    sandbox = start(BOARD)
    config = ElementTree.parse(sandbox.bus_config_path)
    rules = config.find("policy")
    rules.append(ElementTree.Element("deny", send_destination="org.ledchain1"))
    rules.extend(ElementTree.parse(POLICY).find("policy[@context='default']"))
    config.write(sandbox.bus_config_path)
    sandbox.stop()
    sandbox.restart_bus()
    sandbox.start()
    page = visit(sandbox)
    expect(page.locator("#banners")).to_contain_text("is not in the group ledchain")
    expect(switch(page, "power")).to_be_checked()
    card(page, "panel").scroll_into_view_if_needed()
    expect(card(page, "panel").get_by_role("img")).to_have_accessible_name(re.compile("1 of 48"))
    press(page, "power")
    expect(page.get_by_role("dialog")).to_contain_text("from the configuration")
    workable = page.locator("button:enabled:not(.opener, [role=tab], nav *)").all_text_contents()
    assert set(workable) == {"Layers", "Inspect", "Show more", "Close"}


def test_it_takes_cockpits_style(sandbox, visit):
    page = visit(sandbox, color_scheme="dark")
    root = page.locator("html")
    expect(root).to_have_css("color-scheme", "dark")
    page.page.get_by_role("button", name="Session").click()
    page.page.get_by_role("button", name="Light").click()
    expect(root).to_have_css("color-scheme", "light")
