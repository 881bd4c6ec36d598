"""This module is the protocol of the MAX7219 and MAX7221, which scan 64 lamps by themselves.

Each chip takes a word of 16 bits at each latch pulse: the address of a register, and its new value.
A *transfer* is one word for every chip, the farthest first. Bit b of digit register r, 1 to 8, is
the chip's output 8 * (r - 1) + b. A chip has one intensity for all its lamps.

Ref: Maxim MAX7219/MAX7221 datasheet, 19-4452 rev 4.
"""

from functools import lru_cache
from time import monotonic_ns

from ledchain_core import bitsets
from ledchain_core.lamps.curves import duty_of, level_of
from ledchain_core.timing.depth import Depth
from ledchaind.protocols.driver import REFRESH_EVERY_NS, Driver
from ledchaind.protocols.self_dimming import SelfDimmingEncoder
from ledchaind.waveform.encoder import Encoded, Encoder, EncoderSetup
from ledchaind.waveform.planes import sole_level
from ledchaind.waveform.steps import Frame
from ledchaind.wires.chain_wires import ChainWires

# Table 2. The digits are registers 1 to 8. The shutdown register has 0 for dark, and 1 to run.
_DECODE, _INTENSITY, _SCAN_LIMIT, _SHUTDOWN, _DISPLAY_TEST = 0x9, 0xA, 0xB, 0xC, 0xF
_DIGITS, _OUTPUTS = 8, 64
_SETTINGS = {_DISPLAY_TEST: 0, _DECODE: 0, _SCAN_LIMIT: _DIGITS - 1}
_LIT_ORDER = (_INTENSITY, *range(1, _DIGITS + 1), _SHUTDOWN)  # so the chips wake with their picture
# Table 7: the share of its turn for which a lamp is lit, at each value of the intensity register.
_DUTIES = {
    "MAX7219": [(2 * code + 1) / 32 for code in range(16)],
    "MAX7221": [min(code + 1, 15) / 16 for code in range(16)],
}


def make_encoder(setup: EncoderSetup) -> Encoder:
    return Max7219Encoder(setup)


def make_driver(wires: ChainWires) -> Driver:
    return Max7219Driver(wires)


def _transfer(register: int, value: int, chips: int) -> bytes:
    return bytes((register, value)) * chips


def _dark_transfers(chips: int) -> bytes:
    """Return the frame that shuts the chips down, and then empties them in case noise wakes one."""
    return b"".join(_transfer(register, 0, chips) for register in reversed(_LIT_ORDER))


@lru_cache(maxsize=1024)
def _intensity(chip_name: str, share: float) -> int:
    """Return the value of the intensity register that is nearest to a share of the full light."""
    duties = _DUTIES[chip_name]
    wanted = share * duties[-1]
    return min(reversed(range(len(duties))), key=lambda code: abs(duties[code] - wanted))


@lru_cache(maxsize=256)
def _on_or_off(brightest: int) -> bytes:
    """Return a table that gives a chip's brightest level to each lamp that has at least half."""
    return bytes(brightest if 2 * level >= brightest else 0 for level in range(256))


