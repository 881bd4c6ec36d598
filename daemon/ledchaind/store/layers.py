"""This module saves a chain's layers and controls in the runtime directory, against a crash.

The file has a JSON object on each line. The first has the version, the chain and its wires. Each of
the others is one change, so that saving a change costs the same however many layers there are:

    settings   a `SavedSettings`
    layers     a `LayerRecord` for each key that is new or different
    lamps      the lamps of each key, like "0-7,12 11@3"; a key with none is gone
    released   the ids of held layers that were released, if there are any

A kill can cut the last line short; its request was never answered. When most of the file is out of
date, it is written anew. Times are on the monotonic clock, so a reboot voids them.
"""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ledchain_core.config.layout import Layout
from ledchain_core.lamps.lamp import Lamps, lamps_text, parse_lamps
from ledchain_core.names import path_element
from ledchaind.scene.carry_over import CarriedLayer, LayerRecord
from ledchaind.scene.controls import Controls, KeptPicture
from ledchaind.scene.layer import LayerPlacement
from ledchaind.scene.page_loop import TurnRecord
from ledchaind.store.codec import decoded, encoded
from ledchaind.store.files import read_file, replace_file
from ledchaind.store.succession import ChainIdentity

FORMAT_VERSION = 3
_SUFFIX, _VERSION_1_SUFFIX = ".jsonl", ".json"
_LEAST_SLACK_BYTES = 65_536
_json = json.JSONEncoder(check_circular=False).encode


class SavedSettings(NamedTuple):
    """These settings are all that is saved of a chain besides its layers."""

    controls: Controls = Controls()
    kept: KeptPicture = KeptPicture()
    faulty_since_ns: int | None = None  # gives its on_fault lamp's layer a place among requests
    turns: tuple[TurnRecord, ...] = ()  # the page that each loop has come to


class SavedChain(NamedTuple):
    """This is what a chain starts from. The default is a chain as it is configured."""

    settings: SavedSettings = SavedSettings()
    layers: Sequence[CarriedLayer] = ()
    released_ids: Sequence[int] = ()


class LayerFileChange(NamedTuple):
    """This is one change to a chain. The mappings are keyed by the layers' serial numbers."""

    settings: SavedSettings
    records: Mapping[int, LayerRecord]
    lamps: Mapping[int, Lamps]
    released_ids: Sequence[int]


def saved_identities(folder: Path) -> dict[str, ChainIdentity]:
    """Return each chain that has a file, by its name. Version 1 had no wires, and is left out."""
    identities = {}
    with suppress(OSError):
        for path in filter(Path.is_file, folder.glob(f"chain-*{_SUFFIX}")):
            with suppress(OSError, ValueError, KeyError, TypeError), path.open("rb") as file:
                heading = json.loads(file.readline())
                identity = ChainIdentity(str(heading["chain"]), str(heading["wires"]))
                identities[identity.name] = identity
    return identities


def read_chain(folder: Path, name: str, layout: Layout | None) -> SavedChain:
    """Read a chain's file. Raise OSError, also if there is none, or ValueError if it is damaged.

    Version 1's layers are read only with a layout.
    """
    try:
        # Saving removes a file of version 1. So if there is one, it was written last.
        with suppress(FileNotFoundError):
            content = read_file(_path(folder, name, _VERSION_1_SUFFIX))
            from ledchaind.store import layers_v1

            controls, kept, layers = layers_v1.read(content, layout)
            return SavedChain(SavedSettings(controls, kept), layers)
        return _replayed(read_file(_path(folder, name)))
    except (AttributeError, LookupError, TypeError) as error:
        raise ValueError(f"it is damaged: {error!r}") from None


def forget_chain(folder: Path, name: str) -> None:
    for suffix in (_VERSION_1_SUFFIX, _SUFFIX):
        with suppress(OSError):
            _path(folder, name, suffix).unlink()


def _path(folder: Path, name: str, suffix: str = _SUFFIX) -> Path:
    # Escaped, a name of 64 letters could be too long for a file.
    escaped = path_element(name)
    return folder / f"chain-{escaped if len(escaped) < 200 else name[:56]}{suffix}"


