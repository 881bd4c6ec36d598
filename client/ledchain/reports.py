"""These are the types of the dictionaries that the client returns; docs/dbus.md has each key.

A key that does not apply is left out, and a later daemon may add keys.
"""

from typing import NotRequired, Required, TypedDict


class Painted(TypedDict):
    """This is the reply to a request that paints."""

    id: int
    substituted: NotRequired[str]
    omitted: NotRequired[str]  # those of them for which nothing shows
    failed: NotRequired[list[str]]  # those of a group's chains that cannot show it
    misread: NotRequired[str]  # what dead segments make of the text
    on_misread: NotRequired[str]
    hidden_by: NotRequired[str]  # why some of the request does not show
    covered_by: NotRequired["Setter"]  # the layer that hides it, if hidden_by is "layer"
    waits_for_hours: NotRequired[str]  # of the configured page that it replaces, outside them
    # With `prove`:
    proof: NotRequired[str]  # "good", "dead", or "spare" if a spare stands in for each dead lamp
    tested: NotRequired[int]
    faults: NotRequired[list["Fault"]]
    on_spares: NotRequired[list[str]]


class Place(TypedDict, total=False):
    """A place says where a lamp or a fault is, and what the configuration calls it."""

    chain: Required[str]
    output: int
    select: str
    chip: int
    pin: str
    led: str
    spare_for: str
    display: str
    digit: int
    segment: str
    x: int
    y: int
    channel: str
    description: str


class Fault(Place, total=False):
    """A fault is something wrong that a scan or a proof has found."""

    kind: Required[str]
    since: Required[int]
    advice: Required[str]
    condition: str  # "open or shorted", on a chip that cannot tell the two apart
    cleared: int
    ended: str  # why it cleared: "mended", "removed" or "superseded"
    retested: bool  # false if the last scan did not test its lamp
    clean_scans_needed: int  # of an intermittent fault: it clears after that many more
    lamps: list[str]  # of a chip fault: those that read open, like "11" or "11@3"
    length: int
    message: str


class Asked(TypedDict, total=False):
    """These are a request's own values, whichever apply."""

    level: float
    colour: str
    period_ms: int
    duty: float
    text: str
    value: float
    format: str
    align: str
    length_ms: int
    up: bool
    tenths: bool
    font: str
    lines: int
    modulate: bool  # present if the layer dims what lies below


class Setter(TypedDict, total=False):
    """A setter says what a layer is, and who painted it."""

    effect: str
    origin: str  # request, stream, schedule, page, fault, start, exercise or lamp-test
    asked: Asked
    id: int
    priority: int
    held: bool
    label: str
    remaining_ms: int  # until the layer ends; of a timer, until its time is over
    paused: bool  # only of a timer, like the next two
    timer_id: int  # the id that it was started with, which `remember` keeps
    ends_in_ms: int
    sender: str
    uid: int
    pid: int
    schedule: str
    page: str
    remembered: bool  # through a stop, so it has no sender or pid


class Lamp(Place, Setter, total=False):
    """This is the account of a lamp: its top layer, what it shows, and what is known of it."""

    level: Required[float]
    shows: Required[float]  # the level that the chips are given now
    hidden_by: str  # why it is dark though it should be lit
    verdict: Required[str]  # "good", "open", "intermittent", "chip", "untested" or "untestable"
    tested_usec: int
    colour: str
    on_off: bool


class Layer(Setter, total=False):
    """This describes a layer as far as it lies on a target's lamps of one chain."""

    chain: Required[str]
    lamps: Required[int]
    on_top: Required[int]  # of those lamps, how many have no layer above it
    starts_in_ms: int


class Page(Setter, total=False):
    """This describes a page of a display, and the layer that it is."""

    name: Required[str]
    dwell_ms: Required[int]
    showing: Required[bool]  # it has its turn, even if the loop is covered
    covered: Required[bool]  # a layer lies above the loop
    in_loop: Required[bool]  # false outside its hours
    configured: Required[bool]  # the configuration has a page of this name
    configured_effect: str  # "text" or "clock", as that page is configured
    hours: str  # like "09:00-17:30 daily"


Timer = Setter  # the layer of a timer


class FontRoom(TypedDict):
    """This says how many figures of a font fit across a matrix."""

    name: str
    figures: int
    figures_with_point: int


