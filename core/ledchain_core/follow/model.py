"""These types hold what follow.toml says."""

from enum import Enum
from typing import NamedTuple

from ledchain_core.follow.formats import NumberFormat


class SourceKind(Enum):
    """These are the kinds of source. Each value is the key that names such a source."""

    UNIT = "unit"
    LINK = "link"
    DISK = "disk"
    SYSTEM = "system"
    FILE = "file"


class Range(NamedTuple):
    """A range has the values at which a target is dark and fully lit. Either may be the greater."""

    dark: float
    full: float

    def share(self, value: float) -> float:
        return min(1.0, max(0.0, (value - self.dark) / (self.full - self.dark)))


class Follow(NamedTuple):
    """A follow is one table: a target and its source. None means the default for that source."""

    target: str
    kind: SourceKind
    source: str
    range: Range | None = None
    scale: float | None = None
    format: NumberFormat | None = None
    every_s: float | None = None
    priority: int = 150  # as ledchain-led: a forgotten `ledctl set` must not hide a failure
    winks_if_unknown: bool = True
    name: str = ""  # of the table, which is also the target unless the table names one
    sets_brightness: bool = False  # of a chain, in place of showing the source
    floor: float = 0.05  # the factor on that brightness at the dark end of the range
    page: str | None = None  # the name under which it takes turns with its display's other pages
    dwell_s: float | None = None
    align: str | None = None
    font: str | None = None

    @property
    def is_a_layer(self) -> bool:
        return not (self.sets_brightness or self.page)
