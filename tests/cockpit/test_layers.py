"""The page names the layers that cover its own, and releases only those that were meant."""

import re

from playwright.sync_api import expect

from bridges import lit
from browsing import MARKUP, card, field, inspect, open_tab, press, reloaded, row, switch
from support import eventually


def labels(leds, target):
    return [layer.get("label") for layer in leds.layers(target)]


def test_release_takes_only_the_layers_of_its_line(sandbox, leds, visit):
    alarm, other = sandbox.connect(), sandbox.connect()
    alarm.set("tür", "on", priority=200, hold=True, label="fire-alarm")
    other.set("tür", "on", priority=200, hold=True)
    page = visit(sandbox)
    dialog = inspect(page, "tür")
    lines = dialog.get_by_role("listitem")
    expect(lines).to_have_count(2)
    press(lines.filter(has_not_text="fire-alarm"), "Release set, priority 200")
    expect(lines).to_have_count(1)
    assert labels(leds, "tür") == ["fire-alarm"]

    # A line that looks as it did before still releases the layer that is there now.
    leds.set("tür", "on", label="script")
    expect(lines).to_have_count(2)
    newest = leds.set("tür", "on", label="script")
    expect(dialog.locator(f"[data-ids='{newest['id']}']")).to_be_visible()
    press(dialog, "Release set, priority 100")
    eventually(lambda: labels(leds, "tür") == ["fire-alarm"])

    question = page.get_by_role("dialog", name="Release every layer of tür?")
    press(dialog, "Release every layer")
    expect(question).to_contain_text(re.compile("“fire-alarm” · by .* · process"))
    press(question, "Cancel")
    press(dialog, "Release every layer")
    assert labels(leds, "tür") == ["fire-alarm"]
    other.set("tür", "on", priority=250, label="not named")
    press(question, "Release them")
    eventually(lambda: labels(leds, "tür") == ["not named"])


def test_a_displays_release_leaves_programs_layers_and_pages(sandbox, leds, visit):
    page = visit(sandbox)
    price = card(page, "price")
    leds.text("price", "3", page="third", label="cockpit")
    open_tab(price, "Text")
    field(price, "Text").fill("1")
    press(price, "Show")
    eventually(lambda: leds.display("price")["text"] == "1")
    leds.text("price", "2", hold=True, label="till")
    expect(price).to_contain_text("Covered by “till”, at priority 100")
    expect(field(price, "Text")).to_have_value("1")
    press(price, "Release")
    expect(price).not_to_contain_text("Covered")
    assert [layer["asked"]["text"] for layer in leds.layers("price")] == ["2", "3"]
    press(price, "Release")
    expect(price).to_contain_text("Nothing here was set from this page")


def test_a_cover_is_told_for_as_long_as_it_lies_there(sandbox, leds, visit):
    leds.set("tür", "off", priority=150, label=MARKUP)
    leds.text("sign", MARKUP, priority=150)
    page = visit(sandbox)
    switch(page, "tür").click()
    expect(switch(page, "tür")).to_be_checked()
    page = reloaded(page)
    cover = f"Covered by “{MARKUP}”, at priority 150"
    expect(row(page, "tür")).to_contain_text(f"off · set to on{cover}")
    expect(card(page, "sign")).to_contain_text("at priority 150")
    expect(card(page, "sign").get_by_role("img")).to_have_accessible_name(
        f"Picture of sign: {MARKUP}"
    )
    dialog = inspect(page, "tür")
    expect(dialog).to_contain_text(cover)
    lines = dialog.get_by_role("listitem")
    expect(lines).to_contain_text([f"process {leds.get('tür')[0]['pid']}", "covered"])
    assert page.locator("img").count() == 0
    press(lines, "Release set, priority 150")
    expect(lines).to_have_text([re.compile("“cockpit”.*on top of 1 lamp")])
    assert lit(sandbox) == [0, 1]
    leds.release("sign", all=True)
    expect(page.get_by_text("Covered by")).to_have_count(0)
