"""follow.toml, the sources on made-up kernel files, and how readings look."""

import re

import pytest

from ledchain_bridges.follow import kernel
from ledchain_bridges.follow.looks import look_of
from ledchain_bridges.follow.number_file import read_number
from ledchain_bridges.follow.readings import PERCENT, Number, State, Traffic, Unknown
from ledchain_bridges.follow.relays import RelaySwitch
from ledchain_bridges.held.looks import BarLook, BlinkLook, SteadyLook, TextLook, WinkLook
from ledchain_core.errors import InvalidConfig
from ledchain_core.follow.faces import Face, face_of_display
from ledchain_core.follow.formats import parse_format
from ledchain_core.follow.model import Follow, Range, SourceKind
from ledchain_core.follow.numerals import truthful_text
from ledchain_core.follow.reader import load_follows

PLAIN = Follow("it", SourceKind.FILE, "/run/it")
FACES = Face(), *(face_of_display(kind, 4, 1, range(4)) for kind in ("bar", "7-segment", "nixie"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_the_file_may_come_from_any_editor(tmp_path, encoding):
    path = tmp_path / "follow.toml"
    text = '[follow.tür]\nfile = "/run/it"  # °C\nrange = [90, "40,5"]\npriority = 7\n'
    path.write_text(text, encoding=encoding, newline="\r\n")
    assert load_follows(path) == [
        PLAIN._replace(name="tür", target="tür", range=Range(90, 40.5), priority=7)
    ]


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ("", "1: follow.a: It has no source"),
        ('unit = "a"\nlink = "b"', "3: follow.a.link: The source is already unit"),
        ('unit = "getty@.service"', "Name one unit"),
        ('unit = "ssh*"', "Name one unit"),
        ('unit = "a"\nrange = [0, 1]', "A unit has a state"),
        ('link = "../eth0"', "Name an interface"),
        ('disk = "/home"', "Name a disk"),
        ('system = "memroy"', 'Did you mean "memory"?'),
        ('file = "reading"', "Write the whole path"),
        ('file = "/a"\nrange = [5, 5]', "two different numbers"),
        ('file = "/a"\nrange = [0, nan]', "Write a number"),
        ('file = "/a"\nrange = 100', "like [40000, 90000]"),
        ('file = "/a"\nscale = 0', "like 0.001"),
        ('file = "/a"\nformat = "%d of %d"', "not a format"),
        ('file = "/a"\nformat = "{0.real}"', "not a format"),
        ('file = "/a"\nformat = "{:999999999}"', "not a format"),
        ('file = "/a"\nevery = 5', "with its unit"),
        ("[follow.panel:3]", '2: A target with a colon needs quotes. Write [follow."panel:3"].'),
        ("[folow.b]", 'Did you mean "follow"?'),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, advice):
    (tmp_path / "follow.toml").write_text(f"[follow.a]\n{keys}")
    with pytest.raises(InvalidConfig, match=re.escape(advice)):
        load_follows(tmp_path / "follow.toml")


@pytest.mark.parametrize(
    ("written", "value", "text"),
    [
        ("%.1f", -0.04, "0.0"),
        ("%3d°C", 48.6, " 49°C"),
        ("%-3d", 7, "7  "),
        ("%05.1f", 2.5, "002.5"),
        ("%.0f%%", 40, "40%"),
        ("{:.0f}%", 40, "40%"),
        ("t{:+03d}", 4.2, "t+04"),
        ("{}C", 48.312, "48.3C"),
        (".2f", 1, "1.00"),
        ("%x", 255, "ff"),
    ],
)
def test_formats(written, value, text):
    assert truthful_text(value, parse_format(written), FACES[2]) == text


@pytest.mark.parametrize(
    ("content", "reading"),
    [
        (b"-3500\n", Number(-3500)),
        (b"\xef\xbb\xbf 21,5\r\n", Number(21.5)),
        ("21.5°C\r\n".encode("utf-16"), Number(21.5)),
        (b"0.52 0.58 0.59 1/189 4242\n", Number(0.52)),
        (b"40 %", Number(40, PERCENT)),
        (b"0x1F", Number(31)),
        (b"1e3", Number(1000)),
        (b"Down\n", Number(0)),
    ],
)
def test_numbers_in_files(tmp_path, content, reading):
    (tmp_path / "it").write_bytes(content)
    assert read_number(str(tmp_path / "it")) == reading


@pytest.mark.parametrize(
    "content", ["inf", "1e999", "1,234", "5k", "12:30", "2026-01-01", "\n", "0" * 5000 + "7"]
)
def test_what_might_be_misread_is_unknown(tmp_path, content):
    (tmp_path / "it").write_text(content)
    assert isinstance(read_number(str(tmp_path / "it")), Unknown)


@pytest.mark.parametrize(
    ("before", "after", "moved"),
    [(5, 5, 0), (5, 105, 100), (2**32 - 40, 60, 100), (2**64 - 40, 60, 100), (9000, 60, 0)],
)
def test_a_links_counters_may_wrap_or_be_reset(tmp_path, before, after, moved):
    folder = tmp_path / "eth0/statistics"
    folder.mkdir(parents=True)
    (folder / "tx_bytes").write_text("7\n")
    (tmp_path / "eth0/operstate").write_text("up\n")
    link = kernel.LinkCounters("eth0", str(tmp_path))
    (folder / "rx_bytes").write_text(f"{before}\n")
    assert link.read(10) == Traffic(False, 0, True)
    (folder / "rx_bytes").write_text(f"{after}\n")
    assert link.read(12) == Traffic(moved > 0, moved / 2, True)
    (tmp_path / "eth0/operstate").write_text("lowerlayerdown\n")
    assert link.read(13) is State.OFF


def test_a_disk_that_returns_under_another_name_is_found_and_starts_at_rest(tmp_path):
    def plug(name, sectors):
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / name / "stat").write_text(f"1 0 {sectors} 0 1 0 {sectors} 0 0 0 0\n")

    label = tmp_path / "data"
    label.symlink_to("sda")
    disk = kernel.DiskCounters(str(label), str(tmp_path))
    plug("sda", 10)
    disk.read(0)
    plug("sda", 12)
    assert disk.read(1) == Traffic(True, 2048, False)
    (tmp_path / "sda/stat").unlink()
    with pytest.raises(FileNotFoundError):
        disk.read(2)
    label.unlink()
    label.symlink_to("sdb")
    plug("sdb", 5000)
    assert disk.read(3) == Traffic(False, 0, False)


