"""Start, stop, crash, hang, lost devices and reloads."""

import itertools
import os
import resource
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from functools import partial

import pytest

from ledchain import InvalidConfig, NoDaemon, NoSuchTarget, Unavailable
from ledchain.events import Added, LayerEnded, Removed
from ledchain.sandbox import Sandbox
from ledchaind.bus.name_probe import name_is_surely_free
from panels import (
    MAX7219_WIRINGS,
    SECOND_BUS,
    WIRINGS,
    chain,
    digits,
    forget,
    is_gone,
    lit,
    max7219s,
    next_event,
    pictures,
    players,
    scanned,
    status,
    table,
    tube,
)
from support import eventually, ledctl

PANEL = chain("A6276")
OTHER = chain("A6276", name="other", **SECOND_BUS)


class Recorded:
    """A daemon whose virtual outputs can still be read when it is gone."""

    def __init__(self, sandbox):
        self.record = sandbox.directory / "record"
        self.command = [sys.executable, "-m", "ledchaind", "--virtual", "--record", self.record]
        self.command += ["--runtime-dir", sandbox.runtime_dir, "--bus", sandbox.address]
        self.process = subprocess.Popen([*self.command, "--config", sandbox.config_path])
        self.leds = sandbox.connect()
        eventually(self._serves)

    def _serves(self):
        with suppress(NoDaemon):
            return self.leds.version()

    def shown(self):
        return [int(line.split()[2], 16) for line in self.record.read_text().splitlines()]

    def stop_post(self):
        subprocess.run([*self.command, "--blank"], check=True)


@pytest.fixture
def recorded():
    started = []

    def start(config):
        sandbox = Sandbox(config)
        sandbox.start_bus()
        started.append((sandbox, daemon := Recorded(sandbox)))
        return daemon

    yield start
    for sandbox, daemon in started:
        daemon.process.kill()
        daemon.process.wait()
        sandbox.close()


def test_power_up_noise_is_never_shown(start):
    leds = start(chain("4 x A6276") + '[led]\nup = { at = "panel:2", start = "on" }').connect()
    assert pictures(leds) == [set(), {2}]


@pytest.mark.parametrize("wiring", WIRINGS)
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_however_the_service_ends_its_player_leaves_the_chain_dark(recorded, wiring, number):
    daemon = recorded(chain("A6276", **WIRINGS[wiring]))
    daemon.leds.frame("panel", 0x81)
    [player] = players(daemon.process.pid)
    daemon.process.send_signal(number)
    assert daemon.process.wait() == (-number if number == signal.SIGKILL else 0)
    eventually(lambda: is_gone(player))
    assert daemon.shown()[-2:] == [0x81, 0]


@pytest.mark.parametrize(("on_stop", "left"), [("off", 0), ("keep", 0x81)])
def test_the_stop_post_step_acts_after_a_kill_of_everything(recorded, on_stop, left):
    daemon = recorded(chain("A6276", enable=None, on_stop=on_stop))
    daemon.leds.frame("panel", 0x81)
    processes = [daemon.process.pid, *players(daemon.process.pid)]
    for number in (signal.SIGSTOP, signal.SIGKILL):
        for pid in processes:
            os.kill(pid, number)
    daemon.process.wait()
    before = daemon.shown()
    daemon.stop_post()
    assert (before[-1], daemon.shown()[-1]) == (0x81, left)
    assert len(daemon.shown()) > len(before)


HOLDING_CHIPS = {
    "MAX7219": partial(max7219s, 2),
    "MAX7219-gpio": partial(max7219s, 2, **MAX7219_WIRINGS["all-gpio"]),
    "TLC5947": partial(chain, "2 x TLC5947"),
}


@pytest.mark.parametrize("chips", HOLDING_CHIPS)
@pytest.mark.parametrize(("on_stop", "left"), [("off", 0), ("keep", 0x81)])
def test_chips_that_hold_their_picture_end_as_the_others_do(recorded, chips, on_stop, left):
    daemon = recorded(HOLDING_CHIPS[chips](on_stop=on_stop))
    daemon.leds.frame("panel", 0x81)
    [player] = players(daemon.process.pid)
    daemon.process.kill()
    eventually(lambda: is_gone(player))
    assert daemon.shown()[:2] == [0, 0x81]
    assert daemon.shown()[-1] == left
    daemon.record.write_text("")
    daemon.stop_post()
    assert daemon.shown() == ([0, left] if left else [0])


