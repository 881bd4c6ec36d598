"""This module says what every kind of display has and does."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

from ledchain_core.colours import CHANNELS, WHITE
from ledchain_core.errors import InvalidArgument
from ledchain_core.lamps.lamp import LampId, Lamps, Pixel, Select, gathered
from ledchain_core.lamps.ranges import flattened, parse_ranges
from ledchain_core.records import NO_ENTRIES, Record

if TYPE_CHECKING:  # a service that has no display never loads these
    from ledchain_core.displays.keys import DisplayKeys
    from ledchain_core.displays.screen.characters import Line, Terminal
    from ledchain_core.displays.screen.shapes import Drawing
    from ledchain_core.displays.screen.view import View
    from ledchain_core.displays.tiles import Tiling

FULL = 255  # the highest level

# Where an element is, in the keys of a fault: `digit` and `segment`, or `x` and `y`.
Position = dict[str, int | str]


class Lettering(NamedTuple):
    """How a text is lettered. What is left empty is as the display's configuration says.

    Layers store it, so its name and fields are a format.
    """

    font: str = ""
    lines: int = 0  # the most that the text may be broken into


USUAL_LETTERING = Lettering()


class FigureRoom(NamedTuple):
    """This says how many figures of a font fit across a matrix."""

    font: str
    figures: int
    figures_with_a_point: int


class Typeset(NamedTuple):
    """A text that has been made ready for one display."""

    scroll_steps: int  # 1 if it fits
    levels_at: Callable[[int], bytes]  # a level for each segment or pixel, at each of those steps
    substituted: str  # the characters that the display lacks
    omitted: str = ""  # those of them for which nothing shows, not even a substitute


class MisreadText(NamedTuple):
    """The wrong text that a display seems to show, because some of its elements are dead."""

    text: str
    elements: tuple[int, ...]  # all of the digits concerned
    meant: str  # what it would read with every element alive


class Display(Record):
    """One [display.NAME] table: lamps that together show text, an image or a value.

    A display is a sequence of *elements*: its segments, LEDs or pixels. On a display of colours,
    each LED or pixel is three elements, its red, green and blue. An element may have several lamps,
    or none if it is not wired. The methods that draw give a level for each element or pixel, and
    know nothing of outputs.

    Each kind is a subclass. What a kind cannot do, such as text on a bar, raises InvalidArgument. A
    client knows only a display's type and size, which is enough to draw it on a screen.
    """

    TYPES: ClassVar[tuple[str, ...]]  # the values of the key `type` that mean this kind
    SCREEN_COLOUR: ClassVar[str]
    PARTS: ClassVar[str] = "LEDs"  # what a target like `name:3` counts
    DIMS_PARTS: ClassVar[bool] = False  # such a target dims what shows there, and does not cover it
    SCROLL_STEP_MS: ClassVar[int] = 300
    SHOWS_IMAGES: ClassVar[bool] = False
    SHOWS_TEXT: ClassVar[bool] = True

    type: str
    width: int
    height: int = 1
    elements: tuple[tuple[LampId, ...], ...] = ()
    selects: tuple[Select, ...] = ()  # in the order in which they take turns
    name: str = ""
    chain: str = ""
    blank_us: float | None = None
    starts_with_clock: bool = False
    blinks_colon: bool = False
    clock_format: str = ""  # of clocks that name none
    channels: tuple[str, ...] = ()  # those that are wired, if it has colours
    colour: str = WHITE  # of requests that name none
    balance: tuple[float, ...] = (1.0, 1.0, 1.0)
    # For each element's lamp that is a figure behind a decoder: the inputs that are on for it.
    codes: Mapping[LampId, tuple[LampId, ...]] = NO_ENTRIES
    exercise_s: float | None = None
    on_misread: str = "show"
    tiling: "Tiling | None" = None  # of a matrix that is not turned as a whole
    description: str = ""
    lettering: Lettering = Lettering(lines=1)  # of texts that name none

    @classmethod
    def read(cls, type_name: str, keys: "DisplayKeys") -> "Display":
        """Read the keys of this kind. The result means nothing if a problem was reported."""
        raise NotImplementedError

    @classmethod
    def of_pixels(
        cls, type_name: str, width: int, pixels: Sequence[Pixel], selects: tuple[Select, ...] = ()
    ) -> Self:
        """Make a display from its pixels, row by row from the top left."""
        elements = tuple((lamp,) if lamp else () for pixel in pixels for lamp in pixel)
        first = pixels[0] if pixels and len(pixels[0]) > 1 else ()
        channels = tuple(name for name, lamp in zip(CHANNELS, first, strict=False) if lamp)
        height = len(pixels) // max(1, width)
        return cls(type_name, width, height, elements=elements, selects=selects, channels=channels)

    @cached_property
    def wired_lamps(self) -> Lamps:
        """The display's lamps, with a decoder's inputs in place of its figures."""
        if not self.codes:
            return self.lamps
        lamps = (lamp for element in self.elements for lamp in element)
        return gathered(wired for lamp in lamps for wired in self.codes.get(lamp, (lamp,)))

    @cached_property
    def lamps(self) -> Lamps:
        return gathered(lamp for element in self.elements for lamp in element)

    @cached_property
    def outputs(self) -> int:
        """The mask of the outputs that the display's lamps are on."""
        return reduce(or_, self.wired_lamps.values(), 0)

    @property
    def is_multiplexed(self) -> bool:
        return any(select is not None for select in self.wired_lamps)

    @property
    def element_count(self) -> int:
        return self.width * self.height * self.elements_a_pixel

    @property
    def elements_a_pixel(self) -> int:
        return len(CHANNELS) if self.channels else 1

    @property
    def exclusive(self) -> list[range]:
        """The sets of elements of which only one may be lit, like a nixie's cathodes."""
        return []

    def colour_of(self, pixel: int) -> str:
        """Return a pixel's colour for requests that name none."""
        return self.colour

    def in_channels(self, levels: bytes) -> bytes:
        """Turn a level for each pixel into a level for each element."""
        if not self.channels:
            return levels
        elements = bytearray(3 * len(levels))
        elements[0::3] = elements[1::3] = elements[2::3] = levels
        return bytes(elements)

    def test_pictures(self) -> list[bytes]:
        """Return pictures that between them light every element.

        There are none if all elements can be lit at once.
        """
        pictures = []
        for turn in range(max(map(len, self.exclusive), default=0)):
            picture = bytearray([FULL] * self.element_count)
            for elements in self.exclusive:
                for number, element in enumerate(elements):
                    picture[element] = FULL if number == turn else 0
            pictures.append(bytes(picture))
        return pictures

    @property
    def summary(self) -> str:
        return f"{self.width} x {self.type}"

    def position_of(self, element: int) -> Position:
        """Return where an element is, in the keys of a fault."""
        pixel, channel = divmod(element, self.elements_a_pixel)
        position: Position = {"x": pixel % self.width}
        if self.SHOWS_IMAGES:
            position["y"] = pixel // self.width
        if self.channels:
            position["channel"] = CHANNELS[channel]
        return position

    def element_at(self, position: Mapping[str, object]) -> int:
        """Return the element at a position that `position_of` gave.

        Raises KeyError or ValueError for the position of another kind of display.
        """
        pixel = int(str(position.get("y", 0))) * self.width + int(str(position["x"]))
        return 3 * pixel + CHANNELS.index(position["channel"]) if self.channels else pixel

    def chosen(self, selection: str) -> tuple[list[int], bool]:
        """Return the elements that a target like `name:0-3` means, and whether it dims them."""
        parts = self.width * self.height
        size = self.element_count // parts
        numbers = dict.fromkeys(flattened(parse_ranges(selection, parts, self.name, self.PARTS)))
        return [part * size + n for part in numbers for n in range(size)], self.DIMS_PARTS

    @property
    def font_names(self) -> list[str]:
        """The fonts that fit this display. There are none if it has no choice."""
        return []

    def room_for_figures(self) -> list[FigureRoom]:
        """Return the room in each of `font_names`, the display's own font first."""
        return []

    def check_lettering(self, lettering: Lettering) -> None:
        """Raise InvalidArgument unless this display can letter a text in that way."""
        if lettering.font or lettering.lines > 1:
            raise InvalidArgument(
                f"{self.name} is a {self.type} display, and only a matrix has a choice of font "
                "and lines. Leave them out."
            )

    def typeset(
        self,
        text: str,
        align: str,
        lettering: Lettering = USUAL_LETTERING,
        is_time: bool = False,
        unlit: str = "",
    ) -> Typeset:
        """Make a text ready to show. With `is_time`, its colons are lined up with wired ones.

        `unlit` is ":" or ".", if that mark is to keep its room but stay dark.

        What `check_lettering` would refuse gives way to the display's own lettering, so a layer
        outlives its font. Check a lettering when it arrives.
        """
        raise InvalidArgument(
            f"{self.name} is a {self.type}, which has no letters. Show a level on it."
        )

    def fits(self, text: str, lettering: Lettering) -> bool:
        """Return whether a text shows whole, with no scrolling."""
        return self.typeset(text, "left", lettering).scroll_steps == 1

    def misread(self, levels: bytes, dead: frozenset[int]) -> MisreadText | None:
        """Return what a passer-by reads, if the dead elements make another legible text."""
        return None

    def gauge(self, value: float, dot: bool | None) -> bytes:
        """Return a level for each LED, to show a value from 0 to 1."""
        instead = "text or an image" if self.SHOWS_IMAGES else "text"
        raise InvalidArgument(f"{self.name} is a {self.type}, not a bar. Show {instead}.")

    def drawing(self, view: "View") -> tuple["Drawing", str]:
        """Return the display as shapes, and a few words on what those leave out, if anything."""
        raise NotImplementedError

    def lines(self, view: "View", terminal: "Terminal") -> tuple[list["Line"], str]:
        """Return the display as a terminal's lines, and a note like that of `drawing`."""
        raise NotImplementedError

    def indent(self, length: int, align: str) -> int:
        """Return the room to leave on the left of a text of this length."""
        spare = max(0, self.width - length)
        return {"left": 0, "center": spare // 2, "right": spare}[align]

    def first_few(self, most: int) -> tuple[range, str]:
        """Return the parts that fit on a screen, and a note if that is not all of them."""
        if self.width > most:
            return range(most), f"first {most} shown"
        return range(self.width), ""
