"""Say why a device file cannot be opened, and what to do."""

import grp
import os

from ledchaind.wires.protocol import Refused


def no_permission(path: str) -> Refused:
    try:
        group = grp.getgrgid(os.stat(path).st_gid).gr_name  # noqa: PTH116
    except (OSError, KeyError):
        group = "unknown"
    return Refused(
        f'{path} may not be opened by this user; its group is "{group}". The package\'s udev rules '
        "grant the service access: run `sudo udevadm trigger`. Run by hand, join that group."
    )
