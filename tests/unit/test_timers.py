"""What a timer reads, at and between its edges, and what a clock blinks."""

import pytest

from ledchain_core.displays.clocks import blinking_mark
from ledchain_core.errors import InvalidArgument
from ledchain_core.units import parse_timer_length_s
from ledchaind.scene.animations import FOREVER, MS
from ledchaind.scene.effects import Timer
from ledchaind.scene.timers import TimerRun, timer_text


@pytest.mark.parametrize(
    ("length_ms", "up", "tenths", "elapsed_ms", "text"),
    [
        (3_600_000, False, False, 999, "1:00:00"),
        (3_600_000, False, False, 1000, "59:59"),
        (3_600_000, True, False, 3_599_999, "59:59"),
        (90_000, False, False, 89_999, "0:01"),
        (90_000, False, False, 90_000, "0:00"),
        (90_000, False, True, 30_099, "1:00"),
        (90_000, False, True, 30_100, "59.9"),
        (90_000, False, True, 89_999, "00.1"),
        (90_000, True, True, 59_999, "59.9"),
        (90_000, True, True, 60_000, "1:00"),
    ],
)
def test_a_reading(length_ms, up, tenths, elapsed_ms, text):
    assert timer_text(Timer(length_ms, up, tenths, "right"), elapsed_ms * MS) == text


@pytest.mark.parametrize("up", [False, True])
@pytest.mark.parametrize("tenths", [False, True])
def test_no_reading_falls_between_two_edges(up, tenths):
    run = TimerRun(Timer(62_345, up, tenths, "right"), start_ns=7, calendar=None)
    at_ns = 7
    while (next_ns := run.next_change_ns(at_ns)) != FOREVER:
        assert run.text(at_ns) == run.text(next_ns - 1)
        at_ns = next_ns
    assert run.text(at_ns) == timer_text(run.timer, run.length_ns)


def test_points_blink_only_in_a_time_that_has_no_colon():
    formats = ["%H:%M", "%-I.%M", "%M.%S", "%d.%m.", "%d.%m. %R", "%H:%M.%S"]
    assert "".join(map(blinking_mark, formats)) == ":..:::"


def test_a_length_is_read_as_a_timer_shows_it():
    lengths = {"1:30": 90, "90:00": 5400, "1:02:03": 3723, "0:24.5": 24.5, "10min": 600}
    assert {text: parse_timer_length_s(text) for text in lengths} == lengths
    for text in "1:5", "1:60", "1:60:00", "1:2:03", ":30", "-1:30", "1:00:00:00":
        with pytest.raises(InvalidArgument, match="M:SS"):
            parse_timer_length_s(text)
