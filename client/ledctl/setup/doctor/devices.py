"""A chain's devices, as the configuration names them. It looks, and claims nothing."""

import os
from collections.abc import Iterator
from pathlib import Path

from ledchaind.config.model import CHIP_SELECT, ChainConfig
from ledchaind.wires import gpio
from ledchaind.wires.protocol import Missing, Refused
from ledchaind.wires.pwm import find_pwm_chip
from ledchaind.wires.spi import buffer_bytes
from ledctl.setup.doctor.diagnosis import Diagnosis
from ledctl.setup.doctor.permissions import READ, WRITE, User, may

SERVICE_USER = "ledchaind"
_DEVICES = Path("/dev")


def examine(chain: ChainConfig, user: User, is_running: bool) -> Iterator[Diagnosis]:
    """`user` is who will open the devices. A chain that runs has shown that it can."""
    needed: dict[Path, int] = {}
    yield from _spi(chain, needed)
    yield from _lines(chain, is_running, needed)
    yield from _pwm(chain, needed)
    if is_running:
        yield Diagnosis("permissions", "ok", "The service has its devices open.")
    elif needed:
        yield _permissions(needed, user)


def _spi(chain: ChainConfig, needed: dict[Path, int]) -> Iterator[Diagnosis]:
    if not chain.spi:
        return
    device = Path(chain.spi)
    if os.path.exists(device):  # noqa: PTH110  # Path.exists raises in a closed folder
        needed[device] = READ | WRITE
        if device.is_char_device() and device.resolve().name.startswith("spidev"):
            yield Diagnosis("spi", "ok", f"{device} exists.")
        else:
            remedy = 'Write one like "/dev/spidev0.0".'
            yield Diagnosis("spi", "problem", f"{device} is not an SPI device.", remedy)
    else:
        yield Diagnosis("spi", "problem", f"{device} does not exist.", _how_to_get(device))
    frame_bytes, most_bytes = (chain.outputs + 7) // 8, buffer_bytes()
    message = f"A frame has {frame_bytes} bytes, and spidev sends {most_bytes} at once."
    remedy = f"Add spidev.bufsiz={frame_bytes} to the kernel's command line, and reboot."
    if frame_bytes <= most_bytes:
        yield Diagnosis("bufsiz", "ok", message, value=most_bytes)
    elif chain.latch == CHIP_SELECT:
        message += " The chip select would latch half a frame."
        yield Diagnosis("bufsiz", "problem", message, remedy, most_bytes)
    else:
        yield Diagnosis("bufsiz", "note", f"{message} Pieces are slower.", remedy, most_bytes)


def _how_to_get(device: Path) -> str:
    is_spi1 = device.name.startswith("spidev1.")
    setting = "dtoverlay=spi1-3cs" if is_spi1 else "dtparam=spi=on"
    remedy = (
        f"Enable SPI: on a Raspberry Pi, add {setting} to /boot/firmware/config.txt and reboot."
    )
    # A Pi 5's boot EEPROM is on bus 10.
    others = sorted(str(path) for path in _DEVICES.glob("spidev*") if path.name != "spidev10.0")
    return f"{remedy} Or set spi to one of {', '.join(others)}." if others else remedy


def _lines(chain: ChainConfig, is_running: bool, needed: dict[Path, int]) -> Iterator[Diagnosis]:
    chips = sorted(_DEVICES.glob("gpiochip*"))
    closed = [chip for chip in chips if not os.access(chip, os.R_OK | os.W_OK)]
    unseen = []
    for key, line in chain.lines.items():
        try:
            found = gpio.find_line(line)
        except (Missing, Refused) as error:
            if closed:
                unseen.append(line)
            else:
                yield Diagnosis("lines", "problem", f"{key}: {error}")
            continue
        needed[Path(found.path)] = READ | WRITE
        where = f"{key}: {line} is {found.label}:{found.offset}"
        if found.holder is None:
            yield Diagnosis("lines", "ok", f"{where}, and free.")
        elif found.holder == gpio.CONSUMER:
            yield Diagnosis("lines", "ok", f"{where}, held by {gpio.CONSUMER}.")
        else:
            remedy = "Choose a free line (`gpioinfo` lists them), or stop what holds it."
            yield Diagnosis("lines", "problem", f'{where}, held by "{found.holder}".', remedy)
    if unseen and is_running:
        yield Diagnosis("lines", "ok", "The chain runs, so it has its lines.")
    elif unseen:
        message = f"This user may not open {closed[0]} to look for {', '.join(unseen)}."
        yield Diagnosis("lines", "unchecked", message, "Run: sudo ledchainctl doctor")
        needed |= dict.fromkeys(closed, READ | WRITE)


def _pwm(chain: ChainConfig, needed: dict[Path, int]) -> Iterator[Diagnosis]:
    if chain.pwm_channel is None:
        return
    try:
        chip = find_pwm_chip(chain.pwm_channel)
    except Missing as error:
        yield Diagnosis("pwm", "problem", str(error))
        return
    duty = chip / f"pwm{chain.pwm_channel}" / "duty_cycle"
    needed[duty if duty.exists() else chip / "export"] = WRITE
    yield Diagnosis("pwm", "ok", f"{chip.name} has channel {chain.pwm_channel}.")


def _permissions(needed: dict[Path, int], user: User) -> Diagnosis:
    refused = [path for path, wanted in needed.items() if not may(user, wanted, path)]
    listed = ", ".join(map(str, refused or needed))
    if not refused:
        return Diagnosis("permissions", "ok", f"The user {user.name} may open {listed}.")
    remedy = "Join the group that `ls -l` shows for it, or use the packaged service."
    if user.name == SERVICE_USER:
        remedy = "The package's udev rules grant that. Run: sudo udevadm trigger"
    return Diagnosis(
        "permissions", "problem", f"The user {user.name} may not open {listed}.", remedy
    )
