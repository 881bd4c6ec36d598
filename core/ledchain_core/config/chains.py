"""This module reads the [chain.NAME] and [chip.NAME] tables."""

import re
from collections.abc import Mapping
from itertools import combinations

from ledchain_core import bitsets, limits
from ledchain_core.chips.catalogue import CATALOGUE, RESERVED_NAMES, Chip, find_chip
from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.unknown import SEVERAL_DATA_LINES, advice_for_unknown
from ledchain_core.config.model import CHIP_SELECT, NO_LATCH, SIGNALS, ChainConfig
from ledchain_core.config.pace import SLOWEST_REFRESH_HZ
from ledchain_core.config.protocol_limits import require_one_protocol
from ledchain_core.errors import InvalidArgument
from ledchain_core.lamps.lamp import Select
from ledchain_core.lamps.syntax import LampSyntax, line_name
from ledchain_core.names import normalised
from ledchain_core.records import replace
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table, wrong

DEFAULT_SCAN_EVERY_S = 600.0
_MOST_ADDRESS_BITS = 8
_COUNT_THEN_CHIP = re.compile(r"(?P<count>[0-9]{1,9})\s*[x×*]\s*(?P<name>\S+)", re.IGNORECASE)
# A MAX6921 is not 6921 chips called MA.
_CHIP_THEN_COUNT = re.compile(
    r"(?!MAX[0-9]+$)(?P<name>\S{1,64}?)\s*[x×*]\s*(?P<count>[0-9]{1,9})", re.IGNORECASE
)
_PWM = re.compile(r"pwm\s*:\s*([0-9]{1,2})", re.IGNORECASE)


def read_chip(name: str, table: Table) -> Chip:
    """Read the user's own description of a plain shift register."""
    width = table.read("outputs", parsers.whole_number(1, limits.OUTPUTS_A_CHAIN), "8")
    latch = table.read("latch", parsers.keyword(("level", "edge", NO_LATCH)))
    given = table.read_all(
        drive=parsers.keyword(("sink", "source", "push-pull")),
        max_clock_hz=parsers.whole_number(1000, 100_000_000),
        min_enable_ns=parsers.whole_number(0, 1_000_000),
        vfd=parsers.flag,
        inverted=lambda value: tuple(map(parsers.keyword(SIGNALS[:4]), parsers.listed(value))),
    )
    table.refuse_unknown_keys()
    if name.upper() in RESERVED_NAMES:
        table.report(None, "The catalogue already has this chip. Give yours another name.")
    drive = "source" if given.get("vfd") else "sink"
    given.setdefault("drive", drive)
    given.setdefault("max_clock_hz", 10_000_000)
    return Chip(
        name,
        width or 8,
        edge_latch=latch == "edge",
        has_latch=latch != NO_LATCH,
        is_own=True,
        **given,
    )


def parse_chips(value: object, own_chips: Mapping[str, Chip]) -> tuple[Chip, ...]:
    """Return each chip of a list like ["2 x A6279", "A6276"], nearest the board first."""
    own = {name.casefold(): chip for name, chip in own_chips.items()}
    chips: list[Chip] = []
    outputs = 0
    for item in parsers.listed(value):
        written = normalised(parsers.text(item))
        repeat = _COUNT_THEN_CHIP.fullmatch(written) or _CHIP_THEN_COUNT.fullmatch(written)
        count, name = 1, written
        if repeat and written.casefold() not in own:
            count, name = int(repeat["count"]), repeat["name"]
        chip = own.get(name.casefold())
        if not chip and (listed := find_chip(name)):
            chip = own.get(listed.name.casefold(), listed)  # one name means one chip
        if not chip and set(name) & set(",;+"):
            raise wrong(item, 'Put each chip in its own quotes, like ["A6279", "A6276"].')
        if not chip:
            raise wrong(item, advice_for_unknown(name, [*CATALOGUE, *own_chips]))
        if not count:
            raise wrong(item, "Write a count of 1 or more.")
        outputs += count * chip.outputs
        if outputs > limits.OUTPUTS_A_CHAIN:
            raise wrong(item, f"A chain may have {limits.OUTPUTS_A_CHAIN} outputs. Split it.")
        chips += [chip] * count
    if not chips:
        raise InvalidArgument('The list is empty. Name the chips, like ["2 x A6279"].')
    require_one_protocol(chips)
    return tuple(chips)


def line(value: object) -> str:
    """Parse the name of a GPIO line. A bare number is a GPIO's number."""
    written = str(value) if type(value) is int and 0 <= value < 10_000 else value
    if not isinstance(written, str) or written.strip().lower().startswith(("pwm:", "/dev/")):
        raise wrong(value, 'Name a line, like "GPIO25" or "pinctrl-rp1:25".')
    written = parsers.text(written)
    if written.lower() in (CHIP_SELECT, "none", "true", "false"):
        raise wrong(value, 'Name a line, like "GPIO25", or leave the key out.')
    return line_name(written)


def _has_several_data_lines(table: Table) -> bool:
    lines = table.values.get("data")
    return isinstance(lines, list) and len(lines) > 1


