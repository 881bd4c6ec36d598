"""This module drives the chips' enable pin, which makes them dark while it is high."""

from time import monotonic_ns

from ledchaind.wires.interfaces import Action, Line, Pwm, nothing
from ledchaind.wires.waiting import wait_until


class Gate:
    """An enable pin on a GPIO line. Without a line the pin is tied low, and nothing blanks."""

    def __init__(self, line: Line | None = None) -> None:
        self.enable: Action = line.low if line else nothing
        self.disable: Action = line.high if line else nothing
        self.exists = line is not None
        # How darken.py blanks the chips.
        self.darkening = [f"set {line.address} 1"] if line else []
        self.duty = 1.0

    def dim(self, duty: float) -> None:
        """Enable for a share of the time. Only PWM is ever asked for less than all of it."""
        self.enable()


class PwmGate(Gate):
    """An enable pin on a hardware PWM channel, which can also dim the whole chain.

    `enable` and `disable` return only once the pin has its level, which can take a whole period.
    """

    def __init__(self, pwm: Pwm, period_ns: int, lights_high: bool) -> None:
        self._pwm, self._period_ns, self._lights_high = pwm, period_ns, lights_high
        self.enable, self.disable = lambda: self._hold(1.0), lambda: self._hold(0.0)
        self.exists = True
        self.darkening = [f"write {pwm.address} {0 if lights_high else period_ns}"]
        self.duty = 0.0

    def dim(self, duty: float) -> None:
        if duty != self.duty:
            lit_ns = round(self._period_ns * duty)
            self._pwm.set_high_ns(lit_ns if self._lights_high else self._period_ns - lit_ns)
            self.duty = duty

    def _hold(self, duty: float) -> None:
        if duty != self.duty:
            self.dim(duty)
            # A controller may finish its period before it obeys.
            wait_until(monotonic_ns() + self._period_ns)

    def release(self) -> None:
        self._pwm.release()
