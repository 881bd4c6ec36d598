"""This module tests the link: data must come back as sent, after as many bits as the chain has.

A random marker is shifted through the chain. Where it turns up in the reply is the chain's length.
"""

import random
from collections.abc import Generator
from typing import NamedTuple, TypeVar

from ledchain_core.bitsets import find_bits
from ledchain_core.chips.catalogue import summary
from ledchain_core.config.model import CHIP_SELECT, ChainConfig
from ledchain_core.config.pace import GPIO_BIT_NS, LINK_MARKER_BYTES
from ledchain_core.errors import NoVerdict
from ledchaind.health.jobs import Echo, Job

T = TypeVar("T")
# Work that does no I/O itself: it yields jobs for the player, and is sent their answers. It yields
# None to pause for a moment.
Procedure = Generator[Job | None, object, T]

# A serial output is slower than an input: 110 ns on an A6277, and a level shifter adds to it.
FASTEST_READBACK_HZ = 4_000_000
_ATTEMPTS = 3
_LONGEST_FILLER_BYTES = 2048
# Measuring must not look like a frozen player, nor be seen on a display that goes dark for it.
_LONGEST_JOB_NS, _LONGEST_DARK_NS = 100_000_000, 1_500_000
_RATES_HZ = tuple(khz * 1000 for khz in (1000, 2000, 4000, 8000, 10_000, 16_000))


class BrokenLink(NamedTuple):
    message: str
    length: int | None = None  # in outputs, if the marker came back at the wrong place


def ask(job: Job, answer_type: type[T]) -> Procedure[T]:
    answer = yield job
    assert isinstance(answer, answer_type)
    return answer


def readback_hz(chain: ChainConfig) -> int:
    return min(chain.clock_hz, FASTEST_READBACK_HZ)


def _echo(
    chain: ChainConfig, noise: random.Random, clock_hz: int, filler_bytes: int = 0
) -> Procedure[tuple[int | None, bytes]]:
    """Send a marker round the chain. Return its delay in bits, or None, and the reply."""
    # Fresh each time, so that what an earlier test left in the chain cannot pass for it.
    # A chain that is longer than its configuration says may latch the marker, so it is harmless.
    data = chain.protocol.harmless(noise.randbytes(LINK_MARKER_BYTES) + bytes(filler_bytes))
    marker = data[:LINK_MARKER_BYTES]
    reply = yield from ask(Echo(data, clock_hz), bytes)
    if not reply and not filler_bytes:
        raise NoVerdict(
            "The link test does not fit spidev.bufsiz under one chip select. Raise spidev.bufsiz "
            "on the kernel's command line, or move the latch to a GPIO line."
        )
    return find_bits(reply, marker), reply


def _measure(
    chain: ChainConfig, noise: random.Random, clock_hz: int, longest_ns: int
) -> Procedure[tuple[int | None, bytes]]:
    """Look for the marker as `_echo` does, with ever more filler, in case the chain is longer."""
    length, reply = yield from _echo(chain, noise, clock_hz)
    byte_ns = 8 * max(1e9 / clock_hz, 0 if chain.spi else 2 * GPIO_BIT_NS)
    most_bytes = max(4, min(_LONGEST_FILLER_BYTES, int(longest_ns / byte_ns) - len(reply)))
    # Room for a chain twice as long and more; failing that, for one many times longer.
    for filler_bytes in sorted({min(chain.register_bits // 8 + 64, most_bytes), most_bytes}):
        if length is None:
            length, longer = yield from _echo(chain, noise, clock_hz, filler_bytes)
            reply = longer or reply
    return length, reply


def check_link(
    chain: ChainConfig, noise: random.Random, loops: bool
) -> Procedure[BrokenLink | None]:
    """Return what is wrong with the link, or None. With `loops`, each job must be short."""
    for _ in range(_ATTEMPTS):
        length, reply = yield from _echo(chain, noise, readback_hz(chain))
        if length == chain.register_bits:
            return None
    longest_ns = _LONGEST_DARK_NS if loops else _LONGEST_JOB_NS
    length, reply = yield from _measure(chain, noise, readback_hz(chain), longest_ns)
    if length == chain.register_bits:
        return BrokenLink("Data comes back damaged most of the time.")
    if length is not None:
        return _wrong_length(chain, length)
    if len(set(tail := reply[-LINK_MARKER_BYTES:])) == 1 and tail[0] in (0, 255):
        return BrokenLink(f"Nothing comes back: the readback line stays at {tail[0] & 1}.")
    return BrokenLink("Data comes back damaged.")


def _wrong_length(chain: ChainConfig, bits: int) -> BrokenLink:
    outputs = chain.protocol.outputs_in(bits)
    if bits % chain.protocol.word_bits:
        expected = f"{summary(chain.chips)} have {chain.register_bits}"
        return BrokenLink(f"Data comes back after {bits} bits; {expected}.", outputs)
    return BrokenLink(f"The chain has {outputs} outputs; {chain.outputs} are configured.", outputs)


def measure_link(
    chain: ChainConfig, rated_hz: int, noise: random.Random
) -> Procedure[tuple[int, int]]:
    """Return the chain's real outputs, and the fastest clock up to which all data came back."""
    # A chip select would latch whatever a rate that fails made of the picture.
    may_hurry = chain.spi and chain.latch != CHIP_SELECT
    most_hz = rated_hz if may_hurry else chain.clock_hz
    rates_hz = sorted({hz for hz in (*_RATES_HZ, chain.clock_hz, most_hz) if hz <= most_hz})
    length, _ = yield from _measure(chain, noise, min(chain.clock_hz, 500_000), _LONGEST_JOB_NS)
    if length is None:
        raise NoVerdict(
            "No data comes back. Check the wire from the last chip's serial output, and the data "
            "and clock wires from chip to chip."
        )
    outputs = chain.protocol.outputs_in(length)
    filler_bytes = max(0, length - chain.register_bits + 7) // 8
    fastest_hz = min(chain.clock_hz, 500_000)
    for clock_hz in (hz for hz in rates_hz if hz > fastest_hz):
        for _ in range(_ATTEMPTS):
            if (yield from _echo(chain, noise, clock_hz, filler_bytes))[0] != length:
                return outputs, fastest_hz
        fastest_hz = clock_hz
    return outputs, fastest_hz
