"""The account of each lamp must agree with the chips, and the manual's other promises must hold.

Like a rule, each check is given a turn, and yields what is wrong with its evidence.
"""

from histories import steps
from histories.view import FAULTY_VERDICTS, lamp_at, lamps_of_fault


def shows_is_what_is_driven(turn):
    after = turn.after
    fitted = {lamp for chain in turn.installation.chains for lamp in chain.lamps}
    if fitted != after.lamps.keys():
        yield "the account lists other lamps than are fitted", fitted ^ after.lamps.keys()
    if wrong := after.driven ^ {lamp for lamp, entry in after.lamps.items() if entry["shows"]}:
        yield "`shows` and the chips differ", wrong


def _spares_in_use(turn):
    """Return the spares of the LEDs that are blamed, or that are on a chip with a fault."""
    doubted = turn.after.blamed
    for chain, view in zip(turn.installation.chains, turn.after.chains, strict=True):
        chips = {fault["chip"] for fault in view.faults if fault["kind"] == "chip"}
        doubted.update(lamp for lamp in chain.lamps if chain.chip_of_output[lamp.output] in chips)
    leds = turn.installation.leds.values()
    return {lamp for led in leds if doubted.intersection(led.lamps) for lamp in led.spare}


def _reasons_to_be_dark(turn, lamp):
    """Return the values of `hidden-by` that are true of a lamp."""
    after, reasons = turn.after, set()
    status = after.chains[lamp.chain].status
    if status["blanked"]:
        reasons.add("blank")
    if not status["brightness"] and lamp not in turn.installation.relays:
        reasons.add("brightness")
    chain = turn.installation.chains[lamp.chain]
    if chain.keys["chips"][0] == "MAX7219":
        brightest = max(after.lamps[mate]["shows"] for mate in chain.chip_mates(lamp))
        if brightest and after.lamps[lamp]["level"] < 0.5:
            reasons.add("brightness")
    if lamp in _spares_in_use(turn):
        reasons.add("spare")
        if after.chains[0].status["blanked"]:  # each LED that has a spare is on the first chain
            reasons.add("blank")
    for role, display in turn.installation.displays.items():
        if (
            lamp in display.lamps
            and display.keys.get("on_misread") == "blank"
            and after.misreads[role]
        ):
            reasons.add("misread")
        for tube in display.digits if display.keys["type"] == "nixie" else ():
            rivals = set(tube.values()) - {lamp}
            if lamp in tube.values() and any(after.lamps[rival]["level"] for rival in rivals):
                reasons.add("cathode")
    return reasons


def a_dark_lamp_says_why(turn):
    in_use = _spares_in_use(turn)
    for lamp, entry in turn.after.lamps.items():
        request, hidden_by = turn.top_request(lamp), entry.get("hidden_by")
        should_be_lit = entry["level"] > 0
        if request and not request.only_dims:
            should_be_lit = lamp in request.lights(turn.installation)
        if lamp in turn.after.driven:
            if hidden_by:
                yield f"a lit lamp is hidden by {hidden_by}", lamp
            if not should_be_lit and lamp not in in_use:
                yield "a lamp is lit that was asked to be dark", lamp
        elif should_be_lit and not hidden_by:
            yield "a lamp that should be lit is dark, with no `hidden-by`", lamp
        elif hidden_by and hidden_by not in _reasons_to_be_dark(turn, lamp):
            yield f"a lamp is hidden by {hidden_by}, which is untrue", lamp


def a_layer_tells_what_was_asked(turn):
    for chain in turn.after.chains:
        for layer in chain.layers:
            if request := turn.bench.requests.get(layer.get("label")):
                step, asked = request.step, layer["asked"]
                told = layer["origin"], layer["id"], asked.get("level"), asked.get("text")
                origin, text = "page" if step.page else "request", None if step.timer else step.text
                told += layer.get("page"), asked.get("font"), asked.get("lines")
                if told != (origin, request.id, step.level, text, step.page, step.font, step.lines):
                    yield "a layer differs from its request", (step, layer)


