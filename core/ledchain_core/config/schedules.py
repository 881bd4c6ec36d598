"""This module reads the [schedule.NAME] tables, and checks what they refer to."""

from collections.abc import Iterator

from ledchain_core.config.model import Config, ScheduleConfig
from ledchain_core.config.patterns import CHASE, find_pattern
from ledchain_core.config.targets import Targets, reaches_no_lamp
from ledchain_core.displays.lettering import lettering_misfits, read_lettering
from ledchain_core.errors import Error, InvalidArgument
from ledchain_core.hints import KnownNames, Wording, wording_of
from ledchain_core.names import normalised
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table
from ledchain_core.times.span import EVERY_DAY, DailySpan
from ledchain_core.times.words import parse_days, parse_time_s
from ledchain_core.units import quoted

_ACTIONS = ("brightness", "blank", "pattern", "text", "level")


def read_schedule(name: str, table: Table) -> ScheduleConfig | None:
    from_s = table.read("from", parse_time_s, '"22:30"')
    until_s = table.read("until", parse_time_s, '"07:00"')
    days = table.read("days", parse_days) or EVERY_DAY
    target = table.read("target", parsers.text, '"panel"')
    given = table.read_all(
        brightness=parsers.level,
        blank=parsers.flag,
        level=parsers.level,
        pattern=parsers.text,
        text=parsers.shown_text,
        colour=parsers.colour,
        priority=parsers.whole_number(0, 255),
    )
    given["lettering"] = read_lettering(table)
    table.refuse_unknown_keys()
    _check_action(table, [key for key in _ACTIONS if key in table and given.get(key) is not False])
    if table.has_problems or from_s is None or until_s is None or not target:
        return None
    return ScheduleConfig(name, DailySpan(from_s, until_s, days), normalised(target), **given)


def _check_action(table: Table, actions: list[str]) -> None:
    if not actions:
        table.report(None, "It does nothing. Add brightness, blank = true, level, pattern or text.")
    elif len(actions) > 1 and actions not in (["pattern", "level"], ["text", "level"]):
        table.report(
            actions[1], f"The schedule already has {actions[0]}. Give each a schedule of its own."
        )
    elif actions[0] in ("brightness", "blank") and "colour" in table:
        table.report("colour", "It is for a level, pattern or text. Remove the key.")
    for key in ("font", "lines"):
        if key in table and "text" not in table:
            table.report(key, "It is for a text. Remove the key.")


def misfits(
    schedule: ScheduleConfig, targets: Targets, patterns: KnownNames
) -> Iterator[tuple[str, Wording]]:
    """Yield each key of a schedule that does not suit the rest of the configuration, and why."""
    try:
        _check_target(schedule, targets)
    except Error as error:
        yield "target", wording_of(error)
    else:
        if schedule.text is not None:
            display = targets.config.displays[schedule.target]
            yield from lettering_misfits(schedule.lettering, display)
    try:
        if schedule.pattern and schedule.pattern.lower() != CHASE:
            find_pattern(schedule.pattern, targets.config.patterns, patterns)
    except Error as error:
        yield "pattern", wording_of(error)


def _check_target(schedule: ScheduleConfig, targets: Targets) -> None:
    config, target = targets.config, schedule.target
    parts = targets.resolve(target)
    if not schedule.paints:
        if not _is_whole_chains(target, config):
            raise InvalidArgument(
                f"{'blank' if schedule.blank else 'brightness'} is for whole chains, and "
                f'{quoted(target)} is not one. Write target = "{parts[0].chain}", or give a level.'
            )
    elif schedule.text is not None:
        if target not in config.displays:
            raise InvalidArgument(f"{quoted(target)} is not a display. Name one, or give a level.")
        config.displays[target].typeset(schedule.text, "left")
    elif not any(part.mask for part in parts):
        raise reaches_no_lamp(target, targets.layouts[parts[0].chain])


def _is_whole_chains(target: str, config: Config) -> bool:
    """Return whether a target is a chain, or a group of nothing but chains."""
    names, seen = {target}, set[str]()
    while groups := (names & config.groups.keys()) - seen:
        seen |= groups
        names |= {normalised(member) for group in groups for member in config.groups[group]}
    return names - seen <= config.chains.keys()
