"""These functions make the replies that several methods share."""

from ledchaind.bus.values import Entries
from ledchaind.health.fault import FaultReport
from ledchaind.service.painting.requests import PaintOutcome
from ledchaind.service.reports.asked import Report
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.future import Future
from ledchaind.service.service import Service


def empty_reply(done: Future[None]) -> Future[Report]:
    return tasks.then(done, lambda _: {})


def paint_reply(outcome: Future[PaintOutcome]) -> Future[Report]:
    return tasks.then(outcome, _paint_report)


def history_reply(service: Service, chain: str | None, offset: int) -> Future[list[FaultReport]]:
    entries = service.fault_log.page(chain, offset)
    return tasks.then(entries, lambda page: [entry.describe() for entry in page])


def _paint_report(outcome: PaintOutcome) -> Report:
    report: Report = {"id": outcome.id}
    if outcome.failed:
        report["failed"] = outcome.failed
    if hindrance := outcome.hindrance:
        report["hidden-by"] = hindrance.reason.value
    if outcome.covered_by:
        report["covered-by"] = outcome.covered_by
    if proof := outcome.proof:
        report |= {"proof": proof.verdict, "tested": proof.tested, "on-spares": proof.on_spares}
        report["faults"] = Entries(fault.describe() for fault in proof.faults)
    return report
