"""This module serves the interface org.ledchain1.Display."""

import socket
from functools import partial
from time import monotonic_ns

from ledchain_core import limits
from ledchain_core.displays.clocks import clock_format, parse_clock_format
from ledchain_core.displays.display import Display, Lettering, Typeset
from ledchain_core.errors import InvalidArgument, LimitExceeded, Unavailable
from ledchain_core.hints import suggestion
from ledchain_core.names import normalised
from ledchain_core.times.words import parse_time_s
from ledchain_core.units import quoted
from ledchaind.bus import options as readers
from ledchaind.bus.options import COLOUR, OWNER, PAINT, Options, layer_options, takes
from ledchaind.bus.replies import empty_reply, paint_reply
from ledchaind.scene import effects
from ledchaind.scene.animations import MS
from ledchaind.scene.canvas import Canvas
from ledchaind.scene.layer import Caller, ExactValues, Layer
from ledchaind.scene.levels import level_byte
from ledchaind.scene.timers import longest_text
from ledchaind.service.chain.chain import Chain as RunningChain
from ledchaind.service.painting.requests import ChainPaint, PaintRequest
from ledchaind.service.painting.timers import chosen_timer, set_paused
from ledchaind.service.reports.asked import Report, layer_report
from ledchaind.service.reports.displays import misread_text, shown_text, text_remarks
from ledchaind.service.reports.pages import hours_remark, page_reports
from ledchaind.service.reports.shown import shown_levels
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.future import Future
from ledchaind.service.service import Service

