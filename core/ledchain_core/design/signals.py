"""These checks find mistakes in the choice of lines, and estimate how fast the wiring goes.

None of them needs the electrical table.
"""

from collections.abc import Iterator

from ledchain_core import bitsets
from ledchain_core.board import header
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import CHIP_SELECT, NO_LATCH, ChainConfig, Config
from ledchain_core.config.pace import fastest_refresh_hz, ways_to_more_depth
from ledchain_core.design.finding import Finding, Severity
from ledchain_core.timing.depth import distinct_levels
from ledchain_core.timing.planner import FULL_DEPTH_BITS, estimated_timing

_LONGEST_LIST = 60


def enable_at_boot(chain: ChainConfig) -> Iterator[Finding]:
    """Yield a finding if a Raspberry Pi would enable the chips while it boots."""
    has_resistor = chain.electrical and chain.electrical.enable_pull_up
    gpio = header.gpio_of(chain.enable)
    if "enable" in chain.flipped:
        if has_resistor or gpio is None or gpio >= header.FIRST_PULLED_DOWN:
            return
        cause = f"A Raspberry Pi pulls {chain.enable} high at boot"
        remedy = "Use a line from GPIO9 up, which is pulled low."
    elif chain.pwm_channel is not None:
        cause = "A Raspberry Pi drives its PWM pins low during boot, against any pull-up"
        remedy = "If that matters, give enable a plain line with 10 kΩ to 3.3 V, not a PWM pin."
    elif not has_resistor and (gpio or 0) >= header.FIRST_PULLED_DOWN:
        cause = f"A Raspberry Pi pulls {chain.enable} low at boot"
        remedy = (
            "Fit 10 kΩ from the line to 3.3 V and give enable_pull_up = true in the electrical "
            "table, or use GPIO4, GPIO5 or GPIO6."
        )
    else:
        return
    severity: Severity = "warning"
    shown = (
        "They show whatever their latches hold until the service starts, and for good if it fails."
    )
    if all(chip.clears_at_power_up for chip in chain.chip_kinds):
        severity = "note"
        shown = "They power up dark, but show their last picture if only the board resets."
    yield Finding("enable-at-boot", severity, f"{cause}, which enables the chips. {shown}", remedy)


def pwm_overlay(chain: ChainConfig, config: Config) -> Iterator[Finding]:
    if chain.pwm_channel in header.PWM_GPIOS and not chain.pwm_chip:
        channels = {other.pwm_channel for other in config.chains.values() if not other.pwm_chip}
        overlay = header.pwm_overlay({channel for channel in channels if channel is not None})
        message = f"On a Raspberry Pi, config.txt needs {overlay}, and no other pwm overlay."
        yield Finding("pwm", "note", f"{message} {header.pwm_caution(chain.pwm_channel)}")


def chip_select_latch(chain: ChainConfig, others: list[ChainConfig]) -> Iterator[Finding]:
    """Yield a finding if other data on the bus would pass through a latch on the chip select."""
    transparent = [chip.name for chip in chain.chip_kinds if not chip.edge_latch]
    if chain.latch != CHIP_SELECT or not transparent:
        return
    cause = f"The {transparent[0]}'s latch is transparent while the chip select is high, so"
    remedy = "Give the latch a GPIO line of its own"
    if others:
        message = f'{cause} data for "{others[0].name}", on the same bus, shows on this chain.'
        yield Finding("latch", "warning", message, f"{remedy}.")
    else:
        message = f"{cause} data for any other device on the bus would show."
        yield Finding("latch", "note", message, f"{remedy}, or keep the bus for this chain.")


def pi_lines(chain: ChainConfig, config: Config) -> Iterator[Finding]:
    """Yield a warning for each line that a Raspberry Pi would refuse.

    These are not errors, since the file may be meant for another board.
    """
    taken: dict[int | None, str] = {}
    for other in config.chains.values():
        if pins := header.spi_pins(other.spi):
            taken |= {gpio: f"{role} of {other.spi}" for gpio, role in pins.roles.items()}
        if other.pwm_channel in header.PWM_GPIOS and not other.pwm_chip:
            taken[header.PWM_GPIOS[other.pwm_channel][0]] = f"the pin of pwm:{other.pwm_channel}"
    for key, line in chain.lines.items():
        number, gpio = header.number_in(line), header.gpio_of(line)
        if gpio in taken:
            message = f"{key} is {line}, which on a Raspberry Pi is {taken[gpio]}."
            yield Finding("lines", "warning", message, "Choose a free line.")
        elif number is not None and gpio is None:
            message = (
                f"{key} is {line}, which is not on a Raspberry Pi's header. Only a Compute Module "
                "or another board can spare it."
            )
            yield Finding("lines", "warning", message, header.read_as_header_pin(number))


