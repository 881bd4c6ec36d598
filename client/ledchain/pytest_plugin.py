"""This module gives pytest a fixture for programs that use ledchain, once ledchain is installed.

def test_alarm(virtual_ledchain):
    leds = virtual_ledchain(Path("ledchain.toml")).connect()
    raise_the_alarm()
    assert leds.virtual.outputs("panel") == [1]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from ledchain.sandbox import Sandbox


@pytest.fixture
def virtual_ledchain(monkeypatch: pytest.MonkeyPatch) -> Iterator[Callable[[str | Path], Sandbox]]:
    """This fixture is a function that starts a private virtual ledchaind.

    Call it with a configuration, as text or a Path. It returns a `ledchain.sandbox.Sandbox`, and
    sets LEDCHAIN_BUS so that `ledchain.connect()` and `ledctl` find that daemon.
    """
    from ledchain.sandbox import Sandbox  # Not above: every pytest run on the machine loads us.

    with ExitStack() as sandboxes:

        def start(config: str | Path) -> Sandbox:
            if isinstance(config, Path):
                sandbox = Sandbox(config.read_text("utf-8"), folder=config.parent)
            else:
                sandbox = Sandbox(config)
            sandboxes.enter_context(sandbox)
            monkeypatch.setenv("LEDCHAIN_BUS", sandbox.address)
            return sandbox

        yield start
