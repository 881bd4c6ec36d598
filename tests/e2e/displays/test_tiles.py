"""Matrices that are made of tiles, and the test picture that finds how the tiles hang."""

import subprocess
import tomllib
from itertools import product

import pytest

from ledchain import InvalidConfig
from ledchain_core.config.reader import read_config
from ledctl.setup.tile_survey import TileSurvey
from panels import chain, dots, lit, max7219s, module, reload, table
from support import LEDCTL, environment, eventually, ledctl


def matrix(**keys):
    return table("display.sign", type="matrix", chain="panel", **keys)


def lamps(text):
    """The lamps of the display sign, as rows of text."""
    display = read_config([("test.toml", text.encode())]).displays["sign"]
    names = ["+".join(map(str, element)) for element in display.elements]
    return [" ".join(names[at : at + display.width]) for at in range(0, len(names), display.width)]


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ({"tiles": [2, 1]}, ["4 5 0 1", "6 7 2 3"]),
        ({"tiles": [1, 2], "tile_outputs": 8}, ["8 9", "10 11", "0 1", "2 3"]),
        ({"tiles": [2, 1], "tile_order": [0, 1]}, ["0 1 4 5", "2 3 6 7"]),
        ({"tiles": [2, 1], "tile_rotate": 90}, ["5 7 1 3", "4 6 0 2"]),
        ({"tiles": [2, 1], "tile_rotate": [180, 0]}, ["7 6 0 1", "5 4 2 3"]),
        ({"tiles": [2, 1], "tile_mirror": True}, ["5 4 1 0", "7 6 3 2"]),
        ({"tiles": [2, 1], "serpentine": True}, ["4 5 0 1", "7 6 3 2"]),
        ({"tiles": [2, 1], "rotate": 180}, ["3 2 7 6", "1 0 5 4"]),
    ],
)
def test_tiles_with_an_output_for_each_pixel(keys, rows):
    assert lamps(chain("A6276") + matrix(outputs="0-3", width=2, **keys)) == rows


def test_multiplexed_tiles_share_their_selects():
    by_rows = matrix(columns="0-1", rows="14-15", tiles=[2, 1], tile_outputs=4)
    assert lamps(chain("A6276") + by_rows) == ["4@14 5@14 0@14 1@14", "4@15 5@15 0@15 1@15"]


def test_a_matrix_that_is_scanned_by_columns_is_described_on_its_side():
    by_columns = matrix(columns="0-1", rows="13-15", rotate=90, flip_x=True)
    assert lamps(chain("A6276") + by_columns) == ["0@13 0@14 0@15", "1@13 1@14 1@15"]


def test_a_sign_of_104_by_32_is_a_few_lines(start):
    wiring = chain("53 x 74HC595", clock_hz=8_000_000, refresh_hz=100)
    leds = start(wiring + matrix(columns="8-15", rows="0-7", tiles=[13, 4])).connect()
    leds.image("sign", b"\xff" + bytes(104 * 32 - 1))
    assert (leds.display("sign")["width"], lit(leds)) == (104, {*range(8), 416})


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (chain("A6276") + matrix(outputs="0-7", width=4, tiles=[3, 1]), "reach output 23"),
        (chain("A6276") + matrix(outputs="0-3", width=2, tile_outputs=4), "goes with tiles"),
        (
            chain("A6276") + matrix(outputs="0-3", width=2, tiles=[2, 1], tile_outputs=2),
            "Output 2 is also in",
        ),
        (
            chain("A6276") + matrix(outputs="0-1", width=2, tiles=[2, 1], tile_rotate=[0, 90]),
            "not square",
        ),
        (max7219s(2) + module(tile_order=[1, 1]), "each of 0 to 1 once"),
        (max7219s(2) + module(tile_rotate=[0]), "for 2 tiles"),
        (max7219s(2) + module(tile_rotate=45), "0, 90, 180 or 270"),
        (max7219s(2) + module(tiles=[4, 1]), '"4 x MAX7219"'),
        (max7219s(2) + module(first_output=8), "multiple of 64"),
        (max7219s(2) + module("P10"), "74HC595"),
        (max7219s(2) + matrix(panel="MAX7219-8-digit"), "has 7-segment digits"),
        (max7219s(2) + module("MAX7219-8-digit", tiles=[1, 2]), "one row"),
        (max7219s(2) + module("MAX7219-8-digit", digits=[0]), "wiring is known"),
        (chain("16 x A6276") + module(), "needs the catalogue's MAX7219"),
        (max7219s(1) + table("chip.MAX7219", outputs=64) + module(), "Remove any .chip.MAX7219"),
        (max7219s(1) + module("HUB75"), "Use rpi-rgb-led-matrix"),
        (max7219s(5) + module(name="panel", tiles=[4, 1]), "lacks 64. Correct its size"),
        (max7219s(2) + module(name="panel", tiles=[1, 1]), "only if it has all the lamps"),
    ],
)
def test_mistakes_say_what_to_do(config, words):
    with pytest.raises(InvalidConfig, match=words) as refusal:
        read_config([("test.toml", config.encode())])
    assert "\n" not in str(refusal.value)


