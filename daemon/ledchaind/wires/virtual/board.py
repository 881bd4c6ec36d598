"""This module is the virtual board, whose lines and SPI bus lead to virtual chips."""

import errno
import os
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic_ns

from ledchain_core.board.errors import Missing
from ledchain_core.board.needs import BoardNeeds
from ledchaind.wires.interfaces import Action, Line, Port, Pwm, SingleClock, Wiring, nothing
from ledchaind.wires.virtual.chain import VirtualChain
from ledchaind.wires.waiting import wait_until

_Pin = Callable[[int, int], None]


class VirtualBoard:
    """A `Board` that wires up virtual chips for each chain that is attached to it.

    All its chains are on one bus, so each is clocked by the others' data, as real ones are. With a
    `record_path`, each change of what is lit is appended to that file.
    """

    def __init__(self, record_path: str | None = None) -> None:
        self.needs: Sequence[BoardNeeds] = ()
        self.chains: dict[str, VirtualChain] = {}
        self.pins: dict[str, list[_Pin]] = {}  # by line: the chips' pins that it reaches
        flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
        self._record_fd = os.open(record_path, flags, 0o644) if record_path else None

    def wire(self, wiring: Wiring) -> VirtualChain:
        """Return a chain's chips. They stay, with their faults, while its wires stay."""
        chain = self.chains.get(wiring.key)
        if not chain or not chain.wiring.has_same_wires(wiring):
            chain = self.chains[wiring.key] = VirtualChain(wiring, self._record_fd)
            self._connect()
        return chain

    def attach(self, wiring: Wiring) -> None:
        self.wire(wiring)

    def amend(self, wiring: Wiring) -> None:
        self.wire(wiring).amend(wiring)

    def detach(self, key: str) -> None:
        self.chains.pop(key, None)
        self._connect()

    def _connect(self) -> None:
        """Lead each line to the pins that the chains' wirings give it."""
        for pins in self.pins.values():
            pins.clear()
        for chain in self.chains.values():
            wiring = chain.wiring
            rows = (
                (name, name, partial(chain.set_row_line, n))
                for n, name in enumerate(wiring.row_lines)
            )
            ends: list[tuple[str | None, str, _Pin]] = [
                (wiring.data, "data", chain.set_data),
                (wiring.clock or wiring.scan_clock, "clock", chain.set_clock),
                (wiring.latch, "latch", chain.set_latch),
                (wiring.enable, "enable", chain.set_enable),
                *rows,
            ]
            for line, signal, pin in ends:
                if line:
                    reached = partial(_through_inverter, pin) if signal in wiring.flipped else pin
                    self.pins.setdefault(line.casefold(), []).append(reached)

    def line(self, name: str, level: int | None) -> Line:
        line = _Line(self, name.casefold())
        if level is not None:
            line.set(level)
        return line

    def spi(self, path: str, clock_hz: int, idles_high: bool) -> Port:
        if any(
            chain.wiring.spi == path and chain.device == "unplugged"
            for chain in self.chains.values()
        ):
            raise Missing(f"{path} is unplugged. `ledctl virtual mend` plugs it in.")
        return _Spi(self, path, clock_hz, idles_high)

    def pwm(self, channel: int, chip: str | None, period_ns: int, high_ns: int) -> Pwm:
        chains = self.chains.values()
        chain = next(
            wired
            for wired in chains
            if (wired.wiring.pwm_channel, wired.wiring.pwm_chip) == (channel, chip)
        )
        pwm = _Pwm(chain, period_ns)
        pwm.set_high_ns(high_ns)
        return pwm


def _through_inverter(pin: _Pin, level: int, now_ns: int) -> None:
    pin(1 - level, now_ns)


def _check_device(chain: VirtualChain) -> None:
    if chain.device != "present":
        code = errno.ESHUTDOWN if chain.device == "unplugged" else errno.EIO
        raise OSError(code, os.strerror(code))


