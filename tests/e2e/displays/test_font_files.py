"""Fonts from files: those that Debian ships, one drawn here, and all that can be wrong with one."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ledchain import InvalidArgument, InvalidConfig
from ledchain_core import limits
from ledchain_core.config.files import load_config
from ledchain_core.displays.display import Lettering
from panels import crash, dots, reboot, reload, sign, status
from support import eventually, ledctl

X11 = Path("/usr/share/fonts/X11/misc")
FIXED = X11 / "9x15.pcf.gz"
TERMINUS = "/usr/share/fonts/opentype/terminus/terminus-normal.otb"
DEJAVU = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"
FLAG = ["###", "##.", *["#.."] * 8]


def bdf(rows=FLAG, registry='CHARSET_REGISTRY "ISO10646"\nCHARSET_ENCODING "1"\n'):
    """A font 12 high whose only character is e, which stands on the baseline, one dot in."""
    bits = [int(row.replace("#", "1").replace(".", "0").ljust(8, "0"), 2) for row in rows]
    properties = f"FONT_ASCENT 10\nFONT_DESCENT 2\n{registry}"
    return (
        "STARTFONT 2.1\nFONT flag\nSIZE 12 75 75\nFONTBOUNDINGBOX 8 12 0 -2\n"
        f"STARTPROPERTIES {len(properties.splitlines())}\n{properties}ENDPROPERTIES\nCHARS 1\n"
        f"STARTCHAR e\nENCODING 101\nSWIDTH 500 0\nDWIDTH 6 0\nBBX {len(rows[0])} {len(rows)} 1 0\n"
        "BITMAP\n" + "".join(f"{row:02X}\n" for row in bits) + "ENDCHAR\nENDFONT\n"
    )


def corner(leds):
    """Where the e of `bdf` is, on a sign 16 high."""
    return [row[1:4] for row in dots(leds)[2:12]]


def configured(folder, fonts, display=None):
    path = folder / "ledchain.toml"
    path.write_text((display or sign(64, 16)) + f"[font]\n{fonts}\n")
    return path


def test_a_text_outlives_changes_to_its_font(virtual_ledchain, tmp_path):
    font, display = tmp_path / "flag.bdf", sign(chain_keys={"remember": True})
    font.write_text(bdf())
    (tmp_path / "etc").mkdir()
    config = configured(tmp_path / "etc", 'flag = "../flag.bdf"', display)
    sandbox = virtual_ledchain(config)
    leds = sandbox.connect()
    assert leds.display("sign")["fonts"] == ["builtin", "double", "flag"]
    assert leds.text("sign", "é\nx", font="flag")["substituted"] == "éx"
    assert corner(leds) == FLAG
    assert leds.reload()["changed"] == []

    font.write_text(bdf(FLAG[::-1]))
    assert leds.reload()["changed"] == ["panel"]
    assert corner(leds) == FLAG[::-1]
    font.write_text("")
    leds.text("sign", "e", font="flag")
    font.unlink()
    with pytest.raises(InvalidConfig, match="No such file"):
        leds.reload()
    assert corner(leds) == FLAG[::-1]

    def assert_fallen_back():
        leds = sandbox.connect()
        assert [row[:4] for row in dots(leds)[6:11]] == [".##.", "#..#", "####", "#...", ".###"]
        assert any('no font "flag"' in notice for notice in status(leds)["notices"])

    reload(sandbox, display)
    assert_fallen_back()
    crash(sandbox)
    assert_fallen_back()
    reboot(sandbox)
    assert_fallen_back()
    assert sandbox.log.count("falls back") == 3
    font.write_text(bdf())
    reload(sandbox, config.read_text())
    leds = sandbox.connect()
    assert corner(leds) == FLAG
    assert not any("font" in notice for notice in status(leds)["notices"])

    with leds.holding() as holder:
        holder.text("sign", "e ", font="flag", priority=200)
        crash(sandbox, display)
        eventually(lambda: sandbox.connect().display("sign")["text"] == "e ")
        assert_fallen_back()
    assert "Traceback" not in sandbox.log


def test_the_longest_text_scrolls_in_a_tall_font_and_a_taller_one_is_refused(start):
    fonts = f'[font]\ntall = "{FIXED}"\nhuge = "{X11}/10x20.pcf.gz"\n'
    leds = start(sign(64, 16, font="tall") + fonts).connect()
    assert leds.display("sign")["fonts"] == ["builtin", "double", "tall"]
    text = ("Їжак, año, Φως. " * 64)[: limits.TEXT_CHARACTERS]
    assert leds.text("sign", text, pause_ms=0, step_ms=20)["substituted"] == ""
    first = dots(leds)
    eventually(lambda: dots(leds) != first)
    with pytest.raises(InvalidArgument, match="takes 20 rows, and sign has 16"):
        leds.text("sign", "A", font="huge")
    with pytest.raises(InvalidArgument, match="builtin, double, tall, huge"):
        leds.text("sign", "A", font=str(FIXED))


def test_pages_and_timers_take_a_font_file_and_outlive_it(start):
    display = sign(64, 16)
    sandbox = start(f'{display}[font]\ntall = "{FIXED}"\n')
    leds = sandbox.connect()
    leds.text("sign", "1:30", page="menu", font="tall")
    tall = dots(leds)
    leds.timer("sign", 90, font="tall")
    leds.pause_timer("sign")
    assert sum("#" in row for row in dots(leds)) == sum("#" in row for row in tall) == 10
    reload(sandbox, display)
    assert sum("#" in row for row in dots(leds)) == 7
    leds.release("sign")
    assert [page["asked"]["font"] for page in leds.pages("sign")] == ["tall"]
    assert sum("#" in row for row in dots(leds)) == 7
    assert any('no font "tall"' in notice for notice in status(leds)["notices"])


@pytest.mark.parametrize(
    "font",
    [
        f'"{FIXED}"',
        '"plain.pcf"',
        f'"{X11}/9x15-ISO8859-1.pcf.gz"',
        f'{{ file = "{TERMINUS}", size = 16 }}',
        f'{{ file = "{DEJAVU}", size = 16 }}',
    ],
)
def test_each_format_fills_a_sign_and_loses_no_dot(tmp_path, font):
    (tmp_path / "plain.pcf").write_bytes(gzip.decompress(FIXED.read_bytes()))

    def levels(text, height):
        display = load_config(configured(tmp_path, f"big = {font}", sign(64, height))).displays
        typeset = display["sign"].typeset(text, "left", Lettering("big"))
        assert typeset.substituted == ("\u0f40" if "\u0f40" in text else "")
        return typeset.levels_at(0)

    shown = levels("ÉgÑj", 16)
    assert shown.strip(b"\0") == levels("ÉgÑj", 32).strip(b"\0")
    assert len(shown.strip(b"\0")) > 13 * 64
    assert levels("a\tb\nc\u00ad", 16) == levels("a b c", 16)
    assert any(levels("\u0f40", 16))


def test_a_relative_path_leads_from_the_file_that_has_it(tmp_path):
    drop_ins = tmp_path / "conf.d"
    drop_ins.mkdir()
    (drop_ins / "flag.bdf").write_text(bdf(registry=""))
    (drop_ins / "font.toml").write_text('font.flag = "flag.bdf"\ndisplay.sign.font = "flag"')
    display = load_config(configured(tmp_path, "")).displays["sign"]
    assert display.typeset("e", "left").levels_at(0).count(255) == "".join(FLAG).count("#")


def test_each_wrong_font_is_one_problem(tmp_path):
    packed, too_much = FIXED.read_bytes(), bytes(limits.FONT_BYTES + 1)
    os.mkfifo(tmp_path / "pipe")
    damaged = {
        "empty": b"",
        "prose": b"This is no font.",
        "half.bdf": bdf()[:-30].encode(),
        "half.pcf": gzip.decompress(packed)[:100_000],
        "half.pcf.gz": packed[:9000],
        "half.ttf": Path(DEJAVU).read_bytes()[:100_000],
    }
    huge = {"huge": too_much, "huge.gz": gzip.compress(too_much, 1)}
    for name, content in (damaged | huge).items():
        (tmp_path / name).write_bytes(content)
    complaints = {
        **{f'{{ file = "{name}", size = 12 }}': "is damaged" for name in damaged},
        **{f'"{name}"': "may have 16 MiB" for name in huge},
        '"absent"': f"{tmp_path}/absent cannot be read: No such file",
        '"pipe"': "not an ordinary file",
        '"."': "not an ordinary file",
        f'"{DEJAVU}"': "needs a height in pixels",
        f'"{TERMINUS}"': "heights: 12, 14, 16",
        f'{{ file = "{FIXED}", size = 16 }}': "heights: 15.",
        f'"{X11}/9x15-KOI8-R.pcf.gz"': "not encoded as Unicode",
        f'{{ file = "{DEJAVU}", size = 9999 }}': "from 4 to 256",
        f'{{ file = "{FIXED}", height = 15 }}': "no such key",
        "{ size = 16 }": "It is missing",
        "7": "Write a file in quotes",
    }
    for font, complaint in complaints.items():
        with pytest.raises(InvalidConfig) as refusal:
            load_config(configured(tmp_path, f"mine = {font}", sign(font="mine")))
        [problem] = str(refusal.value).splitlines()
        assert "font.mine" in problem
        assert complaint in problem
    with pytest.raises(InvalidConfig, match="A built-in font has that name"):
        load_config(configured(tmp_path, f'double = "{FIXED}"'))
    many = "\n".join(f'font{number} = "{FIXED}"' for number in range(limits.FONTS + 1))
    with pytest.raises(InvalidConfig, match="There may be 32 fonts"):
        load_config(configured(tmp_path, many))


def test_check_warns_of_a_font_that_the_service_could_not_read(tmp_path):
    (tmp_path / "flag.bdf").write_text(bdf())
    config = configured(tmp_path, f'flag = "flag.bdf"\ntall = "{FIXED}"')
    [finding] = ledctl(None, "check", config, "--json")["fonts"]
    assert f"could not read {tmp_path}/flag.bdf" in finding["message"]
    assert "The service could not read" in ledctl(None, "check", config.name, cwd=tmp_path)


def test_freetype_and_the_alphabets_are_needed_only_when_they_are_used(tmp_path):
    program = """if True:
        import pathlib, sys
        sys.modules["freetype"] = None  # as if it were not installed
        from ledchain_core.config.files import load_config
        load_config(pathlib.Path(sys.argv[1])).displays["sign"].typeset("21.5°C\\n", "left")
        print([name for name in sys.modules if "font_files" in name or "alphabets" in name])
    """

    def run(fonts):
        command = [sys.executable, "-c", program, configured(tmp_path, fonts)]
        return subprocess.run(command, capture_output=True, text=True)

    assert run("").stdout == "[]\n"
    assert "apt install python3-freetype" in run(f'tall = "{FIXED}"').stderr
