"""This module finds and reads the configuration's files."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ledchain_core import limits
from ledchain_core.config.conflicts import Conflict
from ledchain_core.config.model import Config, FontSource
from ledchain_core.config.reader import read_config
from ledchain_core.errors import InvalidConfig
from ledchain_core.paths import CONFIG_PATH

if TYPE_CHECKING:
    from ledchain_core.displays.fonts.font import Font


def load_config(path: Path, for_this_board: bool = False) -> Config:
    """Read a file, then conf.d/*.toml beside it. Only the default file may be absent.

    With `for_this_board`, what this machine would refuse a chain is an error too.
    """
    files = []
    try:
        extras = path.parent / "conf.d"
        paths = [path] if path != CONFIG_PATH or path.exists() else []
        if extras.is_dir():
            paths += sorted(extra for extra in extras.iterdir() if extra.match("[!.]*.toml"))
        for file_path in paths:
            with file_path.open("rb") as file:
                files.append((str(file_path), file.read(limits.CONFIG_BYTES + 1)))
    except OSError as error:
        raise InvalidConfig(
            f"{error.filename or path}: It cannot be read: {error.strerror}. "
            "Check the path, and that everyone may read the file."
        ) from None
    return read_config(files, conflicts_with_this_board if for_this_board else None, _open_font)


def path_of_font(source: FontSource) -> Path:
    return Path(source.named_in).absolute().parent / source.file


def _open_font(source: FontSource) -> "Font":
    from ledchain_core.font_files.opening import open_font  # most configurations have none

    return open_font(path_of_font(source), source.size)


def conflicts_with_this_board(config: Config) -> Iterator[Conflict]:
    """Yield the keys that name lines, channels or clocks this machine cannot give."""
    # These are imported late: a service that is never reloaded need not load gpiod.
    from ledchain_core.board import guard, spi
    from ledchain_core.board.lines import read_lines

    lines, everyone = read_lines(), [chain.needs for chain in config.chains.values()]
    for name, chain in config.chains.items():
        for key, message in guard.conflicts(chain.needs, everyone, lines):
            yield chain.path_of(key), message
        if chain.spi and (objection := spi.controller_of(chain.spi).objection_to(chain.clock_hz)):
            yield ("chain", name, "clock_hz"), objection
