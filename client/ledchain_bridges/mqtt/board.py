"""This module presents the daemon as MQTT sees it: named things with states and commands."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import ledchain
from ledchain.reports import ChainStatus, Fault, Name
from ledchain_bridges import remarks
from ledchain_bridges.mqtt import payloads
from ledchain_bridges.mqtt.lamp_states import LABEL, state_of
from ledchain_bridges.mqtt.lights import Lights
from ledchain_bridges.mqtt.payloads import TextCommand
from ledchain_bridges.mqtt.signs import Signs
from ledchain_bridges.mqtt.topics import Kind
from ledchain_bridges.program import log
from ledchain_core.displays.digit_row import DigitRow
from ledchain_core.displays.kinds import KINDS
from ledchain_core.units import parse_step

TEXT_CHARACTERS = 255  # the most that a Home Assistant state can hold
FAULTS_LISTED = 32
_EXPIRED = "The retained command for %s has a duration, and so counts as expired."


class TopicState(NamedTuple):
    """This is the payload that the state topic of one named thing should have."""

    kind: Kind
    name: str
    payload: dict[str, object]


class MqttBoard:
    """A board has one daemon's lights, displays and chains: it reads them and obeys commands."""

    def __init__(self, leds: ledchain.Client, priority: int) -> None:
        self._leds = leds
        self._priority = priority
        self.version = ""
        self.state_id = ""
        self.chains: dict[str, ChainStatus] = {}
        self._covers = remarks.CoverLog(
            f"It shows when that is released. This bridge paints at priority {priority}, which "
            "LEDCHAIN_MQTT_PRIORITY changes, and pages lie below every layer."
        )
        self.lights = Lights(leds, priority, self._covers)
        self._signs = Signs(leds, priority, self._covers)
        self.displays: dict[str, Name] = {}
        self._names: dict[Kind, Collection[str]] = {}

    def read_names(self) -> None:
        """Learn what the daemon has, and read every light's lamps."""
        status, names = self._leds.status(), self._leds.names()
        self.version = status["version"]
        self.state_id = status.get("state_id", "")
        self.chains = {chain["name"]: chain for chain in status["chains"]}
        self.lights.configure(names, self.chains)
        self.displays = {entry["name"]: entry for entry in names if entry["kind"] == "display"}
        kinds = {name: KINDS[display["type"]] for name, display in self.displays.items()}
        text_displays = [name for name, kind in kinds.items() if kind.SHOWS_TEXT]
        self._names = {
            Kind.LIGHT: self.lights.names,
            Kind.MEMORY: self.lights.names,
            Kind.SPARE: [entry["name"] for entry in names if "spare" in entry],
            Kind.TEXT: text_displays,
            Kind.MESSAGE: text_displays,
            Kind.PAGE: [page for display in text_displays for page in self._text_pages(display)],
            Kind.MISREAD: [name for name, kind in kinds.items() if issubclass(kind, DigitRow)],
            Kind.BAR: [name for name, kind in kinds.items() if not kind.SHOWS_TEXT],
            **dict.fromkeys((Kind.CHAIN, Kind.BRIGHTNESS, Kind.BLANK), self.chains),
        }

    def _text_pages(self, display: str) -> dict[str, str]:
        """Return the text of each page that is configured as a text, by a name like "sign/menu"."""
        return {
            f"{display}/{page['name']}": page["asked"].get("text", "")
            for page in self._leds.pages(display, all=True)
            if page.get("configured_effect") == "text"
        }

    def names(self, kind: Kind) -> Collection[str]:
        return self._names.get(kind, ())

    def entry_of(self, name: str) -> Name | None:
        """Return what the daemon lists for a light or a display."""
        return self.lights.names.get(name) or self.displays.get(name)

    def chains_of(self, name: str) -> list[str]:
        """Return the chains that a light, display or chain is on."""
        if entry := self.entry_of(name):
            return entry["chains"] if "chains" in entry else [entry["chain"]]
        return [name]

    def has_names_on(self, chain: str) -> bool:
        return any(chain in self.chains_of(name) for name in (*self.lights.names, *self.displays))

    def _described(self, kind: Kind, name: str, payload: dict[str, object]) -> TopicState:
        entry = self.entry_of(name)
        if entry and "description" in entry:
            payload = payload | {"description": entry["description"]}
        return TopicState(kind, name, payload)

    def light_states(self, names: Iterable[str]) -> Iterator[TopicState]:
        """Yield the states and memories of lights, from their lamps as those were last read."""
        for name in names:
            yield self._described(Kind.LIGHT, name, self.lights.state(name))
            self.lights.remember(name)
            if memory := self.lights.memories.get(name):
                yield TopicState(Kind.MEMORY, name, memory.to_json())

    def read_chain(self, name: str) -> Iterator[TopicState]:
        """Read a chain's health, controls and spares."""
        for chain in self._leds.status()["chains"]:
            if chain["name"] == name:
                self.chains[name] = chain
        chain = self.chains[name]
        faults = self._leds.faults(name) if chain["faults"] else []
        yield TopicState(Kind.CHAIN, name, _health(chain, faults))
        # A slider must stay where it was put, whatever a light sensor makes of that.
        brightness = chain.get("base_brightness", chain["brightness"])
        yield TopicState(Kind.BRIGHTNESS, name, _percent(brightness))
        yield TopicState(Kind.BLANK, name, {"state": "ON" if chain["blanked"] else "OFF"})
        for pair in chain.get("spares", ()):
            payload: dict[str, object] = {"state": pair["state"], "spare": pair["spare"]}
            yield self._described(Kind.SPARE, pair["led"], payload)

    def read_display(self, name: str) -> Iterator[TopicState]:
        kind = KINDS[self.displays[name]["type"]]
        if not kind.SHOWS_TEXT:
            yield self._described(Kind.BAR, name, _percent(self._bar_value(name)))
            return
        display = self._leds.display(name)
        yield self._described(Kind.TEXT, name, {"text": display["text"][:TEXT_CHARACTERS]})
        if any(page.startswith(f"{name}/") for page in self.names(Kind.PAGE)):
            for page, text in self._text_pages(name).items():
                yield TopicState(Kind.PAGE, page, {"text": text[:TEXT_CHARACTERS]})
        if issubclass(kind, DigitRow):
            problem = "ON" if display["misread"] else "OFF"
            payload: dict[str, object] = {"problem": problem, "misread": display["misread"]}
            yield self._described(Kind.MISREAD, name, payload)

    def _bar_value(self, name: str) -> float:
        """Return the value that was asked for; or, if no value shows, the share of lit LEDs."""
        is_under_dimming = False
        for layer in self._leds.layers(name):
            asked = layer.get("asked", {})
            if "starts_in_ms" in layer or not (layer["on_top"] or is_under_dimming):
                continue
            if "value" in asked:
                return asked["value"]
            is_under_dimming = asked.get("modulate", False)
        display, lamps = self.displays[name], self._leds.get(name)
        chain = self.chains[display["chain"]]
        lit = {lamp["x"] for lamp in lamps if state_of(lamp, chain, self.lights.effects).level}
        return len(lit) / display["width"]

    def obey(self, kind: Kind, name: str, text: str, is_retained: bool) -> None:
        """Carry out a command. An empty one may be a retained command's removal from the broker.

        A retained command may be of any age. So one with a duration counts as having expired,
        and a step of brightness as having been taken.
        """
        match kind:
            case Kind.LIGHT:
                light = payloads.read_light(text)
                if light is None:
                    self._release(name)
                elif is_retained and light.duration_ms:
                    log.info(_EXPIRED, name)
                    self._release(name)
                else:
                    self.lights.obey(name, light)
            case Kind.TEXT:
                self._signs.obey(name, TextCommand(text))
            case Kind.MESSAGE:
                message = payloads.read_message(text)
                if is_retained and message.duration_ms:
                    log.info(_EXPIRED, name)
                else:
                    self._signs.obey(name, message)
            case Kind.PAGE:
                display, _, page = name.partition("/")
                self._signs.edit_page(display, page, text)
            case Kind.BAR if (value := payloads.read_bar(text)) is not None:
                painted = self._leds.bar(name, value, priority=self._priority, label=LABEL)
                self._covers.note(name, painted)
            case Kind.BAR:
                self._release(name)
            case Kind.BRIGHTNESS if is_retained and parse_step(text) is not None:
                log.info("The retained brightness of %s is a step, which is not taken again.", name)
            case Kind.BRIGHTNESS if text:
                self._leds.brightness(name, text)
            case Kind.BLANK if text:
                self._leds.blank(name, payloads.read_switch(text))

    def _release(self, name: str) -> None:
        # Every priority is released, since the bridge may have had another when it painted.
        self._leds.release(name, all=True, label=LABEL)

    def scan(self, chain: str) -> None:
        self._leds.scan(chain)


def _percent(share: float) -> dict[str, object]:
    percent = round(100 * share, 2)
    return {"percent": int(percent) if percent % 1 == 0 else percent}


def _health(chain: ChainStatus, faults: list[Fault]) -> dict[str, object]:
    problem: str | None = None  # nothing is known to be wrong, but not every lamp was tested
    if chain["state"] != "running" or faults:
        problem = "ON"
    elif chain["health"] == "ok" and not chain["untested"]:
        problem = "OFF"
    return {
        "problem": problem,
        "chain_state": chain["state"],
        "health": chain["health"],
        "message": chain["message"],
        "tested": chain["tested"],
        "untested": chain["untested"],
        "fault_count": len(faults),
        "faults": faults[:FAULTS_LISTED],
    }
