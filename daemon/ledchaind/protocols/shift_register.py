"""This module is the protocol of plain shift registers, in which one output is one bit.

The chips only switch outputs on and off, and show a picture from the moment that it is latched. So
dimming and multiplexing are loops of timed steps, which `waveform.plane_encoder` works out.
"""

from typing import TYPE_CHECKING

from ledchaind.protocols.driver import Driver
from ledchaind.protocols.ocd.mode_reset import reset_mode
from ledchaind.waveform.steps import Frame
from ledchaind.wires.chain_wires import ChainWires
from ledchaind.wires.waiting import wait_until

if TYPE_CHECKING:
    from ledchaind.waveform.encoder import Encoder, EncoderSetup


def make_encoder(setup: "EncoderSetup") -> "Encoder":
    from ledchaind.waveform.plane_encoder import PlaneEncoder  # a player has no need of it

    return PlaneEncoder(setup)


def make_driver(wires: ChainWires) -> Driver:
    return ShiftRegisterDriver(wires)


class ShiftRegisterDriver(Driver):
    """This driver shifts a picture and latches it, and darkens the chips with their enable pin."""

    PLAYS_LOOPS = True

    def start(self) -> None:
        wires, wiring = self.wires, self.wires.wiring
        if wiring.has_test_mode and wiring.latch and wires.gate.exists:
            reset_mode(wires)
        wires.load(wires.off)
        if wiring.stays_enabled:
            wires.gate.enable()

    def show(self, frame: Frame, at_ns: int) -> None:
        wires, step_player = self.wires, self.step_player
        gate, duty = wires.gate, frame.pwm_duty
        if not wires.wiring.has_latch:
            wait_until(at_ns - step_player.shift_ns)
        self.make_safe_to_shift()
        if duty < gate.duty:
            gate.dim(duty)
        step_player.latch_at(frame.still, at_ns)
        if wires.rows:
            wires.rows.switch_off()
        if step_player.is_dark or duty > gate.duty:
            gate.dim(duty)
        step_player.note_lit()

    @property
    def refreshes_unseen(self) -> bool:
        return self.wires.wiring.has_latch

    def keep(self, frame: Frame) -> None:
        if self.wires.wiring.has_latch:
            super().keep(frame)
        else:  # parking shifts the picture once more, which would show
            self.refresh(frame)

    def stop(self) -> None:
        wires = self.wires
        if not wires.wiring.stays_enabled:
            self.step_player.darken()
        elif wires.rows:
            wires.rows.switch_off()
        wires.load(wires.off)

    def make_safe_to_shift(self) -> None:
        """Darken the chain where a shift would show, or could switch a chip's mode.

        With no latch, a shift shows. And a detecting chip could take PWM on its enable pin, sampled
        by the clock, for a mode switch.
        """
        wiring = self.wires.wiring
        if not wiring.has_latch or (wiring.has_test_mode and 0 < self.wires.gate.duty < 1):
            self.step_player.darken()

    def idle_data(self, frame: Frame) -> bytes:
        if frame.steps:
            return frame.resting or self.wires.off
        return frame.still

    def darkening(self) -> tuple[list[str], list[str]]:
        wires, wiring = self.wires, self.wires.wiring
        shut = wires.commands_to_set_latch(0)
        if not wiring.multiplexed:
            return shut, []
        selects = wires.rows.lines if wires.rows and not wires.rows.is_address else []
        blanking = [*wires.gate.darkening, *(f"set {line.address} 0" for line in selects), *shut]
        # The chips may die in test mode, where a latch pulse would set a TI chip's current.
        if wiring.latch_sets_gain and wires.gate.exists:
            return blanking, []
        return blanking, [wires.command_to_shift_off(), *wires.commands_to_set_latch(1), *shut]
