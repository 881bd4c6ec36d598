"""This module drives the GPIO lines that switch rows."""

from ledchaind.wires.interfaces import Line


class RowLines:
    """A chain's select lines, one for each row, or the address lines of its row decoder.

    In `levels`, bit n is line n. A row is chosen in the dark, and switched on after it. Select
    lines can all be off meanwhile. A decoder always has some row on, so switching does nothing
    there.
    """

    def __init__(self, lines: list[Line], is_address: bool) -> None:
        self.lines, self.is_address = lines, is_address
        self._levels = self._chosen = 0

    def set(self, levels: int) -> None:
        """Set the lines. Those that go off do so first, so that two selects are never on."""
        self._chosen = levels
        going_off, going_on = self._levels & ~levels, levels & ~self._levels
        # This runs in every slot, so for speed it visits only the lines that change.
        while going_off:
            line = going_off.bit_length() - 1
            self.lines[line].low()
            going_off ^= 1 << line
        while going_on:
            line = going_on.bit_length() - 1
            self.lines[line].high()
            going_on ^= 1 << line
        self._levels = levels

    def choose(self, levels: int) -> None:
        """Choose the next row. An address changes at once, to settle; a select waits."""
        self._chosen = levels
        if self.is_address:
            self.set(levels)

    def switch_on(self) -> None:
        self.set(self._chosen)

    def switch_off(self) -> None:
        if not self.is_address:
            chosen = self._chosen
            self.set(0)
            self._chosen = chosen
