"""Timers, and the format and blinking colon of clocks."""

import asyncio
import math
import subprocess
import time
from contextlib import contextmanager

import pytest

import ledchain
import ledchain.aio
from panels import chain, crash, digits, forget, lit, reboot, reload, scanned, table, watch, zone_at
from readings import four_digits, number_of, number_on, numbers_shown
from support import LEDCTL, environment, eventually, ledctl
from timedate_stand_in import Timedated


def test_a_timer_counts_down_or_up_and_stays(start):
    sandbox = start(four_digits())
    leds = sandbox.connect()
    forget(leds)
    ledctl(sandbox, "timer", "n", "2s", "--wait")
    eventually(lambda: numbers_shown(leds) == ["", "0.02", "0.01", "0.00"])
    assert leds.get_timer("n")["remaining_ms"] == 0
    leds.timer("n", 0.5, tenths=True, up=True)
    leds.wait_timer("n")
    eventually(lambda: number_on(leds) == "00.5")
    assert leds.get("n")[0]["asked"] == {
        "level": 1.0,
        "length_ms": 500,
        "up": True,
        "tenths": True,
        "align": "right",
    }


@pytest.mark.parametrize("change", [reload, crash, reboot])
def test_a_timer_that_no_longer_fits_ends_with_a_warning(start, change):
    sandbox = start(four_digits(remember=True))
    leds = sandbox.connect()
    leds.text("n", "12", page="score")
    leds.timer("n", 1200, page="game")
    leds.timer("n", 1200, label="match")
    change(sandbox, four_digits(remember=True, blink_colon=True))
    assert len(sandbox.connect().pages("n")) == 2
    assert "no place" not in sandbox.log

    change(sandbox, chain("2 x A6279", remember=True) + digits(digits=[0, 8], name="n"))
    assert [page["name"] for page in sandbox.connect().pages("n")] == ["score"]
    assert 'which end: timer (page "game"), timer (label "match").' in sandbox.log


def test_a_paused_timer_stands_through_a_reload_and_a_crash_and_then_runs_on(start):
    sandbox = start(four_digits())
    leds = sandbox.connect()
    with leds.holding() as holder:
        holder.timer("n", 600, page="held")
        leds.timer("n", 1200, label="match")
        ledctl(sandbox, "timer", "n", "--pause")
        held, paused = leds.pause_timer("n", page="held"), leds.get_timer("n")
        reading = number_on(leds)
        assert (paused["label"], paused["paused"]) == ("match", True)
        assert "left, paused" in ledctl(sandbox, "get", "n", "--layers")
        reload(sandbox, four_digits(blink_colon=True))
        crash(sandbox)
        eventually(lambda: leds.pages("n"))
        assert (leds.get_timer("n"), number_on(leds)) == (paused, reading)
        assert leds.pages("n")[0]["remaining_ms"] == held["remaining_ms"]

    before_s = time.monotonic()
    leds.resume_timer("n")
    after_s = time.monotonic()
    crash(sandbox)
    least_s = time.monotonic() - after_s
    counted_s = (paused["remaining_ms"] - leds.get_timer("n")["remaining_ms"]) / 1000
    assert least_s - 0.002 <= counted_s <= time.monotonic() - before_s + 0.002


def test_a_holder_that_a_stopping_bus_drops_before_the_daemon_resumes_what_it_had(start):
    sandbox = start(four_digits())
    leds, holder = sandbox.connect(), sandbox.connect()
    holder.version()
    crash(sandbox)  # the bus drops its oldest connections first
    timer_id = holder.timer("n", 600, hold=True, page="timer")["id"]
    text_id = holder.text("n", "1", hold=True)["id"]
    remaining_ms = leds.pause_timer("n")["remaining_ms"]
    sandbox.restart_bus()
    eventually(lambda: "Back on the bus" in sandbox.log)
    leds.release("n", id=text_id)
    holder.timer("n", 600, hold=True, page="timer", resume=timer_id)
    holder.text("n", "1", hold=True, resume=text_id)
    [layer] = leds.layers("n")
    assert (layer["paused"], layer["remaining_ms"]) == (True, remaining_ms)


