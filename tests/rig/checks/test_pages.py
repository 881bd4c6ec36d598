"""What a loop of still pages costs, beyond a single still text on the same display."""

from pathlib import Path

import board
import measure
import product
import pytest
from product import chain_table, ledctl, start, table

DWELL_S, TEXTS = 5, ("1", "2", "3")
SEGMENTS = dict(zip("abcdefg", range(7), strict=True))
DISPLAYS = {
    "digits": (
        ["A6276"] * 2,
        table("display.sign", type="7-segment", chain="panel", digits=[0, 8, 16, 24])
        + table("display.sign.segments", **SEGMENTS),
    ),
    "matrix": (
        ["A6276"] * 5,
        table("display.sign", type="matrix", chain="panel", columns=["0-63"], rows=["64-79"]),
    ),
}


def service_cpu_share():
    """The players are left out: they multiplex a page as they do any text."""
    return measure.cpu_share([product.main_pid()], len(TEXTS) * DWELL_S)


def wakes():
    status = Path(f"/proc/{product.main_pid()}/status").read_text()
    return int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])


@pytest.mark.parametrize("kind", DISPLAYS)
def test_a_loop_of_still_pages_costs_under_a_thousandth_of_the_processor(kind):
    chips, display = DISPLAYS[kind]
    board.Chain(chips)
    pages = [table(f"page.p{text}", display="sign", text=text) for text in TEXTS]
    start(chain_table(chips, clock_hz=4_000_000), display)
    ledctl("text", "sign", TEXTS[0])
    still = service_cpu_share()

    product.sh("systemctl stop ledchaind")
    start(chain_table(chips, clock_hz=4_000_000), display, *pages)
    for _ in TEXTS:  # the first turn of each page is the dearest
        ledctl("pages", "sign", "--next")
    shown_before, wakes_before = product.status()["frames_shown"], wakes()
    looping = service_cpu_share()
    woken = wakes() - wakes_before
    print(f"one text: {still:.3%} CPU; a loop: {looping:.3%} CPU, woken {woken} times")
    assert product.status()["frames_shown"] - shown_before >= len(TEXTS) - 1
    assert looping - still < 0.001
