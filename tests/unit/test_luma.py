"""A second opinion on the MAX7219: luma.led_matrix drives the virtual chips, and so do we."""

import random

import pytest
from luma.core.virtual import sevensegment
from luma.led_matrix.device import max7219
from PIL import Image

from ledchain_core.config.pace import estimated_shift_ns
from ledchaind.protocols.choice import driver_for, encoder_for
from ledchaind.scene.canvas import Canvas
from ledchaind.service.players.wiring import wiring_of
from ledchaind.waveform.encoder import EncoderSetup
from ledchaind.wires.chain_wires import ChainWires, SharedLines
from ledchaind.wires.virtual.board import VirtualBoard
from panels import max7219s, module
from workbench import layout_of

DIGITS, SETTINGS = range(1, 9), (0x9, 0xA, 0xB, 0xC, 0xF)


class Chips:
    """Virtual chips on open wires. To luma, this is a serial interface."""

    def __init__(self, layout):
        board = VirtualBoard()
        self.wires = ChainWires(SharedLines(board), wiring_of(layout, []))
        self.wires.claim_controls()
        self.wires.open_port()
        self._cascade = board.wire(self.wires.wiring).chips

    def data(self, values):
        self.wires.load(bytes(values))

    def cleanup(self):
        pass

    def registers(self):
        return [[chip[at] for at in (*DIGITS, *SETTINGS)] for chip in self._cascade.registers]


def ours(layout, elements):
    chips, patch = Chips(layout), Canvas(layout.displays[0], layout.lamps).patch(elements)
    encoder = encoder_for(EncoderSetup(layout, estimated_shift_ns(layout.chain)))
    driver = driver_for(chips.wires)
    driver.start()
    driver.show(encoder.encode(patch.between(0, layout.chain.outputs)).frame, 0)
    return chips.registers()


def lumas(layout, **settings):
    chips = Chips(layout)
    device = max7219(chips, **settings)
    device.persist = True
    device.contrast(255)
    return chips, device


@pytest.mark.parametrize(
    ("keys", "settings"),
    [
        ({"tiles": [4, 1]}, {"block_orientation": -90, "rotate": 2}),
        ({"tiles": [4, 2]}, {"block_orientation": -90, "rotate": 2}),
        ({"tiles": [4, 1], "rotate": 180}, {"block_orientation": -90}),
        (
            {"tiles": [3, 1], "tile_order": [0, 1, 2], "tile_rotate": 180},
            {"block_orientation": -90},
        ),
        ({"tiles": [1, 1], "panel": "MAX7219-8x8"}, {"block_orientation": -90}),
        ({"tiles": [2, 1], "panel": "MAX7219-8x8", "tile_rotate": 90}, {"rotate": 2}),
    ],
)
def test_a_picture_gives_the_same_registers(keys, settings):
    across, down = keys["tiles"]
    layout, size = layout_of(max7219s(across * down) + module(**keys)), (8 * across, 8 * down)
    pixels = bytes(random.Random(1).choices((0, 255), k=size[0] * size[1]))
    chips, device = lumas(layout, width=size[0], height=size[1], **settings)
    device.display(Image.frombytes("L", size, pixels).convert("1"))
    assert ours(layout, pixels) == chips.registers()


def test_digits_give_the_same_registers():
    layout, text = layout_of(max7219s(2) + module("MAX7219-8-digit")), "12.3458 0-2.43"
    chips, device = lumas(layout, cascaded=2)
    sevensegment(device).text = text
    assert ours(layout, layout.displays[0].typeset(text, "left").levels_at(0)) == chips.registers()
