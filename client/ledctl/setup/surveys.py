"""This module turns a person's answers about what lit into a table of the configuration."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ledchain_core.displays.segments import MARKS, SEGMENTS
from ledchain_core.errors import InvalidArgument
from ledchain_core.lamps.lamp import LampId
from ledchain_core.names import normalised
from ledchain_core.tables.table import NAME, NAME_RULE
from ledchain_core.units import quoted
from ledctl.setup.first_config import toml_key, toml_value

AnswersByLamp = Mapping[str, str]  # a lamp is written like 11 or 11@3
_SEGMENT_NAMES = {*MARKS, *(name for names in SEGMENTS.values() for name in names)}
_DIGIT_AND_SEGMENT = re.compile(r"([0-9]{0,4})(.*)")


class Survey(NamedTuple):
    """A survey is what one kind of `ledctl walk --ask` asks, and what it makes of the answers."""

    instructions: str
    parse: Callable[[str], str]  # gives an answer in its one form, or raises InvalidArgument
    table: Callable[[str, str, AnswersByLamp], list[str]]  # from the chain and the display's name
    usual_name: str = ""
    lights_others: bool | None = None  # None leaves it to the chips: a VFD needs them lit


def parse_name(answer: str) -> str:
    name = normalised(answer.strip())
    if not NAME.fullmatch(name):
        raise InvalidArgument(f"{quoted(answer)} will not do. {NAME_RULE}")
    return name


def _led_table(chain: str, name: str, answers: AnswersByLamp) -> list[str]:
    places = {led: toml_value(f"{chain}:{output}") for output, led in answers.items()}
    return ["[led]", *(f"{toml_key(led)} = {place}" for led, place in places.items())]


def _heading(chain: str, name: str, kind: str) -> list[str]:
    return [f"[display.{toml_key(name)}]", f'type = "{kind}"', f"chain = {toml_value(chain)}"]


def _value(lamp: str) -> str:
    return lamp if lamp.isdecimal() else toml_value(lamp)


def _listed(lamps: Iterable[str]) -> str:
    return f"[{', '.join(map(_value, lamps))}]"


def _in_order(answers: AnswersByLamp, prefix: str = "") -> str:
    """Return a TOML list of the lamps whose answer is the prefix and a number, by that number."""
    numbered = {
        int(answer.removeprefix(prefix)): output
        for output, answer in answers.items()
        if answer.removeprefix(prefix).isdecimal()
    }
    return _listed(numbered[place] for place in sorted(numbered))


def _parse_place(answer: str) -> str:
    if not re.fullmatch("[0-9]{1,6}", answer):
        raise InvalidArgument(f"{quoted(answer)} is not a place. Write a number, like 3.")
    return str(int(answer))


def _bar_table(chain: str, name: str, answers: AnswersByLamp) -> list[str]:
    return [*_heading(chain, name, "bar"), f"outputs = {_in_order(answers)}"]


def _parse_row_or_column(answer: str) -> str:
    if pixel := re.fullmatch(r"([0-9]{1,3}) *[, ] *([0-9]{1,3})", answer):
        return f"{int(pixel[1])},{int(pixel[2])}"
    found = re.fullmatch(r"(r|c)(?:ow|ol|olumn)? *([0-9]{1,6})", answer.lower())
    if not found:
        raise InvalidArgument(
            f"{quoted(answer)} is no row or column. Write one like r0 or c12, or a pixel like 3,0."
        )
    return f"{found[1]}{int(found[2])}"


def _matrix_table(chain: str, name: str, answers: AnswersByLamp) -> list[str]:
    pixels = {}  # by row and column, so that they sort row by row
    for lamp, answer in answers.items():
        if "," in answer:
            x, y = map(int, answer.split(","))
            pixels[y, x] = lamp
    if pixels:
        height = 1 + max(y for y, _ in pixels)
        width = 1 + max(x for _, x in pixels)
        lines = [
            *_heading(chain, name, "matrix"),
            f"outputs = {_listed(pixels[place] for place in sorted(pixels))}",
            f"width = {width}",
        ]
        missing = [f"{x},{y}" for y in range(height) for x in range(width) if (y, x) not in pixels]
        if missing:
            lines.append(f"# Still to be found: {' '.join(missing[:64])}.")
        return lines
    return [
        *_heading(chain, name, "matrix"),
        f"columns = {_in_order(answers, 'c')}",
        f"rows = {_in_order(answers, 'r')}",
    ]


def _split(answer: str) -> tuple[str, str]:
    """Return the digit and the segment of an answer like "2a". Either may be empty."""
    found = _DIGIT_AND_SEGMENT.match(answer)
    return (found[1], found[2]) if found else ("", answer)


def _parse_digit_or_segment(answer: str) -> str:
    digit, segment = _split(answer.lower().replace(" ", ""))
    if segment and segment not in _SEGMENT_NAMES:
        raise InvalidArgument(
            f"{quoted(answer)} is no digit or segment. Write one like 0, a, dp or 2a."
        )
    return (str(int(digit)) if digit else "") + segment


def _digits_table(chain: str, name: str, answers: AnswersByLamp) -> list[str]:
    """Return the table for digits, in the shortest form that the answers allow.

    Answers like 2 and a name the grids and the segments of a multiplexed display. Answers like 2a
    name single segments: digits that prove to be wired alike are written once.
    """
    by_digit: dict[str, dict[str, str]] = {}
    for lamp, answer in answers.items():
        digit, segment = _split(answer)
        if segment:
            by_digit.setdefault(digit, {})[segment] = lamp
    named = {segment for segments in by_digit.values() for segment in segments}
    kind = max(SEGMENTS, key=lambda kind: len(named.intersection(SEGMENTS[kind])))

    def written(lamps: dict[str, str]) -> str:
        pairs = (
            f"{segment} = {_value(lamps[segment])}"
            for segment in SEGMENTS[kind] + MARKS
            if segment in lamps
        )
        return f"{{ {', '.join(pairs)} }}"

    has_grids = any(map(str.isdecimal, answers.values()))
    digits = [by_digit[digit] for digit in sorted(filter(None, by_digit), key=int)]
    doubts = []
    if has_grids or "" in by_digit or not digits:
        if digits:
            doubts.append("Answers like 2a were left out: they do not go with 2 or a alone.")
        digits = [by_digit.get("", {})]
        keys = [f"segments = {written(digits[0])}"]
        if has_grids:
            keys.append(f"grids = {_in_order(answers)}")
    elif alike := _wired_alike(digits):
        segments, repeating_key = alike
        digits = [segments]
        keys = [f"segments = {written(segments)}", repeating_key]
    else:
        keys = ["digits = [", *(f"    {written(digit)}," for digit in digits), "]"]
    if missing := [
        segment for segment in SEGMENTS[kind] if any(segment not in digit for digit in digits)
    ]:
        doubts.append(f"Still to be found: {', '.join(missing)}.")
    return [*_heading(chain, name, kind), *keys, *(f"# {doubt}" for doubt in doubts)]


def _wired_alike(digits: list[dict[str, str]]) -> tuple[dict[str, str], str] | None:
    """Return one digit's outputs, and the key that repeats it at other offsets or under other
    grids.

    Return None if the digits are not all wired alike.
    """
    wirings = [{segment: LampId.parse(text) for segment, text in digit.items()} for digit in digits]
    model = {segment: lamp.output for segment, lamp in max(wirings, key=len).items()}
    places = []  # of each digit: its offset from the model, and its grid
    for wiring in wirings:
        if not wiring.keys() <= model.keys():
            return None
        found = {(lamp.output - model[segment], lamp.select) for segment, lamp in wiring.items()}
        if len(found) != 1:
            return None
        places.append(found.pop())
    offsets, grids = zip(*places, strict=True)
    segments = {segment: str(output + min(offsets)) for segment, output in model.items()}
    if set(grids) == {None}:
        return segments, f"digits = {[offset - min(offsets) for offset in offsets]}"
    if None not in grids and not any(offsets):
        return segments, f"grids = {_listed(map(str, grids))}"
    return None


SURVEYS = {
    "leds": Survey("Give each LED a name.", parse_name, _led_table),
    "digits": Survey(
        "For a whole digit give its place, from 0 at the left. For the same segment of all\n"
        "digits give its name: a top, b upper right, c lower right, d bottom, e lower left,\n"
        "f upper left, g middle, dp point. For one segment of one digit give both, like 2a.",
        _parse_digit_or_segment,
        _digits_table,
        "digits",
    ),
    "bar": Survey("Give each LED's place, from 0 at the low end.", _parse_place, _bar_table, "bar"),
    "matrix": Survey(
        "Give a row, from r0 at the top, or a column, from c0 at the left.\n"
        "For a single pixel give its column and row, like 3,0.",
        _parse_row_or_column,
        _matrix_table,
        "matrix",
        lights_others=True,
    ),
}
