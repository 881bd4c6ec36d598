"""A finger on a phone changes only what it means to."""

import re
import time

from playwright.sync_api import expect

from bridges import lit
from browsing import PHONE, asked, card, field, inspect, open_tab, press, switch
from support import eventually

# This gives each control on the screen that is too small for a finger.
SMALL_TARGETS = """() => {
  const controls = document.querySelectorAll("button, input, select, textarea, summary, .output");
  const isSmall = ({ width, height }) => width > 0 && Math.min(width, height) < 43.5;
  const small = [...controls].filter((control) => isSmall(control.getBoundingClientRect()));
  return small.map((control) => control.outerHTML);
}"""


def swipe(page, control, share, across, down):
    """Put a finger on a control, at a share of its width, and move it by so many pixels."""
    control.evaluate("(control) => control.scrollIntoView({ block: 'center' })")
    box = control.bounding_box()
    x, y = box["x"] + share * box["width"], box["y"] + box["height"] / 2
    screen = page.page.context.new_cdp_session(page.page)

    def send(kind, *points):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    send("touchStart", {"x": x, "y": y})
    for step in range(1, 21):
        send("touchMove", {"x": x + across * step / 20, "y": y + down * step / 20})
    time.sleep(0.2)  # A finger that rests before it lifts does not fling the page.
    send("touchEnd")


def test_scrolling_over_a_slider_changes_nothing(sandbox, leds, visit):
    leds.bar("tank", 1)
    page = visit(sandbox, **PHONE)
    brightness = field(card(page, "panel"), "Brightness")
    value = field(card(page, "tank"), "Value")
    expect(value).to_have_value("100")
    for slider in value, brightness:
        for share, across, down in (0.1, 0, 150), (0.5, 40, -150), (0.97, -25, 150):
            swipe(page, slider, share, across, down)
            assert abs(slider.bounding_box()["y"] - PHONE["height"] / 2) > 60, "it did not scroll"
            expect(slider).to_have_value("100")
    # The page's calls arrive in order, so after this one none is still on its way.
    switch(page, "tür").tap()
    eventually(lambda: 1 in lit(sandbox))
    assert leds.chain("panel")["brightness"] == asked(leds, "tank")["value"] == 1

    swipe(page, brightness, 0.97, -0.5 * brightness.bounding_box()["width"], 5)
    eventually(lambda: 0.35 < leds.chain("panel")["brightness"] < 0.6)
    value.tap()
    eventually(lambda: 0.4 < asked(leds, "tank")["value"] < 0.6)


def test_targets_are_large_and_stay_under_the_finger(sandbox, leds, visit):
    leds.text("price", "18")
    leds.text("sign", "Hi", page="greeting")
    page = visit(sandbox, **PHONE)
    card(page, "panel").get_by_text("Outputs", exact=True).tap()
    open_tab(card(page, "line"), "Timer")
    assert page.evaluate(SMALL_TARGETS) == []
    dialog = inspect(page, "both")
    off = dialog.get_by_role("button", name="Off")
    place = off.bounding_box()
    off.tap()
    expect(dialog).to_contain_text("Release every layer")
    expect(dialog).to_contain_text("“cockpit”")
    assert off.bounding_box() == place
    assert page.evaluate(SMALL_TARGETS) == []
    press(dialog, "Close")

    def assert_stays(control, cause, sign):
        control.evaluate("(control) => control.scrollIntoView({ block: 'center' })")
        top = control.bounding_box()["y"]
        control.tap()
        cause()
        expect(page.get_by_text(sign).first).to_be_visible()
        eventually(lambda: abs(control.bounding_box()["y"] - top) <= 1)

    def break_lamps():
        leds.virtual.open("price:1.g")
        leds.virtual.open("power")
        leds.scan("panel")

    assert_stays(switch(page, "tür"), break_lamps, "Faulty")
    blank = card(page, "panel").get_by_role("button", name=re.compile("blank", re.IGNORECASE))
    assert_stays(blank, lambda: None, "Dark: its chain is blanked")
