"""This module converts Python's values to those of the bus, and back.

Keys have underscores in Python, and hyphens on the bus.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, cast

from ledchain_core.errors import InvalidArgument
from ledchain_core.units import parse_level, quoted

Bytes = bytes | bytearray | Sequence[int]
Reply = Any  # what comes off the bus: the daemon's XML gives its type


def checked_text(text: str) -> str:
    """Return the text if it is clean UTF-8. A bus disconnects whoever sends any other string."""
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InvalidArgument(
            f"{quoted(text)} is not valid UTF-8. Convert it, or use a UTF-8 locale."
        ) from None
    if "\0" in text:
        raise InvalidArgument(f"{quoted(text)} contains a NUL character. Remove it.")
    return text


def checked_count(name: str, number: float) -> int:
    """Return a number rounded to the D-Bus type `u`, or raise InvalidArgument if it cannot be."""
    if not 0 <= number < 2**32 - 0.5:
        raise InvalidArgument(f"{name} is out of range. Give 0 to {2**32 - 1}.")
    return round(number)


def to_variants(options: Mapping[str, object]) -> dict[str, tuple[str, object]]:
    """Return the options that are not None as `a{sv}`. The daemon judges names and ranges."""
    if (dwell_s := options.get("dwell")) is not None:
        if not isinstance(dwell_s, int | float):
            raise InvalidArgument("dwell is in seconds. Give a number.")
        if options.get("dwell_ms") is not None:
            raise InvalidArgument("dwell and dwell_ms say the same. Give one of them.")
        options = {**options, "dwell": None, "dwell_ms": dwell_s * 1000}
    return {
        checked_text(name.replace("_", "-")): _variant(name, value)
        for name, value in options.items()
        if value is not None
    }


def _variant(name: str, value: object) -> tuple[str, object]:
    if name == "level" and isinstance(value, str | int):
        value = parse_level(value)
    if name.endswith(("_ms", "_usec")) and isinstance(value, float) and math.isfinite(value):
        value = round(value)
    match value:
        case bool():
            return "b", value
        case int() if -(2**63) <= value < 2**63:
            return "x", value
        case int():
            raise InvalidArgument(f"{name} is far out of range. Give a smaller number.")
        case float():
            return "d", value
        case str():
            return "s", checked_text(value)
        case [*numbers] if all(isinstance(number, int | float) for number in numbers):
            return "au", [checked_count(name, number) for number in cast(list[float], numbers)]
    raise InvalidArgument(
        f"{name} cannot be a {type(value).__name__}. Give a number, a string, True or False."
    )


def from_variants(signature: str, value: Reply) -> Reply:
    """Return a value of the given type, with each `a{sv}` in it made a plain dictionary."""
    if signature == "v":
        return from_variants(*value)
    if signature == "a{sv}":
        return {
            _key(key): item if len(kind) == 1 and kind != "v" else from_variants(kind, item)
            for key, (kind, item) in value.items()
        }
    if signature.startswith("a{"):
        return {key: from_variants(signature[3:-1], item) for key, item in value.items()}
    if signature.startswith("aa"):
        return [from_variants(signature[1:], item) for item in value]
    return value


@cache
def _key(key: str) -> str:
    """Return a key as Python has it: `half-current` and `HalfCurrent` become `half_current`."""
    if key.islower():
        return key.replace("-", "_")
    return "".join(f"_{c.lower()}" if c.isupper() else c for c in key).lstrip("_")


def checked_bytes(values: Bytes) -> bytes:
    # Through a list, since bytes() would take a wider array's memory as it lies.
    try:
        return bytes(values if isinstance(values, bytes | bytearray) else list(values))
    except (TypeError, ValueError):
        raise InvalidArgument("a picture must be bytes, or whole numbers from 0 to 255.") from None


def frame_bytes(picture: int, chain: str, outputs: int) -> bytes:
    """Return a number, in which bit n is output n, as the bytes that `SetFrame` takes."""
    if picture < 0:
        raise InvalidArgument("a picture cannot be negative. Bit n of it is output n.")
    if picture.bit_length() > outputs:
        raise InvalidArgument(
            f"the picture lights output {picture.bit_length() - 1}, "
            f"but {chain} has outputs 0-{outputs - 1}."
        )
    return picture.to_bytes((outputs + 7) // 8, "little")
