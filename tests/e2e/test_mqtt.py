"""ledchain-mqtt between virtual boards and a real mosquitto."""

import re
from contextlib import ExitStack
from pathlib import Path

import pytest

from bridges import BOARD, Mosquitto, Program, lit
from support import eventually

OFF = {"state": "OFF", "effect": "off"}


def on(brightness=255, effect="off"):
    return {"state": "ON", "effect": effect, "color_mode": "brightness", "brightness": brightness}


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as mosquitto:
        yield mosquitto


@pytest.fixture
def join(start, broker):
    """Start a bridge, and wait until it is online."""
    with ExitStack() as stack:

        def start_bridge(board, node="hall", *words, **variables):
            words = "--broker", broker.url, "--node", node, *words
            bridge = stack.enter_context(Program(board, "ledchain-mqtt", *words, **variables))
            bridge.says("Online")
            broker.shows(f"ledchain/{node}/status", "online")
            return bridge

        yield start_bridge


def test_what_is_announced_is_enough_to_work_the_board(start, broker, join):
    board = start(BOARD)
    join(board, "küche")
    found = broker.discovered()
    entities = {(topic.split("/")[1], keys["name"]): keys for topic, keys in found.items()}
    assert set(entities) == {
        *(("light", name) for name in ("power", "fault", "tür-2", "status")),
        ("text", "score"),
        ("binary_sensor", "panel problem"),
        ("binary_sensor", "front-sign problem"),
        ("button", "panel scan"),
    }
    for topic, keys in found.items():
        assert re.fullmatch(r"homeassistant/\w+/[\w-]+/[\w-]+/config", topic, re.ASCII)
        assert broker.last(keys["availability_topic"]) == "online"
        assert keys["device"]["name"] == "küche"
    assert len({keys["unique_id"] for keys in found.values()}) == len(found)

    light = entities["light", "tür-2"]
    assert (light["schema"], light["supported_color_modes"]) == ("json", ["brightness"])
    assert {"off", "blink", "heartbeat"} <= set(light["effect_list"])
    assert broker.last(light["state_topic"]) == OFF
    broker.send(light["command_topic"], {"state": "ON"})
    broker.shows(light["state_topic"], on())
    eventually(lambda: lit(board) == [21])

    text = entities["text", "score"]
    broker.send(text["command_topic"], "17")
    broker.shows(text["state_topic"], {"text": "17"})
    eventually(lambda: lit(board, "front-sign") == [1, 2, 8, 9, 10])
    broker.send(text["command_topic"], "")
    broker.shows(text["state_topic"], {"text": ""})

    sensor, button = entities["binary_sensor", "panel problem"], entities["button", "panel scan"]
    assert broker.last(sensor["state_topic"])["problem"] is None
    board.connect().virtual.open("tür-2")
    broker.send(button["command_topic"], "PRESS")
    eventually(lambda: broker.last(sensor["state_topic"])["problem"] == "ON")
    [fault] = broker.last(sensor["json_attributes_topic"])["faults"]
    assert (fault["kind"], fault["led"]) == ("open", "tür-2")
    board.connect().virtual.mend("panel")
    board.connect().scan("panel")
    eventually(lambda: broker.last(sensor["state_topic"])["problem"] == "OFF")


def test_a_light_keeps_its_brightness_and_effect_as_home_assistant_expects(start, broker, join):
    board = start(BOARD)
    join(board)
    state = "ledchain/hall/light/fault"
    for command, result in [
        ({"state": "ON", "brightness": 102}, on(102)),
        ({"state": "OFF"}, OFF),
        ({"state": "ON"}, on(102)),
        ({"state": "ON", "effect": "heartbeat"}, on(102, "heartbeat")),
        ({"state": "ON", "brightness": 200}, on(200, "heartbeat")),
        ({"state": "ON", "effect": "off"}, on(200)),
        ({"state": "OFF", "transition": 0.5}, OFF),
        ("20%", on(51)),
        ("release", OFF),
        ({"state": "ON", "flash": 60}, on(51, "blink")),
    ]:
        broker.send(f"{state}/set", command)
        broker.shows(state, result)
    assert board.connect().get("fault")[0]["remaining_ms"] <= 60_000


def test_a_local_alarm_wins_and_is_reported(start, broker, join):
    board = start(BOARD)
    leds = board.connect()
    join(board)
    leds.blink("fault")
    broker.shows("ledchain/hall/light/fault", on(effect="blink"))
    broker.send("ledchain/hall/light/status/set", "40%")
    broker.shows("ledchain/hall/light/power", on(102))
    assert leds.get("fault")[0]["effect"] == "blink"
    leds.release("fault")
    broker.shows("ledchain/hall/light/status", on(102))


