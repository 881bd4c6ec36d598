"""This module prints tables in which a row says what a layer is, and whose."""

import pwd
from collections.abc import Iterable
from functools import cache

from ledchain.reports import Asked, Setter
from ledctl import wording
from ledctl.output import print_table

Row = dict[str, str]  # by the headings of its columns


def print_rows(rows: Iterable[Row]) -> None:
    """Print a table, without the columns that are empty in every row."""
    body = list(rows)
    if body:
        headings = [heading for heading in body[0] if any(row[heading] for row in body)]
        print_table([headings, *([row[heading] for heading in headings] for row in body)])


def layer_cells(layer: Setter) -> Row:
    ends = "with its holder" if layer.get("held") else ""
    effect, ends_in_ms = layer.get("effect", ""), layer.get("remaining_ms")
    if "paused" in layer:
        state = ", paused" if layer["paused"] else ""
        effect += f" ({wording.duration(layer['remaining_ms'] / 1000)} left{state})"
        ends_in_ms = layer.get("ends_in_ms")
    if ends_in_ms is not None:
        ends = f"in {wording.duration(ends_in_ms / 1000)}"
    has_priority = layer.get("priority", -1) >= 0  # `start` and pages have none
    return {
        "EFFECT": effect,
        "PAGE": layer.get("page", ""),
        "PRIORITY": str(layer["priority"]) if has_priority else "",
        "LABEL": layer.get("label", ""),
        "ENDS": ends,
        "SET BY": _set_by(layer),
        "ORIGIN": layer.get("origin", ""),
        "ID": str(layer.get("id") or ""),
        "ASKED": _asked(layer.get("asked", {})),
    }


def _set_by(layer: Setter) -> str:
    facts = []
    if "uid" in layer:
        facts.append(_user_name(layer["uid"]))
    if "pid" in layer:
        facts.append(f"pid {layer['pid']}")
    if layer.get("remembered"):
        facts.append("remembered")
    if "schedule" in layer:
        facts.append(f"schedule {layer['schedule']}")
    return ", ".join(facts) or layer.get("sender", "")


def _asked(asked: Asked) -> str:
    """Return a request's own values, like "level 30%, period 400 ms, duty 50%"."""
    values = []
    for key, value in asked.items():
        match key, value:
            case "level" | "duty" | "value", float(share):
                values.append(f"{key} {wording.percent(share)}")
            case "period_ms" | "length_ms", int(time_ms):
                values.append(f"{key.removesuffix('_ms')} {wording.duration(time_ms / 1000)}")
            case "up" | "tenths", is_given:
                if is_given:
                    values.append(key)
            case "text" | "format", _:
                values.append(f'{key} "{value}"')
            case _:
                values.append(f"{key} {value}")
    return ", ".join(values)


@cache
def _user_name(uid: int) -> str:
    try:
        return pwd.getpwuid(uid).pw_name
    except KeyError:
        return f"uid {uid}"
