"""A snapshot is how the rest of the service reads a chain."""

from collections.abc import Mapping
from typing import NamedTuple

from ledchain_core.config.layout import Layout
from ledchaind.health.faults import ChainHealth
from ledchaind.player.messages import State
from ledchaind.scene.amended import Scene
from ledchaind.scene.animations import Calendar
from ledchaind.scene.canvas import Canvas
from ledchaind.scene.controls import Controls
from ledchaind.scene.stack import Stack
from ledchaind.service.chain.link import FrameCounts
from ledchaind.service.chain.scanner import ScanFacts
from ledchaind.waveform.encoder import Encoded, Encoder


class ChainSnapshot(NamedTuple):
    """A snapshot is what one chain is asked to show, shows and knows at one moment.

    It shares the chain's own objects, so it costs little. Read it at once, and change nothing.
    """

    now_ns: int
    layout: Layout
    state: State
    controls: Controls  # as they show, with those of the schedules
    stack: Stack
    scene: Scene
    canvases: Mapping[str, Canvas]
    calendar: Calendar
    encoder: Encoder | None  # while the chain is running
    showing: Encoded | None
    health: ChainHealth


class ChainStatistics(NamedTuple):
    """These are the further facts of a chain that only its status needs."""

    own_brightness: float
    base_brightness: float  # its own or a schedule's
    held_factor: float
    dimming_schedule: str | None
    blanking_schedule: str | None
    chains_on_bus: int
    is_realtime: bool
    counts: FrameCounts
    slowed_to_hz: float | None
    last_scan: ScanFacts
    scan_progress: float | None
    overheated_usec: int  # since 1970, or 0
    overheating_notice: str
    saving_trouble: str
