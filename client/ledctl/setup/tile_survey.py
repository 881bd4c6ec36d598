"""This module finds how a matrix's tiles hang, from a test picture and two questions about it.

The picture is drawn as the configuration has the tiles. Where that is wrong, the owner sees the
numbers out of order, or turned. What is seen and what is configured together give what is right.
"""

import re
from collections.abc import Sequence

from ledchain.reports import Name
from ledchain_core.displays.tiles import Orientation, Tiling
from ledchain_core.errors import InvalidArgument
from ledchain_core.units import quoted

INSTRUCTIONS = (
    "Each tile shows a number, and along one edge a line with a hook at one end. Look at the\n"
    'display as it will hang. If all is right, the numbers rise, and each line is "top left".'
)
NUMBERS_QUESTION = "The numbers, row by row from the top left"
LINES_QUESTION = 'The edge with the line, and the end with the hook, like "right top"'

_FIGURES = (
    "### .#. ### ### #.# ### ### ### ### ###",
    "#.# ##. ..# ..# #.# #.. #.. ..# #.# #.#",
    "#.# .#. ### .## ### ### ### .#. ### ###",
    "#.# .#. #.. ..# ..# ..# #.# .#. #.# ..#",
    "### ### ### ### ..# ### ### .#. ### ###",
)
# What is seen of a line along the top with its hook on the left, after each quarter turn.
_TURNED = ("top left", "right top", "bottom right", "left bottom")
_MIRRORED = ("top right", "left top", "bottom left", "right bottom")
_SEEN = {words: Orientation(turns) for turns, words in enumerate(_TURNED)} | {
    words: Orientation(turns, is_mirrored=True) for turns, words in enumerate(_MIRRORED)
}


class TileSurvey:
    """A survey of one matrix, which is given as its entry in the daemon's list of names."""

    def __init__(self, display: Name) -> None:
        self.name = display["name"]
        if "tiles" not in display:
            raise InvalidArgument(
                f"{self.name} is turned as a whole. Take flip_x, flip_y and rotate out of its "
                "table, and reload: the keys for tiles can do the same."
            )
        across, down = display["tiles"]
        orientations = tuple(
            Orientation(degrees // 90, display["tile_mirror"]) for degrees in display["tile_rotate"]
        )
        self._tiling = Tiling(across, down, tuple(display["tile_order"]), orientations)
        self._count = across * down
        self._tile_width, self._tile_height = display["width"] // across, display["height"] // down

    def picture(self) -> bytes:
        """Return a level for each pixel of the test picture."""
        tiles = [self._tile_picture(number) for number in range(1, self._count + 1)]
        upright = self._tiling._replace(
            order=tuple(range(self._count)), orientations=(Orientation(),) * self._count
        )
        return bytes(255 if dot == "#" else 0 for row in upright.joined(tiles) for dot in row)

    def _tile_picture(self, number: int) -> list[list[str]]:
        width, height = self._tile_width, self._tile_height
        figures = [
            "." + ".".join(row.split()[int(figure)] for figure in str(number)) for row in _FIGURES
        ]
        if len(figures[0]) > width or 2 + len(figures) > height:
            raise InvalidArgument(
                f"The number {number} does not fit a tile of {width}x{height}. Find the wiring "
                "with --ask matrix."
            )
        indent = "." * ((width - len(figures[0])) // 2)
        gap = [""] * min(1, height - 2 - len(figures))
        rows = ["#" * (width - 1), "#", *gap, *(indent + row for row in figures)]
        rows += [""] * (height - len(rows))
        return [list(row.ljust(width, ".")) for row in rows]

    def parse_numbers(self, typed: str) -> list[int]:
        """Return, for each tile as it is seen, the place in the picture that it shows."""
        words = re.findall(r"[^\s,]+", typed)
        if len(words) == 1 and self._count < 10:
            words = list(words[0])
        if sorted(words) != sorted(str(number) for number in range(1, self._count + 1)):
            raise InvalidArgument(
                f"Give each of 1 to {self._count} once. If the display shows others, or has more "
                "tiles, correct chips and tiles in the configuration, and reload."
            )
        return [int(word) - 1 for word in words]

    def parse_lines(self, typed: str) -> list[Orientation]:
        """Return how each tile's picture is seen. One answer stands for all tiles."""
        answers = [" ".join(answer.lower().split()) for answer in typed.strip('" ').split(",")]
        for answer in answers:
            if answer not in _SEEN:
                raise InvalidArgument(f"{quoted(answer)} is none of: {', '.join(sorted(_SEEN))}.")
        if len(answers) not in (1, self._count):
            raise InvalidArgument(f"Give one answer, or {self._count} with commas between them.")
        seen = [_SEEN[answer] for answer in answers] * (self._count // len(answers))
        if len({orientation.is_mirrored for orientation in seen}) > 1:
            raise InvalidArgument(
                "Alike tiles are all mirrored, or none is. Look at the hooks again."
            )
        return seen

    def keys(self, places: Sequence[int], seen: Sequence[Orientation]) -> list[str]:
        """Return the lines for the display's table that put the picture right."""
        order = [self._tiling.order[place] for place in places]
        right = [
            self._tiling.orientations[place].after(orientation.undone)
            for place, orientation in zip(places, seen, strict=True)
        ]
        if (tuple(order), tuple(right)) == (self._tiling.order, self._tiling.orientations):
            return [f"# The tiles of {self.name} are right as they are."]
        degrees = [90 * orientation.quarter_turns for orientation in right]
        return [
            f"# For the table of the display {self.name}. Leave serpentine out of a panel's table.",
            f"tile_order = {order}",
            f"tile_rotate = {degrees if len(set(degrees)) > 1 else degrees[0]}",
            f"tile_mirror = {str(right[0].is_mirrored).lower()}",
        ]