def test_volumes_are_found_by_their_own_names(tmp_path):
    block, arrays = tmp_path / "block", tmp_path / "md"
    volumes = {"dm-0": "vg0-root", "dm-1": "cryptdata", "md127": None}
    for device, volume in volumes.items():
        (block / device / "dm").mkdir(parents=True)
        if volume:
            (block / device / "dm/name").write_text(f"{volume}\n")
    arrays.mkdir()
    (arrays / "data").symlink_to("../md127")
    for name, device in [
        ("vg0-root", "dm-0"),
        (f"{tmp_path}/mapper/cryptdata", "dm-1"),
        ("data", "md127"),
        ("md127", "md127"),
    ]:
        disk = kernel.DiskCounters(name, str(block), str(arrays))
        (block / device / "stat").write_text("1 0 0 0 1 0 0 0 0 0 0\n")
        disk.read(0)
        (block / device / "stat").write_text("1 0 2 0 1 0 0 0 0 0 0\n")
        assert disk.read(1) == Traffic(True, 1024, False), name
    with pytest.raises(FileNotFoundError):
        kernel.DiskCounters("vg0", str(block), str(arrays)).read(0)


def test_cpu_and_memory_are_percentages(tmp_path):
    file = tmp_path / "proc"
    cpu = kernel.CpuCounters(str(file))
    file.write_text("cpu  100 0 100 1000 50 0 0 0 0 0\ncpu0 1 2 3\n")
    assert cpu.read(0) is None
    file.write_text("cpu  120 0 105 1075 49 0 0 0 20 0\ncpu0 1 2 3\n")  # iowait may fall
    assert cpu.read(1).value == pytest.approx(25, abs=0.5)
    file.write_text("MemTotal:  1000 kB\nMemFree:  100 kB\nMemAvailable:  750 kB\n")
    assert kernel.read_memory(str(file)) == Number(25, PERCENT)


