"""Speed on this machine, on virtual chips, each figure beside a baseline from the same run."""

import random
import statistics
import subprocess
import sys
import time
import tracemalloc
from itertools import count, islice
from pathlib import Path

from mqtt_latency import bench_mqtt
from stalls import bench_stalls

from ledchain.sandbox import Sandbox
from ledchain_core.config.layout import Layout
from ledchain_core.config.reader import read_config
from ledchaind.scene.animator import Animator
from ledchaind.scene.effects import Bits, Levels, Steps
from ledchaind.scene.layer import Caller, Layer, LayerPlacement
from ledchaind.scene.stack import Stack
from ledchaind.service.runtime.wall_clock import WallClock
from ledchaind.waveform.encoder import EncoderSetup
from ledchaind.waveform.plane_encoder import PlaneEncoder


def config_of(outputs):
    return (
        f'[chain.panel]\nchips = ["{outputs // 16} x A6279"]\nspi = "/dev/spidev0.0"\n'
        'latch = "GPIO25"\nenable = "GPIO24"\nclock_hz = 10_000_000\n'
        'curve = "linear"\n'
    )


def medians_us(*actions, runs):
    """Taken in turns, so that a change in the machine's load falls on all alike."""
    times_ns = [[] for _ in actions]
    for _ in range(runs):
        for action, taken_ns in zip(actions, times_ns, strict=True):
            start_ns = time.perf_counter_ns()
            action()
            taken_ns.append(time.perf_counter_ns() - start_ns)
    return [statistics.median(taken_ns) / 1000 for taken_ns in times_ns]


def frame_maker(outputs, kind):
    """From a request's bytes to the player's frame."""
    layout = Layout.of(read_config([("bench", config_of(outputs).encode())]), "panel")
    stack, animator = Stack(layout), Animator(layout, WallClock())
    # One shift time for every length, so that all are given the same eight planes.
    encoder = PlaneEncoder(EncoderSetup(layout, 30_000))
    size = outputs // 8 if kind is Bits else outputs
    effect = kind(random.Random(0).randbytes(size))

    def make():
        placement = LayerPlacement(1, "frame", 100, caller=Caller(""))
        stack.add(Layer(placement, effect, animator.animate(effect, 0), layout.paintable))
        stack.take_changes()
        picture = stack.at(0)
        if picture.on_off is None:
            return encoder.encode(picture.levels(0))
        return encoder.encode_on_off(picture.on_off)

    return make


