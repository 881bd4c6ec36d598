"""ledchain-mqtt between a virtual board and a real Home Assistant Core, which must not complain."""

import json
import os
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from bridges import FURNISHED, Mosquitto, Program, lit
from ledchain.names import path_element
from panels import reload, table
from support import eventually

TOLERATED = (
    "Deprecated flag `color_mode`",  # 2024.3 needs it for a colour, and 2024.12 warns of it
    "The 'color_mode' option has been removed",  # as does 2026.2
    "does not report a color mode",  # 2026.2 fails to set one for the form that 2024.3 accepts
    "without awaiting async_forward_entry_setups",  # 2024.12, of its own MQTT integration
)


class Home:
    """An entity is written as its domain and its target, like light.power."""

    def __init__(self, process):
        self._process = process

    def ask(self, *request):
        print(json.dumps(request), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def call(self, entity, service, **data):
        self.ask("call", entity.partition(".")[0], service, _unique_id(entity), data)

    def state(self, entity):
        return self.ask("states").get(_unique_id(entity)) or {}

    def history(self, entity, key):
        return [state.get(key) for state in self.ask("history", _unique_id(entity))]

    def shows(self, entity, **wanted):
        try:
            eventually(lambda: all(self.state(entity).get(k) == v for k, v in wanted.items()))
        finally:
            print(entity, self.state(entity))  # pytest shows it if the test failed

    def is_ready(self):
        states = self.ask("states").values()
        return states and all(state and state["state"] != "unavailable" for state in states)


def _unique_id(entity):
    domain, _, name = entity.partition(".")
    return f"ledchain-hall-{domain}-{path_element(name)}"


@pytest.fixture
def sandbox(start):
    return start(FURNISHED)


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as mosquitto:
        yield mosquitto


@pytest.fixture
def start_bridge(sandbox, broker):
    words = "ledchain-mqtt", "--broker", broker.url, "--node", "hall"
    with ExitStack() as stack:
        yield lambda: stack.enter_context(Program(sandbox, *words))


@pytest.fixture
def bridge(start_bridge):
    return start_bridge()


@pytest.fixture
def home(bridge, broker, tmp_path):
    python = os.environ.get("HOME_ASSISTANT_PYTHON")
    assert python, "Run ./dev test-home-assistant."
    command = python, "-I", Path(__file__).with_name("host.py"), tmp_path / "home", str(broker.port)
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as host:
        home = Home(host)
        home.ask("states")
        # It announces its start some seconds after it connects, and the bridge answers that.
        eventually(lambda: broker.last("homeassistant/status") == "online", timeout_s=60)
        eventually(home.is_ready)
        yield home
        for complaint in home.ask("complaints"):
            assert any(words in str(complaint) for words in TOLERATED), complaint


def test_brightness_effects_fades_and_flashes(home, leds):
    power = "light.power"
    assert home.state(power)["supported_color_modes"] == ["brightness"]
    for brightness in (1, 2, 127, 254, 77):
        home.call(power, "turn_on", brightness=brightness)
        home.shows(power, state="on", brightness=brightness)
    home.call(power, "toggle")
    home.shows(power, state="off")
    home.call(power, "turn_on", effect="breathe")
    home.shows(power, brightness=77, effect="breathe")
    home.call(power, "turn_on", brightness=200, effect="off", transition=3)
    eventually(lambda: leds.get("power")[0]["level"] == round(200 / 255, 3))
    home.shows(power, brightness=200)
    assert list(filter(None, home.history(power, "brightness"))) == [1, 2, 127, 254, 77, 77, 200]
    home.call(power, "turn_off", flash="short")
    home.shows(power, effect="blink")
    home.shows(power, state="off")
    home.call("light.status", "turn_on", brightness=60)
    home.shows(power, brightness=60)
    home.call(power, "turn_on", effect="blink")
    home.shows(power, brightness=60, effect="blink")


def test_colours(home, leds):
    beacon = "light.beacon"
    assert home.state(beacon)["supported_color_modes"] == ["rgb"]
    for data, colour, brightness, shown in [
        ({}, [0, 255, 255], 255, "#00ffff"),
        ({"rgb_color": [255, 128, 0]}, [255, 128, 0], 255, "#ff8000"),
        ({"brightness": 128}, [255, 128, 0], 128, "#804000"),
        ({"hs_color": [240, 100]}, [0, 0, 255], 128, "#000080"),
        ({"rgb_color": [0, 255, 0], "brightness": 64}, [0, 255, 0], 64, "#004000"),
        ({"color_name": "red", "brightness_pct": 100}, [255, 0, 0], 255, "#ff0000"),
    ]:
        home.call(beacon, "turn_on", **data)
        home.shows(beacon, color_mode="rgb", rgb_color=colour, brightness=brightness)
        assert leds.get("beacon")[0]["colour"] == shown
    home.call(beacon, "turn_on", rgb_color=[9, 80, 255], brightness=3, transition=600)
    home.shows(beacon, rgb_color=[9, 80, 255], brightness=3)
    leds.set("beacon", 0.4, colour="magenta")
    home.shows(beacon, rgb_color=[255, 0, 255], brightness=102)
    leds.release("beacon")
    home.call("light.mixed", "turn_on", rgb_color=[255, 255, 0], brightness=51, effect="blink")
    home.shows(beacon, rgb_color=[255, 255, 0], brightness=51, effect="blink")
    home.shows("light.power", brightness=51)


def test_displays_relays_and_whole_chains(home, sandbox, leds):
    home.call("text.score", "set_value", value="07")
    home.shows("text.score", state="07")
    home.call("number.tank", "set_value", value=50)
    home.shows("number.tank", state="50", unit_of_measurement="%")
    assert lit(sandbox) == [24, 25, 26, 27]
    assert home.state("light.valve")["supported_color_modes"] == ["onoff"]
    home.call("light.valve", "turn_on")
    home.shows("light.valve", state="on", color_mode="onoff")
    home.call("light.power", "turn_on")
    for percent in (1, 35.5):
        home.call("number.panel", "set_value", value=percent)
        home.shows("number.panel", state=str(percent))
        assert leds.chain("panel")["brightness"] == percent / 100
    home.call("switch.panel", "turn_on")
    home.shows("switch.panel", state="on")
    home.shows("light.power", state="off")
    leds.blank("panel", False)
    home.shows("switch.panel", state="off")
    home.shows("light.power", state="on")


def test_faults(home, leds):
    home.shows("binary_sensor.panel", state="unknown")
    leds.virtual.open("tür-2")
    home.call("button.panel", "press")
    home.shows("binary_sensor.panel", state="on", fault_count=1)
    leds.virtual.mend("panel")
    home.call("button.panel", "press")
    home.shows("binary_sensor.panel", state="off", fault_count=0)


def test_spares_and_misreads(home, leds):
    home.shows("sensor.stop", state="ready", spare="panel:8")
    home.shows("binary_sensor.price", state="off", device_class="problem")
    home.call("text.price", "set_value", value="8")
    for target, state in [("price:0.g", "ready"), ("stop", "in-use"), ("panel:8", "both-dead")]:
        leds.virtual.open(target)
        leds.scan("panel")
        home.shows("sensor.stop", state=state)
    home.shows("binary_sensor.price", state="on", misread="0")


def test_restarts_and_names_that_go(home, sandbox, leds, broker, bridge, start_bridge):
    home.call("light.fault", "turn_on", brightness=60, effect="blink")
    home.shows("light.fault", brightness=60)
    for stop, start in [(bridge.stop, start_bridge), (sandbox.kill, sandbox.start)]:
        stop()
        home.shows("light.fault", state="unavailable")
        start()
        home.shows("light.fault", brightness=60, effect="blink")
    sandbox.config_path.write_text("")
    leds.reload()
    eventually(lambda: home.ask("states") == {})
    broker.shows("ledchain/hall/chain/panel", "")
    sandbox.config_path.write_text(FURNISHED)
    leds.reload()
    home.shows("light.fault", state="off")


def test_a_configured_page_is_a_text_and_an_expired_lamp_is_off(home, sandbox, leds, broker):
    pages = table("page.menü", display="score", text="12") + table(
        "page.time", display="score", clock="%H"
    )
    reload(sandbox, FURNISHED + pages)
    page = "text.score/menü"
    home.shows(page, state="12", friendly_name="hall score page menü")
    assert not home.state("text.score/time")
    home.call(page, "set_value", value="34")
    home.shows(page, state="34")
    assert leds.pages("score")[0]["asked"]["text"] == "34"
    home.call(page, "set_value", value="")
    home.shows(page, state="12")
    broker.send("ledchain/hall/light/power/set", {"state": "ON", "duration": 1})
    eventually(lambda: home.history("light.power", "state")[-2:] == ["on", "off"])
    reload(sandbox, FURNISHED)
    eventually(lambda: not home.state(page))


def test_a_description_is_an_attribute(home, sandbox, leds):
    described = """{ at = "panel:0", description = 'Mains "A"' }"""
    sandbox.config_path.write_text(FURNISHED.replace('"panel:0"', described))
    leds.reload()
    home.shows("light.power", state="off", description='Mains "A"')
