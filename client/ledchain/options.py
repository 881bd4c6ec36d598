"""These are the keyword arguments of the methods that paint. None means the default."""

from typing import TypedDict

Level = float | str  # 0.0 to 1.0, "on", "off" or "40%"


class Paint(TypedDict, total=False):
    """These options apply to every layer."""

    priority: int | None  # 0 to 255, default 100; the highest shows
    duration_ms: float | None  # end after this long
    fade_ms: float | None  # fade in from what lies below
    at_usec: float | None  # begin at this time: time.monotonic() * 1e6
    label: str | None  # a name for `release` and `get`
    colour: str | None  # like "#ff8000" or "orange"; lamps of one colour ignore it
    color: str | None
    hold: bool | None  # end when this client closes
    prove: bool | None  # answer only when the lamps were tested: see `proof` in the result
    resume: int | None  # the id that a held layer had before a restart; `holding` sees to this


class Light(Paint, total=False):
    """These options apply to a layer that gives a target's lamps one level."""

    modulate: bool | None  # dim what lies below instead of covering it


class Effect(Light, total=False):
    """These options apply to a blink or a pattern."""

    period_ms: float | None
    count: int | None  # 0, the default, is for ever
    level: Level | None


class Show(Paint, total=False):
    """These options apply to what a display shows."""

    level: Level | None  # the brightness of what a display shows
    page: str | None  # make it a page of this name, which takes turns with the display's others
    dwell_ms: float | None  # how long the page stays at each turn
    dwell: float | None  # the same in seconds


class Lettered(Show, total=False):
    """These options apply to whatever a display spells out."""

    font: str | None  # on a matrix: one of the display's `fonts`
    lines: int | None  # on a matrix: the most to break the text into


class Timed(Lettered, total=False):
    """These options apply to a timer."""

    until: str | None  # in place of a length: the daemon's next local time like "18:00"
    up: bool | None  # count up from zero
    tenths: bool | None  # show tenths of a second below a minute
    align: str | None  # by default "right"


class WhichTimer(TypedDict, total=False):
    """These options choose among a display's timers. By default the uppermost is meant."""

    page: str | None
    label: str | None
    priority: int | None
    id: int | None  # as `timer` returned it


class Text(Lettered, total=False):
    """These options apply to text on a display."""

    align: str | None  # "left", "right" or "center"
    step_ms: float | None  # while scrolling, the time for each digit or column
    pause_ms: float | None  # while scrolling, the rest at each end
    count: int | None  # times to scroll; 0, the default, is for ever
