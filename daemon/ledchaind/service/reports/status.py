"""This module is what `GetStatus` says of each chain and each schedule."""

from collections.abc import Collection, Iterator, Mapping

from ledchain_core.board import realtime, spi
from ledchain_core.config.layout import Layout
from ledchain_core.config.model import ScheduleConfig
from ledchain_core.config.pace import estimated_shift_ns
from ledchain_core.config.protocol_limits import misdescribed_chips
from ledchain_core.times.words import days_text, time_text
from ledchain_core.timing.depth import distinct_levels
from ledchaind.player import REALTIME_PRIORITY
from ledchaind.protocols.choice import encoder_for
from ledchaind.service.chain.chain import Chain
from ledchaind.service.chain.chains import Chains
from ledchaind.service.chain.snapshot import ChainSnapshot, ChainStatistics
from ledchaind.service.faults.effects import SpareStanding
from ledchaind.service.reports.asked import Report
from ledchaind.service.reports.known import untested_notice, untested_reason
from ledchaind.service.reports.lettering import lettering_notices
from ledchaind.service.runtime.wall_clock import utc_offset_s, wall_time_s
from ledchaind.waveform.encoder import Encoder, EncoderSetup
from ledchaind.waveform.load import power_notice


def chain_status(chain: Chain, spares: Mapping[str, SpareStanding], is_virtual: bool) -> Report:
    snapshot, statistics = chain.snapshot(), chain.statistics()
    layout = snapshot.layout
    encoder = snapshot.encoder or encoder_for(
        EncoderSetup(
            layout, estimated_shift_ns(layout.chain), chains_on_bus=statistics.chains_on_bus
        )
    )
    status: Report = {"name": chain.name, "state": chain.state, "message": chain.message}
    status |= _wiring_facts(layout)
    status |= _picture_facts(snapshot, statistics, encoder)
    status |= _health_facts(snapshot, statistics)
    own_spares = [
        {"led": name, "spare": pair.spare.name, "state": state}
        for name, (pair, state) in spares.items()
        if pair.led.chain == chain.name
    ]
    if own_spares:
        status["spares"] = own_spares
    scan_notices = _scan_notices(snapshot, statistics)
    notices = [
        *scan_notices,
        statistics.overheating_notice,
        *lettering_notices(snapshot),
        *(warning.text for warning in misdescribed_chips(layout.chain)),
        *_waveform_notices(snapshot, statistics, encoder),
    ]
    if not is_virtual:
        notices += _machine_notices(snapshot, statistics)
    notices.append(statistics.saving_trouble)
    return status | {"notices": list(filter(None, notices)), "scan-notices": scan_notices}


def schedule_reports(chains: Chains, holding_names: Collection[str]) -> list[Report]:
    schedules = chains.targets.config.schedules.values()
    now_s = wall_time_s()
    return [
        _schedule_report(schedule, chains, now_s) | {"holds": schedule.name in holding_names}
        for schedule in schedules
    ]


def summary(chains: Chains) -> str:
    """Return one line on all chains, for systemd."""
    if not chains:
        return "No chain is configured; run `ledctl init`."
    words: list[str] = [chain.state for chain in chains.values()]
    words += ["with faults" for chain in chains.values() if chain.snapshot().health.standing]
    counted = (f"{words.count(word)} {word}" for word in dict.fromkeys(words))
    return f"Chains: {', '.join(counted)}"


def _wiring_facts(layout: Layout) -> Report:
    config = layout.chain
    return {
        "outputs": config.outputs,
        "chips": [chip.name for chip in config.chips],
        "chip-outputs": [chip.outputs for chip in config.chips],
        "protocol": config.protocol.name,
        "vfd": any(chip.vfd for chip in config.chip_kinds),
        "bus": config.spi or f"{config.data}, {config.clock}",
        "clock-hz": config.clock_hz,
        "readback": config.readback,
        "remember": config.remember,
        "curve": config.curve,
        "rows": len(layout.slots),
        "row-lines": list(config.row_lines),
    }


