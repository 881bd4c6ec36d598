"""This module lets a later file change some keys of a table that an earlier file defined."""

from collections.abc import Iterator
from typing import NamedTuple

from ledchain_core.tables.source import Place, Source

KeyPath = tuple[str, ...]


class Override(NamedTuple):
    """An override is a key that two files give. The value at `place` wins over the earlier one."""

    key: KeyPath
    place: Place
    earlier_place: Place


class AmendedSource:
    """An amended source is one table of earlier files, with a later file's keys laid over it.

    `path` leads to that table, and `values` are its merged keys.
    """

    def __init__(self, earlier: Source, later: Source, path: KeyPath) -> None:
        self._earlier, self._later, self._path = earlier, later, path
        self.values = _merged(_table_at(earlier, path), _table_at(later, path))
        self.tables = self.values
        for key in reversed(path):
            self.tables = {key: self.tables}

    def place_of(self, path: KeyPath) -> Place:
        """Return where a key's winning value stands. The table itself stands where it began."""
        if path == self._path:
            return self._earlier.place_of(path)
        earlier: object = self._earlier.tables
        later: object = self._later.tables
        for key in path:
            if not (isinstance(earlier, dict) and isinstance(later, dict)):
                break
            if key not in later:
                return self._earlier.place_of(path)
            earlier, later = earlier.get(key), later[key]
        return self._later.place_of(path)

    def overrides(self, path: KeyPath) -> Iterator[Override]:
        """Yield the keys that the later file replaces, within the table at `path`."""
        earlier, later = _table_at(self._earlier, path), _table_at(self._later, path)
        for key, value in later.items():
            earlier_key = _as_spelt_in(earlier, key)
            if earlier_key not in earlier:
                continue
            if isinstance(value, dict) and isinstance(earlier.get(key), dict):
                yield from self.overrides((*path, key))
            else:
                earlier_place = self._earlier.place_of((*path, earlier_key))
                yield Override((*path, key), self._later.place_of((*path, key)), earlier_place)


def _merged(earlier: dict[str, object], later: dict[str, object]) -> dict[str, object]:
    """Merge tables key by key, at any depth. Any other value, a list too, is replaced whole."""
    result = dict(earlier)
    for key, value in later.items():
        earlier_value = earlier.get(key)
        if isinstance(value, dict) and isinstance(earlier_value, dict):
            result[key] = _merged(earlier_value, value)
            continue
        if (earlier_key := _as_spelt_in(earlier, key)) != key:
            result.pop(earlier_key, None)
        result[key] = value
    return result


def _as_spelt_in(table: dict[str, object], key: str) -> str:
    """Return the key as a table has it, since "colour" may be written "color"."""
    spellings = key, key.replace("colour", "color"), key.replace("color", "colour")
    return next((spelling for spelling in spellings if spelling in table), key)


def _table_at(source: Source, path: KeyPath) -> dict[str, object]:
    table = source.tables
    for key in path:
        inner = table[key]
        assert isinstance(inner, dict)
        table = inner
    return table
