"""This module reads and checks the options, the a{sv} that ends every method's arguments."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ledchain_core import limits
from ledchain_core.colours import parse_colour
from ledchain_core.errors import InvalidArgument, LimitExceeded
from ledchain_core.hints import suggestion
from ledchain_core.names import normalised
from ledchain_core.tables.table import NAME, NAME_RULE
from ledchain_core.units import ALIGNMENTS, quoted
from ledchaind.bus.values import Variant, short_list
from ledchaind.scene.layer import TOP_PRIORITY, Caller, LayerPlacement
from ledchaind.service.chain.layers import LayerChoice
from ledchaind.service.painting.requests import LayerOptions

Options = dict[str, Any]
# A reader takes an option's key and value. It returns the checked value, or raises an error.
Reader = Callable[[str, Variant], Any]
F = TypeVar("F", bound=Callable[..., object])

_NUMBER_GETTERS = {
    "y": "get_byte",
    "n": "get_int16",
    "q": "get_uint16",
    "i": "get_int32",
    "u": "get_uint32",
    "x": "get_int64",
    "t": "get_uint64",
    "d": "get_double",
}


def takes(*shared: Mapping[str, Reader], **own: Reader) -> Callable[[F], F]:
    """Declare a method's options. An underscore stands for a hyphen."""

    def declare(method: F) -> F:
        method.option_readers = {  # type: ignore[attr-defined]
            key.replace("_", "-"): reader
            for readers in (*shared, own)
            for key, reader in readers.items()
        }
        return method

    return declare


def read_options(variant: Variant, readers: Mapping[str, Reader]) -> Options:
    """Return a call's checked options, with underscores for hyphens and `colour` for `color`."""
    options: Options = {}
    for index in range(variant.n_children()):
        entry = variant.get_child_value(index)
        key = entry.get_child_value(0).get_string()
        if key not in readers:
            hint = suggestion(key, readers) if readers else "This method has none."
            raise InvalidArgument(f"There is no option {quoted(key)}. {hint}")
        name = key.replace("-", "_").replace("color", "colour")
        if name in options:
            raise InvalidArgument(f"The option {key} is given twice. Give it once.")
        options[name] = readers[key](key, entry.get_child_value(1).get_variant())
    return options


def _wrong_type(key: str, variant: Variant, wanted: str) -> InvalidArgument:
    found = quoted(variant.get_type_string())
    return InvalidArgument(f"{key} has the D-Bus type {found}. Send {wanted}.")


def _number(key: str, variant: Variant) -> float:
    if not (getter := _NUMBER_GETTERS.get(variant.get_type_string())):
        raise _wrong_type(key, variant, "a number")
    number: float = getattr(variant, getter)()
    return number


def checked_whole(name: str, number: float, least: int, most: int) -> int:
    if not least <= number <= most or number != int(number):
        raise InvalidArgument(f"{name} is {number}. Give a whole number from {least} to {most}.")
    return int(number)


def checked_level(name: str, level: float) -> float:
    if not 0 <= level <= 1:
        raise InvalidArgument(f"{name} is {level}. Give a number from 0.0 to 1.0.")
    # GLib cannot write the very smallest doubles, and they look no different.
    return max(float(level), 1e-9) if level else 0.0


def checked_text(name: str, text: str, most: int) -> str:
    if len(text) > most:
        raise LimitExceeded(f"{name} has {len(text)} characters. It may have {most}.")
    return text


def whole(least: int, most: int) -> Reader:
    return lambda key, variant: checked_whole(key, _number(key, variant), least, most)


def factor(least: float, most: float) -> Reader:
    def read(key: str, variant: Variant) -> float:
        if not least <= (number := _number(key, variant)) <= most:
            raise InvalidArgument(f"{key} is {number:g}. Give {least:g} to {most:g}.")
        return number

    return read


def level(key: str, variant: Variant) -> float:
    return checked_level(key, _number(key, variant))


def flag(key: str, variant: Variant) -> bool:
    if variant.get_type_string() != "b":
        raise _wrong_type(key, variant, "a boolean")
    return bool(variant.get_boolean())


