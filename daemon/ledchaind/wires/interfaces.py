"""This module says what a board offers, be it real or virtual, and how a chain is wired to it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from ledchain_core.board.needs import BoardNeeds
from ledchain_core.chips.protocols import PROTOCOLS, SHIFT_REGISTER

Action = Callable[[], object]
# One chip: the bits of its register, highest clock in Hz, shortest enable pulse in ns, whether it
# latches on the edge, its kind of detection or "", whether it clears at power-up, and whether it
# detects shorts.
ChipFacts = tuple[int, int, int, bool, str, bool, bool]


class Wiring(NamedTuple):
    """All that a player knows of one chain's configuration.

    It travels to the player, and into a file from which the chain is darkened after a crash. So it
    has only plain types, and its name and fields are a stored format.
    """

    name: str
    outputs: int
    chips: tuple[ChipFacts, ...]
    spi: str | None
    data: str | None
    clock: str | None
    clock_hz: int
    latch: str | None  # None where the chip select does it, or nothing does
    enable: str | None
    pwm_channel: int | None
    pwm_period_ns: int
    readback: bool
    readback_line: str | None
    readback_hz: int
    scan_clock: str | None
    half_current: str | None
    inverted: int
    shortest_enable_ns: int
    has_test_mode: bool
    latch_sets_gain: bool  # in test mode, as on TI's chips
    multiplexed: bool
    keeps_picture: bool
    refusal: str = ""  # why it is only held dark
    pwm_chip: str | None = None
    has_latch: bool = True
    row_lines: tuple[str, ...] = ()  # select lines, or a decoder's address lines
    has_decoder: bool = False
    address_outputs: tuple[int, ...] = ()  # those that are its inputs
    stays_enabled: bool = False  # blanking would not give its BCD decoders their code for dark
    flipped: tuple[str, ...] = ()  # the signals and row lines that are the other way up
    protocol: str = SHIFT_REGISTER.name

    @property
    def register_bits(self) -> int:
        """Return the length of the chips' shift registers together."""
        return PROTOCOLS[self.protocol].register_bits(self.outputs)

    @property
    def key(self) -> str:
        """Return what a player knows the chain by: its wires, which a rename leaves alone."""
        return f"{self.spi or self.clock} {self.latch}"

    @property
    def latches_on_chip_select(self) -> bool:
        return self.has_latch and not self.latch

    @property
    def needs(self) -> BoardNeeds:
        named = {"data": self.data, "clock": self.clock, "latch": self.latch, "enable": self.enable}
        named |= {"readback": self.readback_line, "scan_clock": self.scan_clock}
        named |= {"half_current": self.half_current}
        role = "address" if self.has_decoder else "select"
        named |= {f"{role} {line}": line for line in self.row_lines}
        lines = {key: line for key, line in named.items() if line}
        return BoardNeeds(self.name, lines, self.spi, self.pwm_channel, self.pwm_chip)

    def has_same_wires(self, other: "Wiring") -> bool:
        """Return whether the other wiring can take this one's place while the chain runs."""
        return self == other._replace(
            name=self.name, multiplexed=self.multiplexed, keeps_picture=self.keeps_picture
        )


class Line(Protocol):
    """One claimed GPIO line. For speed, the four ways to set it are ready-made functions."""

    high: Action
    low: Action
    # The pin has its level when these return, so that the next call makes a whole pulse.
    surely_high: Action
    surely_low: Action
    address: str  # as darken.py takes it

    def read(self) -> int: ...

    def drive(self, level: int) -> None:
        """Turn an input into an output."""

    def let_go(self) -> None:
        """Turn an output into an input."""

    def release(self) -> None: ...


class SingleClock(NamedTuple):
    """One clock pulse, in three parts, so that the chips are enabled for the shortest of them."""

    before: Action
    rise: Action
    after: Action


class Port(Protocol):
    """The data and clock of a chain, on SPI or on plain lines. It shifts the highest bit first."""

    write: Callable[[bytes], object]
    most_bytes: int  # under one chip select
    address: str  # as darken.py takes it

    def exchange(self, data: bytes, clock_hz: int) -> bytes:
        """Shift the data, and return what came back meanwhile."""

    def effort(self, data: bytes) -> float:
        """Return the time that `data` takes, as a share of the slowest data of its length."""

    def may_sample_late(self) -> bool:
        """Return whether this could be the kernel's spi-gpio, which reads a bit late.

        It is known by taking one-bit words, which most controllers do not.
        """

    def flip_idle_level(self) -> None:
        """Go from SPI mode 0 to mode 2, or back."""

    def single_clocks(self) -> dict[str, SingleClock]:
        """Return the ways to give one clock pulse that may work, by name, surest first."""

    def park(self, data: bytes) -> None:
        """Shift, and leave the clock active, so that it cannot float into another edge."""

    def close(self) -> None: ...


class Pwm(Protocol):
    """One claimed hardware PWM channel."""

    address: str  # as darken.py takes it

    def set_high_ns(self, high_ns: int) -> None: ...

    def release(self) -> None:
        """Let go of the channel, which goes on running."""


class Board(Protocol):
    """A source of lines, ports and PWM channels. Each claim may raise Missing or Refused."""

    needs: Sequence[BoardNeeds]  # of every chain of the configuration, on any bus

    def attach(self, wiring: Wiring) -> None:
        """Prepare for a chain. This is called before each attempt to open it."""

    def amend(self, wiring: Wiring) -> None:
        """Note that an open chain has kept its wires, but may have another name."""

    def detach(self, key: str) -> None: ...

    def line(self, name: str, level: int | None) -> Line:
        """Claim an output that starts at a level, or with None an input."""

    def spi(self, path: str, clock_hz: int, idles_high: bool) -> Port: ...

    def pwm(self, channel: int, chip: str | None, period_ns: int, high_ns: int) -> Pwm: ...


def nothing() -> None:
    pass