def test_a_remembered_timer_runs_on_through_a_reboot_once_the_time_is_known(start):
    config = four_digits(remember=True)
    sandbox = start(config, TZ=zone_at(12))
    leds = sandbox.connect()
    leds.timer("n", 300, page="paused")
    paused_ms = leds.pause_timer("n")["remaining_ms"]
    timer_id = leds.timer("n", until="12:30")["id"]
    remaining_s = leds.get_timer("n")["remaining_ms"] / 1000
    over_at_s = time.time() + remaining_s
    assert 1730 < remaining_s <= 1800

    reboot(sandbox, config + table("time", wait_for_sync=True))
    assert number_on(leds) == "--.--"
    for refused in (lambda: leds.pause_timer("n"), lambda: leds.timer("n", until="12:40")):
        with pytest.raises(ledchain.Unavailable, match="synchronised"):
            refused()
    with Timedated(sandbox, is_synchronised=True):
        eventually(lambda: number_on(leds)[0] in "23")
    remaining_s = leds.get_timer("n", id=timer_id)["remaining_ms"] / 1000
    assert time.time() + remaining_s == pytest.approx(over_at_s, abs=0.5)
    assert leds.get_timer("n", page="paused")["remaining_ms"] == paused_ms


@contextmanager
def waiting(sandbox, *words):
    """Run `ledctl timer n ... --wait`, and yield it once its timer is there."""
    leds = sandbox.connect()
    leds.release("n", all=True)
    command = [*LEDCTL, "timer", "n", *words, "--wait"]
    process = subprocess.Popen(command, env=environment(sandbox), stderr=subprocess.PIPE, text=True)
    with process:
        try:
            eventually(lambda: leds.layers("n"))
            yield process
        finally:
            process.kill()


def test_a_wait_outlasts_pauses_restarts_and_renames_but_not_the_timer(start):
    sandbox = start(four_digits(remember=True))
    leds = sandbox.connect()
    with waiting(sandbox, "3s") as process:
        leds.pause_timer("n")
        reboot(sandbox)
        reload(sandbox, four_digits("renamed", remember=True))
        assert process.poll() is None
        leds.resume_timer("renamed")
        assert process.wait(20) == 0
        assert leds.get_timer("renamed")["remaining_ms"] == 0

    reload(sandbox, four_digits())
    for end in (lambda: leds.release("n"), lambda: leds.text("n", "1"), lambda: reboot(sandbox)):
        with waiting(sandbox, "10min") as process:
            end()
            assert process.wait(20) == 1
            assert "the timer on n" in process.stderr.read()
    ledctl(sandbox, "timer", "n", "300ms", "--for", "300ms", "--wait")


def test_a_wait_in_asyncio_leaves_the_client_free(start):
    async def main(address):
        async with ledchain.aio.connect(address) as leds:
            await leds.timer("n", 0.3)
            await leds.pause_timer("n")
            wait = asyncio.create_task(leds.wait_timer("n"))
            await leds.resume_timer("n")
            await wait
            return await leds.get_timer("n")

    assert asyncio.run(main(start(four_digits()).address))["remaining_ms"] == 0


def test_a_timer_that_could_mislead_is_refused_and_changes_nothing(start):
    pointless = digits(range(7), digits=[0, 8, 16], name="n")
    sandbox = start(four_digits())
    leds = sandbox.connect()
    leds.text("n", "7")
    for words, complaint in [
        (["1h"], '"1:00:00" does not fit'),
        (["1:00:00"], '"1:00:00" does not fit'),
        (["1:60"], "Write M:SS or H:MM:SS"),
        (["--pause"], "has no timer"),
        (["1s", "--pause"], "Give no time"),
        (["--pause", "--tenths"], "--tenths is for starting"),
        (["1s", "--until", "9:00"], "Give just one"),
        (["--until", "25:00"], "00:00 to 24:00"),
        ([], "give a DURATION"),
    ]:
        assert complaint in ledctl(sandbox, "timer", "n", *words, status=2)
    for seconds in 0, -1, float("nan"), 1e12:
        with pytest.raises(ledchain.InvalidArgument, match="1 ms to 366 days"):
            leds.timer("n", seconds)
    assert number_on(leds) == "7"

    for page in "ab":
        leds.timer("n", 600, page=page)
    with pytest.raises(ledchain.InvalidArgument, match="each of the pages a, b"):
        leds.pause_timer("n")
    leds.clock("n", "%H%M")
    reload(sandbox, chain("2 x A6279") + pointless)
    assert number_on(leds) == "---"
    assert leds.pages("n") == []  # 10:00 would be cut short on three digits
    with pytest.raises(ledchain.InvalidArgument, match="as 599"):
        leds.timer("n", 9, tenths=True)


