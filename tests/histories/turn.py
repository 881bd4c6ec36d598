"""One step of a history, with all that a check may know about it."""

from dataclasses import dataclass
from functools import cached_property

import ledchain
from histories import steps
from histories.bench import Bench
from histories.view import View

FAULT_KEYS = ("kind", "chip", "output", "select", "lamps", "since", "cleared", "ended")


def picked(entries, keys):
    return [{key: entry[key] for key in keys if key in entry} for entry in entries]


@dataclass
class Turn:
    bench: Bench
    step: steps.Step
    reply: object  # a refusal is the error itself
    before: View
    after: View

    @property
    def installation(self):
        return self.bench.installation

    @property
    def faulty(self):
        """The lamps that are really open or loose."""
        return set(self.bench.faulty)

    @property
    def was_refused(self):
        return isinstance(self.reply, ledchain.Error)

    @cached_property
    def faults_changed(self):
        """Whether a fault was raised, cleared or given other lamps, even if that was undone."""
        return any(
            picked(old.history + old.faults, FAULT_KEYS)
            != picked(new.history + new.faults, FAULT_KEYS)
            for old, new in zip(self.before.chains, self.after.chains, strict=True)
        )

    @cached_property
    def asked(self):
        """The lamps that the step asks to light."""
        return self.step.lights(self.installation) if isinstance(self.step, steps.Paint) else set()

    @cached_property
    def flashed(self):
        """The lamps that were lit during the step, but neither before it nor after it."""
        flashed = self.after.lit_meanwhile - self.before.driven - self.after.driven
        for chain in self.installation.chains:
            # To leave test mode at a start, these chips must show whatever their latches hold,
            # unless readback lets their gain be restored.
            if isinstance(self.step, steps.Restart) and chain.has_ti_chips and not chain.test:
                flashed.difference_update(chain.lamps)
        return flashed

    @cached_property
    def testable(self):
        """The lamps that some scan could test."""
        chains = self.installation.chains
        lamps = {lamp for chain in chains for lamp in chain.lamps if chain.can_detect(lamp)}
        return lamps.difference(self.installation.relays)

    @cached_property
    def possibly_tested(self):
        """The lamps that the chips drove during the step, if they tested any and could be heard."""
        if not self.step.is_test:
            return set()
        lamps = set()
        for chain in self.installation.chains:
            old, new = self.before.chains[chain.number], self.after.chains[chain.number]
            if new.detections > old.detections and chain.number not in self.bench.cut_links:
                lamps.update(chain.lamps)
                if new.has_every_picture:
                    lamps -= set(chain.lamps) - self.after.lit_meanwhile
        if isinstance(self.step, steps.Paint):
            lamps &= self.asked | self.spares_of(self.asked)
        return lamps & self.testable

    def can_test(self, number):
        """Whether nothing kept the LEDs of a chain from being tested, before the step or after."""
        chain = self.installation.chains[number]
        relays = {relay for relay in self.installation.relays if relay.chain == number}
        if relays & self.after.lit_meanwhile and not chain.through_on_off:
            return False
        is_blanked = self.after.chains[number].status["blanked"]
        return bool(chain.test) and number not in self.bench.cut_links and not is_blanked

    def spares_of(self, lamps):
        """Return the lamps that stand in for these, where they have any."""
        leds = self.installation.leds.values()
        spares = {led.stand_in(lamp) for led in leds for lamp in lamps if lamp in led.lamps}
        return spares - {None}

    def has_its_turn(self, request):
        pages = self.after.pages[request.target]
        return any(page["showing"] and page.get("label") == request.label for page in pages)

    def top_request(self, lamp):
        """Return the step whose layer the daemon says is on top of a lamp, or None."""
        request = self.bench.requests.get(self.after.lamps[lamp].get("label"))
        return request.step if request else None
