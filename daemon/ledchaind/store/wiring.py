"""This module stores what is needed to darken the chains after a kill.

There are two files: the wiring of every chain, and the short script that darkens multiplexed chains
first. An orderly stop removes both.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ledchaind.store.files import replace_file
from ledchaind.wires import darken
from ledchaind.wires.interfaces import Wiring

FORMAT_VERSION = 1
_WIRING_FILE, _DARKEN_FILE = "wiring.json", "darken"  # ledchaind.service names the second too


def write_wirings(folder: Path, buses: list[list[Wiring]]) -> None:
    stored = [
        [wiring._asdict() | {"inverted": f"{wiring.inverted:x}"} for wiring in bus] for bus in buses
    ]
    content = json.dumps({"version": FORMAT_VERSION, "buses": stored})
    replace_file(folder / _WIRING_FILE, content.encode())


def read_wirings(folder: Path) -> list[list[Wiring]]:
    """Return the wirings, bus by bus. Raise OSError, or ValueError if the file is damaged."""
    try:
        stored = json.loads((folder / _WIRING_FILE).read_bytes())
        if stored["version"] != FORMAT_VERSION:
            raise ValueError(f"it is not of version {FORMAT_VERSION}")
        return [[_wiring_from(fields) for fields in bus] for bus in stored["buses"]]
    except FileNotFoundError:
        return []
    except (TypeError, KeyError) as error:
        raise ValueError(error) from None


def _wiring_from(fields: dict[str, Any]) -> Wiring:
    # Before 0.3.0 a chip had six facts, which lacked whether it detects shorts.
    chips = tuple((*facts, False)[:7] for facts in fields["chips"])
    return Wiring(**fields | {"inverted": int(fields["inverted"], 16), "chips": chips})


def write_darkening(folder: Path, script: list[str]) -> None:
    replace_file(folder / _DARKEN_FILE, "\n".join([darken.HEADING, *script]).encode())


def forget_wirings(folder: Path) -> None:
    for name in (_WIRING_FILE, _DARKEN_FILE):
        with suppress(OSError):
            (folder / name).unlink()