class Name(TypedDict, total=False):
    """This describes a chain, an LED, a group, a display or a pattern."""

    name: Required[str]
    kind: Required[str]
    outputs: int
    chain: str
    output: int
    select: str
    members: list[str]
    chains: list[str]
    type: str
    width: int
    height: int
    channels: list[str]
    colour: str  # of requests that name none
    lamps: list[str]
    spare: str
    spare_state: str
    misread: str
    description: str
    points: list[int]  # of a row of digits: those that have a decimal point wired
    fonts: list[FontRoom]  # of a matrix: those that fit, its own first
    tiles: list[int]  # of a matrix: across and down
    tile_order: list[int]
    tile_rotate: list[int]
    tile_mirror: bool
    multiplexed: bool
    vfd: bool


class Spare(TypedDict):
    """This is the state of an LED that has a spare."""

    led: str
    spare: str
    state: str  # "ready", "in-use", "spare-dead" or "both-dead"


class Misread(TypedDict):
    """This names a display whose dead segments make another text, and gives that text."""

    display: str
    misread: str
    meant: str  # what it should read
    on_misread: str


class _Chain(TypedDict):
    name: str
    state: str
    health: str
    message: str
    outputs: int
    chips: list[str]
    brightness: float
    blanked: bool
    half_current: bool


class ChainProperties(_Chain):
    """These are the properties of a chain's object on the bus."""

    faults: list[Fault]


class ChainStatus(_Chain):
    """This is a chain's entry in the daemon's status."""

    own_brightness: float  # what it has while no schedule sets one
    held_brightness: NotRequired[float]  # a factor that callers hold, if it is below 1
    base_brightness: NotRequired[float]  # what that factor multiplies
    brightness_by: NotRequired[str]  # a schedule
    blanked_by: NotRequired[str]
    remember: bool
    chip_outputs: list[int]
    protocol: str
    vfd: bool
    bus: str
    clock_hz: int
    readback: bool
    curve: str
    layers: int
    refresh_hz: float
    rows: int
    row_lines: list[str]
    dimming_bits: int
    dimming_steps: int
    realtime: bool
    frames_shown: int
    frames_dropped: int
    frames_late: int
    faults: int
    tested: int
    untested: int  # testable lamps that the last scan passed over
    last_scan_usec: NotRequired[int]
    scan_duration_usec: NotRequired[int]
    scan_progress: NotRequired[float]
    overheated_usec: NotRequired[int]  # when a TI chip last reported that, within a day
    single_clock: NotRequired[str]
    spares: NotRequired[list[Spare]]
    misreads: NotRequired[list[Misread]]
    power_scale: float
    current_ma: NotRequired[float]
    notices: list[str]
    untested_reason: str  # "dark", "on-off", "link", "no-verdict" or "unsettled"
    scan_notices: list[str]  # those of the notices that say what scans leave untested


# Not a class, since one key is a Python keyword.
Schedule = TypedDict(
    "Schedule",
    {
        "name": str,
        "target": str,
        "chains": list[str],
        "from": str,
        "until": str,
        "days": str,
        "action": str,
        "holds": bool,
        "overruled": bool,
        "next_change_usec": NotRequired[int],
    },
)


class Status(TypedDict):
    """This is the status of the daemon, its chains and its schedules."""

    version: str
    virtual: bool
    state_id: str  # it changes when the daemon starts without its layers and controls
    notices: list[str]
    chains: list[ChainStatus]
    schedules: list[Schedule]
    time_synchronised: NotRequired[bool]  # while a clock or a schedule depends on the time


class DisplayProperties(TypedDict):
    """These are the properties of a display's object on the bus."""

    name: str
    type: str
    chain: str
    width: int
    height: int
    channels: list[str]
    fonts: list[str]
    font: str
    lines: int
    text: str
    misread: str


class Changes(TypedDict):
    """These are the chains that a reload touched."""

    added: list[str]
    removed: list[str]
    changed: list[str]


class Link(TypedDict):
    """This is what `measure_link` found."""

    length: int
    fastest_clock_hz: int


class RawReading(TypedDict, total=False):
    """This is one job of a scan, unjudged. Bytes are in hex, with the highest output first."""

    job: Required[str]  # "link", "clock" or "pass"
    sent: str
    reply: str
    clock_hz: int  # of a link test
    single_clock: str  # the way that a clock job found, or ""
    marker: str  # of a pass: what should follow the chips' code in the reply
    truncated: bool


def lamp_of(place: Place | Name) -> str:
    """Return a lamp as a target writes it after the chain's name, like 11 or 11@3."""
    return f"{place['output']}@{place['select']}" if "select" in place else str(place["output"])
