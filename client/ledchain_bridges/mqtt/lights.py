"""This module presents LEDs and groups as lights: the state of each, and what a command does."""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

import ledchain
from ledchain.options import Light
from ledchain.reports import ChainStatus, Lamp, Name, lamp_of
from ledchain_bridges import effects
from ledchain_bridges.addresses import address_of, joined
from ledchain_bridges.mqtt.lamp_states import LABEL, LampState, state_of
from ledchain_bridges.mqtt.memory import LastLit
from ledchain_bridges.mqtt.payloads import BRIGHTNESS_SCALE, LightCommand
from ledchain_bridges.remarks import CoverLog
from ledchain_core.colours import CHANNELS, WHITE, at_full, levels_of
from ledchain_core.units import quoted

_LAMPS_A_BATCH = 32  # a command may have to wait while one batch is read


class Lights:
    """This class has the lights of a board, and the state of each lamp as it was last read.

    A light's state is worked out from those lamp states, with no call to the daemon. So the cost of
    reading depends only on how many lamps are read. A lamp is known by its exact address, like
    "panel:11@3". An effect counts as on throughout, and a group is as bright as its brightest lamp.
    """

    def __init__(self, leds: ledchain.Client, priority: int, covers: CoverLog) -> None:
        self._leds, self._priority, self._covers = leds, priority, covers
        self.names: dict[str, Name] = {}
        self.effects: list[str] = []
        self.undimmable: set[str] = set()  # relays and their like
        self.memories: dict[str, LastLit] = {}
        self.batches: dict[str, list[list[str]]] = {}  # each chain's lamps; an LED is in one batch
        self._chains: Mapping[str, ChainStatus] = {}
        self._lamps_by_light: dict[str, list[str]] = {}
        self._lights_by_lamp: dict[str, list[str]] = {}
        self._lamp_states: dict[str, LampState] = {}

    def configure(self, names: Sequence[Name], chains: Mapping[str, ChainStatus]) -> None:
        """Take the lights from the daemon's names, and read all their lamps.

        The caller keeps `chains` up to date.
        """
        self._chains = chains
        self.names = {entry["name"]: entry for entry in names if entry["kind"] in ("led", "group")}
        patterns = [entry["name"] for entry in names if entry["kind"] == "pattern"]
        self.effects = list(dict.fromkeys([effects.STEADY, effects.BLINK, *patterns]))
        self.memories = {name: last for name, last in self.memories.items() if name in self.names}
        self.batches, self._lamps_by_light, self._lights_by_lamp = {}, {}, {}
        self._lamp_states = {}
        for name, entry in self.names.items():
            if entry["kind"] == "led":
                own = entry.get("lamps", [lamp_of(entry)])
                self._add_lamps(name, entry["chain"], [f"{entry['chain']}:{lamp}" for lamp in own])
        self.read(list(self._lights_by_lamp))
        for name, entry in self.names.items():
            if entry["kind"] == "group":
                lamps = self._leds.get(name)
                for lamp in lamps:
                    self._add_lamps(name, lamp["chain"], [address_of(lamp).exact])
                self._take(lamps)
        self.undimmable = set()
        for name in self.names:
            states = self._states_of(name)
            if states and all(state.is_on_off for state in states):
                self.undimmable.add(name)

    def _add_lamps(self, light: str, chain: str, lamps: list[str]) -> None:
        batches = self.batches.setdefault(chain, [[]])
        if new_lamps := [lamp for lamp in lamps if lamp not in self._lights_by_lamp]:
            if len(batches[-1]) >= _LAMPS_A_BATCH:
                batches.append([])
            batches[-1] += new_lamps
        self._lamps_by_light.setdefault(light, []).extend(lamps)
        for lamp in lamps:
            self._lights_by_lamp.setdefault(lamp, []).append(light)

    def recall(self, name: str, memory: LastLit) -> None:
        """Take what an earlier bridge knew, unless this one knows better."""
        self.memories.setdefault(name, memory)

    def read(self, targets: Iterable[str]) -> list[str]:
        """Read the lamps of these targets, and return the lights of which a lamp has changed."""
        return self._take(lamp for target in joined(targets) for lamp in self._leds.get(target))

    def _take(self, lamps: Iterable[Lamp]) -> list[str]:
        changed: dict[str, None] = {}
        for lamp in lamps:
            chain = self._chains.get(lamp["chain"])
            if chain is None:
                continue  # a reload has added the chain, and its event is yet to come
            address = address_of(lamp).exact
            before = self._lamp_states.get(address)
            self._lamp_states[address] = state = state_of(lamp, chain, self.effects, before)
            if state != before:
                changed.update(dict.fromkeys(self._lights_by_lamp.get(address, ())))
        return list(changed)

    def _states_of(self, name: str) -> list[LampState]:
        lamps = self._lamps_by_light.get(name, ())
        return [self._lamp_states[lamp] for lamp in lamps if lamp in self._lamp_states]

    def _lit_lamps(self, name: str) -> list[LampState]:
        """Return the states of a light's lit lamps, brightest first."""
        lit = (state for state in self._states_of(name) if state.level)
        return sorted(lit, key=attrgetter("level"), reverse=True)

    def remember(self, name: str) -> None:
        """Note how a light is lit, unless it is off or lit only for a while."""
        lit = self._lit_lamps(name)
        if lit and all(state.is_worth_remembering for state in lit):
            colour = next((state.colour for state in lit if state.colour), None)
            self.memories[name] = LastLit(lit[0].level, colour)

    def state(self, name: str) -> dict[str, object]:
        """Return a light's state in Home Assistant's JSON schema."""
        lit = [state for state in self._lit_lamps(name) if not state.is_hidden]
        if not lit:
            return {"state": "OFF", "effect": effects.STEADY}
        running = (state.effect for state in lit if state.effect != effects.STEADY)
        payload: dict[str, object] = {"state": "ON", "effect": next(running, effects.STEADY)}
        if name in self.undimmable:
            return payload | {"color_mode": "onoff"}
        brightness = max(1, round(lit[0].level * BRIGHTNESS_SCALE))
        if "channels" not in self.names[name]:
            return payload | {"color_mode": "brightness", "brightness": brightness}
        levels = self._within_channels(name, self._colour_of(name, lit))
        colour = dict(zip("rgb", levels, strict=True))
        return payload | {"color_mode": "rgb", "brightness": brightness, "color": colour}

    def _colour_of(self, name: str, lit: list[LampState]) -> str:
        if named := next((state.colour for state in lit if state.colour), None):
            return named
        brightest = max((state.seen_colour for state in lit), key=max)
        if any(brightest):
            return at_full(brightest)
        return self.memories.get(name, LastLit()).colour or WHITE

    def _within_channels(self, name: str, colour: str) -> bytes:
        """Return a colour as this light shows it: white is yellow on an LED that has no blue."""
        wired = self.names[name].get("channels", CHANNELS)
        pairs = zip(CHANNELS, levels_of(colour), strict=True)
        return bytes(level if channel in wired else 0 for channel, level in pairs)

    def obey(self, name: str, command: LightCommand) -> None:
        """Carry out a command. What it leaves out is taken from the light's memory."""
        if command.effect not in (None, *self.effects):
            raise ledchain.InvalidArgument(
                f"{quoted(command.effect or '')} is not an effect. Use {', '.join(self.effects)}."
            )
        memory = self.memories.get(name, LastLit())
        level, colour = command.level or memory.level, command.colour or memory.colour
        options: Light = {"priority": self._priority, "label": LABEL, "colour": colour}
        # A lasting layer replaces the bridge's earlier ones. One that expires would uncover them.
        outdated_ids = self._own_layer_ids(name) if command.duration_ms else set()
        fading: Light = {**options, "duration_ms": command.duration_ms}
        if not outdated_ids:  # or else the fade would start again from the dark
            fading["fade_ms"] = command.fade_ms
        if not command.on:
            self._covers.note(name, self._leds.set(name, 0, **fading))
        elif not command.flash_ms:
            effect = command.effect or self._own_effect(name)
            self._covers.note(name, effects.light(self._leds, name, level, effect, **fading))
            is_dark = colour and not any(self._within_channels(name, colour))
            self.memories[name] = LastLit(level, memory.colour if is_dark else colour)
        if command.flash_ms:
            options["duration_ms"] = command.flash_ms
            self._covers.note(
                name, effects.light(self._leds, name, level, effects.BLINK, **options)
            )
        for layer_id in outdated_ids:
            self._leds.release(name, id=layer_id)

    def _own_layer_ids(self, name: str) -> set[int]:
        return {layer["id"] for layer in self._leds.layers(name) if layer.get("label") == LABEL}

    def _own_effect(self, name: str) -> str:
        """Return the effect that the bridge runs on all of a light, even under another layer.

        Moving the brightness slider must not end that effect.
        """
        own = [
            layer
            for layer in self._leds.layers(name)
            if layer.get("label") == LABEL and "remaining_ms" not in layer
        ]
        if sum(layer["lamps"] for layer in own) < len(self._states_of(name)):
            return effects.STEADY
        running = (layer["effect"] for layer in own if layer["effect"] in self.effects)
        return next(running, effects.STEADY)
