import string

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledchain.segments import SEGMENTS
from ledchain_core.displays.digits import FONTS
from ledchain_core.displays.fonts import SUBSTITUTE, dots
from ledchain_core.displays.matrix import Matrix
from ledchain_core.displays.typeset import typeset_digits

KINDS = list(SEGMENTS)


def typeset_columns(text, glyphs):
    """The columns that scroll through a matrix one dot wide, with bit 0 on top."""
    typeset = Matrix("matrix", 1, dots.HEIGHT, glyphs=glyphs).typeset(text, "left")
    steps = map(typeset.levels_at, range(typeset.scroll_steps))
    columns = [sum(1 << y for y, level in enumerate(step) if level) for step in steps]
    return columns, typeset.substituted


def seven(text, **glyphs):
    """A byte a digit, with segment a as bit 0 and the point as bit 7; then ":" for a colon."""
    digits, _ = typeset_digits(text, FONTS["7-segment"], glyphs)
    return " ".join(
        f"{sum(1 << 'abcdefg'.index(s) for s in d.segments) | d.point << 7:02x}" + ":" * d.colon
        for d in digits
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0123456789", "3f 06 5b 4f 66 6d 7d 07 7f 6f"),
        ("AbCdEF", "77 7c 39 5e 79 71"),
        ("-5°C", "40 6d 63 39"),
        ("12.34", "06 db 4f 66"),
        ("12,34", "06 db 4f 66"),
        (".5", "80 6d"),
        ("1..2", "86 80 5b"),
        ("1 .", "06 80"),
        ("12:34", "06 5b: 4f 66"),
        (":1", "00: 06"),
        ("1.:", "86 00:"),
        ("1:.", "06: 80"),
        ("?.", "d3 80"),
        ("", ""),
    ],
)
def test_seven_segment_text(text, expected):
    assert seven(text) == expected


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("−5 – —", "-5 - -"),
        ("20℃", "20°C"),
        ("20º", "20°"),
        ("１２", "12"),
        ("1\u00a0000", "1 000"),
        ("a…", "a..."),
        ("\ufeff1\u200b2\t3", "12 3"),
    ],
)
def test_typography_comes_down_to_the_nearest_glyph(kind, typed, plain):
    assert typeset_digits(typed, FONTS[kind], {}) == (typeset_digits(plain, FONTS[kind], {})[0], "")
    assert typeset_columns(typed, {}) == (typeset_columns(plain, {})[0], "")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("typed", "plain", "reported"),
    [
        ("ÉÅÑØÉ", "EANOE", "ÉÅÑØ"),
        ("E\u0301", "E", "É"),
        ("x\u0302", "x", "x\u0302"),
        ("Łódź", "Lodz", "Łóź"),
        ("ǅ", "Dz", "ǅ"),
        ("Straße", "Strasse", ""),
        ("“Æ”", '"AE"', ""),
    ],
)
def test_digits_report_a_dropped_accent_but_not_another_spelling(kind, typed, plain, reported):
    digits, _ = typeset_digits(plain, FONTS[kind], {})
    assert typeset_digits(typed, FONTS[kind], {}) == (digits, reported)


@pytest.mark.parametrize("text", ["日", "⅓", "≠", "⁴", "\x1b", "😀", SUBSTITUTE])
def test_what_has_no_honest_glyph_is_substituted_and_reported_once(text):
    assert seven(f"1{text}") == "06 49"
    assert typeset_digits(text * 2, FONTS["7-segment"], {})[1] == text
    assert typeset_columns(text, {}) == (typeset_columns(SUBSTITUTE, {})[0], text)


def test_an_emoji_heart_is_the_fonts_heart():
    assert typeset_columns("\u2764\ufe0f", {}) == typeset_columns("♥", {})


def test_the_users_glyphs_come_first_and_may_replace_a_mark():
    glyphs = {"7": frozenset("abcf"), "É": frozenset("a"), ":": frozenset("g")}
    assert seven("7É1:", **glyphs) == "27 01 06 40"
    assert seven("E\u0301é", **glyphs) == "01 01"
    assert typeset_columns("日日", {"日": ("#.", ".#")}) == ([1, 2, 0, 1, 2], "")


def test_columns_have_the_top_row_as_bit_0_and_a_gap_between_glyphs():
    assert typeset_columns("L.", {}) == ([0x7F, 0x40, 0x40, 0x40, 0x40, 0, 0x40], "")


@pytest.mark.parametrize("kind", KINDS)
def test_a_segment_font_uses_only_its_segments_and_has_every_letter_and_figure(kind):
    font = FONTS[kind]
    assert frozenset().union(*font.values()) == {*SEGMENTS[kind], "dp"}
    assert typeset_digits(string.ascii_letters + string.digits, FONTS[kind], {})[1] == ""
    distinct = string.digits + ("" if kind == "7-segment" else string.ascii_uppercase)
    assert len({font[character] for character in distinct}) == len(distinct)


def test_the_dot_font_has_all_of_ascii_and_no_two_glyphs_alike():
    assert set(map(chr, range(32, 127))) <= dots.GLYPHS.keys()
    assert len(set(dots.GLYPHS.values())) == len(dots.GLYPHS)
    for rows in dots.GLYPHS.values():
        assert len(rows) == dots.HEIGHT
        assert len(set(map(len, rows))) == 1
        assert set("".join(rows)) <= {"#", "."}
    # Otherwise a clock would jump about as it counts.
    assert {len(dots.GLYPHS[figure][0]) for figure in string.digits} == {5}


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text(max_size=20), st.sampled_from(KINDS))
def test_any_text_can_be_set(text, kind):
    digits, lacking = typeset_digits(text, FONTS[kind], {})
    assert all(digit.segments <= set(SEGMENTS[kind]) for digit in digits)
    assert len(set(lacking)) == len(lacking)
    assert all(0 <= column < 1 << dots.HEIGHT for column in typeset_columns(text, {})[0])
