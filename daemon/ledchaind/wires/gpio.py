"""GPIO lines through gpiod 1.6 or 2.x, found by name or by their chip's label.

Each line is a request of its own: the two versions then behave alike, and no two lines ever change
in one call, which a Pi would do in an order of its own.
"""

import errno
import os
import struct
from array import array
from collections.abc import Iterator
from fcntl import ioctl
from functools import partial
from typing import Any, NamedTuple

import gpiod as _gpiod

from ledchaind.wires.access import no_permission
from ledchaind.wires.protocol import Action, Line, Missing, Refused

gpiod: Any = _gpiod  # the two versions have different names
CONSUMER = "ledchaind"
HEADER_LABELS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
_IS_V2 = hasattr(gpiod, "request_lines")
_SET_VALUES = 0xC010B40F  # GPIO_V2_LINE_SET_VALUES_IOCTL in linux/gpio.h


class LineInfo(NamedTuple):
    path: str
    label: str
    offset: int
    name: str
    holder: str | None  # None if it is free


def _chip_lines(path: str) -> Iterator[LineInfo]:
    if _IS_V2:
        with gpiod.Chip(path) as chip:
            about = chip.get_info()
            for offset in range(about.num_lines):
                info = chip.get_line_info(offset)
                holder = (info.consumer or "the kernel") if info.used else None
                yield LineInfo(path, about.label, offset, info.name or "", holder)
    else:
        with gpiod.Chip(path, gpiod.Chip.OPEN_BY_PATH) as chip:
            for offset in range(chip.num_lines()):
                line = chip.get_line(offset)
                holder = (line.consumer() or "the kernel") if line.is_used() else None
                yield LineInfo(path, chip.label(), offset, line.name() or "", holder)


def find_line(written: str) -> LineInfo:
    """Like "GPIO25" or "pinctrl-rp1:25", in any case. Raises Missing or Refused."""
    lines: list[LineInfo] = []
    closed = []
    for entry in sorted(name for name in os.listdir("/dev") if name.startswith("gpiochip")):  # noqa: PTH208
        path = f"/dev/{entry}"
        try:
            # Pi 5 systems link an old number to the header's chip.
            lines += [] if os.path.islink(path) else _chip_lines(path)  # noqa: PTH114
        except PermissionError:
            closed.append(path)
        except OSError:
            continue
    wanted = written.casefold()
    found = (
        [at for at in lines if at.label in HEADER_LABELS and wanted == f"gpio{at.offset}"]
        or [at for at in lines if wanted == at.name.casefold()]
        or [at for at in lines if wanted == f"{at.label.casefold()}:{at.offset}"]
    )
    if len(found) > 1:
        choices = " or ".join(f'"{at.label}:{at.offset}"' for at in found[:4])
        raise Refused(f"Several lines are named {written}. Write {choices}.")
    if found:
        return found[0]
    if closed:
        raise Refused(f"Line {written} was not found. {no_permission(closed[0])}")
    raise Missing(
        f"There is no GPIO line {written}. Correct its name (`gpioinfo` lists them), "
        "or load its chip's driver."
    )


def claim_line(written: str, level: int | None) -> Line:
    info = find_line(written)
    try:
        return _LineV2(info, level) if _IS_V2 else _LineV1(info, level)
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) == errno.EBUSY:
            raise Refused(
                f'Line {written} is held by "{info.holder or "the kernel"}". '
                "Choose a free line, or stop what holds it."
            ) from None
        raise Refused(f"Line {written} cannot be used: {error}. Choose another.") from None


class _LineV1:
    def __init__(self, info: LineInfo, level: int | None) -> None:
        self._chip = gpiod.Chip(info.path, gpiod.Chip.OPEN_BY_PATH)  # its lines die with it
        self._line = line = self._chip.get_line(info.offset)
        if level is None:
            line.request(consumer=CONSUMER, type=gpiod.LINE_REQ_DIR_IN)
        else:
            line.request(consumer=CONSUMER, type=gpiod.LINE_REQ_DIR_OUT, default_vals=[level])
        # A single line's own setter builds a bulk object on every call.
        bulk = gpiod.LineBulk([line])
        self.high: Action = partial(bulk.set_values, (1,))
        self.low: Action = partial(bulk.set_values, (0,))

    def read(self) -> int:
        return int(self._line.get_value())

    def drive_low(self) -> None:
        self._line.set_direction_output(0)

    def let_go(self) -> None:
        self._line.set_direction_input()

    def release(self) -> None:
        self._line.release()
        self._chip.close()


class _LineV2:
    def __init__(self, info: LineInfo, level: int | None) -> None:
        self._offset = info.offset
        self._request = gpiod.request_lines(info.path, self._settings(level), consumer=CONSUMER)
        # set_value() goes through several layers of Python; the loop cannot afford them.
        self.high: Action = self._setter(1)
        self.low: Action = self._setter(0)

    def _setter(self, level: int) -> Action:
        values = array("B", struct.pack("=QQ", level, 1))
        return partial(ioctl, self._request.fd, _SET_VALUES, values)

    def _settings(self, level: int | None) -> dict[int, object]:
        direction = gpiod.line.Direction.INPUT if level is None else gpiod.line.Direction.OUTPUT
        value = gpiod.line.Value(level or 0)
        return {self._offset: gpiod.LineSettings(direction=direction, output_value=value)}

    def read(self) -> int:
        return int(self._request.get_value(self._offset).value)

    def drive_low(self) -> None:
        self._request.reconfigure_lines(self._settings(0))

    def let_go(self) -> None:
        self._request.reconfigure_lines(self._settings(None))

    def release(self) -> None:
        self._request.release()
