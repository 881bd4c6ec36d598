"""This module says what is known of a lamp's health. It never speaks of a test that did not run."""

from typing import Literal

from ledchain_core import bitsets
from ledchaind.service.chain.scanner import ScanFacts
from ledchaind.service.chain.snapshot import ChainSnapshot

Verdict = Literal["good", "open", "intermittent", "chip", "untested", "untestable"]
UntestedReason = Literal["link", "on-off", "no-verdict", "dark", "unsettled"]

_REASONS_IN_WORDS: dict[UntestedReason, str] = {
    "link": "the link is faulty. Mend that first",
    "on-off": "an on_off output was on. Scan while it is off, or set through_on_off",
    "no-verdict": "the scan gave no verdict",
    "dark": 'with test = "lit", a dark lamp is left dark. Light it, and scan again',
    "unsettled": "its readings did not settle. Scan again",
}


def verdicts(snapshot: ChainSnapshot, cells: int, only_last_scan: bool) -> dict[int, Verdict]:
    """Return each cell's verdict. With `only_last_scan`, earlier tests do not count."""
    health = snapshot.health
    counted = health.tests.recent if only_last_scan else -1
    first_that_applies: list[tuple[Verdict, int]] = [
        ("untestable", ~health.plan.testable_cells),
        ("chip", health.dark_chip_cells & counted),
        ("open", health.open_cells & counted),
        ("intermittent", health.intermittent_cells & counted),
        # An earlier pass does not vouch for a lamp whose chip has gone dark since.
        ("good", health.tests.conducted & counted),
        ("untested", -1),
    ]
    found: dict[int, Verdict] = {}
    for verdict, mask in first_that_applies:
        found |= dict.fromkeys(bitsets.members(cells & mask), verdict)
        cells &= ~mask
    return found


def untested_reason(snapshot: ChainSnapshot, last_scan: ScanFacts) -> UntestedReason | None:
    """Return why the last scan passed over some testable lamps, if it did."""
    health = snapshot.health
    if health.scanned_cells is None or not health.untested_cells:
        return None
    if health.word == "failed":
        return "link"
    if last_scan.met_on_off:
        return "on-off"
    if last_scan.no_verdict:
        return "no-verdict"
    return "dark" if snapshot.layout.chain.scan_test == "lit" else "unsettled"


def untested_notice(snapshot: ChainSnapshot, last_scan: ScanFacts) -> str:
    """Return a sentence on the testable lamps that the last scan passed over, if it did."""
    if not (reason := untested_reason(snapshot, last_scan)):
        return ""
    untested = snapshot.health.untested_cells
    name, others = snapshot.layout.name_of(bitsets.lowest(untested)), untested.bit_count() - 1
    lamps = f"{name} and {others} more" if others else name
    return f"The last scan did not test {lamps}: {_REASONS_IN_WORDS[reason]}."
