"""This module has the methods that paint layers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Unpack

from ledchain.caller import Caller, Request, property_of
from ledchain.values import Bytes, checked_bytes, checked_count, frame_bytes
from ledchain.waiting import Resource, W, operation
from ledchain_core.errors import InvalidArgument
from ledchain_core.limits import LONGEST_DURATION_MS
from ledchain_core.names import CHAIN
from ledchain_core.units import parse_level, parse_timer_length_s

if TYPE_CHECKING:
    from ledchain.options import Effect, Lettered, Level, Light, Paint, Show, Text, Timed
    from ledchain.reports import Painted


class Painter(Resource[W]):
    """A painter's methods each paint a layer, and return once its picture is latched.

    They take the keyword arguments of `ledchain.options`. A target is a chain ("panel"), outputs of
    it ("panel:0-7,12"), an LED, a group, a display or part of one ("clock:2", "clock:1.dp"), or a
    lamp under a select ("tube:11@3").
    """

    def __init__(self, caller: Caller[W]) -> None:
        super().__init__(caller.waiter)
        self._caller = caller

    async def _close(self) -> None:
        await self._caller.close()

    async def _paint(self, target: str, request: Request) -> Painted:
        """Send a request that paints. A subclass may amend the request, or note its target."""
        painted: Painted = await self._caller.call(request)
        return painted

    @operation
    async def set(self, target: str, level: Level, **options: Unpack[Light]) -> Painted:
        """Light, dim or darken. The level is 0.0 to 1.0, "on", "off" or like "40%"."""
        return await self._paint(target, set_request(target, level, options))

    @operation
    async def blink(
        self, target: str, *, duty: Level | None = None, **options: Unpack[Effect]
    ) -> Painted:
        """Blink, lit for the share `duty` of each period: by default half of a second."""
        share = None if duty is None else parse_level(duty)
        request = Request("Manager.Blink", "", "s", (target,), {**options, "duty": share})
        return await self._paint(target, request)

    @operation
    async def play(
        self,
        target: str,
        steps: Iterable[tuple[Level, float]],
        *,
        count: int | None = None,
        smooth: bool | None = None,
        **options: Unpack[Light],
    ) -> Painted:
        """Play steps, each a level and its milliseconds: once, or `count` times; 0 is for ever.

        With `smooth`, glide to each level over its time.
        """
        pairs = [(parse_level(level), checked_count("a step's time", ms)) for level, ms in steps]
        everything = {**options, "count": count, "smooth": smooth}
        request = Request("Manager.Play", "", "sa(du)", (target, pairs), everything)
        return await self._paint(target, request)

    @operation
    async def pattern(self, target: str, name: str, **options: Unpack[Effect]) -> Painted:
        """Play "heartbeat", "breathe", "chase" or a pattern of the configuration."""
        request = Request("Manager.PlayPattern", "", "ss", (target, name), options)
        return await self._paint(target, request)

    @operation
    async def lamp_test(
        self,
        chain: str,
        *,
        duration_ms: float | None = None,
        colour: str | None = None,
        color: str | None = None,
        prove: bool | None = None,
    ) -> Painted:
        """Light every lamp of a chain or of any other target, but no `on_off` output.

        By default the test lasts three seconds, or in a `holding` block until that ends.
        """
        options = {"duration_ms": duration_ms, "colour": colour, "color": color, "prove": prove}
        return await self._paint(chain, Request("Manager.LampTest", "", "s", (chain,), options))

    @operation
    async def frame(self, chain: str, picture: int | Bytes, **options: Unpack[Paint]) -> Painted:
        """Paint a whole chain on or off. Output n is bit n of a number, or of bytes, low first."""
        if isinstance(picture, int):
            outputs = await self._caller.call(property_of(CHAIN, chain, "Outputs"))
            picture = frame_bytes(picture, chain, outputs)
        request = Request("Chain.SetFrame", chain, "ay", (checked_bytes(picture),), options)
        return await self._paint(chain, request)

    @operation
    async def levels(self, chain: str, levels: Bytes, **options: Unpack[Paint]) -> Painted:
        """Paint a whole chain with a byte for each output, 0 to 255."""
        request = Request("Chain.SetLevels", chain, "ay", (checked_bytes(levels),), options)
        return await self._paint(chain, request)

    @operation
    async def text(self, display: str, text: str, **options: Unpack[Text]) -> Painted:
        """Show text, scrolling if it is long. `substituted` has the characters with no glyph."""
        request = Request("Display.ShowText", display, "s", (text,), options)
        return await self._paint(display, request)

    @operation
    async def bar(
        self, display: str, value: Level, *, mode: str | None = None, **options: Unpack[Show]
    ) -> Painted:
        """Show 0.0 to 1.0 on a bar graph, in the mode "fill" or "dot"."""
        everything = {**options, "mode": mode}
        request = Request("Display.ShowLevel", display, "d", (parse_level(value),), everything)
        return await self._paint(display, request)

    @operation
    async def image(
        self,
        display: str,
        levels: Bytes,
        *,
        frame_ms: Sequence[float] | None = None,
        count: int | None = None,
        **options: Unpack[Show],
    ) -> Painted:
        """Show a byte for each pixel, row by row; or for colours three: red, green and blue.

        For an animation, join its frames and give a time for each. It repeats `count` times, or
        for ever.
        """
        everything = {**options, "frame_ms": frame_ms, "count": count}
        request = Request("Display.ShowImage", display, "ay", (checked_bytes(levels),), everything)
        return await self._paint(display, request)

    @operation
    async def clock(
        self,
        display: str,
        format: str = "",
        *,
        align: str | None = None,
        **options: Unpack[Lettered],
    ) -> Painted:
        """Have the daemon show the local time, in a `strftime` format or as fits."""
        request = Request("Display.ShowClock", display, "s", (format,), {**options, "align": align})
        return await self._paint(display, request)

    @operation
    async def timer(
        self, display: str, seconds: float | str | None = None, **options: Unpack[Timed]
    ) -> Painted:
        """Have the daemon count so many seconds down, or to the time `until`, and stay at zero.

        The length may also be a text like "10min" or "10:00".
        """
        if isinstance(seconds, str):
            seconds = parse_timer_length_s(seconds)
        if (seconds is None) == (options.get("until") is None):
            raise InvalidArgument("a timer needs a length or a time to run until. Give just one.")
        if seconds is not None and not 0.001 <= seconds <= LONGEST_DURATION_MS / 1000:
            raise InvalidArgument(f"a timer cannot take {seconds:g} s. Give 1 ms to 366 days.")
        length_ms = round((seconds or 0) * 1000)
        request = Request("Display.ShowTimer", display, "t", (length_ms,), options)
        return await self._paint(display, request)


def set_request(target: str, level: Level, options: Light) -> Request:
    return Request("Manager.Set", "", "sd", (target, parse_level(level)), options)
