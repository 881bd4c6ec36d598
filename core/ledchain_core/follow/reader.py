"""This module reads follow.toml, and gives the line of every problem."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from ledchain_core import limits
from ledchain_core.errors import InvalidConfig
from ledchain_core.follow.formats import NumberFormat, parse_format
from ledchain_core.follow.model import Follow, Range, SourceKind
from ledchain_core.tables import table as parsers
from ledchain_core.tables.source import Problem, SourceFile, Unreadable, refusal
from ledchain_core.tables.table import NAME, NAME_RULE, Parser, Table, wrong

DEFAULT_PATH = Path("/etc/ledchain/follow.toml")
SECTION = "follow"
FORMAT_VERSION = 1
MOST_FOLLOWS = 128  # a unit takes three of the 512 match rules that the system bus allows

_LARGEST = 1e30
_UNIT_TYPE = r"\.(service|socket|target|device|mount|automount|swap|timer|path|slice|scope)"
_UNIT_NAME = re.compile(rf"[\w:.\\-]+(@[\w:.\\@-]+)?{_UNIT_TYPE}", re.ASCII)
_UNIT_NAME_CHARACTERS = 255
_LINK_NAME_BYTES = 15
_UNQUOTED_TARGET = re.compile(rf' in "\[\s*{SECTION}\.([^"\]]*:[^"\]]*)\]')

# An objector is given the sound tables, and yields a table, a key or None, and what is wrong.
Objector = Callable[[list[Follow]], Iterable[tuple[Follow, str | None, str]]]


def load_follows(path: Path, objector: Objector | None = None) -> list[Follow]:
    """Return the file's tables, or raise InvalidConfig with all its problems, one a line."""
    source = load_source(path)
    problems: list[Problem] = []
    top = Table(source, (), source.tables, problems)
    top.read("version", _version)
    section = top.table(SECTION)
    top.refuse_unknown_keys()
    if len(section.values) > MOST_FOLLOWS:
        section.report(None, f"There may be {MOST_FOLLOWS} tables. Remove some.")
    follows: dict[tuple[object, ...], Follow] = {}  # by what each has to itself
    tables: dict[Follow, Table] = {}
    for key, table in section.tables():
        if not (follow := _read_follow(key.strip(), table)):
            continue
        first = follows.setdefault((follow.target, follow.sets_brightness, follow.page), follow)
        if first is follow:
            tables[follow] = table
        else:
            table.report(None, f"That target has the table {first.name} already. Remove one.")
    if objector:
        for follow, wrong_key, message in objector(list(tables)):
            tables[follow].report(wrong_key, message)
    if problems:
        raise refusal(problems)
    return list(tables)


def load_source(path: Path) -> SourceFile:
    """Read the file as TOML, or raise InvalidConfig."""
    try:
        with path.open("rb") as file:
            return SourceFile(str(path), file.read(limits.CONFIG_BYTES + 1))
    except FileNotFoundError:
        line, message = None, "There is no such file. Write it as in: man ledchain-follow"
    except OSError as error:
        remedy = "Check the path, and that everyone may read the file."
        line, message = None, f"It cannot be read: {error.strerror}. {remedy}"
    except Unreadable as error:
        line, message = error.line, str(error)
        if unquoted := _UNQUOTED_TARGET.search(message):
            message = f'A target with a colon needs quotes. Write [{SECTION}."{unquoted[1]}"].'
    raise InvalidConfig(str(Problem(str(path), line, "", message)))


def _read_follow(name: str, table: Table) -> Follow | None:
    """Return what one table says, or None after reporting its problems."""
    if not name or not name.isprintable() or len(name) > limits.TARGET_CHARACTERS:
        table.report(None, "That is not a target. Name the table like [follow.backup].")
        return None
    target = table.read("target", parsers.text) or name
    sets_brightness = table.read("sets", parsers.keyword(("brightness",))) is not None
    kinds = [kind for kind in SourceKind if kind.value in table]
    sources = {kind: table.read(kind.value, parse) for kind, parse in _SOURCES.items()}
    options = table.read_all(
        range=_range,
        scale=_scale,
        format=_format,
        priority=parsers.whole_number(0, 255),
        floor=parsers.level,
        page=_page,
        align=parsers.alignment,
        font=parsers.text,
    )
    every_s = table.read("every", parsers.duration_s(0.05, 86400))
    dwell_s = table.read("dwell", parsers.duration_s(limits.SHORTEST_PERIOD_MS / 1000, 86400))
    unknown = table.read("unknown", parsers.keyword(("wink", "off")))
    table.refuse_unknown_keys()
    if not kinds:
        keys = ", ".join(kind.value for kind in SourceKind)
        table.report(None, f'It has no source. Add one of {keys}, like: unit = "backup.service"')
    for kind in kinds[1:]:
        table.report(kind.value, f"The source is already {kinds[0].value}. Keep one of them.")
    _refuse_idle_keys(table, kinds)
    if table.has_problems or not (source := sources[kinds[0]]):
        return None
    return Follow(
        target,
        kinds[0],
        source,
        every_s=every_s,
        winks_if_unknown=unknown != "off",
        name=name,
        dwell_s=dwell_s,
        sets_brightness=sets_brightness,
        **options,
    )


