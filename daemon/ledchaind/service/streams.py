"""Sockets over which a client sends frames, one a packet."""

import socket
from time import monotonic_ns

from ledchain.errors import LimitExceeded
from ledchaind import limits
from ledchaind.service.chain import RunningChain
from ledchaind.service.event_loop import EventLoop
from ledchaind.service.painting import Painting, Stroke, Style

# After this many packets others get their turn.
_PACKETS_A_TURN = 64


def frame_recipe(data: bytes, outputs: int) -> dict[str, object] | None:
    """Bits or levels, told apart by their length."""
    if len(data) == (outputs + 7) // 8:
        return {"effect": "bits", "data": data}
    return {"effect": "levels", "data": data} if len(data) == outputs else None


class Streams:
    def __init__(self, loop: EventLoop, painting: Painting) -> None:
        self._loop, self._painting = loop, painting
        self._open: set[_Stream] = set()

    def open(self, chain: RunningChain, style: Style) -> socket.socket:
        """Returns the client's end."""
        chain.require_usable()
        own = sum(stream.style.caller == style.caller for stream in self._open)
        if own >= limits.STREAMS_A_CLIENT or len(self._open) >= limits.STREAMS:
            raise LimitExceeded(
                f"A client may have {limits.STREAMS_A_CLIENT} streams open, and all together "
                f"{limits.STREAMS}. Close one."
            )
        ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        # A packet must fit, and little more: what waits here is out of date.
        theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, chain.layout.chain.outputs + 16_384)
        self._open.add(_Stream(self._loop, self._painting, self._open, chain, style, ours))
        return theirs

    def close_those_of(self, chain: RunningChain) -> None:
        for stream in [each for each in self._open if each.chain is chain]:
            stream.close()


class _Stream:
    def __init__(
        self,
        loop: EventLoop,
        painting: Painting,
        registry: set["_Stream"],
        chain: RunningChain,
        style: Style,
        end: socket.socket,
    ) -> None:
        self._loop, self._painting, self._registry = loop, painting, registry
        self.chain, self._socket = chain, end
        self._id = painting.new_id()
        self.style = style._replace(holder=f"stream {self._id}")
        self._newest: dict[str, object] | None = None
        self._is_waiting = False
        end.setblocking(False)
        loop.watch(end.fileno(), self._receive)

    def _receive(self) -> None:
        outputs = self.chain.layout.chain.outputs
        for _ in range(_PACKETS_A_TURN):
            try:
                recipe = frame_recipe(self._socket.recv(outputs + 1), outputs)
            except BlockingIOError:
                break
            except OSError:
                recipe = None
            if not recipe:
                self.close()
                return
            self.chain.frames_dropped += self._newest is not None
            self._newest = recipe
        if not self._is_waiting:
            self._show()

    def _show(self, *_: object) -> None:
        recipe, self._newest = self._newest, None
        self._is_waiting = False
        chain = self.chain
        if recipe and chain.layout.paintable:
            recipe["name"] = "stream"
            stroke = Stroke(chain.name, chain.layout.paintable, recipe)
            layer = self._painting.layer(self._id, stroke, self.style, monotonic_ns())
            self._is_waiting = True
            chain.add(layer).add_done_callback(self._show)

    def close(self) -> None:
        self._registry.discard(self)
        self._loop.unwatch(self._socket.fileno())
        self._socket.close()
        self.chain.frames_dropped += self._newest is not None
        self._newest = None
        self._painting.release_held(self.style.holder)
