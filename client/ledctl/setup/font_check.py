"""This module finds font files that ledctl can read, but the service could not."""

import os
from collections.abc import Iterator
from pathlib import Path

from ledchain_core.config.files import path_of_font
from ledchain_core.config.model import Config
from ledchain_core.design.finding import Finding
from ledctl.setup.doctor.permissions import READ, User, may

_SERVICE_USER = "ledchaind"
_NO_UID = -1
# ProtectHome and PrivateTmp in ledchaind.service keep these from the service.
_HIDDEN_FOLDERS = ("/home", "/root", "/run/user", "/tmp", "/var/tmp")
_REMEDY = "Copy it to /etc/ledchain, where everyone may read it."


def font_findings(config: Config) -> Iterator[Finding]:
    # Before the package is installed there is no such user, who will own nothing.
    user = User.named(_SERVICE_USER) or User(_SERVICE_USER, _NO_UID, frozenset())
    for name, source in config.fonts.items():
        path = path_of_font(source)
        if folder := _hidden_folder(path):
            why = f"its sandbox hides {folder}"
        elif not may(user, READ, path):
            why = f"the user {user.name} has no permission"
        else:
            continue
        message = f"The service could not read {path}, the font {name}: {why}."
        yield Finding("font", "warning", message, _REMEDY)


def _hidden_folder(path: Path) -> str | None:
    """Return the hidden folder in which the path lies, or into which its links lead."""
    places = Path(os.path.normpath(path)), path.resolve()
    for folder in _HIDDEN_FOLDERS:
        if any(place.is_relative_to(folder) for place in places):
            return folder
    return None
