"""This module shows one lamp at a time, above all other layers, and leaves nothing behind.

A tube shows nothing for one output alone: a segment needs a grid. So there, every output is lit and
one blinks. What blinks is then either a whole digit or the same segment in every digit.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self

import ledchain
from ledchain.options import Paint
from ledchain.reports import ChainStatus, Lamp, Name, lamp_of
from ledchain_core import bitsets
from ledchain_core.chips.protocols import PROTOCOLS
from ledchain_core.displays.kinds import unwired
from ledchain_core.errors import NoSuchTarget, Unavailable
from ledchain_core.lamps.curves import duty_of
from ledchain_core.names import normalised

# Any output may be a grid or a row, which is made for a small share of the time: 1/20 suits every
# display that 20 selects can drive. With four bits the least lit level is 1/15.
_LOW_DUTY = 0.05
_LEAST_DEPTH_BITS = 4
_BLINK_MS = 500
_TOP_PRIORITY = 255
_BACKGROUND: Paint = {"priority": _TOP_PRIORITY, "hold": True, "label": "walk"}
_STEP: Paint = {"priority": _TOP_PRIORITY, "hold": True, "label": "walk-step"}


class Walker:
    """A walker lights one lamp of a chain at a time, for the length of a `with` block.

    Its layers are held, so the daemon takes them away even if this process is killed. It never
    touches an on_off output.
    """

    def __init__(
        self, leds: "ledchain.Client", chain: str, level: float, others_on: bool | None
    ) -> None:
        self._leds = leds
        self.chain = leds.chain(normalised(chain))["name"]
        self._status = _visible_status(leds, self.chain)
        self.others_on = self._status["vfd"] if others_on is None else others_on
        # Chips that dim by themselves drive no grid or row, so their outputs may be on for good.
        may_drive_selects = not PROTOCOLS[self._status["protocol"]].own_dimming
        self._needs_low_duty = may_drive_selects and (self._status["vfd"] or self.others_on)
        self._level = self._plain_level = level
        if self._needs_low_duty:
            self._plain_level = min(level, _low_level(self._status["curve"]))
        self._shown: str | None = None
        displays = (entry for entry in leds.names() if entry["kind"] == "display")
        self._tubes = {
            entry["name"]
            for entry in displays
            if unwired(entry["type"], entry["width"], 1).exclusive
        }
        # Relays and valves are left alone.
        self._all = leds.get(f"{self.chain}:all")
        self._plain = bitsets.describe(
            bitsets.mask_of(lamp["output"] for lamp in self._all if self.is_plain(lamp))
        )

    @property
    def can_light_plain_outputs(self) -> bool:
        return not self._needs_low_duty or self._status["dimming_bits"] >= _LEAST_DEPTH_BITS

    def is_plain(self, lamp: Lamp) -> bool:
        """Return whether a lamp is an output of its own: under no select, and in no nixie."""
        return "select" not in lamp and lamp.get("display") not in self._tubes

    def lamps(self, outputs: str | None, is_asking: bool) -> list[Lamp]:
        """Return the lamps to walk: those that `outputs` names, or else all.

        The plain outputs come first, then the multiplexed displays one by one, and then the other
        lamps under selects. Nothing is asked of a multiplexed display's lamps, which are known.
        """
        if outputs:
            lamps = [
                lamp for lamp in self._leds.get(f"{self.chain}:{outputs}") if not lamp.get("on_off")
            ]
        else:
            displays = dict.fromkeys(
                lamp["display"]
                for lamp in self._all
                if "display" in lamp and not self.is_plain(lamp)
            )
            lamps = [
                lamp
                for lamp in self._all
                if self.is_plain(lamp) and lamp.get("display") not in displays
            ]
            if not is_asking:
                lamps += [lamp for name in displays for lamp in self._leds.get(name)]
            lamps += [
                lamp
                for lamp in self._all
                if "select" in lamp and "display" not in lamp and (is_asking or "led" in lamp)
            ]
        if not self.can_light_plain_outputs:
            if lamps and all(map(self.is_plain, lamps)):
                raise Unavailable(
                    f"{self.chain} dims with {self._status['dimming_bits']} bits, too few to keep "
                    "a grid at a safe duty. Raise clock_hz or lower refresh_hz, and reload."
                )
            lamps = [lamp for lamp in lamps if not self.is_plain(lamp)]
        if not lamps:
            raise NoSuchTarget(
                f"{self.chain} has nothing to walk: those outputs are unused, on_off or in a "
                "multiplexed display. Take them out of that in the configuration, and reload."
            )
        return lamps

    def __enter__(self) -> Self:
        self._leds.set(f"{self.chain}:all", 0, **_BACKGROUND)
        if self.others_on and self.can_light_plain_outputs and self._plain:
            self._leds.set(f"{self.chain}:{self._plain}", self._plain_level, **_BACKGROUND)
        return self

    def __exit__(self, *exception: object) -> None:
        # Leaving the bus would do, but this returns only once the picture is back.
        with suppress(ledchain.Error):
            self._leds.release(f"{self.chain}:all", priority=_TOP_PRIORITY, held=True)

    def show(self, lamp: Lamp) -> None:
        if self._shown:
            self._leds.release(self._shown, priority=_TOP_PRIORITY, held=True, label=_STEP["label"])
        self._shown = f"{self.chain}:{lamp_of(lamp)}"
        if lamp.get("display") in self._tubes:  # a figure behind a decoder has no output
            self._shown = f"{lamp['display']}:{lamp['digit']}.{lamp['segment']}"
        if not self.is_plain(lamp):
            self._leds.set(self._shown, self._level, **_STEP)
        elif self.others_on:
            self._leds.blink(self._shown, period_ms=_BLINK_MS, level=self._plain_level, **_STEP)
        else:
            self._leds.set(self._shown, self._plain_level, **_STEP)


def describe(lamp: Lamp) -> str:
    """Return a lamp's target, pin and role, like "panel:21  chip 1 OUT5  pump"."""
    role = lamp.get("led", "")
    if "segment" in lamp:
        role = f"{lamp['display']}, digit {lamp['digit']}, segment {lamp['segment']}"
    elif "display" in lamp:
        role = f"{lamp['display']}, x {lamp['x']}" + (f", y {lamp['y']}" if "y" in lamp else "")
    if "channel" in lamp:
        role += f", {lamp['channel']}"
    if "description" in lamp:
        role += f' "{lamp["description"]}"'
    return f"{lamp['chain']}:{lamp_of(lamp)}  chip {lamp['chip']} {lamp['pin']}  {role}".rstrip()


