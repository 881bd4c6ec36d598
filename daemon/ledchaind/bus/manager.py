"""This module serves the interface org.ledchain1.Manager."""

from collections.abc import Mapping, Sequence

from ledchain_core import __version__, limits
from ledchain_core.config.model import DEFAULT_PRIORITY
from ledchain_core.config.patterns import CHASE, CHASE_STEP_MS, find_pattern
from ledchain_core.config.targets import TargetPart, Targets
from ledchain_core.errors import InvalidArgument
from ledchain_core.names import normalised
from ledchaind.bus import options as readers
from ledchaind.bus.options import PAINT, Options, checked_level, layer_options, takes
from ledchaind.bus.replies import history_reply, paint_reply
from ledchaind.bus.resolver import TargetResolver
from ledchaind.bus.values import Entries
from ledchaind.health.fault import FaultReport
from ledchaind.scene import effects
from ledchaind.scene.chases import chases_over
from ledchaind.scene.layer import Caller, ExactValues, LayerPlacement
from ledchaind.scene.levels import level_byte
from ledchaind.scene.patterns import steps_of
from ledchaind.service.painting.lamp_test import cells_to_test, lamp_test_request
from ledchaind.service.painting.requests import ChainPaint, PaintRequest
from ledchaind.service.reload import ReloadReport
from ledchaind.service.reports.asked import Report
from ledchaind.service.reports.names import name_reports
from ledchaind.service.reports.status import chain_status, schedule_reports
from ledchaind.service.reports.targets import lamp_reports, layer_reports
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.future import Future
from ledchaind.service.service import Service

_ON_TARGET = PAINT | {"modulate": readers.flag}
_period_ms = readers.milliseconds(limits.SHORTEST_PERIOD_MS)


