"""Digits, bars and matrices, direct and multiplexed."""

import itertools
import threading
from pathlib import Path

import board
import measure
import product
import pytest
from gi.repository import GLib
from product import Client, chain_table, ledctl, start, table

SEGMENT_NAMES = [*"abcdefg", "dp"]
ICE_TUBE_SEGMENTS, ICE_TUBE_GRIDS = [19, 17, 14, 13, 15, 18, 16, 11], [7, 8, 9, 6, 10, 5, 12, 4]


def seven_segment(segments, **keys):
    wiring = table("display.digits.segments", **dict(zip(SEGMENT_NAMES, segments, strict=False)))
    return table("display.digits", type="7-segment", chain="panel", **keys) + wiring


def glyph(lit, segments, offset=0):
    """Segment a is bit 0 and the point bit 7."""
    return sum(1 << bit for bit, output in enumerate(segments) if output + offset in lit)


@pytest.mark.parametrize(
    ("text", "glyphs"),
    [("12.34", "06db4f66"), ("-5°C", "406d6339"), ("8.8.8.8.", "ffffffff"), ("11", "06060000")],
)
def test_text_on_directly_driven_digits(text, glyphs):
    chain, segments = board.Chain(["A6276"] * 2), [0, 6, 5, 4, 3, 1, 2, 7]
    start(chain_table(["2 x A6276"]), seven_segment(segments, digits=[0, 8, 16, 24]))
    ledctl("text", "digits", text)
    assert bytes(glyph(chain.lit(), segments, 8 * n) for n in range(4)).hex() == glyphs


def test_an_ice_tube_shows_text_without_ghosts():
    chain = board.Chain(["A6812"])
    start(chain_table(["A6812"]), seven_segment(ICE_TUBE_SEGMENTS, grids=ICE_TUBE_GRIDS))
    ledctl("text", "digits", "12345.678")
    slots = [span for span in chain.watch(0.2) if span.lit]
    seen = {(*span.lit & {*ICE_TUBE_GRIDS}, glyph(span.lit, ICE_TUBE_SEGMENTS)) for span in slots}
    assert {grid for grid, *_ in seen} == {*ICE_TUBE_GRIDS}
    assert {*zip(ICE_TUBE_GRIDS, bytes.fromhex("065b4f66ed7d077f"), strict=False)} == seen
    assert (
        min(b.start_ns - a.start_ns - a.length_ns for a, b in itertools.pairwise(slots)) >= 20_000
    )


def test_a_bar():
    chain = board.Chain(["A6276"])
    bar = table("display.meter", type="bar", chain="panel", outputs=["4-13"])
    start(chain_table(["A6276"]), bar)
    ledctl("bar", "meter", "30%")
    assert chain.lit() == {4, 5, 6}


def test_an_image_on_a_matrix():
    chain = board.Chain(["A6276"])
    matrix = table("display.sign", type="matrix", chain="panel", columns=["0-7"], rows=["8-15"])
    start(chain_table(["A6276"]), matrix)
    pixels = bytes(255 * (x == y or (x, y) == (7, 0)) for y in range(8) for x in range(8))
    Path("/tmp/diagonal.pgm").write_bytes(b"P5 8 8 255\n" + pixels)
    ledctl("image", "sign", "/tmp/diagonal.pgm")
    seen = {span.lit for span in chain.watch(0.1) if span.lit}
    assert seen == {frozenset({0, 7, 8}), *(frozenset({n, 8 + n}) for n in range(1, 8))}


def test_multiplexing_is_as_steady_as_c_while_clients_call():
    c_idle, c_busy = measure.measure_command(["baseline_c", "200"])
    board.unwire_all()
    chain = board.Chain(["A6812"])
    panel = chain_table(["A6812"], clock_hz=2_000_000, refresh_hz=200)
    start(panel, seven_segment(range(12, 20), grids=[*measure.GRIDS]))
    ledctl("text", "digits", "888888888")
    idle, busy = measure.idle_and_busy(chain, product.pids())
    done, client = threading.Event(), Client()

    def keep_calling():
        while not done.wait(0.005):
            for text in ("123456789", "987654321"):
                client.call("/display/digits", "Display.ShowText", GLib.Variant("s", text))

    caller = threading.Thread(target=keep_calling)
    caller.start()
    called = measure.refresh(chain, product.pids())
    done.set()
    caller.join()
    print(f"C: {c_idle}\nC busy: {c_busy}\nours: {idle}\nbusy: {busy}\ncalled: {called}")
    assert idle.cpu <= 1.3 * c_idle.cpu
    for result in (idle, busy, called):
        assert result.frames_per_s == pytest.approx(200, abs=0.5)
        assert result.p99_slot_error <= 0.02
        assert result.worst_slot_error <= 0.15
