"""This module finds what a configuration asks of chips that their protocol does not allow."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledchain_core.chips.catalogue import CATALOGUE, Chip
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import ChainConfig
from ledchain_core.errors import InvalidArgument
from ledchain_core.lamps.claims import Path

_ELSEWHERE = "on a chain of plain shift registers"


class ChipWarning(NamedTuple):
    """A chip warning says what is wrong with a chip's description, and what to do about it."""

    cause: str
    remedy: str

    @property
    def text(self) -> str:
        return f"{self.cause} {self.remedy}"


def require_one_protocol(chips: Sequence[Chip]) -> None:
    """Raise InvalidArgument if the chips cannot be in one chain."""
    first = chips[0]
    for chip in chips:
        if chip.protocol != first.protocol:
            raise InvalidArgument(
                f"The {first.name} and the {chip.name} cannot share a chain. They are told their "
                "picture in different ways, and each would latch what is meant for the other. "
                "Give each kind a chain of its own, with its own latch line."
            )


def beyond_the_protocol(layout: Layout) -> Iterator[tuple[Path, str]]:
    """Yield each key that needs plain shift registers, on chips that dim by themselves."""
    chain = layout.chain
    if not chain.protocol.own_dimming:
        return
    chip = f"A {chain.chips[0].name}"
    if not chain.protocol.has_enable_pin and (chain.enable or chain.pwm_channel is not None):
        yield chain.path_of("enable"), f"{chip} has no enable pin. Remove the key."
    elif chain.pwm_channel is not None:
        remedy = 'Name a plain line, like "GPIO24".'
        yield chain.path_of("enable"), f"{chip} dims by itself, and needs no PWM. {remedy}"
    if chain.on_off:
        cause = f"{chip} pulses even an output that is fully on."
        yield chain.path_of("on_off"), f"{cause} Put relays and buzzers {_ELSEWHERE}."
    if chain.inverted & ~chain.coded:
        cause = f"{chip} darkens by switching its outputs off, which would light an inverted one."
        yield chain.path_of("inverted"), f"{cause} Put such loads {_ELSEWHERE}."
    if chain.coded or chain.address or layout.slots:
        cause = f"{chip} times its outputs by itself, so it cannot work with selects or decoders."
        remedy = f"Give each lamp an output of its own, or put them {_ELSEWHERE}."
        culprits = [display for display in layout.displays if display.selects or display.codes]
        path = ("display", culprits[0].name) if culprits else ("chain", chain.name)
        yield path, f"{cause} {remedy}"


def misdescribed_chips(chain: ChainConfig) -> Iterator[ChipWarning]:
    """Yield a warning for each [chip.NAME] table named after a chip that is no shift register.

    Such a table has always loaded, so it stays in force.
    """
    for chip in chain.chip_kinds:
        if chip.is_own and (meant := _self_dimming_namesake(chip)):
            yield ChipWarning(
                cause=f"[chip.{chip.name}] drives a {meant.name} as a plain shift register, which "
                "lights the wrong LEDs, or all.",
                remedy=f"Remove that table, and write {meant.name} in chips.",
            )


def _self_dimming_namesake(own: Chip) -> Chip | None:
    """Return the catalogue's chip that dims by itself and has its number in this chip's name."""
    numbers = re.findall(r"[0-9]+", own.name)
    for chip in CATALOGUE.values():
        if chip.protocol.own_dimming and re.sub(r"\D", "", chip.name) in numbers:
            return chip
    return None
