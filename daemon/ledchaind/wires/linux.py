"""The real board."""

from ledchaind.wires import gpio
from ledchaind.wires.protocol import Line, Port, Pwm, Refused, Wiring
from ledchaind.wires.spi import SpiPort

# MOSI and SCLK on a Raspberry Pi's header.
_SPI_PINS = {"/dev/spidev0.": (10, 11), "/dev/spidev1.": (20, 21)}


class LinuxBoard:
    def attach(self, wiring: Wiring) -> None:
        """Refuse a line that is the bus's own: once claimed, it never returns to SPI."""
        pins = _SPI_PINS.get((wiring.spi or "").rstrip("0123456789"), ())
        for line in (wiring.latch, wiring.enable, wiring.scan_clock, wiring.half_current):
            if not line or not any(line.endswith(str(pin)) for pin in pins):
                continue
            info = gpio.find_line(line)
            if info.label in gpio.HEADER_LABELS and info.offset in pins:
                raise Refused(
                    f"{line} is the data or clock pin of {wiring.spi}. Choose a free line."
                )

    def detach(self, name: str) -> None:
        pass

    def line(self, name: str, level: int | None) -> Line:
        return gpio.claim_line(name, level)

    def spi(self, path: str, clock_hz: int) -> Port:
        return SpiPort(path, clock_hz)

    def pwm(self, channel: int, period_ns: int) -> Pwm:
        from ledchaind.wires.pwm import SysfsPwm  # pathlib would slow every player's start

        return SysfsPwm(channel, period_ns)