def _latch(value: object) -> str:
    word = value.strip().lower() if isinstance(value, str) else ""
    return word if word in (CHIP_SELECT, NO_LATCH) else line(value)


def _outputs_and_names(value: object, syntax: LampSyntax) -> list[Select]:
    """Parse a list in which numbers are outputs, and words name lines or signals."""
    found = syntax.selects(parsers.joined(value)) if value != [] else []
    return [
        item.lower() if isinstance(item, str) and item.lower() in SIGNALS else item
        for item in found
    ]


def _address(value: object, syntax: LampSyntax) -> tuple[Select, ...]:
    bits = _outputs_and_names(value, syntax)
    if not 1 <= len(set(bits)) == len(bits) <= _MOST_ADDRESS_BITS:
        raise wrong(
            value, f"Name 1 to {_MOST_ADDRESS_BITS} different lines or outputs, lowest bit first."
        )
    return tuple(bits)


def _enable(value: object) -> str | int:
    """Parse `enable`, to a line's name or to the number of a PWM channel."""
    pwm = _PWM.fullmatch(value.strip()) if isinstance(value, str) else None
    return int(pwm[1]) if pwm else line(value)


def _pwm_chip(value: object) -> str:
    """Parse `pwm_chip`: a chip's name, its path in sysfs, or the number of a pwmchip."""
    written = str(value) if type(value) is int and 0 <= value < 10_000 else parsers.text(value)
    return f"pwmchip{written}" if written.isdecimal() else written.rstrip("/").rpartition("/")[2]


def _readback(value: object) -> bool | str:
    """Parse `readback`, to a flag or to a line's name."""
    try:
        return parsers.flag(value)
    except InvalidArgument:
        return line(value)


def _spi(value: object) -> str:
    path = parsers.text(value)
    if not path.startswith("/"):
        raise wrong(value, 'Write the device\'s path, like "/dev/spidev0.0".')
    return path


def _every_s(value: object) -> float:
    """Parse the time between scans. "never" is 0."""
    if isinstance(value, str) and value.strip().lower() == "never":
        return 0.0
    return parsers.duration_s(0.1, limits.LONGEST_DURATION_MS / 1000)(value)


def read_chain(name: str, table: Table, own_chips: Mapping[str, Chip]) -> ChainConfig | None:
    """Read one chain, reporting its problems to the table.

    The result is None if the chain's length is unknown or its wiring impossible, since nothing that
    refers to the chain can then be checked.
    """
    if _has_several_data_lines(table):
        table.report("data", f"A chain has one data line. {SEVERAL_DATA_LINES}")
        return None
    chips = table.read("chips", lambda value: parse_chips(value, own_chips), '["2 x A6279"]')
    count = sum(chip.outputs for chip in chips) if chips else limits.OUTPUTS_A_CHAIN
    if not chips or any(chip.has_latch for chip in chips):
        latch = table.read("latch", _latch, example='"GPIO25"') or ""
    else:
        latch = table.read("latch", _latch) or NO_LATCH
    syntax = LampSyntax(name, count)
    inverted = table.read("inverted", lambda value: _outputs_and_names(value, syntax)) or []
    enable = table.read("enable", _enable)
    readback = table.read("readback", _readback)
    given = table.read_all(
        spi=_spi,
        data=line,
        clock=line,
        clock_hz=parsers.whole_number(1000, 1_000_000_000),
        pwm_chip=_pwm_chip,
        scan_clock=line,
        half_current=line,
        unused=lambda value: bitsets.mask_of(parsers.outputs(count, name)(value)),
        on_off=lambda value: bitsets.mask_of(parsers.outputs(count, name)(value)),
        address=lambda value: _address(value, syntax),
        refresh_hz=parsers.number(SLOWEST_REFRESH_HZ, 2000),
        curve=parsers.keyword(("perceived", "linear")),
        blank_us=parsers.number(0, 5000),
        brightness=parsers.level,
        remember=parsers.flag,
        on_stop=parsers.keyword(("off", "keep")),
        on_fault=parsers.text,
    )
    given |= _read_scan(table.table("scan"), table, bool(readback))
    electrical = _read_electrical(table.table("electrical"), chips or ())
    table.refuse_unknown_keys()
    _check_transport(table, latch, readback)
    if not chips:
        return None
    given.setdefault("clock_hz", min(1_000_000, *(chip.max_clock_hz for chip in chips)))
    chain = ChainConfig(
        name,
        chips,
        latch,
        inverted=bitsets.mask_of(item for item in inverted if isinstance(item, int)),
        inverted_names=frozenset(item for item in inverted if isinstance(item, str)),
        enable=enable if isinstance(enable, str) else None,
        pwm_channel=enable if isinstance(enable, int) else None,
        readback=bool(readback),
        readback_line=readback if isinstance(readback, str) else None,
        electrical=electrical if "electrical" in table else None,
        **given,
    )
    if chain.pwm_chip and chain.pwm_channel is None:
        table.report(
            "pwm_chip", 'It is for hardware PWM. Write enable = "pwm:0", or remove the key.'
        )
    if chain.half_current and not any(chip.half_current for chip in chips):
        table.report("half_current", "Only an A6277 has a HIGH/LOW pin. Remove the key.")
    _check_latch(table, chain)
    _check_reserved(table, chain)
    return chain


