"""This module puts pins, a history and faults around the virtual chips of one chain."""

import os
import random
from collections import deque
from collections.abc import Sequence
from time import monotonic_ns
from typing import NamedTuple

from ledchain_core import bitsets
from ledchaind.wires.interfaces import ChipFacts, Wiring
from ledchaind.wires.virtual.chips import Cascade, Row
from ledchaind.wires.virtual.max7219 import Max7219Cascade
from ledchaind.wires.virtual.tlc5947 import Tlc5947Cascade
from ledchaind.wires.virtual.vcd import VcdRecorder

_MODELS = {"shift-register": Cascade, "MAX7219": Max7219Cascade, "TLC5947": Tlc5947Cascade}
_MOST_SPANS = 8192
_MOST_HISTORY_BYTES = 1 << 21


class VirtualController(NamedTuple):
    """The SPI controller that a chain hangs on."""

    kind: str = "pi4"  # or "pi5" or "spi-gpio"
    slowdown: float = 1.0  # how many times as long as asked a transfer takes
    idles_high: bool = False  # it is in SPI mode 2

    @property
    def samples_late(self) -> bool:
        """spi-gpio reads MISO after a bit's first edge, on which in mode 0 the chips shift."""
        return self.kind == "spi-gpio" and not self.idles_high


