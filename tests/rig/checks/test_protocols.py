"""Chips that hold their own picture: the MAX7219 and the TLC5947."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import board
import measure
import product
import pytest
from product import chain_table, eventually, ledctl, sh, start, table

STRIP = table("display.sign", type="matrix", chain="panel", panel="FC-16")
MESSAGE = "Fresh bread, cakes and coffee until 6 - " * 4
# The keys of the configuration, and of the simulated board.
WIRINGS = {
    "spi": ({"latch": "cs"}, {"latch": "cs"}),
    "gpio": (
        {"spi": None, "data": "GPIO5", "clock": "GPIO6", "latch": "GPIO25"},
        {"gpio": (5, 6, 16), "latch": 25},
    ),
}


def max7219_table(count, **keys):
    return chain_table([f"{count} x MAX7219"], **{"latch": "cs", "enable": None} | keys)


def show_pixels(pixels, width, height):
    levels = bytes(255 * ((x, y) in pixels) for y in range(height) for x in range(width))
    Path("/tmp/dots.pgm").write_bytes(b"P5 %d %d 255\n" % (width, height) + levels)
    ledctl("image", "sign", "/tmp/dots.pgm")


def output(chip, register, bit):
    return 64 * chip + 8 * (register - 1) + bit


def kill_everything():
    """Leave the darkening to what systemd runs after the service."""
    processes = product.pids()
    for number in (signal.SIGSTOP, signal.SIGKILL):
        for pid in processes:
            os.kill(pid, number)


@pytest.mark.parametrize("wiring", WIRINGS)
def test_a_module_left_in_display_test_starts_clean_is_put_right_and_ends_dark(wiring):
    keys, wired = WIRINGS[wiring]
    chips = board.Max7219s(4, **wired)
    chips.scramble(1)
    start(max7219_table(4, **keys), STRIP)
    assert {lit for _, lit in chips.history()} <= {frozenset(range(64, 128)), frozenset()}
    assert chips.lit() == set()
    show_pixels({(0, 0), (9, 2), (31, 7)}, 32, 8)
    picture = {output(3, 1, 7), output(2, 3, 6), output(0, 8, 0)}
    assert chips.lit() == picture

    changes = len(chips.history())
    time.sleep(2.1)
    assert len(chips.history()) == changes
    chips.scramble(2)
    assert eventually(lambda: chips.lit() == picture, 1.1)

    changes = len(chips.history())
    kill_everything()
    assert eventually(lambda: frozenset() in [lit for _, lit in chips.history()[changes:]], 3)
    assert eventually(lambda: chips.lit() == picture, 10)
    sh("systemctl stop ledchaind")
    assert chips.lit() == set()


def test_the_link_test_latches_no_command():
    chips = board.Max7219s(4)
    start(max7219_table(2, readback=True))
    assert product.scan() == {("link", None)}
    assert chips.register(chips.TEST) == [0] * 4
    assert {lit for _, lit in chips.history()} == {frozenset()}

    product.CONFIG.write_text(max7219_table(4, readback=True) + STRIP)
    ledctl("reload")
    ledctl("text", "sign", "OPEN")
    changes = len(chips.history())
    for _ in range(3):
        assert product.scan() == set()
    assert (product.status()["health"], len(chips.history())) == ("link-ok", changes)


def test_the_manuals_steps_lead_to_scrolling_text():
    chips = board.Max7219s(4)
    start("version = 1")
    for command in ("init --panel FC-16", "reload", "text sign 'Hello from a Raspberry Pi'"):
        sh(f"ledctl {command}")
    first = chips.lit()
    assert first >= {output(3, row, 7) for row in range(1, 8)}  # the stem of the H
    assert eventually(lambda: chips.lit() != first, 2)
    sh("ledctl brightness sign 40%")
    assert set(chips.register(chips.INTENSITY)) == {1}


@pytest.mark.parametrize(("count", "most_of_lumas"), [(4, 1.0), (16, 0.5)])
def test_scrolling_costs_less_than_with_luma(count, most_of_lumas):
    chain = board.Chain(["MAX7219"] * count, latch="cs", enable=None)
    command = [sys.executable, "-m", "baseline_luma", str(count), MESSAGE]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as luma:
        luma.stdout.readline()
        time.sleep(0.5)
        lumas = measure.cpu_share([luma.pid], 3)
        luma.kill()
    start(max7219_table(count), STRIP)
    ledctl("text", "sign", MESSAGE, "--step", "40ms")
    time.sleep(1.5)
    chain.forget()
    ours = measure.cpu_share(product.pids(), 3)
    assert chain.count("latches") > 3 * 25 * 4
    print(f"{count} chips: {ours:.2%} CPU, luma {lumas:.2%}")
    assert ours <= most_of_lumas * lumas


def still_picture_cpu(count):
    start(max7219_table(count), STRIP)
    ledctl("text", "sign", "OPEN")
    time.sleep(1)
    return measure.cpu_share(product.pids(), 5)


def test_a_still_four_in_one_costs_next_to_nothing():
    board.Max7219s(4)
    cpu = still_picture_cpu(4)
    print(f"{cpu:.3%} CPU")
    assert cpu < 0.001


def test_a_long_still_sign_costs_little_more_than_its_bare_transfers():
    """Each second, all 13 registers are written. The kernel's share of that grows with the sign."""
    board.Max7219s(16)
    cpu = still_picture_cpu(16)
    sh("systemctl stop ledchaind")
    with Path("/dev/spidev0.0").open("wb", buffering=0) as device:
        before_s = time.process_time()
        for _ in range(10 * 13):
            device.write(bytes(2 * 16))
        bare = (time.process_time() - before_s) / 10
    print(f"{cpu:.3%} CPU, of which the bare transfers take {bare:.3%}")
    assert cpu - bare < 0.0005


@pytest.mark.parametrize("wiring", WIRINGS)
def test_a_tlc5947_dims_by_itself_and_ends_dark(wiring):
    keys, wired = WIRINGS[wiring]
    chain = board.Chain(["TLC5947"] * 2, **wired)
    chain.power_up_with_noise()
    start(chain_table(["2 x TLC5947"], curve="linear", **keys))
    ledctl("set", "panel:0", "on")
    ledctl("set", "panel:30", "20%")
    wanted = [4095, *[0] * 29, 819, *[0] * 17]
    assert board.greys(chain) == wanted

    chain.forget()
    still = measure.cpu_share(product.pids(), 3)
    gap_ns = max(span.length_ns for span in chain.spans() if not span.duty)
    print(f"{still:.3%} CPU; BLANK is high for {gap_ns / 1000:.0f} µs")
    assert chain.count("latches") <= 4
    assert gap_ns < 100_000
    assert still < 0.001 or wiring == "gpio"
    chain.power_up_with_noise()
    assert eventually(lambda: board.greys(chain) == wanted, 1.1)
    sh("systemctl stop ledchaind")
    assert not any(board.greys(chain))