def _refuse_idle_keys(table: Table, kinds: list[SourceKind]) -> None:
    """Report the keys that mean nothing beside the table's others."""

    def refuse(keys: Iterable[str], message: str) -> None:
        for key in keys:
            if key in table:
                table.report(key, message)

    if kinds == [SourceKind.UNIT]:
        reason = "A unit has a state, and no number to read. Remove this key."
        refuse(("range", "scale", "format", "every"), reason)
    if "sets" in table:
        reason = "A brightness follows the number in a file. Name one with the key file."
        refuse(("unit", "link", "disk", "system"), reason)
        reason = "A table that sets a brightness shows nothing. Remove this key."
        refuse(("scale", "format", "priority", "unknown", "page", "align", "font"), reason)
    else:
        refuse(("floor",), 'It is for a brightness. Add sets = "brightness", or remove this key.')
    if "page" in table:
        refuse(("priority",), "A page lies below every layer, and has no priority. Remove it.")
    else:
        refuse(("dwell",), 'It is for a page. Add a line like page = "outside", or remove it.')


def _version(value: object) -> int:
    if type(value) is not int or value != FORMAT_VERSION:
        raise wrong(value, f"This file has only version {FORMAT_VERSION}. Write that, or upgrade.")
    return value


def _unit(value: object) -> str:
    name = parsers.text(value)
    if not re.search(f"{_UNIT_TYPE}$", name):
        name += ".service"  # as systemctl does
    if len(name) > _UNIT_NAME_CHARACTERS or not _UNIT_NAME.fullmatch(name):
        raise wrong(
            value, 'Name one unit as systemctl lists it, like "ssh.service" or "getty@tty1".'
        )
    return name


def _link(value: object) -> str:
    name = parsers.text(value)
    if len(name.encode()) > _LINK_NAME_BYTES or re.search(r"[/:\s]|^\.\.?$", name):
        raise wrong(value, 'Name an interface as /sys/class/net lists it, like "eth0".')
    return name


def _disk(value: object) -> str:
    name = parsers.text(value)
    if not re.fullmatch(r"(/dev/(\S+/)?)?[^/\s.][^/\s]*", name):
        raise wrong(value, 'Name a disk as lsblk lists it, like "sda", or by its path in /dev.')
    return name


def _file(value: object) -> str:
    if not isinstance(value, str) or not value.strip().startswith("/") or not value.isprintable():
        raise wrong(value, 'Write the whole path in quotes, like "/run/reading".')
    return value.strip()


def _page(value: object) -> str:
    if not NAME.fullmatch(name := parsers.text(value)):
        raise wrong(value, NAME_RULE)
    return name


def _range(value: object) -> Range:
    if not isinstance(value, list) or len(value) != 2:
        raise wrong(value, "Write the values for dark and for fully lit, like [40000, 90000].")
    dark, full = map(parsers.number(-_LARGEST, _LARGEST), value)
    if dark == full:
        raise wrong(value[1], "The other end is the same. Write two different numbers.")
    return Range(dark, full)


def _scale(value: object) -> float:
    if not (scale := parsers.number(-_LARGEST, _LARGEST)(value)):
        raise wrong(value, "The number is multiplied by it. Write a factor like 0.001.")
    return scale


def _format(value: object) -> NumberFormat:
    if not isinstance(value, str):
        raise wrong(value, 'Write a format in quotes, like "%.1f".')
    return parse_format(value)


_SOURCES: dict[SourceKind, Parser[str]] = {
    SourceKind.UNIT: _unit,
    SourceKind.LINK: _link,
    SourceKind.DISK: _disk,
    SourceKind.SYSTEM: parsers.keyword(("cpu", "memory")),
    SourceKind.FILE: _file,
}
