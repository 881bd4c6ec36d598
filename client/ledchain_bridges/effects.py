"""Light a target with an effect that is chosen by name."""

from typing import Unpack

from ledchain import Client
from ledchain.options import Light

STEADY = "off"  # Home Assistant's word for no effect
BLINK = "blink"


def light(leds: Client, target: str, level: float, effect: str, **options: Unpack[Light]) -> None:
    """The effect is STEADY, BLINK or a pattern's name."""
    if effect == STEADY:
        leds.set(target, level, **options)
    elif effect == BLINK:
        leds.blink(target, level=level, **options)
    else:
        leds.pattern(target, effect, level=level, **options)
