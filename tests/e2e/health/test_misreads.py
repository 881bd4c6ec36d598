"""Dead segments that would make another legible text."""

import pytest

from ledchain import events
from panels import crash, digits, forget, lit, next_event, pictures, scanned, status, table
from support import eventually, ledctl


def sign(on_misread="blank", **keys):
    return scanned("2 x A6279", **keys) + digits(
        name="price", digits=[0, 8, 16], on_misread=on_misread
    )


def kill(leds, target):
    leds.virtual.open(target)
    leds.scan("panel")


def test_a_misread_is_shown_by_default_and_everyone_is_told(start):
    sandbox = start(sign(None))
    leds = sandbox.connect()
    leds.text("price", "18")
    with leds.events() as news:
        kill(leds, "price:1.g")
        while (changed := next_event(news, events.Changed)).properties.get("misread") != "10":
            assert changed.kind in ("chain", "display")
    assert len(lit(leds)) == 9
    assert status(leds)["misreads"] == [
        {"display": "price", "misread": "10", "meant": "18", "on_misread": "show"}
    ]
    assert 'make price read "10"' in ledctl(sandbox, "text", "price", "18")
    assert 'misreads as "10"' in ledctl(sandbox, "watch", "price")
    eventually(lambda: 'make price read "10"' in sandbox.log)
    assert "misread" not in leds.text("price", "17")
    assert leds.display("price")["misread"] == ""


@pytest.mark.parametrize("options", [{}, {"fade_ms": 200}, {"level": 0.3}], ids=str)
def test_no_frame_of_a_wrong_figure_is_shown(start, options):
    sandbox = start(sign())
    leds = sandbox.connect()
    kill(leds, "price:1.g")
    leds.text("price", "17")
    forget(leds)
    assert leds.text("price", "18", **options)["misread"] == "10"
    eventually(lambda: not lit(leds))
    assert all(picture <= {1, 2, 8, 9, 10} for picture in pictures(leds))
    crash(sandbox)
    assert not any(pictures(leds)[1:])


def test_scrolling_text_is_blanked_only_at_the_steps_that_misread(start):
    leds = start(sign()).connect()
    kill(leds, "price:0.g")
    forget(leds)
    assert leds.text("price", "1811", step_ms=30, pause_ms=30)["misread"] == "011"
    eventually(lambda: len(pictures(leds)) > 5)
    assert {frozenset(it) for it in pictures(leds)} == {
        frozenset(),
        frozenset({1, 2, *range(8, 15), 17, 18}),
    }


def test_the_clock_is_guarded_too(start):
    leds = start(sign()).connect()
    kill(leds, "price:0.g")
    leds.clock("price", "8%S")
    first = eventually(lambda: leds.display("price")["misread"])
    eventually(lambda: leds.display("price")["misread"] not in ("", first))
    assert not lit(leds)


def test_only_the_digits_concerned_blink_unless_they_are_dark(start):
    leds = start(sign("blink")).connect()
    kill(leds, "price:0.g")
    leds.text("price", "81")
    eventually(lambda: lit(leds) == {9, 10})
    eventually(lambda: len(lit(leds)) == 9)
    leds.text("price", "-1")
    eventually(lambda: not lit(leds))


def test_a_blinking_digit_does_not_uncover_the_rest_and_a_lamp_test_shows_all(start):
    leds = start(sign()).connect()
    kill(leds, "price:1.g")
    leds.text("price", "18")
    leds.play("price:1", [("off", 10_000), ("on", 10)])
    assert not lit(leds)
    leds.lamp_test("panel")
    assert lit(leds) == set(range(32))


def test_a_blanked_display_returns_when_mended_though_only_lit_lamps_are_tested(start):
    leds = start(sign(scan={"test": "lit"})).connect()
    leds.text("price", "18")
    kill(leds, "price:1.g")
    assert not lit(leds)
    leds.virtual.mend("price")
    leds.scan("panel")
    assert len(lit(leds)) == 9


def test_a_nixie_is_scanned_a_cathode_at_a_time_and_misreads_when_one_is_dead(start):
    tubes = table("display.tubes", type="nixie", chain="panel", cathodes="0-9", digits=[0, 10])
    leds = start(scanned("2 x A6279") + tubes).connect()
    forget(leds)
    kill(leds, "tubes:0.1")
    assert max(len(picture & set(range(10))) for picture in pictures(leds)) == 1
    assert leds.text("tubes", "18")["misread"] == "8"
    leds.set("tubes:1.9", "on")  # the tube goes on showing its 8
    assert leds.display("tubes")["misread"] == "8"
