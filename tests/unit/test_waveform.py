"""For any chain and picture, the encoder and the virtual chips agree."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ledchain_core import bitsets
from ledchain_core.chips.catalogue import CATALOGUE
from ledchain_core.timing.planner import plan_timing
from ledchaind.waveform.encoder import EncoderSetup
from ledchaind.waveform.plane_encoder import PlaneEncoder
from ledchaind.waveform.steps import DARKEN, SHOW
from panels import WIRINGS, chain, digits, table
from workbench import Workbench, layout_of

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
# Chips with no latch are in test_any_wiring.py.
USUAL = sorted(
    name
    for name, chip in CATALOGUE.items()
    if chip.has_latch and chip.max_clock_hz > 1e6 and not chip.protocol.own_dimming
)
chip_lists = st.lists(st.sampled_from(USUAL), min_size=1, max_size=5)
wirings = st.sampled_from(list(WIRINGS.values()))


def length(chips):
    return sum(CATALOGUE[name].outputs for name in chips)


def lit_times_ns(frame, outputs):
    """What each output gets in a frame on average, read from the steps as their definitions say."""
    totals, turns = [0] * outputs, [(frame.steps, frame.period_ns + frame.skew_ns)]
    turns += [(frame.odd_steps, frame.period_ns - frame.skew_ns)] * bool(frame.odd_steps)
    for steps, period_ns in turns:
        ends = [step.edge_ns for step in steps[1:]] + [period_ns + steps[0].edge_ns]
        for step, end_ns in zip(steps, ends, strict=True):
            lit_ns = step.pulse_ns or end_ns - step.edge_ns - step.gap_ns
            assert lit_ns >= 0
            assert step.edge_ns + step.gap_ns + lit_ns <= end_ns
            if step.kind != DARKEN:
                for output in bitsets.members(int.from_bytes(step.data)):
                    totals[output] += lit_ns / len(turns)
    return totals


@seeded
@given(chip_lists, wirings, st.data())
def test_nothing_shows_between_two_pictures(chips, wiring, data):
    outputs = length(chips)
    masks = st.integers(0, (1 << outputs) - 1)
    inverted, first, second = data.draw(masks), data.draw(masks), data.draw(masks)
    bench = Workbench(chain(*chips, inverted=bitsets.members(inverted), **wiring))
    bench.show(bitsets.to_bytes(first, outputs))
    bench.seen()
    bench.show(bitsets.to_bytes(second, outputs))
    assert bench.seen() == list(dict.fromkeys([first ^ inverted, second ^ inverted]))
    assert not bench.chain.chips.test_mode


@seeded
@given(chip_lists, wirings, st.floats(0.001, 1), st.data())
def test_a_dimmed_picture_lights_just_what_has_a_level(chips, wiring, brightness, data):
    outputs = length(chips)
    levels = data.draw(st.binary(min_size=outputs, max_size=outputs))
    bench = Workbench(chain(*chips, **wiring))
    bench.show(bytes(outputs))
    bench.seen()
    bench.show(levels, brightness)
    seen = 0
    for picture in bench.seen():
        seen |= picture
    assert seen == bitsets.nonzero(levels)
    assert bench.chain.counts().get("short-enables", 0) == 0
    assert not bench.chain.chips.test_mode


@seeded
@given(wirings, st.integers(5000, 400_000), st.floats(0.02, 1), st.binary(min_size=15, max_size=15))
def test_time_lit_follows_the_level(wiring, shift_ns, brightness, levels):
    layout = layout_of(chain("A6276", curve="linear", **wiring))
    encoder, levels = PlaneEncoder(EncoderSetup(layout, shift_ns)), b"\xfe" + levels
    timing, encoded = encoder.timing, encoder.encode(levels, brightness)
    times_ns = lit_times_ns(encoded.frame, 16)
    step = 1 / (encoded.depth or timing.depth).ticks
    full_ns = max(timing.full_ns * brightness, timing.shortest_lit_ns)
    for level, lit_ns in zip(levels, times_ns, strict=True):
        assert bool(lit_ns) == bool(level)
        assert lit_ns == pytest.approx(
            full_ns * level / 255, abs=full_ns * (step + 0.002) + timing.shift_ns * (level > 8)
        )
    by_level = [lit_ns for _, lit_ns in sorted(zip(levels, times_ns, strict=True))]
    assert by_level == sorted(by_level)


@seeded
@given(wirings, st.integers(5000, 100_000), st.floats(0.01, 1), st.binary(min_size=32, max_size=32))
def test_rows_never_overlap_and_have_their_gap(wiring, shift_ns, brightness, segments):
    config = chain("A6812", refresh_hz=100, **wiring) + digits(range(8), grids=[8, 9, 10, 11])
    layout = layout_of(config)
    levels = bytes(20) + b"".join(segments[n : n + 8] + bytes(12) for n in range(0, 32, 8))
    frame = PlaneEncoder(EncoderSetup(layout, shift_ns)).encode(levels, brightness).frame
    grid_before, dark_from_ns = None, None
    for turn in (0, frame.period_ns):
        for step in frame.steps:
            grid = 0 if step.kind == DARKEN else int.from_bytes(step.data) >> 8
            assert grid.bit_count() <= 1
            edge_ns = turn + step.edge_ns
            if dark_from_ns is None and (step.kind != SHOW or not grid):
                dark_from_ns = edge_ns
            if grid:
                if grid_before not in (None, grid):
                    assert edge_ns + step.gap_ns - dark_from_ns >= 20_000
                grid_before = grid
                dark_from_ns = edge_ns + step.gap_ns + step.pulse_ns if step.pulse_ns else None
    assert bool(frame.steps) == any(segments)


def test_eight_bits_where_the_wiring_allows_and_fewer_where_not():
    def depth(shift_ns, **keys):
        return plan_timing(layout_of(chain("A6279", curve="linear", **keys)), shift_ns).depth_bits

    assert depth(30_000) == depth(30_000, latch="cs") == depth(15_000, enable=None) == 8
    assert depth(60_000, enable=None) == 8 > depth(60_000, enable=None, refresh_hz=190)
    assert 1 < depth(300_000) < 8
    assert depth(3_000_000) == 1


@pytest.mark.parametrize(("brightness", "steps", "contrast"), [(1, 255, 2300), (0.2, 100, 110)])
def test_perceived_levels_differ_and_none_skips_two_frames(brightness, steps, contrast):
    layout = layout_of(chain("16 x A6279", clock_hz=25_000_000))
    encoder = PlaneEncoder(EncoderSetup(layout, 25_000, line_call_ns=1800))
    frame = encoder.encode(bytes(range(256)), brightness).frame
    times_ns = lit_times_ns(frame, 256)
    assert times_ns == sorted(times_ns)
    assert len(set(times_ns[1:])) >= steps
    assert times_ns[255] / times_ns[1] >= contrast
    assert all(lit_times_ns(frame._replace(odd_steps=()), 256)[1:])


@pytest.mark.parametrize("latch", ["GPIO25", "cs"])
@pytest.mark.parametrize("shift_ns", range(140_000, 380_000, 20_000))
def test_128_outputs_keep_six_bits_however_far_a_pi_slows_down(latch, shift_ns):
    timing = plan_timing(layout_of(chain("8 x A6276", latch=latch)), shift_ns, line_call_ns=2400)
    assert timing.depth.ticks >= 63
    assert timing.full_ns >= 0.75 * timing.slot_ns


def test_light_gives_way_before_depth_only_where_the_board_is_slower_than_asked():
    slowed = plan_timing(layout_of(chain("8 x A6276", refresh_hz=195)), 340_000)
    as_asked = plan_timing(layout_of(chain("8 x A6276", refresh_hz=195, clock_hz=400_000)), 340_000)
    assert (slowed.depth_bits, as_asked.depth_bits) == (6, 4)
    assert 0.75 <= slowed.full_ns / slowed.slot_ns < 0.92 <= as_asked.full_ns / as_asked.slot_ns


@pytest.mark.parametrize("wiring", WIRINGS)
@pytest.mark.parametrize("level", [255, 200])
def test_the_budget_holds_over_a_frame(wiring, level):
    electrical = table("chain.panel.electrical", led_ma=20, budget_ma=100)
    layout = layout_of(chain("2 x 74HC595", curve="linear", **WIRINGS[wiring]) + electrical)
    encoded = PlaneEncoder(EncoderSetup(layout, 20_000)).encode(bytes([level]) * 16)
    frame = encoded.frame
    lit = sum(lit_times_ns(frame, 16)) / frame.period_ns if frame.steps else 16 * frame.pwm_duty
    assert 98 <= 20 * lit <= 100.001
    assert encoded.current_ma == pytest.approx(20 * lit, rel=0.01)


def test_a_picture_that_cannot_be_dimmed_to_fit_is_not_shown():
    layout = layout_of(chain("74HC595") + table("chain.panel.electrical", led_ma=20, budget_ma=50))
    encoder = PlaneEncoder(EncoderSetup(layout, 4_000_000))
    assert encoder.encode(b"\xff\xff" + bytes(6)).frame.still == b"\x03"
    too_much = encoder.encode(b"\xff" * 8)
    assert (too_much.frame.still, too_much.frame.steps, too_much.power_scale) == (b"\0", (), 0)


@seeded
@given(wirings, st.integers(5000, 1_600_000), st.integers(5, 319), st.integers(1, 255))
@example({"enable": None}, 16_536, 5, 241)  # there is room for eight ticks, with fine planes
def test_no_wiring_or_speed_lets_a_picture_past_the_budget(wiring, shift_ns, budget_ma, level):
    electrical = table("chain.panel.electrical", led_ma=20, budget_ma=budget_ma)
    layout = layout_of(chain("2 x 74HC595", curve="linear", **wiring) + electrical)
    frame = PlaneEncoder(EncoderSetup(layout, shift_ns)).encode(bytes([level]) * 16).frame
    lit = int.from_bytes(frame.still).bit_count() * frame.pwm_duty
    if frame.steps:
        lit = sum(lit_times_ns(frame, 16)) / frame.period_ns
    assert 20 * lit <= budget_ma * 1.001
