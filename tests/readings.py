"""A display of four digits, and the number that its virtual chips show."""

from itertools import groupby

from panels import chain, digits

_SHAPES = (0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F, 0x40, 0)
_FIGURES = dict(zip(_SHAPES, "0123456789- ", strict=True))


def four_digits(name="n", remember=None, **keys):
    return chain("2 x A6279", remember=remember) + digits(name=name, digits=[0, 8, 16, 24], **keys)


def number_of(picture):
    """Read a picture of `four_digits`, with "." for each point."""
    shapes = picture.to_bytes(4, "little")
    return "".join(
        _FIGURES.get(shape & 0x7F, "?") + ("." if shape & 0x80 else "") for shape in shapes
    ).strip()


def number_on(leds):
    return number_of(sum(1 << output for output in leds.virtual.outputs("panel")))


def numbers_shown(leds):
    """All that the chips have shown since `forget`, in order."""
    numbers = (number_of(span.picture) for span in leds.virtual.history("panel"))
    return [number for number, _ in groupby(numbers)]
