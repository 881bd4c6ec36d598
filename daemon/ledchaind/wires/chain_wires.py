"""This module claims and holds the lines and the port of each chain on a bus."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ledchain_core.board.errors import Missing, Refused
from ledchain_core.board.spi import bufsiz_advice
from ledchaind.wires.bit_bang import BitBangPort
from ledchaind.wires.flipped import INVERSE, FlippedData, FlippedLine
from ledchaind.wires.gate import Gate, PwmGate
from ledchaind.wires.interfaces import Action, Board, Line, Port, SingleClock, Wiring, nothing
from ledchaind.wires.row_lines import RowLines


class SharedLines:
    """The lines claimed on one bus, where chains share data, clock and scan_clock.

    A line is claimed from the board for its first user, and given back when its last user lets go.
    """

    def __init__(self, board: Board) -> None:
        self.board = board
        self._claims: dict[str, tuple[Line, set[str]]] = {}

    def claim(self, user: str, name: str, level: int | None) -> Line:
        key = name.casefold()
        if key not in self._claims:
            self._claims[key] = self.board.line(name, level), set()
        self._claims[key][1].add(user)
        return self._claims[key][0]

    def has_one_user(self, name: str) -> bool:
        return name.casefold() in self._claims and len(self._claims[name.casefold()][1]) == 1

    def release(self, user: str) -> None:
        # The last claimed goes first: a clock left floating must not find the latch floating too.
        for key, (_, users) in reversed(list(self._claims.items())):
            users.discard(user)
            if not users:
                self._give_back(key)

    def _give_back(self, key: str) -> None:
        line, _ = self._claims.pop(key)
        with suppress(OSError):
            line.release()

    def forget_dead(self) -> None:
        """Let go of lines whose chip has vanished, so that they can be claimed anew."""
        for key, (line, _) in list(self._claims.items()):
            try:
                line.read()
            except OSError:
                self._give_back(key)


def _shift_nowhere(data: bytes) -> None:
    pass


class ChainWires:
    """The wires of one chain: its port, latch, enable pin and row lines.

    They open in two stages, `claim_controls` and then `open_port`. While a device is missing, the
    lines that could be claimed are held, to keep the chain dark. Levels here are those of a usual
    chip, whatever is inverted on the way.

    For speed, `shift`, `latch_high` and `latch_low` are attributes that hold the port's and the
    line's own functions. They do nothing while there is no such port or line.
    """

    def __init__(self, lines: SharedLines, wiring: Wiring) -> None:
        self._lines, self.wiring = lines, wiring
        # This fills the chips' registers, and lights nothing when it is latched.
        self.off = wiring.inverted.to_bytes((wiring.register_bits + 7) // 8)
        self.gate = Gate()
        self.rows: RowLines | None = None
        self._use_latch(None)
        self.shift: Callable[[bytes], object] = _shift_nowhere
        self._port: Port | None = None
        self._spare_clock: Line | None = None
        self._half_current: Line | None = None

    def amend(self, wiring: Wiring) -> None:
        """Take a new wiring that has the same wires, as after a reload. No pin moves."""
        self.wiring = wiring
        self._lines.board.amend(wiring)

    def _use_latch(self, line: Line | None) -> None:
        self._latch = line
        self.latch_high: Action = line.surely_high if line else nothing
        self.latch_low: Action = line.low if line else nothing

    @property
    def port(self) -> Port:
        assert self._port
        return self._port

    def _line(self, name: str | None, level: int | None, signal: str = "") -> Line | None:
        """Claim a line as an output at `level`, or with None as an input, if it has a name."""
        return self._claim(name, level, signal) if name else None

    def _claim(self, name: str, level: int | None, signal: str) -> Line:
        if signal not in self.wiring.flipped:
            return self._lines.claim(self.wiring.key, name, level)
        flipped_level = None if level is None else 1 - level
        return FlippedLine(self._lines.claim(self.wiring.key, name, flipped_level))

    def claim_controls(self) -> None:
        """Hold the chips dark and their latches shut, before anything on the bus is clocked."""
        wiring, board = self.wiring, self._lines.board
        board.attach(wiring)
        try:
            if wiring.pwm_channel is None:
                self.gate = Gate(self._line(wiring.enable, 1, "enable"))
            elif not isinstance(self.gate, PwmGate):
                period_ns, lights_high = wiring.pwm_period_ns, "enable" in wiring.flipped
                dark_ns = 0 if lights_high else period_ns
                pwm = board.pwm(wiring.pwm_channel, wiring.pwm_chip, period_ns, dark_ns)
                self.gate = PwmGate(pwm, period_ns, lights_high)
            if wiring.row_lines:
                lines = [self._claim(name, 0, name) for name in wiring.row_lines]
                for line in lines:
                    line.low()  # one that was claimed before an error may have been left on
                self.rows = RowLines(lines, wiring.has_decoder)
        except (Missing, Refused):
            with suppress(Missing, Refused):
                self._line(wiring.latch, 0, "latch")
            raise
        self._use_latch(self._line(wiring.latch, 0, "latch"))

    def open_port(self) -> None:
        wiring = self.wiring
        if wiring.refusal:
            raise Refused(wiring.refusal)
        self._half_current = self._line(wiring.half_current, 0)
        self._spare_clock = self._line(wiring.scan_clock, None, "clock")
        if wiring.spi:
            self._port = self._lines.board.spi(
                wiring.spi, wiring.clock_hz, "clock" in wiring.flipped
            )
            flips_sent, flips_received = "data" in wiring.flipped, "readback" in wiring.flipped
            if flips_sent or flips_received:
                self._port = FlippedData(self._port, flips_sent, flips_received)
        else:
            readback = self._line(wiring.readback_line, None, "readback")
            data, clock = self._line(wiring.data, 0, "data"), self._line(wiring.clock, 0, "clock")
            assert data
            assert clock
            self._port = BitBangPort(data, clock, readback, wiring.clock_hz)
        if wiring.latches_on_chip_select and len(self.off) > self._port.most_bytes:
            raise Refused(
                f"A frame has {len(self.off)} bytes, but spidev.bufsiz is {self._port.most_bytes}, "
                "and the chip select would latch each piece. "
                f"{bufsiz_advice(2 * len(self.off))}, or move the latch to a GPIO line."
            )
        self.shift = self._port.write

    def load(self, data: bytes) -> None:
        """Shift a picture and latch it."""
        self.shift(data)
        self.latch_high()
        self.latch_low()

    def blank(self) -> None:
        self.gate.disable()
        if self.rows:
            self.rows.switch_off()

    def unblank(self) -> None:
        if self.rows:
            self.rows.switch_on()
        self.gate.enable()

    def park(self, picture: bytes) -> None:
        """Leave the clock where it cannot float into an edge, before the lines are released.

        That is needed only where a stray clock would show: with no latch, or with one that is
        active low and so may float open.
        """
        wiring = self.wiring
        may_show = not wiring.has_latch or "latch" in wiring.flipped
        if may_show and wiring.clock and self._lines.has_one_user(wiring.clock):
            self.port.park(picture)

    def commands_to_set_latch(self, level: int) -> list[str]:
        """Return how darken.py sets the latch line, if there is one."""
        return [f"set {self._latch.address} {level}"] if self._latch else []

    def command_to_shift_off(self) -> str:
        """Return how darken.py shifts `off` into the chips."""
        wiring, port = self.wiring, self.port
        if not wiring.spi:
            return f"bits {port.address} {self.off.hex()}"
        mode = 2 if "clock" in wiring.flipped else 0
        off = self.off.translate(INVERSE) if "data" in wiring.flipped else self.off
        return f"spi {port.address} {mode} {wiring.clock_hz} {port.most_bytes} {off.hex()}"

    def set_half_current(self, half: bool) -> None:
        if not self._half_current:
            return
        if half:
            self._half_current.high()
        else:
            self._half_current.low()

    def single_clocks(self) -> dict[str, SingleClock]:
        """Return the ways to give one clock pulse, by name, the surest first."""
        ways = self.port.single_clocks()
        if not (spare := self._spare_clock):
            return ways

        def let_go() -> None:
            spare.low()
            spare.let_go()

        return {"scan_clock": SingleClock(partial(spare.drive, 0), spare.high, let_go)} | ways

    def close_port(self) -> None:
        """Close the port, after darkening the chain as far as the wires still answer."""
        for action in (self.latch_low, self.blank):
            with suppress(OSError):
                action()
        self._drop_port()

    def _drop_port(self) -> None:
        if isinstance(self.gate, PwmGate):
            self.gate.release()
        if self._port:
            with suppress(OSError):
                self._port.close()
        self._port, self.shift = None, _shift_nowhere
        self.gate, self.rows = Gate(), None
        self._use_latch(None)

    def release(self) -> None:
        """Give everything back, at the levels that it has."""
        self._drop_port()
        self._lines.release(self.wiring.key)
        self._lines.board.detach(self.wiring.key)
