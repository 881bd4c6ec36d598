"""These checks look at the devices that a chain is configured with, and claim none of them."""

import os
from collections.abc import Iterator
from pathlib import Path

from ledchain_core.board import guard, header, pwm, spi, sysfs
from ledchain_core.board.errors import Missing, Refused
from ledchain_core.board.identity import identify
from ledchain_core.board.lines import CONSUMER, Lines
from ledchain_core.config.model import CHIP_SELECT, ChainConfig, Config
from ledchain_core.config.pace import LINK_MARKER_BYTES
from ledchain_core.design.finding import Finding
from ledctl.setup.doctor.permissions import READ, WRITE, User, may

SERVICE_USER = "ledchaind"
_DEVICES = Path("/dev")


def examine(
    config: Config,
    chain: ChainConfig,
    user: User,
    is_running: bool,
    lines: Lines,
    root: str = sysfs.ROOT,
) -> Iterator[Finding]:
    """Yield the findings on a chain's devices, and on whether `user` may open them.

    A chain that runs has shown that it can. Each check adds the files that it finds to `needed`,
    with the permissions that the service needs on them. `root` is where sysfs is mounted.
    """
    needed: dict[Path, int] = {}
    yield from _spi(chain, needed, root)
    yield from _lines(config, chain, lines, is_running, needed)
    yield from _after_a_kill(chain, lines, root)
    yield from _pwm(config, chain, needed, root)
    if is_running:
        yield Finding("permissions", "ok", "The service has its devices open.")
    elif needed:
        yield _permissions(needed, user)


def _spi(chain: ChainConfig, needed: dict[Path, int], root: str) -> Iterator[Finding]:
    if not chain.spi:
        return
    device = Path(chain.spi)
    if os.path.exists(device):  # noqa: PTH110  # Path.exists raises in a closed folder
        needed[device] = READ | WRITE
        if device.is_char_device() and device.resolve().name.startswith("spidev"):
            yield Finding("spi", "ok", f"{device} exists.")
        else:
            remedy = 'Write one like "/dev/spidev0.0".'
            yield Finding("spi", "problem", f"{device} is not an SPI device.", remedy)
    else:
        yield Finding("spi", "problem", f"{device} does not exist.", _how_to_get(device, root))
    controller = spi.controller_of(chain.spi, root)
    objection = controller.objection_to(chain.clock_hz) or controller.refusal_of(chain.clock_hz)
    if objection:
        yield Finding("clock", "problem", objection)
    if "clock" in chain.flipped and controller.falling_edge_warning:
        yield Finding("clock-edge", "warning", controller.falling_edge_warning)
    frame_bytes, most_bytes = (chain.register_bits + 7) // 8, spi.buffer_bytes()
    link_test_bytes = frame_bytes + LINK_MARKER_BYTES if chain.readback else 0
    message = f"A frame has {frame_bytes} bytes, and spidev sends {most_bytes} at once."
    remedy = f"{spi.bufsiz_advice(max(frame_bytes, link_test_bytes))}, and reboot."
    if chain.latch == CHIP_SELECT and frame_bytes > most_bytes:
        message += " The chip select would latch half a frame."
        yield Finding("bufsiz", "problem", message, remedy=remedy, value=most_bytes)
    elif chain.latch == CHIP_SELECT and link_test_bytes > spi.transfer_bytes(most_bytes):
        message += " That leaves no room for the link test."
        yield Finding("bufsiz", "warning", message, remedy=remedy, value=most_bytes)
    elif frame_bytes > most_bytes:
        yield Finding(
            "bufsiz", "note", f"{message} Pieces are slower.", remedy=remedy, value=most_bytes
        )
    else:
        yield Finding("bufsiz", "ok", message, value=most_bytes)


def _how_to_get(device: Path, root: str) -> str:
    remedy = spi.how_to_enable(str(device), root)
    # A Pi 5's boot EEPROM is on bus 10.
    others = sorted(str(path) for path in _DEVICES.glob("spidev*") if path.name != "spidev10.0")
    return f"{remedy} Or set spi to one of {', '.join(others)}." if others else remedy


def _lines(
    config: Config, chain: ChainConfig, lines: Lines, is_running: bool, needed: dict[Path, int]
) -> Iterator[Finding]:
    everyone = [other.needs for other in config.chains.values()]
    conflicts = dict(guard.conflicts(chain.needs, everyone, lines))
    for key, conflict in conflicts.items():
        yield Finding("lines", "problem", f"{key}: {conflict}")
    closed, unseen = list(map(Path, lines.closed_chips)), []
    for key, line in chain.lines.items():
        if key in conflicts:
            continue
        try:
            found = lines.find(line)
        except (Missing, Refused) as error:
            if closed:
                unseen.append(line)
            else:
                yield Finding("lines", "problem", f"{key}: {error}")
            continue
        needed[Path(found.path)] = READ | WRITE
        where = f"{key}: {line} is {found.label}:{found.offset}"
        if found.holder is None:
            yield Finding("lines", "ok", f"{where}, and free.")
        elif found.holder == CONSUMER:
            yield Finding("lines", "ok", f"{where}, held by {CONSUMER}.")
        else:
            remedy = "Choose a free line (`gpioinfo` lists them), or stop what holds it."
            yield Finding("lines", "problem", f'{where}, held by "{found.holder}".', remedy)
    if unseen and is_running:
        yield Finding("lines", "ok", "The chain runs, so it has its lines.")
    elif unseen:
        message = f"This user may not open {closed[0]} to look for {', '.join(unseen)}."
        yield Finding("lines", "unchecked", message, "Run: sudo ledchainctl doctor")
        needed |= dict.fromkeys(closed, READ | WRITE)