def text(key: str, variant: Variant) -> str:
    if variant.get_type_string() != "s":
        raise _wrong_type(key, variant, "a string")
    return checked_text(key, variant.get_string(), limits.LABEL_CHARACTERS)


def page_name(key: str, variant: Variant) -> str:
    if not NAME.fullmatch(word := normalised(text(key, variant))):
        raise InvalidArgument(f"{key} is {quoted(word)}. {NAME_RULE}")
    return word


def colour(key: str, variant: Variant) -> str:
    return parse_colour(text(key, variant))


def choice(*choices: str) -> Reader:
    def read(key: str, variant: Variant) -> str:
        if (word := text(key, variant)).lower() not in choices:
            raise InvalidArgument(f"{key} is {quoted(word)}. Choose from {', '.join(choices)}.")
        return word.lower()

    return read


def alignment(key: str, variant: Variant) -> str:
    return ALIGNMENTS[str(choice(*ALIGNMENTS)(key, variant))]


def step_lengths(key: str, variant: Variant) -> list[int]:
    kind = variant.get_type_string()
    if kind[0] != "a" or kind[1:] not in _NUMBER_GETTERS:
        raise _wrong_type(key, variant, "an array of numbers")
    least, most = limits.SHORTEST_STEP_MS, limits.LONGEST_DURATION_MS
    return [
        checked_whole(f"One of {key}", length_ms, least, most) for length_ms in short_list(variant)
    ]


def milliseconds(least: int) -> Reader:
    def read(key: str, variant: Variant) -> int:
        number = _number(key, variant)
        if not least <= number <= limits.LONGEST_DURATION_MS or number != int(number):
            raise InvalidArgument(
                f"{key} is {number} ms. Give {least} ms to 366 days, in whole milliseconds."
            )
        return int(number)

    return read


count = whole(0, 2**32 - 1)
OWNER: dict[str, Reader] = {"priority": whole(0, TOP_PRIORITY), "label": text}
WHICH_LAYERS: dict[str, Reader] = OWNER | {"id": whole(1, 2**64 - 1), "page": page_name}
COLOUR: dict[str, Reader] = {"colour": colour, "color": colour}
PAINT: dict[str, Reader] = (
    OWNER
    | COLOUR
    | {
        "duration_ms": milliseconds(1),
        "fade_ms": milliseconds(0),
        "hold": flag,
        "prove": flag,
        "at_usec": whole(0, 2**64 - 1),
        "resume": whole(0, 2**64 - 1),
    }
)
LAMP_TEST = COLOUR | {key: PAINT[key] for key in ("duration_ms", "hold", "resume", "prove")}


def layer_choice(options: Options) -> LayerChoice:
    """Return the test of whether a layer has all that the options of `WHICH_LAYERS` name."""
    if options.get("label") == "":
        raise InvalidArgument("The label is empty. Name one, or leave it out to mean any.")
    _refuse_page_with_priority(options)

    def is_described(placement: LayerPlacement) -> bool:
        page = placement.page.name if placement.page else ""
        return bool(
            options.get("priority", placement.priority) == placement.priority
            and options.get("id", placement.id) == placement.id
            and options.get("label", placement.label) == placement.label
            and options.get("page", page) == page
        )

    return is_described


def check_page_options(options: Options) -> None:
    """Refuse the options that a page cannot have, and those that only a page can."""
    if "page" not in options:
        if "dwell_ms" in options:
            raise InvalidArgument("dwell-ms is the time for which a page stays. Name a page too.")
        return
    _refuse_page_with_priority(options)
    if options.get("count"):
        raise InvalidArgument(
            "count does not go with a page, which scrolls anew at each turn. To end it, give "
            "duration-ms instead."
        )
    if options.get("fade_ms"):
        raise InvalidArgument("fade-ms does not go with a page. Leave one out.")


def _refuse_page_with_priority(options: Options) -> None:
    if "page" in options and "priority" in options:
        raise InvalidArgument(
            "priority does not go with a page, which lies below every layer. Leave one out."
        )


def layer_options(options: Options, caller: Caller) -> LayerOptions:
    if not options:
        return LayerOptions(caller)
    given = {key: options[key] for key in options.keys() & LayerOptions._fields}
    return LayerOptions(caller, holder=caller.sender if options.get("hold") else "", **given)
