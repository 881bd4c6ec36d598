"""This module models a cascade of shift registers at their pins, from the datasheets.

It knows nothing of frames: it sees levels and clock edges. Bit n of each number is stage n, counted
from the data input. Ref: A6278/A6279 functional description; TLC5916/17 and TLC5926/27 "special
mode"; STP16DP05 "detection mode". The Allegro mode switch is inferred from the datasheet's text.

Where a datasheet is silent, the chips take the reading that is hardest on a scan:

- An ST chip latches at the pulse that enters the test mode.
- It loads its code at the third clock, and further clocks shift the code away.
- After the same switch of mode twice running, its next code is all 0.
- A TI chip's or an MBI5027's first code after power-up is all 0, as one user of a TLC5926 found.
- An MBI5027 takes a latch pulse in test mode both as a picture and as a gain.

With `is_lenient` they do none of that.
"""

import random
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from ledchaind.wires.interfaces import ChipFacts

# Levels at the last five rising clock edges, the oldest in the highest bit.
_SWITCH_OE, _ENTER_LE, _LEAVE_LE = 0b10111, 0b00010, 0b00000
_DETECTION_NS = 2000
_DETECTION_CLOCKS = 3

# When an LED's row is selected: a mask of stages and of the row lines above them, and their levels.
Row = tuple[int, int] | None


