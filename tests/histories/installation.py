"""Draw an installation from dice, and write its configuration.

Each LED, display, schedule and chain has a *role*, which is its name until a reload renames it.
Steps and checks speak of roles, and of chains by number, so a rename never confuses them.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from panels import SEGMENT_NAMES, table

CHANNELS = ("red", "green", "blue")
SIGNALS = ("stop1", "stop2", "stop3", "stop4")
# A pattern may be named like one of the service's own effects, and is a pattern all the same.
PATTERNS = ("exercise", "lamp-test", "fault", "start", "steady")
_ALLEGRO = [("A6278", 8), ("A6279", 16)]
PLAIN_CHIP = "A6276"  # which cannot detect
# The parts of which one chain may be made, each with its outputs.
CHIP_FAMILIES = [_ALLEGRO] * 4 + [
    [*_ALLEGRO * 2, (PLAIN_CHIP, 16)],
    [("TLC5916", 8), ("TLC5926", 16)],
]
SELF_DIMMING_CHIPS = [("MAX7219", 64), ("TLC5947", 24)]
FIGURES = {"0": "abcdef", "1": "bc", "2": "abdeg", "3": "abcdg", "4": "bcfg", "5": "acdfg"}
FIGURES |= {"6": "acdefg", "7": "abc", "8": "abcdefg", "9": "abcdfg", "-": "g", " ": ""}
READINGS = {shape: sign for sign, shape in FIGURES.items()} | {"cdefg": "6", "abcfg": "9"}


class Lamp(NamedTuple):
    chain: int
    output: int
    select: int | None = None

    @property
    def place(self):
        return str(self.output) if self.select is None else f"{self.output}@{self.select}"

    def __repr__(self):
        return f"chain{self.chain}:{self.place}"


@dataclass
class Chain:
    number: int
    test: str | None  # None if it has no readback
    keys: dict
    through_on_off: bool
    on_fault: str | None = None
    lamps: list[Lamp] = field(default_factory=list)
    chip_of_output: list[int] = field(default_factory=list)

    @property
    def has_ti_chips(self):
        return self.keys["chips"][0].startswith("TLC")

    @property
    def is_dark_while_latched(self):
        """Whether the chain is dark for an instant whenever its picture is sent again."""
        return self.keys["chips"][0] == "TLC5947"

    @property
    def has_pwm(self):
        return (self.keys["enable"] or "").startswith("pwm")

    def can_detect(self, lamp):
        return (
            bool(self.test) and self.keys["chips"][self.chip_of_output[lamp.output]] != PLAIN_CHIP
        )

    def chip_mates(self, lamp):
        chip = self.chip_of_output[lamp.output]
        return [mate for mate in self.lamps if self.chip_of_output[mate.output] == chip]

    def lamps_in(self, picture):
        """Return the lamps that are lit while the chips drive these outputs."""
        driven = (lamp for lamp in self.lamps if picture >> lamp.output & 1)
        return {lamp for lamp in driven if lamp.select is None or picture >> lamp.select & 1}


@dataclass
class Display:
    keys: dict
    digits: list[dict[str, Lamp]]  # each by segment, or a nixie's by figure

    @property
    def lamps(self):
        return [lamp for digit in self.digits for lamp in digit.values()]

    def lamps_for(self, text, font=None, lines=None):
        lamps, position = set(), -1
        for sign in text:
            if sign == ".":
                lamps.add(self.digits[position]["dp"])
                continue
            position += 1
            parts = sign if self.keys["type"] == "nixie" else FIGURES[sign]
            lamps.update(self.digits[position][part] for part in parts)
        return lamps

    def number_in(self, lit):
        """Return the number that a passer-by reads in these lamps, or None if there is none."""
        text = ""
        for digit in self.digits:
            parts = "".join(part for part, lamp in digit.items() if lamp in lit and part != "dp")
            if self.keys["type"] == "nixie":
                text += "?" if len(parts) > 1 else parts or " "
            else:
                text += READINGS.get(parts, "?")
            if digit.get("dp") in lit:
                text += "."
        if "?" in text or not text.strip(" .-"):
            return None
        return text.rstrip(" .").strip()


class Sign(Display):
    """A matrix two pixels wide. Its `digits` are its rows, and its only letter is "|"."""

    ROWS = 15

    def lamps_for(self, text, font=None, lines=None):
        if font == "double":
            return {lamp for row in self.digits[:14] for lamp in row.values()}
        rows = self.digits[:7] + self.digits[8:] if lines == 2 else self.digits[4:11]
        return {row[0] for row in rows}

    def number_in(self, lit):
        return None


@dataclass
class Led:
    lamps: list[Lamp]  # one, or one for each channel
    spare: list[Lamp] = field(default_factory=list)
    start: str = "off"

    def stand_in(self, lamp):
        """Return the lamp of the spare that shows this one, or None if the spare lacks it."""
        if len(self.spare) == 1:
            return self.spare[0]
        return dict(zip(self.lamps, self.spare, strict=False)).get(lamp)


@dataclass
class Edits:
    """What reloads have changed since the installation was drawn."""

    names: dict[str, str] = field(default_factory=dict)  # by role
    minutes: dict[str, int] = field(default_factory=dict)  # added to the end of a schedule
    waits_for_sync: bool = False  # nothing on the bus says that the time is synchronised
    notes: int = 0  # counts edits that concern no lamp
    removed_pages: set[str] = field(default_factory=set)

    def name(self, target):
        role, colon, rest = target.partition(":")
        return self.names.get(role, role) + colon + rest

    def target(self, lamp):
        return self.name(repr(lamp))


class Installation:
    def __init__(self, dice):
        self._dice = dice
        self._has_relays = dice.random() < 0.6
        self.chains = [self._draw_chain(0, ["all", "lit"])]
        if dice.random() < 0.6:
            self.chains.append(self._draw_chain(1, ["all", "lit", None]))
        self._outputs_taken = [0] * len(self.chains)
        self.displays = {"price": self._draw_price()}
        if dice.random() < 0.3:
            self.displays["tubes"] = self._draw_nixies()
        if dice.random() < 0.25:
            self.displays["sign"] = self._draw_sign()
        self._free = [lamp for chain in self.chains for lamp in self._fit_chips(chain)]
        self.leds = self._draw_leds()
        self.relays = []
        if self._has_relays:
            self.relays = self.leds["valve"].lamps + self.leds["horn"].lamps
        for chain in self.chains:
            chain.on_fault = dice.choice([None, "alarm", "horn"]) if chain.test else None
        self.schedules = self._draw_schedules()
        self.pages = self._draw_pages()
        self._draw_protocol(self.chains[-1])

    def _draw_chain(self, number, tests):
        dice = self._dice
        test = dice.choice(tests)
        shares_bus = test is None and dice.random() < 0.5
        keys = {
            "spi": f"/dev/spidev0.{number}" if shares_bus else f"/dev/spidev{number}.0",
            "latch": f"GPIO{25 - 2 * number}",
            "enable": f"GPIO{24 - 2 * number}",
            "clock_hz": 8_000_000,
            "refresh_hz": 50,
        }
        if not self._has_relays and dice.random() < 0.3:
            keys["enable"] = f"pwm:{number}"
        return Chain(number, test, keys, through_on_off=dice.random() < 0.4)

    def _draw_protocol(self, chain):
        """A chain that is not scanned and has no relay may get chips that dim by themselves."""
        if chain.test or any(relay.chain == chain.number for relay in self.relays):
            return
        part, outputs = self._dice.choice(SELF_DIMMING_CHIPS)
        count = -(-len(chain.lamps) // outputs)
        spare_outputs = list(range(len(chain.lamps), count * outputs))
        chain.keys |= {"chips": [part] * count, "unused": spare_outputs or None, "refresh_hz": None}
        chain.keys["enable"] = None if part == "MAX7219" else f"GPIO{24 - 2 * chain.number}"
        chain.chip_of_output = [output // outputs for output in range(count * outputs)]

    def _add_display(self, chain, keys, digits, outputs):
        keys |= {"on_misread": self._dice.choice(["blank", "blank", "show"])}
        display = Display(keys, digits)
        chain.lamps += display.lamps
        self._outputs_taken[chain.number] += outputs
        return display

    def _draw_price(self):
        chain = self._dice.choice([chain for chain in self.chains if chain.test])
        is_multiplexed = self._dice.random() < 0.35
        keys = {"type": "7-segment"}
        keys |= {"grids": [8, 9, 10]} if is_multiplexed else {"digits": [0, 8, 16]}
        digits = [{}, {}, {}]
        for position, digit in enumerate(digits):
            for output, segment in enumerate(SEGMENT_NAMES):
                if is_multiplexed:
                    digit[segment] = Lamp(chain.number, output, 8 + position)
                else:
                    digit[segment] = Lamp(chain.number, 8 * position + output)
        return self._add_display(chain, keys, digits, outputs=11 if is_multiplexed else 24)

    def _draw_nixies(self):
        chain = self._dice.choice(self.chains)
        first = self._outputs_taken[chain.number]
        offsets = [first, first + 10]
        digits = [{str(n): Lamp(chain.number, offset + n) for n in range(10)} for offset in offsets]
        keys = {"type": "nixie", "cathodes": ["0-9"], "digits": offsets}
        return self._add_display(chain, keys, digits, outputs=20)

    def _draw_sign(self):
        chain = self._dice.choice(self.chains)
        first, outputs = self._outputs_taken[chain.number], 2 * Sign.ROWS
        lefts = range(first, first + outputs, 2)
        rows = [{x: Lamp(chain.number, left + x) for x in range(2)} for left in lefts]
        sign = Sign(
            {"type": "matrix", "outputs": f"{first}-{first + outputs - 1}", "width": 2}, rows
        )
        chain.lamps += sign.lamps
        self._outputs_taken[chain.number] += outputs
        return sign

    def _fit_chips(self, chain):
        """Give a chain enough chips for its displays and for LEDs. Return the lamps for those."""
        taken, chips = self._outputs_taken[chain.number], []
        family = self._dice.choice(CHIP_FAMILIES)
        while len(chain.chip_of_output) < taken + (16 if chain.number else 24):
            part, outputs = self._dice.choice(family)
            chain.chip_of_output += [len(chips)] * outputs
            chips.append(part)
        chain.keys["chips"] = chips
        free = [Lamp(chain.number, output) for output in range(taken, len(chain.chip_of_output))]
        chain.lamps += free
        return free

    def _take(self, count, among):
        """Take free lamps, from among these if they have enough, or else from the first chain."""
        candidates = [lamp for lamp in among if lamp in self._free]
        if len(candidates) < count:
            candidates = [lamp for lamp in self._free if lamp.chain == 0]
        taken = self._dice.sample(candidates, count)
        self._free = [lamp for lamp in self._free if lamp not in taken]
        return taken

    def _draw_leds(self):
        dice, first = self._dice, self.chains[0]
        last_chip = first.chip_mates(first.lamps[-1])

        def somewhere():
            return dice.choice([last_chip, first.lamps, self.chains[-1].lamps])

        # Four lamps of one chip that fail together make a chip fault.
        leds = {role: Led(self._take(1, last_chip)) for role in SIGNALS}
        leds["side"] = Led(self._take(1, last_chip))
        spares = somewhere()
        for role in SIGNALS:
            leds[role].spare = self._take(1, spares)
            leds[role].start = dice.choice(["off", "off", "on"])
        leds["beacon"] = Led(self._take(3, first.lamps), self._take(dice.randrange(4), somewhere()))
        loads = dice.choice(self.chains).lamps
        leds |= {role: Led(self._take(1, loads)) for role in ("valve", "horn", "porch")}
        leds["alarm"] = Led(self._take(1, somewhere()))
        return leds

    def _draw_schedules(self):
        choices = [
            {"target": "valve", "level": "on"},
            {"target": "valve", "level": "on"},
            {"target": "signal", "level": "on"},
            {"target": "signal", "pattern": self._dice.choice(PATTERNS)},
            {"target": "price", "text": "189"},
            {"target": "chain0", "brightness": self._dice.choice(["100%", "60%"])},
            {"target": "chain0", "blank": True},
        ]
        drawn = self._dice.sample(choices, self._dice.randrange(4))
        schedules = {}
        for number, keys in enumerate([{"target": "porch", "level": "on"}, *drawn]):
            schedules[f"plan{number}"] = keys | {"from": f"{self._dice.randrange(6, 10)}:00"}
        return schedules

    def _draw_pages(self):
        """Return the configured pages by name, all on the price. Their hours hold at noon."""
        choices = {
            "offer": {"text": "680"},
            "lunch": {"text": "7.5", "from": "11:00", "until": "14:00"},
            "night": {"text": "88", "from": "22:00", "until": "6:00"},
            "logo": {"text": "-8"},
        }
        names = self._dice.sample(list(choices), self._dice.choice([0, 0, 1, 2, 3]))
        return {name: choices[name] for name in names}

    def configured_pages(self, role, edits):
        if role != "price":
            return {}
        return {name: keys for name, keys in self.pages.items() if name not in edits.removed_pages}

    def lamps_of(self, target):
        """Return the lamps of a role, a digit like "price:1" or a segment like "price:1.g"."""
        role, _, part = target.partition(":")
        if role == "signal":
            return [self.leds[signal].lamps[0] for signal in SIGNALS]
        if role in self.leds:
            return self.leds[role].lamps
        if role in self.displays:
            if not part:
                return self.displays[role].lamps
            position, _, segment = part.partition(".")
            digit = self.displays[role].digits[int(position)]
            return [digit[segment]] if segment else list(digit.values())
        lamps = self.chains[int(role.removeprefix("chain"))].lamps
        if part == "all":
            return [lamp for lamp in lamps if lamp not in self.relays]
        return [lamp for lamp in lamps if part in ("", lamp.place)]

    def config(self, edits):
        tables = [self._chain_tables(chain, edits) for chain in self.chains]
        tables += [self._led_tables(role, led, edits) for role, led in self.leds.items()]
        for role, display in self.displays.items():
            header = f"display.{edits.name(role)}"
            chain = edits.name(f"chain{display.lamps[0].chain}")
            tables.append(table(header, chain=chain, **display.keys))
            if display.keys["type"] == "7-segment":
                wiring = {segment: output for output, segment in enumerate(SEGMENT_NAMES)}
                tables.append(table(f"{header}.segments", **wiring))
        groups = {"signal": list(map(edits.name, SIGNALS))}
        groups[f"note{edits.notes}"] = [edits.name("side")]
        tables.append(table("group", **groups))
        tables += [table(f"pattern.{name}", steps=[["on", "1h"]]) for name in PATTERNS]
        for role, keys in self.schedules.items():
            until = f"18:{edits.minutes.get(role, 0):02}"
            edited = keys | {"target": edits.name(keys["target"]), "until": until}
            tables.append(table(f"schedule.{edits.name(role)}", **edited))
        for name, keys in self.configured_pages("price", edits).items():
            tables.append(table(f"page.{name}", display=edits.name("price"), dwell="10h", **keys))
        tables.append(table("time", wait_for_sync=edits.waits_for_sync))
        return "".join(tables)

    def _chain_tables(self, chain, edits):
        header = f"chain.{edits.name(f'chain{chain.number}')}"
        on_off = [relay.output for relay in self.relays if relay.chain == chain.number]
        text = table(header, **chain.keys, on_off=on_off or None, readback=bool(chain.test))
        if chain.test:
            text += table(
                f"{header}.scan",
                every="never",
                test=chain.test,
                through_on_off=True if on_off and chain.through_on_off else None,
                on_fault=chain.on_fault and edits.name(chain.on_fault),
            )
        return text

    def _led_tables(self, role, led, edits):
        header = f"led.{edits.name(role)}"
        lamps, spare = ([edits.target(lamp) for lamp in part] for part in (led.lamps, led.spare))
        keys = {"at": lamps[0]} if len(lamps) == 1 else dict(zip(CHANNELS, lamps, strict=True))
        keys |= {"start": led.start, "description": f"The {role}, edition {edits.notes}"}
        if len(spare) > 1:
            channels = dict(zip(CHANNELS, spare, strict=False))
            return table(header, **keys) + table(f"{header}.spare", **channels)
        return table(header, **keys, spare=spare[0] if spare else None)
