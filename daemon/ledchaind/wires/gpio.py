"""This module claims GPIO lines through gpiod 1.6 or 2.x.

Each line is a request of its own: the two versions then behave alike, and no two lines ever change
in one call, which a Pi would do in an order of its own. For speed, a level is set with the kernel's
ioctl on the request's descriptor, and not through gpiod: the dimmest level is as long as one such
call.
"""

import errno
import os
import struct
from array import array
from fcntl import ioctl
from functools import partial

from ledchain_core.board import header
from ledchain_core.board.errors import Refused
from ledchain_core.board.lines import CONSUMER, IS_GPIOD_2, LineInfo, gpiod
from ledchaind.wires.interfaces import Action, Line

# GPIO_V2_LINE_GET_VALUES_IOCTL and its twin, in linux/gpio.h.
_GET_VALUES, _SET_VALUES = 0xC010B40E, 0xC010B40F
# GPIOHANDLE_GET_LINE_VALUES_IOCTL and its twin take a byte for each of GPIOHANDLES_MAX lines.
_V1_GET_VALUES, _V1_SET_VALUES = 0xC040B408, 0xC040B409
_V1_MOST_LINES = 64


def claim_line(written: str, info: LineInfo, level: int | None) -> Line:
    """Claim an output that starts at `level`, or with None an input. Raises Refused."""
    try:
        return _LineV2(info, level) if IS_GPIOD_2 else _LineV1(info, level)
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) == errno.EBUSY:
            raise Refused(
                f'Line {written} is held by "{info.holder or "the kernel"}". '
                "Choose a free line, or stop what holds it."
            ) from None
        raise Refused(f"Line {written} cannot be used: {error}. Choose another.") from None


def _surely(info: LineInfo, write: Action, read: Action) -> Action:
    """Return an action that writes a level, and returns only once the pin has it.

    A Pi 5's pins lie behind PCIe, where two writes are reported to arrive closer together than an
    A6276's 100 ns latch pulse (raspberrypi/linux #6279). A read cannot overtake a write.
    """
    if info.label != header.PI5_LABEL:
        return write

    def write_and_read() -> None:
        write()
        read()

    return write_and_read


def _lowest_free_descriptor() -> int:
    fd = os.open("/", os.O_PATH)
    os.close(fd)
    return fd


class _LineV1:
    """A `Line` that gpiod 1.6 has requested."""

    def __init__(self, info: LineInfo, level: int | None) -> None:
        self.address = f"{info.path}:{info.offset}"
        self._chip = gpiod.Chip(info.path, gpiod.Chip.OPEN_BY_PATH)  # its lines die with it
        self._line = line = self._chip.get_line(info.offset)
        # gpiod 1 does not tell a request's descriptor. But the kernel gives out the lowest free
        # one, and a player has no other thread that could take it first.
        self._fd = _lowest_free_descriptor()
        if level is None:
            line.request(consumer=CONSUMER, type=gpiod.LINE_REQ_DIR_IN)
        else:
            line.request(consumer=CONSUMER, type=gpiod.LINE_REQ_DIR_OUT, default_vals=[level])
        read = self._ioctl(_V1_GET_VALUES, 0)
        try:
            read()  # only a line's descriptor answers this, so it proves the number right
        except OSError:
            self.release()
            raise
        self.high: Action = self._ioctl(_V1_SET_VALUES, 1)
        self.low: Action = self._ioctl(_V1_SET_VALUES, 0)
        self.surely_high = _surely(info, self.high, read)
        self.surely_low = _surely(info, self.low, read)

    def _ioctl(self, request: int, level: int) -> Action:
        return partial(ioctl, self._fd, request, array("B", [level] * _V1_MOST_LINES))

    def read(self) -> int:
        return int(self._line.get_value())

    def drive(self, level: int) -> None:
        self._line.set_direction_output(level)

    def let_go(self) -> None:
        self._line.set_direction_input()

    def release(self) -> None:
        self._line.release()
        self._chip.close()


class _LineV2:
    """A `Line` that gpiod 2 has requested."""

    def __init__(self, info: LineInfo, level: int | None) -> None:
        self._offset, self.address = info.offset, f"{info.path}:{info.offset}"
        self._request = gpiod.request_lines(info.path, self._settings(level), consumer=CONSUMER)
        self.high: Action = self._ioctl(_SET_VALUES, 1)
        self.low: Action = self._ioctl(_SET_VALUES, 0)
        self.surely_high = _surely(info, self.high, self._ioctl(_GET_VALUES, 0))
        self.surely_low = _surely(info, self.low, self._ioctl(_GET_VALUES, 0))

    def _ioctl(self, request: int, level: int) -> Action:
        values = array("B", struct.pack("=QQ", level, 1))
        return partial(ioctl, self._request.fd, request, values)

    def _settings(self, level: int | None) -> dict[int, object]:
        direction = gpiod.line.Direction.INPUT if level is None else gpiod.line.Direction.OUTPUT
        value = gpiod.line.Value(level or 0)
        return {self._offset: gpiod.LineSettings(direction=direction, output_value=value)}

    def read(self) -> int:
        return int(self._request.get_value(self._offset).value)

    def drive(self, level: int) -> None:
        self._request.reconfigure_lines(self._settings(level))

    def let_go(self) -> None:
        self._request.reconfigure_lines(self._settings(None))

    def release(self) -> None:
        self._request.release()
