"""This module finds a protocol's module by its name, and loads only the ones that are used."""

from importlib import import_module
from typing import TYPE_CHECKING, Protocol

from ledchaind.protocols.driver import Driver
from ledchaind.wires.chain_wires import ChainWires

if TYPE_CHECKING:  # a player makes no frames
    from ledchaind.waveform.encoder import Encoder, EncoderSetup


class ProtocolModule(Protocol):
    def make_encoder(self, setup: "EncoderSetup") -> "Encoder": ...

    def make_driver(self, wires: ChainWires) -> Driver: ...


def _module_of(protocol: str) -> ProtocolModule:
    return import_module(f"ledchaind.protocols.{protocol.lower().replace('-', '_')}")


def encoder_for(setup: "EncoderSetup") -> "Encoder":
    return _module_of(setup.layout.chain.protocol.name).make_encoder(setup)


def driver_for(wires: ChainWires) -> Driver:
    return _module_of(wires.wiring.protocol).make_driver(wires)