def _replayed(content: bytes) -> SavedChain:
    heading, *changes = map(json.loads, content.split(b"\n")[:-1])
    if heading["version"] == 2:
        from ledchaind.store.layers_v2 import as_version_3

        changes = list(map(as_version_3, changes))
    elif heading["version"] != FORMAT_VERSION:
        raise ValueError(f"it is not of version {FORMAT_VERSION}")
    records: dict[str, object] = {}
    lamps: dict[str, str] = {}
    released_ids: list[int] = []
    for change in changes:
        records |= change["layers"]
        lamps |= change["lamps"]
        released_ids += map(int, change.get("released", ()))
    layers = [
        CarriedLayer(decoded(LayerRecord, records[key]), parse_lamps(text))
        for key, text in lamps.items()
        if text
    ]
    return SavedChain(decoded(SavedSettings, changes[-1]["settings"]), layers, released_ids)


class LayerFile:
    """A layer file is the open end of one chain's file. Its first write replaces what was there."""

    def __init__(self, folder: Path, chain: ChainIdentity) -> None:
        self._folder, self._chain, self._path = folder, chain, _path(folder, chain.name)
        # Each layer is kept as JSON, so that writing the file anew takes no more than a copy.
        self._records: dict[int, str] = {}
        self._lamps: dict[int, str] = {}
        self._live_bytes = self._file_bytes = 0
        self._encoded_from: dict[int, LayerRecord] = {}
        self._inherited: dict[LayerPlacement, tuple[LayerRecord, str]] = {}

    def inherit(self, earlier: "LayerFile") -> None:
        """Let the first write use the earlier file's JSON for records that are still the same."""
        self._inherited = {
            record.placement: (record, earlier._records[key])
            for key, record in earlier._encoded_from.items()
        }

    def write(self, change: LayerFileChange, all_released_ids: Iterable[int]) -> None:
        """Save a change. After an OSError there is no file, until a later call succeeds."""
        records = {key: self._json_of(record) for key, record in change.records.items()}
        self._encoded_from |= change.records
        self._inherited.clear()
        lamps = {key: _json(lamps_text(entry)) for key, entry in change.lamps.items()}
        for texts, new in ((self._records, records), (self._lamps, lamps)):
            self._live_bytes += sum(len(new[key]) - len(texts.get(key, "")) for key in new)
            texts |= new
        for key in change.lamps:
            if not change.lamps[key]:
                self._live_bytes -= len(self._records.pop(key, "")) + len(self._lamps.pop(key))
                self._encoded_from.pop(key, None)
        settings = change.settings
        is_worth_keeping = 0 < self._file_bytes < 2 * self._live_bytes + _LEAST_SLACK_BYTES
        if is_worth_keeping and self._append(_line(settings, records, lamps, change.released_ids)):
            return
        try:
            self._write_anew(_line(settings, self._records, self._lamps, list(all_released_ids)))
        except OSError:
            # An old picture must not come back after a crash.
            self._file_bytes = 0
            forget_chain(self._folder, self._chain.name)
            raise

    def _json_of(self, record: LayerRecord) -> str:
        if self._inherited and (inherited := self._inherited.get(record.placement)):
            earlier_record, text = inherited
            if earlier_record.effect is record.effect and earlier_record == record:
                return text
        return _json(encoded(record))

    def _append(self, line: bytes) -> bool:
        with suppress(OSError):
            fd = os.open(self._path, os.O_WRONLY | os.O_APPEND)
            try:
                self._file_bytes += len(line)
                return os.write(fd, line) == len(line)
            finally:
                os.close(fd)
        return False

    def _write_anew(self, line: bytes) -> None:
        heading = {"version": FORMAT_VERSION, "chain": self._chain.name, "wires": self._chain.wires}
        replace_file(self._path, f"{json.dumps(heading)}\n".encode() + line)
        self._file_bytes = len(line)
        with suppress(OSError):
            _path(self._folder, self._chain.name, _VERSION_1_SUFFIX).unlink()


@lru_cache(maxsize=4)  # the settings seldom change from one line to the next
def _settings_json(settings: SavedSettings) -> str:
    return _json(encoded(settings))


def _line(
    settings: SavedSettings,
    records: Mapping[int, str],
    lamps: Mapping[int, str],
    released_ids: Sequence[int],
) -> bytes:
    """Join texts that are JSON already into one object."""
    members = (
        f'"settings": {_settings_json(settings)}, '
        f'"layers": {_json_object(records)}, "lamps": {_json_object(lamps)}'
    )
    if released_ids:
        members += f', "released": {_json(released_ids)}'
    return f"{{{members}}}\n".encode()


def _json_object(texts: Mapping[int, str]) -> str:
    return "{" + ", ".join([f'"{key}": {text}' for key, text in texts.items()]) + "}"
