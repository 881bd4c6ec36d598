"""This module has the verb status, which describes each chain and each schedule."""

import time
from collections.abc import Iterator

import click

from ledchain.caller import no_such
from ledchain.reports import ChainStatus, Schedule
from ledchain_core.names import normalised
from ledctl import params, wording
from ledctl.output import print_json, print_table, say
from ledctl.service import connect


@click.command()
@click.argument("chain", type=params.CHAIN, required=False)
@params.json_option
def status(chain: str | None, as_json: bool) -> None:
    """Show each chain, or just CHAIN: its state, its health, and what its wiring lacks."""
    report = connect().status()
    if chain is not None:
        known = [entry["name"] for entry in report["chains"]]
        if normalised(chain) not in known:
            raise no_such("chain", chain, known)
        report["chains"] = [report["chains"][known.index(normalised(chain))]]
        if "schedules" in report:
            report["schedules"] = [
                schedule
                for schedule in report["schedules"]
                if normalised(chain) in schedule["chains"]
            ]
    if as_json:
        print_json(report)
        return
    say(f"ledchaind {report['version']}{', on virtual chips' if report['virtual'] else ''}")
    for notice in report["notices"]:
        say(f"Note: {notice}")
    if not report["chains"]:
        say("No chain is configured. To add one, run: sudo ledctl init")
    for entry in report["chains"]:
        say(f"\n{entry['name']}: {entry['state']}")
        print_table(_rows(entry), indent="  ")
    if schedules := report.get("schedules"):
        say("\nSchedules")
        print_table(map(_schedule_row, schedules), indent="  ")


def _schedule_row(schedule: Schedule) -> tuple[str, ...]:
    state = "holds" if schedule["holds"] else "begins"
    if "next_change_usec" in schedule:
        change_s = schedule["next_change_usec"] / 1e6
        when = time.strftime("%a %H:%M:%S", time.localtime(change_s)).removesuffix(":00")
        wait = wording.duration(max(1, round(change_s - time.time())))
        if schedule["holds"]:
            state += " until"
        state += f" {when} (in {wait})"
    if schedule["overruled"]:
        state += "; overruled by a request"
    return (
        schedule["name"],
        f"{schedule['from']}-{schedule['until']} {schedule['days']}",
        f"{schedule['action']} of {schedule['target']}",
        state,
    )


def _rows(chain: ChainStatus) -> Iterator[tuple[str, str]]:
    if chain["message"]:
        yield "Problem", chain["message"]
    yield "Health", wording.health(chain) + ("; see ledctl faults" if chain["faults"] else "")
    for line in wording.consequences(chain):
        yield "Warning", line
    if ready := [pair["led"] for pair in chain.get("spares", ()) if pair["state"] == "ready"]:
        yield "Spares", f"ready for {', '.join(ready)}"
    if "last_scan_usec" in chain:
        yield "Last scan", _last_scan(chain)
    yield "Chips", f"{wording.chips(chain['chips'])}; {wording.counted(chain['outputs'], 'output')}"
    readback = ", with readback" if chain["readback"] else ""
    yield "Wires", f"{chain['bus']} at {chain['clock_hz'] / 1e6:g} MHz{readback}"
    yield "Picture", ", ".join(_picture(chain))
    yield "Refresh", ", ".join(_refresh(chain))
    counts = chain["frames_shown"], chain["frames_dropped"], chain["frames_late"]
    yield "Frames", "{:,} shown, {:,} dropped, {:,} late".format(*counts)
    if "current_ma" in chain:
        yield "Current", f"about {chain['current_ma']:.0f} mA"
    for notice in chain["notices"]:
        yield "Note", notice


def _last_scan(chain: ChainStatus) -> str:
    took = wording.duration(chain.get("scan_duration_usec", 0) / 1e6)
    way = f"; single clocks by {chain['single_clock']}" if "single_clock" in chain else ""
    return f"{wording.age(chain['last_scan_usec'])}, took {took}{way}"


def _picture(chain: ChainStatus) -> Iterator[str]:
    if chain["blanked"]:
        yield "blanked" + (f" by schedule {chain['blanked_by']}" if "blanked_by" in chain else "")
    yield wording.counted(chain["layers"], "layer")
    brightness = f"brightness {wording.percent(chain.get('base_brightness', chain['brightness']))}"
    if "brightness_by" in chain:
        own = wording.percent(chain["own_brightness"])
        brightness += f" by schedule {chain['brightness_by']} (otherwise {own})"
    if "held_brightness" in chain:
        brightness += f" times a held {wording.percent(chain['held_brightness'])}"
    yield brightness
    if chain.get("remember"):
        yield "remembered"
    if chain["half_current"]:
        yield "half current"
    if chain["power_scale"] < 1:
        yield f"dimmed to {wording.percent(chain['power_scale'])} to fit the power limit"


def _refresh(chain: ChainStatus) -> Iterator[str]:
    yield f"{chain['refresh_hz']:.4g} Hz"
    if chain["rows"]:
        yield wording.counted(chain["rows"], "row")
    yield f"{chain['dimming_bits']}-bit {chain['curve']} dimming"
    if "dimming_steps" in chain:
        yield wording.counted(chain["dimming_steps"], "distinct level")
    yield "real-time" if chain["realtime"] else "not real-time"
