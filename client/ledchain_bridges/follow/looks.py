"""This module says how each reading looks on each kind of target."""

import math
from dataclasses import replace

from ledchain_bridges.follow.readings import Number, Reading, State, Traffic, Unknown
from ledchain_bridges.held.looks import BarLook, BlinkLook, Look, SteadyLook, TextLook, WinkLook
from ledchain_core.follow.faces import Face, Shows
from ledchain_core.follow.formats import NumberFormat
from ledchain_core.follow.model import Follow, Range
from ledchain_core.follow.numerals import places, truthful_text

_LAMPS: dict[State, Look] = {
    State.ON: SteadyLook(1),
    State.OFF: SteadyLook(0),
    State.FAILED: BlinkLook(1000),
}
_FLICKER = BlinkLook(100)
_WORDS = {State.ON: ("On", "1"), State.OFF: ("OFF", "0"), State.FAILED: ("FAIL", "Err", "E")}
_TRAFFIC_DECADES = Range(3, 8)  # 1 kB/s to 100 MB/s
_MB_A_BYTE = 1e-6
_MOST_DASHES = 8
_LEVELS = 255  # finer changes would not show, and are not worth a call
_SCROLL_RESTS_S, _SCROLL_STEP_S = 2.0, 0.4


def look_of(reading: Reading, follow: Follow, face: Face) -> Look:
    look = _plain_look_of(reading, follow, face)
    if isinstance(look, TextLook):
        look = replace(look, font=follow.font)
        if follow.align and not face.pointless_digits:
            look = replace(look, align=follow.align)
    return look


def _plain_look_of(reading: Reading, follow: Follow, face: Face) -> Look:
    match reading:
        case Unknown():
            return _unknown(follow, face)
        case State():
            return _word(reading, face) if face.is_written else _LAMPS[reading]
        case Number(value) if face.is_written:
            return _number(value * (follow.scale or 1), follow, face)
        case Number(value, usual_range):
            return _share((follow.range or usual_range).share(value), face)
    return _traffic(reading, follow, face)


def _unknown(follow: Follow, face: Face) -> Look:
    if not follow.winks_if_unknown or face.shows is Shows.FIGURES:
        return SteadyLook(0)
    return TextLook("-" * min(face.room, _MOST_DASHES)) if face.is_written else WinkLook()


def _word(state: State, face: Face) -> TextLook:
    if face.shows is Shows.FIGURES:
        return TextLook("9" * face.room if state is State.FAILED else _WORDS[state][-1])
    return TextLook(next(word for word in _WORDS[state] if len(word) <= face.room))


def _number(value: float, follow: Follow, face: Face) -> Look:
    if not math.isfinite(value):
        return _unknown(follow, face)
    text = truthful_text(value, follow.format or NumberFormat(), face)
    if text is None:
        return _unknown(follow, face)
    scroll_steps = places(text, face) - face.room
    if scroll_steps > 0:
        return TextLook(text, _SCROLL_RESTS_S + scroll_steps * face.place_width * _SCROLL_STEP_S)
    return TextLook(text)


def _share(share: float, face: Face) -> Look:
    steps = _LEVELS * face.room
    rounded = round(share * steps) / steps
    return BarLook(rounded) if face.shows is Shows.LENGTH else SteadyLook(rounded)


def _traffic(traffic: Traffic, follow: Follow, face: Face) -> Look:
    if face.is_written:
        return _number(traffic.bytes_per_s * (follow.scale or _MB_A_BYTE), follow, face)
    if follow.range:
        return _share(follow.range.share(traffic.bytes_per_s), face)
    if face.shows is Shows.LENGTH:
        share = _TRAFFIC_DECADES.share(math.log10(max(1, traffic.bytes_per_s)))
        if traffic.is_lit_at_rest or traffic.is_busy:
            share = max(share, 1 / face.room)
        return _share(share, face)
    if traffic.is_busy:
        return _FLICKER
    return SteadyLook(1 if traffic.is_lit_at_rest else 0)
