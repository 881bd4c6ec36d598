"""Results to standard output and complaints to standard error, in which names stay text."""

import sys
from collections.abc import Iterable, Sequence


def harmless(text: str) -> str:
    """The text, with anything that could steer a terminal written as an escape."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(text: str = "") -> None:
    """Print a result, of one or more lines."""
    print("\n".join(map(harmless, text.split("\n"))), flush=True)


def complain(text: str) -> None:
    """Print an error or a warning."""
    print("ledctl: " + "\n".join(map(harmless, text.split("\n"))), file=sys.stderr, flush=True)


def print_json(report: object, *, one_line: bool = False) -> None:
    import json

    print(json.dumps(report, indent=None if one_line else 2), flush=True)


def print_table(rows: Iterable[Sequence[object]], indent: str = "") -> None:
    """Print rows of equal length as aligned columns. A heading is just the first row."""
    cells = [[harmless(str(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (n - _width(cell)) for cell, n in zip(row, widths, strict=True))
        print(indent + "  ".join(padded).rstrip())
    print(end="", flush=True)


def _width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)