class Max7219Encoder(SelfDimmingEncoder):
    """This encoder gives each chip the intensity of its brightest lamp, and switches its lamps."""

    HIDES_DIM_LAMPS = True

    def __init__(self, setup: EncoderSetup) -> None:
        self._chip_names = [chip.name for chip in setup.layout.chain.chips]
        self._addresses = b"".join(
            _transfer(register, 0, len(self._chip_names)) for register in _LIT_ORDER
        )
        super().__init__(setup)

    def _evened(self, levels: bytes) -> tuple[bytes, list[int]]:
        """Return the picture with one level for all lit lamps of a chip, and each chip's level."""
        if (level := sole_level(levels)) is not None:  # as with any text
            return levels, [level] * len(self._chip_names)
        chips = [levels[first : first + _OUTPUTS] for first in range(0, len(levels), _OUTPUTS)]
        brightest = list(map(max, chips))
        return b"".join(map(bytes.translate, chips, map(_on_or_off, brightest))), brightest

    def _intensities(self, brightest: list[int], duty: float) -> list[int]:
        shares = {level: duty_of(level / 255, self._chain.curve) * duty for level in set(brightest)}
        return list(map(_intensity, self._chip_names, map(shares.__getitem__, brightest)))

    def _duties(self, brightest: list[int], duty: float) -> list[float]:
        """Return for each chip the share of its turn for which a lamp is really lit."""
        codes = zip(self._chip_names, self._intensities(brightest, duty), strict=True)
        return [_DUTIES[name][code] for name, code in codes]

    def _transfers(self, levels: bytes, duty: float) -> bytes:
        chips = len(self._chip_names)
        levels, brightest = self._evened(levels)
        if not any(brightest):
            return _dark_transfers(chips)
        # These are the digit registers in the order of shifting: the farthest chip's last first.
        digits = bitsets.nonzero(levels).to_bytes(_DIGITS * chips)
        values = [bytes(reversed(self._intensities(brightest, duty)))]
        values += [digits[_DIGITS - register :: _DIGITS] for register in range(1, _DIGITS + 1)]
        values.append(b"\1" * chips)
        words = bytearray(self._addresses)
        words[1::2] = b"".join(values)
        return bytes(words)

    def _lit_by_chip(self, levels: bytes, duty: float) -> list[float]:
        levels, brightest = self._evened(levels)
        return [
            (_OUTPUTS - levels.count(0, _OUTPUTS * chip, _OUTPUTS * (chip + 1))) * lit / _DIGITS
            for chip, lit in enumerate(self._duties(brightest, duty))
        ]

    def as_shown(self, levels: bytes, brightness: float) -> tuple[bytes, float]:
        """Return the levels that the chips' intensities come to, which include the brightness."""
        if not brightness:
            return levels, brightness
        curve = self._chain.curve
        levels, brightest = self._evened(self._balanced(levels))
        shown = bytearray()
        for chip, lit in enumerate(self._duties(brightest, duty_of(brightness, curve))):
            level = round(255 * level_of(lit / _DUTIES[self._chip_names[chip]][-1], curve))
            lamps = levels[_OUTPUTS * chip : _OUTPUTS * (chip + 1)]
            shown += lamps.translate(bytes([0]) + bytes([level]) * 255)
        return bytes(shown), 1.0

    def depth(self, showing: Encoded | None, brightness: float) -> Depth:
        return Depth()


class Max7219Driver(Driver):
    """This driver writes the registers that a frame changes, and about once a second all of them.

    Nothing can be read from the chips, and noise can upset any register. Writing a register with
    the value that it has changes nothing, so a refresh does not blink.
    """

    def __init__(self, wires: ChainWires) -> None:
        super().__init__(wires)
        self._transfer_bytes = len(wires.off)
        chips = wires.wiring.outputs // _OUTPUTS
        self._dark = Frame(_dark_transfers(chips))
        self._settings = [_transfer(*setting, chips) for setting in _SETTINGS.items()]
        self._written: set[bytes] = set()  # the transfers of the frame that shows
        self._refreshed_ns = 0

    def start(self) -> None:
        self.refresh(self._dark)

    def stop(self) -> None:
        self.refresh(self._dark)

    def show(self, frame: Frame, at_ns: int) -> None:
        # While frames keep coming, the player has no pause in which to ask for a refresh.
        if monotonic_ns() - self._refreshed_ns > REFRESH_EVERY_NS:
            self.refresh(frame)
            return
        transfers = self._split(frame)
        for transfer in transfers:
            if transfer not in self._written:
                self.wires.load(transfer)
        self._written = set(transfers)

    def refresh(self, frame: Frame) -> None:
        self._refreshed_ns = monotonic_ns()
        transfers = self._split(frame)
        # A dark frame begins with shutdown. That must come before the end of a display test, which
        # would otherwise uncover whatever the digit registers hold.
        for transfer in (transfers[0], *self._settings, *transfers[1:]):
            self.wires.load(transfer)
        self._written = set(transfers)

    def _split(self, frame: Frame) -> list[bytes]:
        data, size = frame.still, self._transfer_bytes
        return [data[start : start + size] for start in range(0, len(data), size)]

    def idle_data(self, frame: Frame) -> bytes:
        return self.wires.off  # a no-op for each chip
