"""What `check` and `init` say of the MAX7219 and the TLC5947."""

import pytest

from ledchain import InvalidConfig
from ledchain_core.config.reader import read_config
from ledchain_core.design.review import review
from panels import chain, digits, lit, max7219s, table
from support import ledctl


def findings(config, **electrical):
    if electrical:
        config += table("chain.panel.electrical", **electrical)
    found = review(read_config([("test.toml", config.encode())]), "panel")
    return {finding.check: finding for finding in found}


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (chain("A6276", "MAX7219"), "The A6276 and the MAX7219 cannot share a chain"),
        (chain("TLC5947", "MAX7221"), "cannot share a chain"),
        (chain("FC-16"), "That is a module"),
        (max7219s(1, enable="GPIO24"), "has no enable pin"),
        (max7219s(1, latch="none"), "shows nothing without a latch pulse"),
        (max7219s(1, on_off=[3]), "pulses even an output that is fully on"),
        (max7219s(1, inverted=[3]), "would light an inverted one"),
        (max7219s(1) + digits(grids=[8, 9]), "display.digits: A MAX7219 times its outputs"),
        (max7219s(1) + '[led]\npm = "panel:1@2"', "cannot work with selects"),
        (max7219s(1) + table("chain.panel.electrical", logic_v=5, led_supply_v=12), "from logic_v"),
        (chain("TLC5947", enable="pwm:0"), "needs no PWM"),
        (chain("TLC5947", on_off=[3]), "Put relays and buzzers on a chain of plain"),
        (chain("TLC5947", clock_hz=20_000_000), "at most 15000000"),
    ],
)
def test_what_the_chips_cannot_do_is_refused_with_the_reason(config, words):
    with pytest.raises(InvalidConfig, match=words) as refusal:
        read_config([("test.toml", config.encode())])
    assert "\n" not in str(refusal.value)


def test_a_max7219s_current_heat_and_logic_level():
    found = findings(max7219s(4), rext_ohm=9530, logic_v=5.25, led_forward_v=1.8, package="CERDIP")
    assert (found["output-current"].value, found["supply-current"].value) == (40, 4 * 320)
    assert found["dissipation"].value == pytest.approx(1.11, abs=0.005)  # the datasheet's example
    assert (found["input-level"].severity, found["input-level"].limit) == ("warning", 3.5)
    assert "cannot dim one LED alone" in found["dimming"].message

    found = findings(max7219s(1), rext_ohm=4700, logic_v=3.3, ambient_c=-10)
    warned = {check for check, finding in found.items() if finding.severity == "warning"}
    assert warned == {"output-current", "logic-supply", "input-level", "ambient"}
    assert "10000 Ω" in found["output-current"].remedy
    assert findings(max7219s(1), rext_ohm=28_000)["output-current"].value == 20


def test_a_max7219_should_have_its_bus_to_itself():
    neighbour = chain("A6276", name="other", spi="/dev/spidev0.1")
    assert findings(max7219s(1))["shared-bus"].severity == "note"
    assert findings(max7219s(1) + neighbour)["shared-bus"].severity == "warning"
    assert "shared-bus" not in findings(max7219s(1, "MAX7221") + neighbour)


def test_a_tlc5947s_current_heat_and_logic_level():
    def judged(**keys):
        figures = {"rext_ohm": 1640, "led_supply_v": 5, "led_forward_v": 2, "package": "QFN"}
        return findings(chain("TLC5947"), **figures | keys)

    found = judged(logic_v=3.3)
    assert found["output-current"].value == pytest.approx(30)
    assert found["dissipation"].limit == pytest.approx(3.482, abs=0.002)
    assert {found[check].severity for check in ("input-level", "junction", "dimming")} == {"ok"}
    assert judged(logic_v=5)["input-level"].severity == "warning"
    assert judged(led_supply_v=6.5)["junction"].severity == "warning"
    assert judged(led_supply_v=12)["dissipation"].severity == "exceeded"
    severities = [judged(rext_ohm=ohm)["output-current"].severity for ohm in (1000, 1500, 30_000)]
    assert severities == ["exceeded", "warning", "warning"]
    assert findings(chain("TLC5947", enable=None))["enable"].severity == "warning"


@pytest.mark.parametrize(
    ("options", "name", "supply"),
    [
        (["--panel", "fc-16"], "sign", "a 5 V supply of 1.3 A"),
        (["--panel", "MAX7219-8x8", "--chips", "2 x MAX7219"], "sign", "pin 2, 5 V"),
        (["--panel", "MAX7219-8-digit"], "digits", "pin 2, 5 V"),
    ],
)
def test_init_knows_the_modules(start, tmp_path, options, name, supply):
    said = " ".join(ledctl(None, "init", tmp_path / "first.toml", *options).split())
    assert (
        f"{supply} VCC pin 19, MOSI level shifter DIN pin 24, chip select level shifter CS" in said
    )
    assert "no warnings" in ledctl(None, "check", tmp_path / "first.toml")
    sandbox = start((tmp_path / "first.toml").read_text())
    ledctl(sandbox, "text", name, "12")
    assert len(lit(sandbox.connect(), name)) >= 7


def test_init_refuses_what_is_no_module_of_those_chips(tmp_path):
    for options, words in [
        (["HUB75"], "Use rpi-rgb-led-matrix"),
        (["P10"], "start from the example"),
        (["FC-16", "--chips", "A6279"], "has no A6279"),
    ]:
        assert words in ledctl(None, "init", tmp_path / "new.toml", "--panel", *options, status=2)
    assert not (tmp_path / "new.toml").exists()


def test_init_asks_which_module_and_draws_bare_chips(tmp_path):
    ledctl(None, "init", tmp_path / "asked.toml", input="8 x MAX7219\n\n\n\n\nn\n")
    assert 'panel = "FC-16"\ntiles = [8, 1]' in (tmp_path / "asked.toml").read_text()
    bare = " ".join(ledctl(None, "init", tmp_path / "bare.toml", "--chips", "MAX7219").split())
    assert "pin 2, 5 V REXT MAX7219 ISET" in bare
    wiring = ledctl(None, "init", tmp_path / "grey.toml", "--chips", "TLC5947", "--current", "30mA")
    assert "1800 Ω TLC5947 IREF" in " ".join(wiring.split())
