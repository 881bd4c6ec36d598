"""A hardware PWM channel, through sysfs."""

import errno
import os
import time
from pathlib import Path

from ledchaind.wires.access import no_permission
from ledchaind.wires.protocol import Missing, Refused

# A Pi 5 has two blocks, numbered differently from kernel to kernel. This one runs its fan.
_FAN_BLOCK = "1f0009c000.pwm"
_UDEV_PATIENCE_S = 2


def find_pwm_chip(channel: int) -> Path:
    """The folder of the first PWM chip that has such a channel. Raises Missing."""
    for chip in sorted(Path("/sys/class/pwm").glob("pwmchip*")):
        is_fan = (chip / "device").resolve().name == _FAN_BLOCK
        if not is_fan and channel < int((chip / "npwm").read_text()):
            return chip
    raise Missing(
        f"There is no PWM channel {channel}. On a Pi, add dtoverlay=pwm,pin=12,func=4 to "
        "config.txt for channel 0, or give enable a plain line."
    )


class SysfsPwm:
    def __init__(self, channel: int, period_ns: int) -> None:
        chip = find_pwm_chip(channel)
        folder = chip / f"pwm{channel}"
        try:
            if not folder.exists():
                (chip / "export").write_text(str(channel))
                _await_access(folder)
            _start_high(folder, period_ns)
            self._fd = os.open(folder / "duty_cycle", os.O_WRONLY | os.O_CLOEXEC)
        except PermissionError as error:
            raise no_permission(str(error.filename or folder)) from None
        except OSError as error:
            if error.errno != errno.EBUSY:
                raise
            raise Refused(
                f"PWM channel {channel} is held by a kernel driver. Choose another channel."
            ) from None

    def set_high_ns(self, high_ns: int) -> None:
        os.pwrite(self._fd, b"%d" % high_ns, 0)

    def release(self) -> None:
        # Stopping the channel would leave the pin low, and so the chips enabled.
        os.close(self._fd)


def _await_access(folder: Path) -> None:
    """udev hands a channel's files over only after they have appeared."""
    until_s = time.monotonic() + _UDEV_PATIENCE_S
    while time.monotonic() < until_s:
        if all(os.access(folder / name, os.W_OK) for name in ("period", "duty_cycle", "enable")):
            return
        time.sleep(0.01)


def _start_high(folder: Path, period_ns: int) -> None:
    polarity, period, duty = folder / "polarity", folder / "period", folder / "duty_cycle"
    # The kernel refuses any moment in which the duty is longer than the period.
    for file in (duty, period) if int(period.read_text()) > period_ns else (period, duty):
        file.write_text(str(period_ns))
    if polarity.exists() and polarity.read_text().strip() != "normal":
        (folder / "enable").write_text("0")
        polarity.write_text("normal")
    (folder / "enable").write_text("1")
