"""What always holds. Each rule is given a turn, and yields what is wrong with its evidence."""

from itertools import groupby

from histories import steps
from histories.turn import FAULT_KEYS, picked
from histories.view import FAULTY_VERDICTS, lamp_at

LAYER_KEYS = ("origin", "id", "label", "effect", "priority", "asked")
LAMP_KEYS = ("level", "shows", "hidden_by", *LAYER_KEYS)


def a_proof_is_true(turn):
    """1. A proof of `good` means that every lamp which the request asked to light is driven and
    conducts. A proof of `spare` means that each dead one has a spare which is driven and conducts.
    """
    if not isinstance(turn.step, steps.Paint) or not turn.step.prove or turn.was_refused:
        return
    proof, dead = turn.reply["proof"], turn.asked & turn.faulty
    if proof == "good" and dead:
        yield "good, with a dead lamp", dead
    if proof != "good" and not dead:
        yield f"{proof}, with no dead lamp", turn.asked
    if proof == "dead":
        return
    if dark := turn.asked - turn.after.driven:
        yield f"{proof}, with a lamp that is not driven", dark
    if untested := turn.asked - turn.possibly_tested:
        yield f"{proof}, with a lamp that was not tested", untested
    working = turn.after.driven & turn.possibly_tested - turn.faulty
    for lamp in dead if proof == "spare" else ():
        led = next((led for led in turn.installation.leds.values() if lamp in led.lamps), None)
        if led is None:
            yield "spare, for a lamp that has none", lamp
        elif any(led.stand_in(channel) not in working for channel in turn.asked & set(led.lamps)):
            yield "spare, with a spare that is lacking, dark, untested or dead", lamp


def only_a_test_clears_a_fault(turn):
    """2. A lamp's fault is cleared only by a test of that lamp. A `chip` fault groups its lamps'
    faults for the reader, and does not replace them.
    """
    cleared = turn.before.blamed - turn.after.blamed
    if untested := cleared - turn.possibly_tested:
        yield "a fault cleared without a test of its lamp", untested
    elif still_dead := cleared & turn.faulty:
        yield "the fault of a dead lamp cleared", still_dead
    for number, (old, new) in enumerate(zip(turn.before.chains, turn.after.chains, strict=True)):
        had_link_fault, has_link_fault = (
            any(fault["kind"] == "link" for fault in chain.faults) for chain in (old, new)
        )
        could_clear = turn.step.is_test and number not in turn.bench.cut_links
        if had_link_fault and not has_link_fault and not could_clear:
            yield "a link fault cleared without a test of the link", number
        if new.faults and new.status["health"] not in ("degraded", "failed"):
            yield f"the health is {new.status['health']} beside a fault", number


def only_a_test_gives_a_verdict(turn):
    """3. Nothing says "no fault found" or "found" about a lamp that was not tested."""
    before, after = turn.before, turn.after
    newly_blamed = after.blamed - before.blamed
    if untested := newly_blamed - turn.possibly_tested:
        yield "a lamp was blamed without a test", untested
    elif sound := newly_blamed - turn.faulty:
        yield "a sound lamp was blamed", sound
    for lamp, new in after.lamps.items():
        old = {} if isinstance(turn.step, steps.Restart) else before.lamps[lamp]
        is_newly_good = new["verdict"] == "good" and old.get("verdict") != "good"
        is_newly_tested = new.get("tested_usec", 0) > before.lamps[lamp].get("tested_usec", 0)
        if (is_newly_good or is_newly_tested) and lamp not in turn.possibly_tested:
            yield "a lamp's account tells of a test that it did not have", lamp
        elif is_newly_tested and lamp in turn.faulty and new["verdict"] not in FAULTY_VERDICTS:
            yield "a dead lamp passed its test", lamp
    if isinstance(turn.step, steps.Scan) and not turn.was_refused:
        for entry in turn.reply:
            lamp, verdict = lamp_at(turn.step.chain, entry), entry["verdict"]
            if verdict not in ("untested", "untestable") and lamp not in turn.possibly_tested:
                yield f"the report of a scan calls a lamp {verdict} that it passed over", lamp
    for number, (old, new) in enumerate(zip(before.chains, after.chains, strict=True)):
        was_ok = old.status["health"] == "ok" and not isinstance(turn.step, steps.Restart)
        was_tested = any(lamp.chain == number for lamp in turn.possibly_tested)
        if new.status["health"] == "ok" and not was_ok and not was_tested:
            yield "the health became ok, though no lamp was tested", number


def a_relay_moves_only_when_told(turn):
    """4. An `on_off` output moves only when a request, a schedule or a fault says so, or the chain
    is blanked, stopped or rewired.
    """
    installation, step = turn.installation, turn.step
    told = set(step.concerns(turn.bench))
    fault_lamps = [
        installation.leds[c.on_fault].lamps[0] for c in installation.chains if c.on_fault
    ]
    for relay in installation.relays:
        if relay in fault_lamps and turn.faults_changed:
            continue
        was_on, is_on = relay in turn.before.driven, relay in turn.after.driven
        pictures = turn.after.chains[relay.chain].pictures
        states = [was_on, *(bool(picture >> relay.output & 1) for picture in pictures)]
        pulses = len(list(groupby(states))) > 2
        rides_through = step.is_test and installation.chains[relay.chain].through_on_off
        may_have_gaps = rides_through or isinstance(step, steps.Restart)
        if was_on != is_on and relay not in told:
            yield "it switched", relay
        elif relay in turn.flashed:
            yield "it came on for a moment", relay
        elif pulses and not may_have_gaps:
            yield "it went off for a moment", relay


