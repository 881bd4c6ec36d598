"""This module is the real board."""

from collections.abc import Sequence

from ledchain_core.board import guard
from ledchain_core.board.errors import Refused
from ledchain_core.board.lines import Lines, read_lines
from ledchain_core.board.needs import BoardNeeds
from ledchain_core.board.spi import controller_of
from ledchaind.wires.gpio import claim_line
from ledchaind.wires.interfaces import Line, Port, Pwm, Wiring
from ledchaind.wires.pwm import SysfsPwm
from ledchaind.wires.spi import SpiPort


class LinuxBoard:
    """A `Board` of this machine's own GPIO lines, spidev devices and PWM channels."""

    def __init__(self) -> None:
        self.needs: Sequence[BoardNeeds] = ()
        self._lines = Lines([], [])

    def attach(self, wiring: Wiring) -> None:
        """Look at the lines afresh, and raise Refused if the chain may not have its own."""
        self._lines = read_lines()
        if conflict := next(guard.conflicts(wiring.needs, self.needs, self._lines), None):
            key, reason = conflict
            raise Refused(f"{key}: {reason}")

    def amend(self, wiring: Wiring) -> None:
        pass

    def detach(self, key: str) -> None:
        pass

    def line(self, name: str, level: int | None) -> Line:
        return claim_line(name, self._lines.find(name), level)

    def spi(self, path: str, clock_hz: int, idles_high: bool) -> Port:
        return SpiPort(path, clock_hz, controller_of(path), idles_high)

    def pwm(self, channel: int, chip: str | None, period_ns: int, high_ns: int) -> Pwm:
        return SysfsPwm(channel, chip, period_ns, high_ns)
