"""This module keeps the faults that stand on a chain, and lets tests raise and clear them.

One rule governs it: a lamp that read open stays faulty until a test of that very lamp passes.

A `chip` fault says that all tested lamps of a chip read open, and lists them. Usually each of those
lamps has an `open` fault too, and the chip fault clears once any lamp of the chip conducts. But if
every lamp of the chip was found open where scans test them all, the chip fault stands alone, so
that a lost supply is not reported sixteen times. It then stays until each lamp was tested again.
"""

from collections.abc import Iterable, Sequence
from copy import copy

from ledchain_core import bitsets
from ledchain_core.config.layout import Place
from ledchain_core.lamps.lamp import LampId
from ledchaind.health.evidence import LEAST_FOR_A_CHIP
from ledchaind.health.fault import (
    CLEAN_SCANS_TO_CLEAR_INTERMITTENT,
    OPEN_OR_SHORTED,
    ClearedFault,
    Ending,
    Fault,
    FaultChanges,
    FaultKind,
    Subject,
)
from ledchaind.health.plan import ScanPlan
from ledchaind.health.scan import Findings
from ledchaind.health.tested import TestLog

_Key = tuple[FaultKind, Subject]
_OTHER_KIND: dict[FaultKind, FaultKind] = {"open": "intermittent", "intermittent": "open"}


