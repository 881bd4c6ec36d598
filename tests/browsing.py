"""A board for the tests of the page in Cockpit, and ways to work that page."""

from playwright.sync_api import expect

PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True}
MARKUP = '<img src=x onerror="document.body.remove()">'
BOARD = """
[chain.panel]
chips = ["3 x A6279"]
spi = "/dev/spidev0.0"
latch = "GPIO25"
enable = "GPIO24"
readback = true
scan.every = "never"

[chain.front-wall]
chips = ["20 x A6276"]
spi = "/dev/spidev1.0"
latch = "GPIO5"

[led]
power = { at = "panel:0", start = "on" }
"tür" = "panel:1"
beacon = { red = "panel:2", green = "panel:3", blue = "panel:4" }

[group]
both = ["power", "tür"]

[display.price]
type = "7-segment"
chain = "panel"
segments = { a = 0, b = 1, c = 2, d = 3, e = 4, f = 5, g = 6, dp = 7 }
digits = [16, 24]

[display.tank]
type = "bar"
chain = "panel"
outputs = ["32-41"]

[display.sign]
type = "matrix"
chain = "front-wall"
outputs = ["0-31"]
width = 8

[display.tubes]
type = "nixie"
chain = "front-wall"
cathodes = ["32-41"]
digits = [0, 10]

[display.line]
type = "5x7"
chain = "front-wall"
dots = ["60-94"]
digits = [0, 35, 70, 105, 140]
"""
# Which cells of a grid are bright in the middle, and how many pixels are bright, and white.
LOOK = """(canvas, [across, down]) => {
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  const upTo = (count) => [...Array(count).keys()];
  const isBright = (n) => Math.max(data[4 * n], data[4 * n + 1], data[4 * n + 2]) > 200;
  const isWhite = (n) => Math.min(data[4 * n], data[4 * n + 1], data[4 * n + 2]) > 230;
  const middle = (n) => Math.floor((Math.floor(n / across) + 0.5) * height / down) * width
    + Math.floor((n % across + 0.5) * width / across);
  return {
    cells: upTo(across * down).filter((n) => isBright(middle(n))),
    bright: upTo(width * height).filter(isBright).length,
    white: upTo(width * height).filter(isWhite).length,
  };
}"""


def card(page, name):
    return page.get_by_role("article", name=name, exact=True)


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def switch(page, name):
    return page.get_by_role("switch", name=name, exact=True)


def row(page, name):
    return page.get_by_role("listitem").filter(has=switch(page, name))


def field(place, label):
    return place.get_by_label(label, exact=True)


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def open_tab(place, name):
    place.get_by_role("tab", name=name).click()


def inspect(page, name):
    """Open the dialog of an LED or group."""
    press(page, name)
    return page.get_by_role("dialog", name=name, exact=True)


def picture(page, name, grid=(1, 1)):
    canvas = card(page, name).locator("canvas")
    canvas.scroll_into_view_if_needed()
    return canvas.evaluate(LOOK, grid)


def frame_of(tab):
    frame = tab.wait_for_selector("iframe[name$='/ledchain']").content_frame()
    expect(frame.locator("#summary .badge").first).to_be_visible()
    return frame


def reloaded(page):
    """Load the browser's tab again, and return the page's new frame."""
    tab = page.page
    tab.reload()
    return frame_of(tab)


def asked(leds, target):
    """Return the effect of a target's top layer, with the values that were asked for."""
    lamp = leds.get(target)[0]
    return {"effect": lamp.get("effect"), **lamp.get("asked", {})}
