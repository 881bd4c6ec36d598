"""A sensor is one source of follow.toml, as the bridge's main loop last read it."""

from ledchain_bridges.follow.readings import Number, Reading, Unknown, Watched
from ledchain_bridges.program import log
from ledchain_core.follow.model import Follow


class Sensor:
    """A sensor has a source's last reading, and logs each trouble of its table once."""

    def __init__(self, follow: Follow, source: Watched) -> None:
        self.follow = follow
        self._source = source
        self.reading: Reading | None = None
        self._logged_refusal = ""
        self._advised: set[str] = set()

    def read(self) -> None:
        reading, name = self._source.reading, self.follow.name
        was_unknown = isinstance(self.reading, Unknown)
        if isinstance(reading, Unknown) and not was_unknown:
            log.warning("%s is unknown: %s", name, reading.cause)
        elif was_unknown and not isinstance(reading, Unknown):
            log.info("%s follows %s again.", name, self.follow.source)
        self.reading = reading

    def log_refusal(self, error: Exception | None) -> None:
        """Log that the daemon refuses the target, or no longer does, if that is news."""
        refusal = str(error or "")
        if refusal == self._logged_refusal:
            return
        self._logged_refusal = refusal
        if refusal:
            log.warning("%s cannot be shown: %s", self.follow.name, refusal)
        else:
            log.info("%s is shown again.", self.follow.name)

    def advise_on_range(self) -> None:
        """Log that the table needs a range, if it has none and the number is out of the usual."""
        if isinstance(self.reading, Number) and not self.follow.range:
            value, (dark, full) = self.reading
            if not dark <= value <= full:
                found = f"{self.follow.source} has {value:g}, which is not {dark:g} to {full:g}"
                remedy = "Add a line like: range = [0, 100]"
                self.advise("no range", f"{self.follow.name}: {found}. {remedy}")

    def advise(self, topic: str, message: str) -> None:
        if topic not in self._advised:
            self._advised.add(topic)
            log.warning("%s", message)
