"""`ledctl init`."""

import re
from pathlib import Path

import pytest

from ledchain_core.chips.catalogue import CATALOGUE
from ledchain_core.chips.ratings import ratings_of
from ledchain_core.config.files import load_config
from ledchain_core.config.reader import read_config
from ledchain_core.design.hookup import wires
from ledchain_core.design.review import review
from ledctl.setup.first_config import Answers, first_config
from support import ledctl


def test_flags_give_a_file_that_runs_and_a_table_of_wires(tmp_path, start):
    file = tmp_path / "new" / "panel.toml"
    flags = "--chips", "2 x A6279", "--readback", "--current", "40mA"
    shown = re.sub("  +", " | ", ledctl(None, "init", file, *flags, umask=0o077))
    assert "pin 19, MOSI | level shifter | first A6279 pin 2, SERIAL DATA IN" in shown
    assert "pin 22, GPIO25 | level shifter | each A6279 pin 4, LATCH ENABLE" in shown
    assert "pin 21, MISO | 3.3 V buffer | last A6279 pin 22, SERIAL DATA OUT" in shown
    assert "pin 6, ground | 470 Ω | each A6279 pin 23, REXT" in shown
    assert file.stat().st_mode & 0o777 == 0o644
    assert list(file.parent.iterdir()) == [file]

    leds = start(file.read_text().replace("#power", "power")).connect()
    leds.set("power", "on")
    assert leds.virtual.outputs("panel") == [0]
    assert leds.scan("panel") == []


def test_the_first_panel_prints_the_manuals_table_and_needs_no_shifter(tmp_path, start):
    page = (Path(__file__).parents[3] / "docs/first-panel.md").read_text()
    flags = re.search(r"sudo ledctl init (.*)", page)[1].split()
    shown = ledctl(None, "init", tmp_path / "a.toml", *flags)
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in shown
    assert not re.search("shifter|buffer|warning", shown)
    leds = start((tmp_path / "a.toml").read_text()).connect()
    leds.virtual.open("panel:0")
    assert [fault["pin"] for fault in leds.scan("panel")] == ["OUT0"]


@pytest.mark.parametrize(
    ("flags", "verdict"), [([], "note"), (["--led-supply", "5", "--led-color", "red"], "warning")]
)
def test_red_leds_on_a_chip_that_detects_shorts(tmp_path, flags, verdict):
    chip = "--chips", "TLC5917", "--readback", "--current", "20mA"
    shown = " ".join(ledctl(None, "init", tmp_path / "a.toml", *chip, *flags).split())
    assert re.search(f"{verdict} detection .* 2.2 V .* to 3.8 V, or fit 62 Ω", shown)


def test_questions(tmp_path):
    answers = ["A6297", "A6278, 2x a6276", "vorne-außen", "", "cs", "none", "y", "23", "10 mA"]
    shown = ledctl(None, "init", tmp_path / "a.toml", input="\n".join(answers) + "\n")
    chain = load_config(tmp_path / "a.toml").chains["vorne-außen"]
    assert "No such chip" in shown
    assert (chain.outputs, chain.latch, chain.enable, chain.scan_clock) == (
        40,
        "cs",
        None,
        "GPIO23",
    )
    assert chain.electrical.rext_ohm == 2000
    assert "pin 24, chip select" in shown


def test_a_file_is_replaced_only_by_force(tmp_path):
    file = tmp_path / "a.toml"
    file.write_text("# notes")
    assert "--force" in ledctl(None, "init", file, "--chips", "A6276", status=2)
    assert "--force" in ledctl(None, "init", file, input="y\n", status=2)
    assert file.read_text() == "# notes"
    ledctl(None, "init", file, "--chips", "A6276", "--force")
    assert load_config(file).chains["panel"].outputs == 16


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--chips", "A6276", "--latch", "24"], "GPIO24 is already chain.panel.latch"),
        (["--chips", "A6276", "--name", 'my "panel"'], "with no spaces"),
        (["--chips", "A6276", "--current", "1A"], "3 to 90 mA"),
        ([], "Give --chips"),
    ],
)
def test_wrong_answers_write_nothing(tmp_path, flags, cause):
    assert cause in ledctl(None, "init", tmp_path / "a.toml", *flags, status=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("readback", [False, True])
@pytest.mark.parametrize("chip", CATALOGUE.values(), ids=list(CATALOGUE))
def test_every_chip_starts_from_a_design_with_no_warning(chip, readback):
    latch, current_ma = (
        "GPIO25" if chip.has_latch else "none",
        ratings_of(chip).rated_output_ma or 6,
    )
    enable = "GPIO24" if chip.protocol.has_enable_pin else None
    answers = Answers(
        "a", [chip], "/dev/spidev0.0", latch, enable, readback, None, current_ma, None
    )
    config = read_config([("a.toml", first_config(answers).encode())])
    assert not [each for each in review(config, "a") if each.severity in ("warning", "exceeded")]
    assert any(wire.start == "pin 21, MISO" for wire in wires(config.chains["a"])) == readback