def a_reply_tells_what_is_hidden(turn):
    step, after = turn.step, turn.after
    if not isinstance(step, steps.Paint) or turn.was_refused or turn.faults_changed:
        return
    if step.page and not turn.has_its_turn(step):
        return
    hidden_by, lamps = turn.reply.get("hidden_by"), step.concerns(turn.bench)
    others = [after.lamps[lamp] for lamp in lamps if turn.top_request(lamp) != step]
    if not hidden_by:
        if dark := turn.asked - after.driven:
            yield "the reply hides nothing, but a lamp is dark", dark
        if any(entry["priority"] > step.priority and not _dims(turn, entry) for entry in others):
            yield "the reply hides nothing, but a layer covers the request", others[0]
    elif hidden_by == "layer":
        covering = turn.reply["covered_by"]
        if not others or covering["priority"] < step.priority or covering["id"] == turn.reply["id"]:
            yield "the reply names a layer that does not cover the request", covering
    elif not any(hidden_by in _reasons_to_be_dark(turn, lamp) for lamp in lamps):
        yield f"the reply is hidden by {hidden_by}, which is untrue", lamps


def _dims(turn, entry):
    request = turn.bench.requests.get(entry.get("label"))
    return bool(request and request.step.only_dims)


def verdicts_agree_with_faults(turn):
    after = turn.after
    for lamp, entry in after.lamps.items():
        verdict = entry["verdict"]
        if (verdict in FAULTY_VERDICTS) != (lamp in after.blamed):
            yield f"the verdict {verdict} disagrees with the faults", lamp
        if (verdict == "untestable") == (lamp in turn.testable):
            yield f"the verdict {verdict} disagrees with the wiring", lamp
        if verdict == "good" and "tested_usec" not in entry:
            yield "a good lamp has no time of its test", lamp
    for chain in after.chains:
        standing = [fault for fault in chain.history if "cleared" not in fault]
        if len(standing) != len(chain.faults):
            yield "the history and the standing faults differ", (standing, chain.faults)
        for fault in chain.history:
            if "cleared" in fault and fault.get("ended") not in ("mended", "superseded"):
                yield "a past fault does not say rightly why it ended", fault


def a_scan_tests_all_that_it_may(turn):
    if not isinstance(turn.step, steps.Scan):
        return
    chain, view = turn.installation.chains[turn.step.chain], turn.after.chains[turn.step.chain]
    if turn.was_refused:
        if chain.test and not view.status["blanked"]:
            yield "a scan was refused", turn.reply
        return
    verdicts = {lamp_at(chain.number, entry): entry["verdict"] for entry in turn.reply}
    passed_over = {lamp for lamp, verdict in verdicts.items() if verdict == "untested"}
    tested = turn.testable.intersection(chain.lamps) - passed_over
    owed = set(chain.lamps) if chain.test == "all" else turn.before.driven & turn.after.driven
    if turn.can_test(chain.number) and owed & passed_over:
        yield "a scan passed over a lamp that it could test", owed & passed_over
    if missed := tested & turn.faulty - turn.after.blamed:
        yield "a scan missed a dead lamp", missed
    if (view.status["tested"], view.status["untested"]) != (len(tested), len(passed_over)):
        yield "`tested` or `untested` is miscounted", (view.status, len(tested), len(passed_over))
    if any(fault["kind"] == "link" for fault in view.faults) != (
        chain.number in turn.bench.cut_links
    ):
        yield "a scan misjudged the link", view.faults
    for fault in view.faults:
        lamps = lamps_of_fault(chain.number, fault)
        if fault["kind"] == "open" and lamps <= tested - turn.faulty:
            yield "a mended lamp was tested, and is still open", lamps
        is_all_or_none = lamps <= tested or lamps.isdisjoint(tested)
        if lamps and is_all_or_none and fault["retested"] != (lamps <= tested):
            yield "`retested` is untrue", fault


def a_proof_is_refused_only_for_a_reason(turn):
    step = turn.step
    if not isinstance(step, steps.Paint) or not turn.was_refused:
        return
    lamps = step.concerns(turn.bench)
    is_on_top = all(turn.top_request(lamp) == step for lamp in lamps)
    is_in_order = turn.asked <= turn.after.driven & turn.testable - turn.faulty
    can_test = all(turn.can_test(lamp.chain) for lamp in lamps)
    if turn.asked & _spares_in_use(turn):
        return  # a spare in use shows its LED's layers, and not its own
    if turn.asked and is_on_top and is_in_order and can_test and not turn.faults_changed:
        yield "a request that shows on sound lamps has no verdict", turn.reply