def _after_a_kill(chain: ChainConfig, lines: Lines, root: str) -> Iterator[Finding]:
    """Yield a note if the kernel would leave the chips lit when the service is killed."""
    line = chain.enable or next(iter(chain.select_lines), None)
    if not line or chain.on_stop == "keep":
        return
    board, keeps = identify(root), sysfs.keeps_released_lines(root)
    is_on_a_pi = any(found.is_on_a_pi for found in lines.matching(line))
    remedy = "To let a pull-up or pull-down act at once, add dtparam=strict_gpiod to config.txt."
    if board.always_keeps_released_lines:
        culprit = "This board's kernel"
        remedy = "It has no setting against that. The service darkens them within about a second."
    elif keeps:
        culprit = "This kernel"
        if board.is_a_mainline_pi:
            remedy = "Add pinctrl_bcm2835.persist_gpio_outputs=n to the kernel's command line."
    elif keeps is None and is_on_a_pi and not board.is_a_mainline_pi:
        culprit = "Raspberry Pi OS"
    else:
        return
    message = (
        f"{culprit} keeps {line} driven after a crash, so the chips stay lit for a moment, even "
        "with a resistor to darken them."
    )
    yield Finding("crash", "note", message, remedy)


def _pwm(
    config: Config, chain: ChainConfig, needed: dict[Path, int], root: str
) -> Iterator[Finding]:
    if (channel := chain.pwm_channel) is None:
        return
    try:
        chip = pwm.find_chip(channel, chain.pwm_chip, root)
    except Missing as error:
        yield Finding("pwm", "problem", str(error))
        return
    duty = Path(chip.folder, f"pwm{channel}", "duty_cycle")
    needed[duty if duty.exists() else Path(chip.folder, "export")] = WRITE
    message = f"{chip.name} ({chip.device}) has channel {channel}"
    if chip.is_a_pi_header_block:
        yield _pi_pwm_pin(config, chip, channel, message)
    elif others := pwm.candidates(channel, chain.pwm_chip, root)[1:]:
        message += f", and is used. So has {', '.join(other.device for other in others)}."
        remedy = f'Name the right one, like pwm_chip = "{chip.device}".'
        yield Finding("pwm", "warning", message, remedy)
    else:
        yield Finding("pwm", "ok", f"{message}. Whether a pin is given to it cannot be seen.")


def _pi_pwm_pin(config: Config, chip: pwm.PwmChip, channel: int, opening: str) -> Finding:
    """Return the finding on the pin of a Raspberry Pi's channel. `opening` begins its message."""
    channels = {other.pwm_channel for other in config.chains.values()}
    overlay = header.pwm_overlay({number for number in channels if number is not None})
    remedy = f"In config.txt, put {overlay} in place of any other pwm overlay, and reboot."
    if chip.muxed_gpios is None:
        message = f"{opening}, but the device tree does not say that a pin is given to it."
        return Finding("pwm", "unchecked", message, remedy)
    if gpios := chip.gpios(channel):
        message = f"{opening}, on {_pin_names(gpios)}."
        if not gpios & (usual := pwm.usual_gpios(channel)):
            message += f" Wire enable there, and not to {_pin_names(usual)}."
        return Finding("pwm", "ok", message)
    for other in range(chip.channels):
        if other not in channels and (gpios := chip.gpios(other)):
            remedy += f' Or wire enable to {_pin_names(gpios)}, and write enable = "pwm:{other}".'
            break
    return Finding("pwm", "problem", f"{opening}, but no pin is given to it.", remedy)


def _pin_names(gpios: frozenset[int]) -> str:
    """Return words like "GPIO12 (header pin 32)"."""
    names = []
    for gpio in sorted(gpios):
        if gpio < len(header.HEADER_PINS):
            names.append(f"GPIO{gpio} (header pin {header.HEADER_PINS[gpio]})")
        else:
            names.append(f"GPIO{gpio}")
    return " and ".join(names)


def _permissions(needed: dict[Path, int], user: User) -> Finding:
    refused = [path for path, wanted in needed.items() if not may(user, wanted, path)]
    listed = ", ".join(map(str, refused or needed))
    if not refused:
        return Finding("permissions", "ok", f"The user {user.name} may open {listed}.")
    remedy = "Join the group that `ls -l` shows for it, or use the packaged service."
    if user.name == SERVICE_USER:
        remedy = "The package's udev rules grant that. Run: sudo udevadm trigger"
    return Finding("permissions", "problem", f"The user {user.name} may not open {listed}.", remedy)
