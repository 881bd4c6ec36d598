"""This module serves the interface org.ledchain1.Display."""

import re
import socket
from functools import partial
from time import monotonic_ns

from ledchain_core import limits
from ledchain_core.displays.display import Display, Lettering, Typeset
from ledchain_core.errors import InvalidArgument, LimitExceeded
from ledchain_core.names import normalised
from ledchain_core.units import quoted
from ledchaind.bus import options as readers
from ledchaind.bus.options import COLOUR, OWNER, PAINT, Options, layer_options, takes
from ledchaind.bus.replies import paint_reply
from ledchaind.scene import effects
from ledchaind.scene.animator import clock_format
from ledchaind.scene.canvas import Canvas
from ledchaind.scene.layer import Caller, ExactValues
from ledchaind.scene.levels import level_byte
from ledchaind.service.chain.chain import Chain as RunningChain
from ledchaind.service.painting.requests import ChainPaint, PaintRequest
from ledchaind.service.reports.asked import Report
from ledchaind.service.reports.displays import misread_text, shown_text, text_remarks
from ledchaind.service.reports.shown import shown_levels
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.wall_clock import local_time_text
from ledchaind.service.service import Service

_DRAW = PAINT | {"level": readers.level}
_LETTERING = {"font": readers.text, "lines": readers.whole(1, limits.TEXT_LINES)}
_align = readers.choice("left", "right", "center")
_FEW_DIGITS = 1024  # at all steps of a text together; more are searched for a misread on a thread
_FIELD_WIDTH = re.compile(r"%[-_0^#+]*[1-9]")