class _Line:
    """A `Line` that leads to the pins of virtual chips."""

    def __init__(self, board: VirtualBoard, name: str) -> None:
        self._pins = board.pins.setdefault(name, [])
        chains = board.chains.values()
        self._source = next(
            (chain for chain in chains if (chain.wiring.readback_line or "").casefold() == name),
            None,
        )
        # Without SPI, the latch line, or else the clock, stands for the chain's device.
        self._device = next(
            (
                chain
                for chain in chains
                if not chain.wiring.spi
                and (chain.wiring.latch or chain.wiring.clock or "").casefold() == name
            ),
            None,
        )
        self.high: Action = partial(self.set, 1)
        self.low: Action = partial(self.set, 0)
        self.surely_high: Action = self.high
        self.surely_low: Action = self.low
        self.address = name

    def set(self, level: int) -> None:
        if self._device and level:
            _check_device(self._device)
        now_ns = monotonic_ns()
        for pin in self._pins:
            pin(level, now_ns)

    def read(self) -> int:
        source = self._source
        if not source:
            return 0
        level = source.chips.serial_out
        return 1 - level if "readback" in source.wiring.flipped else level

    def drive(self, level: int) -> None:
        self.set(level)

    def let_go(self) -> None:
        pass

    def release(self) -> None:
        """Do nothing: the line keeps its level, as on a Pi."""


class _Pwm:
    """A `Pwm` on the enable pin of one virtual chain."""

    address = "pwm"

    def __init__(self, chain: VirtualChain, period_ns: int) -> None:
        self._chain, self._period_ns = chain, period_ns

    def set_high_ns(self, high_ns: int) -> None:
        high = high_ns / self._period_ns
        self._chain.set_duty(
            high if "enable" in self._chain.wiring.flipped else 1 - high, monotonic_ns()
        )

    def release(self) -> None:
        pass


class _Spi:
    """A `Port` that clocks every chain on the board, and takes as long as real SPI would."""

    most_bytes = 4096

    def __init__(self, board: VirtualBoard, path: str, clock_hz: int, idles_high: bool) -> None:
        self._idles_high = idles_high
        self._chains, self._path, self._clock_hz = board.chains, path, clock_hz
        self.address = path
        self.write: Callable[[bytes], object] = partial(self.exchange, clock_hz=clock_hz)

    def _own(self) -> list[VirtualChain]:
        return [chain for chain in self._chains.values() if chain.wiring.spi == self._path]

    def exchange(self, data: bytes, clock_hz: int) -> bytes:
        pieces = (data[at : at + self.most_bytes] for at in range(0, len(data), self.most_bytes))
        return b"".join(
            self._message(int.from_bytes(piece), 8 * len(piece), clock_hz).to_bytes(len(piece))
            for piece in pieces
        )

    def _message(self, bits: int, count: int, clock_hz: int) -> int:
        """Send `count` bits under one chip select, and return those that came back."""
        start_ns, own, reply = monotonic_ns(), self._own(), 0
        if any(chain.device != "present" for chain in own):
            bits, count = bits >> count // 2, count - count // 2  # it breaks off half way
        selected = [chain for chain in own if chain.wiring.latches_on_chip_select]
        for chain in selected:
            chain.set_latch(0, start_ns)
        for chain in self._chains.values():
            flipped, ones = chain.wiring.flipped, (1 << count) - 1
            taken = bits ^ ones if "data" in flipped else bits
            if ("clock" in flipped) != self._idles_high:
                taken = taken << 1 & ones  # on the wrong edge, the next bit is out already
            passed = chain.shift(taken, count, clock_hz, start_ns)
            if chain.wiring.readback:
                late = (passed << 1 | chain.chips.serial_out) % (1 << count)
                reply = late if own[0].controller.samples_late else passed
                if "readback" in flipped:
                    reply ^= ones
        wait_until(start_ns + round(count * 1e9 / clock_hz * own[0].controller.slowdown))
        for chain in selected:
            chain.set_latch(1, monotonic_ns())
        for chain in own:
            _check_device(chain)
        return reply

    def effort(self, data: bytes) -> float:
        return 1.0

    def may_sample_late(self) -> bool:
        return self._own()[0].controller.kind == "spi-gpio"

    def flip_idle_level(self) -> None:
        for chain in self._own():
            chain.controller = chain.controller._replace(idles_high=not chain.controller.idles_high)

    def single_clocks(self) -> dict[str, SingleClock]:
        def one_bit() -> None:
            if self._own()[0].controller.kind != "spi-gpio":
                raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
            self._message(0, 1, self._clock_hz)

        def idle(level: int) -> None:
            if self._own()[0].controller.kind == "pi4":
                for chain in self._chains.values():
                    chain.set_clock(level, monotonic_ns())

        return {
            "one-bit-word": SingleClock(nothing, one_bit, nothing),
            "clock-polarity": SingleClock(nothing, partial(idle, 1), partial(idle, 0)),
        }

    def park(self, data: bytes) -> None:
        pass

    def close(self) -> None:
        pass
