"""ledchain-follow feeds a page of a display."""

import signal

from bridges import follower, on_file
from panels import chain, crash, digits, sign, table
from support import eventually, ledctl

BOARD = (
    chain("34 x A6276")
    + table("display.sign", type="matrix", chain="panel", outputs="32-543", width=32)
    + digits(range(7), digits=[0, 8])
    + table("page.hello", display="sign", text="Hi")
)
OUTSIDE = 'target = "sign"\npage = "outside"\nformat = "%dệ"\nunknown = "off"\n'


def test_the_page_is_kept_in_the_loop_and_nobody_is_fought(start):
    sandbox = start(BOARD)
    leds, reading = sandbox.connect(), sandbox.directory / "reading"

    def pages():
        return {page["name"]: page for page in leds.pages("sign")}

    def shows(text):
        eventually(lambda: pages().get("outside", {}).get("asked", {}).get("text") == text)

    reading.write_text("21")
    second = on_file("inside", reading, 'target = "sign"\npage = "inside"')
    looks = 'dwell = "2s"\nfont = "double"\nalign = "centre"'
    with follower(sandbox, on_file("outside", reading, OUTSIDE + looks) + second) as bridge:
        shows("21ệ")
        bridge.says('shows a substitute for "ệ"')
        page = pages()["outside"]
        assert (page["dwell_ms"], page["held"]) == (2000, True)
        assert (page["asked"]["font"], page["asked"]["align"]) == ("double", "center")
        reading.write_text("22")
        shows("22ệ")
        assert list(pages()) == ["hello", "outside", "inside"]
        leds.release("sign", page="outside")
        shows("22ệ")
        leds.text("sign", "mine", page="outside")
        leds.release("sign", page="inside")
        eventually(lambda: "inside" in pages())
        shows("mine")
        leds.release("sign", page="outside")
        shows("22ệ")
        crash(sandbox)
        shows("22ệ")
        reading.unlink()
        shows(None)
        eventually(lambda: pages()["inside"]["asked"]["text"] == "-----")
        reading.write_text("23")
        shows("23ệ")
        (sandbox.directory / "follow.toml").write_text(second)
        bridge.process.send_signal(signal.SIGHUP)
        eventually(lambda: list(pages()) == ["hello", "inside"])
        assert bridge.log.count("substitute") == 1
    eventually(lambda: list(pages()) == ["hello"])


def test_check_refuses_a_page_that_cannot_show(tmp_path):
    (tmp_path / "ledchain.toml").write_text(BOARD)
    tables = {
        'target = "panel:20"\npage = "a"': "page: panel:20 is not a display that shows text",
        'target = "sign"\npage = "a b"': "A name is",
        'target = "sign"\npage = "b"\npriority = 9': "has no priority",
        'target = "sign"\ndwell = "1s"': "It is for a page",
        'target = "sign"\npage = "c"\nfont = "huge"': "builtin",
        'target = "digits"\nalign = "left"': "numbers stay at the right",
    }
    text = "".join(on_file(f"t{number}", "/x", keys) for number, keys in enumerate(tables))
    (tmp_path / "follow.toml").write_text(text)
    problems = ledctl(None, "check", tmp_path / "ledchain.toml", status=2).splitlines()
    for problem, words in zip(problems, tables.values(), strict=True):
        assert words in problem


def test_a_number_loses_decimals_until_it_fits_in_its_font(start):
    sandbox = start(sign(48, 16, font="double"))
    leds, reading = sandbox.connect(), sandbox.directory / "reading"
    reading.write_text("21.5312")
    tables = on_file("own", reading, 'target = "sign"\npage = "own"')
    tables += on_file("small", reading, 'target = "sign"\npage = "small"\nfont = "builtin"')
    with follower(sandbox, tables):
        eventually(lambda: len(leds.pages("sign")) == 2)
        assert [page["asked"]["text"] for page in leds.pages("sign")] == ["21.5", "21.53"]
