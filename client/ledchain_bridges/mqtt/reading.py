"""This module keeps the bridge's knowledge of a board fresh, a small part at a time."""

import time
from collections.abc import Iterator
from enum import Enum, auto
from math import inf
from typing import NamedTuple

import ledchain
from ledchain import events
from ledchain_bridges.mqtt.board import MqttBoard, TopicState
from ledchain_bridges.mqtt.rounds import Round
from ledchain_bridges.mqtt.topics import Kind

# After a spell of reading, rest this many times as long, so that a busy board is not slowed.
_SPELL_S, _REST_FACTOR = 0.05, 4
# A scan that passes over more or fewer lamps than the last one may raise no event.
_HEALTH_EVERY_S = 30.0
_DARKENING_KEYS = ("state", "blanked", "brightness")


class _Subject(Enum):
    CHAIN = auto()  # its health, controls and spares
    LEVELS = auto()  # its outputs' levels, which hint at the lamps that have changed
    LAMPS = auto()
    DISPLAY = auto()


class _Section(NamedTuple):
    """A section is as much of a chain as is read at once."""

    subject: _Subject
    display: str = ""
    batch: int = 0  # of lamps: an index into `Lights.batches`


class BoardReader:
    """A board reader yields the states that may have changed.

    What a command concerns is read at once, at a cost that does not depend on the board's size.
    All else is read in rounds, by one call of `read_next` for each small section.
    """

    def __init__(self, leds: ledchain.Client, board: MqttBoard) -> None:
        self._leds, self._board = leds, board
        self._rounds: dict[str, Round[_Section]] = {}
        self._levels: dict[str, bytes] = {}  # of each chain, as last read
        self._sections_by_output: dict[tuple[str, int], set[_Section]] = {}
        self._health_due_s = inf
        self._spell_s = self._rested_s = 0.0

    @property
    def due_s(self) -> float:
        """The time from which `read_next` has something to do. It may be infinite."""
        rounds_s = (chain_round.due_s for chain_round in self._rounds.values())
        return max(self._rested_s, min([self._health_due_s, *rounds_s]))

    def read_everything(self) -> Iterator[TopicState]:
        """Start afresh. The board must just have read its names."""
        board, now_s = self._board, time.monotonic()
        self._rounds, self._levels, self._sections_by_output = {}, {}, {}
        for chain in board.chains:
            self._rounds[chain] = Round(self._divide(chain), now_s)
            self._levels[chain] = self._leds.chain_levels(chain)
            yield from board.read_chain(chain)
        yield from board.light_states(board.lights.names)
        for display in board.displays:
            yield from board.read_display(display)
        can_scan = any(chain["readback"] for chain in board.chains.values())
        self._health_due_s = now_s + _HEALTH_EVERY_S if can_scan else inf

    def _divide(self, chain: str) -> Iterator[_Section]:
        yield _Section(_Subject.CHAIN)
        for number, batch in enumerate(self._board.lights.batches.get(chain, ())):
            section = _Section(_Subject.LAMPS, batch=number)
            for address in batch:
                output = address.removeprefix(f"{chain}:").partition("@")[0]
                if output.isdecimal():
                    self._sections_by_output.setdefault((chain, int(output)), set()).add(section)
            yield section
        for name, display in self._board.displays.items():
            if display["chain"] == chain:
                yield _Section(_Subject.DISPLAY, display=name)

    def take(self, event: events.Event) -> None:
        """Note what an event says may have changed."""
        match event:
            case events.LayersChanged(chain):
                self._restart(chain, _Section(_Subject.LEVELS))
            case events.Changed("chain", chain):
                self._restart(chain, _Section(_Subject.CHAIN))
            case events.Changed("display", name) if name in self._board.displays:
                chain = self._board.displays[name]["chain"]
                self._restart(chain, _Section(_Subject.DISPLAY, display=name))
            case events.SpareChanged(led):
                for chain in self._board.chains_of(led):
                    self._restart(chain, _Section(_Subject.CHAIN))

    def _restart(self, chain: str, suspect: _Section) -> None:
        if chain_round := self._rounds.get(chain):
            chain_round.suspect([suspect])
            chain_round.restart()

    def read_one(self, kind: Kind, name: str) -> Iterator[TopicState]:
        """Read the thing that a command concerns. Its own state comes first."""
        board = self._board
        if kind is Kind.LIGHT:
            changed = board.lights.read([name])
            yield from board.light_states(dict.fromkeys([name, *changed]))
        elif kind in (Kind.TEXT, Kind.MESSAGE, Kind.PAGE, Kind.BAR):
            yield from board.read_display(name)
        else:
            yield from self._read_chain(name)

    def _read_chain(self, name: str) -> Iterator[TopicState]:
        before = self._board.chains[name]
        yield from self._board.read_chain(name)
        after = self._board.chains[name]
        # Whether a lamp can show depends on these, so lamps that were read meanwhile are stale.
        has_changed = any(before.get(key) != after.get(key) for key in _DARKENING_KEYS)
        if has_changed and name in self._rounds:
            self._rounds[name].restart()

    def read_next(self) -> Iterator[TopicState]:
        start_s = time.monotonic()
        if start_s >= self._health_due_s:
            self._health_due_s = start_s + _HEALTH_EVERY_S
            for chain_round in self._rounds.values():
                chain_round.suspect([_Section(_Subject.CHAIN)])
        chain = min(self._rounds, key=lambda name: self._rounds[name].due_s)
        # Moving the chain to the end makes chains that are equally due take turns.
        chain_round = self._rounds[chain] = self._rounds.pop(chain)
        yield from self._read(chain, chain_round.next_part(start_s))
        now_s = time.monotonic()
        self._spell_s += now_s - start_s
        if self._spell_s >= _SPELL_S:
            self._rested_s, self._spell_s = now_s + _REST_FACTOR * self._spell_s, 0.0

    def _read(self, chain: str, section: _Section) -> Iterator[TopicState]:
        board = self._board
        match section.subject:
            case _Subject.CHAIN:
                yield from self._read_chain(chain)
            case _Subject.DISPLAY:
                yield from board.read_display(section.display)
            case _Subject.LEVELS:
                self._suspect_changed_outputs(chain)
            case _Subject.LAMPS:
                batch = board.lights.batches[chain][section.batch]
                if changed := board.lights.read(batch):
                    self._rounds[chain].note_a_change()
                yield from board.light_states(changed)

    def _suspect_changed_outputs(self, chain: str) -> None:
        before, levels = self._levels[chain], self._leds.chain_levels(chain)
        self._levels[chain] = levels
        for output, (old, new) in enumerate(zip(before, levels, strict=False)):
            if old != new:
                self._rounds[chain].suspect(self._sections_by_output.get((chain, output), ()))
