"""These are the types of a configuration that has been read and found sound.

Most fields are keys of docs/configuration.md, under the same name.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from ledchain_core import bitsets
from ledchain_core.board.needs import BoardNeeds
from ledchain_core.chips.catalogue import Chip
from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.mode_rules import ModeRules
from ledchain_core.chips.protocols import ChipProtocol
from ledchain_core.colours import CHANNELS, WHITE
from ledchain_core.displays.display import USUAL_LETTERING, Display, Lettering
from ledchain_core.lamps.lamp import LampId, Lamps, Pixel, Select
from ledchain_core.lamps.syntax import LampSyntax
from ledchain_core.records import NO_ENTRIES, Record
from ledchain_core.tables.amending import Override
from ledchain_core.times.span import DailySpan

CHIP_SELECT, NO_LATCH = "cs", "none"
DEFAULT_PRIORITY = 100
DEFAULT_DWELL_MS = 5000
SIGNALS = ("data", "clock", "latch", "enable", "readback")


class ChainConfig(Record):
    """One [chain.NAME] table: a row of chips, and how it is wired to the board.

    `unused`, `inverted`, `on_off` and `coded` are masks of outputs. `coded`, `select_lines` and
    `group_lamps` are no keys: the reader gathers them from the chain's displays, LEDs and groups.
    """

    NOT_COMPARED = ("key_paths",)

    name: str
    chips: tuple[Chip, ...]
    latch: str  # a line, CHIP_SELECT or NO_LATCH
    spi: str | None = None
    data: str | None = None
    clock: str | None = None
    clock_hz: int = 1_000_000
    enable: str | None = None
    pwm_channel: int | None = None  # in place of `enable`
    pwm_chip: str | None = None
    readback: bool = False
    readback_line: str | None = None
    scan_clock: str | None = None
    half_current: str | None = None
    unused: int = 0  # a mask: bit n is output n
    inverted: int = 0
    inverted_names: frozenset[str] = frozenset()  # signals, and select and address lines
    on_off: int = 0
    coded: int = 0  # the inputs of BCD decoders
    address: tuple[Select, ...] = ()  # a row decoder's inputs, lowest bit first: outputs or lines
    select_lines: tuple[str, ...] = ()  # as its displays, LEDs and groups name them
    group_lamps: Lamps = NO_ENTRIES  # those under a select that groups name
    refresh_hz: float = 200
    curve: str = "perceived"
    blank_us: float | None = None
    brightness: float = 1.0  # at start
    remember: bool = False
    on_stop: str = "off"
    on_fault: str | None = None
    # For messages: where in the files a key was written, if not directly in the chain's table.
    key_paths: Mapping[str, tuple[str, ...]] = NO_ENTRIES
    scan_every_s: float | None = None
    scan_test: str = "all"
    scans_through_on_off: bool = False  # its on_off loads tolerate the gaps that a scan makes
    electrical: Electrical | None = None

    @cached_property
    def chip_starts(self) -> tuple[int, ...]:
        """The first output of each chip, followed by the number of outputs."""
        return tuple(accumulate((chip.outputs for chip in self.chips), initial=0))

    @cached_property
    def outputs(self) -> int:
        return self.chip_starts[-1]

    @property
    def protocol(self) -> ChipProtocol:
        return self.chips[0].protocol

    @property
    def register_bits(self) -> int:
        """The length of the chips' shift registers together."""
        return self.protocol.register_bits(self.outputs)

    @cached_property
    def chip_kinds(self) -> tuple[Chip, ...]:
        """Each different chip once, nearest the board first."""
        return tuple({chip.name: chip for chip in self.chips}.values())

    @cached_property
    def bus(self) -> str:
        """A name that is the same for chains that share a clock, and so shift each other's data."""
        return re.sub(r"(spidev\d+)\.\d+$", r"\1", self.spi) if self.spi else str(self.clock)

    @property
    def wires(self) -> str:
        """A name for the chain's wires. No two chains share it, and a renamed chain keeps it."""
        return f"{self.spi or self.clock} {self.latch}"

    @cached_property
    def lines(self) -> Mapping[str, str]:
        """Each GPIO line that the chain uses, by its key. A row's is like "select GPIO17"."""
        lines = {
            "data": self.data,
            "clock": self.clock,
            "latch": None if self.latch in (CHIP_SELECT, NO_LATCH) else self.latch,
            "enable": self.enable,
            "readback": self.readback_line,
            "scan_clock": self.scan_clock,
            "half_current": self.half_current,
        }
        role = "address" if self.address else "select"
        lines |= {f"{role} {line}": line for line in self.row_lines}
        return {key: line for key, line in lines.items() if line}

    def path_of(self, key: str) -> tuple[str, ...]:
        """Return where a key of this chain stands in the files, for a message."""
        return self.key_paths.get(key) or ("chain", self.name, *key.partition(" ")[0].split("."))

    @cached_property
    def row_lines(self) -> tuple[str, ...]:
        """The lines that switch rows: directly, or through a decoder."""
        return tuple(bit for bit in self.address if isinstance(bit, str)) or self.select_lines

    @property
    def address_outputs(self) -> int:
        """The mask of the outputs that are inputs of the row decoder."""
        return bitsets.mask_of(bit for bit in self.address if isinstance(bit, int))

    @cached_property
    def syntax(self) -> LampSyntax:
        return LampSyntax(self.name, self.outputs, len(self.address))

    @cached_property
    def has_latch(self) -> bool:
        return self.latch != NO_LATCH and all(chip.has_latch for chip in self.chip_kinds)

    @cached_property
    def flipped(self) -> frozenset[str]:
        """The signals and lines that are, at the board, the other way up from the usual."""
        return self.inverted_names ^ frozenset(self.chips[0].inverted)

    def bits_for(self, selects: Iterable[Select]) -> int:
        """Return the bits that switch these selects on.

        The low bits are the chain's outputs. Above them is one bit for each of `row_lines`.
        """
        wires = list(selects)
        if self.address:
            wires = [
                wire
                for address in wires
                for bit, wire in enumerate(self.address)
                if int(address) >> bit & 1
            ]
        return bitsets.mask_of(
            wire if isinstance(wire, int) else self.outputs + self.row_lines.index(wire)
            for wire in wires
        )

    @cached_property
    def mode_rules(self) -> ModeRules:
        facts = [(chip.outputs, chip.edge_latch, chip.detection or "") for chip in self.chips]
        return ModeRules.of(facts)

    def outputs_of(self, chosen: Callable[[Chip], object]) -> int:
        """Return the mask of the outputs of the chips that `chosen` is true for."""
        flags = ((b"\1" if chosen(chip) else b"\0") * chip.outputs for chip in self.chips)
        return bitsets.nonzero(b"".join(flags))

    @property
    def needs(self) -> BoardNeeds:
        return BoardNeeds(self.name, dict(self.lines), self.spi, self.pwm_channel, self.pwm_chip)

    def chip_of(self, output: int) -> int:
        """Return the index of the chip that has this output."""
        return bisect_right(self.chip_starts, output) - 1

    def pin_of(self, output: int) -> str:
        index = self.chip_of(output)
        return self.chips[index].pin(output - self.chip_starts[index])

    def chip_mask(self, index: int) -> int:
        return (1 << self.chip_starts[index + 1]) - (1 << self.chip_starts[index])


