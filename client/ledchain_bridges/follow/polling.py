"""This module watches the sources that announce nothing, and so must be asked."""

import threading
import time
from collections.abc import Callable

from ledchain_bridges.follow import kernel
from ledchain_bridges.follow.number_file import read_number
from ledchain_bridges.follow.readings import Reading, Unknown
from ledchain_bridges.follow.steadying import Steadier
from ledchain_core.follow.model import Follow, SourceKind

_TRAFFIC_EVERY_S = 0.25  # the daemon does the flickering, so this need not be fast
_NUMBER_EVERY_S = 1.0
_PATIENCE_S = 5.0
_REMEDIES = {
    SourceKind.LINK: "See which links there are: ls /sys/class/net",
    SourceKind.DISK: "See which disks there are: lsblk",
    SourceKind.SYSTEM: "Check that /proc is mounted.",
    SourceKind.FILE: "Check the path, and that the user ledchain-follow may read it.",
}


def _reader(follow: Follow) -> tuple[Callable[[float], Reading | None], float]:
    """Return a function that reads the source at a given time, and the usual seconds between."""
    match follow.kind, follow.source:
        case SourceKind.LINK, name:
            return kernel.LinkCounters(name).read, _TRAFFIC_EVERY_S
        case SourceKind.DISK, name:
            return kernel.DiskCounters(name).read, _TRAFFIC_EVERY_S
        case SourceKind.SYSTEM, "cpu":
            return kernel.CpuCounters().read, _NUMBER_EVERY_S
        case SourceKind.SYSTEM, _:
            return lambda _: kernel.read_memory(), _NUMBER_EVERY_S
    return lambda _: read_number(follow.source), _NUMBER_EVERY_S


class Poller:
    """A poller reads one source again and again, and calls `on_change` when the reading differs.

    Each poller has a thread of its own, so that a slow sensor delays no other. While a read hangs,
    the reading is Unknown.
    """

    def __init__(self, follow: Follow, on_change: Callable[[], None]) -> None:
        self._follow, self._on_change = follow, on_change
        self._read, usual_s = _reader(follow)
        self._every_s = follow.every_s or usual_s
        self._steadier = Steadier(follow.range) if follow.sets_brightness else None
        self._newest: Reading | None = None
        self._asked_s: float | None = None  # while a read is under way
        # This lock is held until `close`. Waiting for a lock costs far less than for an Event.
        self._open = threading.Lock()
        self._open.acquire()
        threading.Thread(target=self._poll, daemon=True).start()

    @property
    def reading(self) -> Reading | None:
        asked_s = self._asked_s
        if asked_s is not None and time.monotonic() - asked_s > _PATIENCE_S:
            return Unknown(f"{self._follow.source} does not answer. Check its device or server.")
        return self._newest

    def close(self) -> None:
        self._open.release()

    def _poll(self) -> None:
        while True:
            self._asked_s = time.monotonic()
            reading = self._attempt(self._asked_s) or self._newest
            if reading and self._steadier:
                reading = self._steadier.steadied(reading)
            is_news = reading != self._newest
            self._newest, self._asked_s = reading, None
            if is_news:
                self._on_change()
            # The CPU's first value needs a second look.
            if self._open.acquire(timeout=self._every_s if reading else _TRAFFIC_EVERY_S):
                return

    def _attempt(self, now_s: float) -> Reading | None:
        try:
            return self._read(now_s)
        except OSError as error:
            cause = error.strerror
        except (ValueError, LookupError, ZeroDivisionError):
            cause = "its counters are not in the usual form"
        kind, source = self._follow.kind, self._follow.source
        return Unknown(f"{kind.value} {source} cannot be read: {cause}. {_REMEDIES[kind]}")
