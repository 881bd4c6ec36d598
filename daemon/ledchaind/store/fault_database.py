"""This module is the fault history as an SQLite database in memory: its schema and its queries.

A fault belongs to a row of the table `chain`, and not to a name. So a rename changes one row, and
the history of a removed chain is never mixed with that of a later chain of the same name.
"""

import json
import sqlite3
from typing import NamedTuple

from ledchain_core import limits
from ledchain_core.lamps.lamp import LampId, lamps_text, parse_lamps
from ledchaind.health.fault import Ending, Fault, FaultChanges, FaultKind, FaultReport, Subject
from ledchaind.store.succession import ChainIdentity, predecessors

FORMAT_VERSION = 3
# A board's clock can be set back, so the order of events is that of `id` and `clearing`.
_SCHEMA = f"""
CREATE TABLE chain (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,      -- the last that it had
    wires TEXT NOT NULL,
    is_configured INTEGER NOT NULL
);
CREATE TABLE fault (
    id INTEGER PRIMARY KEY,
    chain INTEGER NOT NULL REFERENCES chain,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,   -- a lamp like 11 or 11@3, a chip's number, or nothing for the link
    since INTEGER NOT NULL,  -- seconds since 1970
    details TEXT NOT NULL,   -- JSON
    lamps TEXT NOT NULL,     -- of a chip fault, like 0-7,12 11@3
    retested INTEGER NOT NULL,
    cleared INTEGER,
    clearing INTEGER,        -- counts up as faults clear
    ended TEXT               -- why it cleared; earlier versions did not say
);
CREATE UNIQUE INDEX standing ON fault (chain, kind, subject) WHERE cleared IS NULL;
CREATE INDEX past ON fault (clearing);
PRAGMA user_version = {FORMAT_VERSION};
"""
_FAULT_COLUMNS = "kind, subject, since, details, lamps, retested"
_Row = tuple[FaultKind, str, int, str, str, bool]  # those columns
_NEXT_CLEARING = "(SELECT ifnull(max(clearing), 0) + 1 FROM fault)"
_RAISE = f"""
INSERT INTO fault (chain, {_FAULT_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?)
ON CONFLICT (chain, kind, subject) WHERE cleared IS NULL
DO UPDATE SET details = excluded.details, lamps = excluded.lamps, retested = excluded.retested
WHERE (details, lamps, retested) != (excluded.details, excluded.lamps, excluded.retested)
"""
_CLEAR = f"""
UPDATE fault SET cleared = max(since, ?2), ended = ?3, clearing = {_NEXT_CLEARING}
WHERE chain = ?1 AND kind = ?4 AND subject = ?5 AND cleared IS NULL
"""
_ADD_CLEARED = f"""
INSERT INTO fault (chain, {_FAULT_COLUMNS}, cleared, ended, clearing)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, {_NEXT_CLEARING})
"""
# A fault's latest time has rank 1, the one before it rank 2, and so on; but its very first time has
# rank 2 at most. High ranks make way first, so a fault that flaps pushes out only its own past.
_PRUNE = """
DELETE FROM fault WHERE id IN (
    SELECT id FROM (
        SELECT id, clearing, row_number() OVER latest_first AS rank,
            lead(id) OVER latest_first IS NULL AS is_first
        FROM fault WHERE clearing IS NOT NULL
        WINDOW latest_first AS (PARTITION BY chain, kind, subject ORDER BY clearing DESC)
    )
    ORDER BY iif(is_first, min(rank, 2), rank), clearing DESC LIMIT -1 OFFSET ?
)
"""
_SET_CHAIN = """
UPDATE chain SET name = ?1, wires = ?2, is_configured = 1
WHERE id = ?3 AND (name, wires, is_configured) != (?1, ?2, 1)
"""


class HistoryEntry(NamedTuple):
    """An entry is a fault as the history has it, past or present."""

    chain: str
    fault: Fault
    cleared_s: int | None = None
    ending: Ending | None = None

    def describe(self) -> FaultReport:
        if self.cleared_s is None:
            # Clean scans are not stored, so the history does not say how many are still needed.
            standing = {"chain": self.chain, "retested": self.fault.is_retested}
            return self.fault.describe_past() | standing
        report = self.fault.describe_past() | {"chain": self.chain, "cleared": self.cleared_s}
        return report | {"ended": self.ending} if self.ending else report


class ChangedRows(NamedTuple):
    """These are a chain's changes as the database takes them, in values that JSON can hold."""

    cleared: list[tuple[int, Ending, FaultKind, str]]  # when, why, the kind and the subject
    standing: list[_Row]

    @classmethod
    def of(cls, changes: FaultChanges, now_s: int) -> "ChangedRows":
        return cls(
            cleared=[(now_s, ending, *_key(fault)) for fault, ending in changes.cleared],
            standing=[_row(fault) for fault in (*changes.raised, *changes.restated)],
        )

    def check(self) -> None:
        """Raise an error if any row could not be reported."""
        for row in self.standing:
            _fault(*row).describe_past()


