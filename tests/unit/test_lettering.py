"""The built-in alphabets, and how text is laid out on a matrix."""

import unicodedata
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledchain_core.displays.display import Lettering
from ledchain_core.displays.dot_characters import DotCharacters
from ledchain_core.displays.matrix import Matrix
from ledchain_core.displays.text_block import broken
from ledchain_core.displays.typeset import typeset_dots

ASCII = "".join(map(chr, range(33, 127)))
GREEK = "αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ"
CYRILLIC = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєіїўђѓѕјљњћќџѐѝ"
ALPHABETS = {
    # Icelandic's Ð and Croatian's Đ are the same in print too.
    "Latin": ASCII + "".join(map(chr, range(0xC0, 0x180))).replace("Đ", "") + "ȘșȚțẞẀẁẂẃẄẅỲỳ¡¿ª",
    "Greek": "0123456789ΐΰ" + GREEK + GREEK.upper(),
    "Cyrillic": "0123456789№" + CYRILLIC + CYRILLIC.upper(),
    "signs": ASCII + "«»‹›‘’“”„¢¤¥₴₽§¶¬¦¹",
}


@pytest.mark.parametrize("alphabet", ALPHABETS)
def test_each_character_has_a_shape_of_its_own_that_fits_a_tube(alphabet):
    characters_by_shape = defaultdict(set)
    for character in ALPHABETS[alphabet]:
        [rows], substituted = typeset_dots(character, {})
        assert (substituted, len(rows)) == ("", 7), character
        assert {len(row) for row in rows} in ({1}, {2}, {3}, {4}, {5}), character
        assert typeset_dots(unicodedata.normalize("NFD", character), {}) == ([rows], "")
        characters_by_shape[rows].add(character)
    assert [alike for alike in characters_by_shape.values() if len(alike) > 1] == []


def test_an_accent_that_the_dots_lack_is_dropped_and_reported():
    assert typeset_dots("Việt ǖ", {}) == (typeset_dots("Viet ü", {})[0], "ệǖ")
    assert typeset_dots("Đ", {}) == typeset_dots("Ð", {})


def test_a_tube_whose_dead_dots_take_an_accent_misreads():
    tubes = DotCharacters("5x7", 3)
    wanted, seen = (tubes.typeset(text, "left").levels_at(0) for text in ("всё", "все"))
    dead = frozenset(dot for dot, level in enumerate(wanted) if level and not seen[dot])
    assert tubes.misread(wanted, dead).text == "вce"  # alike letters are named as Latin ones


@pytest.mark.parametrize(
    ("text", "most_lines", "lines"),
    [
        ("ab cd", 2, ["ab cd"]),
        ("ab cd ef", 2, ["ab cd", "ef"]),
        ("abcde   fg", 2, ["abcde", "fg"]),
        ("a\r\nb\n", 2, ["a", "b"]),
        ("\nb", 2, ["", "b"]),
        ("a\nbcd efg", 3, ["a", "bcd", "efg"]),
        ("abc d\u00a0ef", 2, ["abc", "d\u00a0ef"]),
        ("", 2, [""]),
        ("a\nb", 1, ["a\nb"]),
        # These scroll.
        ("abc def ghi", 2, ["abc def ghi"]),
        ("a bcdefgh", 2, ["a bcdefgh"]),
        ("a\nbcd efg", 2, ["a", "bcd efg"]),
        ("a\nbcd\nefg", 2, ["a", "bcd efg"]),
    ],
)
def test_text_is_broken_at_line_breaks_and_between_words(text, most_lines, lines):
    assert broken(text, most_lines, fits=lambda line: len(line) <= 5) == lines


def rows_at(typeset, step, width):
    shown = "".join("#" if level else "." for level in typeset.levels_at(step))
    return [shown[start : start + width] for start in range(0, len(shown), width)]


def test_a_long_line_scrolls_to_its_end_under_a_short_one_that_stands():
    long = "Wm. " * 254 + "end"
    both = Matrix("matrix", 32, 15).typeset(f"HI\n{long}", "center", Lettering(lines=2))
    upper, lower = (Matrix("matrix", 32, 7).typeset(text, "center") for text in ("HI", long))
    assert both.scroll_steps == lower.scroll_steps > 4000
    for step in 0, 1, 777, both.scroll_steps - 1:
        expected = [*rows_at(upper, 0, 32), "." * 32, *rows_at(lower, step, 32)]
        assert rows_at(both, step, 32) == expected
    assert rows_at(lower, lower.scroll_steps - 1, 32)[-1].endswith(".###")


@pytest.mark.parametrize(
    ("font", "glyph_rows", "lit_rows"),
    [
        ("builtin", 3, range(4, 7)),
        ("builtin", 8, range(4, 12)),
        ("builtin", 12, range(2, 14)),
        ("builtin", 16, range(16)),
        ("double", 7, range(1, 15)),
        ("double", 8, range(16)),
        ("double", 16, range(16)),
    ],
)
def test_a_users_glyph_shows_whole_up_to_the_height_of_the_display(font, glyph_rows, lit_rows):
    matrix = Matrix("matrix", 8, 16, glyphs={"|": ("#",) * glyph_rows})
    rows = rows_at(matrix.typeset("|", "left", Lettering(font)), 0, 8)
    assert [y for y, row in enumerate(rows) if "#" in row] == list(lit_rows)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.text(st.sampled_from(" \n\tWié\u0301") | st.characters(), max_size=30),
    st.tuples(st.integers(1, 40), st.integers(1, 33)),
    st.builds(Lettering, st.sampled_from(["", "double", "gone"]), st.integers(0, 5)),
    st.sampled_from(["left", "center", "right"]),
)
def test_any_text_gives_whole_pictures_on_any_matrix(text, size, lettering, align):
    typeset = Matrix("matrix", *size).typeset(text, align, lettering)
    for step in 0, typeset.scroll_steps // 2, typeset.scroll_steps - 1:
        assert len(typeset.levels_at(step)) == size[0] * size[1]