class LedConfig(Record):
    """One entry of [led]: a name for one lamp, or for the channels of a coloured LED."""

    name: str
    chain: str
    pixel: Pixel
    start: float = 0.0
    start_colour: str = ""
    colour: str = WHITE  # of requests that name none
    balance: tuple[float, ...] = (1.0, 1.0, 1.0)
    spare: "LedConfig | None" = None  # one that is not in [led] has its lamps for a name
    description: str = ""

    @property
    def lamps(self) -> list[LampId]:
        return [lamp for lamp in self.pixel if lamp]

    @property
    def channels(self) -> list[str]:
        """The names of the channels that are wired. An LED of one colour has none."""
        if len(self.pixel) < len(CHANNELS):
            return []
        return [name for name, lamp in zip(CHANNELS, self.pixel, strict=True) if lamp]


class PatternStep(NamedTuple):
    level: float
    length_ms: int
    colour: str = ""


class PatternConfig(Record):
    steps: tuple[PatternStep, ...]
    smooth: bool = False


class ScheduleConfig(NamedTuple):
    """One [schedule.NAME] table: what is done to a target during a span of the day.

    The service stores a checksum of the fields that differ from their defaults, to know a running
    schedule again after a restart. So the fields' names and defaults are a stored format.
    """

    name: str
    span: DailySpan
    target: str
    brightness: float | None = None
    blank: bool = False
    level: float = 1.0  # of the pattern or text, if it has one
    pattern: str = ""
    text: str | None = None
    colour: str = ""
    priority: int = DEFAULT_PRIORITY
    lettering: Lettering = USUAL_LETTERING

    @property
    def paints(self) -> bool:
        """Whether the schedule is a layer. If not, it dims or blanks whole chains."""
        return self.brightness is None and not self.blank

    @property
    def action(self) -> str:
        """The key that says what the schedule does."""
        if not self.paints:
            return "blank" if self.blank else "brightness"
        if self.pattern:
            return "pattern"
        return "level" if self.text is None else "text"


