"""Have a release store one of everything, and keep its files as a sample.

    python tests/promises/write_sample.py tests/promises/formats/VERSION

The release is whichever Python finds. For an earlier one, unpack `git archive COMMIT` and put its
core, daemon and client folders on PYTHONPATH. samples.py says what a sample holds.
"""

import json
import shutil
import sys
import time
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from ledchain.sandbox import Sandbox
from ledchaind.player.opening import bring_up
from ledchaind.store.wiring import read_wirings, write_darkening
from ledchaind.wires.chain_wires import ChainWires, SharedLines
from ledchaind.wires.virtual.board import VirtualBoard
from panels import reload, zone_at
from promises import samples

CONFIG = Path(__file__).with_name("sample.toml").read_text()
YEAR_MS = 365 * 86_400_000


def find_faults(sandbox):
    """Leave a fault of each kind, and a cleared one from when the panel had another name."""
    leds = sandbox.connect()
    leds.set("valve", "off")  # above the schedule "flow"; no LED is tested while it is on
    leds.virtual.open("pump")
    leds.scan("former")
    leds.virtual.mend("pump")
    leds.virtual.open("stop")
    leds.scan("former")
    reload(sandbox, CONFIG)
    for target in ("stop", "price:1.g", "panel:96-111"):
        leds.virtual.open(target)
    leds.virtual.open("panel:80", every=2)
    leds.scan("panel")
    leds.blank("rack", False)  # which overrules the schedule "shut"
    leds.virtual.cut("rack", 1)
    leds.scan("rack")
    leds.virtual.mend("rack")
    assert {fault["kind"] for fault in leds.faults()} == {"open", "intermittent", "chip", "link"}


def paint(leds):
    """Leave every kind of effect and of layer. Return the id of the held one."""
    leds.frame("panel", 0b101 << 72, priority=10)
    leds.levels("panel", bytes(range(112)), priority=20)
    leds.release("panel:0-75", priority=20)
    leds.blink("panel:0", period_ms=100, duty=0.4)
    leds.play("panel:1", [("on", 40), ("off", 40)], count=0)
    leds.pattern("panel:2", "heartbeat", period_ms=300)
    leds.pattern("panel:3-4", "chase")
    leds.play("panel:5", [("on", 3_600_000)], count=0, smooth=True)
    leds.pattern("panel:6", "exercise")
    leds.set("panel:6", "20%")  # which lies above a pattern, whatever the pattern's name
    leds.pattern("panel:7", "exercise")
    leds.set("panel:8", "50%")
    leds.set("panel:8", "40%", priority=200, label="fan")
    leds.set("panel:9", "on", duration_ms=YEAR_MS)
    leds.set("panel:10", "on", at_usec=time.monotonic_ns() // 1000 + 86_400_000_000)
    leds.set("panel:11", "on")
    leds.set("panel:11", "off", fade_ms=YEAR_MS)
    held = leds.set("panel:12-14", "on", hold=True, label="held")
    leds.set("panel:13", "30%", duration_ms=YEAR_MS)
    leds.release("panel:14")
    leds.set("stop", "on")
    leds.pattern("beacon", "amber")
    leds.text("price", "1.8")
    leds.set("price:0", "50%")
    leds.text("ticker", "8 8 8", step_ms=50, pause_ms=50)
    leds.bar("meter", 0.75, level="50%")
    leds.image("tile", bytes([255, 0, 0, 128]))
    if "fonts" in leds.display("tile"):  # from 0.3.0
        leds.text("tile", "ñ", font="builtin", lines=1, priority=50)
    leds.image("flipbook", bytes([255, 0, 0, 255]), frame_ms=[50, 50])
    leds.clock("time", "%H")
    leds.text("game", "1", page="score", dwell_ms=YEAR_MS)
    leds.timer("game", 300, page="time", dwell_ms=YEAR_MS, up=True)
    leds.pause_timer("game")
    leds.next_page("game", page="time")
    leds.brightness("panel", "80%")  # which overrules the schedule "dim"
    leds.set("rack:1", "on", colour="red")
    leds.lamp_test("rack", duration_ms=YEAR_MS)
    leds.half_current("rack")
    return held["id"]


def store_darkening(runtime_dir):
    """Write the script as a player does. A virtual daemon leaves it empty, for it needs none."""
    [tube] = [wiring for bus in read_wirings(runtime_dir) for wiring in bus if wiring.multiplexed]
    wires = ChainWires(SharedLines(VirtualBoard()), tube)
    wires.claim_controls()
    driver, _ = bring_up(wires)
    blanking, clearing = driver.darkening()
    write_darkening(runtime_dir, blanking + clearing)


def store(folder):
    """Fill the folder's run/ and state/. Return the first entries of reports.json."""
    zone = zone_at(samples.HOUR)
    with Sandbox(CONFIG.replace("panel", "former"), {"TZ": zone}) as sandbox:
        find_faults(sandbox)
        held_id = paint(sandbox.connect())
        # A stop removes what darkens the chains after a kill, and writes what is remembered.
        shutil.copytree(sandbox.runtime_dir, folder / "run")
        sandbox.stop()
        shutil.copytree(sandbox.runtime_dir, folder / "run", dirs_exist_ok=True)
        shutil.copytree(sandbox.state_dir, folder / "state")
    store_darkening(folder / "run")
    (folder / "ledchain.toml").write_text(CONFIG.partition("\n\n")[2])
    now = {"monotonic_usec": time.monotonic_ns() // 1000, "local_day": samples.local_day(zone)}
    return {"written": now, "held": {"id": held_id}}


def main(folder):
    reports = store(folder)
    for occasion in ("restart", "reboot"):
        with closing(Sandbox(CONFIG, {"TZ": zone_at(samples.HOUR)})) as sandbox:
            shutil.copytree(folder / "state", sandbox.state_dir, dirs_exist_ok=True)
            if occasion == "restart":
                shutil.copytree(folder / "run", sandbox.runtime_dir, dirs_exist_ok=True)
            with sandbox:
                leds = sandbox.connect()
                reports["written"]["by"] = leds.version()
                reports[occasion] = samples.report(leds)
    # One lamp, layer or fault on each line.
    (folder / "reports.json").write_text(json.dumps(reports).replace("}, {", "},\n{") + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
