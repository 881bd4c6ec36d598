"""These checks report what the daemon knows about a chain, and what it can measure."""

from collections.abc import Iterator

import ledchain
from ledchain.reports import ChainStatus, lamp_of
from ledchain_core.board.realtime import NO_REALTIME
from ledchain_core.config.model import Config
from ledchain_core.design.finding import Finding, Severity
from ledctl import wording
from ledctl.setup.doctor.darkness import dark_findings

_MOST_FAULTS_NAMED = 4


def stale_names(leds: "ledchain.Client", config: Config) -> list[str]:
    """Return the names in which the file differs from what runs, as far as the daemon tells."""
    # The keys have the kind too, since a display may have its chain's name.
    written: dict[tuple[str, str], object] = {}
    for name, chain in config.chains.items():
        chips = [chip.name for chip in chain.chips]
        written[name, "chain"] = chips, chain.clock_hz, chain.readback, chain.curve
    for name, led in config.leds.items():
        written[name, "led"] = led.chain, str(led.lamps[0])
    written |= {(name, "group"): True for name in config.groups}
    written |= {(name, "display"): True for name in config.displays}
    loaded: dict[tuple[str, str], object] = {}
    for status in leds.status()["chains"]:
        facts = status["chips"], status["clock_hz"], status["readback"], status["curve"]
        loaded[status["name"], "chain"] = facts
    for entry in leds.names():
        if entry["kind"] == "led":
            loaded[entry["name"], "led"] = entry["chain"], lamp_of(entry)
        elif entry["kind"] in ("group", "display"):
            loaded[entry["name"], entry["kind"]] = True
    stale = (key for key in written | loaded if written.get(key) != loaded.get(key))
    return list(dict.fromkeys(name for name, _ in stale))


def examine(leds: "ledchain.Client", chain: ChainStatus, is_virtual: bool) -> Iterator[Finding]:
    if chain["state"] != "running":
        state = "waits" if chain["state"] == "waiting" else "has failed"
        yield Finding("state", "problem", f"The chain {state}. {chain['message']}")
        return
    yield Finding("state", "ok", "The chain runs.")
    yield from dark_findings(leds, chain)
    yield _realtime(chain, is_virtual)
    yield from _link(leds, chain)
    yield from _health(leds, chain)
    for notice in chain["notices"]:
        if not notice.startswith(NO_REALTIME):
            yield Finding("notice", "note", notice)


def _realtime(chain: ChainStatus, is_virtual: bool) -> Finding:
    if chain["realtime"]:
        return Finding("realtime", "ok", "It plays at real-time priority.")
    if is_virtual:
        return Finding("realtime", "note", "Virtual chips play without real-time priority.")
    # Only the daemon knows its own limits, so the remedy is the one in its notice.
    notice = next((text for text in chain["notices"] if text.startswith(NO_REALTIME)), "")
    return Finding("realtime", "warning", NO_REALTIME, notice.removeprefix(NO_REALTIME).strip())


def _health(leds: "ledchain.Client", chain: ChainStatus) -> Iterator[Finding]:
    """Yield what scans have found so far. A new scan would flash lamps, so none is run."""
    name = chain["name"]
    scan_now = f"Run: ledctl scan {name}"
    if faults := leds.faults(name):
        clauses = [wording.standing_fault(fault) for fault in faults[:_MOST_FAULTS_NAMED]]
        if len(faults) > _MOST_FAULTS_NAMED:
            clauses.append(f"and {len(faults) - _MOST_FAULTS_NAMED} more")
        message = f"It has {wording.counted(len(faults), 'fault')}: {'; '.join(clauses)}"
        remedy = f"{faults[0]['advice']} For details, run: ledctl faults {name}"
        # One dead LED leaves the panel working. A dark chip or a broken link does not.
        is_grave = any(fault["kind"] in ("chip", "link") for fault in faults)
        severity: Severity = "problem" if is_grave else "warning"
        yield Finding(
            "health", severity, f"{message.rstrip('.')}.", remedy=remedy, value=len(faults)
        )
    elif chain["message"]:
        yield Finding("health", "warning", chain["message"])
    elif chain["health"] == "ok":
        message = f"The last scan tested {wording.counted(chain['tested'], 'LED')}, all good."
        if "last_scan_usec" in chain:
            message += f" That was {wording.age(chain['last_scan_usec'])}."
        yield Finding("health", "ok", message)
    if chain.get("untested"):
        message = wording.passed_over(chain)
        yield Finding(
            "untested", "unchecked", message, remedy=f"{scan_now} --lamps", value=chain["untested"]
        )
    elif chain["health"] == "unknown":
        yield Finding("untested", "unchecked", "No scan has given a verdict yet.", scan_now)


def _link(leds: "ledchain.Client", chain: ChainStatus) -> Iterator[Finding]:
    """Yield the chain's measured length, and the fastest clock at which data comes back clean."""
    if not chain["readback"]:
        remedy = "Wire the last chip's serial output back to the board, and set readback."
        yield Finding("length", "unchecked", "It has no readback.", remedy)
        return
    try:
        link = leds.measure_link(chain["name"])
    except ledchain.AccessDenied:
        message = "This user may not send data round the chain."
        yield Finding("length", "unchecked", message, "Run: sudo ledchainctl doctor")
        return
    except ledchain.Error as error:
        yield Finding("length", "problem", str(error))
        return
    length, outputs = link["length"], chain["outputs"]
    if length == outputs:
        yield Finding("length", "ok", f"Data comes back after {length} outputs.", value=length)
    else:
        message = f"Data comes back after {length} outputs, but the configuration has {outputs}."
        yield Finding(
            "length", "problem", message, remedy=_length_remedy(chain, length), value=length
        )
    fastest_hz = link["fastest_clock_hz"]
    message = f"Data is clean up to {fastest_hz} Hz; clock_hz is {chain['clock_hz']}."
    if fastest_hz >= chain["clock_hz"]:
        yield Finding("clock", "ok", message, value=fastest_hz)
    else:
        remedy = "Lower clock_hz or shorten the wires, unless only the way back is slow."
        yield Finding("clock", "warning", message, remedy=remedy, value=fastest_hz)


def _length_remedy(chain: ChainStatus, length: int) -> str:
    if not length:
        return "The data line is joined straight to the readback line. Take it through the chips."
    count, rest = divmod(length, chain["chip_outputs"][0])
    if len(set(chain["chips"])) == 1 and not rest:
        return f'Write chips = ["{count} x {chain["chips"][0]}"], or read back from the last chip.'
    if abs(length - chain["outputs"]) == 1:
        return "One clock is lost or doubled. Lower clock_hz, and look at the clock's wiring."
    return "Correct the list of chips, or read back from the last chip."