class PageConfig(Record):
    """One [page.NAME] table: a text or a clock that takes turns with a display's other pages."""

    name: str
    display: str
    text: str | None = None  # a page with none is a clock
    clock: str = ""  # the format; empty for the display's own
    align: str = "left"
    lettering: Lettering = USUAL_LETTERING
    level: float = 1.0
    colour: str = ""
    dwell_ms: int = DEFAULT_DWELL_MS
    span: DailySpan | None = None  # if it is in the loop only at some hours


class FontSource(NamedTuple):
    """One entry of the [font] table."""

    file: str
    named_in: str  # the configuration file, from which a relative path leads
    size: int | None = None  # the height in pixels


class Config(Record):
    """A whole configuration, with each kind of thing by its name."""

    NOT_COMPARED = ("overrides",)

    chains: Mapping[str, ChainConfig] = NO_ENTRIES
    leds: Mapping[str, LedConfig] = NO_ENTRIES
    groups: Mapping[str, tuple[str, ...]] = NO_ENTRIES
    displays: Mapping[str, Display] = NO_ENTRIES
    patterns: Mapping[str, PatternConfig] = NO_ENTRIES
    schedules: Mapping[str, ScheduleConfig] = NO_ENTRIES
    pages: Mapping[str, PageConfig] = NO_ENTRIES
    fonts: Mapping[str, FontSource] = NO_ENTRIES
    wait_for_sync: bool = False  # clocks and schedules wait until the time is synchronised
    overrides: tuple[Override, ...] = ()  # the keys that files in conf.d have replaced

    def displays_on(self, chain: str) -> tuple[Display, ...]:
        return tuple(display for display in self.displays.values() if display.chain == chain)

    def pages_on(self, display: str) -> tuple[PageConfig, ...]:
        return tuple(page for page in self.pages.values() if page.display == display)

    def leds_on(self, chain: str) -> tuple[LedConfig, ...]:
        return tuple(led for led in self.leds.values() if led.chain == chain)

    def spared_on(self, chain: str) -> tuple[LedConfig, ...]:
        """Return the LEDs whose spare is on this chain."""
        return tuple(led for led in self.leds.values() if led.spare and led.spare.chain == chain)

    def sharing_bus_with(self, chain: ChainConfig) -> list[ChainConfig]:
        return [
            other
            for other in self.chains.values()
            if other.bus == chain.bus and other.name != chain.name
        ]