def inverted_loads(layout: Layout) -> Iterator[Finding]:
    """Yield a warning if blanking the chips switches an inverted load on."""
    chain = layout.chain
    # An inverted row that comes on lights nothing, since its columns are off.
    loads = chain.inverted & ~layout.select_outputs & ~chain.unused
    loads &= chain.outputs_of(lambda chip: chip.drive != "push-pull")
    if loads:
        listed = bitsets.describe(loads)
        if len(listed) > _LONGEST_LIST:
            listed = listed[:_LONGEST_LIST].rpartition(",")[0] + ",..."
        yield Finding(
            "inverted",
            "warning",
            f"{chain.name}:{listed} is on when its output is off, so blanking the chips, as at "
            "boot and in a scan, switches it on.",
            "Wire the load to be on when its output is on, or drive it from a push-pull chip.",
        )


def selects_at_boot(chain: ChainConfig) -> Iterator[Finding]:
    """Yield a note if a Raspberry Pi holds select lines on while it boots.

    With an enable line that does not matter: the chips are dark then, whatever is selected.
    """
    held_on = [
        line
        for line in chain.select_lines
        if (gpio := header.gpio_of(line)) is not None
        and (gpio >= header.FIRST_PULLED_DOWN) == (line in chain.flipped)
    ]
    if held_on and not chain.enable:
        yield Finding(
            "selects-at-boot",
            "note",
            f"A Raspberry Pi's own resistors hold {', '.join(held_on)} on while it boots, so those "
            "rows may glow until the service starts.",
            "Fit 10 kΩ from each to its off level.",
        )


def latchless(layout: Layout) -> Iterator[Finding]:
    """Yield a warning if a chain with no latch would show each picture as it is shifted in."""
    chain = layout.chain
    if chain.has_latch:
        return
    if chain.latch != NO_LATCH and not any(chip.has_latch for chip in chain.chip_kinds):
        yield Finding(
            "latch",
            "warning",
            f"The {chain.chips[0].name} has no latch pin.",
            'Write latch = "none".',
        )
    has_enable = chain.enable is not None or (chain.pwm_channel is not None and not layout.slots)
    if not has_enable and (layout.lamps.plain or not layout.selects_are_lines):
        which = (
            f"Outputs {bitsets.describe(layout.lamps.plain)[:_LONGEST_LIST]}"
            if layout.selects_are_lines
            else "The outputs"
        )
        yield Finding(
            "latch",
            "warning",
            f"{which} show each picture passing through, since there is no latch and nothing "
            "blanks them. They cannot be dimmed.",
            "Switch the lamps' supply with a line, and name it as enable; or list what has "
            "no lamp under unused.",
        )


def polarities(chain: ChainConfig) -> Iterator[Finding]:
    """Yield a warning for each kind of chip that takes a signal the other way up from the first."""
    first = chain.chips[0]
    for chip in chain.chip_kinds:
        if unlike := sorted({*chip.inverted} ^ {*first.inverted}):
            yield Finding(
                "inverted",
                "warning",
                f"The {chip.name} takes {' and '.join(unlike)} the other way up from the "
                f"{first.name}, for which the chain is driven.",
                f"Put an inverter before the {chip.name}, or give it a chain of its own.",
            )


def detection_lines(chain: ChainConfig) -> Iterator[Finding]:
    has_enable = chain.enable is not None or chain.pwm_channel is not None
    if chain.latch in (CHIP_SELECT, NO_LATCH) or not has_enable:
        key = "latch" if has_enable else "enable"
        message = f"Without a line for {key}, scans test the link but no LED."
        yield Finding("detection", "note", message, f"Wire {key} to a GPIO line.")


def pace(layout: Layout, chains_on_bus: int) -> Iterator[Finding]:
    """Yield the estimated frame rate and dimming depth."""
    chain = layout.chain
    fastest_hz = fastest_refresh_hz(layout)
    rows = f" of {len(layout.slots)} rows" if layout.slots else ""
    message = f"The wiring allows about {fastest_hz:.0f} frames{rows} a second."
    yield Finding("refresh", "ok", message, value=chain.refresh_hz, limit=fastest_hz, unit="Hz")

    timing = estimated_timing(layout, chains_on_bus)
    depth_bits, steps = timing.depth_bits, distinct_levels(chain.curve, timing.depth)
    depth = f"About {depth_bits} bits" if depth_bits > 1 else "Only on and off"
    message = f"{depth} for each LED, at {chain.refresh_hz:g} frames a second."
    if depth_bits > 1:
        message += f" {steps} of the 255 levels differ."
    finding = Finding(
        "dimming", "ok", message, value=depth_bits, limit=FULL_DEPTH_BITS, unit="bits"
    )
    if depth_bits < FULL_DEPTH_BITS and layout.has_dimmable_lamps:
        remedy = f"{ways_to_more_depth(layout).removesuffix('.')}, for more."
        finding = finding._replace(severity="note", remedy=remedy)
    yield finding
