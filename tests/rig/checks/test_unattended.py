"""A panel that looks after itself, with no program of the user's."""

import json
import struct
import time
from pathlib import Path

import board
import pytest
from product import chain_table, eventually, ledctl, sh, start, status, table

STATE = Path("/var/lib/ledchain")
NIGHT = table(
    "schedule.night", **{"from": "22:30"}, until="07:00", target="panel", brightness="25%"
)


@pytest.fixture(autouse=True)
def the_guests_time_is_put_back():
    ahead_s = time.time() - time.monotonic()
    yield
    sh(f"date -s @{time.monotonic() + ahead_s:.3f}")


def share_lit(chain):
    return board.shares(chain.watch(0.2), 1)[0]


def notices():
    return " ".join(json.loads(ledctl("status", "--json"))["notices"])


def test_a_remembered_picture_outlives_a_stop():
    chain = board.Chain(["A6276"])
    start(chain_table(["A6276"], remember=True))
    ledctl("set", "panel:3", "on")
    ledctl("blink", "panel:9", "--for", "100ms")
    sh("systemctl stop ledchaind; rm -rf /run/ledchain")
    assert chain.lit() == set()
    sh("systemctl start ledchaind")
    assert chain.lit() == {3}


def test_a_service_started_at_night_is_dim_until_the_clock_says_day():
    chain = board.Chain(["A6276"])
    sh("date -s 03:00")
    start(chain_table(["A6276"], curve="linear"), NIGHT)
    ledctl("set", "panel:0", "on")
    assert board.shares(chain.watch(0.2), 1) == [pytest.approx(0.25, abs=0.01)]
    sh("date -s 12:00")
    time.sleep(1.5)
    assert board.shares(chain.watch(0.2), 1) == [pytest.approx(1, abs=0.01)]
    assert status()["brightness"] == 1


def test_a_clock_that_is_set_back_is_noticed_each_time():
    chain = board.Chain(["A6276"])
    sh("date -s 12:00")
    start(chain_table(["A6276"], curve="linear"), NIGHT)
    ledctl("set", "panel:0", "on")
    for step, share in ("03:00", 0.25), ("yesterday 12:00", 1), ("03:00", 0.25), ("06:59:58", 1):
        sh(f"date -s '{step}'")
        assert eventually(lambda share=share: abs(share_lit(chain) - share) < 0.01, 3), step


def test_a_timer_ignores_the_clock_and_is_remembered_by_its_new_time():
    def remaining_s():
        [layer] = json.loads(ledctl("get", "game", "--layers", "--json"))
        return layer["remaining_ms"] / 1000

    board.Chain(["A6276"] * 2)
    game = table("display.game", type="7-segment", chain="panel", digits=[0, 8, 16, 24])
    game += table("display.game.segments", **dict(zip("abcdefg", range(7), strict=True)))
    start(chain_table(["2 x A6276"], remember=True), game)
    ledctl("timer", "game", "10min")
    assert eventually((STATE / "remembered.jsonl").exists, 5)
    sh("date -s '+1 hour'")
    assert 570 < remaining_s() < 600
    sh("systemctl stop ledchaind; rm -rf /run/ledchain; systemctl start ledchaind")
    assert 540 < remaining_s() < 600


def test_a_change_of_zone_is_noticed():
    chain, link = board.Chain(["A6276"]), Path("/etc/localtime")
    # The guest may have no tzdata. In the format of tzfile(5): always 12 hours ahead of UTC.
    ahead = Path("/etc/zone-ahead")
    ahead.write_bytes(struct.pack(">4s16x7lBB4s", b"TZif", 0, 0, 0, 0, 1, 4, 43_200, 0, 0, b"XXX"))
    sh(f"if [ -L {link} ] || [ -e {link} ]; then mv {link} {link}.before; fi")
    try:
        sh("date -u -s 12:00")
        start(chain_table(["A6276"], curve="linear"), NIGHT)
        ledctl("set", "panel:0", "on")
        assert share_lit(chain) == pytest.approx(1, abs=0.01)
        sh(f"ln -s {ahead} {link}")
        assert eventually(lambda: abs(share_lit(chain) - 0.25) < 0.01, 2)
        link.unlink()
        assert eventually(lambda: share_lit(chain) > 0.99, 2)
    finally:
        sh(f"rm -f {link} {ahead}; mv {link}.before {link} || true")


@pytest.mark.parametrize(
    ("spoil", "mend", "cause"),
    [
        (f"cat /dev/zero > {STATE}/filler || true", f"rm {STATE}/filler", "No space left"),
        (f"mount -o remount,ro {STATE}", f"mount -o remount,rw {STATE}", "Read-only file system"),
    ],
    ids=["full", "read-only"],
)
def test_a_disk_that_takes_no_writes_is_reported_and_loses_nothing(spoil, mend, cause):
    chain, file = board.Chain(["A6276"]), STATE / "remembered.jsonl"
    sh(f"mkdir -p {STATE} && mount -t tmpfs -o size=64k tmpfs {STATE}")
    try:
        start(chain_table(["A6276"], remember=True))
        ledctl("set", "panel:3", "on")
        sh("systemctl stop ledchaind; systemctl start ledchaind")
        before, usual_notices = file.read_bytes(), notices()
        assert "is on a file system in RAM" in usual_notices
        sh(spoil)
        ledctl("set", "panel:4", "on")
        assert eventually(lambda: cause in notices(), 5)
        assert cause in sh("journalctl --sync; journalctl -u ledchaind -n 5 --no-pager")
        ledctl("set", "panel:5", "on")
        assert (chain.lit(), file.read_bytes()) == ({3, 4, 5}, before)
        sh(mend)
        assert eventually(lambda: file.read_bytes() != before, 35)
        assert eventually(lambda: notices() == usual_notices, 2)
        sh("systemctl stop ledchaind; systemctl start ledchaind")
        assert chain.lit() == {3, 4, 5}
    finally:
        sh(f"systemctl stop ledchaind; umount {STATE}")
