"""These checks name whatever keeps a running chain's lamps dark.

Each finding is called "dark". Its value, if it has one, is the number of lamps that were asked to
light and do not.
"""

from collections import Counter
from collections.abc import Iterator

import ledchain
from ledchain.reports import ChainStatus, Lamp, Layer, Setter, lamp_of
from ledchain_core.design.finding import Finding, Severity
from ledchain_core.lamps.naming import lamp_name
from ledctl import hiding, wording

_MOST_LAYERS_NAMED = 4
_LAMPS_A_CALL = 1000  # so that their target stays within the daemon's limit


def dark_findings(leds: ledchain.Client, chain: ChainStatus) -> Iterator[Finding]:
    lamps = leds.lamps(chain["name"])
    hidden = Counter(lamp["hidden_by"] for lamp in lamps if "hidden_by" in lamp)
    yield from _whole_chain(chain, hidden["blank"] + hidden["brightness"] or None)
    if hidden["brightness"] and chain["brightness"] and chain["power_scale"]:
        first = next(lamp for lamp in lamps if lamp.get("hidden_by") == "brightness")
        message = (
            f"{lamp_name(first)} is dark, since its balance is 0, or it is on a MAX7219 and below "
            "half the level of another lamp."
        )
        remedy = "Raise its balance or its level."
        yield Finding("dark", "note", message, remedy=remedy, value=hidden["brightness"])
    for entry in chain.get("misreads", ()):
        misread = wording.misread(entry["display"], entry["misread"], entry["on_misread"])
        message = f"{misread[0].upper()}{misread[1:]}."
        remedy = f"Mend the segments that `ledctl faults {chain['name']}` lists."
        if entry["on_misread"] == "blank":
            yield Finding(
                "dark", "warning", message, remedy=remedy, value=hidden["misread"] or None
            )
        else:
            yield Finding("misread", "warning", message, remedy)
    if hidden["spare"]:
        first = next(lamp for lamp in lamps if lamp.get("hidden_by") == "spare")
        message = f"{lamp_name(first)} is dark, since it stands in as the spare of a dead LED."
        yield Finding("dark", "note", message, remedy="Mend that LED.", value=hidden["spare"])
    yield from _dark_layers(leds, chain["name"], lamps)


def _whole_chain(chain: ChainStatus, hidden_lamps: int | None) -> Iterator[Finding]:
    """Yield what darkens all of a chain above its layers: blanking, brightness and the budget."""

    def finding(severity: Severity, message: str, remedy: str) -> Finding:
        return Finding("dark", severity, message, remedy=remedy, value=hidden_lamps)

    unblank = f"ledctl unblank {chain['name']}"
    brighten = f"ledctl brightness {chain['name']} 100%"
    if "blanked_by" in chain:
        message = f"The schedule {chain['blanked_by']} blanks it for now."
        yield finding("note", message, f"To overrule that, run: {unblank}")
    elif chain["blanked"]:
        yield finding("warning", "It is blanked.", f"Run: {unblank}")
    if chain.get("held_brightness") == 0:
        message = "A program holds its brightness at 0, as ledchain-follow does in a dark room."
        yield finding("warning", message, "Raise the floor in follow.toml, or end that program.")
    base_brightness = chain.get("base_brightness", chain["brightness"])
    if not base_brightness and "brightness_by" in chain:
        message = f"The schedule {chain['brightness_by']} sets its brightness to 0 for now."
        yield finding("note", message, f"To overrule that, run: {brighten}")
    elif not base_brightness:
        yield finding("warning", "Its brightness is 0.", f"Run: {brighten}")
    if not chain["power_scale"]:
        message = "Its picture cannot be dimmed to fit the power budget, so it is dark."
        yield finding("warning", message, "Raise budget_ma, or light fewer LEDs.")


def _dark_layers(leds: ledchain.Client, chain: str, lamps: list[Lamp]) -> Iterator[Finding]:
    """Yield the layers that lie on top and light nothing, where that explains a dark lamp."""
    lamps_by_layer: dict[object, list[Lamp]] = {}
    for lamp in lamps:
        if "origin" in lamp and not lamp.get("on_off"):
            lamps_by_layer.setdefault(_identity(lamp), []).append(lamp)
    dark_layers = [topped for topped in lamps_by_layer.values() if _stays_dark(topped)]
    is_all_dark = len(dark_layers) == len(lamps_by_layer)
    dark_layers.sort(key=lambda topped: (topped[0]["priority"], len(topped)), reverse=True)
    for topped in dark_layers[:_MOST_LAYERS_NAMED]:
        layer = topped[0]
        count = wording.counted(len(topped), "lamp")
        message = f"{count} {'is' if len(topped) == 1 else 'are'} kept dark by "
        message += hiding.layer_name(layer)
        remedy = _remedy_for_layer(chain, layer)
        if covered := _lit_layer_beneath(leds, topped):
            message += f", which covers {hiding.layer_name(covered)}."
            is_mishap = is_all_dark and layer["origin"] != "schedule"
            severity: Severity = "warning" if is_mishap else "note"
            yield Finding(
                "dark", severity, message, remedy=remedy, value=len(topped) if is_all_dark else None
            )
        elif is_all_dark and layer["origin"] != "start":
            yield Finding("dark", "note", f"{message}.", remedy)


def _identity(layer: Setter) -> object:
    """Return what tells layers apart. The service's own layers all have the id 0."""
    return layer.get("id"), layer.get("origin"), layer.get("schedule")


def _stays_dark(topped: list[Lamp]) -> bool:
    """Return whether a layer lights none of the lamps that it tops, and is not meant to.

    A blink or a pattern between two flashes is dark too, but it asks for a level above 0. A whole
    picture asks for no level.
    """
    asked = topped[0].get("asked", {})
    if any(lamp["level"] for lamp in topped):
        return False
    is_blank_text = "text" in asked and not asked["text"].strip()
    return is_blank_text or 0 in (asked.get("level", 0), asked.get("duty"), asked.get("value"))


def _lit_layer_beneath(leds: ledchain.Client, topped: list[Lamp]) -> Layer | None:
    """Return the highest covered layer that asks for light on any of one layer's lamps."""
    for target in _targets_of(topped):
        for layer in leds.layers(target):
            is_covered = layer["on_top"] < layer["lamps"] and "starts_in_ms" not in layer
            is_other = _identity(layer) != _identity(topped[0])
            if is_covered and is_other and layer.get("asked", {}).get("level") != 0:
                return layer
    return None


def _targets_of(lamps: list[Lamp]) -> Iterator[str]:
    """Yield targets that together name the lamps. A figure behind a decoder has no output of its
    own, so digits are named through their display."""
    digits = (f"{lamp['display']}:{lamp['digit']}" for lamp in lamps if "digit" in lamp)
    yield from dict.fromkeys(digits)
    others = [lamp_of(lamp) for lamp in lamps if "digit" not in lamp]
    for start in range(0, len(others), _LAMPS_A_CALL):
        yield f"{lamps[0]['chain']}:{','.join(others[start : start + _LAMPS_A_CALL])}"


def _remedy_for_layer(chain: str, layer: Setter) -> str:
    if layer.get("id"):
        return f"To take it off, run: ledctl release {chain}:all --id {layer['id']}"
    return f"To cover it, paint with a priority above {layer['priority']}."
