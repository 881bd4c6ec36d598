"""This module reads levels, durations and numbers as people write them.

Its parsers raise InvalidArgument, with a message that shows what to write instead.
"""

import re

from ledchain_core.errors import InvalidArgument

# Each way to write an alignment, with the word that stands for it everywhere else.
ALIGNMENTS = {"left": "left", "right": "right", "center": "center", "centre": "center"}

_QUANTITY = r"([+-]?(?:[0-9]{1,15}(?:[.,][0-9]{0,15})?|[.,][0-9]{1,15}))\s*([^\s0-9.,]*)"
_THOUSANDS = r"[+-]?[1-9][0-9]{0,2},[0-9]{3}"
# Minutes may pass 59 only where there are no hours, as in a match of 90:00.
_TIMER_READING = r"(?:([0-9]{1,6}):(?=[0-5][0-9]:))?([0-9]{1,6}):([0-5][0-9](?:\.[0-9]{1,3})?)"
_LEVEL_WORDS = {"on": 1.0, "true": 1.0, "off": 0.0, "false": 0.0}
_SECONDS_IN = {"ms": 1e-3, "s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}


def quoted(text: str) -> str:
    """Return a user's text in quotes, made short and harmless enough to stand in a message."""
    shown = text if len(text) <= 80 else text[:77] + "..."
    if not shown.isprintable():
        shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in shown)
    return f'"{shown}"'


def parse_quantity(text: str) -> tuple[float, str] | None:
    """Return a number and the unit after it in lower case, or None for any other text.

    The number may have a decimal point or a decimal comma. An ambiguous one like 1,000 is refused.
    """
    match = re.fullmatch(_QUANTITY, text.strip())
    if not match:
        return None
    digits, unit = match.groups()
    if re.fullmatch(_THOUSANDS, digits):
        raise InvalidArgument(
            f"{quoted(text)} is ambiguous: the comma may mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    return float(digits.replace(",", ".")), unit.lower()


def parse_level(level: str | float) -> float:
    """Return a level from 0.0 to 1.0, given such a number, "on", "off" or a percentage."""
    value: float | None = None
    if not isinstance(level, str):
        value = level
    elif level.strip().lower() in _LEVEL_WORDS:
        value = _LEVEL_WORDS[level.strip().lower()]
    elif quantity := parse_quantity(level):
        number, unit = quantity
        if unit == "%":
            value = number / 100
        elif not unit:
            value = number
    if value is None or not 0 <= value <= 1:
        raise InvalidArgument(
            f"{quoted(str(level))} is not a level. Write on, off, 0% to 100%, or 0.0 to 1.0."
        )
    return float(value)


def parse_step(step: str | float) -> float | None:
    """Return the signed value of a text like "+10%" or "-0.1", or None if it has no sign."""
    if not isinstance(step, str) or not step.strip().startswith(("+", "-")):
        return None
    number, unit = parse_quantity(step) or (0.0, "none")
    value = number / 100 if unit == "%" else number
    if unit not in ("%", "") or abs(value) > 1:
        raise InvalidArgument(f"{quoted(step)} is not a step. Write -100% to +100%, like +10%.")
    return value


def parse_duration_s(duration: str) -> float:
    """Return the seconds in a duration like "250ms" or "10min"."""
    quantity = parse_quantity(duration)
    if not quantity or quantity[0] < 0 or quantity[1] not in _SECONDS_IN:
        raise InvalidArgument(
            f"{quoted(duration)} is not a duration. "
            "Write a number and its unit, like 250ms, 2s, 10min or 1h."
        )
    number, unit = quantity
    return number * _SECONDS_IN[unit]


def parse_timer_length_s(length: str) -> float:
    """Return the seconds in a duration, or in a time as a timer shows it: M:SS or H:MM:SS."""
    if ":" not in length:
        return parse_duration_s(length)
    match = re.fullmatch(_TIMER_READING, length.strip())
    if not match:
        raise InvalidArgument(
            f"{quoted(length)} is not a timer's length. Write M:SS or H:MM:SS, like 10:00."
        )
    hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return 3600 * hours + 60 * minutes + seconds


def parse_picture(text: str) -> int:
    """Read a whole picture that is written as one number, in which bit n is output n."""
    digits = text.strip()
    try:
        picture = int(digits) if digits.isdecimal() else int(digits, 0)
    except ValueError:
        picture = -1
    if picture < 0:
        raise InvalidArgument(
            f"{quoted(digits)} is not a picture. Write a number like 0x8001, 0b101 or 5."
        )
    return picture
