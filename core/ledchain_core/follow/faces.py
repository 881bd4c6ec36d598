"""A face is the way in which a target can show a source: as a level, a length or text.

This module also says which keys of follow.toml suit each face.
"""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from ledchain_core.follow.model import Follow

_COLUMNS_A_CHARACTER = 6  # in the built-in font


class Shows(Enum):
    LEVEL = auto()  # an LED, a group, outputs, or part of a display
    LENGTH = auto()
    TEXT = auto()
    FIGURES = auto()  # 0 to 9, with no letters and no minus


class Face(NamedTuple):
    """A face says what a target can show, and how much of it."""

    shows: Shows = Shows.LEVEL
    room: int = 1  # LEDs of a bar, or characters that show at once
    pointless_digits: frozenset[int] = frozenset()  # those with no decimal point, from the left
    point_takes_a_place: bool = False  # as on a character tube; on digits it shares one
    place_width: float = 1  # of a matrix, in characters of the built-in font

    @property
    def is_written(self) -> bool:
        return self.shows in (Shows.TEXT, Shows.FIGURES)


def face_of_display(type_name: str, width: int, height: int, points: Iterable[int]) -> Face:
    """Return the face of a display. `points` are the digits that have a decimal point wired."""
    # The table of kinds is not used, since importing it would add a tenth to the bridge's memory.
    if type_name == "bar":
        return Face(Shows.LENGTH, width)
    if type_name == "5x7":
        return Face(Shows.TEXT, width, point_takes_a_place=True)
    if type_name == "matrix":
        return Face(Shows.TEXT, max(1, (width + 1) // _COLUMNS_A_CHARACTER))
    shows = Shows.FIGURES if type_name == "nixie" else Shows.TEXT
    return Face(shows, width, frozenset(range(width)).difference(points))


def face_in_font(width: int, figures: int, figures_with_point: int) -> Face:
    """Return the face of a matrix, given how many figures of a font fit across it."""
    room = max(1, figures)
    return Face(
        Shows.TEXT,
        room,
        point_takes_a_place=figures_with_point < figures,
        place_width=width / room / _COLUMNS_A_CHARACTER,
    )


def misfits(follow: Follow, face: Face) -> Iterator[tuple[str, str]]:
    """Yield each key that means nothing on this target, with the reason."""
    if face.is_written and follow.range:
        yield "range", f"{follow.target} shows the number itself. Use scale and format instead."
    for key, value in ("scale", follow.scale), ("format", follow.format):
        if value is not None and not face.is_written:
            yield key, f"{follow.target} shows a level, and no digits. Use range instead."
    for key, word in ("page", follow.page), ("align", follow.align), ("font", follow.font):
        if word and not face.is_written:
            yield key, f"{follow.target} is not a display that shows text. Remove this key."
    if follow.align and face.pointless_digits:
        yield (
            "align",
            f"Some digits of {follow.target} have no point, so numbers stay at the right.",
        )