def test_a_kept_picture_stays_up_and_stop_post_leaves_it_alone(recorded):
    daemon = recorded(chain("A6276", on_stop="keep"))
    daemon.leds.frame("panel", 0x81)
    daemon.process.terminate()
    daemon.process.wait()
    daemon.stop_post()
    assert daemon.shown() == [0, 0x81]


def test_a_crash_keeps_all_but_held_layers(start):
    sandbox = start(chain("2 x A6277", half_current="GPIO5") + digits(digits=[8]))
    leds = sandbox.connect()
    leds.set("panel:0", "on", priority=3, label="mine")
    leds.set("panel:1", "on", hold=True)
    leds.set("panel:2", "on", duration_ms=1)
    leds.blink("panel:3", duty=1, duration_ms=600_000)
    leds.text("digits", "1")
    leds.brightness("panel", "60%")
    leds.half_current("panel")
    before = leds.get("panel:0")
    sandbox.kill()
    sandbox.start()
    assert (lit(leds), leds.get("panel:0")) == ({0, 3, 9, 10}, before)
    assert (status(leds)["brightness"], status(leds)["half_current"]) == (0.6, True)


@pytest.mark.parametrize("content", ["{", "[]", '{"version": 1, "shape": 3, "layers": [1, {}]}'])
def test_damaged_saved_layers_do_not_stop_the_service(start, content):
    sandbox = start(PANEL)
    sandbox.kill()
    (sandbox.runtime_dir / "chain-panel.json").write_text(content)
    sandbox.start()
    leds = sandbox.connect()
    leds.set("panel:0", "on")
    assert lit(leds) == {0}


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_dead_or_frozen_player_is_replaced_without_disturbing_other_buses(start, number):
    sandbox = start(tube() + OTHER)
    leds = sandbox.connect()
    leds.text("digits", "8")
    leds.set("other:3", "on")
    picture, (victim, bystander) = lit(leds), players(sandbox.process.pid)
    forget(leds, "other")
    os.kill(victim, number)
    eventually(lambda: is_gone(victim) and status(leds)["state"] == "running")
    eventually(lambda: lit(leds) == picture)
    assert bystander in players(sandbox.process.pid)
    assert pictures(leds, "other") == [{3}]


def test_systemd_is_told_of_readiness_health_and_life(start):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := f"\0ledchain-test-{os.getpid()}")
        systemd.settimeout(20)
        sandbox = start(scanned("A6279"), NOTIFY_SOCKET="@" + address[1:], WATCHDOG_USEC="500000")
        # The sandbox's bus reports to the same socket.
        eventually(lambda: systemd.recv(999) == b"STATUS=Chains: 1 running")
        assert [systemd.recv(999) for _ in range(3)] == [b"WATCHDOG=1", b"READY=1", b"WATCHDOG=1"]
        sandbox.connect().virtual.open("panel:0")
        sandbox.connect().scan("panel")
        eventually(lambda: systemd.recv(999) == b"STATUS=Chains: 1 running, 1 with faults")


@pytest.mark.parametrize("wiring", ["gpio-latch", "all-gpio"])
def test_a_chain_waits_for_its_device_and_takes_requests_meanwhile(start, wiring):
    leds = start(chain("A6276", **WIRINGS[wiring])).connect()
    leds.set("panel:0", "on")
    leds.virtual.unplug("panel")
    eventually(lambda: status(leds)["state"] == "waiting")
    leds.set("panel:4", "on")
    assert lit(leds) == set()
    leds.virtual.mend("panel")
    eventually(lambda: lit(leds) == {0, 4})


