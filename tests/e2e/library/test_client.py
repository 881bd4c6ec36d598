"""The client library, blocking and asyncio, against a real daemon."""

import asyncio
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from threading import main_thread
from xml.etree import ElementTree

import pytest

import ledchain
import ledchain.aio
from ledchain import events
from panels import crash
from support import LEDCTL, environment, eventually

CONFIG = """
[chain.front-panel]
chips = ["2 x A6279"]
spi = "/dev/spidev0.0"
latch = "GPIO25"
enable = "GPIO24"
readback = true
scan = { every = "never" }

[led]
pump = "front-panel:5"

[display."zähler"]
type = "7-segment"
chain = "front-panel"
segments = { a = 0, b = 1, c = 2, d = 3, e = 4, f = 5, g = 6 }
digits = [24]
"""
LONG_CHAIN = """
[chain.long]
chips = ["64 x A6276"]
spi = "/dev/spidev1.0"
clock_hz = 10_000_000
latch = "GPIO5"
"""
PANEL = "front-panel"


@pytest.fixture
def sandbox(start):
    return start(CONFIG)


def first(listener, kind):
    while not isinstance(event := listener.next(timeout_s=20), kind):
        assert event is not None, f"no {kind.__name__} came"
    return event


def test_painting_and_reading_back(leds):
    layer = leds.set("pump", "40%", priority=150, label="test", duration_ms=60_000.4)
    [lamp] = leds.get("pump")
    assert lamp["level"] == pytest.approx(0.4, abs=0.005)
    assert (lamp["id"], lamp["label"], lamp["pid"]) == (layer["id"], "test", os.getpid())
    assert 0 < lamp["remaining_ms"] <= 60_000
    assert [leds.release("pump"), leds.release("pump", all=True)] == [0, 1]

    leds.frame(PANEL, 0x8001)
    assert leds.virtual.outputs(PANEL) == [0, 15]
    leds.frame(PANEL, [0, 2, 0, 0])
    assert leds.virtual.outputs(PANEL) == [9]
    leds.levels(PANEL, bytearray([255] + [0] * 31))
    assert leds.chain_levels(PANEL) == b"\xff" + bytes(31)
    leds.play("pump", [("on", 60_000), (0, 10)])
    assert leds.virtual.outputs(PANEL) == [0, 5]

    assert leds.text("zähler", "日")["substituted"] == "日"
    leds.text("zähler", "1")
    assert leds.display_levels("zähler")[:3] == b"\0\xff\xff"
    assert leds.display("zähler")["text"] == "1"
    assert leds.chain(PANEL)["half_current"] is False
    assert leds.status()["chains"][0]["chip_outputs"] == [16, 16]
    assert leds.version() == ledchain.__version__
    assert leds.measure_link(PANEL)["length"] == 32
    assert leds.call("Virtual.GetCounts", on=PANEL).keys() == leds.virtual.counts(PANEL).keys()
    assert leds.call("Manager.Release", "s", PANEL, all=True)["released"] > 0


def test_the_library_has_a_method_for_each_of_the_daemons():
    api = ElementTree.fromstring((files("ledchaind.bus") / "org.ledchain1.xml").read_text())
    source = "".join(path.read_text() for path in Path(ledchain.__file__).parent.glob("*.py"))
    for interface in api:
        short = interface.get("name").rpartition(".")[2]
        for member in interface.findall("method"):
            method = f"{short}.{member.get('name')}"
            if method == "Chain.LampTest":  # it is the manager's, which takes any target
                method = "Manager.LampTest"
            assert f'"{method}"' in source
        # The probe is for the bus to pass or refuse, and tells a program nothing.
        for member in interface.findall("signal[@name!='DescriptorProbe']"):
            assert f'"{member.get("name")}"' in source


def test_pages_are_joined(start):
    lamps = start(LONG_CHAIN).connect().get("long")
    assert [lamp["output"] for lamp in lamps] == list(range(1024))


def test_errors_have_a_type_and_a_remedy_and_change_nothing(leds):
    missing, invalid = ledchain.NoSuchTarget, ledchain.InvalidArgument
    leds.set("pump", "on", hold=True)  # It would go out if the bus dropped us.
    for kind, words, attempt in [
        (missing, '"pump"', lambda: leds.set("pmup", 1)),
        (missing, f'Did you mean "{PANEL}"', lambda: leds.frame("frontpanel", 1)),
        (missing, f'Did you mean "{PANEL}"', lambda: leds.scan("Front-Panel")),
        (missing, 'Did you mean "zähler"', lambda: leds.text("zahler", "1")),
        (missing, "an LED, not a display", lambda: leds.display("pump")),
        (missing, f"The chains are: {PANEL}", lambda: leds.blank("")),
        (missing, 'Did you mean "pump"', lambda: leds.virtual.open("pumps")),
        (invalid, "outputs 0-31", lambda: leds.frame(PANEL, 1 << 32)),
        (invalid, "negative", lambda: leds.frame(PANEL, -1)),
        (invalid, "0 to 255", lambda: leds.levels(PANEL, [256] * 32)),
        (invalid, "not a level", lambda: leds.set("pump", float("nan"))),
        (invalid, "prority", lambda: leds.set("pump", 0, prority=1)),
        (invalid, "out of range", lambda: leds.set("pump", 0, duration_ms=10**30)),
        (invalid, "out of range", lambda: leds.play("pump", [(0, -1)])),
        (invalid, "cannot be a dict", lambda: leds.set("pump", 0, label={})),
        (invalid, "NUL", lambda: leds.text("zähler", "a\0")),
        (invalid, "UTF-8", lambda: leds.set("pump", 0, label="\udcff")),
        (invalid, "do not fit", lambda: leds.call("Manager.Set", "sd", "pump", "off")),
        (invalid, "not a method", lambda: leds.call("Manager.No such")),
        (ledchain.Error, "Explode", lambda: leds.call("Chain.Explode", on=PANEL)),
        (ledchain.LimitExceeded, "limit", lambda: leds.levels(PANEL, bytes(2**24))),
    ]:
        with pytest.raises(kind, match=words):
            attempt()
    assert leds.virtual.outputs(PANEL) == [5]


