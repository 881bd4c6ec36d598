"""Keys of a real input device reach the installed package through Debian's triggerhappy."""

import fcntl
import os
import struct
import subprocess
from pathlib import Path

import board
import pytest
from product import chain_table, eventually, ledctl, sh, start, status

EXAMPLES = Path("/usr/share/doc/ledchain/examples")
MANUAL = Path("/usr/share/doc/ledchain/docs/buttons.md")
KEY_F13, KEY_F14 = 183, 184
# Ref: linux/uinput.h and linux/input-event-codes.h
UI_SET_EVBIT, UI_SET_KEYBIT, UI_DEV_SETUP, UI_DEV_CREATE = (
    0x40045564,
    0x40045565,
    0x405C5503,
    0x5501,
)
EV_SYN, EV_KEY, BUS_HOST = 0, 1, 0x19


@pytest.fixture
def press():
    """A function that presses and releases a key of a new input device."""
    sh("modprobe uinput && modprobe evdev")
    device = os.open("/dev/uinput", os.O_WRONLY)
    fcntl.ioctl(device, UI_SET_EVBIT, EV_KEY)
    for key in KEY_F13, KEY_F14:
        fcntl.ioctl(device, UI_SET_KEYBIT, key)
    fcntl.ioctl(device, UI_DEV_SETUP, struct.pack("4H80sI", BUS_HOST, 0, 0, 0, b"buttons", 0))
    fcntl.ioctl(device, UI_DEV_CREATE)
    sh("udevadm settle")

    def press_and_release(key):
        for event in (EV_KEY, key, 1), (EV_SYN, 0, 0), (EV_KEY, key, 0), (EV_SYN, 0, 0):
            os.write(device, struct.pack("llHHi", 0, 0, *event))

    yield press_and_release
    os.close(device)
    sh("systemctl stop triggerhappy annunciator; userdel buttons; true")
    sh("rm -rf /etc/triggerhappy/triggers.d/* /etc/systemd/system/triggerhappy.service.d")
    sh("rm -f /etc/systemd/system/annunciator.service; systemctl daemon-reload")


def use_buttons_of(example):
    sh(f"cp {EXAMPLES}/{example}/buttons.conf /etc/triggerhappy/triggers.d/")
    sh("systemctl restart triggerhappy")


def give_triggerhappy_its_user():
    """Run the commands of the manual's second step, but for the one that needs a network."""
    commands = MANUAL.read_text().split("```sh\n")[1].split("```")[0].replace("sudo ", "")
    sh(" && ".join(line for line in commands.splitlines() if not line.startswith("apt ")))


def test_nobody_is_denied_and_the_manuals_user_loses_no_press(press):
    board.Chain(["A6276"])
    start(chain_table(["A6276"]))
    use_buttons_of("buttons")
    press(KEY_F13)
    assert eventually(lambda: "access denied" in sh("journalctl -u triggerhappy"), 10)
    assert status()["brightness"] == 1
    give_triggerhappy_its_user()
    use_buttons_of("buttons")
    for _ in range(5):
        press(KEY_F13)
    assert eventually(lambda: status()["brightness"] == 0.5, 20)
    press(KEY_F14)
    assert eventually(lambda: status()["brightness"] == 0.6, 10)


def test_the_annunciator_runs_under_its_unit_and_its_button_acknowledges(press):
    def effect():
        return ledctl("get", "PAH-101", "--json").partition('"effect": "')[2].partition('"')[0]

    board.Chain(["TLC5916"])
    start((EXAMPLES / "annunciator/ledchain.toml").read_text())
    give_triggerhappy_its_user()
    use_buttons_of("annunciator")
    sh(f"install {EXAMPLES}/annunciator/annunciator.py /usr/local/bin/")
    sh(f"cp {EXAMPLES}/annunciator/annunciator.service /etc/systemd/system/")
    sh("systemctl daemon-reload; systemctl start annunciator")  # before its broker
    with subprocess.Popen(["mosquitto"], stderr=subprocess.DEVNULL) as broker:
        try:
            publish = "mosquitto_pub -h 127.0.0.1 -r -t plant/alarm/PAH-101 -m 1 && echo sent; true"
            assert eventually(lambda: sh(publish), 10)
            assert eventually(lambda: effect() == "blink" and "110" in ledctl("get", "horn"), 20)
            press(KEY_F13)
            assert eventually(lambda: effect() == "set", 10)
        finally:
            broker.terminate()
