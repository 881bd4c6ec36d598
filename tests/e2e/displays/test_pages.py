"""Pages take turns on a display, below every layer."""

import time
from itertools import pairwise

import pytest

import ledchain
from ledchain.events import Changed, LayerEnded
from ledchain_core import limits
from panels import (
    SECOND_BUS,
    chain,
    crash,
    digits,
    forget,
    next_event,
    reboot,
    reload,
    scanned,
    table,
    zone_at,
)
from readings import four_digits, number_on, numbers_shown
from support import eventually, ledctl
from timedate_stand_in import Timedated

HOUR_MS = 3_600_000


def page(name, text, display="n", dwell="1h", **keys):
    return table(f"page.{name}", display=display, text=text, dwell=dwell, **keys)


def names(leds, display="n", **options):
    return [entry["name"] for entry in leds.pages(display, **options)]


def showing(leds, display="n"):
    [name] = [entry["name"] for entry in leds.pages(display) if entry["showing"]]
    return name


def test_pages_take_turns_in_order_with_no_dark_frame_and_under_any_layer(start):
    config = (
        four_digits(start="clock") + page("b", "1", dwell="60ms") + page("a", "2", dwell="60ms")
    )
    sandbox = start(config)
    leds = sandbox.connect()
    assert ledctl(sandbox, "text", "n", "3", "--page", "c", "--dwell", "60ms") == ""
    forget(leds)
    shown = eventually(lambda: len(found := numbers_shown(leds)) > 12 and found)
    assert set(shown) == {"1", "2", "3"}
    assert {("1", "2"), ("2", "3"), ("3", "1")} <= set(pairwise(shown))
    listed = ledctl(sandbox, "pages", "n", "--json")
    assert [(entry["name"], entry["dwell_ms"], entry["configured"]) for entry in listed] == [
        ("b", 60, True),
        ("a", 60, True),
        ("c", 60, False),
    ]
    assert sum(entry["showing"] for entry in listed) == 1
    with leds.events() as events:
        assert {next_event(events, Changed).properties["text"] for _ in range(3)} <= set("123")

    leds.text("n", "9", priority=0)
    forget(leds)
    reply = leds.text("n", "4", page="d")
    assert (reply["hidden_by"], reply["covered_by"]["priority"]) == ("layer", 0)
    eventually(lambda: showing(leds) == "d")
    assert numbers_shown(leds) == ["9"]
    assert "covered" in ledctl(sandbox, "pages", "n")
    leds.release("n", priority=0)
    assert (number_on(leds), leds.display("n")["text"]) == ("4", "4")
    assert {(lamp["origin"], lamp["page"]) for lamp in leds.get("n")} == {("page", "d")}


def test_a_page_that_is_rewritten_keeps_its_place_and_gives_way(start):
    leds = start(four_digits()).connect()
    for name in "abc":
        leds.text("n", "1", page=name, dwell=0.1)
    seen = set()

    def rewrite():
        leds.text("n", str(time.monotonic_ns() % 1000), page="b", dwell_ms=100)
        seen.add(showing(leds))
        return seen == set("abc")

    for _ in range(2):
        seen.clear()
        eventually(rewrite)
    assert names(leds) == ["a", "b", "c"]
    assert len(leds.layers("n")) == 3


def test_a_page_that_scrolls_does_so_once_at_each_turn(start):
    leds = start(four_digits()).connect()
    leds.text("n", "0", page="still", dwell_ms=100)
    leds.text("n", "123456", page="long", dwell_ms=20, step_ms=100, pause_ms=100)
    forget(leds)
    whole_turn = "0 1234 2345 3456 0 1234"
    eventually(lambda: whole_turn in " ".join(numbers_shown(leds)))


def test_which_releases_take_pages_and_a_configured_page_returns(start):
    sandbox = start(four_digits() + page("one", "1") + page("two", "2"))
    leds = sandbox.connect()
    leds.text("n", "3", page="three", label="shop", dwell_ms=HOUR_MS)
    leds.text("n", "4", page="four", dwell_ms=HOUR_MS)
    leds.text("n", "5", page="one")
    assert (number_on(leds), leds.pages("n")[0]["dwell_ms"]) == ("5", HOUR_MS)
    leds.text("n", "9")
    assert ledctl(sandbox, "release", "n") == ""
    assert "only pages show" in ledctl(sandbox, "release", "n")
    assert ledctl(sandbox, "release", "n", "--page", "one") == ""
    assert number_on(leds) == "1"
    assert "configured" in ledctl(sandbox, "release", "n", "--page", "one")

    ledctl(sandbox, "pages", "n", "--next")
    assert number_on(leds) == "2"
    leds.next_page("n", page="three")
    assert leds.release("n", label="shop") == 1
    assert number_on(leds) == "4"
    assert leds.release("n", all=True) == 1
    assert (number_on(leds), names(leds)) == ("1", ["one", "two"])

    leds.text("n", "3", page="three")
    reload(sandbox, four_digits() + page("two", "2"))
    assert number_on(leds) == "2"


