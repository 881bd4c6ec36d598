"""This module turns what a user names, a *target*, into cells of chains."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ledchain_core import bitsets, limits
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import Config
from ledchain_core.displays.display import Display
from ledchain_core.errors import LimitExceeded, NoSuchTarget
from ledchain_core.hints import Deferred, KnownNames, Wording, wording_of
from ledchain_core.lamps.lamp import LampId
from ledchain_core.lamps.ranges import flattened, mask_of_ranges, parse_ranges
from ledchain_core.names import normalised
from ledchain_core.units import quoted

GROUP_DEPTH = 16
ALL_LAMPS = "all"  # after a chain's name: those under selects too, but no on_off output
TOO_MANY_MEMBERS = f"Groups may name {limits.CELLS_A_CHAIN} lamps in all. Remove some members."
_QUICK_CHARACTERS, _QUICK_CELLS = 100, 4096


class TargetPart(NamedTuple):
    """A part is the cells of one chain that a target names, each once and in the order named."""

    chain: str
    cells: Sequence[int]
    mask: int  # those of them that have a lamp
    dims: bool = False  # they are chosen digits, which are dimmed and keep their text
    is_named: bool = False  # as an LED or a display, whose own colour then applies


class _Member(NamedTuple):
    """A member is one entry of a group, or a whole target that is no group.

    It has no mask of its own, because on a long chain each mask takes kilobytes.
    """

    chain: str
    cells: Sequence[int]  # which may repeat
    among: int  # a mask, outside which the cells do not count
    dims: bool = False
    is_named: bool = False


class Targets:
    """The one namespace of chains, LEDs, groups and displays in a configuration.

    A target is a name ("power"), outputs or lamps of a chain ("panel:0-7", "panel:11@3",
    "panel:all"), or parts of a display ("clock:0-1", "clock:1.dp"). A method raises NoSuchTarget or
    LimitExceeded for any other. What a name or a target of the configuration means is worked out
    once and shared, so callers must not change a result. Several threads may ask at once.

    A display that has all the lamps of its chain may have the chain's name too. That name alone is
    then the display, and with numbers after it the chain's outputs.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self.layouts = {name: Layout.of(config, name) for name in config.chains}
        self._members_by_name: dict[str, list[_Member]] = {}
        self._resolved: dict[str, list[TargetPart]] = {}
        self._unsound_groups: dict[str, Wording] = {}

    def names(self) -> list[str]:
        config = self.config
        return list(dict.fromkeys([*config.chains, *config.leds, *config.groups, *config.displays]))

    @cached_property
    def _known_names(self) -> KnownNames:
        return KnownNames(self.names())

    @cached_property
    def configured_targets(self) -> set[str]:
        """The groups, and the targets of schedules and of `on_fault`."""
        config = self.config
        return {
            *config.groups,
            *(schedule.target for schedule in config.schedules.values()),
            *(chain.on_fault for chain in config.chains.values() if chain.on_fault),
        }

    def is_quick(self, target: str) -> bool:
        """Return whether `resolve` is sure to take no more than a few milliseconds."""
        if target in self._resolved or target in self.config.leds:
            return True
        if len(target) > _QUICK_CHARACTERS:
            return False
        name, _, selection = normalised(target).partition(":")
        name = name.strip()
        if (layout := self.layouts.get(name)) and (selection or name not in self.config.displays):
            is_one_range = not selection or selection.replace("-", "", 1).isdecimal()
            return is_one_range or layout.lamps.cells <= _QUICK_CELLS
        if display := self.config.displays.get(name):
            return display.element_count <= _QUICK_CELLS
        return name not in self.config.groups

    def resolve(self, target: str) -> list[TargetPart]:
        """Return a part for each chain that the target touches.

        Chosen digits, which are dimmed and not covered, make a further part.
        """
        if target in self._resolved:
            return self._resolved[target]
        members = self._members(target)
        if len(members) > 1:
            members = self._merged(members)
        parts = list(map(_part_of, members))
        if target in self._members_by_name or target in self.configured_targets:
            self._resolved[target] = parts
        return parts

    def chains_of(self, target: str) -> list[str]:
        return list(dict.fromkeys(part.chain for part in self.resolve(target)))

    def pixels_in_order(self, target: str) -> Iterator[tuple[str, tuple[int, ...]]]:
        """Yield the cells of the target's lamps in order, each with its chain.

        The channels of a coloured LED or pixel come together. This takes a microsecond or two for
        each lamp.
        """
        found: dict[tuple[str, object], tuple[int, ...]] = {}
        flags: dict[tuple[str, int], bytes] = {}  # members share their `among`
        for member in self._members(target):
            layout = self.layouts[member.chain]
            if not (counts := flags.get((member.chain, id(member.among)))):
                counts = bitsets.to_bytes(member.among, layout.lamps.cells)
                flags[member.chain, id(member.among)] = counts
            pixels = layout.colours.pixels if member.is_named else {}
            for cell in filter(counts.__getitem__, member.cells):
                key = member.chain, pixels.get(cell, cell)
                if cell not in (cells := found.get(key, ())):
                    found[key] = (*cells, cell)
        for (chain, _), cells in found.items():
            yield chain, cells

    def _members(self, target: str, within: tuple[str, ...] = ()) -> list[_Member]:
        """Return the members of a group as listed, or any other target as one member.

        `within` has the groups that led here, to notice a circle.
        """
        known = self._members_by_name
        if target in known:
            return known[target]
        if len(target) > limits.TARGET_CHARACTERS:
            raise LimitExceeded(
                f"A target may have {limits.TARGET_CHARACTERS} characters. Use ranges or a group."
            )
        name, colon, selection = normalised(target).partition(":")
        name = name.strip()
        names_a_segment = "." in selection and name in self.config.displays
        if colon and name in self.config.chains and not names_a_segment:
            return [self._outputs(name, selection)]
        if colon and name in self.config.displays:
            return [self._display(self.config.displays[name], selection)]
        if name not in known:
            known[name] = self._by_name(name, within)
        if colon:
            raise NoSuchTarget(f"{name} has no numbered parts. Write its name alone.")
        return known[name]

    def _merged(self, members: Sequence[_Member]) -> list[_Member]:
        cells: dict[tuple[str, bool], list[int]] = {}
        for member in members:
            cells.setdefault((member.chain, member.dims), []).extend(member.cells)
        named = {member.chain for member in members if member.is_named}
        return [
            self._member(chain, ordered)._replace(dims=dims, is_named=chain in named)
            for (chain, dims), ordered in cells.items()
        ]

    def _by_name(self, name: str, within: tuple[str, ...]) -> list[_Member]:
        config = self.config
        if name in config.displays:
            return [self._display(config.displays[name], None)]
        if name in config.chains:
            return [_Member(name, range(config.chains[name].outputs), self.layouts[name].paintable)]
        if name in config.leds:
            led = config.leds[name]
            return [self._member_of_lamps(led.chain, led.lamps)._replace(is_named=True)]
        if name not in config.groups:
            complaint = f"There is no chain, LED, group or display named {quoted(name)}."
            raise NoSuchTarget(self._known_names.with_suggestion(complaint, name))
        # Many groups may contain one that is wrong, which is then read only once.
        if name not in self._unsound_groups:
            try:
                return self._group(name, within)
            except NoSuchTarget as error:
                self._unsound_groups[name] = wording_of(error)
        raise NoSuchTarget(self._unsound_groups[name])

    def _group(self, name: str, within: tuple[str, ...]) -> list[_Member]:
        if len(within) > GROUP_DEPTH:
            raise LimitExceeded(f"Groups may be nested {GROUP_DEPTH} deep. List the LEDs directly.")
        if name in within:
            raise NoSuchTarget(
                f"Groups contain each other: {' > '.join((*within, name))}. Take one of them out."
            )
        members: list[_Member] = []
        named = 0
        for target in dict.fromkeys(self.config.groups[name]):
            for member in self._members(target, (*within, name)):
                members.append(member)
                named += len(member.cells)
                if named > limits.CELLS_A_CHAIN:
                    raise LimitExceeded(TOO_MANY_MEMBERS)
        # Groups that reach one group by several ways would otherwise multiply its members.
        return list({id(member): member for member in members}.values())

    def _member(self, chain: str, cells: Sequence[int]) -> _Member:
        return _Member(chain, cells, self.layouts[chain].lamps.reachable)

    def _member_of_lamps(self, chain: str, lamps: Iterable[LampId]) -> _Member:
        return self._member(chain, self.layouts[chain].lamps.cells_in_order(lamps))

    def _outputs(self, chain: str, selection: str) -> _Member:
        layout = self.layouts[chain]
        if selection.strip().lower() == ALL_LAMPS:
            mask = layout.lamps.reachable & ~layout.chain.on_off
            return self._member(chain, bitsets.members(mask))
        if "@" not in selection:
            ranges = parse_ranges(selection, layout.chain.outputs, chain)
            _require_plain(layout, mask_of_ranges(ranges))
            return self._member(chain, flattened(ranges))
        blocks = layout.chain.syntax.blocks(selection)
        plain = [block.outputs for block in blocks if not block.has_selects]
        _require_plain(layout, mask_of_ranges(plain))
        cells = []
        for lamp in (lamp for block in blocks for lamp in block.lamps()):
            if (cell := layout.lamps.cell_of(lamp)) is not None:
                cells.append(cell)
            elif lamp.select is not None:
                raise NoSuchTarget(
                    f"{chain}:{lamp} is not multiplexed. Name it in [led] or a [group] first, "
                    "and reload."
                )
        return self._member(chain, cells)

    def _display(self, display: Display, selection: str | None) -> _Member:
        chosen: Sequence[int] = range(display.element_count)
        dims = False
        if selection is not None:
            chosen, dims = display.chosen(selection)
        lamps = (lamp for element in chosen for lamp in display.elements[element])
        return self._member_of_lamps(display.chain, lamps)._replace(dims=dims, is_named=True)