def test_a_display_may_have_the_name_of_its_chain(start):
    sandbox = start(max7219s(1, name="total") + module("MAX7219-8-digit", "total", on="total"))
    leds = sandbox.connect()
    leds.text("total", "1")
    leds.brightness("total", "50%")
    leds.set("total:0", "on")
    assert (lit(leds, "total"), leds.get("total")[0]["digit"]) == ({0, 60, 61}, 0)
    assert leds.get("total:7.dp")[0]["output"] == 7
    ledctl(sandbox, "snapshot", sandbox.directory / "total.svg", "total")
    assert "MAX7219" not in (sandbox.directory / "total.svg").read_text()
    leds.release("total")
    assert lit(leds, "total") == set()


def seen_on(lit_outputs, places, turns, is_mirrored):
    """What the owner sees of FC-16 tiles that are really in these places, and turned so."""
    tiles = []
    for place in places:
        rows = [
            "".join(".#"[64 * place + 8 * y + 7 - x in lit_outputs] for x in range(8))
            for y in range(8)
        ]
        for _ in range(turns):
            rows = ["".join(column) for column in zip(*rows[::-1], strict=True)]
        tiles.append([row[::-1] for row in rows] if is_mirrored else rows)
    return tiles


def answers_about(tiles):
    """Read each tile as the owner would: its number, the edge with the line, and the hook's end."""
    edges = {
        "top": [(0, n) for n in range(8)],
        "bottom": [(7, n) for n in range(8)],
        "left": [(n, 0) for n in range(8)],
        "right": [(n, 7) for n in range(8)],
    }
    rows = tiles[0]
    edge = next(name for name in edges if sum(rows[y][x] == "#" for y, x in edges[name]) == 7)
    y, x = edges[edge][0]
    ends = ("left", "right") if edge in ("top", "bottom") else ("top", "bottom")
    number_by_dots = {8 + 8: "1", 8 + 11: "2", 8 + 10: "3", 8 + 9: "4"}
    numbers = [number_by_dots["".join(tile).count("#")] for tile in tiles]
    return " ".join(numbers), f"{edge} {ends[0] if rows[y][x] == '#' else ends[1]}"


def test_the_test_picture_leads_to_the_right_keys_from_any_others(start):
    sandbox = start("")
    leds, places = sandbox.connect(), [1, 3, 0, 2]
    keys = {}
    for turns, is_mirrored in product((1, 0, 3, 2), (True, False)):
        reload(sandbox, max7219s(4) + module(**keys))
        survey = TileSurvey(next(entry for entry in leds.names() if entry["name"] == "sign"))
        leds.image("sign", survey.picture())
        numbers, lines = answers_about(seen_on(lit(leds), places, turns, is_mirrored))
        found = survey.keys(survey.parse_numbers(numbers), survey.parse_lines(lines))
        keys = tomllib.loads("\n".join(found))

        reload(sandbox, max7219s(4) + module(**keys))
        leds.text("sign", "Fix 4")
        tiles = seen_on(lit(leds), places, turns, is_mirrored)
        assert ["".join(parts) for parts in zip(*tiles, strict=True)] == dots(leds)


def test_walk_shows_the_test_picture_and_prints_the_keys(start):
    sandbox = start(max7219s(4) + module())
    leds = sandbox.connect()
    command = [*LEDCTL, "walk", "panel", "--ask", "tiles"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(sandbox), text=True, **pipes) as walk:
        eventually(lambda: lit(leds))
        assert answers_about(seen_on(lit(leds), [3, 2, 1, 0], 0, False)) == ("1 2 3 4", "top left")
        keys, talk = walk.communicate("1 2 3\n4321\nsideways\nBottom right\n")
    assert tomllib.loads(keys) == {
        "tile_order": [0, 1, 2, 3],
        "tile_rotate": 180,
        "tile_mirror": False,
    }
    assert ("Give each of 1 to 4 once" in talk, "is none of" in talk) == (True, True)
    assert (walk.returncode, lit(leds)) == (0, set())
    assert "right as they are" in ledctl(sandbox, *command[-4:], input="1234\ntop left\n")

    reload(sandbox, max7219s(4) + module(rotate=180))
    assert "turned as a whole" in ledctl(sandbox, *command[-4:], status=None)
