"""This module says in words why lamps that were asked to light are dark, and what to do."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ledchain.reports import Setter

# For each value of `hidden_by` but "layer": the cause, and the remedy.
_REASONS = {
    "blank": ("its chain is blanked", "See: ledctl unblank"),
    "brightness": (
        "its chain's brightness is 0, its power budget is too small, or a MAX7219 has a lamp that "
        "is more than twice as bright",
        "See: ledctl status",
    ),
    "misread": ("dead segments would make its display misread", "See: ledctl faults"),
    "spare": ("it stands in as the spare of a dead LED", "See: ledctl faults"),
    "cathode": ("a nixie lights only one cathode at a time", "Light one figure of each tube."),
    "waiting": ("its chain is waiting for its device", "See: ledctl status"),
    "failed": ("its chain has failed", "See: ledctl status"),
}
_OWNERS = {
    "fault": "on_fault",
    "start": "the configuration's start",
    "exercise": "a tube's exercise",
    "lamp-test": "a lamp test",
    "stream": "a stream",
}


def warning(target: str, hidden_by: str, cover: Setter | None) -> str:
    """Return the warning for a request of which some does not show. `cover` is the layer above."""
    if hidden_by == "layer":
        cause = f"it is covered by {layer_name(cover or {})}"
        remedy = f"See: ledctl get {target} --layers"
    else:
        cause, remedy = _REASONS.get(hidden_by, (f"it is hidden by {hidden_by}", ""))
    return f"not all of this shows on {target}: {cause}. {remedy}".rstrip()


def layer_name(layer: Setter) -> str:
    """Return words for a layer, like `a layer of priority 200 (label "door", id 7)`."""
    facts = []
    if "schedule" in layer:
        facts.append(f"the schedule {layer['schedule']}")
    elif layer.get("origin") in _OWNERS:
        facts.append(_OWNERS[layer["origin"]])
    if "label" in layer:
        facts.append(f'label "{layer["label"]}"')
    if layer.get("id"):  # the service's own layers have the id 0
        facts.append(f"id {layer['id']}")
    name = f"a layer of priority {layer['priority']}" if "priority" in layer else "another layer"
    return f"{name} ({', '.join(facts)})" if facts else name