def _part_of(member: _Member) -> TargetPart:
    cells = member.cells
    if not isinstance(cells, range):
        cells = tuple(dict.fromkeys(cells))
    mask = bitsets.mask_of(cells) & member.among
    return TargetPart(member.chain, cells, mask, member.dims, member.is_named)


def _require_plain(layout: Layout, outputs: int) -> None:
    """Raise NoSuchTarget unless each output is unused, or a lamp that needs no select."""
    if taken := outputs & ~layout.lamps.plain & ~layout.chain.unused:
        subject = f"{layout.chain.name}:{bitsets.lowest(taken)}-{taken.bit_length()}"
        raise NoSuchTarget(Deferred(subject, lambda: _why_not_plain(layout, taken)))


def _why_not_plain(layout: Layout, taken: int) -> str:
    chain, first = layout.chain.name, bitsets.lowest(taken)
    for display in layout.displays:
        if display.codes and (display.outputs & layout.chain.coded) >> first & 1:
            return (
                f'{chain}:{first} is part of a BCD code of "{display.name}". Name the display '
                "instead."
            )
    for display in layout.multiplexed:
        if display.outputs >> first & 1 or (first in display.selects and not layout.chain.address):
            return (
                f"{chain}:{bitsets.describe(taken)} belongs to the multiplexed display "
                f'"{display.name}". Name the display instead, or a lamp with its select, like '
                f"{example_lamp(layout)}."
            )
    if not layout.slots:
        return f"{chain}:{first} is part of the decoder's address. Name another output."
    return (
        f"{chain}:{first} is a select, or under one. Name a lamp with its select, like "
        f"{example_lamp(layout)}."
    )


def example_lamp(layout: Layout) -> str:
    """Return a target that a message can offer, on a chain that multiplexes or decodes."""
    under_selects = (
        layout.lamps.fitted & ~layout.lamps.plain & bitsets.span(0, layout.lamps.wired_cells)
    )
    if not under_selects:
        return f"{layout.displays[0].name}:0"
    return f"{layout.chain.name}:{layout.lamps.lamp_at(bitsets.lowest(under_selects))}"


def reaches_no_lamp(target: str, layout: Layout) -> NoSuchTarget:
    """Return the error for a target that exists, but has no lamp to paint."""
    if not (layout.slots or layout.chain.coded) or (":" in target and layout.paintable):
        return NoSuchTarget(
            f"{quoted(target)} reaches no lamp: those outputs are unused. Name others, or "
            "take them out of unused."
        )
    names = [*(display.name for display in layout.displays), *(led.name for led in layout.leds)][:8]
    return NoSuchTarget(
        f"{quoted(target)} reaches no lamp: every output of {layout.chain.name} is "
        "multiplexed, decoded or unused. "
        f"Use {', '.join([*names, f'{layout.chain.name}:{ALL_LAMPS}'])}, or a lamp like "
        f"{example_lamp(layout)}."
    )
