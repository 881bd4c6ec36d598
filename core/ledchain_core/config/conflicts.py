"""This module finds what is wrong only in combination, once every table has been read.

That is lines and buses that chains share, rates that a wiring cannot reach, and references to names
that do not exist.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping

from ledchain_core import limits
from ledchain_core.config.layout import VFD_BLANK_US, Layout
from ledchain_core.config.model import CHIP_SELECT, SIGNALS, ChainConfig, Config
from ledchain_core.config.pace import SLOWEST_REFRESH_HZ, fastest_refresh_hz, ways_to_speed_up
from ledchain_core.config.patterns import pattern_names
from ledchain_core.config.protocol_limits import beyond_the_protocol
from ledchain_core.config.schedules import misfits
from ledchain_core.config.targets import GROUP_DEPTH, TOO_MANY_MEMBERS, Targets
from ledchain_core.errors import Error, LimitExceeded
from ledchain_core.hints import KnownNames, Wording, wording_of
from ledchain_core.lamps.claims import Path
from ledchain_core.names import normalised
from ledchain_core.units import quoted

# The path of a key, and what is wrong there.
Conflict = tuple[Path, Wording]
_SHARED_ON_A_BUS = ("data", "clock", "scan_clock")


def find_conflicts(
    config: Config, unsound: Collection[str], reported: Collection[Path]
) -> Iterator[Conflict]:
    """Yield each conflict, except those that follow from a problem already reported.

    `unsound` has the names that were defined wrongly, and so are not in the configuration.
    `reported` has the keys whose references are already known to be wrong.
    """
    targets = Targets(config)
    yield from _lines(config)
    for name, layout in targets.layouts.items():
        chain, slots = layout.chain, len(layout.slots)
        most = chain.syntax.most_slots
        cells = (1 + slots + len(layout.figure_blocks)) * chain.outputs
        if slots > most or cells > limits.CELLS_A_CHAIN:
            excess = f"{slots} selects take turns, but it can multiplex {most}. Name fewer."
            if slots <= most:
                excess = (
                    f"With the figures of its BCD decoders, its picture has {cells} cells; it may "
                    f"have {limits.CELLS_A_CHAIN}. Put the nixies on a shorter chain."
                )
            yield ("chain", name), excess
            return  # the other checks would have to build that picture
        yield from _namesake(config, layout)
        if beyond := list(beyond_the_protocol(layout)):
            yield from beyond
            continue
        problems: list[tuple[str, Wording]] = [
            *_bus(config, chain),
            *_budget(chain),
            *_darkness(layout),
        ]
        if not unsound:  # otherwise some of the chain's select lines may be unknown
            problems += _inverted_names(chain)
        for key, message in problems:
            yield chain.path_of(key), message
        yield from _multiplexing(layout)
    for path, message in _references(targets, unsound):
        if path not in reported:
            yield path, message


def _namesake(config: Config, layout: Layout) -> Iterator[Conflict]:
    """Yield a display that has a chain's name, unless the name means the same lamps either way."""
    name = layout.chain.name
    if not (display := config.displays.get(name)):
        return
    rule = (
        f"That name is already chain.{name}. A display may share it only if it has all the lamps "
        "of that chain."
    )
    if display.chain != name:
        yield ("display", name), f"{rule} Rename one."
    elif others := layout.lamps.fitted & ~layout.lamps.cells_of(display.lamps):
        remedy = "Correct its size or the chain's chips, or rename one."
        yield ("display", name), f"{rule} This one lacks {others.bit_count()}. {remedy}"


def _inverted_names(chain: ChainConfig) -> Iterator[tuple[str, Wording]]:
    known = [*SIGNALS, *chain.row_lines]
    names = KnownNames(known)
    for name in sorted(chain.inverted_names - {*known}):
        complaint = f"{quoted(name)} is no output, signal, select or address line of {chain.name}."
        yield "inverted", names.with_suggestion(complaint, name)


def _darkness(layout: Layout) -> Iterator[tuple[str, str]]:
    """Yield the keys that need the chain dark during a shift, where nothing can darken it."""
    chain = layout.chain
    if not chain.has_latch and chain.enable is None and not layout.selects_are_lines:
        nixies = [display for display in layout.displays if display.exclusive]
        for display in nixies:
            yield (
                "latch",
                f'With no latch, each shift would light several cathodes of "{display.name}". '
                "Add an enable line.",
            )
    if chain.readback and not chain.has_latch and (chain.enable is None or chain.on_off):
        yield (
            "readback",
            "With no latch, the link test would show on the outputs. Remove readback, or add "
            "an enable line that can blank them.",
        )


def _lines(config: Config) -> Iterator[Conflict]:
    """Yield each use of a line that already has another use. Chains on one bus share its lines."""
    users: dict[str, tuple[ChainConfig, str]] = {}
    for chain in config.chains.values():
        lines = dict(chain.lines)
        if chain.latch == CHIP_SELECT:
            lines["latch"] = f"{chain.spi}'s chip select"
        if chain.pwm_channel is not None:
            lines["enable"] = f"pwm:{chain.pwm_channel}"
            if chain.pwm_chip:
                lines["enable"] += f" of {chain.pwm_chip}"
        for key, line in lines.items():
            same = re.sub(r"^pinctrl-(bcm2835|bcm2711|rp1):", "gpio", line.lower())
            other, other_key = users.setdefault(same, (chain, key))
            shared = other_key == key and (
                other is chain or (key in _SHARED_ON_A_BUS and other.bus == chain.bus)
            )
            if not shared:
                yield (
                    chain.path_of(key),
                    f"{line} is already {'.'.join(other.path_of(other_key))}. Give each its "
                    "own line.",
                )


