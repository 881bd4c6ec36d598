"""These checks are about whether the catalogue's row is the one that the user thinks it is."""

from collections.abc import Iterator

from ledchain_core.chips.catalogue import RESERVED_NAMES, find_chip
from ledchain_core.config.model import ChainConfig
from ledchain_core.config.protocol_limits import misdescribed_chips
from ledchain_core.design.finding import Finding


def chip_doubts(chain: ChainConfig) -> Iterator[Finding]:
    for warning in misdescribed_chips(chain):
        yield Finding("chip", "warning", warning.cause, warning.remedy)
    for chip in chain.chip_kinds:
        listed = find_chip(chip.name) if chip.is_own else None
        if listed and listed.name not in RESERVED_NAMES and not listed.protocol.own_dimming:
            yield Finding(
                "chip",
                "warning",
                f"[chip.{chip.name}] hides the catalogue's {listed.name}. The table stays in "
                "force, so the catalogue's ratings are not checked.",
                f"Compare it with `ledctl chips {listed.name}`, and remove or rename it.",
                chip=chip.name,
            )
        if "inverted" in chip.assumed and "enable" in chip.inverted and chain.enable:
            yield Finding(
                "chip",
                "note",
                f"That the {chip.name} lights while its enable pin is high is assumed.",
                'If it stays dark, try inverted = ["enable"].',
                chip=chip.name,
            )
