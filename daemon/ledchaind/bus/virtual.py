"""This module serves the interface org.ledchain1.Virtual."""

from collections.abc import Callable
from functools import partial
from time import monotonic_ns
from typing import TypeVar

from ledchain_core import bitsets
from ledchain_core.config.chains import parse_chips
from ledchain_core.config.model import ChainConfig
from ledchain_core.config.protocol_limits import require_one_protocol
from ledchain_core.errors import InvalidArgument, NoSuchTarget, Unavailable
from ledchain_core.lamps.lamp import Select
from ledchain_core.names import normalised
from ledchain_core.units import quoted
from ledchaind.bus import options as readers
from ledchaind.bus.options import Options, takes
from ledchaind.bus.replies import empty_reply
from ledchaind.bus.resolver import TargetResolver
from ledchaind.service.chain.chain import Chain
from ledchaind.service.players.wiring import chip_facts
from ledchaind.service.reports.asked import Report
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.future import Future
from ledchaind.service.service import Service
from ledchaind.wires.virtual import commands

T = TypeVar("T")
_Span = tuple[int, int, bytes, float]  # its start and length in nanoseconds, what is lit, the duty
_COUNTS = (
    "latches",
    "detections",
    "too-fast",
    "short-enables",
    "short-detections",
    "repeated-switches",
    "gain-writes",
    "commands",
    "flickers",
)


class VirtualInterface:
    """This breaks and inspects the virtual chips of one chain. org.ledchain1.xml describes it."""

    def __init__(self, service: Service, name: str, resolver: TargetResolver) -> None:
        self._service, self._name, self._resolver = service, name, resolver
        self._is_tracing = False

    @property
    def _chain(self) -> Chain:
        return self._service.chains[self._name]

    def _ask(self, command: commands.VirtualCommand, answer_type: type[T]) -> Future[T]:
        return self._chain.ask_virtual_chips(command, answer_type)

    def _break(self, breakage: commands.Breakage) -> Future[Report]:
        return empty_reply(self._chain.break_virtual_chips(breakage))

    async def _open(self, target: str, every: int) -> Future[Report]:
        """Make LEDs fail in one of every so many tests, or with 0 mend them."""
        return await self._break_leds(target, partial(commands.OpenLeds, every=every))

    async def _break_leds(
        self,
        target: str,
        breakage: Callable[[tuple[int, int] | None, list[int]], commands.Breakage],
    ) -> Future[Report]:
        cells = 0
        for part in await self._resolver.resolve(target):
            if part.chain == self._name:
                cells |= part.mask
        if not cells:
            raise NoSuchTarget(f"{quoted(target)} has no LED on {self._name}.")
        layout = self._chain.layout
        for select, outputs in layout.lamps.lamps_in(cells).items():
            active = None if select is None else _when_selected(layout.chain, select)
            done = self._break(breakage(active, bitsets.members(outputs)))
        return done

    def _checked_chip(self, chip: int, extra: int = 0) -> int:
        count = len(self._chain.layout.chain.chips)
        if chip >= count + extra:
            raise InvalidArgument(f"{self._name} has chips 0-{count - 1}, but not {chip}.")
        return chip

    @takes(every=readers.whole(1, 1000))
    async def OpenLeds(self, target: str, options: Options) -> Future[Report]:
        return await self._open(target, options.get("every", 1))

    async def ShortLeds(self, target: str, options: Options) -> Future[Report]:
        return await self._break_leds(target, commands.ShortLeds)

    async def Mend(self, target: str, options: Options) -> Future[Report]:
        if normalised(target).strip() != self._name:
            return await self._open(target, every=0)
        return empty_reply(self._chain.break_virtual_chips(commands.Mend(), undoes_all=True))

    def Overheat(self, chip: int, options: Options) -> Future[Report]:
        return self._break(commands.Overheat(self._checked_chip(chip)))

    @takes(high=readers.flag)
    def Cut(self, chip: int, options: Options) -> Future[Report]:
        stuck_level = 1 if options.get("high") else 0
        return self._break(commands.Cut(self._checked_chip(chip, extra=1), stuck_level))

    @takes(noise=readers.flag)
    def BrownOut(self, options: Options) -> Future[Report]:
        return empty_reply(self._ask(commands.BrownOut(options.get("noise", False)), type(None)))

    @takes(fail=readers.flag)
    def Unplug(self, options: Options) -> Future[Report]:
        return self._break(commands.Unplug("failing" if options.get("fail") else "unplugged"))

    @takes(controller=readers.choice("pi4", "pi5", "spi-gpio"), slowdown=readers.factor(1, 10))
    def Refit(self, chips: list[str], options: Options) -> Future[Report]:
        configured = self._chain.layout.chain.chips
        fitted = parse_chips(chips, {chip.name: chip for chip in configured}) if chips else ()
        require_one_protocol([configured[0], *fitted])
        facts = chip_facts(fitted)
        return self._break(
            commands.Refit(facts, options.get("controller"), options.get("slowdown"))
        )

    def GetOutputs(self, options: Options) -> Future[list[int]]:
        return tasks.then(self._ask(commands.GetOutputs(), int), bitsets.members)

    def GetDuties(self, options: Options) -> Future[list[float]]:
        return self._ask(commands.GetDuties(), list)

    @takes(clear=readers.flag, lines=readers.flag)
    def GetHistory(self, options: Options) -> Future[list[_Span]]:
        command = commands.GetHistory(options.get("clear", False), options.get("lines", False))
        outputs = self._chain.layout.chain.outputs
        return tasks.then(self._ask(command, list), partial(_spans, outputs))

    def GetCounts(self, options: Options) -> Future[Report]:
        return tasks.then(
            self._ask(commands.GetCounts(), dict),
            lambda counts: {**dict.fromkeys(_COUNTS, 0), **counts},
        )

    @takes(duration_ms=readers.whole(1, 20_000))
    def Trace(self, options: Options) -> Future[bytes]:
        if self._is_tracing:
            raise Unavailable(f"{self._name} is being traced. Try again when that has ended.")

        async def trace() -> bytes:
            self._is_tracing = True
            try:
                await tasks.result(self._ask(commands.Trace(begins=True), bytes))
                await tasks.pause(
                    self._service.context.loop, options.get("duration_ms", 100) / 1000
                )
                return await tasks.result(self._ask(commands.Trace(begins=False), bytes))
            finally:
                self._is_tracing = False

        return tasks.start(trace())


def _spans(outputs: int, changes: list[tuple[int, int, float]]) -> list[_Span]:
    """Return the span from each change of the outputs to the next, or to the present."""
    ends_ns = [start_ns for start_ns, _, _ in changes[1:]] + [monotonic_ns()]
    bits = max(outputs, *(lit.bit_length() for _, lit, _ in changes))  # row lines come after
    return [
        (start_ns, max(0, end_ns - start_ns), lit.to_bytes((bits + 7) // 8, "little"), duty)
        for (start_ns, lit, duty), end_ns in zip(changes, ends_ns, strict=True)
    ]


def _when_selected(chain: ChainConfig, select: Select) -> tuple[int, int]:
    """Return the outputs and row lines that decide a select, and their levels when it is on."""
    deciding = chain.bits_for([2 ** len(chain.address) - 1 if chain.address else select])
    return deciding, (chain.bits_for([select]) ^ chain.inverted) & deciding
