"""This module keeps a player supplied with a chain's frames, worked out ahead of time.

So an effect's edges depend on the player alone, however busy the service is.
"""

from collections import deque
from collections.abc import Callable
from time import monotonic_ns, thread_time_ns

from ledchaind.player.messages import ShowFrame
from ledchaind.scene.amended import Scene
from ledchaind.scene.animations import FOREVER, MS
from ledchaind.service.chain.pacer import Pacer
from ledchaind.service.players.process import PlayerProcess
from ledchaind.service.runtime.event_loop import EventLoop
from ledchaind.service.runtime.future import Future
from ledchaind.waveform.encoder import Encoded, Encoder

_AHEAD_NS, _REFILL_NS = 450 * MS, 250 * MS
# How many frames go in one batch, and how many may be waiting. A change is sent with few
# frames behind it, so that it does not wait for them to be worked out.
_FIRST_BATCH, _BATCH, _MOST_AHEAD = 3, 8, 64
_LONGEST_BATCH_NS = 10 * MS  # then calls get their turn
_CACHED_CELLS = 1 << 16
_AT_ONCE = 0  # as the time of a frame


class FrameScheduler:
    """The scheduler turns a chain's scene into frames, and sends each to the player with its time.

    While an effect runs, the player has up to half a second of frames in hand, and a timer tops
    them up. A *change*, such as a request, replaces all of those. Only one change is on its way at
    a time. Changes that come meanwhile are merged into one, and the newest picture wins.
    """

    def __init__(
        self, loop: EventLoop, player: PlayerProcess, name: str, on_frame: Callable[[Encoded], None]
    ) -> None:
        self._player, self._name, self._on_frame = player, name, on_frame
        self._timer = loop.timer(self._refill)
        self._source: tuple[Scene, Encoder] | None = None
        self._brightness: float | None = 1.0
        self._cache: dict[tuple[bytes, bool], Encoded] = {}
        self._sent: deque[tuple[int, Encoded]] = deque()  # the one showing, and those to come
        self._next_ns = FOREVER  # when the first frame that has not been made is due
        self._serial = 0  # the number of the last change that was sent
        self._on_its_way: Future[None] | None = None  # done when that change has been latched
        self._merged: Future[None] | None = None  # of the changes that wait behind that one
        self._dropped = 0
        self._pacer = Pacer()

    def take_dropped(self) -> int:
        """Return how many pictures were overtaken by newer ones since the last call."""
        dropped, self._dropped = self._dropped, 0
        return dropped

    def slowed_to_hz(self, now_ns: int) -> float | None:
        return self._pacer.slowed_to_hz(now_ns)

    def begin(self, scene: Scene, encoder: Encoder, brightness: float | None) -> Future[None]:
        """Start on a scene, or go on with a new encoder or brightness. None means blanked."""
        self._source, self._brightness = (scene, encoder), brightness
        self._cache.clear()
        return self.refresh()

    def halt(self, error: Exception | None) -> None:
        """Stop, as the player has lost the chain. Waiting callers get the error, if any."""
        self._source = None
        self._sent.clear()
        self._timer.cancel()
        waiting, self._on_its_way, self._merged = (self._on_its_way, self._merged), None, None
        for future in filter(None, waiting):
            if error:
                future.set_exception(error)
            else:
                future.set_result(None)

    def showing(self, now_ns: int) -> Encoded | None:
        while len(self._sent) > 1 and self._sent[1][0] <= now_ns:
            self._sent.popleft()
        return self._sent[0][1] if self._sent else None

    def refresh(self) -> Future[None]:
        """Send the present picture. The future is done when the chips have latched it."""
        if self._on_its_way:
            if self._merged:
                self._dropped += 1
            self._merged = self._merged or Future()
            return self._merged
        future: Future[None] = Future()
        self._send_change(future)
        return future

    def _send_change(self, future: Future[None]) -> None:
        now_ns = monotonic_ns()
        showing, had_more = self.showing(now_ns), len(self._sent) > 1
        batch = [(_AT_ONCE, self._encode(now_ns))]
        batch += self._upcoming(batch[0][1], _FIRST_BATCH)
        while len(batch) > 1 and batch[1][0] <= monotonic_ns():
            batch[:2] = [(_AT_ONCE, batch[1][1])]  # the first is out of date already
        if showing and not had_more and batch[0][1].frame == showing.frame:
            # The same frame can stand for another picture, such as one that the budget keeps off.
            self._sent[0] = batch[0]
            self._send(batch[1:], replaces=False)
            future.set_result(None)
        else:
            self._on_its_way = future
            self._serial += 1
            self._sent.clear()
            self._send(batch, replaces=True)
        self._on_frame(batch[0][1])

    def on_shown(self, serial: int) -> None:
        """Take note that the player has latched a change, and send the next if one waits."""
        if serial != self._serial or not (shown := self._on_its_way):
            return
        merged, self._on_its_way, self._merged = self._merged, None, None
        if merged:
            self._send_change(merged)
        shown.set_result(None)

    def _refill(self) -> None:
        if self._merged:
            return  # a change is about to replace all that is queued
        self._on_frame(self.showing(monotonic_ns()) or self._sent[0][1])
        self._send(self._upcoming(self._sent[-1][1], _BATCH), replaces=False)

    def _upcoming(self, last: Encoded, most: int) -> list[tuple[int, Encoded]]:
        """Return the next frames that differ from the one before, each with its time."""
        frames: list[tuple[int, Encoded]] = []
        until_ns = monotonic_ns() + _LONGEST_BATCH_NS
        for _ in range(most):
            now_ns = monotonic_ns()
            if self._next_ns > now_ns + _AHEAD_NS or now_ns > until_ns:
                break
            at_ns = max(self._next_ns, now_ns)  # frames whose time has passed are skipped
            if (encoded := self._encode(at_ns)) != last:
                frames.append((at_ns, encoded))
                last = encoded
        return frames

    def _encode(self, at_ns: int) -> Encoded:
        """Return the frame for a moment, and note when the next frame is due."""
        assert self._source
        scene, encoder = self._source
        if self._brightness is None:
            self._next_ns = FOREVER
            return encoder.blanked
        picture, moment_ns = scene.at(at_ns), scene.stack.next_moment_ns(at_ns)
        if picture.on_off is not None:
            self._next_ns = moment_ns
            return encoder.encode_on_off(picture.on_off, self._brightness)
        before_ns = thread_time_ns()
        levels, change_ns = picture.advance(at_ns)
        self._next_ns = min(change_ns, moment_ns)
        if self._next_ns == FOREVER:
            return encoder.encode(levels, self._brightness)
        # An effect that passes through fully on or off must not change its neighbours' brightness.
        in_planes = picture.passes_through_greys
        if not (encoded := self._cache.get((levels, in_planes))):
            if len(self._cache) >= min(16, _CACHED_CELLS // len(levels) + 2):
                del self._cache[next(iter(self._cache))]
            encoded = encoder.encode(levels, self._brightness, in_planes)
            self._cache[levels, in_planes] = encoded
        apart_ns = encoder.least_apart_ns(encoded, in_planes)
        self._next_ns = self._pacer.next_frame_ns(
            at_ns, max(self._next_ns, at_ns + apart_ns), thread_time_ns() - before_ns
        )
        return encoded

    def _send(self, batch: list[tuple[int, Encoded]], replaces: bool) -> None:
        for number, (at_ns, encoded) in enumerate(batch, 1):
            is_last = number == len(batch)
            self._player.put(
                ShowFrame(self._name, at_ns, encoded.frame, self._serial, replaces, is_last)
            )
        self._player.flush()
        self._sent += batch
        if self._next_ns == FOREVER:
            self._timer.cancel()
        elif len(self._sent) > _MOST_AHEAD:
            self._timer.at(self._sent[_BATCH][0])
        else:
            self._timer.at(max(self._next_ns - _REFILL_NS, monotonic_ns() + MS))
