"""Configurations for tests, and ways to look at what virtual chips have shown."""

import json
import os
import time
from itertools import groupby
from pathlib import Path

from ledchain_core.bitsets import members
from support import eventually

USUAL_WIRING = {"spi": "/dev/spidev0.0", "latch": "GPIO25", "enable": "GPIO24"}
WIRINGS = {
    "gpio-latch": {},
    "cs-latch": {"latch": "cs"},
    "enable-tied-low": {"enable": None},
    "pwm": {"enable": "pwm:0"},
    "all-gpio": {"spi": None, "data": "GPIO5", "clock": "GPIO6"},
}
SECOND_BUS = {"spi": "/dev/spidev1.0", "latch": "GPIO22", "enable": "GPIO23"}
SEGMENT_NAMES = [*"abcdefg", "dp"]
TUBE_SEGMENTS, TUBE_GRIDS = [19, 17, 14, 13, 15, 18, 16, 11], [7, 8, 9, 6, 10, 5, 12, 4]
BROKEN_RULES = ("too_fast", "short_enables", "short_detections", "repeated_switches", "gain_writes")
MAX7219_WIRINGS = {
    "cs-latch": {},
    "gpio-latch": {"latch": "GPIO25"},
    "all-gpio": {"spi": None, "data": "GPIO5", "clock": "GPIO6", "latch": "GPIO25"},
}


def table(header, **keys):
    """A key that is None is left out."""
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in keys.items() if value is not None)
    return f"[{header}]\n" + "".join(lines)


def chain(*chips, name="panel", **keys):
    return table(f"chain.{name}", chips=chips, **USUAL_WIRING | keys)


def max7219s(count, chip="MAX7219", **keys):
    return chain(f"{count} x {chip}", **{"latch": "cs", "enable": None} | keys)


def module(panel="FC-16", name="sign", on="panel", **keys):
    """A display of ready-made modules."""
    kind = "7-segment" if panel.endswith("digit") else "matrix"
    return table(f"display.{name}", type=kind, chain=on, panel=panel, **keys)


def scanned(*chips, scan=None, **keys):
    """A chain with readback, scanned only on request."""
    schedule = table(f"chain.{keys.get('name', 'panel')}.scan", **{"every": "never"} | (scan or {}))
    return chain(*chips, **{"readback": True} | keys) + schedule


def digits(segments=(0, 1, 2, 3, 4, 5, 6, 7), name="digits", on="panel", **keys):
    wiring = table(f"display.{name}.segments", **dict(zip(SEGMENT_NAMES, segments, strict=False)))
    return table(f"display.{name}", type="7-segment", chain=on, **keys) + wiring


def sign(width=32, height=16, chain_keys=None, **keys):
    """A matrix called sign, with an output for each pixel."""
    pixels = width * height
    wiring = {"type": "matrix", "chain": "panel", "outputs": f"0-{pixels - 1}", "width": width}
    chips = chain(f"{-(-pixels // 16)} x A6276", **chain_keys or {})
    return chips + table("display.sign", **wiring | keys)


def dots(leds, name="sign"):
    """What a matrix shows, as a string of # and . for each row."""
    width = leds.display(name)["width"]
    shown = "".join("#" if level else "." for level in leds.display_levels(name))
    return [shown[start : start + width] for start in range(0, len(shown), width)]


def tube(**keys):
    return chain("A6812", **keys) + digits(TUBE_SEGMENTS, grids=TUBE_GRIDS)


def lit(leds, name="panel"):
    return set(leds.virtual.outputs(name))


def forget(leds, name="panel"):
    leds.virtual.history(name, clear=True)


def pictures(leds, name="panel"):
    """All that was visible since `forget`."""
    return [set(members(span.picture)) for span in leds.virtual.history(name)]


def watch(leds, count, name="panel"):
    """At least that many spans from now on, without the first and last, which are cut."""
    forget(leds, name)
    return eventually(lambda: len(s := leds.virtual.history(name)) > count + 1 and s)[1:-1]


def status(leds, name="panel"):
    return next(each for each in leds.status()["chains"] if each["name"] == name)


def broken_rules(leds, name="panel"):
    counts = leds.virtual.counts(name)
    return {rule: counts[rule] for rule in BROKEN_RULES if counts[rule]}


def next_event(events, kind):
    while not isinstance(event := events.next(20), kind):
        assert event, f"no {kind.__name__} came"
    return event


def players(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def descriptors(pid):
    return len(os.listdir(f"/proc/{pid}/fd"))  # noqa: PTH208


def reload(sandbox, text):
    sandbox.config_path.write_text(text)
    return sandbox.connect().reload()


def crash(sandbox, text=None):
    """Kill the daemon and start another, with another configuration if one is given."""
    sandbox.kill()
    if text is not None:
        sandbox.config_path.write_text(text)
    sandbox.start()


def soon_usec(seconds):
    return time.monotonic_ns() // 1000 + round(seconds * 1e6)


def levels(leds, target):
    return [lamp["level"] for lamp in leds.get(target)]


def reboot(sandbox, text=None, power_cut=False):
    """Stop or kill the daemon, and start another without the runtime directory's files."""
    sandbox.kill() if power_cut else sandbox.stop()
    for path in sandbox.runtime_dir.iterdir():
        path.unlink()
    if text is not None:
        sandbox.config_path.write_text(text)
    sandbox.start()


def duties(leds, name="panel"):
    """Of hardware PWM, in order, for all that was lit since the start or `forget`."""
    lit_spans = (span for span in leds.virtual.history(name) if span.picture and span.duty)
    return [duty for duty, _ in groupby(round(span.duty, 2) for span in lit_spans)]


def schedule(name, begins, until, target="panel", **keys):
    return table(f"schedule.{name}", **{"from": begins}, until=until, target=target, **keys)


def zone_at(hour):
    """A value of TZ by which it is now this hour, or up to a minute later."""
    ahead_min = (hour * 60 - int(time.time()) // 60) % 1440
    return f"XXX-{ahead_min // 60}:{ahead_min % 60:02}"
