"""This module reads what the daemon shows into the model that the pictures are drawn from."""

from collections.abc import Sequence
from math import ceil

import ledchain
from ledchain.caller import no_such
from ledchain.reports import ChainStatus, Fault, Name, Place, lamp_of
from ledchain_core.colours import at_full, levels_of
from ledchain_core.displays.kinds import unwired
from ledchain_core.displays.screen.view import LampLook
from ledchain_core.names import normalised
from ledctl import wording
from ledctl.fault_list import lamps_of_dark_chips
from ledctl.picture.model import PicturedChain, PicturedChip, PicturedDisplay

_MOST_OWN_LIGHTS = 512


class Camera:
    """A camera takes pictures of some chains and displays, or of all.

    It reads the names once, so it suits one configuration: make a new one after a reload.
    """

    def __init__(self, leds: ledchain.Client, chosen: Sequence[str] = ()) -> None:
        self._leds = leds
        self._names = leds.names()
        known = [entry["name"] for entry in self._names if entry["kind"] in ("chain", "display")]
        for name in chosen:
            if normalised(name) not in known:
                raise no_such("chain or display", name, known)
        self._chosen = set(map(normalised, chosen) if chosen else known)
        self._chosen_chains = set(self._chosen)
        if chosen:  # a name that a chain and its display share then means the display
            displays = (entry for entry in self._names if entry["kind"] == "display")
            self._chosen_chains -= {entry["name"] for entry in displays}
        # By chain: its faults when they were last seen, and the lamps that they make faulty.
        self._faulty_by_chain: dict[str, tuple[list[Fault], list[Place]]] = {}

    def take(self) -> tuple[list[PicturedChain], list[PicturedDisplay]]:
        chains = []
        faulty: dict[str, list[Place]] = {}
        misreads: dict[str, str] = {}
        for status in self._leds.status()["chains"]:
            name = status["name"]
            faults = self._leds.faults(name) if status["faults"] else []
            faulty[name] = self._faulty_lamps(name, faults)
            misreads |= {entry["display"]: entry["misread"] for entry in status.get("misreads", ())}
            if name in self._chosen_chains:
                chains.append(self._chain(status, faults, faulty[name]))
        displays = [
            self._display(entry, faulty.get(entry["chain"], []), misreads.get(entry["name"], ""))
            for entry in self._names
            if entry["kind"] == "display" and entry["name"] in self._chosen
        ]
        return chains, displays

    def _faulty_lamps(self, chain: str, faults: list[Fault]) -> list[Place]:
        """Return the lamps that the daemon's account calls faulty.

        A dark chip's lamps take a long reply to find, so they are kept until the faults change.
        """
        if chain not in self._faulty_by_chain or self._faulty_by_chain[chain][0] != faults:
            lamps: list[Place] = [fault for fault in faults if "output" in fault]
            lamps += lamps_of_dark_chips(self._leds, faults)
            self._faulty_by_chain[chain] = faults, lamps
        return self._faulty_by_chain[chain][1]

    def _chain(
        self, status: ChainStatus, faults: list[Fault], faulty: list[Place]
    ) -> PicturedChain:
        name = status["name"]
        leds = [entry for entry in self._names if entry["kind"] == "led" and entry["chain"] == name]
        return PicturedChain(
            name=name,
            chips=tuple(map(PicturedChip, status["chips"], status["chip_outputs"])),
            state=status["state"],
            health=status["health"],
            message=status["message"],
            levels=self._leds.chain_levels(name),
            leds={led["name"]: led["output"] for led in leds},
            faults=(*wording.consequences(status), *map(wording.standing_fault, faults)),
            faulty_outputs=frozenset(lamp["output"] for lamp in faulty),
            own_lights=self._own_lights(name, leds, faulty),
            descriptions={led["name"]: led["description"] for led in leds if "description" in led},
            untested=status.get("untested", 0),
        )

    def _own_lights(self, chain: str, leds: list[Name], faulty: list[Place]) -> dict[str, LampLook]:
        """Return the lights of the LEDs that have channels or a select.

        The level of one output does not tell what such an LED shows.
        """
        leds = [led for led in leds if "select" in led or "channels" in led][:_MOST_OWN_LIGHTS]
        if not leds:
            return {}
        lamps_by_led = {led["name"]: led.get("lamps", [lamp_of(led)]) for led in leds}
        written = ",".join(lamp for lamps in lamps_by_led.values() for lamp in lamps)
        accounts = {lamp_of(lamp): lamp for lamp in self._leds.get(f"{chain}:{written}")}
        faulty_lamps = {lamp_of(lamp) for lamp in faulty}
        lights = {}
        for name, lamps in lamps_by_led.items():
            shown = max(accounts[lamp]["shows"] for lamp in lamps)
            level = max(round(255 * shown), ceil(shown))  # anything above 0 looks lit
            colour = accounts[lamps[0]].get("colour")
            hue = at_full(levels_of(colour)) if level and colour else ""
            lights[name] = LampLook(level, not faulty_lamps.isdisjoint(lamps), hue)
        return lights

    def _display(self, entry: Name, faulty: list[Place], misread: str) -> PicturedDisplay:
        name = entry["name"]
        kind = unwired(entry["type"], entry["width"], entry["height"], entry.get("channels", ()))
        return PicturedDisplay(
            name=name,
            type=entry["type"],
            width=entry["width"],
            height=entry["height"],
            levels=self._leds.display_levels(name),
            faulty_elements=frozenset(
                kind.element_at(lamp) for lamp in faulty if lamp.get("display") == name
            ),
            vfd=entry["vfd"],
            channels=kind.channels,
            misread=misread,
            description=entry.get("description", ""),
        )
