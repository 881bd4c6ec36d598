"""This module decides when chains with `remember` are written to disk."""

from functools import partial
from time import monotonic_ns
from typing import TYPE_CHECKING

from ledchain_core.times.span import DailySpan
from ledchaind.scene.carry_over import CarriedLayer, carried
from ledchaind.scene.effects import timer_in
from ledchaind.scene.layer import Layer
from ledchaind.scene.timers import TimerRun
from ledchaind.service.chain.chain import Chain
from ledchaind.service.chain.chains import Chains
from ledchaind.service.chain.snapshot import ChainSnapshot
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.journal import JournalEvent, NoticeLog
from ledchaind.service.runtime.span_alarm import SpanAlarm
from ledchaind.service.runtime.wall_clock import wall_time_s
from ledchaind.service.state.saver import is_remembered
from ledchaind.store.files import may_exist

if TYPE_CHECKING:
    from ledchaind.service.runtime.worker import Worker
    from ledchaind.store.remembered import LastingPicture, Recalled, RememberedFile

FILE_NAME = "remembered.jsonl"
_NO_FOLDER = "Nothing is remembered, for want of a folder. Give ledchaind a --state-dir."
_GATHER_NS = 1_000_000_000  # a script's requests go into one write
_APART_NS = 30_000_000_000
_RETRY_NS = 5_000_000_000
_ANY_SPAN = DailySpan(0, 0)  # an alarm needs a time, though only a setting of the clock matters


class RememberedPictures:
    """This writes the lasting pictures soon after a change, but seldom, to spare an SD card.

    A write that fails is tried again, and so is whatever is unwritten at the stop. Where no chain
    remembers, there is neither a file nor a thread.
    """

    def __init__(self, context: Context, chains: Chains) -> None:
        self._context, self._chains = context, chains
        folder = context.settings.state_dir
        self._path = folder / FILE_NAME if folder else None
        self._file: RememberedFile | None = None
        self._worker: Worker | None = None
        self._timer = context.loop.timer(partial(self._write, is_rationed=True))
        self._clock_alarm = SpanAlarm(context.loop, self.on_change)
        self._notice_log = NoticeLog(context.journal, store="remembered")
        self._remembering: list[tuple[str, str]] | None = None  # the names and wires of chains
        self._has_news = False
        self._writes_under_way = 0
        self._not_before_ns = 0

    @property
    def notices(self) -> list[str]:
        if self._file:
            return [notice for notice in (self._file.loss, self._file.trouble) if notice]
        return [_NO_FOLDER] if self._remembering else []

    def recall(self, is_wanted: bool) -> dict[str, "Recalled"]:
        """Read the file, if it is wanted or must be cleared away, and has not been read."""
        if self._file or not self._path or not (is_wanted or may_exist(self._path)):
            return {}
        from ledchaind.store.remembered import RememberedFile

        self._file = RememberedFile(self._path)
        return self._file.read()

    def follow_configuration(self) -> None:
        """Write at once if a chain has begun or ceased to remember, or was renamed or rewired."""
        configs = self._chains.targets.config.chains.values()
        remembering = [(chain.name, chain.wires) for chain in configs if chain.remember]
        if remembering != self._remembering:
            self._remembering = remembering
            self.recall(is_wanted=bool(remembering))
            self._notice_log.log_new(self.notices)
            self._write()

    def on_change(self) -> None:
        self._has_news = True
        if self._timer.due_ns is None and not self._writes_under_way:
            self._timer.at(max(monotonic_ns() + _GATHER_NS, self._not_before_ns))

    def close(self) -> None:
        if self._has_news or self._writes_under_way:
            self._write()
        if self._worker and not self._worker.close():
            text = f"The disk is too slow, so {self._path} may lack the last changes."
            self._context.journal.log(JournalEvent.STORAGE_TROUBLE, text, store="remembered")
        self._notice_log.log_new(self.notices)

    def _write(self, is_rationed: bool = False) -> None:
        self._timer.cancel()
        self._has_news = False
        if not self._file:
            return
        from ledchaind.service.runtime.worker import Worker

        self._worker = self._worker or Worker(self._context.loop)
        remembering = [chain for chain in self._chains.values() if chain.layout.chain.remember]
        pictures = list(map(_lasting_picture, remembering))
        self._watch_clock(pictures)
        self._writes_under_way += 1
        written = self._worker.submit(partial(self._file.write, pictures))
        written.add_done_callback(partial(self._on_written, is_rationed))

    def _watch_clock(self, pictures: list["LastingPicture"]) -> None:
        """A timer is written with its time of day, so write again if the clock is set."""
        layers = (layer for picture in pictures for layer in picture.layers)
        has_timer = any(timer_in(layer.record.effect) for layer in layers)
        self._clock_alarm.set([_ANY_SPAN] if has_timer else [], wall_time_s())

    def _on_written(self, is_rationed: bool, written: Future[bool]) -> None:
        self._writes_under_way -= 1
        if error := written.exception():
            self._context.journal.internal_error(error)
        has_failed = bool(error or (self._file and self._file.trouble))
        if has_failed:
            self._not_before_ns = monotonic_ns() + _RETRY_NS
        elif is_rationed and written.result():
            self._not_before_ns = monotonic_ns() + _APART_NS
        self._notice_log.log_new(self.notices)
        if has_failed or self._has_news:
            self.on_change()


def _lasting_picture(chain: Chain) -> "LastingPicture":
    from ledchaind.store.remembered import LastingPicture

    snapshot = chain.snapshot()
    lasting = filter(is_remembered, snapshot.stack.layers)
    layers = [_for_a_reboot(layer, snapshot) for layer in lasting]
    return LastingPicture(chain.layout, chain.own_controls, layers)


def _for_a_reboot(layer: Layer, snapshot: ChainSnapshot) -> CarriedLayer:
    record, lamps = carried(layer, snapshot.layout)
    if timer := timer_in(layer.effect):
        run = TimerRun(timer, layer.placement.start_ns, snapshot.calendar)
        effect = layer.on_display._replace(content=run.remembered(layer.placement.id))
        record = record._replace(effect=effect)
    return CarriedLayer(record, lamps)
