"""This module does a scan's work on the wires."""

from functools import cached_property
from time import monotonic_ns
from typing import assert_never

from ledchain_core.chips.mode_rules import ModeRules
from ledchaind.health.jobs import DetectOpen, Echo, Job, ProveClock, Reading
from ledchaind.player.readback import Readback
from ledchaind.player.sequencer import Sequencer
from ledchaind.protocols.ocd.detection import detect, enter_with, rules_of
from ledchaind.protocols.ocd.mode_switch import proved_clock, switch_mode
from ledchaind.wires.interfaces import SingleClock


class JobRunner:
    """The runner of one chain's scan jobs, each of which is short and runs between frames.

    It only moves the pins and returns what came back. `health` plans the jobs and judges the
    replies. After a job the caller must put the picture back.
    """

    def __init__(self, sequencer: Sequencer, readback: Readback) -> None:
        self._sequencer = sequencer
        self._driver, self._wires = sequencer.driver, sequencer.wires
        self._readback = readback
        self._clock: SingleClock | None = None  # the way to clock once that ProveClock found

    @cached_property
    def _rules(self) -> ModeRules:
        return rules_of(self._wires)

    def run(self, job: Job) -> bytes | str | Reading:
        match job:
            case Echo(data, clock_hz):
                self._driver.make_safe_to_shift()
                idle_data = self._driver.idle_data(self._sequencer.frame)
                return self._readback.echo(data, idle_data, clock_hz)
            case ProveClock():
                self._driver.make_safe_to_shift()
                name, self._clock = proved_clock(self._wires) or ("", None)
                return name
            case DetectOpen():
                return self._detect_open(job)
            case _:
                assert_never(job)

    def _detect_open(self, job: DetectOpen) -> Reading:
        """Light a pattern in the chips' test mode, and read back which LEDs conduct."""
        wires, clock, size = self._wires, self._clock, len(self._wires.off)
        if self._sequencer.replaced_ns > job.made_ns or monotonic_ns() > job.may_light_until_ns:
            job = job._replace(may_light=0)  # what made those lamps harmless may have gone dark
        tested = job.testable_in(self._sequencer.frame.testable)
        if not tested or not clock:
            return Reading()
        bits = (tested | job.selects) ^ wires.wiring.inverted
        self._driver.step_player.darken()
        if wires.rows:
            wires.rows.choose(job.lines)  # an address must be set before the switch lights anything
        frame = self._sequencer.frame
        was_showing = not frame.steps and frame.pwm_duty > 0 and not wires.wiring.multiplexed
        enter_with(wires, self._rules, clock, bits, was_showing)
        detect(wires, self._rules, clock, bits)
        reply = wires.port.exchange(job.marker + bytes(size), wires.wiring.readback_hz)
        switch_mode(wires, clock, enter=False)
        return Reading(tested, reply)
