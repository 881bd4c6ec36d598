"""These are the commands for a virtual chain, which the service sends through its player."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ledchaind.wires.interfaces import ChipFacts


class OpenLeds(NamedTuple):
    select: tuple[int, int] | None  # the outputs and row lines that decide it, and their levels
    outputs: Sequence[int]
    every: int  # 1 for open, more for a loose contact, and 0 to mend


class ShortLeds(NamedTuple):
    select: tuple[int, int] | None
    outputs: Sequence[int]


class Overheat(NamedTuple):
    chip: int


class Cut(NamedTuple):
    chip: int
    level: int  # of the loose end


class BrownOut(NamedTuple):
    is_noise: bool  # the chips then hold anything at all, and not what they power up with


class Unplug(NamedTuple):
    device: Literal["unplugged", "failing"]


class Refit(NamedTuple):
    chips: Sequence[ChipFacts]
    controller: str | None
    slowdown: float | None


class Mend(NamedTuple):
    pass


class GetOutputs(NamedTuple):
    """This asks what is lit. The answer is a mask of outputs."""


class GetDuties(NamedTuple):
    """This asks how much is lit. The answer is a share of the time for each output."""


class GetHistory(NamedTuple):
    clear: bool
    with_lines: bool


class GetCounts(NamedTuple):
    pass


class Trace(NamedTuple):
    """This begins or ends a trace of the pins. The answer to its end is the VCD file."""

    begins: bool


Breakage = OpenLeds | ShortLeds | Overheat | Cut | Unplug | Refit | Mend
VirtualCommand = Breakage | BrownOut | GetOutputs | GetDuties | GetHistory | GetCounts | Trace
