"""This is the main loop of ledchain-follow."""

import time
from contextlib import ExitStack, closing, suppress
from enum import Enum, auto
from pathlib import Path
from queue import Empty, SimpleQueue

import ledchain
from ledchain.events import DaemonStarted, Event, Reloaded
from ledchain.reports import Name
from ledchain_bridges import program
from ledchain_bridges.follow.dimmers import Dimmers
from ledchain_bridges.follow.indicator import Indicator
from ledchain_bridges.follow.pages import FedPages
from ledchain_bridges.follow.polling import Poller
from ledchain_bridges.follow.readings import Watched
from ledchain_bridges.follow.sensor import Sensor
from ledchain_bridges.follow.units import Units
from ledchain_bridges.held.upkeep import RETRY_S, Upkeep
from ledchain_bridges.watching import watch_daemon
from ledchain_core.follow.faces import Face, face_in_font, face_of_display
from ledchain_core.follow.model import Follow, SourceKind
from ledchain_core.follow.reader import load_follows

LABEL = "ledchain-follow"
# The loop also wakes for what no thread announces: a read that hangs, or the end of a scroll.
_WAKE_EVERY_S = 1.0
_FIRST_READINGS_S = 1.0


class _Nudge(Enum):
    NEW_READING = auto()
    RELOAD_FILE = auto()


class FollowBridge:
    """The bridge shows each source of follow.toml on its target, for as long as it runs.

    Other threads watch the sources and the daemon, and only post to an inbox. The thread that
    calls `run` empties the inbox, and is the only one that paints.
    """

    def __init__(self, path: Path, bus: str | None) -> None:
        self._path, self._bus = path, bus
        self._inbox: SimpleQueue[Event | _Nudge] = SimpleQueue()
        self._sources = ExitStack()
        self._sensors: list[Sensor] = []
        self._indicators: list[Indicator] = []
        holder = ledchain.connect(bus)
        self._dimmers, self._pages = Dimmers(holder), FedPages(holder, LABEL)
        self._upkeep = Upkeep(bus, LABEL)
        self._retry_s = self._first_readings_due_s = 0.0
        self._status = ""

    def ask_to_reload(self) -> None:
        """Have the file read again. This is safe in a signal handler."""
        self._inbox.put(_Nudge.RELOAD_FILE)

    def run(self) -> None:
        self._follow(load_follows(self._path))
        watch_daemon(ledchain.connect(self._bus), self._inbox.put)
        while True:
            wait_s = _WAKE_EVERY_S
            if self._update():
                wait_s = min(wait_s, max(0.0, self._upkeep.due_s - time.monotonic()))
            with suppress(Empty):
                self._take(self._inbox.get(timeout=wait_s))
            while not self._inbox.empty():
                self._take(self._inbox.get())

    def _follow(self, follows: list[Follow]) -> None:
        def on_change() -> None:
            self._inbox.put(_Nudge.NEW_READING)

        self._sources.close()
        unit_names = [follow.source for follow in follows if follow.kind is SourceKind.UNIT]
        units = self._sources.enter_context(closing(Units(unit_names, on_change)))

        def source_of(follow: Follow) -> Watched:
            if follow.kind is SourceKind.UNIT:
                return units.by_name[follow.source]
            return self._sources.enter_context(closing(Poller(follow, on_change)))

        self._sensors = [Sensor(follow, source_of(follow)) for follow in follows]
        self._dimmers.follow(sensor for sensor in self._sensors if sensor.follow.sets_brightness)
        layered = [sensor for sensor in self._sensors if sensor.follow.is_a_layer]
        paged = [sensor for sensor in self._sensors if sensor.follow.page]
        held_targets = self._upkeep.hold(
            (sensor.follow.target, sensor.follow.priority) for sensor in layered
        )
        held_pages = self._pages.hold(sensor.follow for sensor in paged)
        self._indicators = list(map(Indicator, layered + paged, held_targets + held_pages))
        self._retry_s, self._status = 0, ""
        self._first_readings_due_s = time.monotonic() + _FIRST_READINGS_S

    def _take(self, news: Event | _Nudge) -> None:
        if news is _Nudge.RELOAD_FILE:
            try:
                self._follow(load_follows(self._path))
            except ledchain.InvalidConfig as error:
                program.log.error("%s\nThe settings from before stay in force.", error)
        elif isinstance(news, Event):
            self._upkeep.take(news)
            self._pages.take(news)
            if isinstance(news, DaemonStarted | Reloaded):
                self._retry_s = 0

    def _update(self) -> bool:
        """Read the sources and paint. Return False if the daemon or a source is waited for."""
        for sensor in self._sensors:
            sensor.read()
        now_s = time.monotonic()
        # Until the sources have spoken, there is nothing to put in place of the old layers.
        has_all_readings = all(sensor.reading is not None for sensor in self._sensors)
        if now_s < self._retry_s or (now_s < self._first_readings_due_s and not has_all_readings):
            return False
        try:
            if (names := self._upkeep.survey()) is not None:
                self._place(names)
            self._dimmers.paint()
            for indicator in self._indicators:
                indicator.choose_look(now_s)
            self._upkeep.paint()
            self._pages.paint()
        except ledchain.NoDaemon:
            self._retry_s = now_s + RETRY_S
            self._report("Waiting for ledchaind.")
            return False
        for indicator in self._indicators:
            indicator.log_refusal()
        count = len(self._sensors)
        self._report(f"Following {count} {'source' if count == 1 else 'sources'}.")
        return True

    def _place(self, names: list[Name]) -> None:
        self._dimmers.place(names)
        displays = {entry["name"]: entry for entry in names if entry["kind"] == "display"}
        for indicator in self._indicators:
            display = displays.get(indicator.target)
            indicator.place(_face_of(display, indicator.font) if display else Face())

    def _report(self, status: str) -> None:
        if status != self._status:
            self._status = status
            program.report(status)


def _face_of(display: Name, font_name: str | None) -> Face:
    width = display["width"]
    if fonts := display.get("fonts"):
        font = next((font for font in fonts if font["name"] == font_name), fonts[0])
        return face_in_font(width, font["figures"], font["figures_with_point"])
    return face_of_display(display["type"], width, display["height"], display.get("points", ()))
