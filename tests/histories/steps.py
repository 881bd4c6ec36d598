"""What can happen in a history. Any step may be left out of one, which is how a history shrinks."""

from dataclasses import dataclass, fields

import ledchain
from histories.bench import OPEN, Request
from histories.installation import CHANNELS, Lamp
from panels import status
from support import eventually

COLOURS = {"white": CHANNELS, "red": ["red"], "blue": ["blue"], "yellow": ["red", "green"]}
HOUR_MS = 3_600_000
PAGE_PRIORITY = -1
step_class = dataclass(frozen=True, repr=False)


class TooSlow(Exception):
    """The machine stalled for so long within a step that the picture moved on."""


class Step:
    is_test = False  # whether it may test lamps

    def do(self, bench):
        """Take the step, and return the daemon's reply if a check needs it."""
        raise NotImplementedError

    def concerns(self, bench):
        """Return the lamps whose layers or blanking the step may change."""
        return []

    def __repr__(self):
        words = []
        for field in fields(self):
            value = getattr(self, field.name)
            if value != field.default:
                words.append(f"{field.name}={value!r}")
        return f"{type(self).__name__}({', '.join(words)})"


@step_class
class Paint(Step):
    """A request for a level, a text or a pattern. Its label tells its layer from all others."""

    label: str
    target: str
    level: float = 1.0
    text: str | None = None
    pattern: str | None = None
    colour: str | None = None
    priority: int = 100
    timed: bool = False  # a timed layer keeps what it covers, where a lasting one replaces that
    hold: bool = False
    prove: bool = False
    font: str | None = None
    lines: int | None = None
    page: str | None = None  # its `priority` is then PAGE_PRIORITY
    timer: bool = False  # the text is then a number of minutes, at which the timer is paused

    @property
    def is_test(self):
        return self.prove

    @property
    def only_dims(self):
        """A request on a digit dims its text, and lights nothing."""
        role, _, part = self.target.partition(":")
        return role in ("price", "tubes") and part.isdecimal()

    def concerns(self, bench):
        return bench.installation.lamps_of(self.target)

    def lights(self, installation):
        """Return the lamps that the request asks to light."""
        lamps = installation.lamps_of(self.target)
        if not self.level or self.only_dims:
            return set()
        if self.text:
            return self.lamps_of_text(installation)
        if self.colour:
            return {lamps[CHANNELS.index(channel)] for channel in COLOURS[self.colour]}
        return set(lamps)

    def lamps_of_text(self, installation):
        return installation.displays[self.target].lamps_for(self.text, self.font, self.lines)

    def send(self, bench, client, **options):
        target = bench.edits.name(self.target)
        options |= {"label": self.label, "colour": self.colour, "priority": self.priority}
        options |= {"hold": self.hold, "duration_ms": HOUR_MS if self.timed else None}
        if self.page:
            options |= {"page": self.page, "dwell_ms": 10 * HOUR_MS, "priority": None}
        if self.timer:
            return client.timer(target, 60 * float(self.text), level=self.level, **options)
        if self.text:
            options |= {"font": self.font, "lines": self.lines}
            return client.text(target, self.text, level=self.level, **options)
        if self.pattern:
            return client.pattern(target, self.pattern, level=self.level, **options)
        return client.set(target, self.level, **options)

    def do(self, bench):
        request = bench.requests[self.label] = Request(self)
        if self.hold:
            request.holder = bench.sandbox.connect()
        bench.touch(self.concerns(bench))
        try:
            reply = self.send(bench, request.holder or bench.leds, prove=self.prove)
        except ledchain.NoVerdict as error:
            request.id = bench.layer_id(self)
            return error
        request.id = reply["id"]
        if self.timer:
            paused = bench.leds.pause_timer(bench.edits.name(self.target), label=self.label)
            request.remaining_ms = paused["remaining_ms"]
            if paused["asked"]["length_ms"] - request.remaining_ms > 500:
                raise TooSlow
        return reply


@step_class
class NextPage(Step):
    role: str

    def do(self, bench):
        if bench.leds.pages(name := bench.edits.name(self.role)):
            bench.leds.next_page(name)


@step_class
class LampTest(Step):
    chain: int

    def do(self, bench):
        bench.leds.lamp_test(bench.chain_name(self.chain), duration_ms=10 * HOUR_MS)


@step_class
class Release(Step):
    """Release one priority, all of them, a page, or by its id the layer of a labelled request."""

    target: str
    priority: int | None = 100
    id_of: str | None = None
    page: str | None = None

    def concerns(self, bench):
        return bench.installation.lamps_of(self.target)

    def do(self, bench):
        requests = bench.requests.values()
        if self.id_of:
            chosen = [request for request in requests if request.step.label == self.id_of]
            if not chosen or not chosen[0].id:
                return
            options = {"id": chosen[0].id}
        elif self.page:
            chosen = [request for request in requests if request.step.page == self.page]
            options = {"page": self.page}
        elif self.priority is None:
            chosen, options = requests, {"all": True}
        else:
            chosen = [request for request in requests if request.step.priority == self.priority]
            options = {"priority": self.priority}
        bench.leds.release(bench.edits.name(self.target), **options)
        bench.touch(self.concerns(bench))
        for request in chosen:
            request.released.update(self.concerns(bench))


@step_class
class HolderStep(Step):
    """What the holder of the request with this label does."""

    label: str

    def concerns(self, bench):
        request = bench.requests.get(self.label)
        return request.step.concerns(bench) if request else []


