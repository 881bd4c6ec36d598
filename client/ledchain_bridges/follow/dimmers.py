"""This module has chains' brightness follow light sensors."""

from collections.abc import Iterable

import ledchain
from ledchain.caller import no_such
from ledchain.reports import Name
from ledchain_bridges.follow.readings import Number
from ledchain_bridges.follow.sensor import Sensor
from ledchain_core.names import normalised

_GLIDE_MS = 1000


class Dimmers:
    """The dimmers hold a factor on the brightness of each chain that has a light sensor.

    The daemon drops the factors when this connection ends. A sensor that cannot be read leaves its
    chain's factor as it is, so that a bedroom is not lit up by a loose wire.
    """

    def __init__(self, leds: ledchain.Client) -> None:
        self._leds = leds
        self._sensors: dict[str, Sensor] = {}  # these three are by the chain's name
        self._wanted: dict[str, float] = {}
        self._sent: dict[str, float] = {}
        self._chains: list[str] = []
        self._has_dimmed = False
        self._glides = False

    def follow(self, sensors: Iterable[Sensor]) -> None:
        self._sensors = {normalised(sensor.follow.target): sensor for sensor in sensors}
        self._wanted = {
            chain: factor for chain, factor in self._wanted.items() if chain in self._sensors
        }

    def place(self, names: list[Name]) -> None:
        """Have every factor sent again, since chains may have been restarted or renamed."""
        self._chains = [entry["name"] for entry in names if entry["kind"] == "chain"]
        self._sent = {}
        self._glides = False  # a restarted chain is too bright until it has its factor
        for chain, sensor in self._sensors.items():
            is_there = chain in self._chains
            sensor.log_refusal(None if is_there else no_such("chain", chain, self._chains))

    def paint(self) -> None:
        for chain, sensor in self._sensors.items():
            if isinstance(reading := sensor.reading, Number):
                sensor.advise_on_range()
                follow = sensor.follow
                share = (follow.range or reading.usual_range).share(reading.value)
                self._wanted[chain] = min(1.0, follow.floor + (1 - follow.floor) * share)
                self._has_dimmed = True
        if not self._has_dimmed:
            return
        for chain in self._chains:
            factor = self._wanted.get(chain, 1.0)
            if factor != self._sent.get(chain):
                self._send(chain, factor)
        self._glides = True

    def _send(self, chain: str, factor: float) -> None:
        try:
            self._leds.brightness(
                chain, factor, hold=True, fade_ms=_GLIDE_MS if self._glides else 0
            )
        except (ledchain.NoSuchTarget, ledchain.Unavailable):
            return  # a reload has come between, and its event will follow
        self._sent[chain] = factor
