"""This module turns Python values into GLib's variants, and back.

PyGObject converts element by element in Python, which is slow. So a value is written in GVariant's
text format, and parsed in C. In a list of reports most members recur, such as a chain's name or all
the keys of a layer. Each different member is therefore parsed once, and shared.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import chain
from typing import Any

from gi.repository import GLib

from ledchain_core import limits
from ledchain_core.errors import LimitExceeded

Variant = Any
_BYTES = GLib.VariantType("ay")
_MEMBER, _REPORT = GLib.VariantType("{sv}"), GLib.VariantType("a{sv}")
_MANY_ITEMS = 2048
# For speed: PyGObject is slow to look a function up, and these run for each entry of a list.
_parse, _new_array = GLib.Variant.parse, GLib.Variant.new_array


class Entries(list[Mapping[str, object]]):
    """This is a list of reports. Its type on the bus is aa{sv}, even when it is empty."""


_LISTS = {list, tuple, Entries}
_SCALARS: dict[type, Callable[[Any], str]] = {
    str: json.JSONEncoder(ensure_ascii=False).encode,  # json.dumps would make one for each string
    bool: {True: "true", False: "false"}.__getitem__,
    int: "int64 {}".format,
    float: repr,
}


def is_large(value: object) -> bool:
    """Return whether a value has so many items that converting it would hold others up."""
    return _item_count(value) > _MANY_ITEMS


def _item_count(value: Any) -> int:
    """Count the items of all lists within a value, or at least enough to call it large."""
    if isinstance(value, dict):
        return sum([_item_count(item) for item in value.values() if type(item) in _LISTS])
    if type(value) not in _LISTS:
        return 0
    if 0 < len(value) <= _MANY_ITEMS and isinstance(value[0], dict):
        members = chain.from_iterable(map(dict.values, value))
        return len(value) + sum([_item_count(item) for item in members if type(item) in _LISTS])
    return len(value)


def to_variant(signature: str, value: Any) -> Variant:
    if signature == "ay":
        return _byte_array(value)
    if signature == "a{sv}":
        if Entries in map(type, value.values()):
            return _report(value, {})
        return _parsed(_text(value))
    if signature == "aa{sv}":
        return _reports(value)
    if signature in ("au", "as"):
        return _parsed(f"@{signature} {json.dumps(value, ensure_ascii=False)}")
    if signature == "a(ttayd)":
        return GLib.Variant.new_array(GLib.VariantType("(ttayd)"), [_span(*span) for span in value])
    if isinstance(value, GLib.Variant):
        return value  # such as the result of `dictionary`
    return GLib.Variant(signature, clean(value) if signature == "s" else value)


def property_dictionary(values: Iterable[tuple[str, str, object]]) -> Variant:
    """Return an a{sv} of properties, each given as its name, its signature and its value."""
    members = []
    for name, signature, value in values:
        if isinstance(value, str | int | float):
            members.append(_scalar_property(name, signature, value))
        else:
            members.append(_member_of(name, to_variant(signature, value)))
    return GLib.Variant.new_array(_MEMBER, members)


def clean(text: str) -> str:
    """Return text that D-Bus accepts. It takes only UTF-8, and a file's name need not be."""
    return text.encode(errors="replace").decode().replace("\0", "?")


@lru_cache(maxsize=64)  # displays are much alike
def _scalar_property(name: str, signature: str, value: object) -> Variant:
    return _member_of(name, to_variant(signature, value))


def dictionary(member_type: str, variants: Mapping[str, Variant]) -> Variant:
    """Join variants into a dictionary, whose keys are strings or object paths."""
    key_of = GLib.Variant.new_object_path if member_type[1] == "o" else GLib.Variant.new_string
    members = [GLib.Variant.new_dict_entry(key_of(key), value) for key, value in variants.items()]
    return GLib.Variant.new_array(GLib.VariantType(member_type), members)


def _reports(reports: Iterable[Mapping[str, object]]) -> Variant:
    known_members: dict[object, Variant] = {}
    return GLib.Variant.new_array(_REPORT, [_report(report, known_members) for report in reports])


def _report(report: Mapping[str, object], known_members: dict[object, Variant]) -> Variant:
    members = []
    for key, value in report.items():
        # A list or a dictionary is known by its identity. The type keeps 1, 1.0 and True apart.
        kind = type(value)
        identity = key, kind, value if kind in _SCALARS else id(value)
        if (member := known_members.get(identity)) is None:
            member = known_members[identity] = _member(key, value)
        members.append(member)
    return _new_array(_MEMBER, members)


def _member(key: str, value: object) -> Variant:
    if isinstance(value, Entries):
        return _member_of(key, _reports(value))
    text = f'{{"{key}", {_boxed_text(key, value)}}}'
    return _parse(_MEMBER, clean(text), None, None)  # given its type, GLib need not infer that


def _member_of(key: str, value: Variant) -> Variant:
    return GLib.Variant.new_dict_entry(
        GLib.Variant.new_string(key), GLib.Variant.new_variant(value)
    )


def _text(value: object) -> str:
    """Return a value in GVariant's text format. A tuple is for whole numbers."""
    if scalar := _SCALARS.get(type(value)):
        return scalar(value)
    if isinstance(value, Mapping):
        members = [f'"{key}": {_boxed_text(key, item)}' for key, item in value.items()]
        return f"@a{{sv}} {{{', '.join(members)}}}"
    if isinstance(value, tuple):
        return f"@ax {list(value)}"
    assert isinstance(value, list)
    if not value:
        return "@aa{sv} []" if isinstance(value, Entries) else "@as []"
    return f"[{', '.join(map(_text, value))}]"


def _boxed_text(key: str, value: object) -> str:
    """Return the text of one value of an a{sv}. A layer's id is the only unsigned number."""
    return f"<uint64 {value}>" if key == "id" else f"<{_text(value)}>"


def _parsed(text: str) -> Variant:
    return _parse(None, clean(text), None, None)


def _byte_array(data: bytes) -> Variant:
    return GLib.Variant.new_from_bytes(_BYTES, GLib.Bytes.new(data), True)


def _span(start_ns: int, length_ns: int, bits: bytes, duty: float) -> Variant:
    times = map(GLib.Variant.new_uint64, (start_ns, length_ns))
    return GLib.Variant.new_tuple(*times, _byte_array(bits), GLib.Variant.new_double(duty))


def short_list(variant: Variant) -> list[Any]:
    """Unpack an array of steps or frames, or raise LimitExceeded if it has too many."""
    if variant.n_children() > limits.EFFECT_STEPS:
        raise LimitExceeded(
            f"A list of steps or frames may have {limits.EFFECT_STEPS}; "
            f"this has {variant.n_children()}."
        )
    return list(variant.unpack())


# How to read an argument of each signature.
READERS: dict[str, Callable[[Variant], Any]] = {
    "s": lambda variant: variant.get_string(),
    "d": lambda variant: variant.get_double(),
    "b": lambda variant: variant.get_boolean(),
    "u": lambda variant: variant.get_uint32(),
    "t": lambda variant: variant.get_uint64(),
    "ay": lambda variant: variant.get_data_as_bytes().get_data() or b"",
    "a(du)": short_list,
    "as": short_list,
}
