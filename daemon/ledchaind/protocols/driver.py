"""This module says what a player asks of a protocol."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ledchain_core.chips.protocols import PROTOCOLS
from ledchaind.protocols.step_player import StepPlayer
from ledchaind.waveform.steps import Frame
from ledchaind.wires.chain_wires import ChainWires

# A chain's picture is sent again this often, to undo what noise has done to the chips.
REFRESH_EVERY_NS = 900_000_000


class Driver(ABC):
    """A driver is the half of a protocol that moves one chain's pins. Its port must be open.

    The driver itself sends still frames. If the protocol's frames can be loops of steps, the
    driver's `step_player` plays those.
    """

    PLAYS_LOOPS: ClassVar[bool] = False

    def __init__(self, wires: ChainWires) -> None:
        self.wires = wires
        self.protocol = PROTOCOLS[wires.wiring.protocol]
        self.step_player = StepPlayer(wires)

    @abstractmethod
    def start(self) -> None:
        """Bring the chips from any state to dark, and show nothing on the way."""

    @abstractmethod
    def show(self, frame: Frame, at_ns: int) -> None:
        """Send a still frame. This is called about one frame's sending time before `at_ns`."""

    def refresh(self, frame: Frame) -> None:
        """Send the frame that shows again, to undo what noise has done. Nothing may blink."""
        self.show(frame, 0)

    @property
    def refreshes_unseen(self) -> bool:
        """Whether the chips can be sent their picture again with no visible glitch."""
        return True

    def keep(self, frame: Frame) -> None:
        """Leave a still frame showing, so that it stays once the lines are released."""
        self.refresh(frame)
        self.wires.park(self.idle_data(frame))

    @abstractmethod
    def stop(self) -> None:
        """Darken the chips so that they stay dark once the lines are released."""

    def make_safe_to_shift(self) -> None:  # noqa: B027 - most chips need nothing
        """Darken the chain if clocking it as it is could do harm."""

    def idle_data(self, frame: Frame) -> bytes:
        """Return what the register may hold while a frame shows: latching that changes nothing."""
        return frame.still

    def darkening(self) -> tuple[list[str], list[str]]:
        """Return what wires/darken.py is to do for this chain if the player dies.

        The first commands must run for every chain before the bus is clocked. The second clear the
        chips, which is needed only where a row that stands still would burn.
        """
        return self.wires.commands_to_set_latch(0), []
