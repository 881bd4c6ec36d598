"""Find and read the configuration's files."""

from pathlib import Path

from ledchain.errors import InvalidConfig
from ledchaind import limits
from ledchaind.config.model import Config
from ledchaind.config.reader import read_config

DEFAULT_PATH = Path("/etc/ledchain/ledchain.toml")


def load_config(path: Path) -> Config:
    """Read a file, then conf.d/*.toml beside it. Only the default file may be absent."""
    files = []
    try:
        extras = path.parent / "conf.d"
        paths = [path] if path != DEFAULT_PATH or path.exists() else []
        if extras.is_dir():
            paths += sorted(p for p in extras.iterdir() if p.match("[!.]*.toml"))
        for each in paths:
            with each.open("rb") as file:
                files.append((str(each), file.read(limits.CONFIG_BYTES + 1)))
    except OSError as error:
        raise InvalidConfig(
            f"{error.filename or path}: It cannot be read: {error.strerror}. "
            "Check the path, and that everyone may read the file."
        ) from None
    return read_config(files)