_DRAW = PAINT | {
    "level": readers.level,
    "page": readers.page_name,
    "dwell_ms": readers.milliseconds(limits.SHORTEST_PERIOD_MS),
}
_LETTERING = {"font": readers.text, "lines": readers.whole(1, limits.TEXT_LINES)}
_FEW_DIGITS = 1024  # at all steps of a text together; more are searched for a misread on a thread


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
        align=readers.alignment,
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

    @takes(_DRAW, _LETTERING, align=readers.alignment)
    def ShowClock(self, asked: str, options: Options, caller: Caller) -> Future[Report]:
        parse_clock_format(readers.checked_text("The format", asked, limits.LABEL_CHARACTERS))
        lettering = self._lettering(options)
        content = effects.Clock(asked, options.get("align", "left"), lettering)
        time_format = clock_format(self._display, asked, lettering)
        sample = self._service.context.wall_clock.true_text(time_format, monotonic_ns())
        typeset = self._display.typeset(sample, content.align, lettering, is_time=True)
        if typeset.scroll_steps > 1:
            raise InvalidArgument(f"{quoted(sample)} does not fit {self.Name}. Shorten the format.")
        return self._with_remarks(self._show("clock", content, options, caller), typeset)

    @takes(
        _DRAW,
        _LETTERING,
        align=readers.alignment,
        until=readers.text,
        up=readers.flag,
        tenths=readers.flag,
    )
    def ShowTimer(self, length_ms: int, options: Options, caller: Caller) -> Future[Report]:
        if "until" in options:
            length_ms = self._length_until_ms(length_ms, options)
        timer = effects.Timer(
            length_ms=readers.checked_whole("length_ms", length_ms, 1, limits.LONGEST_DURATION_MS),
            counts_up=options.get("up", False),
            shows_tenths=options.get("tenths", False),
            align=options.get("align", "right"),
            lettering=self._lettering(options),
        )
        longest = longest_text(self._display, timer)
        typeset = self._display.typeset(longest, timer.align, timer.lettering, is_time=True)
        return self._with_remarks(self._show("timer", timer, options, caller), typeset)

    @takes(readers.WHICH_LAYERS)
    def GetTimer(self, options: Options) -> Report:
        return self._report_of(self._chosen_timer(options))

    @takes(readers.WHICH_LAYERS)
    def PauseTimer(self, options: Options) -> Future[Report]:
        layer = self._chosen_timer(options)
        shown = set_paused(self._chain, layer, is_paused=True)
        return tasks.then(shown, lambda _: self._report_of(layer))

    @takes(readers.WHICH_LAYERS)
    def ResumeTimer(self, options: Options) -> Future[Report]:
        layer = self._chosen_timer(options)
        shown = set_paused(self._chain, layer, is_paused=False)
        return tasks.then(shown, lambda _: self._report_of(layer))

    @takes(all=readers.flag)
    def ListPages(self, options: Options) -> list[Report]:
        config, with_out_of_hours = self._service.chains.targets.config, options.get("all", False)
        return page_reports(self._chain.snapshot(), config, self.Name, with_out_of_hours)

    @takes(page=readers.page_name)
    def NextPage(self, options: Options) -> Future[Report]:
        self._chain.require_usable()
        snapshot = self._chain.snapshot()
        loop, now_ns = snapshot.stack.loops.get(self.Name), snapshot.now_ns
        if not loop or not (pages := loop.pages_at(now_ns)):
            raise InvalidArgument(f"{self.Name} has no pages in its loop. Add one first.")
        if "page" not in options:
            showing = loop.page_at(now_ns)
            next_page = loop.page_after(showing.place if showing else None, now_ns)
            return empty_reply(self._chain.turn_to(next_page))
        if (name := options["page"]) not in pages:
            hint = suggestion(name, pages)
            raise InvalidArgument(f"{self.Name} has no page {quoted(name)} in its loop. {hint}")
        return empty_reply(self._chain.turn_to(pages[name]))

    @takes(OWNER, COLOUR)
    def OpenStream(self, options: Options, caller: Caller) -> socket.socket:
        streams = self._service.streams
        return streams.open(self._chain, self._display, layer_options(options, caller))

    def GetLevels(self, options: Options) -> bytes:
        return self._canvas.elements(shown_levels(self._chain.snapshot()))

    def _length_until_ms(self, length_ms: int, options: Options) -> int:
        if length_ms:
            raise InvalidArgument("until takes the place of a length. Give a length of 0 with it.")
        time_s = parse_time_s(options["until"])
        wall_clock = self._service.context.wall_clock
        if wall_clock.is_waiting_for_sync:
            raise Unavailable(
                "The system's time is not synchronised, so a timer cannot run until a time of day. "
                "Give a length instead."
            )
        # A layer's id is the time of its request, in microseconds.
        asked_ns = options.get("resume", 0) * 1000 or monotonic_ns()
        start_ns = max(asked_ns, options.get("at_usec", 0) * 1000)
        latest_ns = monotonic_ns() + limits.LONGEST_DURATION_MS * MS  # a later one is refused
        return wall_clock.ms_until(time_s, min(start_ns, latest_ns))

    def _chosen_timer(self, options: Options) -> Layer:
        timer_id = options.pop("id", None)
        is_described = readers.layer_choice(options)
        return chosen_timer(self._chain.snapshot(), self.Name, is_described, timer_id)

    def _report_of(self, layer: Layer) -> Report:
        return layer_report(layer, self._service.context.wall_clock, monotonic_ns())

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
        readers.check_page_options(options)
        configured = self._service.chains.targets.config.pages.get(options.get("page", ""))
        remark: Report = {}
        if configured and configured.display == self.Name:
            options.setdefault("dwell_ms", configured.dwell_ms)
            remark = hours_remark(self._chain.snapshot(), configured)
        level = options.get("level", 1.0)
        effect = effects.OnDisplay(self.Name, content, level_byte(level))
        paint = ChainPaint(self.Chain, self._canvas.mask, effect, has_own_colour=has_own_colour)
        request = PaintRequest(name, [paint], layer_options(options, caller), ExactValues(level))
        reply = paint_reply(self._service.requests.paint(request))
        return tasks.then(reply, lambda report: report | remark) if remark else reply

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