def test_a_client_outlives_the_daemon_and_the_bus(sandbox, leds):
    with leds.events() as listener:
        assert listener.running
        assert leds.version()
        sandbox.stop()
        first(listener, events.DaemonStopped)
        with pytest.raises(ledchain.NoDaemon, match="not running"):
            leds.set("pump", "on")
        sandbox.stop_bus()
        assert listener.next(timeout_s=0.05) is None
        sandbox.start_bus()
        sandbox.start()
        first(listener, events.DaemonStarted)
        leds.set("pump", "on")
        assert first(listener, events.LayersChanged).chain == PANEL


def test_a_frozen_daemon_times_out_and_its_late_reply_is_not_mistaken(sandbox):
    with ledchain.connect(sandbox.address, timeout_s=2) as leds:
        sandbox.process.send_signal(signal.SIGSTOP)
        with pytest.raises(ledchain.NoDaemon, match="did not answer"):
            leds.status()
        sandbox.process.send_signal(signal.SIGCONT)
        assert leds.version() == ledchain.__version__


def test_a_signal_handler_may_call_while_it_interrupts_a_call(sandbox, leds):
    def handler(number, frame):
        sandbox.process.send_signal(signal.SIGCONT)
        leds.set("pump", "on")

    def interrupt():
        eventually(lambda: sys._current_frames()[main_thread().ident].f_code.co_name == "ready")
        signal.pthread_kill(main_thread().ident, signal.SIGUSR1)

    before = signal.signal(signal.SIGUSR1, handler)
    try:
        sandbox.process.send_signal(signal.SIGSTOP)
        with ThreadPoolExecutor(1) as pool:
            pool.submit(interrupt)
            assert leds.version() == ledchain.__version__
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert leds.virtual.outputs(PANEL) == [5]


def test_held_layers_return_after_the_bus_restarts(sandbox, leds):
    with leds.hold("pump"):
        sandbox.stop()
        sandbox.restart_bus()
        sandbox.start()
        eventually(lambda: leds.virtual.outputs(PANEL) == [5])
    assert leds.virtual.outputs(PANEL) == []


def test_held_layers_nest_and_end_with_their_block(leds):
    leds.set(f"{PANEL}:0", "on")
    with leds.hold(f"{PANEL}:1-2"):
        with pytest.raises(KeyError), leds.holding() as inner:  # noqa: PT012
            inner.set(f"{PANEL}:0-1", "off")
            inner.text("zähler", "1", priority=7)
            assert leds.virtual.outputs(PANEL) == [2, 25, 26]
            raise KeyError
        assert leds.virtual.outputs(PANEL) == [0, 1, 2]
    assert leds.virtual.outputs(PANEL) == [0]


def test_held_layers_return_after_a_crash_unless_they_were_over(sandbox, leds):
    with leds.holding() as holder:
        holder.set(f"{PANEL}:0", "on")
        holder.set(f"{PANEL}:1", "on", duration_ms=5)
        holder.set(f"{PANEL}:2", "on")
        leds.release(f"{PANEL}:0")
        sandbox.kill()
        sandbox.start()
        assert eventually(lambda: leds.virtual.outputs(PANEL)) == [2]
    assert leds.virtual.outputs(PANEL) == []


@pytest.mark.parametrize("restart", ["restart", "restart_bus", "crash"])
def test_what_was_released_stays_released_while_its_holder_is_away(sandbox, leds, restart):
    def is_back():
        with suppress(ledchain.NoDaemon):
            return leds.version()

    command = [*LEDCTL, "set", f"{PANEL}:0-3", "on", "--hold"]
    with subprocess.Popen(command, env=environment(sandbox)) as holder:
        try:
            eventually(lambda: leds.virtual.outputs(PANEL) == [0, 1, 2, 3])
            holder.send_signal(signal.SIGSTOP)
            leds.release(f"{PANEL}:0")
            if restart == "crash":
                crash(sandbox)
            else:
                getattr(sandbox, restart)()
            eventually(is_back)
            leds.release(f"{PANEL}:1")
            holder.send_signal(signal.SIGCONT)
            assert eventually(lambda: leds.virtual.outputs(PANEL)) == [2, 3]
        finally:
            holder.kill()


