"""This module has the facts of each protocol, which is the way that a chip is told its picture.

The configuration, `ledctl check` and the link test read these facts. What a protocol sends is in
`ledchaind.protocols`.

Ref: Maxim MAX7219/MAX7221 datasheet, 19-4452 rev 4; TI TLC5947 datasheet, SBVS114B.
"""

from typing import NamedTuple


class OwnDimming(NamedTuple):
    """This describes a chip that holds its picture, and dims it with its own oscillator."""

    refresh_hz: float  # typical
    lamp_steps: int  # how many levels above 0 one lamp can have beside its neighbours
    full_duty: float  # the share of the time for which a lamp at full level is lit
    turns: int = 1  # its outputs take turns in so many groups
    limitation: str = ""  # what it cannot do, as `check` and `status` say it


class ChipProtocol(NamedTuple):
    """All chips of one chain have the same protocol, since each latch pulse reaches them all."""

    name: str
    # So many bits of a chip's shift register stand for so many of its outputs.
    word_bits: int = 1
    word_outputs: int = 1
    transfers: int = 1  # how often the chain is shifted and latched for a whole picture
    # If latched words are commands: the bits that a word can have and still command nothing.
    idle_word_mask: bytes = b"\xff"
    has_enable_pin: bool = True
    own_dimming: OwnDimming | None = None  # None if the player dims and multiplexes

    def register_bits(self, outputs: int) -> int:
        """Return the length of the shift register of a chain with so many outputs."""
        return outputs * self.word_bits // self.word_outputs

    def outputs_in(self, register_bits: int) -> int:
        return register_bits * self.word_outputs // self.word_bits

    def harmless(self, data: bytes) -> bytes:
        """Return data that no chip would obey: whole words, as much like `data` as they can be."""
        mask = self.idle_word_mask
        whole_words = data[: len(data) - len(data) % len(mask)]
        return bytes(byte & mask[at % len(mask)] for at, byte in enumerate(whole_words))


SHIFT_REGISTER = ChipProtocol("shift-register")
MAX7219 = ChipProtocol(
    "MAX7219",
    word_bits=16,  # table 1
    word_outputs=64,
    transfers=10,  # eight digits, the intensity and the shutdown register
    idle_word_mask=b"\xf0\xff",  # table 2: address 0 is the no-op
    has_enable_pin=False,
    own_dimming=OwnDimming(
        refresh_hz=800,  # electrical characteristics: display scan rate
        lamp_steps=1,
        full_duty=31 / 32 / 8,  # table 7, and eight digits take turns
        turns=8,
        limitation=(
            "A MAX7219 cannot dim one LED alone. Each chip has 16 steps of intensity, which "
            "follow its brightest lamp, and a lamp below half that level is dark."
        ),
    ),
)
TLC5947 = ChipProtocol(
    "TLC5947",
    word_bits=12,
    # Switching characteristics: a 4 MHz oscillator. Table 1: it counts to 4096.
    own_dimming=OwnDimming(refresh_hz=977, lamp_steps=4095, full_duty=4095 / 4096),
)
PROTOCOLS = {protocol.name: protocol for protocol in (SHIFT_REGISTER, MAX7219, TLC5947)}