class VirtualChain:
    """One chain of virtual chips: its pins, what it has shown, and what is broken.

    The history has an entry for each change of the lit outputs, the enable pin's duty or the row
    lines. It is bounded, and the oldest entries go first.
    """

    def __init__(self, wiring: Wiring, record_fd: int | None = None) -> None:
        self.wiring, self._record_fd = wiring, record_fd
        self._noise = random.Random(wiring.name)
        self.controller = VirtualController()
        self.device = "present"  # or "unplugged" or "failing"
        self._trace: VcdRecorder | None = None
        self._data = self._clock = self._row_lines = 0
        # The enable pin has a pull-up, unless it is tied low.
        self._duty = float(wiring.enable is None and wiring.pwm_channel is None)
        most = min(_MOST_SPANS, 8 * _MOST_HISTORY_BYTES // wiring.outputs + 2)
        self._history: deque[tuple[int, int, float, int]] = deque(maxlen=most)
        self._fitted: Sequence[ChipFacts] = ()
        self._model = _MODELS[wiring.protocol]
        self.chips = self._model(wiring.chips, self._noise)
        self.chips.latch_high = wiring.latches_on_chip_select
        self._fit(wiring.chips)

    def amend(self, wiring: Wiring) -> None:
        """Take a new wiring that has the same wires, so that the record has the new name."""
        self.wiring = wiring

    def _fit(self, chips: Sequence[ChipFacts]) -> None:
        """Put these chips in place of the present ones, unless they are of the same kinds."""
        if chips != self._fitted:
            latch_high = self.chips.latch_high
            self._fitted, self.chips = chips, self._model(chips, self._noise)
            self.chips.latch_high, self.chips.enable_high = latch_high, not self._duty
            self.chips.is_transparent = not self.wiring.has_latch
            self.chips.row_lines = self._row_lines << self.wiring.outputs
            self._observe(monotonic_ns())

    def _observe(self, now_ns: int) -> None:
        """Add what shows now to the history, if it has changed."""
        lit = self.chips.driven if self._duty else 0
        seen = lit, self._duty, self._row_lines if self._duty else 0
        before = self._history[-1][1:] if self._history else None
        if seen != before:
            self._history.append((now_ns, *seen))
            is_news = not before or lit != before[0] or (lit and self._duty != before[1])
            if self._record_fd is not None and is_news:
                os.write(self._record_fd, f"{now_ns} {self.wiring.name} {lit:#x}\n".encode())

    # The pins

    def set_data(self, level: int, now_ns: int) -> None:
        self._data = level
        if self._trace:
            self._trace.change("data", level, now_ns)

    def set_clock(self, level: int, now_ns: int) -> None:
        rises, self._clock = level > self._clock, level
        if self._trace:
            self._trace.change("clock", level, now_ns)
        if rises:
            period_ns = self.wiring.pwm_period_ns
            pulsing = 0 < self._duty < 1
            sampled = now_ns % period_ns >= period_ns * self._duty if pulsing else None
            self.chips.clock(self._data, now_ns, sampled)
            if self.chips.latch_high or self.chips.is_transparent:
                self._observe(now_ns)
            if self._trace:
                self._trace.change("readback", self.chips.serial_out, now_ns)

    def set_latch(self, level: int, now_ns: int) -> None:
        self.chips.set_latch(bool(level))
        self._observe(now_ns)
        if self._trace:
            self._trace.change("latch", level, now_ns)

    def set_row_line(self, number: int, level: int, now_ns: int) -> None:
        self._row_lines = self._row_lines & ~(1 << number) | level << number
        self.chips.row_lines = self._row_lines << self.wiring.outputs
        self._observe(now_ns)
        if self._trace:
            self._trace.change(self.wiring.row_lines[number], level, now_ns)

    def set_enable(self, level: int, now_ns: int) -> None:
        self.set_duty(1.0 - level, now_ns)

    def set_duty(self, duty: float, now_ns: int) -> None:
        self._duty = duty
        self.chips.set_enable(not duty, now_ns)
        self._observe(now_ns)
        if self._trace:
            self._trace.change("enable", not duty, now_ns)
            self._trace.change("readback", self.chips.serial_out, now_ns)

    def shift(self, bits: int, count: int, clock_hz: int, now_ns: int) -> int:
        """Clock bits in, the highest first, and return those that came out."""
        chips, half_ns = self.chips, 500_000_000 // clock_hz
        chips.counts["too-fast"] += 1 if clock_hz > chips.max_clock_hz else 0
        tracing = self._trace and not self._trace.is_full
        # With no latch, each clock shows; and so does each in a trace.
        by_edge = (
            tracing
            or (chips.is_transparent and self._duty)
            or (0 < self._duty < 1 and self.wiring.has_test_mode)
        )
        reply = 0
        while count and (by_edge or not chips.is_settled):
            count -= 1
            self.set_data(bits >> count & 1, now_ns)
            reply = reply << 1 | chips.serial_out
            self.set_clock(1, now_ns + half_ns)
            now_ns += 2 * half_ns
            self.set_clock(0, now_ns)
        if count:
            reply = reply << count | chips.shift_many(bits & (1 << count) - 1, count)
            self._data = bits & 1
        return reply

    # Faults

    def open_leds(self, row: Row, stages: Sequence[int], every: int) -> None:
        """Break or mend LEDs. `every` is 1 for open, more for loose, and 0 to mend."""
        chips = self.chips
        for stage in stages:
            others = chips.open.get(row, 0) & ~(1 << stage)
            chips.open[row] = others | 1 << stage if every == 1 else others
            chips.shorted[row] = chips.shorted.get(row, 0) & ~(1 << stage)
            chips.loose.pop((row, stage), None)
            if every > 1:
                chips.loose[row, stage] = [every, 0]

    def short_leds(self, row: Row, stages: Sequence[int]) -> None:
        self.open_leds(row, stages, every=0)
        for stage in stages:
            self.chips.shorted[row] |= 1 << stage

    def overheat(self, chip: int) -> None:
        if chip < len(self._fitted):
            self.chips.overheat(chip)
            self._observe(monotonic_ns())

    def cut(self, chip: int, level: int) -> None:
        self.chips.cut = self.chips.starts[min(chip, len(self._fitted))], level

    def brown_out(self) -> None:
        self.chips.power_up()
        self._observe(monotonic_ns())

    def upset(self) -> None:
        self.chips.upset()
        self._observe(monotonic_ns())

    def refit(
        self, chips: Sequence[ChipFacts], kind: str | None, slowdown: float | None = None
    ) -> None:
        if kind and kind != self.controller.kind:
            self.controller = VirtualController(kind)
        self.controller = self.controller._replace(slowdown=slowdown or self.controller.slowdown)
        self._fit(chips or self._fitted)

    def mend(self) -> None:
        self.controller, self.device = VirtualController(), "present"
        self._fit(self.wiring.chips)
        chips = self.chips
        chips.hot = 0
        chips.cut = None
        chips.open = {}
        chips.shorted = {}
        chips.loose = {}
        self._observe(monotonic_ns())

    # What can be seen

    def lit_since(self, since_ns: int) -> int:
        lit = 0
        for start_ns, driven, *_ in reversed(self._history):
            lit |= driven
            if start_ns <= since_ns:
                break
        return lit

    def duties_since(self, since_ns: int) -> list[float]:
        """Return the share of the time for which each output has been lit, up to now."""
        own_duties = self.chips.own_duties()
        duties = [0.0] * len(own_duties)
        now_ns = until_ns = max(monotonic_ns(), since_ns + 1)
        for start_ns, driven, duty, _ in reversed(self._history):
            share = duty * (until_ns - max(start_ns, since_ns)) / (now_ns - since_ns)
            for output in bitsets.members(driven):
                duties[output] += share * own_duties[output]
            if start_ns <= since_ns:
                break
            until_ns = start_ns
        return duties

    def history(self, clear: bool, with_lines: bool = False) -> list[tuple[int, int, float]]:
        """Return the start, outputs and duty of each span. The last span still goes on.

        `with_lines` puts the row lines that are on above the outputs, while the chips are enabled.
        It also tells an all-off picture, which has a duty, from blanking.
        """
        spans: list[tuple[int, int, float]] = []
        for start_ns, lit, duty, lines in self._history:
            if with_lines:
                seen = lit | lines << self.wiring.outputs, duty
            else:
                seen = lit, duty if lit else 0.0
            if not spans or seen != spans[-1][1:]:
                spans.append((start_ns, *seen))
        if clear:
            last = self._history[-1]
            self._history.clear()
            self._history.append((monotonic_ns(), *last[1:]))
        return spans

    def counts(self) -> dict[str, int]:
        return {**self.chips.counts, "test-mode": self.chips.test_mode}

    def start_trace(self) -> None:
        chips = self.chips
        levels = {"data": self._data, "clock": self._clock, "latch": chips.latch_high}
        levels |= {"enable": chips.enable_high, "readback": chips.serial_out}
        levels |= {name: self._row_lines >> n & 1 for n, name in enumerate(self.wiring.row_lines)}
        self._trace = VcdRecorder(monotonic_ns(), levels, self.wiring.flipped)

    def finish_trace(self) -> bytes:
        trace, self._trace = self._trace, None
        return trace.finish(monotonic_ns()) if trace else b""
