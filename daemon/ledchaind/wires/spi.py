"""A spidev device."""

import errno
import os
import re
import struct
from array import array
from collections.abc import Callable
from fcntl import ioctl
from functools import partial

import spidev

from ledchaind.wires.access import no_permission
from ledchaind.wires.protocol import Missing, Refused, SingleClock, nothing

_ONE_TRANSFER = 0x40206B00  # SPI_IOC_MESSAGE(1) in linux/spi/spidev.h
_SET_SPEED = 0x40046B04  # SPI_IOC_WR_MAX_SPEED_HZ
_TRANSFER = struct.Struct("=QQIIHBBBBBB")
_USUAL_BUFFER_BYTES = 4096
# A device has one speed, and several chains may use it.
_speeds_hz: dict[int, int] = {}


def buffer_bytes() -> int:
    try:
        with open("/sys/module/spidev/parameters/bufsiz") as file:  # noqa: PTH123
            return int(file.read())
    except (OSError, ValueError):
        return _USUAL_BUFFER_BYTES


class SpiPort:
    def __init__(self, path: str, clock_hz: int) -> None:
        self._device, self._clock_hz = _opened(path), clock_hz
        self._node = os.fstat(self._device.fileno()).st_rdev
        try:
            # Both outlive whatever program set them last.
            self._device.mode = 0
            self._set_speed()
            self._device.bits_per_word = 8
            if self._device.lsbfirst:
                self._device.lsbfirst = False
        except OSError as error:
            self._device.close()
            raise Refused(
                f"{path} refuses SPI mode 0 at {clock_hz} Hz: {error.strerror}. Change clock_hz."
            ) from None
        self._fd: int = self._device.fileno()
        self.most_bytes = buffer_bytes()
        self.write: Callable[[bytes], object] = self._write
        self._zero = array("B", [0])

    def _set_speed(self) -> None:
        # py-spidev's own setter does nothing if this descriptor set that speed last.
        ioctl(self._device.fileno(), _SET_SPEED, struct.pack("=I", self._clock_hz))
        _speeds_hz[self._node] = self._clock_hz

    def _write(self, data: bytes) -> None:
        if _speeds_hz[self._node] != self._clock_hz:
            self._set_speed()
        if len(data) <= self.most_bytes:
            os.write(self._fd, data)
            return
        for start in range(0, len(data), self.most_bytes):
            os.write(self._fd, data[start : start + self.most_bytes])

    def exchange(self, data: bytes, clock_hz: int) -> bytes:
        reply = b""
        for start in range(0, len(data), self.most_bytes):
            # py-spidev's own transfers convert every byte to and from a Python integer.
            piece = array("B", data[start : start + self.most_bytes])
            address, length = piece.buffer_info()
            self._transfer(address, address, length, clock_hz, 8)()
            reply += piece.tobytes()
        return reply

    def _transfer(
        self, sent: int, received: int, length: int, clock_hz: int, word_bits: int
    ) -> Callable[[], object]:
        fields = _TRANSFER.pack(sent, received, length, clock_hz, 0, word_bits, 0, 0, 0, 0, 0)
        return partial(ioctl, self._fd, _ONE_TRANSFER, array("B", fields))

    def single_clocks(self) -> dict[str, SingleClock]:
        one_bit = self._transfer(self._zero.buffer_info()[0], 0, 1, self._clock_hz, 1)
        empty = self._transfer(0, 0, 0, self._clock_hz, 8)

        def idle_high() -> None:
            self._device.mode = 2

        def idle_low() -> None:
            self._device.mode = 0
            empty()

        return {
            "one-bit-word": SingleClock(nothing, one_bit, nothing),
            # spi-bcm2835 moves SCLK to its idle level at the start of any message, even of none.
            "clock-polarity": SingleClock(idle_high, empty, idle_low),
        }

    def close(self) -> None:
        self._device.close()


def _opened(path: str) -> "spidev.SpiDev":
    # Debian's py-spidev opens by number only, so a udev link is followed here.
    numbers = re.fullmatch(r"/dev/spidev(\d+)\.(\d+)", os.path.realpath(path))
    device = spidev.SpiDev()
    try:
        if not numbers:
            os.stat(path)  # noqa: PTH116
            raise Refused(f'{path} is not an SPI device. Write one like "/dev/spidev0.0".')
        device.open(int(numbers[1]), int(numbers[2]))
    except PermissionError:
        raise no_permission(path) from None
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.ENXIO, errno.ENODEV, errno.ENOTDIR):
            raise
        raise Missing(
            f"{path} does not exist. Enable SPI (on a Pi, dtparam=spi=on in config.txt), "
            "or correct the spi key."
        ) from None
    return device
