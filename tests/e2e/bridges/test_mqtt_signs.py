"""Commands that expire, messages and pages, between a virtual board and a real mosquitto."""

import pytest

from bridges import Mosquitto, Program
from panels import chain, forget, lit, pictures, reboot, reload, status, table
from support import eventually

BOARD = (
    chain("33 x A6276")
    + table("display.sign", type="matrix", chain="panel", outputs="16-527", width=32)
    + table("led", green="panel:0", amber="panel:1")
    + table("page.offer", display="sign", text="Hi", font="double", align="right", dwell="1h")
    + table("page.time", display="sign", clock="%H")
)
HALL = "ledchain/hall"


@pytest.fixture
def sandbox(start):
    return start(BOARD)


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as mosquitto:
        yield mosquitto


def bridge_of(sandbox, broker):
    return Program(sandbox, "ledchain-mqtt", "--broker", broker.url, "--node", "hall")


@pytest.fixture
def bridge(sandbox, broker):
    with bridge_of(sandbox, broker) as program:
        program.says("Online")
        yield program


def texts(leds):
    return {page["name"]: page["asked"].get("text") for page in leds.pages("sign")}


def catch_up(broker, leds):
    """Return once the bridge has carried out all that was sent before."""
    was_lit = 1 in lit(leds)
    broker.send(f"{HALL}/light/amber/set", "off" if was_lit else "on")
    eventually(lambda: (1 in lit(leds)) != was_lit)


def test_a_lamp_goes_out_when_its_plc_falls_silent_and_stays_out(sandbox, leds, broker, bridge):
    green = f"{HALL}/light/green"
    broker.send(f"{green}/set", "on")
    eventually(lambda: 0 in lit(leds))
    forget(leds)
    for duration_s in 600, 600, 60:
        broker.send(f"{green}/set", {"state": "ON", "duration": duration_s, "transition": 5})
    catch_up(broker, leds)
    [layer] = leds.layers("green")
    assert layer["remaining_ms"] <= 60_000
    assert all(0 in picture for picture in pictures(leds))
    broker.send(f"{green}/set", {"state": "ON", "duration": 0.3}, retain=True)
    eventually(lambda: broker.last(green)["state"] == "OFF")
    assert leds.layers("green") == []

    for wrong in 0, -1, "5", True, 1e9:
        broker.send(f"{green}/set", {"state": "ON", "duration": wrong})
        catch_up(broker, leds)
    assert bridge.log.count('"duration" must be') == 5
    broker.send(f"{green}/set", {"state": "ON", "duration": 600}, retain=True)
    broker.send(f"{HALL}/message/sign/set", {"text": "RUN", "duration": 600}, retain=True)
    catch_up(broker, leds)
    reboot(sandbox)
    bridge.says("counts as expired", times=2)
    assert (leds.layers("green"), leds.display("sign")["text"]) == ([], "Hi")


def test_a_retained_step_of_brightness_is_not_taken_again_at_each_boot(
    sandbox, leds, broker, bridge
):
    broker.send(f"{HALL}/brightness/panel/set", "-10%", retain=True)
    broker.shows(f"{HALL}/brightness/panel", {"percent": 90})
    reboot(sandbox)
    bridge.says("not taken again")
    assert status(leds)["brightness"] == 1


def test_messages_have_options_and_the_log_says_what_does_not_show(leds, broker, bridge):
    message = f"{HALL}/message/sign/set"
    broker.send(f"{HALL}/text/sign/set", "OPEN")
    broker.send(message, {"text": "RUN", "duration": 600})
    options = {"align": "center", "font": "double", "color": "red"}
    broker.send(message, {"text": 42, "duration": 60, **options})
    broker.shows(f"{HALL}/text/sign", {"text": "42"})
    asked = leds.layers("sign")[0]["asked"]
    assert (asked["align"], asked["font"]) == ("center", "double")
    broker.send(message, {"text": "Việt", "duration": 0.2})
    bridge.says('shows a substitute for "ệ"')
    broker.shows(f"{HALL}/text/sign", {"text": "OPEN"})

    for payload, words in [
        ("OPEN", "not valid JSON"),
        ("[1]", "not valid JSON"),
        ({"txt": "A"}, '"txt" is not a key'),
        ({"font": "double"}, '"text" must be there'),
        ({"text": "A", "font": "huge"}, "builtin"),
        ({"text": "A", "align": 1}, '"align" must be'),
        ({"text": "A", "dwell": 3}, "page"),
    ]:
        said = bridge.log.count(words)
        broker.send(message, payload)
        bridge.says(words, times=said + 1)
    assert leds.display("sign")["text"] == "OPEN"

    leds.set("green", "off", label="door")
    for _ in range(3):
        broker.send(f"{HALL}/light/green/set", "on")
    catch_up(broker, leds)
    assert bridge.log.count('green is covered by a layer of priority 100 (label "door")') == 1


def test_an_edited_page_expires_when_it_would_have(leds, broker, bridge):
    leds.text("sign", "Sael", page="sale", duration_ms=3_600_000)
    leds.timer("sign", 60, page="countdown")
    leds.timer("sign", 60, page="happy-hour", duration_ms=7_200_000)
    for page in ("sale", "countdown", "happy-hour"):
        broker.send(f"{HALL}/page/sign/{page}/set", "Sale")
    catch_up(broker, leds)
    sale, countdown, happy_hour = leds.pages("sign")[-3:]
    assert {page["asked"]["text"] for page in (sale, countdown, happy_hour)} == {"Sale"}
    assert sale["remaining_ms"] == pytest.approx(3_600_000, rel=0.1)
    assert "remaining_ms" not in countdown
    assert happy_hour["remaining_ms"] == pytest.approx(7_200_000, rel=0.1)


def test_pages_are_edited_and_a_retained_one_is_added_once(sandbox, leds, broker, bridge):
    offer = f"{HALL}/page/sign/offer"
    [entity] = [keys for keys in broker.discovered().values() if " page " in keys["name"]]
    assert (entity["state_topic"], entity["command_topic"]) == (offer, f"{offer}/set")
    broker.shows(offer, {"text": "Hi"})
    broker.send(f"{offer}/set", "Yo")
    broker.send(f"{HALL}/page/sign/set/set", "Soup", retain=True)
    broker.send(f"{HALL}/message/sign/set", {"text": "Sale", "page": "sale", "dwell": 8})
    broker.send(f"{HALL}/text/sign/set", "")
    broker.send(f"{HALL}/page/sing/offer/set", "A")
    bridge.says('Did you mean "sign"')
    broker.shows(offer, {"text": "Yo"})
    assert texts(leds) == {"offer": "Yo", "time": None, "set": "Soup", "sale": "Sale"}
    edited, *_, sale = leds.pages("sign")
    assert (edited["asked"]["font"], edited["asked"]["align"]) == ("double", "right")
    assert (edited["dwell_ms"], sale["dwell_ms"]) == (3_600_000, 8000)
    leds.release("sign", all=True)
    broker.shows(offer, {"text": "Hi"})

    bridge.stop()
    with bridge_of(sandbox, broker) as successor:
        successor.says("Online")
        catch_up(broker, leds)
        assert list(texts(leds)) == ["offer", "time"]
        reboot(sandbox)
        eventually(lambda: texts(leds).get("set") == "Soup")
        broker.send(f"{HALL}/page/sign/set/set", "")
        eventually(lambda: "set" not in texts(leds))
        reload(sandbox, BOARD.replace("page.offer", "page.deal"))
        broker.shows(f"{HALL}/page/sign/deal", {"text": "Hi"})
        broker.shows(offer, "")