def test_a_length_may_be_written_as_it_shows_and_two_digits_count_seconds(start):
    sandbox = start(four_digits())
    leds = sandbox.connect()
    ledctl(sandbox, "timer", "n", "1:30")
    assert leds.get_timer("n")["asked"]["length_ms"] == 90_000
    leds.timer("n", "10:00")
    assert leds.get_timer("n")["asked"]["length_ms"] == 600_000
    with pytest.raises(ledchain.InvalidArgument, match="dwell is in seconds"):
        leds.timer("n", 60, page="game", dwell="8s")

    reload(sandbox, chain("2 x A6279") + digits(digits=[0, 8], name="n"))
    assert "omitted" not in leds.timer("n", 99)
    with pytest.raises(ledchain.InvalidArgument, match='"1:40" does not fit'):
        leds.timer("n", 100)
    with pytest.raises(ledchain.InvalidArgument, match="Leave out tenths"):
        leds.timer("n", 24, tenths=True)
    leds.timer("n", 90)
    seconds = math.ceil(leds.pause_timer("n")["remaining_ms"] / 1000)
    counted = lit(leds)
    leds.text("n", str(seconds))
    assert counted == lit(leds)


KINDS = {
    "wired": digits(range(8), "wired", digits=[0, 8, 16, 24]).replace(
        "chain =", "colons = [{ after = 1, outputs = [32] }]\nchain ="
    ),
    "points": digits(range(8), "points", digits=[40, 48, 56, 64]),
    "tube": table(
        "display.tube", type="5x7", chain="panel", dots="0-34", digits=[80, 115, 150, 185, 220]
    ),
    "sign": table("display.sign", type="matrix", chain="panel", outputs="256-511", width=32),
}


def test_a_colon_blinks_with_the_second_on_every_kind_and_nothing_else_moves(start):
    def config(**keys):
        lines = table("", start="clock", **keys).partition("\n")[2]
        displays = "".join(text.replace("chain =", f"{lines}chain =") for text in KINDS.values())
        return chain("32 x A6276", clock_hz=8_000_000) + displays

    sandbox = start(config(clock_format="12:34"))
    leds = sandbox.connect()
    lit = {name: leds.display_levels(name) for name in KINDS}
    reload(sandbox, config(clock_format="12:34", blink_colon=True))
    dark_halves = {}

    def has_seen_each_dark():
        for name in KINDS:
            before_s, levels, after_s = time.time(), leds.display_levels(name), time.time()
            if int(before_s * 2) == int(after_s * 2 + 0.01):
                assert (levels == lit[name]) == (before_s % 1 < 0.5)
                if levels != lit[name]:
                    dark_halves[name] = levels
        return len(dark_halves) == len(KINDS)

    eventually(has_seen_each_dark)
    for name, dots in {"wired": 1, "points": 1, "tube": 2, "sign": 2}.items():
        changes = [old - new for old, new in zip(lit[name], dark_halves[name], strict=True)]
        assert (min(changes), changes.count(255)) == (0, dots), name
    assert len({span.picture for span in watch(leds, 2)}) == 2
    with pytest.raises(ledchain.InvalidConfig, match="clock_format: A time like"):
        reload(sandbox, config(clock_format="%T"))


def test_a_blinking_point_that_is_dead_misreads_throughout(start):
    keys = {"start": "clock", "clock_format": "%H.%M", "blink_colon": True}
    config = scanned("2 x A6279") + digits(name="n", digits=[0, 8, 16, 24], **keys)
    sandbox = start(config, TZ=zone_at(12))
    leds = sandbox.connect()
    leds.virtual.open("n:1.dp")
    leds.scan("panel")
    readings = {number_of(span.picture)[:3] for span in watch(leds, 2)}
    assert readings == {"12.", "120"}
    assert "no longer misreads" not in sandbox.log
    assert leds.display("n")["misread"].startswith("120")
