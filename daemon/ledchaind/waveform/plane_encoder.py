"""This module turns a level for each cell into a frame for a chain of shift registers.

It runs for every frame of every effect. So for speed it treats pictures as large integers, and has
no Python loop over cells.
"""

from functools import lru_cache

from ledchain_core import bitsets
from ledchain_core.config.pace import dark_shifts
from ledchain_core.lamps.curves import duty_of
from ledchain_core.timing.depth import Depth
from ledchain_core.timing.planner import Timing, plan_timing, pwm_period_ns, shortest_enable_ns
from ledchaind.waveform.encoder import Encoded, Encoder, EncoderSetup
from ledchaind.waveform.planes import Plane, bit_planes, is_on_off, sole_level
from ledchaind.waveform.shortfalls import timing_shortfalls
from ledchaind.waveform.slot import TimedPlane, slot_steps
from ledchaind.waveform.steps import Frame, Step, pack
from ledchaind.waveform.tubes import LitFigures, Tubes

_EVERY_CELL = -1  # as a mask
_CLOSEST_STILLS_NS = 400_000


class PlaneEncoder(Encoder):
    """This encoder makes frames for chips that can only switch an output on or off.

    A picture that is only on and off becomes a *still* frame, which is latched once and left. Any
    other, and any multiplexed one, becomes a *loop* of steps. A *relay*, here, is an on_off output.
    """

    def __init__(self, setup: EncoderSetup) -> None:
        layout = setup.layout
        super().__init__(setup, Tubes(layout))
        self._chains_on_bus = setup.chains_on_bus
        self.timing = plan_timing(layout, setup.shift_ns, setup.chains_on_bus, setup.line_call_ns)
        self.refresh_hz = self.timing.refresh_hz
        self._headroom = self._limiting_load.headroom
        self._off = self._pack(0)
        self._selects = [self._chain.bits_for(slot) for slot in layout.slots] or [0]
        self._shortest_pwm_duty = shortest_enable_ns(self._chain) / pwm_period_ns(self._chain)
        self._cannot_dim_lamps = self.timing.depth_bits == 1 and not layout.slots
        self.blanked = Encoded(Frame(self._off))

    def least_apart_ns(self, encoded: Encoded, in_planes: bool) -> int:
        if encoded.frame.steps or in_planes:
            return self.timing.period_ns  # a loop takes up a new picture only between its frames
        return max(_CLOSEST_STILLS_NS, 2 * self.timing.shift_ns)

    def depth(self, showing: Encoded | None, brightness: float) -> Depth:
        if showing and showing.depth:
            return showing.depth
        return self.timing.depth_at(duty_of(brightness, self._chain.curve)) or Depth()

    def notices(self) -> list[str]:
        return list(timing_shortfalls(self._layout, self.timing, self._chains_on_bus))

    def as_shown(self, levels: bytes, brightness: float) -> tuple[bytes, float]:
        if self._cannot_dim_lamps:
            levels = bitsets.to_bytes(bitsets.nonzero(levels), len(levels))
        if brightness and not self.timing.can_loop and not self.timing.dims_by_pwm:
            brightness = 1.0
        return levels, brightness

    def _pack(self, lit: int) -> bytes:
        return pack(lit ^ self._chain.inverted, self._chain.outputs)

    def encode(self, levels: bytes, brightness: float = 1.0, in_planes: bool = False) -> Encoded:
        """Return the frame for a level in each cell.

        A dimmed picture's full level is a few percent darker than an on/off picture's. With
        `in_planes` even an on/off picture is made the dimmed way, so that steady LEDs do not pulse
        during an effect.
        """
        if self._balances:
            levels = self._balanced(levels)
        tubes: list[LitFigures] = []
        whole = levels  # unlike `levels`, this keeps the tubes' figures
        if self.tubes.tubes:
            rest, tubes = self.tubes.split(levels)
            levels = bytes(rest[: self._layout.lamps.wired_cells])
            whole = self.tubes.wired(rest, tubes)
        lit = bitsets.nonzero(whole)
        if relays := lit & self._chain.on_off:
            lamps = int.from_bytes(bitsets.to_bytes(lit ^ relays, len(levels)))
            levels = (int.from_bytes(levels) & lamps).to_bytes(len(levels))
            whole = (int.from_bytes(whole) & lamps).to_bytes(len(whole))
        has_no_greys = (is_on_off(whole) and not in_planes) or lit == relays
        if has_no_greys or not brightness or self._cannot_dim_lamps:
            return self._on_off(lit, brightness)
        duty = duty_of(brightness, self._chain.curve)
        return self._loop(levels, lit ^ relays, relays, duty=duty, tubes=tubes, on_off=False)

    def encode_on_off(self, lit: int, brightness: float = 1.0) -> Encoded:
        """Return the frame for a mask of lit cells, more quickly than `encode` can."""
        if self.tubes.tubes or self._balances:
            return self.encode(bitsets.to_bytes(lit, self._layout.lamps.cells), brightness)
        return self._on_off(lit, brightness)

    def _on_off(self, lit: int, brightness: float) -> Encoded:
        relays = lit & self._chain.on_off
        lit ^= relays
        if not lit or not brightness:
            return self._dark(relays)
        duty = duty_of(brightness, self._chain.curve)
        if not self._layout.slots and (still := self._still(lit, relays, duty)):
            return still
        levels = bitsets.to_bytes(lit, self._layout.lamps.wired_cells)
        return self._loop(levels, lit, relays, duty=duty, tubes=[], on_off=True)

    def _dark(self, relays: int, power_scale: float = 1.0) -> Encoded:
        return Encoded(Frame(self._pack(relays), testable=self._testable(0, relays)), power_scale)

    def _testable(self, lit: int, relays: int) -> int | None:
        """Return the cells that a scan may light, or None if it may not run at all.

        A test blanks the chips, which makes a gap in each on_off output that is on.
        """
        if relays and not self._chain.scans_through_on_off:
            return None
        return lit if self._chain.scan_test == "lit" else _EVERY_CELL

    def _still(self, lit: int, relays: int, duty: float) -> Encoded | None:
        """Return a still frame, or None if the picture has to be dimmed by a loop."""
        planes = [Plane(lit, 1.0)]
        headroom = self._headroom(planes)
        shown = min(duty, headroom)
        if self.timing.dims_by_pwm:
            shown = max(shown, self._shortest_pwm_duty)
        elif not self.timing.can_loop:
            shown = 1.0
        elif shown < 1:
            return None
        if shown > headroom:
            return self._dark(relays, power_scale=0.0)
        frame = Frame(
            self._pack(lit | relays), pwm_duty=shown, testable=self._testable(lit, relays)
        )
        return Encoded(frame, min(1, headroom / duty), self.load.current_ma(planes) * shown)

    def _loop(
        self,
        levels: bytes,
        lit: int,
        relays: int,
        *,
        duty: float,
        tubes: list[LitFigures],
        on_off: bool,
    ) -> Encoded:
        """Return a frame of steps, dimmed to `duty` or as far as the limits demand.

        `levels` has neither the relays nor the tubes. `lit` is the mask of all lit cells but the
        relays.
        """
        timing = self.timing
        if on_off:
            timing = timing._replace(depth=Depth(), full_ns=timing.slot_ns - timing.gap_ns)
        pictures, full_ns = self._layout.lamps.slot_pictures(levels), timing.full_ns
        # The depth decides the planes, the planes decide the load, and the load decides how far the
        # picture is dimmed. That can lessen the depth, so go round until the depth stays the same.
        scale, depth = duty, Depth(0)
        averaged: list[Plane] = []  # the planes of all slots, with their shares of the whole frame
        while (fitting := timing.depth_at(scale) or Depth()) != depth:
            if 0 < depth.ticks < fitting.ticks:
                break  # it was only the coarser levels that left room for this
            depth = fitting
            planes = self._slot_planes(pictures, depth, tubes, int(full_ns * duty))
            if self.load.matters:
                of_frame = full_ns / timing.period_ns
                averaged = [
                    Plane(plane.lit, plane.share * of_frame) for slot in planes for plane in slot
                ]
            headroom = self._headroom(averaged)
            scale = self._possible(min(duty, headroom), headroom, full_ns)
        if full_ns * scale < timing.shortest_lit_ns:
            scale = timing.shortest_lit_ns / full_ns
            if scale > headroom:
                return self._dark(relays, power_scale=0.0)
        even, odd, skew_ns = self._steps(planes, depth.fine_planes, scale * full_ns, relays)
        frame = Frame(
            still=self._kept(lit, relays),
            steps=even,
            period_ns=timing.period_ns,
            testable=self._testable(lit, relays),
            resting=self._pack(relays) if relays else b"",
            odd_steps=odd,
            skew_ns=skew_ns,
        )
        return Encoded(
            frame,
            power_scale=scale / duty if headroom < duty else 1.0,
            current_ma=self.load.current_ma(averaged) * scale,
            depth=None if on_off else depth,
        )

    def _slot_planes(
        self, pictures: list[bytes], depth: Depth, tubes: list[LitFigures], lit_ns: int
    ) -> list[list[Plane]]:
        if not tubes:
            return [self._planes(picture, depth) for picture in pictures]
        ticks = depth.ticks
        if all(map(is_on_off, pictures)):  # then a figure's time may be as fine as the wires allow
            ticks = max(ticks, min(255, lit_ns // self.timing.shortest_lit_ns))
            planes = [[Plane(bitsets.nonzero(picture), 1.0)] for picture in pictures]
        else:
            planes = [bit_planes(picture, self._chain.curve, depth) for picture in pictures]
        return [self.tubes.overlaid(own, tubes, slot, ticks) for slot, own in enumerate(planes)]

    def _steps(
        self, planes: list[list[Plane]], fine_planes: int, full_ns: float, relays: int
    ) -> tuple[tuple[Step, ...], tuple[Step, ...], int]:
        """Return the steps of even frames, those of odd ones if they differ, and their skew."""
        timing, outputs, inverted = self.timing, self._chain.outputs, self._chain.inverted
        size, shortest_ns = len(self._off), timing.shortest_lit_ns
        skew_ns = 0
        if fine_planes:
            fine_share = sum(plane.share for plane in planes[0][:fine_planes])
            skew_ns = timing.skew_ns + int(full_ns * fine_share)
        longer, shorter = _skewed(timing, skew_ns), _skewed(timing, -skew_ns)
        even: list[Step] = []
        odd: list[Step] = []
        for index, (slot, selects) in enumerate(zip(planes, self._selects, strict=True)):
            # The row lines that are on, and the outputs that stay on throughout the slot.
            lines, constant = divmod(selects, 1 << outputs)
            constant |= relays
            # For speed, TimedPlane's fields are given by position: data, lit_ns, empty, lines.
            slices = [
                TimedPlane(
                    ((lit | constant) ^ inverted).to_bytes(size),
                    max(shortest_ns, int(share * full_ns * (2 if number < fine_planes else 1))),
                    not lit,
                    lines,
                )
                for number, (lit, share) in enumerate(slot)
            ]
            darks = self._darks(index, relays)
            even += slot_steps(slices, darks, index * longer.slot_ns, longer)
            if fine_planes:
                odd += slot_steps(slices[fine_planes:], darks, index * shorter.slot_ns, shorter)
        return tuple(even), tuple(odd), skew_ns * timing.slots

    def _darks(self, slot: int, relays: int) -> list[TimedPlane]:
        """Return the pictures that make the dark before a slot.

        A row decoder's address changes among them, while no column is lit.
        """
        if not self._chain.address:
            return [TimedPlane(self._pack(relays), 0)]
        addresses = self._selects[slot - 1], self._selects[slot]
        outputs, all_outputs = self._chain.outputs, self._layout.lamps.all_outputs
        return [
            TimedPlane(self._pack(relays | bits & all_outputs), 0, lines=bits >> outputs)
            for bits in addresses[-dark_shifts(self._layout) :]
        ]

    def _possible(self, scale: float, headroom: float, full_ns: int) -> float:
        """Return the nearest scale that the wiring can show.

        Where darkening takes a shift, the dark lasts at least that long, or is left out.
        """
        most = (self.timing.slot_ns - self.timing.shift_ns) / full_ns
        if self.timing.can_swap or not most < scale < 1:
            return scale
        return 1.0 if headroom == 1 and scale > (1 + most) / 2 else most

    def _planes(self, picture: bytes, depth: Depth) -> list[Plane]:
        # A digit of one level needs no planes, so a tube fades smoothly however short its slots.
        if self._layout.multiplexes_only_digits and (level := sole_level(picture)) is not None:
            share = duty_of(level / 255, self._chain.curve) if level else 1.0
            return [Plane(bitsets.nonzero(picture), share)]
        return bit_planes(picture, self._chain.curve, depth)

    def _kept(self, lit: int, relays: int) -> bytes:
        """Return what stays latched after a stop.

        Nothing dims a picture then, so it is kept only if it fits the limits as it is.
        """
        keeps = self._chain.on_stop == "keep" and self._headroom([Plane(lit, 1.0)]) == 1
        return self._pack(lit | relays if keeps else relays)


@lru_cache(maxsize=64)
def _skewed(timing: Timing, skew_ns: int) -> Timing:
    return timing._replace(slot_ns=timing.slot_ns + skew_ns)
