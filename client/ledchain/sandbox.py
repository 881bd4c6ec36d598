"""This module runs a private bus with a virtual ledchaind on it, for tests and demonstrations.

with Sandbox(config_text) as sandbox, sandbox.connect() as leds:
    leds.set("panel:0", "on")
    assert leds.virtual.outputs("panel") == [0]
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Self
from urllib.parse import quote

from ledchain.blocking import Client, connect
from ledchain_core.errors import Error, InvalidConfig, NoDaemon
from ledchain_core.tables.source import SourceFile, Unreadable

_PATIENCE_S = 30
_POLL_S = 0.01
_BAD_CONFIGURATION = 2

_BUS_CONFIG = """\
<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/>
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
  </policy>
</busconfig>
"""

# The janitor leads the process group of the bus and the daemon, and ends it when its own input
# ends. That happens when this program does, even by SIGKILL.
_JANITOR = 'read -r _; trap "" TERM; kill -TERM 0; sleep 1; rm -rf -- "$0"; kill -KILL 0'

# These would make the daemon speak for the service that runs the tests.
_SYSTEMD_VARIABLES = {"NOTIFY_SOCKET", "JOURNAL_STREAM", "WATCHDOG_USEC", "WATCHDOG_PID"}


class Sandbox:
    """A sandbox is a bus and a virtual daemon that run for the length of a `with` block.

    It needs no privileges and leaves nothing behind. `environment` is added to the daemon's.
    Starting raises `InvalidConfig` for a bad configuration. A font's relative path leads from
    `folder`, as if the configuration were a file there; the default is the working directory.
    """

    process: subprocess.Popen[bytes]  # the daemon, as last started
    bus_process: subprocess.Popen[bytes]

    def __init__(
        self,
        config_text: str,
        environment: Mapping[str, str] | None = None,
        folder: str | Path = ".",
    ) -> None:
        self.environment = dict(environment or {})
        self.directory = Path(tempfile.mkdtemp(prefix="ledchain-"))
        self._janitor = subprocess.Popen(
            ["/bin/sh", "-c", _JANITOR, self.directory],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self._processes: list[subprocess.Popen[bytes]] = []
        self._clients: list[Client] = []
        self.address = "unix:path=" + quote(os.fsencode(self.directory / "bus"))
        self.config_path = (
            _folder_with_fonts(self.directory, config_text, Path(folder)) / "ledchain.toml"
        )
        self.bus_config_path = self.directory / "bus.conf"
        self.state_dir = self.directory / "state"
        self.runtime_dir = self.directory / "run"
        self.killed = False  # whether `kill` ended the daemon that was last started
        self.state_dir.mkdir()
        self.runtime_dir.mkdir()
        self.config_path.write_text(config_text, encoding="utf-8")
        self.bus_config_path.write_text(_BUS_CONFIG.format(address=self.address))

    def __enter__(self) -> Self:
        try:
            self.start_bus()
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def log(self) -> str:
        """This is all that the daemon has written, over all its starts."""
        return self._log_of("ledchaind")

    def connect(self) -> Client:
        """Return a client of this daemon. It is closed with the sandbox."""
        self._clients.append(connect(self.address))
        return self._clients[-1]

    def start(self) -> None:
        """Start the daemon, and wait until it serves."""
        logged = len(self.log)
        self.killed = False
        self.process = self._launch(
            "ledchaind",
            *(sys.executable, "-P", "-m", "ledchaind", "--virtual", "--bus", self.address),
            *("--config", self.config_path),
            *("--state-dir", self.state_dir, "--runtime-dir", self.runtime_dir),
        )
        if not _await(self.process, self._serves):
            kind = InvalidConfig if self.process.poll() == _BAD_CONFIGURATION else NoDaemon
            raise kind(f"ledchaind did not start:\n{self.log[logged:].strip()}")

    def stop(self) -> int:
        """End the daemon with SIGTERM, and return its exit status."""
        status = _end(self.process)
        _await(self.bus_process, lambda: not self._serves())
        return status

    def kill(self) -> None:
        """End the daemon with SIGKILL, like a crash."""
        self.killed = True
        self.process.kill()
        self.stop()

    def restart(self) -> None:
        self.stop()
        self.start()

    def start_bus(self) -> None:
        """Start the bus, at the same address each time, and wait until it listens."""
        if not shutil.which("dbus-daemon"):
            raise Error("dbus-daemon is not installed. Run: sudo apt install dbus-daemon")
        logged = len(self._log_of("bus"))
        options = f"--config-file={self.bus_config_path}", "--nofork", "--print-address"
        self.bus_process = self._launch("bus", "dbus-daemon", *options)
        if not _await(self.bus_process, lambda: "guid=" in self._log_of("bus")[logged:]):
            raise Error(f"dbus-daemon did not start:\n{self._log_of('bus')[logged:].strip()}")

    def stop_bus(self) -> None:
        _end(self.bus_process)

    def restart_bus(self) -> None:
        """Replace the bus, and leave the daemon to cope."""
        self.stop_bus()
        self.start_bus()

    def close(self) -> None:
        """End everything and remove the directory."""
        if self._janitor.returncode is not None:
            return
        try:
            for client in self._clients:
                client.close()
            for process in sorted(self._processes, key=lambda started: started is self.bus_process):
                _end(process)
        finally:
            os.killpg(self._janitor.pid, signal.SIGKILL)
            self._janitor.communicate()
            shutil.rmtree(self.directory, ignore_errors=True)

    def _launch(self, log_name: str, *command: str | Path) -> subprocess.Popen[bytes]:
        inherited = {name: os.environ[name] for name in os.environ.keys() - _SYSTEMD_VARIABLES}
        with (self.directory / f"{log_name}.log").open("ab") as log:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=inherited | self.environment,
                process_group=self._janitor.pid,
            )
        self._processes = [*(old for old in self._processes if old.poll() is None), process]
        return process

    def _log_of(self, name: str) -> str:
        path = self.directory / f"{name}.log"
        return path.read_text("utf-8", errors="replace") if path.exists() else ""

    def _serves(self) -> bool:
        with connect(self.address) as client, suppress(NoDaemon):
            return bool(client.version())
        return False


def _folder_with_fonts(directory: Path, config_text: str, folder: Path) -> Path:
    """Return a folder in the directory from which each font's path leads to the same file."""
    fonts = [
        font
        for font in _font_paths(config_text)
        if not font.is_absolute() and os.path.lexists(folder / font)
    ]
    levels_up = max((font.parts.count("..") for font in fonts), default=0)
    inner = directory.joinpath(*["config"] * levels_up)
    for font in fonts:
        (inner / font).parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):  # it has two names
            (inner / font).symlink_to((folder / font).resolve())
    return inner


def _font_paths(config_text: str) -> list[Path]:
    """Return the files of the [font] table. What is wrong with it is for the daemon to say."""
    try:
        table = SourceFile("", config_text.encode()).tables.get("font")
    except Unreadable:
        return []
    entries = table.values() if isinstance(table, dict) else ()
    files = [entry.get("file") if isinstance(entry, dict) else entry for entry in entries]
    return [Path(file) for file in files if isinstance(file, str)]


def _await(process: subprocess.Popen[bytes], condition: Callable[[], bool]) -> bool:
    """Wait for a condition. Return False if the process ends or the time runs out first."""
    deadline_s = time.monotonic() + _PATIENCE_S
    while not condition():
        if process.poll() is not None or time.monotonic() > deadline_s:
            return False
        time.sleep(_POLL_S)
    return True


def _end(process: subprocess.Popen[bytes]) -> int:
    process.terminate()
    process.send_signal(signal.SIGCONT)
    try:
        return process.wait(_PATIENCE_S)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()
