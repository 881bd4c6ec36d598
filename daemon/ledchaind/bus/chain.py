"""This module serves the interface org.ledchain1.Chain."""

import socket

from ledchain_core.config.targets import reaches_no_lamp
from ledchain_core.errors import InvalidArgument
from ledchaind.bus import options as readers
from ledchaind.bus.options import COLOUR, OWNER, PAINT, Options, layer_options, takes
from ledchaind.bus.replies import empty_reply, history_reply, paint_reply
from ledchaind.health.fault import Fault, FaultReport
from ledchaind.scene.animations import MS
from ledchaind.scene.effects import Bits, Levels
from ledchaind.scene.layer import Caller
from ledchaind.service.chain.chain import Chain
from ledchaind.service.painting.lamp_test import cells_to_test, lamp_test_request
from ledchaind.service.painting.requests import ChainPaint, LayerOptions, PaintRequest
from ledchaind.service.reports.asked import Report
from ledchaind.service.reports.shown import output_levels
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.future import Future
from ledchaind.service.service import Service


class ChainInterface:
    """This is the D-Bus object of whichever chain has one name. org.ledchain1.xml describes it."""

    def __init__(self, service: Service, name: str) -> None:
        self._service, self.Name = service, name
        self._described: tuple[list[Fault], list[FaultReport]] = [], []

    @property
    def _chain(self) -> Chain:
        return self._service.chains[self.Name]

    @property
    def Chips(self) -> list[str]:
        return [chip.name for chip in self._chain.layout.chain.chips]

    @property
    def Outputs(self) -> int:
        return self._chain.layout.chain.outputs

    @property
    def State(self) -> str:
        return self._chain.state

    @property
    def Health(self) -> str:
        return self._chain.snapshot().health.word

    @property
    def Message(self) -> str:
        return self._chain.message

    @property
    def Faults(self) -> list[FaultReport]:
        return self._describe(self._chain.snapshot().health.standing)

    @property
    def Brightness(self) -> float:
        return self._chain.controls.brightness

    @property
    def Blanked(self) -> bool:
        return self._chain.controls.blanked

    @property
    def HalfCurrent(self) -> bool:
        return self._chain.controls.half_current

    @takes(PAINT)
    def SetFrame(self, bits: bytes, options: Options, caller: Caller) -> Future[Report]:
        outputs = self.Outputs
        size = (outputs + 7) // 8
        if len(bits) == size and (highest := int.from_bytes(bits, "little").bit_length()) > outputs:
            raise InvalidArgument(
                f"{self.Name} has outputs 0-{outputs - 1}, but the frame lights {highest - 1}."
            )
        return self._paint(Bits(bits), size, layer_options(options, caller))

    @takes(PAINT)
    def SetLevels(self, levels: bytes, options: Options, caller: Caller) -> Future[Report]:
        return self._paint(Levels(levels), self.Outputs, layer_options(options, caller))

    @takes(OWNER, COLOUR)
    def OpenStream(self, options: Options, caller: Caller) -> socket.socket:
        if not self._chain.layout.paintable:
            raise reaches_no_lamp(self.Name, self._chain.layout)
        return self._service.streams.open(self._chain, None, layer_options(options, caller))

    @takes(relative=readers.flag, hold=readers.flag, fade_ms=PAINT["fade_ms"])
    def SetBrightness(self, level: float, options: Options, caller: Caller) -> Future[Report]:
        if "fade_ms" in options and not options.get("hold"):
            raise InvalidArgument("fade-ms is only for a held brightness. Add hold, or remove it.")
        if options.get("relative"):
            if options.get("hold"):
                raise InvalidArgument("A held brightness is a factor, and cannot be relative.")
            if not -1 <= level <= 1:
                raise InvalidArgument(f"The step is {level}. Give a number from -1.0 to 1.0.")
            return empty_reply(self._chain.step_brightness(level))
        brightness = readers.checked_level("The brightness", level)
        if options.get("hold"):
            fade_ns = options.get("fade_ms", 0) * MS
            return empty_reply(self._chain.hold_brightness(caller.sender, brightness, fade_ns))
        return empty_reply(self._chain.set_brightness(brightness))

    def SetBlanked(self, blanked: bool, options: Options) -> Future[Report]:
        return empty_reply(self._chain.set_blanked(blanked))

    def SetHalfCurrent(self, half: bool, options: Options) -> Future[Report]:
        return empty_reply(self._chain.set_half_current(half))

    @takes(readers.LAMP_TEST)
    def LampTest(self, options: Options, caller: Caller) -> Future[Report]:
        targets = self._service.chains.targets
        cells = cells_to_test(targets, self.Name)
        request = lamp_test_request(targets, cells, layer_options(options, caller))
        return paint_reply(self._service.requests.paint(request))

    def Scan(self, options: Options) -> Future[list[FaultReport]]:
        return tasks.then(self._chain.scan(), self._describe)

    @takes(offset=readers.count)
    def GetFaultHistory(self, options: Options) -> Future[list[FaultReport]]:
        return history_reply(self._service, self.Name, options.get("offset", 0))

    def GetRawReadings(self, options: Options) -> list[Report]:
        return self._chain.raw_readings

    def MeasureLink(self, options: Options) -> Future[Report]:
        measured = self._chain.measure_link()
        return tasks.then(measured, lambda link: {"length": link[0], "fastest-clock-hz": link[1]})

    def GetLevels(self, options: Options) -> bytes:
        return output_levels(self._chain.snapshot())

    def _describe(self, faults: list[Fault]) -> list[FaultReport]:
        """Return the faults' reports. They are kept, since each change of a property reads them."""
        if faults is not self._described[0]:
            self._described = faults, [fault.describe() for fault in faults]
        return self._described[1]

    def _paint(self, effect: Bits | Levels, size: int, options: LayerOptions) -> Future[Report]:
        if len(effect.data) != size:
            raise InvalidArgument(
                f"{self.Name} has {self.Outputs} outputs, so send {size} bytes, "
                f"not {len(effect.data)}."
            )
        paints = [ChainPaint(self.Name, self._chain.layout.paintable, effect)]
        self._service.requests.require_a_lamp(self.Name, paints)
        return paint_reply(self._service.requests.paint(PaintRequest("frame", paints, options)))
