"""This module logs events: to the journal under systemd, and otherwise to standard error."""

import os
import sys
from contextlib import suppress
from enum import Enum
from time import monotonic

_ERROR, _WARNING, _NOTICE, _INFO = 3, 4, 5, 6
# One event of one subject may be logged this often in a window; what is left out is counted.
_BURST, _WINDOW_S = 5, 600
_BURST_OF_A_FAULT = 20  # enough for a repair, and few enough that a loose wire fills no card
_MOST_SUBJECTS = 4096


class JournalEvent(Enum):
    """An event has a MESSAGE_ID, which systemd/ledchain.catalog explains, and a priority."""

    STARTED = "3f6a1c0e5b7d4e29a8c41d92e07b6f53", _INFO
    STOPPED = "b81e47d2c9a34f06915d7e3ac24f80b6", _INFO
    CANNOT_START = "6d29f0a7e1c84b53b7a0952cd83e41f7", _ERROR
    RELOADED = "e04c8b3179d64a2f8e56c1b0a97d23e8", _INFO
    BAD_CONFIG = "52b7d9e40a6f41c8a3e9f7126c5b08d4", _ERROR
    CONFIG_WARNING = "5f0c2b7e91a84d3cb6e4a17d08f9c352", _WARNING
    LETTERING_LOST = "f372ceafd2bc453aab68732648639f30", _WARNING
    LAYERS_LOST = "58e004ea6193426eac73ce698436cfde", _WARNING
    CHAIN_RUNNING = "a9e3520bf47c4d1e86b2d08f3c71e945", _INFO
    CHAIN_WAITING = "17c5f8a3d02e49b6bc7419e5a6d3f280", _WARNING
    CHAIN_FAILED = "c4702e9d6b1a4f85927ce3b84d05a16f", _ERROR
    PLAYER_REPLACED = "8b5d1f6c37e94a0295f8c2d47e1a63b9", _ERROR
    FAULT_RAISED = "f2a96c4e83b0457d81d3e5a07b9c24f1", _WARNING
    FAULT_CLEARED = "0e7b3a95c6d2418fa45b9f13d8e67c02", _NOTICE
    SPARE_NEEDED = "cc70c3e85fd149ffa20e8b2b150dabe1", _WARNING
    SPARE_FAILED = "b07b55cba588407297a3bb3b39dce389", _ERROR
    SPARE_READY = "b65975db446440b4991b17012c30ff9b", _NOTICE
    MISREAD = "d3a25ae4369544b38232b023fed2870b", _ERROR
    MISREAD_ENDED = "2ffd27692daf4482b5b6aa9a4865dd4b", _NOTICE
    NO_VERDICT = "94d1e8b06f3c42a7be08a6c5f2719d3e", _WARNING
    OVERHEATED = "6e1d4b7a20c9483fb5d8a3c71f0e92b4", _WARNING
    POWER_LIMITED = "7ac3047e2d5b4968b1f6e49a80c3d57b", _WARNING
    SCHEDULE = "41c9a7e58d0b4f36a2e7b19c6f3d8045", _INFO
    TIME_AWAITED = "4a7d0c92e6b3418f9c15d2a8b07e63f4", _WARNING
    TIME_SYNCHRONISED = "e83b5f17a2c94d60b49e71c3d58a0f26", _NOTICE
    STORAGE_TROUBLE = "d5f80b2194ae4c37a27d6e0b3f58c1a4", _ERROR
    BUS_LOST = "2c6e9d73a8f1405b9d4027c1e5b3af68", _WARNING
    BUS_BACK = "69b04f1ad7c34e82835ac7f92e06d1b5", _NOTICE
    INTERNAL_ERROR = "be1857c0f3a94d6e90c2b5d74a8f3e16", _ERROR


def _stderr_is_journal() -> bool:
    try:
        status = os.fstat(2)
    except OSError:
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"


class Journal:
    """The journal logs events with their fields, and rations those that repeat."""

    def __init__(self) -> None:
        self._is_journal = _stderr_is_journal()
        self._recent: dict[tuple[object, ...], tuple[float, int]] = {}

    def log(self, event: JournalEvent, message: str, **fields: object) -> None:
        """Log an event. Each field is named LEDCHAIN_ and its key; equal fields make a repeat."""
        burst = (
            _BURST_OF_A_FAULT
            if event in (JournalEvent.FAULT_RAISED, JournalEvent.FAULT_CLEARED)
            else _BURST
        )
        if event is JournalEvent.RELOADED:  # each reload was asked for
            self._write(event, message, fields)
            return
        subject, now_s = (event, *fields.values()), monotonic()
        since_s, seen = self._recent.pop(subject, (now_s, 0))
        if now_s - since_s > _WINDOW_S:
            if seen > burst:
                message += f" ({seen - burst} more like it were not logged.)"
            since_s, seen = now_s, 0
        self._recent[subject] = since_s, seen + 1
        if len(self._recent) > _MOST_SUBJECTS:
            del self._recent[next(iter(self._recent))]
        if seen == _BURST_OF_A_FAULT - 1 and seen < burst:
            message += " (This keeps happening; `ledctl faults --history` has the times to come.)"
        if seen < burst:
            self._write(event, message, fields)

    def internal_error(self, error: BaseException) -> None:
        import traceback  # a service that starts well need not wait for it

        frames = traceback.extract_tb(error.__traceback__)
        place = " < ".join(f"{frame.name}:{frame.lineno}" for frame in reversed(frames[-4:]))
        self.log(JournalEvent.INTERNAL_ERROR, f"Internal error: {error!r} in {place}.", place=place)

    def _write(self, event: JournalEvent, message: str, fields: dict[str, object]) -> None:
        with suppress(OSError):
            if not self._is_journal:
                print(f"ledchaind: {message}", file=sys.stderr, flush=True)
                return
            # systemd.journal has this same function, but loads uuid, platform and a reader too.
            from systemd._journal import sendv

            message_id, priority = event.value
            named = {f"LEDCHAIN_{key.upper()}": str(value) for key, value in fields.items()}
            sendv(
                f"MESSAGE={message}",
                f"MESSAGE_ID={message_id}",
                f"PRIORITY={priority}",
                "SYSLOG_IDENTIFIER=ledchaind",
                *(f"{key}={value}" for key, value in named.items()),
            )


class NoticeLog:
    """A notice log puts each notice about one store into the journal when it first appears."""

    def __init__(self, journal: Journal, store: str) -> None:
        self._journal, self._store = journal, store
        self._logged: list[str] = []

    def log_new(self, notices: list[str]) -> None:
        for notice in notices:
            if notice not in self._logged:
                self._journal.log(JournalEvent.STORAGE_TROUBLE, notice, store=self._store)
        self._logged = notices