class ChainHealth:
    """A chain's health is all that tests have shown of it: its faults, and its test log.

    The masks are of cells, and are worked out whenever the faults change.
    """

    def __init__(self, plan: ScanPlan) -> None:
        self.plan, self._lamps = plan, plan.layout.lamps
        self._faults: dict[_Key, Fault] = {}
        self.tests = TestLog(self._lamps)
        self.standing: list[Fault] = []  # in order; a new list whenever anything in it changes
        self.open_cells = 0
        self.intermittent_cells = 0
        self.dark_chip_cells = 0  # those that the chip faults list
        self.suspect_cells = 0  # the other cells of a chip on which nothing has conducted since
        self.scanned_cells: int | None = None  # those that the last scan judged, if it still counts
        self._has_verdict = False
        self.revision = 0  # counts the changes that no test has made

    def copy(self) -> "ChainHealth":
        """Return a copy, to which findings can be applied while this one is still being read."""
        twin = copy(self)
        twin._faults, twin.tests = dict(self._faults), self.tests.copy()
        return twin

    @property
    def word(self) -> str:
        """Return the chain's health as D-Bus has it."""
        if not self.plan.chain.readback:
            return "unsupported"
        if ("link", None) in self._faults:
            return "failed"
        if self._faults:
            return "degraded"
        if not self._has_verdict:
            return "unknown"
        return "ok" if self.scanned_cells else "link-ok"

    @property
    def dead_cells(self) -> int:
        """Return the cells that failed a test. A broken link says nothing of them."""
        return self.open_cells | self.intermittent_cells | self.dark_chip_cells

    @property
    def untested_cells(self) -> int:
        """Return the testable cells that the last scan passed over: all, before the first."""
        return self.plan.testable_cells & ~(self.scanned_cells or 0)

    def faults_on(self, cells: int) -> list[Fault]:
        """Return the faults of these lamps, and the chip faults that list any of them."""
        is_chosen = bitsets.to_bytes(cells, self._lamps.cells)

        def is_concerned(fault: Fault) -> bool:
            if isinstance(fault.subject, LampId):
                return bool(is_chosen[self._lamps.wired_cell(fault.subject)])
            return bool(self._lamps.cells_of(fault.lamps) & cells)

        return list(filter(is_concerned, self.standing))

    def doubt(self) -> None:
        """Stop vouching for the chain until the next scan."""
        self._has_verdict, self.scanned_cells = False, None
        self.revision += 1

    def inherit(self, earlier: "ChainHealth", keeps_verdict: bool) -> FaultChanges:
        """Take over what was known before a reload."""
        self.tests = earlier.tests.moved_to(self._lamps)
        if keeps_verdict:
            self._has_verdict, self.scanned_cells = earlier._has_verdict, earlier.scanned_cells
        return self.adopt(earlier.standing)

    def adopt(self, earlier: Sequence[Fault]) -> FaultChanges:
        """Take over faults that were found under another configuration, or before a restart.

        A fault whose subject can no longer be tested could never clear, so it ends as removed.
        """
        if not earlier:
            return FaultChanges()
        self.revision += 1
        is_testable = bitsets.to_bytes(self.plan.testable_cells, self._lamps.cells)
        removed, restated = [], []
        for fault in earlier:
            if not self._can_retest(fault.subject, is_testable):
                removed.append(ClearedFault(fault, "removed"))
                continue
            details = self._place(fault.subject)
            if fault.kind == "link":
                details = fault.details | details
            adopted = fault
            if fault.lamps or details != fault.details:  # for speed: most faults stay as they are
                cells = self._lamps.cells_of(fault.lamps) & self.plan.testable_cells
                adopted = fault._replace(details=details, lamps=self._lamps.lamps_in(cells))
            if self._faults.setdefault(fault.key, adopted) != fault:
                restated.append(self._faults[fault.key])
        self._sum_up()
        return FaultChanges(cleared=removed, restated=restated)

    def apply(self, findings: Findings, now_usec: int, is_scan: bool = True) -> FaultChanges:
        """Take the findings of a scan or of a proof. A proof does not vouch for the chain."""
        before, now_s = dict(self._faults), now_usec // 1_000_000
        self.tests.add(findings, now_usec, is_scan)
        self._judge_link(findings, now_s)
        spoken_for = 0
        chips = {subject for kind, subject in self._faults if isinstance(subject, int)}
        for chip in chips.union(self.plan.chips_in(findings.open)):
            spoken_for |= self._judge_chip(chip, findings, now_s, is_scan)
        self._clear_lamps(findings.clean, is_scan)
        self._raise_lamps("open", findings.open & ~spoken_for, now_s)
        self._raise_lamps("intermittent", findings.intermittent, now_s)
        self._note_retested(findings.judged, is_scan)
        if is_scan or findings.broken_link:
            self.scanned_cells = findings.judged
            self._has_verdict = not (findings.broken_link or findings.no_verdict)
        if self._faults == before:
            return FaultChanges()
        self._sum_up()
        return self._changes_since(before)

    def _judge_link(self, findings: Findings, now_s: int) -> None:
        if not (link := findings.broken_link):
            self._faults.pop(("link", None), None)
            return
        details = self._place(None) | {"message": link.message}
        if link.length is not None:
            details["length"] = link.length
        fault = self._standing_or_new("link", None, now_s)
        self._faults[fault.key] = fault._replace(details=details)

    def _judge_chip(self, chip: int, findings: Findings, now_s: int, is_scan: bool) -> int:
        """Raise, amend or clear one chip's fault. Return the cells for which it stands alone."""
        cells = self.plan.cells_of_chip(chip) & self.plan.testable_cells
        found_open = cells & findings.open
        standing = self._faults.get(("chip", chip))
        listed = self._lamps.cells_of(standing.lamps) if standing else 0
        without_own_fault = ~(self.open_cells | self.intermittent_cells)
        if cells & (findings.clean | findings.intermittent):
            not_retested = listed & without_own_fault & ~findings.judged
            if standing and not_retested:
                self._list_on(standing, not_retested)
            elif standing:
                del self._faults[standing.key]
            return 0
        is_whole_chip = found_open == cells
        # A proof tests a few chosen lamps, which says too little of their chip.
        is_enough = self._lamps.outputs_in(found_open).bit_count() >= LEAST_FOR_A_CHIP
        if not standing and not (is_enough and (is_scan or is_whole_chip)):
            return 0
        self._list_on(self._standing_or_new("chip", chip, now_s), listed | found_open)
        if is_whole_chip and self.plan.chain.scan_test == "all":
            return cells & without_own_fault
        return listed & without_own_fault

    def _list_on(self, chip_fault: Fault, cells: int) -> None:
        self._faults[chip_fault.key] = chip_fault._replace(lamps=self._lamps.lamps_in(cells))

    def _clear_lamps(self, clean: int, is_scan: bool) -> None:
        for lamp in self._lamps_at(clean & self.open_cells):
            del self._faults["open", lamp]
        if not is_scan:
            return  # a loose contact clears after so many scans, and not after a burst of proofs
        for lamp in self._lamps_at(clean & self.intermittent_cells):
            fault = self._faults.pop(("intermittent", lamp))
            if fault.clean_scans + 1 < CLEAN_SCANS_TO_CLEAR_INTERMITTENT:
                self._faults[fault.key] = fault._replace(clean_scans=fault.clean_scans + 1)

    def _raise_lamps(self, kind: FaultKind, cells: int, now_s: int) -> None:
        for lamp in self._lamps_at(cells):
            self._faults.pop((_OTHER_KIND[kind], lamp), None)
            fault = self._standing_or_new(kind, lamp, now_s)
            self._faults[kind, lamp] = fault._replace(clean_scans=0) if fault.clean_scans else fault

    def _note_retested(self, judged: int, is_scan: bool) -> None:
        if not self._faults:
            return
        is_judged = bitsets.to_bytes(judged, self._lamps.cells)
        for key, fault in self._faults.items():
            if isinstance(fault.subject, LampId):
                is_retested = bool(is_judged[self._lamps.wired_cell(fault.subject)])
            elif fault.kind == "chip":
                listed = self._lamps.cells_of(fault.lamps)
                is_retested = bool(listed) and not listed & ~judged
            else:
                is_retested = True  # every test begins with the link
            if is_retested != fault.is_retested and (is_scan or is_retested):
                self._faults[key] = fault._replace(is_retested=is_retested)

    def _changes_since(self, before: dict[_Key, Fault]) -> FaultChanges:
        raised, restated, cleared = [], [], []
        for fault in self.standing:
            if not (earlier := before.get(fault.key)):
                raised.append(fault)
            elif earlier._replace(clean_scans=fault.clean_scans) != fault:
                restated.append(fault)
        for (kind, subject), fault in before.items():
            if (kind, subject) not in self._faults:
                has_other = (_OTHER_KIND.get(kind), subject) in self._faults
                ending: Ending = "superseded" if has_other else "mended"
                cleared.append(ClearedFault(fault, ending))
        return FaultChanges(raised, cleared, restated)

    def _sum_up(self) -> None:
        """Work out the list and the masks from the faults."""
        self.standing = sorted(self._faults.values(), key=self._order)
        self.open_cells = self._cells_with("open")
        self.intermittent_cells = self._cells_with("intermittent")
        self.dark_chip_cells = self.suspect_cells = 0
        for fault in self.standing:
            if not isinstance(fault.subject, int):
                continue
            listed = self._lamps.cells_of(fault.lamps)
            self.dark_chip_cells |= listed
            if not listed & ~(self.open_cells | self.intermittent_cells):
                self.suspect_cells |= self.plan.cells_of_chip(fault.subject)
        self.suspect_cells &= self.plan.testable_cells & ~self.dead_cells
        # What passed before its chip went dark needs a new test, even after the chip recovers.
        self.tests.conducted &= ~self.suspect_cells

    def _cells_with(self, kind: FaultKind) -> int:
        return bitsets.mask_of(
            self._lamps.wired_cell(fault.subject)
            for fault in self.standing
            if fault.kind == kind and isinstance(fault.subject, LampId)
        )

    def _order(self, fault: Fault) -> tuple[int, int]:
        """The link comes first, then the chips, then the lamps."""
        if isinstance(fault.subject, LampId):
            return 2, self._lamps.wired_cell(fault.subject)
        return (0, 0) if fault.subject is None else (1, fault.subject)

    def _can_retest(self, subject: Subject, is_testable: bytes) -> bool:
        if subject is None:
            return self.plan.chain.readback
        if isinstance(subject, LampId):
            cell = self._lamps.cell_of(subject)
            return cell is not None and bool(is_testable[cell])
        if subject >= len(self.plan.chain.chips):
            return False
        return bool(self.plan.testable_cells & self.plan.cells_of_chip(subject))

    def _standing_or_new(self, kind: FaultKind, subject: Subject, now_s: int) -> Fault:
        if fault := self._faults.get((kind, subject)):
            return fault
        return Fault(kind, subject, now_s, self._place(subject), is_retested=True)

    def _lamps_at(self, cells: int) -> Iterable[LampId]:
        return map(self._lamps.lamp_at, bitsets.members(cells))

    def _place(self, subject: Subject) -> Place:
        chain = self.plan.chain
        if subject is None:
            return {"chain": chain.name}
        place: Place
        if isinstance(subject, LampId):
            chip, place = chain.chip_of(subject.output), self.plan.layout.place_of(subject)
        else:
            chip, place = subject, {"chain": chain.name, "chip": subject}
        if chain.chips[chip].detects_shorts:
            return place | {"condition": OPEN_OR_SHORTED}
        return place