class LetGo(HolderStep):
    def do(self, bench):
        request = bench.requests.get(self.label)
        if request and request.holder:
            request.holder.close()
            request.holder = None
            request.released.update(self.concerns(bench))
            eventually(lambda: bench.layer_id(request.step) is None)


class Resume(HolderStep):
    """Ask for a suspended layer again, as the library does, but whenever the dice choose."""

    def do(self, bench):
        request = bench.requests.get(self.label)
        if request and request.holder and request.is_suspended and request.id:
            request.is_suspended = False
            return request.step.send(bench, request.holder, resume=request.id)
        return None


@step_class
class Brightness(Step):
    chain: int
    level: float

    def do(self, bench):
        bench.leds.brightness(bench.chain_name(self.chain), self.level)


@step_class
class StepBrightness(Step):
    chain: int
    step: float

    def do(self, bench):
        bench.leds.brightness(bench.chain_name(self.chain), f"{self.step:+}")


@step_class
class HoldBrightness(Step):
    """Hold a factor on a chain's brightness, as a sensor does. With None, its holder leaves."""

    chain: int
    factor: float | None

    def do(self, bench):
        name = bench.chain_name(self.chain)
        holder, _ = bench.held_factors.pop(self.chain, None) or (bench.sandbox.connect(), 1)
        if self.factor is None:
            holder.close()
            eventually(lambda: "held_brightness" not in status(bench.leds, name))
        else:
            holder.brightness(name, self.factor, hold=True)
            bench.held_factors[self.chain] = holder, self.factor


@step_class
class Blank(Step):
    chain: int
    blanked: bool

    def concerns(self, bench):
        return bench.installation.chains[self.chain].lamps

    def do(self, bench):
        bench.leds.blank(bench.chain_name(self.chain), self.blanked)


@step_class
class Break(Step):
    lamps: tuple[Lamp, ...]
    every: int = OPEN

    def do(self, bench):
        bench.faulty |= dict.fromkeys(self.lamps, self.every)
        bench.damage(self.lamps)


@step_class
class Mend(Step):
    lamps: tuple[Lamp, ...]

    def do(self, bench):
        for lamp in self.lamps:
            bench.faulty.pop(lamp, None)
        bench.damage(self.lamps)


@step_class
class Link(Step):
    """Cut or mend a readback wire. The picture still reaches the chips."""

    chain: int
    is_cut: bool

    def do(self, bench):
        if self.is_cut:
            bench.cut_links.add(self.chain)
        else:
            bench.cut_links.discard(self.chain)
        bench.damage_anew(bench.installation.chains[self.chain])


@step_class
class Scan(Step):
    chain: int
    is_test = True

    def do(self, bench):
        try:
            return bench.leds.scan_lamps(bench.chain_name(self.chain))
        except (ledchain.NoVerdict, ledchain.Unavailable) as error:
            return error


class Reload(Step):
    """An edit of the configuration, and a reload."""

    def edit(self, edits):
        raise NotImplementedError

    def do(self, bench):
        self.edit(bench.edits)
        bench.write_config()
        bench.leds.reload()


@step_class
class EditNotes(Reload):
    """Change the descriptions, and replace a group that nothing uses."""

    def edit(self, edits):
        edits.notes += 1


@step_class
class EditSchedule(Reload):
    """Move a schedule's end. The schedule then begins anew, above the requests on its target."""

    role: str

    def concerns(self, bench):
        return bench.installation.lamps_of(bench.installation.schedules[self.role]["target"])

    def edit(self, edits):
        edits.minutes[self.role] = edits.minutes.get(self.role, 0) + 1


@step_class
class WaitForSync(Reload):
    """Set or clear `wait_for_sync`, which ends every schedule and page's hours, or begins them."""

    waits: bool

    def concerns(self, bench):
        targets = [keys["target"] for keys in bench.installation.schedules.values()]
        if any("from" in keys for keys in bench.installation.pages.values()):
            targets.append("price")
        return [lamp for target in targets for lamp in bench.installation.lamps_of(target)]

    def edit(self, edits):
        edits.waits_for_sync = self.waits


@step_class
class EditPage(Reload):
    """Take a page out of the configuration, or put it back."""

    name: str

    def concerns(self, bench):
        return bench.installation.lamps_of("price")

    def edit(self, edits):
        edits.removed_pages ^= {self.name}


@step_class
class Rename(Reload):
    role: str
    name: str

    def edit(self, edits):
        edits.names[self.role] = self.name


@step_class
class ExchangeNames(Reload):
    first: str
    second: str

    def edit(self, edits):
        edits.names |= {self.first: edits.name(self.second), self.second: edits.name(self.first)}


class Interruption(Step):
    """The daemon loses its callers, and so suspends the layers that they hold."""

    def concerns(self, bench):
        lamps = [lamp for request in bench.held() for lamp in request.step.concerns(bench)]
        chains = [bench.installation.chains[number] for number in bench.lost_factors]
        return lamps + [lamp for chain in chains for lamp in chain.lamps]


@step_class
class Restart(Interruption):
    """Stop or kill the daemon and start another, perhaps on an edited configuration."""

    kill: bool = False
    meanwhile: Reload | None = None

    def do(self, bench):
        bench.suspend_held()
        if self.kill:
            bench.sandbox.kill()
        else:
            bench.sandbox.stop()
        if self.meanwhile:
            self.meanwhile.edit(bench.edits)
            bench.write_config()
        bench.sandbox.start()
        for chain in bench.installation.chains:
            bench.damage_anew(chain)


@step_class
class RestartBus(Interruption):
    def do(self, bench):
        bench.suspend_held()
        bench.sandbox.restart_bus()
        bench.await_daemon()