def test_a_page_expires_and_the_start_picture_returns(start):
    leds = start(four_digits(start="clock")).connect()
    with leds.events() as events:
        leds.text("n", "1", page="a")
        layer_id = leds.text("n", "2", page="a", duration_ms=100)["id"]
        assert next_event(events, LayerEnded) == LayerEnded(layer_id, "expired")
    assert (names(leds), leds.get("n")[0]["origin"]) == ([], "start")


def test_pages_outlive_reloads_crashes_and_with_remember_a_reboot(start):
    def config(name="n", **keys):
        return four_digits(name, remember=True, **keys) + page("one", "1", name)

    sandbox = start(config())
    leds = sandbox.connect()
    leds.text("n", "2", page="b", dwell_ms=HOUR_MS)
    with leds.holding() as holder:
        holder.text("n", "3", page="held", dwell_ms=HOUR_MS)
        leds.text("n", "4", page="a", dwell_ms=HOUR_MS)
        leds.text("n", "5", page="b", dwell_ms=HOUR_MS)
        leds.next_page("n", page="a")
        crash(sandbox)
        eventually(lambda: names(leds) == ["one", "b", "held", "a"])
        assert numbers_shown(leds)[-1:] == ["4"]
    assert names(leds) == ["one", "b", "a"]

    leds.next_page("n", page="b")
    forget(leds)
    reload(sandbox, config() + chain("A6276", name="other", **SECOND_BUS))
    reload(sandbox, config("renamed") + page("two", "2", "renamed"))
    assert (numbers_shown(leds), names(leds, "renamed")) == (["5"], ["one", "two", "b", "a"])

    leds.text("renamed", "6", page="timed", duration_ms=HOUR_MS)
    reboot(sandbox, config())
    leds.text("n", "7", page="new")
    assert [entry["asked"]["text"] for entry in leds.pages("n")] == ["1", "5", "4", "7"]


def test_a_page_is_in_the_loop_only_in_its_hours_once_the_time_is_known(start):
    config = four_digits() + table("time", wait_for_sync=True)
    config += page("night", "1", **{"from": "22:00"}, until="06:00")
    config += page("day", "2", **{"from": "09:00"}, until="17:00") + page("always", "3")
    sandbox = start(config, TZ=zone_at(12))
    leds = sandbox.connect()
    assert (names(leds), names(leds, all=True)) == (["always"], ["night", "day", "always"])
    assert "22:00-06:00 daily" in ledctl(sandbox, "pages", "n", "--all")
    assert "Outside their hours: night, day." in ledctl(sandbox, "pages", "n")
    with Timedated(sandbox, is_synchronised=True):
        eventually(lambda: names(leds) == ["day", "always"])
    assert "shows only 22:00-06:00 daily" in ledctl(sandbox, "text", "n", "4", "--page", "night")
    assert "waits_for_hours" not in leds.text("n", "6", page="day")
    assert (names(leds), number_on(leds)) == (["day", "always"], "3")
    listed = [(entry["asked"]["text"], entry.get("hours")) for entry in leds.pages("n", all=True)]
    assert listed == [("4", "22:00-06:00 daily"), ("6", "09:00-17:00 daily"), ("3", None)]
    reload(sandbox, config.replace("22:00", "11:00").replace("09:00", "16:00"))
    assert [entry["asked"]["text"] for entry in leds.pages("n")] == ["4", "3"]

    ends = time.gmtime(time.time() + 3)
    sandbox.environment["TZ"] = "UTC0"
    hours = {"from": f"{(ends.tm_hour - 1) % 24}:00", "until": time.strftime("%T", ends)}
    reboot(sandbox, four_digits() + page("ending", "5", **hours) + page("always", "3"))
    eventually(lambda: names(leds) == ["always"] and number_on(leds) == "3")