class ManagerInterface:
    """This is the root object, which paints and reads targets. org.ledchain1.xml describes it."""

    Version = __version__

    def __init__(self, service: Service, resolver: TargetResolver) -> None:
        self._service, self._chains, self._resolver = service, service.chains, resolver

    @property
    def Spares(self) -> dict[str, str]:
        return {led: spare.state for led, spare in self._service.fault_response.spares.items()}

    @property
    def Misreads(self) -> dict[str, str]:
        return self._service.fault_response.misreads

    async def _paint(
        self, name: str, target: str, effect: effects.Effect, options: Options, caller: Caller
    ) -> Future[Report]:
        parts = await self._resolver.resolve(target)
        paints = [_paint_of(part, effect, options) for part in parts]
        return self._request(name, target, paints, options, caller)

    async def _chase(self, target: str, options: Options, caller: Caller) -> Future[Report]:
        def read(targets: Targets) -> tuple[list[TargetPart], Mapping[str, effects.Chase]]:
            return targets.resolve(target), chases_over(targets, target)

        parts, chases = await self._resolver.on_a_thread(read)
        paints = []
        for part in parts:
            chase = chases[part.chain]
            stretch = _stretch(options, chase.turns_a_round * CHASE_STEP_MS, CHASE_STEP_MS)
            chase = chase._replace(
                step_ms=CHASE_STEP_MS * stretch,
                level=level_byte(options["level"]),
                rounds=options.get("count", 0),
            )
            paints.append(_paint_of(part, chase, options))
        return self._request(CHASE, target, paints, options, caller)

    def _request(
        self, name: str, target: str, paints: Sequence[ChainPaint], options: Options, caller: Caller
    ) -> Future[Report]:
        self._service.requests.require_a_lamp(target, paints)
        exact = ExactValues(options.get("level"), options.get("period_ms"))
        request = PaintRequest(name, paints, layer_options(options, caller), exact)
        return paint_reply(self._service.requests.paint(request))

    @takes(_ON_TARGET)
    async def Set(
        self, target: str, level: float, options: Options, caller: Caller
    ) -> Future[Report]:
        level = checked_level("The level", level)
        steady = effects.Steady(level_byte(level))
        return await self._paint("set", target, steady, options | {"level": level}, caller)

    @takes(
        _ON_TARGET,
        period_ms=_period_ms,
        duty=readers.level,
        count=readers.count,
        level=readers.level,
    )
    async def Blink(self, target: str, options: Options, caller: Caller) -> Future[Report]:
        blink = effects.Blink(
            level_byte(options.get("level", 1)),
            options.get("period_ms", 1000),
            options.get("duty", 0.5),
            options.get("count", 0),
        )
        return await self._paint("blink", target, blink, options, caller)

    @takes(_ON_TARGET, count=readers.count, smooth=readers.flag)
    async def Play(
        self, target: str, steps: list[tuple[float, int]], options: Options, caller: Caller
    ) -> Future[Report]:
        if not steps:
            raise InvalidArgument("There are no steps. Send at least one level and its time.")
        least, most = limits.SHORTEST_STEP_MS, limits.LONGEST_DURATION_MS
        checked = [
            (
                level_byte(checked_level(f"The level of step {number}", level)),
                readers.checked_whole(f"The time of step {number}", length_ms, least, most),
            )
            for number, (level, length_ms) in enumerate(steps)
        ]
        played = effects.Steps(
            tuple(checked), options.get("smooth", False), options.get("count", 1)
        )
        return await self._paint("play", target, played, options, caller)

    @takes(_ON_TARGET, count=readers.count, period_ms=_period_ms, level=readers.level)
    async def PlayPattern(
        self, target: str, name: str, options: Options, caller: Caller
    ) -> Future[Report]:
        own, name = self._chains.targets.config.patterns, normalised(name)
        options.setdefault("level", 1.0)
        if name.lower() == CHASE and name not in own:
            return await self._chase(target, options, caller)
        pattern = find_pattern(name, own)
        lengths_ms = [step.length_ms for step in pattern.steps]
        stretch = _stretch(options, sum(lengths_ms), min(lengths_ms))
        played = steps_of(pattern, options["level"], stretch, options.get("count", 0))
        return await self._paint(name, target, played, options, caller)

    @takes(readers.LAMP_TEST)
    async def LampTest(self, target: str, options: Options, caller: Caller) -> Future[Report]:
        cells = await self._resolver.on_a_thread(lambda targets: cells_to_test(targets, target))
        request = lamp_test_request(self._chains.targets, cells, layer_options(options, caller))
        return paint_reply(self._service.requests.paint(request))

    @takes(readers.WHICH_LAYERS, all=readers.flag, held=readers.flag)
    async def Release(self, target: str, options: Options, caller: Caller) -> Future[Report]:
        if options.get("all") and "priority" in options:
            raise InvalidArgument("all means every priority. Give all or priority, not both.")
        is_described = readers.layer_choice(options)
        means_any_priority = options.get("all") or options.keys() & {"priority", "id", "page"}
        means_pages_too = "label" in options or options.get("held")

        def is_chosen(placement: LayerPlacement) -> bool:
            if options.get("held") and placement.holder != caller.sender:
                return False
            if means_any_priority or (placement.page and means_pages_too):
                return is_described(placement)
            return placement.priority == DEFAULT_PRIORITY and is_described(placement)

        parts = await self._resolver.resolve(target)
        released = self._service.requests.release(parts, is_chosen)
        return tasks.then(released, lambda count: {"released": count})

    @takes(offset=readers.count, layers=readers.flag, fitted=readers.flag, last_scan=readers.flag)
    async def Get(self, target: str, options: Options) -> list[Report]:
        parts = await self._resolver.resolve(target)
        if options.get("fitted") and (chain := self._chains.get(normalised(target).strip())):
            lamps = chain.layout.lamps
            parts = [TargetPart(chain.name, range(lamps.cells), lamps.fitted)]
        offset = options.get("offset", 0)
        if options.get("layers"):
            return layer_reports(self._chains, parts, offset)
        return lamp_reports(self._chains, parts, offset, options.get("last_scan", False))

    def List(self, options: Options) -> list[Report]:
        return name_reports(self._chains, self._service.fault_response.spares)

    def GetStatus(self, options: Options) -> Future[Report]:
        notices_are_settled = tasks.start(self._service.settle_notices())
        return tasks.then(notices_are_settled, lambda _: self._status())

    def _status(self) -> Report:
        service = self._service
        virtual, spares = service.context.settings.virtual, service.fault_response.spares
        status: Report = {
            "version": __version__,
            "virtual": virtual,
            "state-id": self._service.state_id,
            "notices": service.notices,
            "chains": Entries(
                chain_status(chain, spares, virtual) for chain in self._chains.values()
            ),
            "schedules": Entries(schedule_reports(self._chains, service.schedules.holding_names)),
        }
        if (is_synchronised := service.time_sync.answer) is not None:
            status["time-synchronised"] = is_synchronised
        return status

    @takes(offset=readers.count)
    def GetFaultHistory(self, options: Options) -> Future[list[FaultReport]]:
        return history_reply(self._service, None, options.get("offset", 0))

    def Reload(self, options: Options) -> Future[Report]:
        return tasks.then(self._service.reload(), ReloadReport._asdict)


def _paint_of(part: TargetPart, effect: effects.Effect, options: Options) -> ChainPaint:
    modulates = options.get("modulate", part.dims)
    return ChainPaint(part.chain, part.mask, effect, modulates, has_own_colour=part.is_named)


def _stretch(options: Options, round_ms: float, shortest_ms: float) -> float:
    """Return the factor on a pattern's times that makes a round last `period-ms`."""
    stretch: float = options.get("period_ms", round_ms) / round_ms
    if shortest_ms * stretch < limits.SHORTEST_STEP_MS:
        least_ms = -(-limits.SHORTEST_STEP_MS * round_ms // shortest_ms)
        raise InvalidArgument(
            f"period-ms is {options['period_ms']} ms, which makes a step shorter than "
            f"{limits.SHORTEST_STEP_MS} ms. Give {least_ms:.0f} ms or more."
        )
    return stretch
