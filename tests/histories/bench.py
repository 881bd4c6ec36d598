"""A daemon on virtual chips, with the truth that it has to find out or to keep."""

from contextlib import suppress
from dataclasses import dataclass, field

import ledchain
from histories.installation import Edits
from ledchain.sandbox import Sandbox
from panels import zone_at
from support import eventually

OPEN = 1  # a lamp that fails at every test; with a higher number it is a loose contact


@dataclass
class Request:
    """What became of a step that painted."""

    step: object
    id: int | None = None  # None if its layer was never seen
    released: set = field(default_factory=set)  # lamps on which it must never show again
    remaining_ms: int | None = None  # at which its timer was paused
    holder: ledchain.Client | None = None
    is_suspended: bool = False  # it is held, and has not been resumed since the daemon lost it
    is_due_back: bool = False  # it had a layer when it was suspended, and nothing has touched that


class Bench:
    def __init__(self, installation):
        self.installation, self.edits = installation, Edits()
        # The daemon's clock is set to noon, so that every schedule holds throughout.
        self.sandbox = Sandbox(installation.config(self.edits), {"TZ": zone_at(12)})
        self.leds = self.sandbox.connect()
        self.faulty = {}  # by lamp: at every how manyth test it fails
        self.cut_links = set()  # the chains whose readback wire is cut
        self.requests = {}  # by label
        self.held_factors = {}  # by chain: the client that holds one on its brightness, and that
        self.lost_factors = set()  # the chains that had one before the last interruption

    def chain_name(self, number):
        return self.edits.name(f"chain{number}")

    def write_config(self):
        self.sandbox.config_path.write_text(self.installation.config(self.edits))

    def damage(self, lamps):
        """Bring these lamps of the virtual chips into line with `faulty`."""
        places = {}
        for lamp in lamps:
            places.setdefault((lamp.chain, self.faulty.get(lamp)), []).append(lamp.place)
        for (chain, every), listed in places.items():
            target = f"{self.chain_name(chain)}:{','.join(listed)}"
            if every is None:
                self.leds.virtual.mend(target)
            else:
                self.leds.virtual.open(target, every=every)

    def damage_anew(self, chain):
        """Give a chain all its faults, as after a restart, which makes new virtual chips."""
        name = self.chain_name(chain.number)
        self.leds.virtual.mend(name)
        self.damage(lamp for lamp in self.faulty if lamp.chain == chain.number)
        if chain.number in self.cut_links:
            self.leds.virtual.cut(name, len(chain.keys["chips"]))

    def layer_id(self, step):
        """Return the id of a request's layer, or None if the daemon lists none."""
        layers = self.leds.layers(self.edits.name(step.target))
        return next((layer["id"] for layer in layers if layer.get("label") == step.label), None)

    def held(self):
        return [request for request in self.requests.values() if request.holder]

    def suspend_held(self):
        self.lost_factors, self.held_factors = set(self.held_factors), {}
        for request in self.held():
            if not request.is_suspended:
                request.is_suspended = True
                request.is_due_back = self.layer_id(request.step) is not None

    def touch(self, lamps):
        """Note that a request or a release may have cut the suspended layers on these lamps."""
        for request in self.held():
            if set(lamps).intersection(self.installation.lamps_of(request.step.target)):
                request.is_due_back = False

    def await_daemon(self):
        def answers():
            with suppress(ledchain.NoDaemon):
                return self.leds.version()

        eventually(answers)
