"""This module turns a configuration file's bytes, as editors save them, into TOML tables."""

import codecs
import re
import tomllib
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple, Protocol

from ledchain_core import limits
from ledchain_core.errors import InvalidConfig
from ledchain_core.hints import Wording
from ledchain_core.names import normalised
from ledchain_core.units import quoted

_PROBLEMS_SHOWN = 100
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_HEADER_LINE = re.compile(rf"\s*\[\[?\s*({_DOTTED})\s*\]")
_KEY_LINE = re.compile(rf"\s*({_DOTTED})\s*=")
# An unclosed string matches too, or the search would start again at each quote inside it.
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|(#.*)""")
# tomllib's time grows with the square of a key's parts.
_ENDLESS_KEY = re.compile(r"(?:\.[ \t]*[\w-]+[ \t]*){16}")
# TOML 1.0 has no time without seconds.
_BARE_TIME = re.compile(r"^([ \t]*(?:from|until)[ \t]*=[ \t]*)([0-9]{1,2}:[0-9]{2})[ \t]*$", re.M)
_UNDECODED = re.compile("[\udc80-\udcff]")
# For a line that is not TOML, the advice is that of the first pattern that matches the line.
_SYNTAX_HINTS = (
    ("^```", "That is the fence of a Markdown block. Remove it."),
    ("[“”„‘’]", 'Use plain quotes (").'),
    (r"^(\[[\w.-]+ +\w|[\w.-]+( +[\w-]+)+ *=)", "A name has no spaces. Write - or _ instead."),
    (r"\b(from|until)\s*=\s*[0-9]", 'Put the time in quotes, like "07:00".'),
    (r"^days\s*=\s*\[?\s*\w", 'Put the days in quotes, like "mon-fri".'),
    (r"=\s*[0-9]+,[0-9]", "Write a number with a decimal point and no commas."),
    (r"=\s*(?!true\b|false\b|[0-9_.+-]+\s*(#|$))[\w/]", 'Put the value in quotes, like "GPIO25".'),
    ("", "Correct it to valid TOML, in which a key or table stands only once."),
)


class Place(NamedTuple):
    """A place is a file, and the line in it if that is known. Its `str` is like "site.toml:3"."""

    file: str
    line: int | None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class Source(Protocol):
    """A source has TOML tables from one file or several, and knows where each key stands."""

    tables: dict[str, object]

    def place_of(self, path: tuple[str, ...]) -> Place: ...


class Problem(NamedTuple):
    """One thing that is wrong in a file. Its `str` is the line that the user reads."""

    file: str
    line: int | None
    key: str
    message: Wording

    def __str__(self) -> str:
        place = str(Place(self.file, self.line))
        return ": ".join(filter(None, (place, self.key, str(self.message))))


def refusal(problems: Iterable[Problem]) -> InvalidConfig:
    """Return the error that lists the first problems by file and line, and counts the rest."""
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.line or 0))
    lines = [str(problem) for problem in ordered[:_PROBLEMS_SHOWN]]
    if len(ordered) > _PROBLEMS_SHOWN:
        lines.append(f"... and {len(ordered) - _PROBLEMS_SHOWN} more.")
    return InvalidConfig("\n".join(lines))


class Unreadable(Exception):
    """A file is not TOML, so none of it can be used. `line` is where, if that is known."""

    def __init__(self, line: int | None, message: str) -> None:
        super().__init__(message)
        self.line = line


class SourceFile:
    """One configuration file: its tables, and the line on which each key stands.

    It forgives what editors and people do without changing the meaning: byte-order marks, UTF-16,
    Windows line ends, comments in any code page, a time or an accented key without quotes. Anything
    else that is not TOML raises Unreadable.
    """

    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        self._text = _tidied(normalised(_decoded(content)))
        bare = _STRING_OR_COMMENT.sub("s", self._text)
        if endless := _ENDLESS_KEY.search(bare):
            number = bare.count("\n", 0, endless.start()) + 1
            raise Unreadable(number, "A key has too many dotted parts. Correct it.")
        try:
            self.tables: dict[str, object] = tomllib.loads(self._text)
        except tomllib.TOMLDecodeError as error:
            raise self._syntax_error(str(error)) from None
        except (RecursionError, ValueError):
            raise Unreadable(
                None, "A value is too long or too deeply nested. Shorten it."
            ) from None

    def _syntax_error(self, report: str) -> Unreadable:
        lines = self._text.rstrip("\n").split("\n")
        match = re.search(r"at line (\d+)", report)
        number = min(int(match[1]), len(lines)) if match else len(lines)
        line = lines[number - 1].strip()
        hint = next(hint for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line[:200]))
        return Unreadable(number, f"{report.partition(' (at ')[0]} in {quoted(line)}. {hint}")

    def place_of(self, path: tuple[str, ...]) -> Place:
        """Return the place of a key, or failing that, of the nearest table around it."""
        for length in range(len(path), 0, -1):
            if line := self._lines.get(path[:length]):
                return Place(self.name, line)
        return Place(self.name, None)

    @cached_property
    def _lines(self) -> dict[tuple[str, ...], int]:
        # tomllib keeps no positions, so the text is searched for headers and keys.
        lines: dict[tuple[str, ...], int] = {}
        table: tuple[str, ...] = ()
        for number, line in enumerate(self._text.split("\n"), 1):
            if header := _HEADER_LINE.match(line):
                table = _split(header[1])
                lines.setdefault(table, number)
                lines.setdefault(table[:1], number)
            elif key := _KEY_LINE.match(line):
                parts = _split(key[1])
                for length in range(1, len(parts) + 1):
                    lines.setdefault(table + parts[:length], number)
        return lines


def _split(dotted: str) -> tuple[str, ...]:
    return tuple(key.strip("\"'") for key in re.findall(_KEY, dotted))


def _decoded(content: bytes) -> str:
    if len(content) > limits.CONFIG_BYTES:
        raise Unreadable(
            None, f"It is larger than {limits.CONFIG_BYTES} bytes. Split it into files in conf.d."
        )
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if not encoding and 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8", errors="surrogateescape")
    except UnicodeDecodeError:
        raise Unreadable(None, "It is not text. Save it as UTF-8.") from None


def _tidied(text: str) -> str:
    """Drop comments, whatever their code page, and undo what editors and copying do to a file."""
    text = re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x1a\0")
    text = _STRING_OR_COMMENT.sub(lambda found: "" if found[1] else found[0], text)
    if bad := _UNDECODED.search(text):
        raise Unreadable(
            text.count("\n", 0, bad.start()) + 1,
            f"The byte 0x{ord(bad[0]) & 0xFF:02X} is not UTF-8, and its code page cannot be known. "
            "Save the file as UTF-8.",
        )
    text = _BARE_TIME.sub(r'\1"\2"', re.sub("[\u00a0\u202f]", " ", text))
    return "\n".join(map(_with_keys_quoted, text.split("\n")))


def _with_keys_quoted(line: str) -> str:
    """Put quotes around a key like lüfter. TOML wants them, and people leave them out."""
    if line.isascii():
        return line
    keys = _HEADER_LINE.match(line) or _KEY_LINE.match(line)
    if not keys:
        return line
    parts = (key if key[0] in "\"'" else f'"{key}"' for key in re.findall(_KEY, keys[1]))
    return line[: keys.start(1)] + ".".join(parts) + line[keys.end(1) :]
