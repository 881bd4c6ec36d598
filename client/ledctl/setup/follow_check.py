"""This module checks follow.toml, and compares it with the targets that a configuration has."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

from ledchain_core.config.model import Config
from ledchain_core.config.targets import TargetPart, Targets, reaches_no_lamp
from ledchain_core.design.unattended import can_be_dimmed
from ledchain_core.displays.display import Lettering
from ledchain_core.errors import Error, InvalidConfig
from ledchain_core.follow import reader
from ledchain_core.follow.faces import Face, face_of_display, misfits
from ledchain_core.follow.model import Follow
from ledchain_core.follow.numerals import format_warning
from ledchain_core.follow.whole_chains import whole_chain_warnings
from ledchain_core.hints import suggestion
from ledchain_core.names import normalised
from ledchain_core.units import quoted


class Checked(NamedTuple):
    """These are the tables of a valid follow.toml, and the warnings about them."""

    follows: list[Follow]
    warnings: list[str]


def is_follow_file(path: Path) -> bool:
    """Tell a follow file by its name or else by its tables, since a draft may have any name."""
    if path.name == reader.DEFAULT_PATH.name:
        return True
    with suppress(InvalidConfig, OSError):
        # A pipe can be read only once.
        if path.is_file():
            return reader.load_source(path).tables.keys() - {"version"} == {reader.SECTION}
    return False


def check_follows(path: Path, config: Config | None) -> Checked:
    """Read the file, or raise InvalidConfig. With no configuration, targets are taken on trust."""
    if config is None:
        return Checked(reader.load_follows(path), [])
    targets = Targets(config)
    follows = reader.load_follows(path, lambda sound: _objections(sound, targets))
    shown = [follow for follow in follows if not follow.sets_brightness]
    layered = [follow for follow in follows if follow.is_a_layer]
    warnings = [*_cautions(shown, config), *_overlaps(layered, targets)]
    return Checked(follows, [*warnings, *_undimmable(follows, targets)])


def _objections(
    follows: list[Follow], targets: Targets
) -> Iterator[tuple[Follow, str | None, str]]:
    chains = targets.config.chains
    for follow in follows:
        target_key = None if follow.target == follow.name else "target"
        if follow.sets_brightness:
            if normalised(follow.target) not in chains:
                complaint = f"Only a chain has a brightness, and {quoted(follow.target)} is none."
                yield follow, target_key, f"{complaint} {suggestion(follow.target, chains)}"
            continue
        try:
            parts = targets.resolve(follow.target)
            if not any(part.mask for part in parts):
                raise reaches_no_lamp(follow.target, targets.layouts[parts[0].chain])
        except Error as error:
            yield follow, target_key, str(error)
            continue
        for key, message in misfits(follow, _face_of(follow.target, targets.config)):
            yield follow, key, message
        display = targets.config.displays.get(follow.target)
        if follow.font and display and display.SHOWS_TEXT:
            try:
                display.check_lettering(Lettering(follow.font))
            except Error as error:
                yield follow, "font", str(error)


def _face_of(target: str, config: Config) -> Face:
    display = config.displays.get(target)
    if display is None:
        return Face()
    wired = (display.position_of(number) for number, lamps in enumerate(display.elements) if lamps)
    points = [int(place["digit"]) for place in wired if place.get("segment") == "dp"]
    return face_of_display(display.type, display.width, display.height, points)


def _cautions(follows: list[Follow], config: Config) -> Iterator[str]:
    on_off_by_chain = {name: chain.on_off for name, chain in config.chains.items()}
    for follow in follows:
        yield from whole_chain_warnings(follow.target, on_off_by_chain, config.groups)
        if warning := format_warning(follow.target, follow.format, _face_of(follow.target, config)):
            yield warning


def _undimmable(follows: list[Follow], targets: Targets) -> Iterator[str]:
    for follow in follows:
        if follow.sets_brightness:
            layout = targets.layouts[normalised(follow.target)]
            chains_on_bus = 1 + len(targets.config.sharing_bus_with(layout.chain))
            if not can_be_dimmed(layout, chains_on_bus):
                yield f"{follow.target} cannot be dimmed as it is wired, so {follow.name} is idle."


def _overlaps(follows: list[Follow], targets: Targets) -> Iterator[str]:
    resolved = [(follow, targets.resolve(follow.target)) for follow in follows]
    for (first, first_parts), (second, second_parts) in combinations(resolved, 2):
        if first.priority == second.priority and _share_lamps(first_parts, second_parts):
            yield (
                f"{first.target} and {second.target} share lamps, which show whichever changed "
                "last. Give one a higher priority."
            )


def _share_lamps(first_parts: list[TargetPart], second_parts: list[TargetPart]) -> bool:
    return any(
        (first.chain, first.dims) == (second.chain, second.dims) and first.mask & second.mask
        for first, second in product(first_parts, second_parts)
    )