def _picture_facts(
    snapshot: ChainSnapshot, statistics: ChainStatistics, encoder: Encoder
) -> Report:
    controls, showing, curve = snapshot.controls, snapshot.showing, snapshot.layout.chain.curve
    depth = encoder.depth(showing, controls.brightness or 1)
    facts: Report = {
        "brightness": controls.brightness,
        "blanked": controls.blanked,
        "half-current": controls.half_current,
        "own-brightness": statistics.own_brightness,
        "layers": sum(layer.placement.caller is not None for layer in snapshot.stack.layers),
        "refresh-hz": float(encoder.refresh_hz),
        "dimming-bits": depth.bits,
        "dimming-steps": distinct_levels(curve, depth),
        "realtime": statistics.is_realtime,
        "frames-shown": statistics.counts.shown,
        "frames-dropped": statistics.counts.dropped,
        "frames-late": statistics.counts.late,
        "power-scale": float(showing.power_scale) if showing else 1.0,
    }
    if statistics.held_factor < 1:
        facts["held-brightness"] = statistics.held_factor
        facts["base-brightness"] = statistics.base_brightness
    if statistics.dimming_schedule:
        facts["brightness-by"] = statistics.dimming_schedule
    if statistics.blanking_schedule:
        facts["blanked-by"] = statistics.blanking_schedule
    if showing and encoder.load.is_known:
        facts["current-ma"] = round(showing.current_ma, 1)
    return facts


def _health_facts(snapshot: ChainSnapshot, statistics: ChainStatistics) -> Report:
    health, last_scan = snapshot.health, statistics.last_scan
    facts: Report = {
        "health": health.word,
        "faults": len(health.standing),
        "tested": (health.scanned_cells or 0).bit_count(),
        "untested": health.untested_cells.bit_count(),
    }
    if reason := untested_reason(snapshot, last_scan):
        facts["untested-reason"] = reason
    misreads = [
        {
            "display": guard.canvas.display.name,
            "misread": misread.text,
            "meant": misread.meant,
            "on-misread": guard.policy,
        }
        for guard in snapshot.scene.guards
        if (misread := guard.misread(snapshot.now_ns))
    ]
    if misreads:
        facts["misreads"] = misreads
    if last_scan.ended_usec:
        facts["last-scan-usec"] = last_scan.ended_usec
        facts["scan-duration-usec"] = last_scan.duration_usec
    if last_scan.single_clock:
        facts["single-clock"] = last_scan.single_clock
    if statistics.overheated_usec:
        facts["overheated-usec"] = statistics.overheated_usec
    if statistics.scan_progress is not None:
        facts["scan-progress"] = statistics.scan_progress
    return facts


def _scan_notices(snapshot: ChainSnapshot, statistics: ChainStatistics) -> list[str]:
    notices = list(snapshot.health.plan.notices) if snapshot.layout.chain.readback else []
    notices.append(untested_notice(snapshot, statistics.last_scan))
    # The reason for a scan with no verdict is the chain's message, and need not come twice.
    return [text for text in notices if text not in ("", statistics.last_scan.no_verdict)]


def _machine_notices(snapshot: ChainSnapshot, statistics: ChainStatistics) -> Iterator[str]:
    config = snapshot.layout.chain
    if snapshot.encoder and not statistics.is_realtime:
        # A player has the service's limits and capabilities.
        yield f"{realtime.NO_REALTIME} {realtime.remedy_for_refusal(REALTIME_PRIORITY)}"
    if config.spi and "clock" in config.flipped:
        warning = spi.controller_of(config.spi).falling_edge_warning
        if warning:
            yield warning


def _waveform_notices(
    snapshot: ChainSnapshot, statistics: ChainStatistics, encoder: Encoder
) -> Iterator[str]:
    layout, showing = snapshot.layout, snapshot.showing
    if showing and showing.power_scale < 1:
        yield power_notice(layout, showing.power_scale)
    if slowed_hz := statistics.slowed_to_hz:
        yield (
            f"Its effects are more than this board can keep up with, so they get {slowed_hz:.3g} "
            "frames a second. Run fewer, or paint lamps that move alike with one request."
        )
    yield from encoder.notices()


def _schedule_report(schedule: ScheduleConfig, chains: Chains, now_s: int) -> Report:
    span, chain_names = schedule.span, chains.targets.chains_of(schedule.target)
    runs = (run for name in chain_names for _, run in chains[name].schedule_runs())
    report: Report = {
        "name": schedule.name,
        "target": schedule.target,
        "chains": chain_names,
        "from": time_text(span.from_s),
        "until": time_text(span.until_s),
        "days": days_text(span.days),
        "action": schedule.action,
        "overruled": any(run.is_overruled for run in runs if run.name == schedule.name),
    }
    if change_s := span.next_change_s(now_s, utc_offset_s):
        report["next-change-usec"] = change_s * 1_000_000
    return report