def test_misread_guards_and_proofs_meet_each_page(start):
    config = scanned("2 x A6279") + digits(name="n", digits=[0, 8, 16, 24], on_misread="blank")
    leds = start(config + page("one", "1")).connect()
    leds.virtual.open("n:0.g")
    assert leds.text("n", "7", page="seven", dwell_ms=HOUR_MS, prove=True)["proof"] == "good"
    assert number_on(leds) == "7"
    leds.scan("panel")
    reply = leds.text("n", "8", page="eight", dwell_ms=HOUR_MS)
    assert (reply["misread"], "hidden_by" in reply, number_on(leds)) == ("0", False, "7")
    leds.next_page("n")
    assert (number_on(leds), leds.display("n")["misread"]) == ("", "0")
    assert "misread" in {lamp.get("hidden_by") for lamp in leds.get("n")}
    leds.next_page("n")
    assert (number_on(leds), leds.display("n")["misread"]) == ("1", "")


def test_bars_images_and_clocks_are_pages_too(start):
    config = chain("40 x A6276") + table("display.bar", type="bar", chain="panel", outputs="0-3")
    config += table("display.sign", type="matrix", chain="panel", outputs="64-575", width=32)
    leds = start(config + page("big", "I", "sign", font="double", level="50%")).connect()
    leds.bar("bar", 0.5, page="half")
    leds.bar("bar", 1.0, page="full")
    leds.image("sign", bytes([255]) * 512, page="logo")
    leds.clock("sign", "%H", page="time")
    assert [entry["effect"] for entry in leds.pages("sign")] == ["text", "image", "clock"]
    leds.next_page("sign", page="big")
    levels = leds.display_levels("sign")
    assert (sum(any(levels[y * 32 :][:32]) for y in range(16)), max(levels)) == (14, 128)
    leds.next_page("sign")
    leds.next_page("bar", page="half")
    assert set(leds.display_levels("sign")) == {255}
    assert leds.display_levels("bar") == b"\xff\xff\0\0"


def test_a_bad_request_for_a_page_changes_nothing(start):
    sandbox = start(four_digits())
    leds = sandbox.connect()
    for words, complaint in [
        (("text", "n", "1", "--page", "a", "--priority", "5"), "--priority does not go with"),
        (("text", "n", "1", "--dwell", "2s"), "--dwell is the time"),
        (("pages", "n", "--next"), "no pages"),
    ]:
        assert complaint in ledctl(sandbox, *words, status=2)
    for options in {"count": 2}, {"fade_ms": 9}, {"dwell_ms": 1}, {"page": ""}, {"page": "a b"}:
        with pytest.raises(ledchain.InvalidArgument):
            leds.text("n", "1", **{"page": "a"} | options)
    assert leds.layers("n") == []

    for number in range(limits.PAGES_A_DISPLAY):
        leds.text("n", "1", page=f"p{number}")
    leds.text("n", "2", page="p0")
    with pytest.raises(ledchain.LimitExceeded, match="may have 64 pages"):
        leds.text("n", "1", page="more")
    with pytest.raises(ledchain.InvalidArgument, match='no page "p99"'):
        leds.next_page("n", page="p99")

    bar = chain("A6276", name="other", **SECOND_BUS)
    bar += table("display.bar", type="bar", chain="other", outputs="0-3")
    for wrong, complaint in [
        (page("a", "1", "m"), 'page.a.display: There is no display "m"'),
        (page("a", "1", "bar") + bar, "has no letters"),
        (page("a", None), "It shows nothing"),
        (page("a", "1", clock="%H"), "already has text"),
        (page("a", None, clock="%-H:%M %a"), "page.a.clock: A time like"),
        (page("a", "1", priority=5), "below every layer"),
        (page("a", "1", until="9:00"), "page.a.from: It is missing"),
        (page("a", "1", font="double"), "page.a.font"),
        ("".join(page(f"p{number}", "1") for number in range(65)), "may have 64 pages"),
    ]:
        with pytest.raises(ledchain.InvalidConfig, match=complaint):
            reload(sandbox, four_digits() + wrong)


def test_check_tells_of_pages_and_clocks_that_will_not_show_as_meant(tmp_path):
    path = tmp_path / "ledchain.toml"
    pointless = digits(range(7), "n", digits=[0, 8, 16, 24], start="clock", blink_colon=True)
    path.write_text(chain("2 x A6279") + pointless + page("a", "1→"))
    report = " ".join(ledctl(None, "check", path).split())
    for finding in 'lacks "→" of the page a', "always cover its start", "lights no colon":
        assert finding in report
    path.write_text(four_digits(blink_colon=True) + page("a", None, clock=True))
    assert not {"page", "blink_colon,"} & set(ledctl(None, "check", path).split())