class Cascade:
    """The shift registers and latches of a chain's chips, as one long register.

    It models both kinds of latch, the enable pin, each kind of test mode, overheating and
    power-up. `counts` has what it has seen, including each broken timing rule. In the names here,
    OE is the enable pin and LE the latch pin.
    """

    def __init__(self, chips: Sequence[ChipFacts], noise: random.Random) -> None:
        columns = zip(*chips, strict=True)
        widths, clocks_hz, enables_ns, edge_latches, detections, clearing, shorts = columns
        self.starts: list[int] = list(accumulate(widths, initial=0))
        self.length = self.starts[-1]
        self._all = (1 << self.length) - 1
        self._noise = noise
        self.max_clock_hz: int = min(clocks_hz)
        self._shortest_enable_ns: int = max(enables_ns)

        def stages(flags: Iterable[object]) -> int:
            """Return the mask of the stages of the chips whose flag is true."""
            chosen = zip(flags, widths, strict=True)
            digits = (("1" if flag else "0") * width for flag, width in chosen)
            return int("".join(digits)[::-1], 2)

        self._edge_latched = stages(edge_latches)
        self._detecting = stages(detections)
        self._ti = stages(detection == "ti" for detection in detections)
        self._st = stages(detection == "st" for detection in detections)
        self._macroblock = stages(detection == "macroblock" for detection in detections)
        self._allegro = stages(detection == "allegro" for detection in detections)
        self._self_clearing = stages(clearing)
        self._detecting_shorts = stages(shorts)
        self.is_lenient = False

        self.counts: Counter[str] = Counter()
        self.latch_high = False
        self.enable_high = True
        self.is_transparent = False  # there is no latch, or it is tied open
        self.row_lines = 0  # their levels, above the stages
        self.hot = 0  # the stages that thermal shutdown has switched off
        self.cut: tuple[int, int] | None = None  # the stage whose input is loose, and its level
        # The open and the shorted stages of each row.
        self.open: dict[Row, int] = {}
        self.shorted: dict[Row, int] = {}
        # The loose contacts, by row and stage: [n, tests so far]. It is open in every nth test.
        self.loose: dict[tuple[Row, int], list[int]] = {}
        self._enabled_at_ns = 0
        self._low_clocks = 0  # the clocks since the enable pin went low
        self.power_up()

    def power_up(self) -> None:
        self.register = self._noise.getrandbits(self.length) & ~self._self_clearing
        self.latches = self._noise.getrandbits(self.length) & ~self._self_clearing
        self.test_mode = False
        self._spent = 0  # the stages that will not test again until they enter the mode anew
        self._spoilt = self._ti | self._macroblock  # the stages whose next code may be all 0
        self._overheated = self.hot & self._ti  # remembered until the test mode is left
        self.has_full_gain = True
        self._oe_seen, self._le_seen = 0b11111, 0

    def upset(self) -> None:
        """Change what the chips hold, as noise on a long lead does."""
        self.latches = self._noise.getrandbits(self.length)

    def own_duties(self) -> list[float]:
        """Return the share of the time for which the chips light each output while it is driven."""
        return [1.0] * self.length

    def overheat(self, chip: int) -> None:
        self.hot |= self.chip_stages(chip)
        self._overheated |= self.hot & self._ti

    def chip_stages(self, chip: int) -> int:
        return (1 << self.starts[chip + 1]) - (1 << self.starts[chip])

    @property
    def driven(self) -> int:
        """The outputs that are on whenever the enable pin is low."""
        return (self.register if self.is_transparent else self.latches) & ~self.hot

    @property
    def serial_out(self) -> int:
        if self.cut and self.cut[0] == self.length:
            return self.cut[1]
        return self.register >> self.length - 1

    def set_latch(self, high: bool) -> None:
        if high and not self.latch_high:
            self.counts["latches"] += 1
            self._load(self._all)
        self.latch_high = high

    def _load(self, stages: int) -> None:
        """Copy these stages from the register to the latches, where the chips would."""
        # The pulse inside a mode switch comes two or three clocks after the one with OE low.
        if self._oe_seen & 0b111 == 0b101 or self._oe_seen & 0b1111 == 0b1011:
            stages &= ~self._detecting if self.is_lenient else ~self._detecting | self._st
        if self.test_mode and (gain := stages & (self._ti | self._macroblock)):
            self.has_full_gain = self.register & gain == gain
            self.counts["gain-writes"] += 0 if self.has_full_gain else 1
            stages &= ~gain if self.is_lenient else ~self._ti
        self.latches = self.latches & ~stages | self.register & stages

    def set_enable(self, high: bool, now_ns: int) -> None:
        if high == self.enable_high:
            return
        self.enable_high = high
        if not high:
            self._enabled_at_ns, self._low_clocks = now_ns, 0
            return
        enabled_ns = now_ns - self._enabled_at_ns
        self.counts["short-enables"] += 1 if enabled_ns < self._shortest_enable_ns else 0
        if self.test_mode and self._low_clocks >= _DETECTION_CLOCKS:
            self.counts["detections"] += 1
            self.counts["short-detections"] += 1 if enabled_ns < _DETECTION_NS else 0
            self._load_code(self._allegro, now_ns)
            self._spoilt = 0
            self._spent = self._st  # these test once each time that they enter the mode
            for (row, stage), contact in self.loose.items():
                if self._is_selected(row) and self.driven >> stage & 1:
                    contact[1] += 1

    def _is_selected(self, row: Row) -> bool:
        return row is None or (self.driven | self.row_lines) & row[0] == row[1]

    def _load_code(self, stages: int, now_ns: int) -> None:
        """Put a test's result into these stages of the register: 1 where an LED conducts."""
        code = self.driven if now_ns - self._enabled_at_ns >= _DETECTION_NS else 0
        code &= ~self._overheated
        if not self.is_lenient:
            code &= ~self._spoilt
        for row, shorted in self.shorted.items():
            if self._is_selected(row):
                code &= ~(shorted & self._detecting_shorts)
        for row, opened in self.open.items():
            if self._is_selected(row):
                code &= ~opened
        for (row, stage), (every, tests) in self.loose.items():
            if self._is_selected(row) and tests % every == 0:
                code &= ~(1 << stage)
        self.register = self.register & ~stages | code & stages

    def clock(self, bit: int, now_ns: int, enable_high: bool | None = None) -> None:
        """Take a rising clock edge. Under PWM, `enable_high` is what the edge samples."""
        self._shift(bit, 1)
        if not self.enable_high:
            self._low_clocks += 1
        if self.test_mode and not self.enable_high and self._low_clocks >= _DETECTION_CLOCKS:
            loading = self._ti | self._macroblock
            if self.is_lenient or self._low_clocks == _DETECTION_CLOCKS:
                loading |= self._st & ~self._spent
            self._load_code(loading, now_ns)
        sampled = self.enable_high if enable_high is None else enable_high
        self._oe_seen = (self._oe_seen << 1 | sampled) & 0b11111
        self._le_seen = (self._le_seen << 1 | self.latch_high) & 0b11111
        switches = self._oe_seen == _SWITCH_OE and self._le_seen in (_ENTER_LE, _LEAVE_LE)
        if switches and self._detecting:
            self._switch_mode(enters=self._le_seen == _ENTER_LE)
        if self._open_latches:
            self._load(self._open_latches)

    def _switch_mode(self, enters: bool) -> None:
        if self._st and enters == self.test_mode:
            self.counts["repeated-switches"] += 1
            self._spoilt |= self._st
        if self.test_mode and not enters:
            self._overheated = self.hot & self._ti
        self.test_mode, self._spent = enters, 0

    @property
    def _open_latches(self) -> int:
        """The stages whose latches follow the register now."""
        return self._all & ~self._edge_latched if self.latch_high else 0

    @property
    def is_settled(self) -> bool:
        """Whether further clocks would only shift, so that `shift_many` may stand in."""
        steady = self._oe_seen == (0b11111 if self.enable_high else 0) and not self._le_seen
        testing = self.test_mode and not self.enable_high
        return (steady or not self._detecting) and not self._open_latches and not testing

    def shift_many(self, bits: int, count: int) -> int:
        """Clock `count` bits in at once. Return what the serial output showed before each."""
        passed = self._shift(bits, count)
        if self.cut and self.cut[0] == self.length:
            return (1 << count) - 1 if self.cut[1] else 0
        return passed

    def _shift(self, bits: int, count: int) -> int:
        moved = self.register << count | bits
        if self.cut and self.cut[0] < self.length:
            stage, level = self.cut
            flooded = (1 << count) - 1 << stage
            moved = moved | flooded if level else moved & ~flooded
        self.register = moved & self._all
        return moved >> self.length