def test_blocks_leave_no_descriptor_open(leds):
    def use_everything():
        with leds.hold("pump"), leds.events(), leds.stream(PANEL):
            leds.scan(PANEL)
        with pytest.raises(ledchain.NoSuchTarget), leds.hold("nothing"):
            pass
        return len(list(Path("/proc/self/fd").iterdir()))

    assert use_everything() >= use_everything()


def test_a_stream_goes_on_after_a_restart(sandbox, leds):
    with leds.stream(PANEL, label="film") as stream:
        assert stream.outputs == 32
        stream.frame(0b101)
        eventually(lambda: leds.virtual.outputs(PANEL) == [0, 2])
        with pytest.raises(ledchain.InvalidArgument, match="32 bytes, not 4"):
            stream.levels(bytes(4))
        sandbox.stop()
        with pytest.raises(ledchain.NoDaemon):
            stream.frame(1)
        sandbox.start()
        stream.levels(bytes(31) + b"\xff")
        eventually(lambda: leds.virtual.outputs(PANEL) == [31])
        assert leds.get("pump")[0]["label"] == "film"
    eventually(lambda: leds.virtual.outputs(PANEL) == [])


def test_events(sandbox, leds):
    with leds.events() as listener:
        leds.virtual.open("pump")
        [fault] = leds.scan(PANEL)
        assert (fault["kind"], fault["led"]) == ("open", "pump")
        assert first(listener, events.FaultRaised).fault == fault
        assert leds.faults() == leds.fault_history(PANEL) == [fault]
        leds.virtual.mend("pump")
        assert leds.scan(PANEL) == []
        assert first(listener, events.FaultCleared).fault["output"] == 5

        layer = leds.set("pump", "on", duration_ms=10)
        assert first(listener, events.LayerEnded) == events.LayerEnded(layer["id"], "expired")
        leds.blank(PANEL)
        assert events.Changed("chain", PANEL, {"blanked": True}) in iter(
            lambda: listener.next(timeout_s=20), None
        )

        sandbox.config_path.write_text(CONFIG + LONG_CHAIN.replace("long", "new-one"))
        assert leds.reload()["added"] == ["new-one"]
        assert first(listener, events.Added) == events.Added("chain", "new-one")
        first(listener, events.Reloaded)
        sandbox.config_path.write_text(CONFIG)
        leds.reload()
        assert first(listener, events.Removed) == events.Removed("chain", "new-one")


def test_threads_share_a_client_and_one_can_end_anothers_loop(leds):
    with ThreadPoolExecutor(8) as pool, leds.events() as listener:
        heard = pool.submit(list, listener)
        lamps = pool.map(lambda n: leds.get(f"{PANEL}:{n}")[0]["output"], range(24))
        assert list(lamps) == list(range(24))
        listener.close()
        assert heard.result(timeout=20) == []


def test_asyncio(sandbox):
    async def main():
        async with ledchain.aio.connect(sandbox.address) as leds, leds.events() as listener:
            await asyncio.gather(*(leds.set("pump", n % 2) for n in range(20)))
            assert await leds.virtual.outputs(PANEL) == [5]  # The last call came last.
            with pytest.raises(ledchain.NoSuchTarget, match="Did you mean"):
                await leds.scan("front")
            await leds.virtual.open("pump")
            scan = asyncio.create_task(leds.scan(PANEL))
            async for event in listener:
                if isinstance(event, events.FaultRaised):
                    break
            assert [event.fault] == await scan
            await leds.virtual.mend(PANEL)

            async with leds.hold(f"{PANEL}:1"), leds.stream(PANEL, priority=1) as stream:
                await asyncio.to_thread(sandbox.restart)
                await stream.frame(0b100)
                while not {1, 2} <= set(await leds.virtual.outputs(PANEL)):
                    await asyncio.sleep(0.01)
            assert 1 not in await leds.virtual.outputs(PANEL)
        assert asyncio.all_tasks() == {asyncio.current_task()}

    asyncio.run(main(), debug=True)


def test_a_cancelled_call_blocks_neither_the_loop_nor_the_next_call(sandbox):
    async def main():
        async with ledchain.aio.connect(sandbox.address) as leds:
            await leds.version()
            sandbox.process.send_signal(signal.SIGSTOP)
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(leds.status(), 0.05)
            sandbox.process.send_signal(signal.SIGCONT)
            return await leds.version()

    assert asyncio.run(main()) == ledchain.__version__


def test_an_asyncio_client_in_a_plain_with_says_what_to_write():
    with pytest.raises(TypeError, match="async with"), ledchain.aio.connect():
        pass


def test_a_timed_layer_waits_for_its_moment(leds):
    leds.set("pump", "on", at_usec=(time.monotonic() + 600) * 1e6)
    assert leds.virtual.outputs(PANEL) == []


def test_what_the_daemon_shares_loads_no_bus_library():
    code = "import sys, ledchain.errors, ledchain.names, ledchain.units; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment(None), text=True)
    assert "ledchain.units" in loaded
    assert "jeepney" not in loaded