def _low_level(curve: str) -> float:
    """Return the highest level that keeps within the duty that is safe for a grid."""
    return max(byte for byte in range(256) if duty_of(byte / 255, curve) <= _LOW_DUTY) / 255


@contextmanager
def shown_on_top(leds: "ledchain.Client", display: Name, picture: bytes) -> Iterator[None]:
    """Show a picture on a display above all other layers, for the length of a `with` block."""
    _visible_status(leds, display["chain"])
    leds.image(display["name"], picture, **_STEP)
    try:
        yield
    finally:
        with suppress(ledchain.Error):
            leds.release(display["name"], priority=_TOP_PRIORITY, held=True)


def _visible_status(leds: "ledchain.Client", name: str) -> ChainStatus:
    """Return a chain's status, or raise Unavailable if nothing would light on it."""
    status = next(status for status in leds.status()["chains"] if status["name"] == name)
    if status["state"] != "running":
        raise Unavailable(f"{name} is {status['state']}. {status['message']}")
    if status["blanked"]:
        raise Unavailable(f"{name} is blanked, so nothing would light. Run: ledctl unblank {name}")
    if status.get("held_brightness") == 0:
        raise Unavailable(f"A program holds the brightness of {name} at 0. Stop ledchain-follow.")
    if not status["brightness"]:
        raise Unavailable(f"{name} has no brightness. Run: ledctl brightness {name} 100%")
    return status
