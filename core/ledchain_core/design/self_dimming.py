"""These checks are for chips that hold their own picture and dim by themselves."""

from collections.abc import Iterator

from ledchain_core.chips import protocols
from ledchain_core.config.model import ChainConfig
from ledchain_core.config.pace import estimated_shift_ns
from ledchain_core.design.finding import Finding
from ledchain_core.timing.depth import Depth, distinct_levels


def wiring(chain: ChainConfig, others: list[ChainConfig]) -> Iterator[Finding]:
    """Yield what the wiring lacks. `others` are the chains that share the bus."""
    if any(chip.name == "MAX7219" for chip in chain.chip_kinds):
        yield from _shared_bus(chain, others)
    if chain.protocol == protocols.TLC5947 and not chain.enable:
        yield Finding(
            "enable",
            "warning",
            "With no line on BLANK, the chips show noise from power-up until the service starts. "
            "They also go dark for up to 1.7 ms at each new picture, and once a second.",
            'Wire BLANK to a line with 10 kΩ to 3.3 V, and name it, like enable = "GPIO24".',
        )


def _shared_bus(chain: ChainConfig, others: list[ChainConfig]) -> Iterator[Finding]:
    cause = "A MAX7219 takes in all data on its bus, whatever its LOAD pin does"
    risk = "A glitch on LOAD would make that a command."
    if others:
        message = f'{cause}, and "{others[0].name}" shares the bus. {risk}'
        remedy = "Give it a bus, or data and clock lines, of its own; or use the MAX7221."
        yield Finding("shared-bus", "warning", message, remedy)
    elif chain.spi:
        yield Finding("shared-bus", "note", f"{cause}. {risk}", "Keep other devices off this bus.")


def pace(chain: ChainConfig, dimming: protocols.OwnDimming) -> Iterator[Finding]:
    """Yield the chips' own frame rate and dimming depth, and the keys that do not apply to them."""
    pictures_hz = min(dimming.refresh_hz, 1e9 / estimated_shift_ns(chain)) / 2
    message = (
        f"The chips refresh themselves about {dimming.refresh_hz:g} times a second. The wiring "
        f"allows effects about {pictures_hz:.0f} pictures a second."
    )
    finding = Finding("refresh", "ok", message, value=dimming.refresh_hz, unit="Hz")
    if chain.refresh_hz != ChainConfig.refresh_hz or chain.blank_us is not None:
        remedy = "refresh_hz and blank_us do nothing here: remove them."
        finding = finding._replace(severity="note", remedy=remedy)
    yield finding

    depth = Depth(dimming.lamp_steps)
    if dimming.limitation:
        remedy = "For a level of each LED's own, use a TLC5947 or plain shift registers."
        yield Finding("dimming", "note", dimming.limitation, remedy, value=depth.bits, unit="bits")
    else:
        steps = distinct_levels(chain.curve, depth)
        message = f"{depth.bits} bits for each LED. {steps} of the 255 levels differ."
        yield Finding("dimming", "ok", message, value=depth.bits, unit="bits")
