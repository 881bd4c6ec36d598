"""An LED or group shows its setting, and a change to it changes nothing else."""

import re

from playwright.sync_api import expect

from bridges import lit
from browsing import BOARD, PHONE, asked, field, inspect, press, region, reloaded, row, switch
from support import eventually

COLOURED = BOARD.replace(
    "[group]",
    'duo = { red = "panel:5", green = "panel:6", colour = "green" }\n'
    '[group]\ninner = ["duo"]\nmixed = ["beacon", "inner", "tür"]',
)
ORANGE_BLINK = {
    "effect": "blink",
    "colour": "#ff8000",
    "level": 0.3,
    "period_ms": 1000,
    "duty": 0.5,
}


def test_a_setting_outlasts_a_reload_and_being_switched_off(sandbox, leds, visit):
    page = visit(sandbox)
    dialog = inspect(page, "beacon")
    field(dialog, "Colour").fill("#ff8000")
    eventually(lambda: leds.get("beacon")[0]["colour"] == "#ff8000")
    field(dialog, "Level").fill("30")
    eventually(lambda: asked(leds, "beacon")["level"] == 0.3)
    dialog.get_by_label("Effect").select_option("blink")
    eventually(lambda: asked(leds, "beacon") == ORANGE_BLINK)

    page = reloaded(page)
    dialog = inspect(page, "beacon")
    for label, value in [("Colour", "#ff8000"), ("Level", "30"), ("Effect", "blink")]:
        expect(dialog.get_by_label(label)).to_have_value(value)
    press(dialog, "Close")
    switch(page, "beacon").click()
    expect(switch(page, "beacon")).not_to_be_checked()
    assert asked(leds, "beacon")["level"] == 0
    page = reloaded(page)
    expect(row(page, "beacon")).to_contain_text("off")
    switch(page, "beacon").click()
    eventually(lambda: asked(leds, "beacon") == ORANGE_BLINK)

    # The dialog follows what another client sets, and keeps the values that it has no control for.
    dialog = inspect(page, "beacon")
    leds.blink("beacon", period_ms=400, duty=0.25, colour="blue")
    expect(field(dialog, "Colour")).to_have_value("#0000ff")
    field(dialog, "Level").fill("50")
    changed = {"colour": "#0000ff", "level": 0.5, "period_ms": 400, "duty": 0.25}
    eventually(lambda: asked(leds, "beacon") == ORANGE_BLINK | changed)
    dialog.get_by_label("Effect").select_option("heartbeat")
    eventually(lambda: asked(leds, "beacon")["effect"] == "heartbeat")
    field(dialog, "Priority").fill("256")
    press(dialog, "Off")
    expect(dialog).to_contain_text("from 0 to 255")
    assert asked(leds, "beacon")["effect"] == "heartbeat"


def test_the_members_of_a_group_keep_their_own_colours_and_effects(start, visit):
    sandbox = start(COLOURED)
    leds, page = sandbox.connect(), visit(sandbox)
    expect(field(inspect(page, "duo"), "Colour")).to_have_value("#00ff00")
    press(page, "Close")
    leds.blink("beacon", colour="#ff8000")
    leds.set("duo", "on")
    dialog = inspect(page, "mixed")
    field(dialog, "Level").fill("30")

    def looks():
        return [asked(leds, name) for name in ("beacon", "duo", "tür")]

    dimmed = [ORANGE_BLINK, {"effect": "set", "level": 0.3}]
    eventually(lambda: looks() == [*dimmed, {"effect": None}])
    press(dialog, "Off")
    eventually(lambda: [look.get("level") for look in looks()] == [0, 0, 0])
    press(dialog, "On")
    eventually(lambda: looks() == [*dimmed, {"effect": "set", "level": 1}])
    dialog.get_by_label("Effect").select_option("chase")
    eventually(lambda: [look["effect"] for look in looks()] == ["chase"] * 3)
    assert len(leds.layers("mixed")) == 1


def test_on_does_not_copy_a_programs_layer(sandbox, leds, visit):
    dialog = inspect(visit(sandbox), "beacon")

    def own_layers():
        return [layer for layer in leds.layers("beacon") if layer["label"] == "cockpit"]

    for cover in {"priority": 200}, {"hold": True}, {"duration_ms": 600_000}:
        leds.blink("beacon", colour="red", level=0.2, label="alarm", **cover)
        expect(dialog.get_by_role("listitem")).to_contain_text(["alarm"])
        press(dialog, "On")
        [own] = eventually(own_layers)
        assert (own["effect"], own["priority"], own["asked"]) == ("set", 100, {"level": 1})
        leds.release("beacon", all=True)


def test_names_are_found_among_many(start, visit):
    names = "".join(f'{"a" * 58}-{n} = "panel:{n}"\n' for n in range(600))
    names += (
        '"Tür-Süd" = "panel:600"\nPAH-101 = { at = "panel:601", description = "Große Pumpe" }\n'
    )
    chain = BOARD.partition("[chain.front")[0].replace("3 x", "40 x")
    sandbox = start(f'{chain}[led]\n{names}[group]\neverything = ["panel:0-639"]\n')
    leds = sandbox.connect()
    leds.virtual.open("panel:" + ",".join(map(str, range(0, 600, 2))))
    leds.scan("panel")
    leds.set("panel:630", "on", priority=200, label="far")
    page = visit(sandbox, **PHONE)
    faults, lights = region(page, "Faults"), region(page, "LEDs and groups")
    expect(page.locator("#summary")).to_contain_text("300 faults")
    expect(faults.get_by_role("button", name="Scan now")).to_be_in_viewport()
    expect(faults.get_by_role("listitem")).to_have_count(20)
    press(faults, "Show more")
    expect(faults.get_by_role("listitem")).to_have_count(40)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    field(faults, "Search").fill("Output 598")
    expect(faults.get_by_role("listitem")).to_contain_text(["-598 is open"])

    # The group comes first, and what is said of it covers more lamps than one reply holds.
    expect(lights.get_by_role("listitem").first).to_contain_text(
        re.compile("everything.*group · on.*300 faulty.*Covered in part by “far”")
    )
    for query, name in [
        ("tur sud ", "Tür-Süd"),
        ("su\u0308d tür", "Tür-Süd"),
        ("pah101", "PAH-101"),
        (" grosse  pumpe", "PAH-101"),
    ]:
        field(lights, "Search").fill(query)
        expect(lights.get_by_role("switch")).to_have_accessible_name(name)
    expect(row(page, "PAH-101")).to_contain_text("Große Pumpe")
    switch(page, "PAH-101").tap()
    eventually(lambda: lit(sandbox) == [601, 630])