def test_three_boards_answer_alone_and_as_a_group(start, broker, join):
    boards = [start(BOARD), start(BOARD.replace("tür-2", "gate")), start(BOARD)]
    join(boards[0], "a", "--group", "signs", "--priority", "120")
    second = join(boards[1], "b", LEDCHAIN_MQTT_GROUP="lobby signs")
    join(boards[2], "c")
    broker.send("ledchain/signs/light/tür-2/set", "on")
    broker.send("ledchain/signs/light/fault/set", "on")
    broker.send("ledchain/c/light/power/set", "on")
    eventually(lambda: [lit(board) for board in boards] == [[1, 21], [1], [0]])
    assert [board.connect().get("fault")[0]["priority"] for board in boards[:2]] == [120, 50]
    assert "Ignoring" not in second.log
    assert len({keys["unique_id"] for keys in broker.discovered().values()}) == 3 * 8


@pytest.mark.parametrize("paho", ["pip's", "Debian's"])  # Debian 12 has 1.6
def test_it_comes_back_after_each_restart(start, broker, join, tmp_path, paho):
    if paho == "Debian's":
        library = Path("/usr/lib/python3/dist-packages/paho")
        assert library.exists(), "python3-paho-mqtt is missing. Run ./dev setup."
        (tmp_path / "paho").symlink_to(library)
    board = start(BOARD)
    bridge = join(board, PYTHONPATH=str(tmp_path))
    announced = broker.discovered()
    board.connect().set("power", "on")

    broker.stop()
    broker.start()
    broker.shows("ledchain/hall/status", "online")
    broker.send("homeassistant/status", "offline")
    eventually(lambda: broker.discovered() == announced)

    broker.seen.clear()
    broker.send("homeassistant/status", "online")
    eventually(lambda: broker.discovered() == announced)
    broker.shows("ledchain/hall/light/power", on())

    board.stop()
    broker.shows("ledchain/hall/status", "offline")
    broker.send("ledchain/hall/light/fault/set", "on", retain=True)
    bridge.says("Ignoring")
    board.start()
    broker.shows("ledchain/hall/status", "online")
    eventually(lambda: 1 in lit(board))

    bridge.process.kill()
    broker.shows("ledchain/hall/status", "offline")


def test_names_that_go_are_withdrawn_even_while_the_bridge_is_away(start, broker, join):
    def lights():
        return {keys["name"] for keys in broker.discovered().values() if "schema" in keys}

    def rename_led(name):
        board.config_path.write_text(BOARD.replace("tür-2", name))
        board.connect().reload()

    board = start(BOARD)
    bridge = join(board)
    rename_led("gate")
    eventually(lambda: lights() == {"power", "fault", "status", "gate"})
    broker.shows("ledchain/hall/light/gate", OFF)
    assert bridge.stop() == 0
    broker.shows("ledchain/hall/status", "offline")

    rename_led("door")
    bridge = join(board)
    eventually(lambda: lights() == {"power", "fault", "status", "door"})
    broker.shows("ledchain/hall/light/gate", "")
    bridge.stop()
    join(board, "hall", "--no-discovery")
    eventually(lambda: broker.discovered() == {})


def test_a_flood_ends_on_its_last_command_and_spares_other_lights(start, broker, join):
    board = start(BOARD)
    join(board)
    for count in range(3000):
        broker.send("ledchain/hall/light/fault/set", f"{count % 10}%", wait=False)
        if count == 2000:
            broker.send("ledchain/hall/light/power/set", "on")
    broker.send("ledchain/hall/light/fault/set", "40%")
    broker.shows("ledchain/hall/light/fault", on(102))
    broker.shows("ledchain/hall/light/power", on())


def test_bad_messages_are_logged_and_change_nothing(start, broker, join):
    board = start(BOARD)
    bridge = join(board)
    payloads = {
        "not a level": "bright",
        "not valid JSON": '{"state": ' + "[" * 4000,
        "not text": b"\xff\xfe",
        "too large": " " * 1_000_000 + "on",
        '"colour" is not a key': {"state": "ON", "colour": "red"},
        '"state" must be': {"state": ["ON"]},
        '"brightness" must be': {"state": "ON", "brightness": 256},
        '"transition" must be': '{"state": "ON", "transition": NaN}',
        '"effect" must be': {"state": "ON", "effect": 3},
        r'"\x1b[2J" is not an effect': {"state": "ON", "effect": "\x1b[2J"},
    }
    cases = [("light/fault/set", payload, cause) for cause, payload in payloads.items()]
    cases += [
        ("light/falut/set", "on", 'Did you mean "fault"'),
        ("light/panel:3/set", "on", 'no light "panel:3"'),
        ("text/score/set", "1\0", "NUL"),
        ("text/score/set", "8" * 2000, "1024"),
        ("chain/front-sign/scan", "PRESS", "readback"),
    ]
    for topic, payload, cause in cases:
        broker.send(f"ledchain/hall/{topic}", payload)
        bridge.says(cause)
    broker.send("ledchain/hall/light/power/set", "on")
    eventually(lambda: lit(board) == [0])
    assert lit(board, "front-sign") == []
    assert bridge.log.count("Ignoring") == len(cases)
