"""This module decides a chain's brightness and blanking, between requests and schedules."""

from collections.abc import Callable, Iterator, Sequence

from ledchain_core.config.model import ChainConfig, ScheduleConfig
from ledchaind.scene.controls import Controls, ScheduleRun
from ledchaind.scene.schedule_runs import HoldingSchedule, continued_runs

_FAINTEST = 1e-9  # GLib cannot write the very smallest doubles


class BrightnessControl:
    """A brightness control keeps what was asked of one chain apart from what schedules do to it.

    `own` has the chain's own settings, which are saved. `shown` has those that the chips get: a
    schedule stands in for the chain's own setting while it holds, unless a request overrules it.
    Either brightness is the *base*, which is multiplied by `held_factor`. That is never saved.
    """

    def __init__(self, own: Controls) -> None:
        self.own = self.shown = own
        self.held_factor = 1.0
        self._schedules: Sequence[ScheduleConfig] = ()  # one for each of own.runs, once followed

    def follow(self, chain: ChainConfig, holding: Sequence[HoldingSchedule], now_ns: int) -> None:
        """Take the present configuration, and the schedules that hold, the last to begin last."""
        self._schedules = [schedule for schedule, _ in holding]
        self.own = self.own._replace(
            half_current=self.own.half_current and bool(chain.half_current),
            runs=tuple(continued_runs(self.own.runs, holding, now_ns)),
        )
        if self.own.configured_brightness != chain.brightness:
            # An edit of the key is newer than any request for a brightness.
            self.own = self.own._replace(
                brightness=chain.brightness,
                configured_brightness=chain.brightness,
                runs=self._runs_with(_sets_brightness, is_overruled=False),
            )
        self._update_shown()

    def set_brightness(self, level: float) -> None:
        runs = self._runs_with(_sets_brightness, is_overruled=True)
        self.own = self.own._replace(brightness=level, runs=runs)
        self._update_shown()

    def step_brightness(self, step: float) -> None:
        # Without the rounding, ten steps of -10% would leave a glimmer.
        self.set_brightness(min(1.0, max(0.0, round(self.base_brightness + step, 9))))

    def set_held_factor(self, factor: float) -> None:
        self.held_factor = factor
        self._update_shown()

    def set_blanked(self, blanked: bool) -> None:
        runs = self.own.runs if blanked else self._runs_with(_blanks, is_overruled=True)
        self.own = self.own._replace(blanked=blanked, runs=runs)
        self._update_shown()

    def set_half_current(self, half: bool) -> None:
        self.own = self.own._replace(half_current=half)
        self._update_shown()

    def runs(self) -> Iterator[tuple[ScheduleConfig, ScheduleRun]]:
        """Yield each schedule that holds on the chain, with its run."""
        return zip(self._schedules, self.own.runs, strict=False)

    @property
    def base_brightness(self) -> float:
        if (schedule := self.dimming_schedule) and schedule.brightness is not None:
            return schedule.brightness
        return self.own.brightness

    @property
    def dimming_schedule(self) -> ScheduleConfig | None:
        """Return the schedule that sets the brightness: of the highest priority, the dimmest."""
        return min(
            filter(_sets_brightness, self._in_force()),
            key=lambda schedule: (-schedule.priority, schedule.brightness),
            default=None,
        )

    @property
    def blanking_schedule(self) -> ScheduleConfig | None:
        return next(filter(_blanks, self._in_force()), None)

    def _in_force(self) -> Iterator[ScheduleConfig]:
        return (schedule for schedule, run in self.runs() if not run.is_overruled)

    def _runs_with(
        self, chosen: Callable[[ScheduleConfig], bool], is_overruled: bool
    ) -> tuple[ScheduleRun, ...]:
        return tuple(
            run._replace(is_overruled=is_overruled) if chosen(schedule) else run
            for schedule, run in self.runs()
        )

    def _update_shown(self) -> None:
        brightness = self.base_brightness * self.held_factor
        if brightness:
            brightness = max(brightness, _FAINTEST)
        blanked = self.own.blanked or self.blanking_schedule is not None
        self.shown = Controls(brightness, blanked, self.own.half_current)


def _sets_brightness(schedule: ScheduleConfig) -> bool:
    return schedule.brightness is not None


def _blanks(schedule: ScheduleConfig) -> bool:
    return schedule.blank
