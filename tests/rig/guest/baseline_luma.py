"""Scroll text on FC-16 modules with luma.led_matrix, at 25 frames a second and 1 MHz.

python3 -m baseline_luma CHIPS TEXT
"""

import itertools
import sys
import time

from luma.core.interface.serial import noop, spi
from luma.core.legacy import text, textsize
from luma.core.legacy.font import CP437_FONT, proportional
from luma.core.render import canvas
from luma.core.virtual import viewport
from luma.led_matrix.device import max7219

FRAME_S = 0.04

chips, message, font = int(sys.argv[1]), sys.argv[2], proportional(CP437_FONT)
serial = spi(port=0, device=0, gpio=noop(), bus_speed_hz=1_000_000)
device = max7219(serial, cascaded=chips, block_orientation=-90)
width = textsize(message, font)[0]
strip = viewport(device, width=width + device.width, height=device.height)
with canvas(strip) as draw:
    text(draw, (0, 0), message, font=font, fill="white")
print("ready", flush=True)
start_s = time.monotonic()
for frame in itertools.count(1):
    strip.set_position((frame % width, 0))
    time.sleep(max(0, start_s + frame * FRAME_S - time.monotonic()))
