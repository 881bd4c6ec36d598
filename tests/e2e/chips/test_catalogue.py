"""Each chip of the catalogue, and one of the user's own, on the virtual chips."""

import pytest

from ledchain.sandbox import Sandbox
from ledchain_core.chips.catalogue import CATALOGUE

WIDTHS = {
    5: "own",
    8: "A6275 A6277 A6278 TLC5916 TLC5917 STP08DP05 74HC595 TPIC6B595 TPIC6C596 "
    "74HCT595 74LS595 74HC164 CD4094 74HC4094 TPIC6C595 TPIC6A595 TPIC6B596 "
    "UCN5821 MIC5821 A6821 UCN5895 MIC5891",
    10: "A6809 A6810 UCN5810",
    12: "A6811 MAX6920 SN75512",
    16: "A6276 A6279 TB62706 TLC5926 TLC5927 MBI5026 MBI5027 STP16CP05 STP16DP05 MBI5024 CAT4016 "
    "STP16DPS05 STP16DPP05 STP16DPPS05",
    20: "A6812 UCN5812 HV5812 MAX6921 MAX6931",
    32: "A6818 MAX6934 UCN5818 SN75518 HV5122 HV5222 HV5522 HV5530 HV5622 UCN5832 A6832",
    24: "TLC5947",
    64: "MAX7219 MAX7221",
}
SHORTS = "TLC5917 TLC5927 MBI5027 STP08DP05 STP16DP05 STP16DPS05 STP16DPP05 STP16DPPS05"
DETECTING = f"A6278 A6279 TLC5916 TLC5926 {SHORTS}"
RULES = ("too_fast", "short_enables", "short_detections", "gain_writes")
CONFIG = """
[chip.own]
outputs = 5
[chain.{name}]
chips = "3 x {name}"
spi = "/dev/spidev0.0"
clock_hz = {clock_hz}
latch = "GPIO25"
{enable}
readback = true
scan.every = "never"
"""


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox("") as shared:
        yield shared
        assert "Traceback" not in shared.log


@pytest.mark.parametrize("name", [*CATALOGUE, "own"])
def test_three_chips_light_and_are_scanned_at_their_fastest_clock(sandbox, name):
    (width,) = (width for width, names in WIDTHS.items() if name in names.split())
    clock_hz = CATALOGUE[name].max_clock_hz if name in CATALOGUE else 10_000_000
    enable = "" if name.startswith("MAX72") else 'enable = "GPIO24"'
    sandbox.config_path.write_text(CONFIG.format(name=name, clock_hz=clock_hz, enable=enable))
    leds = sandbox.connect()
    leds.reload()

    lit = [0, width + 1, 3 * width - 1]
    leds.frame(name, sum(1 << output for output in lit))
    assert leds.virtual.outputs(name) == lit
    assert leds.measure_link(name)["length"] == 3 * width

    leds.virtual.open(f"{name}:{width + 2}")
    leds.virtual.short(f"{name}:{width + 3}")
    found = [(fault["chip"], fault["output"]) for fault in leds.scan(name)]
    opened = [(1, width + 2)] if name in DETECTING.split() else []
    assert found == opened + ([(1, width + 3)] if name in SHORTS.split() else [])
    assert leds.virtual.outputs(name) == lit
    counts = leds.virtual.counts(name)
    assert [counts[rule] for rule in RULES] == [0, 0, 0, 0]
