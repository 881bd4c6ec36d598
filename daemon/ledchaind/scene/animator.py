"""This module turns an effect into its animation on one chain."""

from collections.abc import Mapping
from typing import assert_never

from ledchain_core import bitsets
from ledchain_core.colours import WHITE, levels_of
from ledchain_core.config.layout import Layout
from ledchaind.scene import effects
from ledchaind.scene.animations import (
    MS,
    Animation,
    Calendar,
    Chasing,
    Cycle,
    Glide,
    Look,
    OnOff,
    Still,
    Tinted,
    TintedPart,
    edges_of,
    end_of_rounds_ns,
)
from ledchaind.scene.canvas import Canvas, canvases_of
from ledchaind.scene.chases import lamps_of_turn
from ledchaind.scene.clocks import TimeOfDay
from ledchaind.scene.layer import FadeStart, Layer, LayerSpec
from ledchaind.scene.levels import FULL, Patch, dimmed, has_greys
from ledchaind.scene.timers import Counting, TimerRun, check_timer_fits


class Animator:
    """An animator makes the layers and animations of one chain, under one configuration."""

    def __init__(
        self, layout: Layout, calendar: Calendar, canvases: Mapping[str, Canvas] | None = None
    ) -> None:
        self.layout, self.calendar = layout, calendar
        self.canvases = canvases or canvases_of(layout)

    def layer(
        self, spec: LayerSpec, is_queued: bool = False, fade_start: FadeStart | None = None
    ) -> Layer:
        """Make a layer. It ends at its placement's end, or when a counted effect runs out."""
        placement, effect, mask, exact = spec
        animation = self.animate(effect, placement.start_ns, placement.colour, mask)
        if animation.end_ns < placement.end_ns:
            placement = placement._replace(end_ns=animation.end_ns)
        return Layer(
            placement, effect, animation, mask, exact, is_queued=is_queued, fade_start=fade_start
        )

    def animate(
        self, effect: effects.Effect, start_ns: int, colour: str = "", mask: int = 0
    ) -> Animation:
        """Return an effect's animation. The colour applies to the channels among the cells."""
        plain, colours = self._uncoloured(effect, start_ns), self.layout.colours
        if not mask & colours.cells:
            return plain
        parts = [TintedPart(mask & ~colours.cells, plain, FULL)]
        if colour.startswith("#"):
            for cells, factor in zip(colours.channels, levels_of(colour), strict=True):
                parts.append(TintedPart(mask & cells, plain, factor))
        elif isinstance(effect, effects.Steps) and effect.colours:
            for channel, cells in enumerate(colours.channels):
                own = self._uncoloured(_in_channel(effect, channel), start_ns)
                parts.append(TintedPart(mask & cells, own, FULL))
        elif colour:
            for factor, cells in colours.defaults.items():
                parts.append(TintedPart(mask & cells, plain, factor))
        else:
            return plain
        return Tinted(parts)

    def _uncoloured(self, effect: effects.Effect, start_ns: int) -> Animation:
        match effect:
            case effects.Bits(data):  # first, since frames come fastest
                return OnOff(int.from_bytes(data, "little"))
            case effects.Steady(level):
                return Still(level, _is_grey(level))
            case effects.Blink(level, period_ms, duty, rounds):
                period_ns = period_ms * MS
                on_ns = round(period_ns * duty)
                # Edges count from time 0, so equal periods share them. A count needs whole flashes.
                origin_ns = start_ns + -start_ns % period_ns if rounds else 0
                look_of = (level, 0).__getitem__
                return Cycle((0, on_ns, period_ns), look_of, origin_ns, rounds, _is_grey(level))
            case effects.Steps(steps, smooth, rounds):
                levels = bytes(level for level, _ in steps)
                lengths_ns = [round(length_ms * MS) for _, length_ms in steps]
                if smooth:
                    return Glide(lengths_ns, levels, start_ns, rounds)
                edges_ns = edges_of(lengths_ns)
                return Cycle(edges_ns, levels.__getitem__, start_ns, rounds, has_greys(levels))
            case effects.Chase():
                return self._chase(effect, start_ns)
            case effects.Levels(data):
                return Still(Patch(0, data), has_greys(data))
            case effects.OnDisplay():
                return self._on_display(effect, start_ns)
            case _:
                assert_never(effect)

    def _chase(self, chase: effects.Chase, start_ns: int) -> Animation:
        step_ns = round(chase.step_ms * MS)
        round_ns = step_ns * chase.turns_a_round
        if not chase.level:
            return Still(
                0, has_greys=False, end_ns=end_of_rounds_ns(start_ns, chase.rounds, round_ns)
            )
        lamp_map = self.layout.lamps

        def look_of(turn: int) -> Look:
            if not (cells := lamp_map.cells_in_order(lamps_of_turn(chase, turn))):
                return 0
            first = min(cells)
            lit = bitsets.to_bytes(bitsets.mask_of(cell - first for cell in cells), 1)
            return Patch(first, dimmed(lit, chase.level))

        edges_ns = range(0, round_ns + 1, step_ns)
        return Chasing(edges_ns, look_of, start_ns, chase.rounds, _is_grey(chase.level))

    def _on_display(self, effect: effects.OnDisplay, start_ns: int) -> Animation:
        canvas, is_grey = self.canvases[effect.display], _is_grey(effect.level)
        display = canvas.display

        def drawn(levels: bytes) -> Patch:
            """Return the patch for a level of each element, or of each pixel."""
            if len(levels) < display.element_count:
                levels = display.in_channels(levels)
            return canvas.patch(dimmed(levels, effect.level))

        match content := effect.content:
            case effects.Text(text, align, step_ms, pause_ms, rounds, lettering):
                typeset = canvas.typeset(text, align, lettering)
                rest_ns = max(step_ms, pause_ms) * MS
                if typeset.scroll_steps == 1:
                    # The text has nowhere to scroll, so a round is just the rest at each end.
                    end_ns = end_of_rounds_ns(start_ns, rounds, 2 * rest_ns)
                    return Still(drawn(typeset.levels_at(0)), is_grey, end_ns)
                scrolling_ns = [step_ms * MS] * (typeset.scroll_steps - 2)
                return Cycle(
                    edges_of([rest_ns, *scrolling_ns, rest_ns]),
                    look_of=lambda step: drawn(typeset.levels_at(step)),
                    origin_ns=start_ns,
                    rounds=rounds,
                    has_greys=is_grey,
                )
            case effects.Gauge(value, dot):
                patch = drawn(display.gauge(value, dot))
                return Still(patch, has_greys(patch.levels))
            case effects.Image(data, frame_ms, rounds):
                size, is_grey = display.element_count, is_grey or has_greys(data)
                if len(data) != size * max(1, len(frame_ms)):
                    raise ValueError("the image was made for another size of display")
                if not frame_ms:
                    return Still(drawn(data), is_grey)
                return Cycle(
                    edges_of(length_ms * MS for length_ms in frame_ms),
                    look_of=lambda frame: drawn(data[frame * size : (frame + 1) * size]),
                    origin_ns=start_ns,
                    rounds=rounds,
                    has_greys=is_grey,
                )
            case effects.Clock():
                return TimeOfDay(content, display, self.calendar, drawn, is_grey)
            case effects.Timer(align=align, lettering=lettering):
                check_timer_fits(display, content)

                def look_of_reading(text: str) -> Patch:
                    return drawn(display.typeset(text, align, lettering, is_time=True).levels_at(0))

                run = TimerRun(content, start_ns, self.calendar)
                return Counting(run, display, look_of_reading, is_grey)
            case _:
                assert_never(content)


def _in_channel(effect: effects.Steps, channel: int) -> effects.Steps:
    """Return the steps of a coloured pattern as one of its channels shows them."""
    steps = tuple(
        (dimmed(bytes([level]), levels_of(colour or WHITE)[channel])[0], length_ms)
        for (level, length_ms), colour in zip(effect.steps, effect.colours, strict=True)
    )
    return effect._replace(steps=steps)


def _is_grey(level: int) -> bool:
    return 0 < level < FULL
