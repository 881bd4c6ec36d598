"""The choice of font and of lines, through the daemon."""

import pytest

from ledchain import InvalidArgument, InvalidConfig
from panels import SECOND_BUS, chain, crash, digits, dots, reload, schedule, sign, table, zone_at
from support import eventually, ledctl

DIGITS = chain("A6276", name="other", **SECOND_BUS) + digits(on="other")


def lit_rows(leds):
    return [y for y, row in enumerate(dots(leds)) if "#" in row]


def test_a_request_chooses_its_font_and_lines_and_keeps_them_through_a_crash(start):
    sandbox = start(sign(64, 16) + DIGITS)
    leds = sandbox.connect()
    properties = leds.display("sign")
    assert properties["fonts"] == ["builtin", "double"]
    assert (properties["font"], properties["lines"]) == ("builtin", 1)
    assert leds.display("digits")["fonts"] == []

    leds.text("sign", "HI")
    small = dots(leds)[4:11]
    assert "font" not in leds.layers("sign")[0]["asked"]
    ledctl(sandbox, "text", "sign", "HI", "--font", "double")
    doubled = ["".join(2 * dot for dot in row[:32]) for row in small for _ in range(2)]
    assert dots(leds)[1:15] == doubled
    ledctl(sandbox, "clock", "sign", "%H:%M%n%d.%m", "--lines", "2")
    assert lit_rows(leds) == [*range(7), *range(8, 15)]
    leds.text("sign", "HI\nHI", lines=2, font="builtin")
    crash(sandbox)
    leds = sandbox.connect()
    assert dots(leds)[:7] == dots(leds)[8:15] == small
    assert leds.layers("sign")[0]["asked"].items() >= {"font": "builtin", "lines": 2}.items()

    for display, options, complaint in [
        ("sign", {"font": "gothic"}, 'no font "gothic". Choose from builtin, double'),
        ("sign", {"lines": 3}, "take 23 rows, and sign has 16. Give at most 2"),
        ("sign", {"lines": 2, "font": "double"}, "Give at most 1"),
        ("sign", {"lines": 0}, "from 1 to 64"),
        ("digits", {"font": "double"}, "only a matrix"),
        ("digits", {"lines": 2}, "only a matrix"),
    ]:
        with pytest.raises(InvalidArgument, match=complaint):
            leds.text(display, "1", **options)
        with pytest.raises(InvalidArgument, match=complaint):
            leds.clock(display, "%u", **options)
    assert leds.display("sign")["text"] == "HI\nHI"


def test_a_display_and_a_schedule_have_their_own_lettering(start):
    def night(**keys):
        return schedule("night", "1:00", "5:00", "sign", text="HI\nHI", priority=1, **keys)

    sandbox = start(sign(64, 16, font="double") + night(font="builtin", lines=2), TZ=zone_at(3))
    leds = sandbox.connect()
    assert lit_rows(leds) == [*range(7), *range(8, 15)]
    leds.text("sign", "HI HI")
    assert lit_rows(leds) == [*range(1, 15)]

    reload(sandbox, sign(32, 16, lines=2) + table("display.sign.glyphs", I=["#"] * 16))
    leds.text("sign", "I")
    assert lit_rows(leds) == [*range(16)]
    leds.text("sign", "HELLO THERE")
    assert lit_rows(leds) == [*range(7), *range(8, 15)]
    leds.text("sign", "OK", font="double")  # as many of the display's lines as fit
    assert lit_rows(leds) == [*range(1, 15)]

    for config, complaint in [
        (sign(32, 8, font="double"), "display.sign.font: The font double is too tall"),
        (sign(32, 8, lines=2), "display.sign.lines: 2 lines"),
        (sign() + night(font="gothic"), "schedule.night.font: There is no font"),
        (sign() + night(lines=3), "schedule.night.lines: 3 lines"),
        (sign() + schedule("dim", "1:00", "2:00", level="on", font="double"), "is for a text"),
    ]:
        with pytest.raises(InvalidConfig, match=complaint):
            reload(sandbox, config)


def test_modulate_blinks_and_dims_a_text(start):
    sandbox = start(sign(32, 8))
    leds = sandbox.connect()
    leds.text("sign", "SALE")
    text = leds.display_levels("sign")
    ledctl(sandbox, "blink", "sign", "--modulate", "--period", "100ms")
    seen = set()
    eventually(lambda: seen.add(leds.display_levels("sign")) or len(seen) > 1)
    assert seen == {text, bytes(len(text))}
    ledctl(sandbox, "set", "sign", "40%", "--modulate")
    assert leds.display_levels("sign") == text.replace(b"\xff", bytes([102]))
    ledctl(sandbox, "pattern", "sign", "breathe", "--modulate")
    assert leds.display("sign")["text"] == "SALE"


def test_a_matrix_has_signs_that_are_too_wide_for_a_character_tube(start):
    tube = table("display.tube", type="5x7", chain="other", dots="0-34")
    leds = start(sign(64, 8) + chain("3 x A6276", name="other", **SECOND_BUS) + tube).connect()
    assert leds.text("sign", "©½¼¾®™★")["substituted"] == ""
    assert dots(leds)[0].startswith(".#####...#....#")
    assert leds.text("tube", "©½¼¾®™★")["substituted"] == "©½¼¾®™★"


def test_a_clock_with_no_room_is_warned_of_and_a_blinking_text_is_not_called_covered(start):
    sandbox = start(sign(16, 8, start="clock"))
    assert "its clock is cut short" in ledctl(None, "check", sandbox.config_path)
    leds = sandbox.connect()
    leds.text("sign", "Hi")
    leds.blink("sign", modulate=True)
    rows = ledctl(sandbox, "get", "sign", "--layers").splitlines()
    assert "on top" in rows[1]
    assert "below" in rows[2]


def test_centre_may_be_spelt_either_way(start):
    page = table("page.one", display="sign", text="I", align="Centre")
    sandbox = start(sign(32, 8) + page)
    leds = sandbox.connect()
    centred = dots(leds)
    ledctl(sandbox, "text", "sign", "I", "--align", "centre")
    assert (dots(leds), centred[0].index("#")) == (centred, 14)
    assert leds.layers("sign")[0]["asked"]["align"] == "center"