class FaultDatabase:
    """This database holds all standing faults, and a few thousand that cleared.

    Call `follow` first, which ties the names of the configured chains to their rows. Only one
    thread at a time may use it.
    """

    def __init__(self, connection: sqlite3.Connection | None = None) -> None:
        self.connection = connection or sqlite3.connect(":memory:", check_same_thread=False)
        if not connection:
            self.connection.executescript(_SCHEMA)
        self.configured: list[ChainIdentity] = []
        stored_chains = self._chains(is_configured=True).items()
        self._chain_ids = {identity.name: chain_id for chain_id, identity in stored_chains}

    def check(self) -> None:
        """Raise an error if any row could not be reported."""
        for row in self.connection.execute(f"SELECT {_FAULT_COLUMNS} FROM fault"):
            _fault(*row).describe_past()

    def follow(self, configured: list[ChainIdentity], now_s: int) -> list[HistoryEntry]:
        """Give each configured chain its row. Close the faults of the others, and return those."""
        before = self._chains(is_configured=True)
        ids = predecessors(before, configured)
        newcomers = [identity for identity in configured if identity.name not in ids]
        ids |= predecessors(self._chains(is_configured=False), newcomers)
        closed: list[HistoryEntry] = []
        with self.connection as connection:
            for chain_id in before.keys() - ids.values():
                for fault in self._standing(chain_id):
                    connection.execute(_CLEAR, (chain_id, now_s, "removed", *_key(fault)))
                    closed.append(HistoryEntry(before[chain_id].name, fault, now_s, "removed"))
                connection.execute("UPDATE chain SET is_configured = 0 WHERE id = ?", (chain_id,))
            for identity in configured:
                if identity.name in ids:
                    connection.execute(_SET_CHAIN, (*identity, ids[identity.name]))
                else:
                    ids[identity.name] = self.add_chain(identity, is_configured=True)
            self._prune()
        self.configured, self._chain_ids = configured, ids
        return closed

    def add_chain(self, identity: ChainIdentity, is_configured: bool) -> int:
        query = "INSERT INTO chain (name, wires, is_configured) VALUES (?, ?, ?)"
        return self.connection.execute(query, (*identity, is_configured)).lastrowid or 0

    def standing(self, chain: str) -> list[Fault]:
        return self._standing(self._chain_ids[chain])

    def page(self, chain: str | None, offset: int) -> list[HistoryEntry]:
        """Return some entries, newest first: of one chain, or with None of all."""
        rows = self.connection.execute(
            f"SELECT name, cleared, ended, {_FAULT_COLUMNS} FROM fault "
            "JOIN chain ON chain.id = fault.chain WHERE fault.chain = ifnull(?, fault.chain) "
            "ORDER BY fault.id DESC LIMIT ? OFFSET ?",
            (None if chain is None else self._chain_ids[chain], limits.ENTRIES_A_GET, offset),
        )
        return [
            HistoryEntry(name, _fault(*row), cleared_s, ending)
            for name, cleared_s, ending, *row in rows
        ]

    def record(self, chain: str, rows: ChangedRows) -> None:
        chain_id = self._chain_ids[chain]
        with self.connection as connection:
            connection.executemany(_CLEAR, ((chain_id, *row) for row in rows.cleared))
            connection.executemany(_RAISE, ((chain_id, *row) for row in rows.standing))
            self._prune()

    def append(self, later: "FaultDatabase") -> None:
        """Add all that a later database has. Both must follow the same chains."""
        ids = {later._chain_ids[name]: own_id for name, own_id in self._chain_ids.items()}
        query = f"SELECT chain, cleared, ended, {_FAULT_COLUMNS} FROM fault ORDER BY id"
        with self.connection as connection:
            for later_id, identity in later._chains(is_configured=False).items():
                ids[later_id] = self.add_chain(identity, is_configured=False)
            for later_id, cleared_s, ending, *row in later.connection.execute(query):
                if cleared_s is None:
                    connection.execute(_RAISE, (ids[later_id], *row))
                else:
                    connection.execute(_ADD_CLEARED, (ids[later_id], *row, cleared_s, ending))
            self._prune()

    def _chains(self, is_configured: bool) -> dict[int, ChainIdentity]:
        query = "SELECT id, name, wires FROM chain WHERE is_configured = ? ORDER BY id"
        rows = self.connection.execute(query, (is_configured,))
        return {chain_id: ChainIdentity(name, wires) for chain_id, name, wires in rows}

    def _standing(self, chain_id: int) -> list[Fault]:
        query = f"SELECT {_FAULT_COLUMNS} FROM fault WHERE chain = ? AND cleared IS NULL"
        return [_fault(*row) for row in self.connection.execute(query, (chain_id,))]

    def _prune(self) -> None:
        (cleared,) = self.connection.execute("SELECT count(clearing) FROM fault").fetchone()
        if cleared > limits.CLEARED_FAULTS_KEPT:
            self.connection.execute(_PRUNE, (limits.CLEARED_FAULTS_KEPT,))
        self.connection.execute(
            "DELETE FROM chain WHERE NOT is_configured AND id NOT IN (SELECT chain FROM fault)"
        )


def _key(fault: Fault) -> tuple[FaultKind, str]:
    return fault.kind, "" if fault.subject is None else str(fault.subject)


def _row(fault: Fault) -> _Row:
    details, lamps = json.dumps(fault.details), lamps_text(fault.lamps)
    return *_key(fault), fault.since_s, details, lamps, fault.is_retested


def _fault(
    kind: FaultKind, subject_text: str, since_s: int, details: str, lamps: str, retested: int
) -> Fault:
    subject: Subject = None
    if kind == "chip":
        subject = int(subject_text)
    elif kind != "link":
        subject = LampId.parse(subject_text)
    return Fault(
        kind,
        subject,
        int(since_s),
        json.loads(details),
        parse_lamps(lamps),
        is_retested=bool(retested),
    )
