"""The verbs that talk to the daemon, as real processes."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from PIL import Image

import ledchain
from support import LEDCTL, assert_no_crash, environment, eventually, ledctl

CONFIG = """
[chain.panel]
chips = ["2 x A6279"]
spi = "/dev/spidev0.0"
latch = "GPIO25"
enable = "GPIO24"
readback = true
scan = { every = "never" }

[chain.wall]
chips = ["3 x A6276", "A6277"]
spi = "/dev/spidev1.0"
latch = "GPIO5"
half_current = "GPIO6"

[led]
fault = "panel:1"
pump = "panel:21"

[display.digits]
type = "7-segment"
chain = "wall"
segments = { a = 0, b = 1, c = 2, d = 3, e = 4, f = 5, g = 6, dp = 7 }
digits = [0, 8, 16, 24]

[display.meter]
type = "bar"
chain = "wall"
outputs = ["32-41"]

[display.tile]
type = "matrix"
chain = "wall"
outputs = ["48-51"]
width = 2
"""


@pytest.fixture
def sandbox(start):
    return start(CONFIG)


@contextmanager
def running(sandbox, *words):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*LEDCTL, *words], env=environment(sandbox), text=True, **pipes) as child:
        try:
            yield child
        finally:
            child.kill()
        assert_no_crash(child.stderr.read())


def digits(leds):
    return sum(1 << n for n in leds.virtual.outputs("wall") if n < 32).to_bytes(4, "little").hex()


def test_set_get_and_release(sandbox, leds):
    assert ledctl(sandbox, "set", "panel:4-7", "ON") == ""
    ledctl(sandbox, "set", "pump", "40 %", "--priority", 200, "--for", "1h", "--label", "[b]\x1b")
    assert ledctl(sandbox, "virtual", "outputs", "panel", "--json") == [4, 5, 6, 7, 21]
    table = ledctl(sandbox, "get", "panel")
    assert re.search(r"panel:4-7 +on +set +100 +\S+, pid \d+", table)
    assert re.search(r"panel:21 +pump +40% +set +200 +\[b\]\\x1b +in 60 min", table)
    assert ledctl(sandbox, "get", "pump", "--json")[0]["remaining_ms"] > 3_000_000
    assert "priority 200" in ledctl(sandbox, "release", "pump")
    ledctl(sandbox, "release", "panel", "--all")
    assert leds.virtual.outputs("panel") == []


def test_effects_and_frames(sandbox, leds):
    ledctl(sandbox, "frame", "panel", "0x8001")
    assert leds.virtual.outputs("panel") == [0, 15]
    ledctl(sandbox, "pattern", "pump", "breathe", "--period", "3s", "--level", "50%")
    assert leds.get("pump")[0]["effect"] == "breathe"
    ledctl(sandbox, "blink", "fault", "--period", "40ms", "--duty", "50%", "--count", 2)
    eventually(lambda: leds.get("fault")[0]["effect"] == "frame")
    assert any(span.picture & 2 for span in leds.virtual.history("panel"))


def test_whole_chains(sandbox, leds):
    ledctl(sandbox, "lamp-test", "panel", "--for", "1min")
    assert leds.virtual.outputs("panel") == list(range(32))
    ledctl(sandbox, "blank", "panel")
    assert leds.virtual.outputs("panel") == []
    ledctl(sandbox, "brightness", "panel", "0,5")
    ledctl(sandbox, "current", "wall", "HALF")
    report = ledctl(sandbox, "status")
    assert "blanked, 1 layer, brightness 50%" in report
    assert "half current" in report
    assert "3 x A6276, A6277; 56 outputs" in report
    ledctl(sandbox, "unblank", "panel")
    [panel] = ledctl(sandbox, "status", "panel", "--json")["chains"]
    assert (panel["state"], panel["outputs"], panel["blanked"]) == ("running", 32, False)


def test_list_and_reload(sandbox):
    assert re.search(r"digits +display +4 x 7-segment on wall", ledctl(sandbox, "list"))
    sandbox.config_path.write_text(CONFIG.replace("latch", "lacth"))
    assert "lacth" in ledctl(sandbox, "reload", status=2)
    sandbox.config_path.write_text(CONFIG.replace("pump", "fan").replace("GPIO5", "GPIO7"))
    assert re.search("Changed: .*wall", ledctl(sandbox, "reload"))
    fan = {"name": "fan", "kind": "led", "chain": "panel", "output": 21}
    assert fan in ledctl(sandbox, "list", "--json")


def test_text_may_begin_with_a_minus(sandbox, leds):
    for words, glyphs in [
        (["-5°C"], "406d6339"),
        (["-1h", "--align", "right"], "00400674"),
        (["--label", "-x", "--.--"], "40c04040"),
        (["--", "--a"], "40407700"),
    ]:
        assert ledctl(sandbox, "text", "digits", *words) == ""
        assert digits(leds) == glyphs
    assert 'no glyph for "日"' in ledctl(sandbox, "text", "digits", "1日")
    assert "--align" in ledctl(sandbox, "text", "digits", "--aling", status=2)


def test_bar_clock_and_image(sandbox, leds, tmp_path):
    ledctl(sandbox, "bar", "meter", "30%")
    assert leds.virtual.outputs("wall") == [32, 33, 34]
    ledctl(sandbox, "clock", "digits", "%C")
    assert digits(leds).startswith("5b3f")
    first, second = (Image.frombytes("L", (2, 2), b) for b in (b"\xff\0\0\0", b"\0\0\0\xff"))
    first.save(tmp_path / "a.gif", save_all=True, append_images=[second], duration=30)
    ledctl(sandbox, "image", "tile", tmp_path / "a.gif")
    eventually(lambda: leds.display_levels("tile") == first.tobytes())
    eventually(lambda: leds.display_levels("tile") == second.tobytes())
    assert "need a matrix" in ledctl(sandbox, "image", "meter", tmp_path / "a.gif", status=2)


def test_scan_and_faults(sandbox, leds):
    assert "health unknown" in ledctl(sandbox, "faults", "panel")
    assert "32 LEDs tested" in ledctl(sandbox, "scan")
    ledctl(sandbox, "virtual", "open", "pump")
    [fault] = ledctl(sandbox, "scan", "--json", status=3)
    expected = {"chain": "panel", "kind": "open", "output": 21, "chip": 1, "pin": "OUT5"}
    assert fault.items() >= (expected | {"led": "pump"}).items()
    report = ledctl(sandbox, "faults", status=3)
    assert "panel: pump (output 21, chip 1, pin OUT5) is open\n  Since 2" in report
    assert fault["advice"] in report
    ledctl(sandbox, "virtual", "mend", "pump")
    assert leds.scan("panel") == []
    assert " until " in ledctl(sandbox, "faults", "--history")


def test_a_scan_with_no_verdict_is_never_an_empty_list(sandbox):
    assert "readback" in ledctl(sandbox, "scan", "wall", "--json", status=1)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (["flaky", "pump"], "is intermittent"),
        (["overheat", "panel", 1], "chip 1 reads open"),
        (["cut", "panel"], "link fault"),
    ],
)
def test_other_faults(sandbox, damage, words):
    ledctl(sandbox, "virtual", *damage)
    assert words in ledctl(sandbox, "scan", "panel", status=3)
    assert words in ledctl(sandbox, "watch", "panel")


def test_status_says_why_a_chain_waits(sandbox, leds):
    ledctl(sandbox, "virtual", "brownout", "panel")
    ledctl(sandbox, "virtual", "unplug", "panel")
    eventually(lambda: leds.chain("panel")["state"] == "waiting")
    report, status = ledctl(sandbox, "status"), leds.status()
    assert "panel: waiting" in report
    assert "spidev0.0" in status["chains"][0]["message"]
    for chain in status["chains"]:
        assert all(sentence in report for sentence in [chain["message"], *chain["notices"]])


def test_hold_lasts_as_long_as_the_command_and_passes_on_its_status(sandbox, leds):
    hold = ("set", "pump", "on", "--hold", "--")
    assert ledctl(sandbox, *hold, *LEDCTL, "virtual", "outputs", "panel") == "21\n"
    assert leds.virtual.outputs("panel") == []
    ledctl(sandbox, *hold, "sh", "-c", "exit 42", status=42)
    ledctl(sandbox, *hold, "sh", "-c", "kill -PIPE $$", status=128 + signal.SIGPIPE)
    assert "cannot run" in ledctl(sandbox, *hold, "/no/such/program", status=127)


def test_hold_passes_on_signals(sandbox, leds):
    script = "trap 'echo poked' USR1; echo ready; while :; do sleep 0.02; done"
    with running(sandbox, "blink", "pump", "--hold", "--", "sh", "-c", script) as holder:
        assert holder.stdout.readline() == "ready\n"
        holder.send_signal(signal.SIGUSR1)
        assert holder.stdout.readline() == "poked\n"
        assert leds.get("pump")[0]["held"]
        holder.terminate()
        assert holder.wait() == -signal.SIGTERM
    assert "id" not in leds.get("pump")[0]


def test_hold_without_a_command_outlasts_the_daemon(sandbox, leds):
    with running(sandbox, "set", "pump", "on", "--hold") as holder:
        eventually(lambda: leds.virtual.outputs("panel") == [21])
        sandbox.restart()
        eventually(lambda: leds.virtual.outputs("panel") == [21])
        holder.terminate()
        assert holder.wait() == 0
    assert leds.virtual.outputs("panel") == []


def test_stream(sandbox, leds):
    with running(sandbox, "stream", "panel", "--fps", "100") as streamer:
        print("\ufeff1\r\n\n0b110", file=streamer.stdin, flush=True)
        eventually(lambda: leds.virtual.outputs("panel") == [1, 2])
        streamer.stdin.close()
        assert streamer.wait() == 0
    eventually(lambda: leds.virtual.outputs("panel") == [])
    with running(sandbox, "stream", "panel", "--for", "50ms") as streamer:
        assert streamer.wait() == 0
    assert "line 2: " in ledctl(sandbox, "stream", "panel", input="1\n\udcff\n", status=2)
    assert "too long" in ledctl(sandbox, "stream", "panel", input="0" * 2**21, status=2)


def test_monitor_goes_on_through_a_restart_and_ends_quietly(sandbox, leds):
    with running(sandbox, "monitor", "--json") as robot, running(sandbox, "monitor") as person:
        assert all("listening" in monitor.stderr.readline() for monitor in (robot, person))
        sandbox.restart()
        leds.virtual.open("pump")
        leds.scan("panel")
        heard = map(json.loads, robot.stdout)
        assert any(event["event"] == "daemon_started" for event in heard)
        assert next(e for e in heard if e["event"] == "fault_raised")["fault"]["led"] == "pump"
        assert any("panel: fault: pump (output 21" in line for line in person.stdout)
        person.send_signal(signal.SIGINT)
        assert person.wait() == -signal.SIGINT
        robot.stdout.close()
        leds.blank("panel")
        assert (robot.wait(), robot.stderr.read()) == (1, "")


@pytest.mark.parametrize(
    "cases",
    [
        {
            'Did you mean "fault"': ["set", "fualt", "on"],
            "outputs 0-31, but not 32": ["set", "panel:32", "on"],
            'Did you mean "panel"': ["status", "pnael"],
            "a chain, not a display": ["text", "wall", "1"],
            "has outputs 0-31": ["frame", "panel", "0x" + "f" * 9999],
            "breathe": ["pattern", "pump", "breath"],
        },
        {
            '"-1" is not a level': ["set", "pump", "-1"],
            "not a duration": ["set", "pump", "on", "--for", "5"],
            "out of range": ["set", "pump", "on", "--for", "9" * 15 + "d"],
            "count is far out": ["blink", "pump", "--count", "9" * 99],
            "not valid UTF-8": ["text", "digits", "\udcb0C"],
            "write --hold": ["set", "pump", "on", "now"],
        },
    ],
)
def test_bad_input_is_status_2_with_a_cause_and_changes_nothing(sandbox, leds, cases):
    for cause, words in cases.items():
        assert cause in ledctl(sandbox, *words, status=2)
    assert [chain["layers"] for chain in leds.status()["chains"]] == [0, 0]


def test_no_daemon_is_status_4_and_the_option_beats_the_variable(sandbox):
    assert "cannot reach the bus" in ledctl(None, "status", status=4)
    assert "not a bus" in ledctl(sandbox, "--bus", "sytem", "list", status=2)
    ledctl(None, "--bus", sandbox.address, "list", env={"LEDCHAIN_BUS": "session"})
    sandbox.stop()
    assert "not running" in ledctl(sandbox, "monitor", status=4)


def test_a_denied_call_is_status_5(sandbox):
    deny = '<deny send_interface="org.ledchain1.Manager" send_member="Set"/></policy>'
    sandbox.stop()
    sandbox.bus_config_path.write_text(
        sandbox.bus_config_path.read_text().replace("</policy>", deny)
    )
    sandbox.restart_bus()
    sandbox.start()
    assert "group ledchain" in ledctl(sandbox, "set", "pump", "on", status=5)


def test_a_full_disk_is_a_message(sandbox):
    command = ["sh", "-c", '"$@" >/dev/full', "-", *LEDCTL, "list"]
    done = subprocess.run(command, env=environment(sandbox), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "ledctl: No space left on device\n")


def test_completion(sandbox):
    def complete(line, sandbox=sandbox):
        asked = {"COMP_WORDS": f"ledctl {line}", "COMP_CWORD": str(line.count(" ") + 1)}
        answer = ledctl(sandbox, env=asked | {"_LEDCTL_COMPLETE": "bash_complete"})
        return sorted(item.removeprefix("plain,") for item in answer.split())

    assert complete("bl") == ["blank", "blink"]
    assert complete("set p") == ["panel", "pump"]
    assert complete("blank ") == ["panel", "wall"]
    assert complete("text ") == ["digits", "meter", "tile"]
    assert complete(f"--bus {sandbox.address} pattern pump h", None) == ["heartbeat"]
    assert complete("set p", None) == []
    sandbox.connect().text("digits", "1", page="menu")
    assert complete("release digits --page ") == complete("text digits 2 --page m") == ["menu"]


def test_help_and_version():
    assert ledctl(None, "--version") == f"ledctl {ledchain.__version__}\n"
    assert "lamp-test" in ledctl(None, status=2)
    assert 'Did you mean "status"' in ledctl(None, "stauts", status=2)


def test_set_loads_nothing_slow(sandbox):
    command = [sys.executable, "-X", "importtime", *LEDCTL[1:], "set", "pump", "on"]
    log = subprocess.run(command, env=environment(sandbox), capture_output=True, check=True).stderr
    loaded = {line.split()[-1] for line in os.fsdecode(log).splitlines()}
    assert "jeepney" in loaded
    assert not loaded & {"asyncio", "gi", "json", "ledchaind", "PIL", "rich", "subprocess"}