def plain_planes(levels):
    planes = [bytearray(len(levels) // 8) for _ in range(8)]
    for output, level in enumerate(levels):
        for bit, plane in enumerate(planes):
            plane[output // 8] |= (level >> bit & 1) << output % 8
    return planes


def peak_kb(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1000


def bench_frames():
    for effect, title in ((Bits, "on/off"), (Levels, "8-bit")):
        small, large = frame_maker(1024, effect), frame_maker(10_240, effect)
        small_us, large_us = medians_us(small, large, runs=300)
        small_kb, large_kb = peak_kb(small), peak_kb(large)
        print(
            f"{title} frame, 1,024 and 10,240 outputs: {small_us:.0f} and {large_us:.0f} µs "
            f"({large_us / small_us:.1f} times), {small_kb:.0f} and {large_kb:.0f} kB "
            f"({large_kb / small_kb:.1f} times)"
        )
    levels = random.Random(0).randbytes(1024)
    ours_us, plain_us = medians_us(
        frame_maker(1024, Levels), lambda: plain_planes(levels), runs=100
    )
    print(f"8-bit frame, 1,024 outputs: {ours_us:.0f} µs; a loop over outputs: {plain_us:.0f} µs")


def effects_player(outputs, layers):
    """A second of frames, for LEDs that breathe each at its own period."""
    layout = Layout.of(read_config([("bench", config_of(outputs).encode())]), "panel")
    stack, animator = Stack(layout), Animator(layout, WallClock())
    encoder, moments_ns = PlaneEncoder(EncoderSetup(layout, 30_000)), count(0, 20_000_000)
    for n in range(layers):
        effect = Steps(((255, 1000 + 7 * n), (0, 1000)), smooth=True, rounds=0)
        placement = LayerPlacement(n + 1, "play", 100, caller=Caller(""))
        stack.add(Layer(placement, effect, animator.animate(effect, 0), 1 << n))

    def play():
        for at_ns in islice(moments_ns, 50):
            encoder.encode(stack.at(at_ns).advance(at_ns)[0], in_planes=True)

    return play


def bench_growth():
    """Returns whether ten times the work costs at most twelve times as much."""
    players = effects_player(1024, 100), effects_player(1024, 1000), effects_player(10_240, 100)
    usual_us, layers_us, outputs_us = medians_us(*players, runs=15)
    print(
        f"a frame of 100 breathing LEDs on 1,024 outputs: {usual_us / 50:.0f} µs; ten times the "
        f"layers: {layers_us / usual_us:.1f} times; the outputs: {outputs_us / usual_us:.1f} times"
    )
    return max(layers_us, outputs_us) <= 12 * usual_us


def bench_calls(leds):
    pictures = (n.to_bytes(128) for n in range(1, 1 << 20))
    frame_us, version_us = medians_us(
        lambda: leds.frame("panel", next(pictures)), leds.version, runs=1000
    )
    print(f"SetFrame, to its reply: {frame_us:.0f} µs; reading a property: {version_us:.0f} µs")


def bench_crowding():
    """One call's cost on an empty chain, and on one that is crowded in each way."""
    digit = "[display.d{0}]\ntype = '7-segment'\nchain = 'panel'\ndigits = [{1}]\n"
    digit += "segments = {{ a = 0, b = 1, c = 2, d = 3, e = 4, f = 5, g = 6 }}\n"
    config = config_of(8192)
    with_displays = config + "".join(digit.format(n, 8 * n) for n in range(1, 501))
    with Sandbox(config) as empty, Sandbox(config) as layered, Sandbox(with_displays) as busy:
        clients = [sandbox.connect() for sandbox in (empty, layered, busy)]
        for n in range(1, 4001):
            clients[1].set(f"panel:{n}", "on", duration_ms=3_600_000)
        for n in range(1, 501):
            clients[2].text(f"d{n}", "8")
        levels = (n // 3 % 2 for n in range(1 << 20))
        calls = [lambda leds=leds: leds.set("panel:0", next(levels)) for leds in clients]
        alone_us, layers_us, displays_us = medians_us(*calls, runs=200)
    print(
        f"Set, 8,192 outputs: {alone_us:.0f} µs alone, {layers_us:.0f} beside 4,000 layers, "
        f"{displays_us:.0f} beside 500 displays"
    )


def bench_stream(leds):
    def shown():
        return leds.status()["chains"][0]["frames_shown"]

    with leds.stream("panel") as stream:
        before, start_s, number = shown(), time.monotonic(), 0
        while time.monotonic() < start_s + 2:
            stream.frame((number := number + 1).to_bytes(128))
        rate = (shown() - before) / (time.monotonic() - start_s)
    print(f"stream, 1,024 outputs at 10 MHz: {rate:.0f} frames a second; the wire allows 9,766")


def bench_command(address):
    command = [Path(sys.executable).with_name("ledctl"), "--bus", address, "set", "panel:0", "on"]
    ours_us, bare_us = medians_us(
        lambda: subprocess.run(command, check=True),
        lambda: subprocess.run([sys.executable, "-c", "pass"], check=True),
        runs=40,
    )
    print(
        f"ledctl set: {ours_us / 1000:.0f} ms; python3 -c pass: {bare_us / 1000:.1f} ms "
        f"({ours_us / bare_us:.1f} times)"
    )


if __name__ == "__main__":
    bench_frames()
    grows_in_proportion = bench_growth()
    bench_crowding()
    with Sandbox(config_of(1024)) as sandbox:
        bench_calls(sandbox.connect())
        bench_stream(sandbox.connect())
        bench_command(sandbox.address)
    bench_stalls()
    if not bench_mqtt():
        sys.exit("An MQTT command's state takes longer on a larger board.")
    sys.exit(None if grows_in_proportion else "Effects cost more than in proportion.")
