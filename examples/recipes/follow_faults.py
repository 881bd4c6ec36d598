#!/usr/bin/python3
"""Keep the LED "power" lit while this program lives, and print each fault as it is found."""

import contextlib

import ledchain
from ledchain.events import FaultRaised

with (
    contextlib.suppress(KeyboardInterrupt),
    ledchain.connect() as leds,
    leds.events() as events,
    leds.hold("power"),
):
    for event in events:
        if isinstance(event, FaultRaised):
            fault = event.fault
            print(fault.get("led", fault["chain"]), fault["kind"], flush=True)