def a_reload_changes_nothing_else(turn):
    """5. A reload changes nothing that its edit does not concern. A chain is its wires, whatever
    its name. Nor does a restart of the daemon or the bus change more than the held layers.
    """
    before, after, step = turn.before, turn.after, turn.step
    if not isinstance(step, steps.Reload | steps.Interruption):
        return
    concerned = _with_consequences(turn, step.concerns(turn.bench))
    lamp_keys, fault_keys, status_keys = [*LAMP_KEYS], [*FAULT_KEYS], ["brightness", "blanked"]
    knowledge_keys = []
    if not isinstance(step, steps.Restart):  # what scans have shown lasts as long as the daemon
        knowledge_keys = ["verdict", "tested_usec"]
        fault_keys.append("retested")
        status_keys += ["health", "tested", "untested"]

    if moved := ((before.driven ^ after.driven) | turn.flashed) - concerned:
        yield "a lamp changed or flashed", moved
    for lamp in after.lamps:
        keys = knowledge_keys if lamp in concerned else lamp_keys + knowledge_keys
        old, new = picked([before.lamps[lamp], after.lamps[lamp]], keys)
        if old != new:
            yield "a lamp's account changed", (lamp, old, new)
    for chain, old, new in zip(turn.installation.chains, before.chains, after.chains, strict=True):
        if picked(old.faults + old.history, fault_keys) != picked(
            new.faults + new.history, fault_keys
        ):
            yield "the faults or their history changed", (old.history, new.history)
        is_concerned = not concerned.isdisjoint(chain.lamps)
        old_status, new_status = picked([old.status, new.status], status_keys)
        if old_status != new_status and not concerned.issuperset(chain.lamps):
            yield "a chain's status changed", (old_status, new_status)
        stood_still = len(old.frame) == 1 and not isinstance(step, steps.Restart)
        pictures = set(new.pictures)
        if chain.is_dark_while_latched or (chain.has_pwm and new.status["brightness"] < 1):
            pictures.discard(0)  # such a chain is dark while it is latched again, each second
        if stood_still and not is_concerned and pictures - old.frame:
            yield "a still picture blinked", [hex(picture) for picture in new.pictures[:6]]
        if _layer_order(turn, before, old) != _layer_order(turn, after, new):
            yield "the layers or their order changed", (old.layers, new.layers)


def _with_consequences(turn, lamps):
    """Return these lamps, their spares, and the whole of each display that they are part of."""
    lamps = set(lamps)
    for display in turn.installation.displays.values():
        if not lamps.isdisjoint(display.lamps):
            lamps.update(display.lamps)
    for led in turn.installation.leds.values():
        if not lamps.isdisjoint(led.lamps):
            lamps.update(led.spare)
    return lamps


def _layer_order(turn, view, chain):
    """Return a chain's layers from the top down, without those that the step may move.

    Two layers that share no lamp have no order that could be seen, but a reload keeps that too.
    """
    roles = {schedule["name"]: role for role, schedule in view.schedules.items()}
    order = []
    for layer in chain.layers:
        role = roles.get(layer.get("schedule"))
        if isinstance(turn.step, steps.EditSchedule) and role == turn.step.role:
            continue
        if isinstance(turn.step, steps.WaitForSync) and role:
            continue
        if layer["origin"] == "page" and not layer["id"]:
            continue  # configured pages never lie over each other, and pages.py has their order
        if isinstance(turn.step, steps.Interruption) and layer["held"]:
            continue
        order.append((role, picked([layer], [*LAYER_KEYS, "lamps"])))
    return order


def no_display_misleads(turn):
    """6. No display shows a number other than the one asked for without saying so."""
    after = turn.after
    for role, display in turn.installation.displays.items():
        lamps = set(display.lamps)
        if any(after.lamps[lamp].get("origin") == "lamp-test" for lamp in lamps):
            continue  # a lamp test is there to show what is dead
        driven = lamps & after.driven
        request, *others = {turn.top_request(lamp) for lamp in lamps}
        is_one_text = request and request.text and not others
        if is_one_text and driven and driven != request.lamps_of_text(turn.installation):
            yield "it is driven with another text", (request.text, display.number_in(driven))
        is_new_text = is_one_text and turn.step == request and not turn.was_refused
        meant, seen = display.number_in(driven), display.number_in(driven - after.blamed)
        if meant and seen and meant != seen:
            if display.keys["on_misread"] == "blank":
                yield "it shows a misread that it should hide", (meant, seen)
            elif not after.misreads[role]:
                yield "it misreads, and does not say so", (meant, seen)
            elif is_new_text and "misread" not in turn.reply:
                yield "it misreads, and the reply does not say so", (meant, seen)
        if not turn.step.is_test and (flashed := lamps & turn.flashed):
            yield "something else showed for a moment", flashed


RULES = (
    a_proof_is_true,
    only_a_test_clears_a_fault,
    only_a_test_gives_a_verdict,
    a_relay_moves_only_when_told,
    a_reload_changes_nothing_else,
    no_display_misleads,
)