def _bus(config: Config, chain: ChainConfig) -> Iterator[tuple[str, str]]:
    """Yield the keys of a chain that do not suit its bus, or the other chains on that bus."""
    others = config.sharing_bus_with(chain)
    chips = (chip for sharer in (chain, *others) for chip in sharer.chip_kinds)
    slowest = min(chips, key=lambda chip: chip.max_clock_hz)
    if chain.clock_hz > slowest.max_clock_hz:
        where = "" if slowest in chain.chip_kinds else ", on the same bus,"
        yield (
            "clock_hz",
            f"Found {chain.clock_hz}, but the {slowest.name}{where} allows at most "
            f"{slowest.max_clock_hz}. Lower clock_hz.",
        )
    if others and not chain.has_latch:
        yield (
            "latch",
            f'With no latch it would show the data of "{others[0].name}". Give it a bus of '
            "its own.",
        )
    unlike = [other.name for other in others if "clock" in other.flipped]
    if unlike and "clock" not in chain.flipped:
        yield (
            "inverted",
            f'"{unlike[0]}" shares its clock, and takes it the other way up. Give each its '
            "own bus.",
        )
    readers = [other.name for other in others if other.readback and other.name < chain.name]
    if chain.readback and chain.spi and readers:
        yield (
            "readback",
            f'"{readers[0]}" already reads back on this bus, which has one MISO. '
            "Remove readback from one chain, or move it to another bus.",
        )


def _multiplexing(layout: Layout) -> Iterator[Conflict]:
    chain, slots = layout.chain, len(layout.slots)
    if not slots:
        return
    if chain.on_stop == "keep":
        yield (
            ("chain", chain.name, "on_stop"),
            'A multiplexed chain cannot keep its picture: one row would stay on. Write "off".',
        )
    if any(chip.vfd for chip in chain.chip_kinds) and layout.blank_ns < VFD_BLANK_US * 1000:
        givers = [
            ("display", display.name)
            for display in layout.multiplexed
            if display.blank_us is not None
        ]
        table = givers[0] if givers else ("chain", chain.name)
        yield (
            (*table, "blank_us"),
            f"A VFD driver ghosts below {VFD_BLANK_US}. Raise blank_us.",
        )
    fastest_hz = fastest_refresh_hz(layout)
    if chain.refresh_hz > fastest_hz:
        other_ways = ["lower refresh_hz"] if fastest_hz >= SLOWEST_REFRESH_HZ else []
        yield (
            ("chain", chain.name, "refresh_hz"),
            f"It is {chain.refresh_hz:g}, but {slots} rows of {chain.outputs} outputs "
            f"reach at most {fastest_hz:.0f} on this wiring. "
            + ways_to_speed_up(layout, *other_ways),
        )


def _budget(chain: ChainConfig) -> Iterator[tuple[str, str]]:
    electrical = chain.electrical
    if not electrical or not electrical.budget_ma:
        return
    from ledchain_core.chips.formulas import output_ma  # most chains need neither
    from ledchain_core.chips.ratings import ratings_of

    unknown = [chip for chip in chain.chip_kinds if not output_ma(ratings_of(chip), electrical)]
    if plain := [chip for chip in unknown if not ratings_of(chip).current_ma]:
        remedy = f"Add led_ma: the {plain[0].name} has no REXT to tell it from."
    else:
        remedy = "Add rext_ohm."
    if unknown:
        yield "electrical.budget_ma", f"The LEDs' current is not known. {remedy}"


def references_in(
    groups: Mapping[str, tuple[str, ...]], chains: Iterable[ChainConfig]
) -> list[tuple[Path, str]]:
    """Return each member of a group and each `on_fault` target, after the path of its key."""
    references: list[tuple[Path, str]] = [
        (("group", name), member) for name, members in groups.items() for member in members
    ]
    references += [
        (chain.path_of("on_fault"), chain.on_fault) for chain in chains if chain.on_fault
    ]
    return references


def _references(targets: Targets, unsound: Collection[str]) -> Iterator[Conflict]:
    """Yield the members of groups, `on_fault` targets and schedules that lead nowhere."""
    config = targets.config
    # What leads to a name with an error of its own would only repeat that error.
    unknowable = _with_their_groups(unsound, config)
    named = 0  # all targets together may name as many cells as one chain can have
    for path, target in references_in(config.groups, config.chains.values()):
        if _name_in(target) in unknowable:
            continue
        try:
            named += sum(len(part.cells) for part in targets.resolve(target))
            if named > limits.CELLS_A_CHAIN:
                raise LimitExceeded(TOO_MANY_MEMBERS)
        except Error as error:
            yield path, wording_of(error)
            if isinstance(error, LimitExceeded):
                return
    patterns = pattern_names(config.patterns)
    for name, schedule in config.schedules.items():
        if _name_in(schedule.target) not in unknowable:
            for key, why in misfits(schedule, targets, patterns):
                yield ("schedule", name, key), why


def _with_their_groups(names: Collection[str], config: Config) -> set[str]:
    """Return the names, and those of the groups that reach any of them."""
    if not names:
        return set()
    groups_of: dict[str, list[str]] = {}
    for group, members in config.groups.items():
        for member in members:
            groups_of.setdefault(_name_in(member), []).append(group)
    found, newest = set(names), set(names)
    for _ in range(GROUP_DEPTH):
        newest = {group for name in newest for group in groups_of.get(name, ())} - found
        found |= newest
    return found


def _name_in(target: str) -> str:
    return normalised(target).partition(":")[0].strip()
