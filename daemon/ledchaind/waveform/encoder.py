"""This module says what the service asks of a protocol: a frame for each picture."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from ledchain_core import bitsets
from ledchain_core.config.layout import Layout
from ledchain_core.config.pace import LINE_CALL_NS
from ledchain_core.lamps.curves import duty_of, level_of
from ledchain_core.timing.depth import Depth
from ledchaind.waveform.load import PowerLoad
from ledchaind.waveform.steps import Frame
from ledchaind.waveform.tubes import Tubes


class EncoderSetup(NamedTuple):
    """An encoder is made from this, and is made anew when any of it changes."""

    layout: Layout
    shift_ns: int  # to send one picture
    line_call_ns: int = LINE_CALL_NS  # to set one GPIO line
    chains_on_bus: int = 1
    half_current: bool = False


class Encoded(NamedTuple):
    """A frame, with what the service reports about it."""

    frame: Frame
    power_scale: float = 1.0  # below 1 if dimmed to fit a limit; 0 if it could not be
    current_ma: float = 0.0
    depth: Depth | None = None  # of its bit planes, which dimming the whole chain can lessen


class Encoder(ABC):
    """An encoder is the half of a protocol that makes one chain's frames. It does no I/O.

    Every frame keeps to these rules:

    - It is within the power budget and the chips' dissipation limits: dimmed if need be, or else
      dark.
    - An on_off output is never dimmed or pulsed, whatever the brightness.
    - A nixie tube has at most one cathode lit at any moment.
    """

    HIDES_DIM_LAMPS: ClassVar[bool] = False  # a lamp can be dark because another is brighter

    blanked: Encoded  # the frame of a blanked chain
    refresh_hz: float  # how often a dimmed or multiplexed lamp is lit

    def __init__(self, setup: EncoderSetup, tubes: Tubes) -> None:
        layout = setup.layout
        self._layout, self._chain = layout, layout.chain
        self.tubes = tubes
        self.load = self._limiting_load = PowerLoad(layout.chain, setup.half_current)
        if setup.half_current and layout.chain.on_stop == "keep":
            # A picture that is kept at a stop outlives our hold on the half_current line.
            self._limiting_load = PowerLoad(layout.chain)
        # For each share that `balance` leaves: its cells as a mask of bytes, and a table of levels.
        self._balances = [
            (
                int.from_bytes(bitsets.to_bytes(mask, layout.lamps.cells)),
                _balance_table(share, self._chain.curve),
            )
            for share, mask in layout.colours.balanced.items()
        ]

    @abstractmethod
    def encode(self, levels: bytes, brightness: float = 1.0, in_planes: bool = False) -> Encoded:
        """Return the frame for a level in each cell.

        `in_planes` says that the picture belongs to an effect which passes through greys.
        """

    @abstractmethod
    def encode_on_off(self, lit: int, brightness: float = 1.0) -> Encoded:
        """Return the frame for a mask of lit cells."""

    @abstractmethod
    def least_apart_ns(self, encoded: Encoded, in_planes: bool) -> int:
        """Return how soon after this frame of an effect the next is of any use."""

    @abstractmethod
    def depth(self, showing: Encoded | None, brightness: float) -> Depth:
        """Return how finely one lamp can be dimmed, at a brightness above 0."""

    @abstractmethod
    def notices(self) -> list[str]:
        """Return a few sentences for each thing that the chain cannot do as it is wired."""

    def as_shown(self, levels: bytes, brightness: float) -> tuple[bytes, float]:
        """Return the levels and the brightness that the chips give in place of those asked for."""
        return levels, brightness

    def _balanced(self, levels: bytes) -> bytes:
        """Return the picture with each colour's channels dimmed by their `balance`."""
        for cells, table in self._balances:
            dimmed = int.from_bytes(levels.translate(table)) & cells
            levels = (int.from_bytes(levels) & ~cells | dimmed).to_bytes(len(levels))
        return levels


def _balance_table(share: float, curve: str) -> bytes:
    """Return a table from each level to the one that gives this share of its light."""
    levels = (
        round(255 * level_of(share * duty_of(level / 255, curve), curve)) for level in range(1, 256)
    )
    dimmest = 1 if share else 0  # what was lit stays lit
    return bytes([0, *(max(dimmest, level) for level in levels)])
