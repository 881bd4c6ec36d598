#!/usr/bin/python3
"""Show alarms in sequence A of ISA-18.1, from lines like "PAH-101 1" and "plant/PAH-101 0".

A window has a steady layer while its alarm stands. A new alarm also gets a flashing layer above
that, and the horn. The acknowledge button releases those two, with no help from this program.
"""

import sys
import time

import ledchain

STANDING, UNACKNOWLEDGED = 100, 110  # the priorities of the layers


def show(leds: ledchain.Client, window: str, is_abnormal: bool) -> None:
    if not is_abnormal:
        leds.release(window, priority=STANDING)
    elif all(layer["priority"] != STANDING for layer in leds.layers(window)):
        leds.set("horn", "on", priority=UNACKNOWLEDGED)
        leds.blink(window, period_ms=800, priority=UNACKNOWLEDGED)
        leds.set(window, "on", priority=STANDING)


def obey(leds: ledchain.Client, line: str) -> None:
    """Carry out one line. While the service is away, wait for it, so that no alarm is lost."""
    topic, _, state = line.strip().partition(" ")
    if state not in ("0", "1"):
        raise ledchain.InvalidArgument("Write a window's name, and then 1 or 0.")
    while True:
        try:
            return show(leds, topic.rpartition("/")[2], is_abnormal=state == "1")
        except (ledchain.NoDaemon, ledchain.Unavailable):
            time.sleep(1)


sys.stdin.reconfigure(errors="replace")
with ledchain.connect() as client:
    for received in sys.stdin:
        try:
            obey(client, received)
        except ledchain.Error as error:
            print(f"Ignoring {received.strip()!r}: {error}", file=sys.stderr)
