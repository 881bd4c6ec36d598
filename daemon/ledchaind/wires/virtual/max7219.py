"""This module models a cascade of MAX7219s at their pins, from the datasheet (19-4452 rev 4).

A MAX7221 is taken for a MAX7219, which is the harder case: that one shifts whatever its LOAD pin
does. Their intensities differ by a 32nd at most.
"""

from ledchaind.wires.virtual.chips import Cascade

_NO_OP, _DECODE, _INTENSITY, _SCAN_LIMIT, _RUN, _TEST = 0x0, 0x9, 0xA, 0xB, 0xC, 0xF  # table 2
_ALL_LAMPS = (1 << 64) - 1
# Table 5: the segments of 0 to 9, dash, E, H, L, P and blank.
_CODE_B = bytes.fromhex("7e306d79335b5f707f7b014f370e6700")


class Max7219Cascade(Cascade):
    """Each chip obeys the word in its register when LOAD rises, and lights its own 64 lamps."""

    def power_up(self) -> None:
        """Shut down, with the controls reset. The datasheet does not say what the digits hold."""
        super().power_up()
        self.registers = [[0, *self._noise.randbytes(8), *bytes(7)] for _ in self.starts[1:]]

    def upset(self) -> None:
        self.registers = [list(self._noise.randbytes(16)) for _ in self.registers]
        self.registers[-1][_TEST] = 1  # the worst that noise can do

    def _load(self, stages: int) -> None:
        for chip, registers in enumerate(self.registers):
            word = self.register >> 16 * chip
            if (address := word >> 8 & 0xF) != _NO_OP:
                registers[address] = word & 0xFF
                self.counts["commands"] += 1

    @property
    def driven(self) -> int:
        return sum(self._lamps_of(chip) << 64 * chip for chip in range(len(self.registers)))

    def _lamps_of(self, chip: int) -> int:
        registers = self.registers[chip]
        if self.hot & self.chip_stages(chip):
            return 0
        if registers[_TEST] & 1:  # it overrides shutdown
            return _ALL_LAMPS
        if not registers[_RUN] & 1:
            return 0
        lamps = 0
        for digit in range(1 + (registers[_SCAN_LIMIT] & 7)):
            segments = registers[1 + digit]
            if registers[_DECODE] >> digit & 1:
                segments = segments & 0x80 | _CODE_B[segments & 0xF]
            lamps |= segments << 8 * digit
        return lamps

    def own_duties(self) -> list[float]:
        duties = []
        for registers in self.registers:
            if registers[_TEST] & 1:
                duty = 31 / 32 / 8
            else:
                digits = 1 + (registers[_SCAN_LIMIT] & 7)
                duty = (2 * (registers[_INTENSITY] & 0xF) + 1) / 32 / digits  # table 7
            duties += [duty] * 64
        return duties
