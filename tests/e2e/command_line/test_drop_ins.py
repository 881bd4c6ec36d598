"""A file in conf.d changes single keys of a chain or display."""

import pytest

from ledchain_core.config.files import load_config
from panels import lit, scanned, schedule
from support import ledctl

MAIN = (
    scanned("2 x A6279", brightness="80%", scan={"test": "lit"})
    + """[display.meter]
type = "bar"
chain = "panel"
outputs = { red = ["0-3"], green = ["4-7"] }
colour = "red"
"""
)


def write(folder, **drop_ins):
    (folder / "conf.d").mkdir(exist_ok=True)
    for name, text in drop_ins.items():
        (folder / "conf.d" / f"{name}.toml").write_text(text)


def line_of(words):
    return MAIN[: MAIN.index(words)].count("\n") + 1


def test_the_last_value_wins_and_check_lists_what_is_overridden(start):
    sandbox = start(MAIN)
    leds, folder = sandbox.connect(), sandbox.directory
    write(
        folder,
        a='[chain.panel]\nbrightness = "50%"\ncurve = "linear"\nscan.every = "1h"\n',
        b='chain.panel.brightness = "on"\n[display.meter]\ncolor = "green"\noutputs.green = "8-11"',
    )
    leds.reload()
    leds.bar("meter", 1)
    assert (leds.chain("panel")["brightness"], lit(leds)) == (1, {8, 9, 10, 11})
    panel = load_config(sandbox.config_path).chains["panel"]
    assert (panel.curve, panel.scan_every_s, panel.scan_test) == ("linear", 3600, "lit")

    main, first, second = sandbox.config_path, folder / "conf.d/a.toml", folder / "conf.d/b.toml"
    expected = [
        ("chain.panel.brightness", first, 2, main, line_of("brightness")),
        ("chain.panel.scan.every", first, 4, main, line_of("every")),
        ("chain.panel.brightness", second, 1, first, 2),
        ("display.meter.color", second, 3, main, line_of("colour")),
        ("display.meter.outputs.green", second, 4, main, line_of("outputs")),
    ]
    overrides = ledctl(None, "check", main, "--json")["overrides"]
    assert [tuple(map(str, entry.values())) for entry in overrides] == [
        tuple(map(str, row)) for row in expected
    ]
    assert f"{second}:1: chain.panel.brightness overrides {first}:2." in ledctl(None, "check", main)


@pytest.mark.parametrize(
    ("drop_in", "problem"),
    [
        ("\n[chain.panel]\nbrightness = 7", "a.toml:3: chain.panel.brightness: Found 7."),
        ("[chain.panel.scan]\nevry = 1", "a.toml:2: chain.panel.scan.evry: There is no such key."),
        ("[chain.panel]\nscan = 1", "a.toml:2: chain.panel.scan: Found 1."),
        ('[chain.panel]\n\nlatch = "GPIO24"', "GPIO24"),
        ('[display.meter]\noutputs.red = "40-43"', "a.toml:2: display.meter.outputs"),
        ('[chain.panel]\nunused = ["0"]', f"main.toml:{line_of('outputs')}: display.meter.outputs"),
        ('[chain.panle]\nbrightness = "5%"', "a.toml:1: chain.panle.chips: It is missing."),
        ('[group]\npanel = ["meter"]', "a.toml:2: group.panel: That name is already chain."),
    ],
)
def test_a_mistake_is_reported_in_the_file_that_has_it(tmp_path, drop_in, problem):
    (tmp_path / "main.toml").write_text(MAIN)
    write(tmp_path, a=drop_in, z='[chain.panel]\ncurve = "linear"\n[display.meter]\nmode = "dot"')
    assert problem in ledctl(None, "check", tmp_path / "main.toml", status=2)


def test_a_schedule_is_to_be_edited_where_it_is_defined(tmp_path):
    (tmp_path / "main.toml").write_text(MAIN + schedule("night", "22:00", "06:00", blank=True))
    write(tmp_path, a='schedule.night.from = "23:00"')
    said = ledctl(None, "check", tmp_path / "main.toml", status=2)
    assert "main.toml. Rename one. Or edit it there" in said
