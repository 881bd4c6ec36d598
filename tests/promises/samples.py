"""A sample is a folder of formats/ with all that one release stored, and what it made of that.

    ledchain.toml   the configuration
    run/, state/    the runtime and the state directory
    reports.json    what the same release reported when it started from those files

Saved layers hold readings of the clocks, which mean nothing on another day or after a reboot. So a
test works on a copy in which those readings are moved to the present, as if it had just been made.
"""

import json
import re
import shutil
import time

from ledchain.sandbox import Sandbox
from panels import zone_at

DAY_S = 86_400
HOUR = 12  # the local time of a sample's daemon, at which its schedules hold
FOREVER_NS = 1 << 62
# These are messages for people, or change as time passes.
UNSTEADY_KEYS = {"advice", "remaining_ms", "starts_in_ms", "next_change_usec", "timer_id"}
CHAIN_KEYS = (
    *("name", "health", "faults", "layers", "spares", "misreads"),
    *("brightness", "own_brightness", "brightness_by", "blanked", "blanked_by", "half_current"),
)


def local_day(zone):
    """Return the days since 1970 in a zone of `zone_at`."""
    hours, minutes = map(int, zone.removeprefix("XXX-").split(":"))
    return (int(time.time()) + hours * 3600 + minutes * 60) // DAY_S


def moving_lamps(leds):
    return {(lamp["chain"], lamp["output"]) for lamp in leds.get("moving")}


def report(leds):
    """Return the picture, the layers, the faults and their history, without what changes alone."""
    status, moving = leds.status(), moving_lamps(leds)
    chains = {}
    for chain in status["chains"]:
        name = chain["name"]
        lamps = [_steady(lamp) for lamp in leds.get(f"{name}:all")]
        for lamp in lamps:
            if (name, lamp["output"]) in moving:
                del lamp["level"]
                lamp.pop("shows", None)
        chains[name] = {
            "status": {key: chain[key] for key in CHAIN_KEYS if key in chain},
            "lamps": lamps,
            "layers": [_steady(layer) for layer in leds.layers(f"{name}:all")],
            "faults": [_steady(fault) for fault in leds.faults(name)],
            "lit": [
                output for output in leds.virtual.outputs(name) if (name, output) not in moving
            ],
        }
    return {
        "chains": chains,
        "history": [_steady(fault) for fault in leds.fault_history()],
        "schedules": [_steady(schedule) for schedule in status["schedules"]],
        "notices": status["notices"],
    }


def _steady(entry):
    steady = {key: value for key, value in entry.items() if key not in UNSTEADY_KEYS}
    if entry.get("remembered"):
        del steady["id"]  # each start gives another
    return steady


class Sample:
    """A sample, moved to the present. `new_names` renames chains in its configuration."""

    def __init__(self, folder, new_names=None):
        self._folder, self._new_names = folder, new_names or {}
        self._zone = zone_at(HOUR)
        text = (folder / "reports.json").read_text()
        written = json.loads(text)["written"]
        self._later_usec = time.monotonic_ns() // 1000 - written["monotonic_usec"]
        self._later_days = local_day(self._zone) - written["local_day"]
        self.reports = json.loads(self._renamed(self._moved(text)))

    def sandbox(self, rebooted=False):
        """Return a sandbox with the sample's files, which has yet to start."""
        config = self._renamed((self._folder / "ledchain.toml").read_text())
        sandbox = Sandbox(config, {"TZ": self._zone})
        shutil.copytree(self._folder / "state", sandbox.state_dir, dirs_exist_ok=True)
        if not rebooted:
            for path in (self._folder / "run").iterdir():
                (sandbox.runtime_dir / path.name).write_text(self._moved(path.read_text()))
        return sandbox

    def _renamed(self, text):
        return re.sub(r"\w+", lambda word: self._new_names.get(word[0], word[0]), text)

    def _moved(self, text):
        def moved_time(found):
            key, value = found[1], int(found[2])
            if value in (0, FOREVER_NS):
                return found[0]
            later = self._later_usec if key == "id" else self._later_usec * 1000
            return f'"{key}": {value + later}'

        def moved_day(found):
            return f"{found[1]}{int(found[2]) + self._later_days * DAY_S}"

        # A layer's id is a time in microseconds. Version 2 has a schedule's beginning in a key.
        text = re.sub(
            r'"(id|start_ns|end_ns|since_ns|origin_ns|faulty_since_ns)": (\d+)', moved_time, text
        )
        return re.sub(r'("began_s": |"key": "\w+ )(\d+)', moved_day, text)