@pytest.mark.parametrize(
    ("reading", "looks"),
    [
        (State.ON, [SteadyLook(1), SteadyLook(1), TextLook("On"), TextLook("1")]),
        (State.OFF, [SteadyLook(0), SteadyLook(0), TextLook("OFF"), TextLook("0")]),
        (State.FAILED, [BlinkLook(1000), BlinkLook(1000), TextLook("FAIL"), TextLook("9999")]),
        (Traffic(False, 0, True), [SteadyLook(1), BarLook(0.25), TextLook("0"), TextLook("0")]),
        (Traffic(False, 0, False), [SteadyLook(0), BarLook(0), TextLook("0"), TextLook("0")]),
        (Traffic(True, 1e7, False), [BlinkLook(100), BarLook(0.8), TextLook("10"), TextLook("10")]),
        (Number(40, PERCENT), [SteadyLook(0.4), BarLook(0.4), TextLook("40"), TextLook("40")]),
        (Number(-12.345), [SteadyLook(0), BarLook(0), TextLook("-12.3"), SteadyLook(0)]),
        (
            Number(48312),
            [SteadyLook(1), BarLook(1), TextLook("48312", 2.4), TextLook("48312", 2.4)],
        ),
        (Unknown("gone"), [WinkLook(), WinkLook(), TextLook("----"), SteadyLook(0)]),
    ],
)
def test_every_reading_on_every_kind_of_target(reading, looks):
    assert [look_of(reading, PLAIN, face) for face in FACES] == looks


def test_traffic_with_a_range_is_a_level():
    ranged = PLAIN._replace(range=Range(0, 1000))
    assert look_of(Traffic(True, 200, True), ranged, Face()) == SteadyLook(0.2)


@pytest.mark.parametrize(
    ("kind", "points", "written", "value", "text"),
    [
        ("7-segment", [], "{}", 21.7, "22"),
        ("7-segment", [], "%05.1f", -2.7, "-003"),
        ("7-segment", [], "%g", 21.7, "22"),
        ("7-segment", [2], "{}", 1.257, "1.3"),
        ("7-segment", [1], "{}", 21.5, "21.50"),
        ("7-segment", [2], "%.2f", 1.257, "1.3"),
        ("7-segment", [2], "%.1fC", 21.7, "22C"),
        ("7-segment", [1], "%.1fC", 21.7, "21.7C"),
        ("7-segment", [1], "%.1f%%", 1.7, "2%"),  # the per cent sign may take two digits
        ("7-segment", [0, 1, 2], "%.1f", -123.4, "-123"),  # it would scroll
        ("7-segment", [0, 1, 2, 3], "%.1f", -123.4, "-123.4"),
        ("5x7", [], "{}", 21.54, "21.5"),
        ("nixie", [], "{}", -0.3, "0"),
        ("nixie", [2], "%.1f", -2.5, None),
        ("nixie", [], "%g", 3e6, "3000000"),
        ("nixie", [], "%x", 31, None),
    ],
)
def test_a_number_is_rounded_until_all_of_it_shows(kind, points, written, value, text):
    assert truthful_text(value, parse_format(written), face_of_display(kind, 4, 1, points)) == text


@pytest.mark.parametrize(
    ("readings", "states"),
    [
        ([State.OFF, State.ON, State.OFF], "010"),
        ([Number(0), Number(1), Number(0)], "010"),
        ([Number(0), Number(0.1)] * 3, "000000"),
        ([Number(0.1), Number(0)] * 3, "111111"),
        ([Number(0), *[Number(0.1)] * 4, *[Number(0)] * 4], "000011110"),
        ([Number(1), Unknown("gone"), Number(1), *[Unknown("gone")] * 4], "1111110"),
        ([State.ON, *[State.FAILED] * 4, State.ON], "111101"),
        ([Traffic(False, 0, True), Traffic(True, 9, True), State.OFF], "110"),
    ],
)
def test_a_relay_follows_a_reading_a_second_without_chatter(readings, states):
    switch = RelaySwitch(PLAIN)
    seen = [switch.is_on(reading, second) for second, reading in enumerate(readings)]
    assert seen == [state == "1" for state in states]
