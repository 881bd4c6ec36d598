"""What the interface file says of options and replies, against what is on the wire."""

import re
from collections import defaultdict
from importlib.resources import files
from xml.etree import ElementTree

import pytest
from jeepney.io.blocking import open_dbus_connection

import wire_client
from ledchain import names
from ledchaind.bus.chain import ChainInterface
from ledchaind.bus.display import DisplayInterface
from ledchaind.bus.manager import ManagerInterface
from ledchaind.bus.virtual import VirtualInterface
from panels import SECOND_BUS, chain, descriptors, digits, reboot, scanned, schedule, table, zone_at
from support import eventually
from timedate_stand_in import Timedated

CONFIG = (
    scanned("4 x A6279", clock_hz=4_000_000)
    + table("chain.panel.electrical", led_ma=10)
    + chain("A6276", name="other", on_off=[0], remember=True, **SECOND_BUS)
    + digits(range(16, 24))
    + table("display.bar", type="bar", chain="panel", outputs="24-27")
    + table("display.tile", type="matrix", chain="panel", columns="28-29", rows="30-31")
    + table("display.tube", type="nixie", chain="panel", cathodes="32-41")
    + table("led.beacon", red="panel:8", green="panel:9")
    + table("led.stop", at="panel:10", spare="panel:11")
    + table("led.icon", at="panel:50@30")
    + table("led.relay", at="other:0", description="Pump")
    + digits(range(42, 50), name="row", grids=[59, 60, 61])
    + table("page.red", display="tile", text="I")
    + table("page.day", display="tile", text="I", days="daily")
    + table("page.noon", display="tile", text="I", until="13:00", **{"from": "12:00"})
    + table("group", both=["panel:0", "other:1"])
    + schedule("dim", "1:00", "5:00", "other", brightness="50%")
    + schedule("dark", "1:00", "5:00", "other", blank=True)
    + schedule("lamp", "1:00", "5:00", "other:2", level="on")
)
# Of each method that has options or a dictionary in its reply, apart from the options.
ARGUMENTS = {
    "Manager.Set": ("panel:0", 1.0),
    "Manager.Blink": ("panel:0",),
    "Manager.Play": ("panel:0", [(1.0, 1000)]),
    "Manager.PlayPattern": ("panel:0", "breathe"),
    "Manager.LampTest": ("panel:0",),
    "Manager.Release": ("panel:0",),
    "Manager.Get": ("panel:0",),
    "Chain.SetFrame": (b"\1" + bytes(7),),
    "Chain.SetLevels": (b"\xff" + bytes(63),),
    "Chain.SetBrightness": (1.0,),
    "Chain.SetBlanked": (False,),
    "Display.ShowText": ("8",),
    "Display.ShowLevel": (1.0,),
    "Display.ShowImage": (b"\xff" * 9,),
    "Display.ShowClock": ("%u",),
    "Display.ShowTimer": (1000,),
    "Virtual.OpenLeds": ("panel:1",),
    "Virtual.Refit": ([],),
    "Virtual.Cut": (0,),
}
NEEDED = {("Chain.SetBrightness", "fade-ms"): {"hold": ("b", True)}}  # beside an option
NEEDED |= {
    (method, "dwell-ms"): {"page": ("s", "red")} for method in ARGUMENTS if ".Show" in method
}
TIMER_CONTROLS = ("Display.GetTimer", "Display.PauseTimer", "Display.ResumeTimer")
SAMPLES = {"b": True, "d": 1.0, "u": 200, "t": 200, "x": 200, "au": [200]}
WORDS = {"align": "right", "mode": "dot", "font": "", "controller": "pi5", "until": "3:05"}
TYPED = re.compile(r"`([a-z-]+)`(?: or `([a-z-]+)`)? \((a*(?:[bdstux]|\{sv\}))[,:;)]")
# What a method's text refers to for the rest of its keys, besides the interfaces' own.
SEE_ALSO = {
    "Display.ShowClock": ["Display.ShowText"],
    "Display.ShowTimer": ["Display.ShowText"],
    "Manager.GetFaultHistory": ["Chain.GetFaultHistory"],
    "Display.ListPages": ["Manager.Get"],
    **{method: ["Manager.Release", "Manager.Get"] for method in TIMER_CONTROLS},
}


def read_xml():
    """The comment of each interface and method, and the signature of each method."""
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    text = (files("ledchaind.bus") / "org.ledchain1.xml").read_text()
    root, comments, signatures = ElementTree.fromstring(text, parser), {}, {}
    for about, interface in zip(root[::2], root[1::2], strict=True):
        short = interface.get("name").rpartition(".")[2]
        comments[short] = about.text
        for comment, member in zip(interface[::2], interface[1::2], strict=True):
            if member.tag == "method":
                comments[name := f"{short}.{member.get('name')}"] = comment.text
                inputs = member.findall("arg[@direction='in']")
                signatures[name] = "".join(arg.get("type") for arg in inputs)
    return {name: " ".join(text.split()) for name, text in comments.items()}, signatures


COMMENTS, SIGNATURES = read_xml()
OPTIONS = {
    f"{servant.__name__.removesuffix('Interface')}.{name}": method.option_readers
    for servant in (ManagerInterface, ChainInterface, DisplayInterface, VirtualInterface)
    for name, method in vars(servant).items()
    if hasattr(method, "option_readers")
}


def typed_in(text):
    return {(key, kind) for *keys, kind in TYPED.findall(text) for key in keys if key}


def texts_for(method):
    return ["Manager", "Chain", *SEE_ALSO.get(method, ()), method.partition(".")[0], method]


def documented(method, key):
    """The nearest text that gives its type, and that type; or several, for nested entries."""
    for place in reversed(texts_for(method)):
        if kinds := [kind for its, kind in typed_in(COMMENTS[place]) if its == key]:
            return place, kinds
    return None, []


