"""This module shifts data on plain GPIO lines, for a chain that is not on SPI."""

import sys
from collections.abc import Callable
from functools import partial
from time import monotonic_ns

from ledchaind.wires.interfaces import Action, Line, SingleClock
from ledchaind.wires.waiting import wait_until

# Calls to the kernel are slower than this on any board.
_ALWAYS_SLOWER_HZ = 1_000_000


class BitBangPort:
    """A `Port` made of a data line, a clock line and perhaps a readback line.

    Below 1 MHz it times each half of the clock. From there on it goes as fast as the calls allow,
    and for speed it has the calls for each byte ready in a table.
    """

    most_bytes = sys.maxsize

    def __init__(self, data: Line, clock: Line, readback: Line | None, clock_hz: int) -> None:
        self._data, self._clock, self._readback = data, clock, readback
        self._half_ns = 500_000_000 // clock_hz
        self.address = f"{data.address},{clock.address}"
        self.write: Callable[[bytes], object] = partial(self._shift, clock_hz=clock_hz)
        if clock_hz >= _ALWAYS_SLOWER_HZ:
            self._changes_by_byte = [self._changes(f"{byte:08b}") for byte in range(256)]
            self.write = self._write_at_full_speed

    def _changes(self, bits: str) -> tuple[Action, ...]:
        """Return the calls that shift these bits. The data line is set only as it changes."""
        changes: list[Action] = []
        for before, bit in zip(" " + bits, bits, strict=False):
            if bit != before:
                changes.append(self._data.high if bit == "1" else self._data.low)
            changes += self._clock.high, self._clock.low
        return tuple(changes)

    def _write_at_full_speed(self, data: bytes) -> None:
        for byte in data:
            for change in self._changes_by_byte[byte]:
                change()

    def exchange(self, data: bytes, clock_hz: int) -> bytes:
        return self._shift(data, clock_hz, self._readback).to_bytes(len(data))

    def _shift(self, data: bytes, clock_hz: int, readback: Line | None = None) -> int:
        """Shift the data, and return the bits that were read back, if any."""
        set_data = {"0": self._data.low, "1": self._data.high}
        rise, fall = self._clock.high, self._clock.low
        half_ns = 500_000_000 // clock_hz if clock_hz < _ALWAYS_SLOWER_HZ else 0
        reply = bytearray(b"0")
        level = ""
        for bit in _binary_digits(data):
            if bit != level:
                set_data[bit]()
                level = bit
            if half_ns:
                wait_until(monotonic_ns() + half_ns)
            if readback:
                reply += b"1" if readback.read() else b"0"
            rise()
            if half_ns:
                wait_until(monotonic_ns() + half_ns)
            fall()
        return int(reply, 2)

    def effort(self, data: bytes) -> float:
        """Count two calls to the kernel for a bit, and a third if the data line is set.

        It is set for a bit that begins a byte, or differs from the one before.
        """
        bits, firsts = int.from_bytes(data), int.from_bytes(b"\x80" * len(data))
        return (2 + (bits ^ bits >> 1 | firsts).bit_count() / (8 * len(data))) / 3

    def may_sample_late(self) -> bool:
        return False

    def flip_idle_level(self) -> None:
        """Do nothing, since `_shift` reads before each edge anyway."""

    def single_clocks(self) -> dict[str, SingleClock]:
        return {"gpio": SingleClock(self._data.low, self._clock.high, self._clock.low)}

    def park(self, data: bytes) -> None:
        for bit in _binary_digits(data):
            self._clock.low()
            if bit == "1":
                self._data.high()
            else:
                self._data.low()
            wait_until(monotonic_ns() + self._half_ns)
            self._clock.high()
            wait_until(monotonic_ns() + self._half_ns)

    def close(self) -> None:
        """Do nothing, since the lines belong to whoever claimed them."""


def _binary_digits(data: bytes) -> str:
    return f"{int.from_bytes(data):0{8 * len(data)}b}" if data else ""
