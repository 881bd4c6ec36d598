"""ledchain-follow, in its unit's sandbox, reads a light sensor through the kernel's IIO driver."""

import ctypes
import fcntl
import os
import struct
from pathlib import Path

import board
import pytest
from product import eventually, sh, start, status

EXAMPLE = Path("/usr/share/doc/ledchain/examples/tube-clock")
# Ref: linux/i2c-dev.h and linux/i2c.h
I2C_SLAVE_FORCE, I2C_SMBUS, SMBUS_WRITE, SMBUS_WORD_DATA = 0x0706, 0x0720, 0, 3
# The example's BH1750 needs plain I2C, which i2c-stub lacks. A BH1780 gives the same file.
ADDRESS, READING_REGISTER = 0x29, 0x8C


@pytest.fixture
def shine():
    """A function that sets what a BH1780 on a stub I2C bus reads."""
    sh(f"modprobe i2c-dev && modprobe bh1780 && modprobe i2c-stub chip_addr={ADDRESS}")
    adapters = Path("/sys/bus/i2c/devices").glob("i2c-*")
    adapter = next(path for path in adapters if "stub" in (path / "name").read_text())
    (adapter / "new_device").write_text(f"bh1780 {ADDRESS}")
    device = os.open(f"/dev/{adapter.name}", os.O_RDWR)
    fcntl.ioctl(device, I2C_SLAVE_FORCE, ADDRESS)

    def set_reading(lux):
        word = ctypes.create_string_buffer(struct.pack("H", lux), 34)
        request = SMBUS_WRITE, READING_REGISTER, SMBUS_WORD_DATA, ctypes.addressof(word)
        fcntl.ioctl(device, I2C_SMBUS, struct.pack("BBIP", *request))

    yield set_reading
    os.close(device)
    sh("systemctl stop ledchain-follow; rm -f /etc/ledchain/follow.toml; rmmod i2c-stub bh1780")


def test_the_tube_clock_dims_with_the_room_and_after_a_restart(shine):
    def reaches(brightness):
        return eventually(lambda: status("tube")["brightness"] == pytest.approx(brightness), 15)

    board.Chain(["A6812"], readback=False)
    shine(100)
    start((EXAMPLE / "ledchain.toml").read_text())
    sh(f"cp {EXAMPLE}/follow.toml /etc/ledchain/ && systemctl start ledchain-follow")
    assert reaches(0.8 * 0.6)
    shine(0)
    assert reaches(0.8 * 0.2)
    sh("systemctl restart ledchaind")
    assert reaches(0.8 * 0.2)
    sh("systemctl stop ledchain-follow")
    assert reaches(0.8)
