"""This module keeps followed sources in their displays' loops of pages."""

import time
from collections.abc import Iterable
from contextlib import suppress

import ledchain
from ledchain import events
from ledchain_bridges import remarks
from ledchain_bridges.held import looks
from ledchain_bridges.held.targets import HeldTarget
from ledchain_bridges.held.upkeep import RETRY_S
from ledchain_core.follow.model import Follow


class _FedPage:
    def __init__(self, follow: Follow) -> None:
        self.follow = follow
        self.held = HeldTarget(follow.target, follow.priority)
        self.layer_id = 0  # while the page is in the loop as the bridge painted it


class FedPages:
    """These are the pages that the bridge holds, one for each table with the key `page`.

    A page that is released, or lost in a restart, is painted again. One that somebody has replaced
    is left to that request, until it is released or the source's look changes. A look that is no
    text, as for an unknown source with unknown = "off", takes the page out of the loop.
    """

    def __init__(self, leds: ledchain.Client, label: str) -> None:
        self._leds, self._label = leds, label
        self._pages: dict[Follow, _FedPage] = {}
        self._unwanted: list[_FedPage] = []
        self._needs_check = False

    def hold(self, follows: Iterable[Follow]) -> list[HeldTarget]:
        """Feed these pages and no others. Return where to say how each should look."""
        before = self._pages
        self._pages = {follow: before.get(follow) or _FedPage(follow) for follow in follows}
        self._unwanted += [page for follow, page in before.items() if follow not in self._pages]
        return [page.held for page in self._pages.values()]

    def take(self, event: events.Event) -> None:
        match event:
            case events.DaemonStarted() | events.Reloaded():
                self._needs_check = True
                for page in self._pages.values():
                    page.held.retry_s = 0.0
            case events.LayerEnded(layer_id):
                self._needs_check |= any(page.layer_id == layer_id for page in self._pages.values())
            case events.LayersChanged():
                self._needs_check |= any(map(_is_displaced, self._pages.values()))

    def paint(self) -> None:
        """Raise only NoDaemon and AccessDenied. Any other error is left in its page's `refusal`."""
        now_s = time.monotonic()
        for page in self._pages.values():
            held = page.held
            try:
                if self._needs_check and isinstance(held.leds.shown, looks.TextLook):
                    self._check(page)
                if held.leds.wanted != held.leds.shown and now_s >= held.retry_s:
                    self._paint(page)
            except (ledchain.NoDaemon, ledchain.AccessDenied):
                raise
            except ledchain.Error as error:
                held.refusal, held.retry_s, held.leds.shown = error, now_s + RETRY_S, None
        self._needs_check = False
        while self._unwanted:
            self._release(self._unwanted[-1])
            self._unwanted.pop()

    def _check(self, page: _FedPage) -> None:
        listed = self._leds.pages(page.follow.target, all=True)
        ids = [entry["id"] for entry in listed if entry["name"] == page.follow.page]
        if page.layer_id not in ids:
            page.layer_id = 0
        if not any(ids):  # a configured page has the id 0
            page.held.leds.shown = None

    def _paint(self, page: _FedPage) -> None:
        follow, held, look = page.follow, page.held, page.held.leds.wanted
        if isinstance(look, looks.TextLook):
            painted = looks.paint_text(
                self._leds,
                follow.target,
                look,
                page=follow.page,
                dwell=follow.dwell_s,
                hold=True,
                label=self._label,
            )
            page.layer_id = painted["id"]
            held.last_remarks = remarks.log_new(
                follow.target, look.text, painted, held.last_remarks
            )
        else:
            self._release(page)
        held.leds.shown, held.refusal = look, None

    def _release(self, page: _FedPage) -> None:
        if page.layer_id:
            with suppress(ledchain.NoSuchTarget):
                self._leds.release(page.follow.target, id=page.layer_id)
            page.layer_id = 0


def _is_displaced(page: _FedPage) -> bool:
    return isinstance(page.held.leds.shown, looks.TextLook) and not page.layer_id