def a_test_lights_nothing_dark(turn):
    """This holds where test = "lit". Elsewhere a proof lights only what its request asks for."""
    step, before, after = turn.step, turn.before, turn.after
    if not step.is_test:
        return
    installation = turn.installation
    excused = turn.spares_of(before.driven | after.driven)
    for display in installation.displays.values():
        if display.keys.get("on_misread") == "blank":
            excused |= (before.blamed | after.blamed).intersection(display.lamps)
    excused.update(lamp for lamp in turn.asked if installation.chains[lamp.chain].test == "all")
    if turn.faults_changed and isinstance(step, steps.Paint):
        # The request may have shown until the proof found a fault, or between two findings.
        excused |= turn.asked
        for chain in installation.chains:
            excused.update(installation.lamps_of(chain.on_fault) if chain.on_fault else [])
    excused = {lamp for lamp in excused if not after.chains[lamp.chain].is_dark}
    if isinstance(step, steps.Scan) and installation.chains[step.chain].test == "all":
        excused.update(installation.chains[step.chain].lamps)
    if flashed := turn.flashed - excused - set(installation.relays):
        yield "a dark lamp flashed", flashed


def faults_have_their_consequences(turn):
    after, installation = turn.after, turn.installation
    for role, led in installation.leds.items():
        is_dark = any(after.chains[lamp.chain].is_dark for lamp in led.lamps + led.spare)
        if led.spare and after.blamed.intersection(led.lamps) and not is_dark:
            needed = turn.spares_of(after.driven.intersection(led.lamps))
            if needed != after.driven.intersection(led.spare):
                yield "a spare does not show what its dead LED should", role
    for chain, view in zip(installation.chains, after.chains, strict=True):
        if chain.on_fault and view.faults:
            [lamp] = installation.lamps_of(chain.on_fault)
            if lamp not in after.driven and not _reasons_to_be_dark(turn, lamp):
                yield "the `on_fault` lamp is dark beside a fault", lamp


def a_release_lasts_and_a_held_layer_returns(turn):
    bench = turn.bench
    listed = {layer.get("label") for chain in turn.after.chains for layer in chain.layers}
    for label, request in bench.requests.items():
        lamps = set(request.step.concerns(bench))
        shows_again = any(turn.top_request(lamp) == request.step for lamp in request.released)
        if shows_again or (label in listed and lamps <= request.released):
            yield "a released layer is there", request.step
        if request.is_suspended and label in listed:
            yield "a held layer is there, though nobody has resumed it", request.step
        is_resumed = turn.step == steps.Resume(label) and turn.reply
        if is_resumed and request.is_due_back and label not in listed:
            yield "a held layer did not return", request.step
    if isinstance(turn.step, steps.Release) and turn.step.id_of:
        was_listed = {layer.get("label") for chain in turn.before.chains for layer in chain.layers}
        if others := was_listed - listed - {turn.step.id_of, None}:
            yield "a release by id took another layer", others


def schedules_hold_unless_the_time_is_awaited(turn):
    is_waiting = turn.bench.edits.waits_for_sync
    for role, schedule in turn.after.schedules.items():
        if schedule["holds"] == is_waiting:
            yield "a schedule's `holds` is wrong", role
    for chain in turn.after.chains:
        if is_waiting and any("schedule" in layer for layer in chain.layers):
            yield "a schedule paints before the time is known", chain.layers


def _base_brightness(view, chain):
    status = view.chains[chain].status
    return status.get("base_brightness", status["brightness"])


def a_held_factor_multiplies_and_a_step_adds(turn):
    step = turn.step
    for chain, view in enumerate(turn.after.chains):
        _, factor = turn.bench.held_factors.get(chain, (None, 1))
        if view.status["brightness"] != _base_brightness(turn.after, chain) * factor:
            yield "the brightness is not its base times the held factor", view.status
    if isinstance(step, steps.StepBrightness | steps.HoldBrightness):
        expected = _base_brightness(turn.before, step.chain)
        if isinstance(step, steps.StepBrightness):
            expected = min(1, max(0, expected + step.step))
        if abs(_base_brightness(turn.after, step.chain) - expected) > 1e-6:
            yield f"the base brightness is not {expected}", turn.after.chains[step.chain].status


CHECKS = (
    a_held_factor_multiplies_and_a_step_adds,
    schedules_hold_unless_the_time_is_awaited,
    shows_is_what_is_driven,
    a_dark_lamp_says_why,
    a_layer_tells_what_was_asked,
    a_reply_tells_what_is_hidden,
    verdicts_agree_with_faults,
    a_scan_tests_all_that_it_may,
    a_proof_is_refused_only_for_a_reason,
    a_test_lights_nothing_dark,
    faults_have_their_consequences,
    a_release_lasts_and_a_held_layer_returns,
)
