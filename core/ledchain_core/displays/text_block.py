"""This module lays text out on a matrix: it breaks it into lines, places those, and scrolls them.

A text that can be broken into the lines allowed stands still. Otherwise it is broken only at its
own line breaks, and each line that is too long scrolls. The block of lines is centred vertically.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from functools import cache, reduce
from itertools import accumulate, islice
from operator import or_

from ledchain_core.displays.display import FULL, Display, Typeset
from ledchain_core.displays.fonts.font import Font, Glyph, Rows
from ledchain_core.displays.typeset import spell_text

_LEVEL_OF_DOT = bytes.maketrans(b"#.", bytes((FULL, 0)))

Cell = tuple[bytes, ...]  # a glyph and its gap: their levels in each row of the display


def typeset_block(
    display: Display,
    text: str,
    align: str,
    *,
    font: Font,
    most_lines: int,
    own: Mapping[str, Rows],
    unlit: str = "",
) -> Typeset:
    """Make a text ready for a matrix. `own` has the user's shapes, which come before the font's."""

    @cache
    def glyph_of(name: str) -> Glyph:
        glyph = font.adopted(own[name], display.height) if name in own else font.glyph(name)
        return glyph._replace(rows=("." * glyph.width,)) if name == unlit else glyph

    @cache
    def spelt(line: str) -> tuple[list[Glyph], str]:
        names, substituted = spell_text(line, own, font)
        return list(map(glyph_of, names)), substituted

    def fits(line: str) -> bool:
        return _length_of(spelt(line)[0]) <= display.width

    texts = broken(text, most_lines, fits)
    top = (display.height - font.height_of(len(texts))) // 2
    lines = [
        _Line(display, spelt(line)[0], align, top + number * (font.height + font.line_gap))
        for number, line in enumerate(texts)
    ]
    substituted = "".join(dict.fromkeys("".join(spelt(line)[1] for line in texts)))

    def levels_at(step: int) -> bytes:
        if len(lines) == 1:
            return lines[0].levels_at(step)
        # A tall glyph may reach into the next line, so the lines are laid over each other.
        pictures = (int.from_bytes(line.levels_at(step)) for line in lines)
        return reduce(or_, pictures).to_bytes(display.width * display.height)

    return Typeset(1 + max(line.overhang for line in lines), levels_at, substituted)


def broken(text: str, most_lines: int, fits: Callable[[str], bool]) -> list[str]:
    """Return a text as at most so many lines. If they cannot all fit, no word wraps."""
    if most_lines == 1:
        return [text]
    paragraphs = text.splitlines() or [""]
    wrapped = (line for paragraph in paragraphs for line in _wrapped(paragraph, fits))
    lines = list(islice(wrapped, most_lines + 1))
    if len(lines) <= most_lines and all(map(fits, lines)):
        return lines
    if len(paragraphs) <= most_lines:
        return paragraphs
    last = most_lines - 1
    return [*paragraphs[:last], " ".join(paragraphs[last:])]


def _wrapped(paragraph: str, fits: Callable[[str], bool]) -> Iterator[str]:
    if fits(paragraph):
        yield paragraph
        return
    line = ""
    for word in paragraph.replace("\t", " ").split(" "):
        longer = f"{line} {word}" if line else word
        if line and word and not fits(longer):
            yield line.rstrip(" ")
            line = word
        else:
            line = longer
    yield line.rstrip(" ")


def _length_of(glyphs: list[Glyph]) -> int:
    if not glyphs:
        return 0
    return sum(glyph.width + glyph.gap for glyph in glyphs) - glyphs[-1].gap


class _Line:
    """One line of glyphs on a display.

    Only the glyphs in view are put together at each step. So neither the cost of a step nor the
    memory of a long text grows with the size of a whole picture of that text.
    """

    def __init__(self, display: Display, glyphs: list[Glyph], align: str, top: int) -> None:
        self._width, length = display.width, _length_of(glyphs)
        self.overhang = max(0, length - display.width)
        cell_of = {glyph: _cell(glyph, top, display.height) for glyph in set(glyphs)}
        before = (bytes(display.indent(length, align)),) * display.height
        after = (bytes(display.width),) * display.height
        self._cells = [before, *(cell_of[glyph] for glyph in glyphs), after]
        self._lefts = [0, *accumulate(len(cell[0]) for cell in self._cells)]

    def levels_at(self, step: int) -> bytes:
        """Return the whole display's levels. A line that has reached its end waits there."""
        left = min(step, self.overhang)
        first = bisect_right(self._lefts, left) - 1
        in_view = self._cells[first : bisect_left(self._lefts, left + self._width)]
        start = left - self._lefts[first]
        stop = start + self._width
        return b"".join([b"".join(row)[start:stop] for row in zip(*in_view, strict=True)])


def _cell(glyph: Glyph, line_top: int, height: int) -> Cell:
    """Return a glyph's levels. A glyph that would stick out is moved in, if that saves it."""
    top, spare_rows = line_top + glyph.top, height - len(glyph.rows)
    if spare_rows >= 0:
        top = min(max(top, 0), spare_rows)
    gap = bytes(glyph.gap)
    levels = [bytes(glyph.width) + gap] * height
    for y, row in enumerate(glyph.rows, top):
        if 0 <= y < height:
            levels[y] = row.encode().translate(_LEVEL_OF_DOT) + gap
    return tuple(levels)
