"""This module shifts data through a spidev device."""

import errno
import os
import re
import struct
from array import array
from collections.abc import Callable
from fcntl import ioctl
from functools import partial

import spidev

from ledchain_core.board import spi
from ledchain_core.board.errors import Missing, Refused, no_permission
from ledchaind.wires.interfaces import Action, SingleClock, nothing

# From linux/spi/spidev.h: SPI_IOC_MESSAGE(1) and its argument, and SPI_IOC_WR_MODE32 and its like.
_ONE_TRANSFER, _TRANSFER = 0x40206B00, struct.Struct("=QQIIHBBBBBB")
_SET_MODE, _SET_SPEED, _SET_WORD_BITS = 0x40046B05, 0x40046B04, 0x40016B03
_CPOL = 2


class _Settings:
    """The mode and speed that one device has now, and how many chains' ports use it."""

    def __init__(self) -> None:
        self.idles_high = False
        self.clock_hz = 0
        self.ports = 0


_settings_by_device: dict[str, _Settings] = {}


class SpiPort:
    """A `Port` on a spidev device, which other chains of the player may share.

    py-spidev only opens the device. For speed, transfers go straight to the kernel, since
    py-spidev's own convert every byte to and from a Python integer.
    """

    def __init__(
        self, path: str, clock_hz: int, controller: spi.Controller, idles_high: bool = False
    ) -> None:
        self._device, self._clock_hz = _opened(path), clock_hz
        self._fd: int = self._device.fileno()
        self.address = os.path.realpath(path)
        self._settings = _settings_by_device.setdefault(self.address, _Settings())
        if not self._settings.ports:
            self._settings.idles_high = idles_high
        self._settings.ports += 1
        self._is_flipped = idles_high
        try:
            self._set_up(path, controller)
        except Refused:
            self.close()
            raise
        self.most_bytes = spi.buffer_bytes()
        self.write: Callable[[bytes], object] = self._write
        if controller.is_designware:
            # Some Pi 5 kernels are reported to return from a transfer that only sends before its
            # last bits are out, so that the latch comes too soon (raspberrypi/linux #6285, #6646).
            self.write = self._write_and_receive
        self._buffer = memoryview(bytearray())
        self._send_buffer: Action = nothing
        self._zero = array("B", [0])

    def _set_up(self, path: str, controller: spi.Controller) -> None:
        """Set the mode, speed and word size, whatever another program has left there.

        Every setting outlives the program that made it, the mode's NO_CS and 3WIRE among them.
        """
        objection = controller.objection_to(self._clock_hz) or controller.refusal_of(self._clock_hz)
        if objection:
            raise Refused(objection)
        try:
            self._set(_SET_MODE, _mode(self._settings.idles_high))
            self._set_speed()
            ioctl(self._fd, _SET_WORD_BITS, b"\x08")
        except OSError as error:
            raise Refused(
                f"{path} refuses SPI mode {_mode(self._settings.idles_high)} at "
                f"{self._clock_hz} Hz: {error.strerror}. "
                "Change clock_hz."
            ) from None

    def _set(self, setting: int, value: int) -> None:
        self._setter(setting, value)()

    def _setter(self, setting: int, value: int) -> Action:
        # Given bytes in place of an array, ioctl() raises and catches an error within, slowly.
        return partial(ioctl, self._fd, setting, array("I", [value]))

    def _set_speed(self) -> None:
        self._set(_SET_SPEED, self._clock_hz)
        self._settings.clock_hz = self._clock_hz

    def _write(self, data: bytes) -> None:
        if self._settings.clock_hz != self._clock_hz:
            self._set_speed()
        if len(data) <= self.most_bytes:
            os.write(self._fd, data)
            return
        for start in range(0, len(data), self.most_bytes):
            os.write(self._fd, data[start : start + self.most_bytes])

    def _write_and_receive(self, data: bytes) -> None:
        """Write by a transfer that also receives, reusing its buffer for speed."""
        if len(data) != len(self._buffer):
            if len(data) > spi.transfer_bytes(self.most_bytes):
                # Only write() can fill an unaligned bufsiz, and a chip select must not latch early.
                if len(data) <= self.most_bytes:
                    self._write(data)
                else:
                    self.exchange(data, self._clock_hz)
                return
            buffer = array("B", data)
            address, length = buffer.buffer_info()
            self._buffer = memoryview(buffer)
            self._send_buffer = self._transfer(address, address, length, clock_hz=self._clock_hz)
        self._buffer[:] = data
        self._send_buffer()

    def exchange(self, data: bytes, clock_hz: int) -> bytes:
        reply, most = b"", spi.transfer_bytes(self.most_bytes)
        for start in range(0, len(data), most):
            piece = array("B", data[start : start + most])
            address, length = piece.buffer_info()
            self._transfer(address, address, length, clock_hz=clock_hz)()
            reply += piece.tobytes()
        return reply

    def _transfer(
        self, sent: int, received: int, length: int, *, clock_hz: int, word_bits: int = 8
    ) -> Action:
        """Return an action that makes one transfer.

        `sent` and `received` are the addresses of buffers, or 0. The caller must keep the buffers
        alive.
        """
        fields = _TRANSFER.pack(sent, received, length, clock_hz, 0, word_bits, 0, 0, 0, 0, 0)
        return partial(ioctl, self._fd, _ONE_TRANSFER, array("B", fields))

    def effort(self, data: bytes) -> float:
        return 1.0

    def may_sample_late(self) -> bool:
        try:
            ioctl(self._fd, _SET_WORD_BITS, b"\x01")
        except OSError:
            return False
        ioctl(self._fd, _SET_WORD_BITS, b"\x08")
        return True

    def flip_idle_level(self) -> None:
        self._set(_SET_MODE, _mode(not self._settings.idles_high))
        self._settings.idles_high = not self._settings.idles_high

    def single_clocks(self) -> dict[str, SingleClock]:
        zero, _ = self._zero.buffer_info()
        one_bit = self._transfer(zero, received=0, length=1, clock_hz=self._clock_hz, word_bits=1)
        empty = self._transfer(sent=0, received=0, length=0, clock_hz=self._clock_hz)
        idle = self._setter(_SET_MODE, _mode(self._is_flipped))
        active = self._setter(_SET_MODE, _mode(not self._is_flipped))

        def back_to_idle() -> None:
            idle()
            empty()

        ways = {"one-bit-word": SingleClock(nothing, one_bit, nothing)}
        if self._settings.idles_high == self._is_flipped:
            # spi-bcm2835 moves SCLK to its idle level at the start of any message, even of none.
            ways["clock-polarity"] = SingleClock(active, empty, back_to_idle)
        return ways

    def park(self, data: bytes) -> None:
        """Do nothing, since the controller goes on driving its clock."""

    def close(self) -> None:
        self._settings.ports -= 1
        if not self._settings.ports:
            del _settings_by_device[self.address]
        self._device.close()


def _mode(idles_high: bool) -> int:
    return _CPOL if idles_high else 0


def _opened(path: str) -> "spidev.SpiDev":
    # Debian's py-spidev opens by number only, so a udev link is followed here.
    numbers = re.fullmatch(r"/dev/spidev(\d+)\.(\d+)", os.path.realpath(path))
    device = spidev.SpiDev()
    try:
        if not numbers:
            os.stat(path)
            raise Refused(f'{path} is not an SPI device. Write one like "/dev/spidev0.0".')
        device.open(int(numbers[1]), int(numbers[2]))
    except PermissionError:
        raise no_permission(path) from None
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.ENXIO, errno.ENODEV, errno.ENOTDIR):
            raise
        advice = spi.how_to_enable(path)
        raise Missing(f"{path} does not exist. {advice} Or correct the spi key.") from None
    return device
