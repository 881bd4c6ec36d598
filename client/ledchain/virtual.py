"""This module breaks and inspects the chips of `ledchaind --virtual`."""

from collections.abc import Sequence
from typing import NamedTuple

from ledchain.caller import Caller, Request, no_such
from ledchain.values import checked_count, checked_text
from ledchain.waiting import W, Waiting, operation
from ledchain_core.names import normalised

_LONGEST_TRACE_S = 20


class Span(NamedTuple):
    """A span is a time for which the outputs stood still."""

    start_ns: int  # as time.monotonic_ns()
    length_ns: int
    picture: int  # bit n is output n
    duty: float  # of hardware PWM


class Virtual(Waiting[W]):
    """These methods act on virtual chips. On real chips, each raises `Unavailable`."""

    def __init__(self, caller: Caller[W]) -> None:
        super().__init__(caller.waiter)
        self._caller = caller

    @operation
    async def open(self, target: str, *, every: int | None = None) -> None:
        """Break LEDs. With `every`, they are open only at every such test: a loose contact."""
        for chain in await self._chains_of(target):
            request = Request("Virtual.OpenLeds", chain, "s", (target,), {"every": every})
            await self._caller.call(request)

    @operation
    async def short(self, target: str) -> None:
        """Short LEDs. Only a chip that detects shorts notices."""
        for chain in await self._chains_of(target):
            await self._caller.call(Request("Virtual.ShortLeds", chain, "s", (target,)))

    @operation
    async def mend(self, target: str) -> None:
        """Mend LEDs. A chain's name undoes every fault on it."""
        for chain in await self._chains_of(target):
            await self._caller.call(Request("Virtual.Mend", chain, "s", (target,)))

    @operation
    async def overheat(self, chain: str, chip: int) -> None:
        """Put a chip into thermal shutdown."""
        arguments = (checked_count("chip", chip),)
        await self._caller.call(Request("Virtual.Overheat", chain, "u", arguments))

    @operation
    async def cut(self, chain: str, chip: int, *, high: bool | None = None) -> None:
        """Cut the data wire before a chip; the number of chips means the readback wire."""
        arguments = (checked_count("chip", chip),)
        await self._caller.call(Request("Virtual.Cut", chain, "u", arguments, {"high": high}))

    @operation
    async def brownout(self, chain: str, *, noise: bool | None = None) -> None:
        """Dip the supply; or with `noise`, upset all that the chips hold."""
        await self._caller.call(Request("Virtual.BrownOut", chain, options={"noise": noise}))

    @operation
    async def unplug(self, chain: str, *, fail: bool | None = None) -> None:
        """Take the chain's device away; or with `fail`, make it give I/O errors."""
        await self._caller.call(Request("Virtual.Unplug", chain, options={"fail": fail}))

    @operation
    async def refit(
        self,
        chain: str,
        chips: Sequence[str] = (),
        *,
        controller: str | None = None,
        slowdown: float | None = None,
    ) -> None:
        """Fit other chips than the configured ones, or a "pi4", "pi5" or "spi-gpio" controller.

        With `slowdown`, SPI runs that many times slower than asked, as on an idle Pi.
        """
        arguments = ([checked_text(chip) for chip in chips],)
        options = {"controller": controller, "slowdown": slowdown}
        await self._caller.call(Request("Virtual.Refit", chain, "as", arguments, options))

    @operation
    async def outputs(self, chain: str) -> list[int]:
        """Return the outputs that the chips drive: now, or at any time in a frame."""
        return list(await self._caller.call(Request("Virtual.GetOutputs", chain)))

    @operation
    async def duties(self, chain: str) -> list[float]:
        """Return the share of the time for which each output is lit."""
        return list(await self._caller.call(Request("Virtual.GetDuties", chain)))

    @operation
    async def history(
        self, chain: str, *, clear: bool | None = None, lines: bool | None = None
    ) -> list[Span]:
        """Return what the outputs have lately shown, oldest first. `clear` then starts afresh.

        With `lines`, each picture has a bit above its outputs for each of the chain's `row_lines`.
        """
        request = Request("Virtual.GetHistory", chain, options={"clear": clear, "lines": lines})
        return [
            Span(start_ns, length_ns, int.from_bytes(bits, "little"), duty)
            for start_ns, length_ns, bits, duty in await self._caller.call(request)
        ]

    @operation
    async def counts(self, chain: str) -> dict[str, int]:
        """Return how often the chips were latched and tested, and their timing rules broken."""
        return dict(await self._caller.call(Request("Virtual.GetCounts", chain)))

    @operation
    async def trace(self, chain: str, *, duration_ms: float | None = None) -> bytes:
        """Record the chain's pins as a VCD file; by default for 100 ms."""
        request = Request("Virtual.Trace", chain, options={"duration_ms": duration_ms})
        return bytes(await self._caller.call_aside(request, _LONGEST_TRACE_S))

    async def _chains_of(self, target: str) -> list[str]:
        name = normalised(target.partition(":")[0].strip())
        entries = await self._caller.call(Request("Manager.List"))
        targets = {entry["name"]: entry for entry in entries if entry["kind"] != "pattern"}
        if name not in targets:
            raise no_such("target", name, list(targets))
        return list(targets[name].get("chains", [targets[name].get("chain", name)]))
