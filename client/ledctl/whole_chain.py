"""This module explains that a chain's name alone leaves out its multiplexed lamps."""

import ledchain
from ledchain.reports import Layer


def is_chain(leds: ledchain.Client, target: str) -> bool:
    """Return whether a target means a chain. A name that a display shares means the display."""
    return {entry["kind"] for entry in leds.names() if entry["name"] == target} == {"chain"}


def layers_left_out(leds: ledchain.Client, target: str) -> list[Layer]:
    """Return the layers that `target:all` reaches and `target` does not, if it names a chain."""
    if not is_chain(leds, target):
        return []
    reached = set(map(_identity, leds.layers(target)))
    return [layer for layer in leds.layers(f"{target}:all") if _identity(layer) not in reached]


def advice(chain: str) -> str:
    return (
        f"{chain} alone leaves out multiplexed and decoded lamps. Write {chain}:all, or a "
        "display's name."
    )


def _identity(layer: Layer) -> object:
    """Return what tells layers apart. The service's own layers all have the id 0."""
    return layer["id"], layer.get("origin"), layer.get("schedule"), layer.get("page")