class DisplayInterface:
    """This is the D-Bus object of one display. org.ledchain1.xml describes it."""

    def __init__(self, service: Service, name: str) -> None:
        self._service, self.Name = service, name
        self._long_remarks = tasks.Queue()  # so that one display takes up only one thread

    @property
    def _display(self) -> Display:
        return self._service.chains.targets.config.displays[self.Name]

    @property
    def _chain(self) -> RunningChain:
        return self._service.chains[self.Chain]

    @property
    def _canvas(self) -> Canvas:
        return self._chain.snapshot().canvases[self.Name]

    @property
    def Chain(self) -> str:
        return self._display.chain

    @property
    def Type(self) -> str:
        return self._display.type

    @property
    def Width(self) -> int:
        return self._display.width

    @property
    def Height(self) -> int:
        return self._display.height

    @property
    def Channels(self) -> list[str]:
        return list(self._display.channels)

    @property
    def Fonts(self) -> list[str]:
        return self._display.font_names

    @property
    def Font(self) -> str:
        return self._display.lettering.font

    @property
    def Lines(self) -> int:
        return self._display.lettering.lines

    @property
    def Text(self) -> str:
        return shown_text(self._chain.snapshot(), self.Name)

    @property
    def Misread(self) -> str:
        return misread_text(self._chain.snapshot(), self.Name)

    @takes(
        _DRAW,
        _LETTERING,
        align=_align,
        step_ms=readers.milliseconds(limits.SHORTEST_STEP_MS),
        pause_ms=readers.milliseconds(0),
        count=readers.count,
    )
    def ShowText(self, text: str, options: Options, caller: Caller) -> Future[Report]:
        content = effects.Text(
            text=readers.checked_text("The text", text, limits.TEXT_CHARACTERS),
            align=options.get("align", "left"),
            step_ms=options.get("step_ms", self._display.SCROLL_STEP_MS),
            pause_ms=options.get("pause_ms", effects.SCROLL_PAUSE_MS),
            rounds=options.get("count", 0),
            lettering=self._lettering(options),
        )
        typeset = self._canvas.typeset(text, content.align, content.lettering)
        return self._with_remarks(self._show("text", content, options, caller), typeset)

    @takes(_DRAW, mode=readers.choice("fill", "dot"))
    def ShowLevel(self, value: float, options: Options, caller: Caller) -> Future[Report]:
        dot = options["mode"] == "dot" if "mode" in options else None
        content = effects.Gauge(readers.checked_level("The value", value), dot)
        # `get` names this effect after the kind of display that has it.
        return self._show(self.Type, content, options, caller)

    @takes(_DRAW, frame_ms=readers.step_lengths, count=readers.count)
    def ShowImage(self, levels: bytes, options: Options, caller: Caller) -> Future[Report]:
        if len(levels) > limits.IMAGE_BYTES:
            raise LimitExceeded(f"An image may have {limits.IMAGE_BYTES} bytes. Send fewer frames.")
        display, frame_ms = self._display, options.get("frame_ms", [])
        frames, size = max(1, len(frame_ms)), display.element_count
        pixels = display.width * display.height
        has_a_byte_a_pixel = bool(display.channels) and len(levels) == pixels * frames
        if has_a_byte_a_pixel:
            levels = display.in_channels(levels)
        if len(levels) != size * frames:
            raise InvalidArgument(
                f"{self.Name} has {size} elements, so send {size * frames} bytes, not "
                f"{len(levels)}. An animation needs a time in frame-ms for each of its frames."
            )
        content = effects.Image(levels, tuple(frame_ms), options.get("count", 0))
        return self._show("image", content, options, caller, has_own_colour=has_a_byte_a_pixel)

    @takes(_DRAW, _LETTERING, align=_align)
    def ShowClock(self, asked: str, options: Options, caller: Caller) -> Future[Report]:
        if _FIELD_WIDTH.search(readers.checked_text("The format", asked, limits.LABEL_CHARACTERS)):
            raise InvalidArgument(f"{quoted(asked)} has a field width. Write it like %H:%M.")
        lettering = self._lettering(options)
        content = effects.Clock(asked, options.get("align", "left"), lettering)
        sample = local_time_text(clock_format(self._display, asked, lettering), monotonic_ns())
        typeset = self._display.typeset(sample, content.align, lettering, is_time=True)
        if typeset.scroll_steps > 1:
            raise InvalidArgument(f"{quoted(sample)} does not fit {self.Name}. Shorten the format.")
        return self._with_remarks(self._show("clock", content, options, caller), typeset)

    @takes(OWNER, COLOUR)
    def OpenStream(self, options: Options, caller: Caller) -> socket.socket:
        streams = self._service.streams
        return streams.open(self._chain, self._display, layer_options(options, caller))

    def GetLevels(self, options: Options) -> bytes:
        return self._canvas.elements(shown_levels(self._chain.snapshot()))

    def _lettering(self, options: Options) -> Lettering:
        """Return the lettering that a request names, or raise if the display cannot show it."""
        lettering = Lettering(normalised(options.get("font", "")), options.get("lines", 0))
        if "resume" not in options:  # a held text outlives its font, as any other does
            self._display.check_lettering(lettering)
        return lettering

    def _show(
        self,
        name: str,
        content: effects.Content,
        options: Options,
        caller: Caller,
        has_own_colour: bool = True,
    ) -> Future[Report]:
        level = options.get("level", 1.0)
        effect = effects.OnDisplay(self.Name, content, level_byte(level))
        paint = ChainPaint(self.Chain, self._canvas.mask, effect, has_own_colour=has_own_colour)
        request = PaintRequest(name, [paint], layer_options(options, caller), ExactValues(level))
        return paint_reply(self._service.requests.paint(request))

    def _with_remarks(self, reply: Future[Report], typeset: Typeset) -> Future[Report]:
        """Add the remarks last, since a proof may find a dead segment meanwhile."""
        chain, digits_to_read = self._chain, typeset.scroll_steps * self.Width

        async def remarked() -> Report:
            report = await tasks.result(reply)
            guard = chain.snapshot().scene.guard_of(self.Name)
            remarks = partial(text_remarks, typeset, guard)
            if not guard or digits_to_read <= _FEW_DIGITS:
                return report | remarks()
            on_a_thread = partial(self._service.context.workers.run, remarks)
            return report | await tasks.result(self._long_remarks.run(on_a_thread))

        return tasks.start(remarked())