def call(connection, method, *arguments, on=None, **options):
    if method.startswith("Display"):
        on = "tile" if "Page" in method else on
        on = "row" if "Timer" in method else on
        path = names.display_path(on or ("bar" if "Level" in method else "digits"))
    else:
        path = on and names.chain_path(on)
    message = wire_client.message(method, SIGNATURES[method], *arguments, options, path=path)
    reply = connection.send_and_get_reply(message, timeout=20)
    assert not wire_client.error_of(reply), (method, options, reply.body)
    return reply.body[0]


def start_timer(leds, key, value):
    """Start a timer that this option will choose, and return the option's value."""
    if key == "id":
        return leds.timer("row", 9)["id"]
    leds.timer("row", 9, **{key: value})
    return value


def keys_in(value):
    for entry in value if isinstance(value, list) else [value]:
        for key, (kind, item) in entry.items() if isinstance(entry, dict) else ():
            yield key, kind
            if key != "covered-by":  # its keys are those of Get, and are checked there
                yield from keys_in(item)


def test_every_option_and_every_key_of_a_reply_has_its_documented_type(start):
    sandbox = start(CONFIG, TZ=zone_at(3))
    leds = sandbox.connect()
    leds.set("other:3", "on")
    reboot(sandbox)
    on_wire, confirmed = defaultdict(set), set()
    with wire_client.connect(sandbox) as connection, Timedated(sandbox, is_synchronised=True):

        def ask(method, *arguments, **options):
            reply = call(connection, method, *(arguments or ARGUMENTS.get(method, ())), **options)
            on_wire[method].update(keys_in(reply))
            return reply

        for method, keys in OPTIONS.items():
            for key in keys:
                place, kinds = documented(method, key)
                assert kinds, f"{method} takes {key}, whose type is not documented"
                [kind] = kinds
                value = WORDS.get(key, "red") if kind == "s" else SAMPLES[kind]
                value = 1 if key == "lines" else value
                if method in TIMER_CONTROLS:
                    value = start_timer(leds, key, value)
                arguments = (0,) if key == "until" else ()
                reply = ask(
                    method, *arguments, **NEEDED.get((method, key), {}), **{key: (kind, value)}
                )
                confirmed.add((place, key, kind))
                if method.endswith("OpenStream"):
                    reply.close()
                leds.release("panel:all", all=True)
            leds.virtual.mend("panel")

        # Then whatever it takes to bring out the keys that are not always there.
        ask("Manager.Set", "panel:0", 1.0, label=("s", "fan"), **{"duration-ms": ("t", 600_000)})
        for target in "stop", "digits:0.g", "beacon", "tile:0":
            leds.virtual.open(target)
        leds.virtual.overheat("panel", 3)
        ask("Chain.Scan")
        ask("Chain.GetRawReadings")
        ask("Display.ShowText", "8")
        ask("Display.ShowText", "A", on="tube")
        ask("Manager.Set", "stop", 1.0, prove=("b", True))
        ask("Manager.Set", "panel:0", 1.0, priority=("u", 1))
        ask("Manager.Blink", "beacon", colour=("s", "red"))
        ask("Manager.Set", "panel:2", 0.5, modulate=("b", True))
        ask("Display.ShowLevel")
        ask("Display.ShowTimer")
        ask("Display.ShowText", "I", on="tile", font=("s", "builtin"), lines=("u", 1))
        ask("Display.ShowText", "I", on="tile", page=("s", "noon"))
        ask("Chain.SetBrightness", 0.5, hold=("b", True))
        ask("Display.ShowClock", "%u", on="tube")
        for target in "panel:all", "other":
            ask("Manager.Get", target)
            ask("Manager.Get", target, layers=("b", True))
        connection.send(wire_client.message("Chain.Scan", "a{sv}", {}))
        for method in "Manager.GetStatus", "Manager.List", "Chain.MeasureLink", "Virtual.GetCounts":
            ask(method)
        leds.virtual.mend("panel")
        leds.scan("panel")
        for method in "Manager.GetFaultHistory", "Chain.GetFaultHistory", "Manager.Reload":
            ask(method)
        ask("Virtual.Unplug", on="other", fail=("b", True))
        eventually(lambda: leds.chain("other")["state"] == "failed")
        ask("Manager.Set", "both", 1.0)

    wrong = []
    for method, keys in on_wire.items():
        for key, kind in keys:
            place, promised = documented(method, key)
            is_named = any(f"`{key}`" in COMMENTS[at] for at in texts_for(method))
            if not is_named or kind not in (promised or ["x", "s"]):
                wrong.append((method, key, kind, promised))
            confirmed.add((place, key, kind))
    typed = {(at, *it) for at, text in COMMENTS.items() for it in typed_in(text)}
    assert not wrong + sorted(typed - confirmed), f"wrong: {wrong}; never seen: {typed - confirmed}"


@pytest.mark.parametrize("path", [None, names.display_path("digits")], ids=["chain", "display"])
def test_a_client_that_cannot_receive_descriptors_is_refused_a_stream(start, path):
    sandbox = start(chain("A6276") + digits())
    request = wire_client.message(
        f"{'Display' if path else 'Chain'}.OpenStream", "a{sv}", {}, path=path
    )
    before = descriptors(sandbox.process.pid)
    with open_dbus_connection(sandbox.address, enable_fds=False) as connection:
        for _ in range(20):
            reply = connection.send_and_get_reply(request, timeout=20)
            assert wire_client.error_of(reply) == "org.ledchain1.Error.Unavailable"
    assert "cannot receive" in reply.body[0]
    eventually(lambda: descriptors(sandbox.process.pid) <= before)
