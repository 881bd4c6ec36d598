"""Read what the chips drive and what the daemon reports, once a step has settled."""

import time
from dataclasses import dataclass, field

from histories.installation import Lamp

PATIENCE_S = 5
FAULTY_VERDICTS = ("open", "intermittent", "chip")


def lamp_at(chain, entry):
    """Return the lamp of a report's entry."""
    return Lamp(chain, entry["output"], int(entry["select"]) if "select" in entry else None)


def lamps_of_fault(chain, fault):
    if "output" in fault:
        return {lamp_at(chain, fault)}
    return {Lamp(chain, *map(int, place.split("@"))) for place in fault.get("lamps", ())}


@dataclass
class ChainView:
    pictures: list[int]  # all that the chips have shown since the last view, in order
    has_every_picture: bool  # the virtual chips keep only so many
    frame: set[int]  # the pictures of one frame now: several, if it dims or multiplexes
    detections: int  # how often the chips have tested their LEDs
    status: dict
    faults: list[dict]
    history: list[dict]
    layers: list[dict]

    @property
    def is_dark(self):
        return self.status["blanked"] or not self.status["brightness"]


@dataclass
class View:
    chains: list[ChainView]
    driven: set[Lamp]  # by the chips now, at any time in a frame
    lit_meanwhile: set[Lamp]  # at any moment since the last view, however briefly
    lamps: dict[Lamp, dict]  # the daemon's account of each
    misreads: dict[str, str]  # by the display's role
    schedules: dict[str, dict]  # by role
    pages: dict[str, list[dict]] = field(default_factory=dict)  # by the display's role
    texts: dict[str, str] = field(default_factory=dict)  # likewise, the property `Text`

    @property
    def blamed(self):
        """The lamps that a standing fault names."""
        blamed = set()
        for number, chain in enumerate(self.chains):
            for fault in chain.faults:
                blamed |= lamps_of_fault(number, fault)
        return blamed


class Watcher:
    """Takes each view of a bench. Between them, its views hold every picture that was shown."""

    def __init__(self, bench):
        self._bench = bench
        self._read_at_ns = {}  # by chain: when its pictures were last read

    def look(self, has_restarted=False):
        if has_restarted:
            self._read_at_ns.clear()
        bench, installation = self._bench, self._bench.installation
        status = bench.leds.status()
        statuses = {entry["name"]: entry for entry in status["chains"]}
        view = View([], set(), set(), {}, {}, {})
        for chain in installation.chains:
            self._add_chain(view, chain, statuses[bench.chain_name(chain.number)])
        for role in installation.displays:
            properties = bench.leds.display(bench.edits.name(role))
            view.misreads[role], view.texts[role] = properties["misread"], properties["text"]
            view.pages[role] = bench.leds.pages(bench.edits.name(role))
        schedules = {entry["name"]: entry for entry in status["schedules"]}
        view.schedules = {
            role: schedules[bench.edits.name(role)] for role in installation.schedules
        }
        return view

    def _add_chain(self, view, chain, status):
        leds, name = self._bench.leds, status["name"]
        pictures, has_every_picture = self._new_pictures(chain, name)
        # A reply can come a frame before the chips follow it. If they never do, a check says so.
        deadline_s = time.monotonic() + PATIENCE_S
        while True:
            leds.virtual.outputs(name)  # which waits for two whole frames
            frame, has_whole_frame = self._new_pictures(chain, name)
            pictures += frame
            has_every_picture &= has_whole_frame
            driven = set().union(*map(chain.lamps_in, set(frame)))
            lamps = {lamp_at(chain.number, entry): entry for entry in leds.lamps(name)}
            agrees = driven == {lamp for lamp, entry in lamps.items() if entry["shows"]}
            if agrees or time.monotonic() > deadline_s:
                break
        view.driven |= driven
        view.lit_meanwhile.update(*map(chain.lamps_in, set(pictures)))
        view.lamps |= lamps
        chain_view = ChainView(
            pictures=pictures,
            has_every_picture=has_every_picture,
            frame=set(frame),
            detections=leds.virtual.counts(name)["detections"],
            status=status,
            faults=leds.faults(name),
            history=leds.fault_history(name),
            layers=leds.layers(f"{name}:{','.join(lamp.place for lamp in chain.lamps)}"),
        )
        view.chains.append(chain_view)

    def _new_pictures(self, chain, name):
        """Return the pictures since the last reading, and whether none has been lost."""
        spans = self._bench.leds.virtual.history(name, clear=True)
        is_whole = spans[0].start_ns <= self._read_at_ns.get(chain.number, spans[0].start_ns)
        self._read_at_ns[chain.number] = time.monotonic_ns()
        return [span.picture for span in spans], is_whole
