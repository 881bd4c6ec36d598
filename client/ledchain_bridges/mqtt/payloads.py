"""This module reads what arrives on a command topic. Anything wrong raises InvalidArgument."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from ledchain_core import limits
from ledchain_core.colours import parse_colour
from ledchain_core.errors import InvalidArgument
from ledchain_core.units import parse_level, quoted

LARGEST_BYTES = 4096
BRIGHTNESS_SCALE = 255
_LONGEST_S = 86_400
_SWITCH_WORDS = {"on": True, "true": True, "1": True, "off": False, "false": False, "0": False}
_KEYS = ("state", "brightness", "color", "colour", "effect", "transition", "flash", "duration")
_MESSAGE_KEYS = ("text", "duration", "align", "color", "colour", "font", "lines", "page", "dwell")


@dataclass(frozen=True)
class LightCommand:
    """This is what a message asks of a light. A field that is None was left out of it."""

    on: bool
    level: float | None = None
    effect: str | None = None
    fade_ms: float | None = None
    flash_ms: float | None = None
    colour: str | None = None
    duration_ms: float | None = None


@dataclass(frozen=True)
class TextCommand:
    """This is what a message asks of a display. An empty text is a release."""

    text: str
    duration_ms: float | None = None
    align: str | None = None
    colour: str | None = None
    font: str | None = None
    lines: int | None = None
    level: float | None = None
    page: str | None = None
    dwell_ms: float | None = None


def read_text(payload: bytes) -> str:
    if len(payload) > LARGEST_BYTES:
        raise InvalidArgument(f"it is too large. Send at most {LARGEST_BYTES} bytes.")
    try:
        return payload.decode()
    except UnicodeDecodeError:
        raise InvalidArgument("it is not text. Send UTF-8.") from None


def read_light(text: str) -> LightCommand | None:
    """Read Home Assistant's JSON schema, or a plain level. Return None for a release."""
    text = text.strip()
    if _is_release(text):
        return None
    if not text.startswith("{"):
        level = parse_level(text)
        return LightCommand(on=level > 0, level=None if text.lower() == "on" else level)
    fields = _fields(text, _KEYS, '{"state": "ON"}')
    state, effect = str(fields.get("state")).upper(), fields.get("effect")
    if state not in ("ON", "OFF"):
        raise InvalidArgument('"state" must be "ON" or "OFF".')
    if not isinstance(effect, str | None):
        raise InvalidArgument('"effect" must be a name, like "blink".')
    brightness = _number(fields, "brightness", BRIGHTNESS_SCALE)
    fade_s, flash_s = (_number(fields, key, _LONGEST_S) for key in ("transition", "flash"))
    duration_ms = _length_ms(fields, "duration")
    if flash_s and duration_ms:
        raise InvalidArgument('"flash" is a duration itself. Send "flash" or "duration".')
    return LightCommand(
        on=state == "ON" and brightness != 0,
        level=brightness / BRIGHTNESS_SCALE if brightness else None,
        effect=effect,
        fade_ms=fade_s * 1000 if fade_s else None,
        flash_ms=flash_s * 1000 if flash_s else None,
        colour=_colour(fields.get("color", fields.get("colour"))),
        duration_ms=duration_ms,
    )


def read_message(text: str) -> TextCommand:
    """Read the JSON of a message for a display. An empty payload is a release."""
    if not text.strip():
        return TextCommand("")
    fields = _fields(text, _MESSAGE_KEYS, '{"text": "OPEN"}')
    words = fields.get("text")
    if isinstance(words, bool) or not isinstance(words, str | int | float):
        raise InvalidArgument('"text" must be there, like {"text": "OPEN"}.')
    lines = fields.get("lines")
    if lines is not None and type(lines) is not int:
        raise InvalidArgument('"lines" must be a whole number, like 2.')
    return TextCommand(
        text=str(words),
        duration_ms=_length_ms(fields, "duration"),
        align=_word(fields, "align"),
        colour=_colour(fields.get("color", fields.get("colour"))),
        font=_word(fields, "font"),
        lines=lines,
        page=_word(fields, "page"),
        dwell_ms=_length_ms(fields, "dwell"),
    )


def read_bar(text: str) -> float | None:
    """Read a bar's value. Return None for a release."""
    return None if _is_release(text) else parse_level(text)


def read_switch(text: str) -> bool:
    word = text.strip().lower()
    if word not in _SWITCH_WORDS:
        raise InvalidArgument(f"{quoted(text)} is neither on nor off. Send ON or OFF.")
    return _SWITCH_WORDS[word]


def _fields(text: str, keys: Sequence[str], example: str) -> dict[str, object]:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise InvalidArgument(f"it is not valid JSON. Send something like {example}.")
    if unknown := [key for key in fields if key not in keys]:
        raise InvalidArgument(f"{quoted(unknown[0])} is not a key. Use {', '.join(keys)}.")
    return fields


def _word(fields: dict[str, object], key: str) -> str | None:
    value = fields.get(key)
    if not isinstance(value, str | None):
        raise InvalidArgument(f'"{key}" must be a name in quotes.')
    return value


def _length_ms(fields: dict[str, object], key: str) -> float | None:
    """Read a number of seconds. Zero is refused, since it could mean at once or never."""
    seconds = _number(fields, key, limits.LONGEST_DURATION_MS // 1000)
    if seconds == 0:
        raise InvalidArgument(
            f'"{key}" must be more than 0 seconds. Leave it out if there is none.'
        )
    return None if seconds is None else max(1, seconds * 1000)


def _is_release(text: str) -> bool:
    return text.strip().lower() in ("", "release")


def _colour(value: object) -> str | None:
    if isinstance(value, str | None):
        return None if value is None else parse_colour(value)
    if not isinstance(value, dict) or value.keys() != {*"rgb"}:
        raise InvalidArgument('"color" must be like {"r": 255, "g": 128, "b": 0}, or "#ff8000".')
    return "#" + bytes(round(_number(value, key, 255) or 0) for key in "rgb").hex()


def _number(fields: dict[str, object], key: str, largest: float) -> float | None:
    value = fields.get(key)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= largest:
        raise InvalidArgument(f'"{key}" must be a number from 0 to {largest}.')
    return float(value)