def test_an_error_in_mid_frame_shows_no_garbage_and_fails_only_that_chain(start):
    sandbox = start(chain("2 x A6276") + OTHER)
    leds = sandbox.connect()
    leds.frame("panel", 0xF0F0_0001)
    forget(leds)
    leds.virtual.unplug("panel", fail=True)
    with pytest.raises(Unavailable, match="Input/output error"):
        leds.set("panel:1", "on")
    leds.set("other:0", "on")
    assert (pictures(leds)[1:], lit(leds, "other")) == ([set()], {0})
    leds.virtual.mend("panel")
    eventually(lambda: 0 in lit(leds))
    assert sandbox.log.count("Input/output error") == 1


def test_a_reload_leaves_unchanged_chains_alone(start):
    sandbox = start(PANEL)
    leds = sandbox.connect()
    leds.set("panel:0", "on")
    leds.set("panel:2", "on", hold=True)
    forget(leds)
    with leds.events() as events:
        sandbox.config_path.write_text(PANEL + OTHER + table("led", new="panel:1"))
        assert leds.reload() == {"added": ["other"], "removed": [], "changed": ["panel"]}
        assert next_event(events, Added) == Added("chain", "other")
        painted = leds.set("other:0", "on")
        leds.set("new", "on")
        sandbox.config_path.write_text(PANEL)
        sandbox.process.send_signal(signal.SIGHUP)
        assert next_event(events, LayerEnded) == LayerEnded(painted["id"], "reloaded")
        assert next_event(events, Removed) == Removed("chain", "other")
    assert pictures(leds) == [{0, 2}, {0, 1, 2}]
    eventually(lambda: len(players(sandbox.process.pid)) == 1)
    with pytest.raises(NoSuchTarget):
        leds.set("new", "on")


def test_a_bad_file_changes_nothing(start):
    sandbox = start(PANEL)
    leds = sandbox.connect()
    leds.set("panel:0", "on")
    sandbox.config_path.write_text(PANEL.replace("latch", "lacth") + OTHER)
    with pytest.raises(InvalidConfig, match="lacth"):
        leds.reload()
    assert (len(leds.status()["chains"]), pictures(leds)) == (1, [set(), {0}])


def test_a_changed_chain_keeps_what_still_has_a_place(start):
    sandbox = start(chain("3 x A6276") + digits(digits=[16, 24]))
    leds = sandbox.connect()
    leds.set("panel:0,3,47", "on")
    leds.text("digits", "1")
    leds.blank("panel")
    sandbox.config_path.write_text(chain("2 x A6276", unused=3, **SECOND_BUS) + digits(digits=[8]))
    leds.reload()
    assert lit(leds) == set()
    leds.blank("panel", False)
    assert lit(leds) == {0, 9, 10}


def test_the_picture_outlasts_the_bus(start):
    sandbox = start(PANEL)
    leds = sandbox.connect()
    leds.set("panel:0", "on")
    leds.set("panel:1", "on", hold=True)
    forget(leds)
    sandbox.restart_bus()
    eventually(lambda: "Back on the bus" in sandbox.log)
    assert pictures(leds) == [{0, 1}, {0}]


def test_a_second_daemon_leaves_the_first_its_name_and_pins(start):
    sandbox = start(PANEL)
    options = "--virtual", "--config", sandbox.config_path, "--bus", sandbox.address
    second = subprocess.run(
        [sys.executable, "-m", "ledchaind", *options], capture_output=True, text=True
    )
    assert (second.returncode, "Another ledchaind" in second.stderr) == (1, True)
    assert not name_is_surely_free(sandbox.address)
    assert status(sandbox.connect())["state"] == "running"
    sandbox.process.terminate()
    eventually(lambda: name_is_surely_free(sandbox.address))
    assert not name_is_surely_free(sandbox.address + "-gone")


