"""This module keeps the chains in line with the schedules that hold."""

import time
from collections.abc import Iterator, Mapping

from ledchain_core.config.model import ScheduleConfig
from ledchain_core.config.patterns import CHASE, find_pattern
from ledchain_core.config.targets import Targets
from ledchaind.scene import effects
from ledchaind.scene.chases import chases_over
from ledchaind.scene.layer import ExactValues, LayerPlacement, LayerSpec, Origin, layer_colour
from ledchaind.scene.levels import level_byte
from ledchaind.scene.patterns import steps_of
from ledchaind.scene.schedule_runs import HoldingSchedule
from ledchaind.service.chain.chain import Chain
from ledchaind.service.chain.chains import Chains
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.journal import JournalEvent
from ledchaind.service.runtime.span_alarm import SpanAlarm
from ledchaind.service.runtime.wall_clock import utc_offset_s, wall_time_s

ScheduledChases = Mapping[str, Mapping[str, effects.Chase]]  # by target, and then by chain


def scheduled_chases(targets: Targets) -> ScheduledChases:
    """Work out the chases of all schedules ahead, since a long one takes a while."""
    config = targets.config
    chased = {
        schedule.target for schedule in config.schedules.values() if _chases(schedule, targets)
    }
    return {target: chases_over(targets, target) for target in chased}


class Schedules:
    """This works out which schedules hold, at a reload and whenever one could begin or end.

    A schedule is a span and not an event, so the result depends on the present time alone.
    """

    def __init__(self, context: Context, chains: Chains) -> None:
        self._context, self._chains = context, chains
        self.holding_names: set[str] = set()
        self._alarm = SpanAlarm(context.loop, self.follow_time)
        self._chases: ScheduledChases = {}

    def follow_configuration(self, chases: ScheduledChases) -> None:
        self._chases = chases
        self._follow()

    def _follow(self) -> None:
        """Give each chain the schedules that hold on it, and their layers."""
        targets, now_s = self._chains.targets, wall_time_s()
        self._alarm.set([schedule.span for schedule in targets.config.schedules.values()], now_s)
        holding = self._holding_at(now_s)
        self._log_changes({entry.schedule.name for entry in holding})
        by_chain: dict[str, list[HoldingSchedule]] = {name: [] for name in self._chains}
        for entry in holding:
            for name in targets.chains_of(entry.schedule.target):
                by_chain[name].append(entry)
        now_ns = time.monotonic_ns()
        with self._chains.in_one_step():
            for name, chain in self._chains.items():
                chain.follow_schedules(by_chain[name], now_ns)
                layers = list(_layers_on(chain, targets, self._chases))
                chain.set_own_layers(Origin.SCHEDULE, layers)

    def follow_time(self) -> None:
        """Follow the schedules, and tell clients, because the time has moved on or was set."""
        self._follow()
        for name in self._chains:
            self._context.listener.chain_changed(name)

    def _holding_at(self, now_s: int) -> list[HoldingSchedule]:
        """Return the schedules that hold, in the order in which they began."""
        if self._context.wall_clock.is_waiting_for_sync:
            return []
        holding = []
        for schedule in self._chains.targets.config.schedules.values():
            if (began_s := schedule.span.began_s(now_s, utc_offset_s)) is not None:
                holding.append(HoldingSchedule(schedule, began_s))
        return sorted(holding, key=lambda entry: entry.began_s)

    def _log_changes(self, holding_names: set[str]) -> None:
        for name in sorted(holding_names ^ self.holding_names):
            text = f"Schedule {name} {'holds' if name in holding_names else 'has ended'}."
            self._context.journal.log(JournalEvent.SCHEDULE, text, schedule=name)
        self.holding_names = holding_names


def _layers_on(chain: Chain, targets: Targets, chases: ScheduledChases) -> Iterator[LayerSpec]:
    for schedule, run in chain.schedule_runs():
        if not schedule.paints:
            continue
        name, effect = _name_and_effect(schedule, chain.name, targets, chases)
        for part in targets.resolve(schedule.target):
            if part.chain != chain.name or not part.mask:
                continue
            placement = LayerPlacement(
                id=0,
                name=name,
                priority=schedule.priority,
                origin=Origin.SCHEDULE,
                start_ns=run.since_ns,
                modulates=part.dims,
                label=schedule.name,
                colour=layer_colour(schedule.colour, part.is_named),
            )
            yield LayerSpec(placement, effect, part.mask, ExactValues(schedule.level))


def _name_and_effect(
    schedule: ScheduleConfig, chain: str, targets: Targets, chases: ScheduledChases
) -> tuple[str, effects.Effect]:
    config, target, level = targets.config, schedule.target, schedule.level
    if schedule.text is not None:
        step_ms = config.displays[target].SCROLL_STEP_MS
        text = effects.Text(
            schedule.text,
            "left",
            step_ms,
            effects.SCROLL_PAUSE_MS,
            rounds=0,
            lettering=schedule.lettering,
        )
        return "text", effects.OnDisplay(target, text, level_byte(level))
    if not (name := schedule.pattern):
        return "set", effects.Steady(level_byte(level))
    if _chases(schedule, targets):
        return CHASE, chases[target][chain]._replace(level=level_byte(level))
    return name, steps_of(find_pattern(name, config.patterns), level)


def _chases(schedule: ScheduleConfig, targets: Targets) -> bool:
    name = schedule.pattern or ""
    return name.lower() == CHASE and name not in targets.config.patterns