def _check_latch(table: Table, chain: ChainConfig) -> None:
    clocked = [chip for chip in chain.chip_kinds if chip.edge_latch]
    if chain.latch == NO_LATCH and clocked:
        table.report(
            "latch",
            f"A {clocked[0].name} shows nothing without a latch pulse. Name its line, like "
            '"GPIO25".',
        )
    if chain.latch == CHIP_SELECT and "latch" in chain.flipped:
        table.report("latch", 'A chip select cannot be inverted. Name a line, like "GPIO25".')


def _check_reserved(table: Table, chain: ChainConfig) -> None:
    masks = {"unused": chain.unused, "on_off": chain.on_off, "address": chain.address_outputs}
    for first, second in combinations(masks, 2):
        if both := masks[first] & masks[second]:
            table.report(
                second,
                f"{chain.name}:{bitsets.describe(both)} is also in {first}. Take it out of "
                "one of them.",
            )


def _read_scan(table: Table, chain: Table, readback: bool) -> dict[str, object]:
    """Read a chain's `scan` table, as fields of its ChainConfig."""
    every_s = table.read("every", _every_s)
    test = table.read("test", parsers.keyword(("all", "lit", "link")))
    through_on_off = table.read("through_on_off", parsers.flag)
    given = table.read_all(on_fault=parsers.text)
    table.refuse_unknown_keys()
    if "on_fault" in given:
        given["key_paths"] = {"on_fault": (*table.path, "on_fault")}
    if every_s and "readback" not in chain:
        example = "true" if "spi" in chain else '"GPIO16"'
        table.report("every", f'Scans need readback. Add readback = {example}, or write "never".')
    if every_s is None:
        every_s = DEFAULT_SCAN_EVERY_S
    return given | {
        "scan_every_s": every_s if readback and every_s else None,
        "scan_test": test or "all",
        "scans_through_on_off": bool(through_on_off),
    }


def _any_package(value: object) -> str:
    return parsers.text(value).upper()


def _read_electrical(table: Table, chips: tuple[Chip, ...]) -> Electrical:
    from ledchain_core.chips.ratings import FORWARD_V, ratings_of  # most chains need no ratings

    rated = [ratings_of(chip) for chip in {chip.name: chip for chip in chips}.values()]
    packages = list(dict.fromkeys(name for ratings in rated for name in ratings.packages))
    all_listed = bool(rated) and all(ratings.lists_all_packages for ratings in rated)
    electrical = Electrical(
        **table.read_all(
            rext_ohm=parsers.number(1, 1_000_000),
            led_ma=parsers.number(0.001, 10_000),
            logic_v=parsers.number(0.1, 100),
            gpio_v=parsers.number(0.1, 100),
            level_shifted_readback=parsers.flag,
            enable_pull_up=parsers.flag,
            led_supply_v=parsers.number(0.1, 1000),
            led_forward_v=parsers.number(0, 1000),
            led_colour=parsers.keyword(FORWARD_V),
            series_drop_v=parsers.number(0, 1000),
            package=parsers.keyword(packages) if all_listed else _any_package,
            ambient_c=parsers.number(-100, 200),
            budget_ma=parsers.number(0.001, 100_000_000),
        )
    )
    table.refuse_unknown_keys()
    if chips and chips[0].drive == "multiplex":  # it has one supply, for its logic and its LEDs
        supply_v = electrical.logic_v or electrical.led_supply_v
        if electrical.led_supply_v not in (None, supply_v):
            table.report("led_supply_v", "These chips feed the LEDs from logic_v. Remove the key.")
        electrical = replace(electrical, logic_v=supply_v, led_supply_v=supply_v)
    if electrical.rext_ohm and rated and not any(ratings.current_ma for ratings in rated):
        table.report("rext_ohm", "These chips have no REXT pin. Give the current as led_ma.")
    if "led_forward_v" in table and "led_colour" in table:
        table.report("led_colour", "It stands in for led_forward_v. Give one of the two.")
    return electrical


def _check_transport(table: Table, latch: str | None, readback: bool | str | None) -> None:
    if "spi" in table:
        for key in ("data", "clock"):
            if key in table:
                table.report(key, "The chain already has spi. Give spi, or data and clock.")
        if isinstance(readback, str):
            table.report("readback", "On SPI, data comes back on MISO. Write readback = true.")
        return
    if "data" not in table or "clock" not in table:
        table.report(
            "spi", 'It is missing. Add spi = "/dev/spidev0.0", or both data and clock lines.'
        )
        return
    if latch == CHIP_SELECT:
        table.report("latch", 'Without spi there is no chip select. Name a line, like "GPIO25".')
    if readback is True:
        table.report("readback", 'Without spi there is no MISO. Name a line, like "GPIO16".')
    if "scan_clock" in table:
        table.report("scan_clock", "The clock line can give single clocks itself. Remove the key.")
