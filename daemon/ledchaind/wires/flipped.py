"""This module wraps lines and ports whose signals are the other way up.

All that uses them can then think in the usual levels.
"""

from collections.abc import Callable

from ledchaind.wires.interfaces import Line, Port, SingleClock

INVERSE = bytes(range(255, -1, -1))  # for bytes.translate


class FlippedLine:
    """A `Line` that is high when the line inside it is low."""

    def __init__(self, line: Line) -> None:
        self._line, self.address = line, f"~{line.address}"
        self.high, self.low = line.low, line.high
        self.surely_high, self.surely_low = line.surely_low, line.surely_high

    def read(self) -> int:
        return 1 - self._line.read()

    def drive(self, level: int) -> None:
        self._line.drive(1 - level)

    def let_go(self) -> None:
        self._line.let_go()

    def release(self) -> None:
        self._line.release()


class FlippedData:
    """An SPI port whose MOSI, MISO or both pass through an inverter."""

    def __init__(self, port: Port, flips_sent: bool, flips_received: bool) -> None:
        self._port, self.most_bytes, self.address = port, port.most_bytes, port.address
        self._sent = INVERSE if flips_sent else None
        self._received = INVERSE if flips_received else None
        self.write: Callable[[bytes], object] = lambda data: port.write(data.translate(self._sent))

    def exchange(self, data: bytes, clock_hz: int) -> bytes:
        return self._port.exchange(data.translate(self._sent), clock_hz).translate(self._received)

    def effort(self, data: bytes) -> float:
        return self._port.effort(data)

    def may_sample_late(self) -> bool:
        return self._port.may_sample_late()

    def flip_idle_level(self) -> None:
        self._port.flip_idle_level()

    def single_clocks(self) -> dict[str, SingleClock]:
        return self._port.single_clocks()

    def park(self, data: bytes) -> None:
        self._port.park(data)

    def close(self) -> None:
        self._port.close()
