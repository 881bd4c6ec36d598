"""Draw the built-in glyphs: .venv/bin/python docs/tools/font_sheet.py [FILE]"""

import io
import sys
from dataclasses import replace
from math import ceil
from pathlib import Path

from PIL import Image

from ledchain.segments import MARKS, SEGMENTS
from ledchain_core.displays.digits import FONTS
from ledchain_core.displays.fonts import SUBSTITUTE, alphabets
from ledchain_core.displays.screen import palette
from ledchain_core.displays.screen.segment_shapes import digit_shapes
from ledchain_core.displays.screen.shapes import Box, Disc, Drawing, Label, Shape, moved
from ledchain_core.displays.screen.view import LampLook
from ledctl.picture.png import to_png

DEFAULT_FILE = Path(__file__).parents[1] / "images" / "fonts.png"
GLYPHS_PER_ROW = 24
CELL_WIDTH_PX = 62
CELL_HEIGHT_PX = 98
DOT_PITCH_PX = 9
MARGIN_PX = 20
HEADING_PX = 34

# Labels are limited to ASCII.
CAPTIONS = {" ": "space", SUBSTITUTE: "other"}


def segment_glyph(kind: str, lit: frozenset[str]) -> list[Shape]:
    lamps = {
        name: LampLook(255 if name in lit else 0, faulty=False) for name in SEGMENTS[kind] + MARKS
    }
    return digit_shapes(lamps, palette.PHOSPHOR)


def dot_glyph(rows: tuple[str, ...]) -> list[Shape]:
    colours = {"#": palette.AMBER, ".": palette.dimmed(palette.AMBER, 0)}
    return [
        Disc((x + 0.5) * DOT_PITCH_PX, (y + 1) * DOT_PITCH_PX, 4, colours[dot])
        for y, row in enumerate(rows)
        for x, dot in enumerate(row)
    ]


def caption(character: str) -> str:
    return CAPTIONS.get(character, character if character.isascii() else f"U+{ord(character):04X}")


def sheet() -> Drawing:
    fonts = {
        kind: {character: segment_glyph(kind, lit) for character, lit in font.items()}
        for kind, font in FONTS.items()
    }
    fonts["5x7"] = {
        character: dot_glyph(rows) for character, rows in alphabets.all_glyphs().items()
    }
    shapes: list[Shape] = []
    top = MARGIN_PX
    for title, glyphs in fonts.items():
        shapes.append(Label(MARGIN_PX, top + 16, title, palette.TEXT))
        top += HEADING_PX
        for number, character in enumerate(sorted(glyphs)):
            row, column = divmod(number, GLYPHS_PER_ROW)
            cell = [*glyphs[character], Label(0, 84, caption(character), palette.TEXT)]
            shapes += moved(cell, MARGIN_PX + column * CELL_WIDTH_PX, top + row * CELL_HEIGHT_PX)
        top += ceil(len(glyphs) / GLYPHS_PER_ROW) * CELL_HEIGHT_PX
    width = 2 * MARGIN_PX + GLYPHS_PER_ROW * CELL_WIDTH_PX
    # A glow would double the size of the file.
    flat = (s if isinstance(s, Label) else replace(s, glows=False) for s in shapes)
    return Drawing(width, top, (Box(0, 0, width, top, 0, palette.CARD), *flat))


def main() -> None:
    file = Path(sys.argv[1]) if sys.argv[1:] else DEFAULT_FILE
    image = Image.open(io.BytesIO(to_png(sheet(), scale=1)))
    image.quantize(24, Image.Quantize.MAXCOVERAGE).save(file, optimize=True)


if __name__ == "__main__":
    main()
