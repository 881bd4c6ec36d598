"""An indicator keeps one target in step with its source."""

from ledchain_bridges.follow.looks import look_of
from ledchain_bridges.follow.readings import Reading
from ledchain_bridges.follow.relays import RelaySwitch
from ledchain_bridges.follow.sensor import Sensor
from ledchain_bridges.held.looks import Look, TextLook
from ledchain_bridges.held.targets import HeldTarget
from ledchain_core.follow.faces import Face, misfits
from ledchain_core.follow.numerals import format_warning


class Indicator:
    """An indicator says how its target should look, given its sensor's reading.

    It makes no call to the daemon: the bridge's `Upkeep` paints what the indicator wants.
    """

    def __init__(self, sensor: Sensor, held: HeldTarget) -> None:
        self.target, self.font = sensor.follow.target, sensor.follow.font
        self._follow, self._sensor, self._held = sensor.follow, sensor, held
        self._face = Face()
        self._relay_switch = RelaySwitch(sensor.follow)
        self._had_relays = False
        self._reading: Reading | None = None
        self._look: Look | None = None  # of the present reading, once it has been worked out
        self._scroll_ends_s = 0.0

    def place(self, face: Face) -> None:
        """Take note of what the target is, which a reload may have changed."""
        if not (self._had_relays and self._held.relays.lamps):
            self._relay_switch = RelaySwitch(self._follow)  # it has not seen every reading
        self._had_relays = bool(self._held.relays.lamps)
        if face != self._face:
            self._face, self._look, self._scroll_ends_s = face, None, 0.0
        for key, message in misfits(self._follow, face):
            self._sensor.advise(key, f"{self._follow.name}: {key} is ignored. {message}")
        if warning := format_warning(self.target, self._follow.format, face):
            self._sensor.advise(warning, warning)

    def choose_look(self, now_s: float) -> None:
        if self._sensor.reading != self._reading:
            self._reading, self._look = self._sensor.reading, None
        if self._reading is None:
            return
        if self._look is None:
            self._look = look_of(self._reading, self._follow, self._face)
            if not self._face.is_written:
                self._sensor.advise_on_range()
        elif self._look == self._held.leds.wanted and not self._held.relays.lamps:
            return  # this is the usual case, at each wake
        if self._look != self._held.leds.wanted:
            scroll_s = self._look.scroll_s if isinstance(self._look, TextLook) else 0
            if scroll_s and now_s < self._scroll_ends_s:
                return  # new text scrolls from its start, so its end would never show
            self._scroll_ends_s = now_s + scroll_s
        self._held.want(self._look, relays_on=self._relay_switch.is_on(self._reading, now_s))

    def log_refusal(self) -> None:
        self._sensor.log_refusal(self._held.refusal)