def test_a_disk_that_takes_no_more_is_survived_reported_and_caught_up_with(start):
    sandbox = start(scanned("A6279"))
    leds, pid = sandbox.connect(), sandbox.process.pid
    leds.set("panel:0", "on")
    room = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (100, room[1]))
    leds.virtual.open("panel:3")
    assert leds.scan("panel") == leds.fault_history() != []
    leds.set("panel:1", "on")
    assert "cannot be written" in eventually(lambda: leds.status()["notices"])[0]
    assert "cannot be saved" in status(leds)["notices"][-1]
    resource.prlimit(pid, resource.RLIMIT_FSIZE, room)
    standing = leds.scan("panel")
    leds.set("panel:2", "on")
    eventually(lambda: leds.status()["notices"] == [])
    sandbox.kill()
    sandbox.start()
    assert (leds.faults(), lit(leds)) == (standing, {0, 1, 2})


def test_an_error_just_after_a_device_returns_is_reported_and_recovered_from(start):
    leds = start(PANEL).connect()
    leds.set("panel:0", "on")
    leds.virtual.unplug("panel")
    eventually(lambda: status(leds)["state"] == "waiting")
    leds.virtual.mend("panel")
    eventually(lambda: lit(leds) == {0})
    leds.virtual.unplug("panel", fail=True)
    eventually(lambda: status(leds)["state"] == "failed")
    leds.virtual.mend("panel")
    eventually(lambda: lit(leds) == {0})


def test_a_group_is_shown_where_it_can_be_and_the_failed_chain_is_named(start):
    sandbox = start(PANEL + OTHER + table("group", both=["panel:0", "other:0"]))
    leds = sandbox.connect()
    leds.virtual.unplug("other", fail=True)
    eventually(lambda: status(leds, "other")["state"] == "failed")
    assert "other has failed" in ledctl(sandbox, "set", "both", "on")
    assert lit(leds) == {0}


def test_a_reload_that_leaves_the_wires_alone_is_not_seen(start):
    sandbox = start(chain("2 x A6276", clock_hz=2_000_000))
    leds = sandbox.connect()
    leds.set("panel:31", "on")
    forget(leds)
    slower = chain("A6276", name="other", latch="GPIO5", enable="GPIO6")
    for more, keys in ((slower, {}), (slower, {"on_stop": "keep"}), ("", {})):
        sandbox.config_path.write_text(chain("2 x A6276", clock_hz=2_000_000, **keys) + more)
        leds.reload()
    assert pictures(leds) == [{31}]


def test_a_busy_stream_goes_on_through_a_rewiring(start):
    sandbox = start(chain("64 x A6276"))
    leds, stop = sandbox.connect(), threading.Event()

    def flood():
        with sandbox.connect().stream("panel") as stream:
            for picture in itertools.takewhile(lambda _: not stop.is_set(), itertools.count(1)):
                stream.frame(picture)

    sender = threading.Thread(target=flood)
    sender.start()
    for clock_hz in (900_000, 800_000, 700_000):
        eventually(lambda: lit(leds))
        sandbox.config_path.write_text(chain("64 x A6276", clock_hz=clock_hz))
        leds.reload()
    stop.set()
    sender.join()
    eventually(lambda: lit(leds) == set())


def test_a_dimmed_digit_stays_so_on_a_longer_chain(start):
    hours = table("group", hours=["digits:0"])
    sandbox = start(chain("A6812") + digits(grids=[8, 9]) + hours)
    leds = sandbox.connect()
    leds.text("digits", "11")
    leds.set("hours", "40%")
    sandbox.config_path.write_text(chain("2 x A6812") + digits(grids=[8, 9]) + hours)
    leds.reload()
    assert leds.display_levels("digits")[:11] == bytes([0, 102, 102, 0, 0, 0, 0, 0, 0, 0, 255])
    leds.set("digits:0", "50%", priority=200)  # it is still dimming, so the two multiply
    assert leds.display_levels("digits")[:3] == bytes([0, 51, 51])


def test_what_has_expired_is_not_kept(recorded):
    daemon = recorded(chain("A6276", on_stop="keep"))
    daemon.leds.set("panel:0", "on")
    daemon.leds.set("panel:1", "on", duration_ms=100)
    eventually(lambda: status(daemon.leds)["layers"] == 1)
    daemon.process.kill()
    daemon.process.wait()
    daemon.stop_post()
    assert daemon.shown()[-1] == 1
