"""This module is the file of what chains with `remember` take through a stop and a power cut.

The file has a JSON object on each line. The first has the version and a CRC-32 of the others, which
are a `RememberedChain` for each chain, and its `RememberedLayer`s from the bottom up. It has no
time, id or process: those mean nothing after a reboot, and would make a repeated request a change.
"""

import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ledchain_core.config.layout import Layout
from ledchain_core.lamps.lamp import NO_LAMPS, Lamps
from ledchaind.scene.carry_over import CarriedLayer, LayerRecord
from ledchaind.scene.controls import Controls
from ledchaind.scene.layer import Caller
from ledchaind.store.codec import decoded, encoded
from ledchaind.store.files import aside_path, read_file, remove_file, replace_file
from ledchaind.store.succession import ChainIdentity

FORMAT_VERSION = 2


class RememberedChain(NamedTuple):
    name: str
    wires: str
    brightness: float
    configured_brightness: float
    half_current: bool


class RememberedLayer(NamedTuple):
    chain: str
    record: LayerRecord
    lamps: Lamps


class LastingPicture(NamedTuple):
    """This is what one chain should remember. Nothing in it changes, so a thread can read it."""

    layout: Layout
    controls: Controls
    layers: Sequence[CarriedLayer]


class Recalled(NamedTuple):
    """This is what the file has of one chain."""

    identity: ChainIdentity
    controls: Controls
    layers: list[CarriedLayer]


class RememberedFile:
    """This file is written only when its content would differ. One thread at a time may use it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # Lasting layers of one rank do not overlap, so the order of the lines alone is no news.
        self._line_hashes: frozenset[int] = frozenset()
        self._aside: Path | None = None  # for a file that could not be read
        self.loss = ""  # a notice that the file could not be read
        self.trouble = ""  # a notice that the file cannot be written for now

    def read(self) -> dict[str, Recalled]:
        """Return each chain by name. A file that cannot be read gives none, and is kept aside."""
        try:
            version, lines = _checked_lines(read_file(self._path))
            recalled = _recalled(version, lines)
        except FileNotFoundError:
            return {}
        except OSError as error:
            cause = error.strerror
        except ValueError as error:
            cause = str(error)
        except (LookupError, TypeError):
            cause = "it is damaged"
        else:
            self._line_hashes = frozenset(map(hash, lines))
            return recalled
        self._aside = aside_path(self._path)
        self.loss = (
            f"{self._path} cannot be read: {cause}. Nothing was taken from it, and it is kept as "
            f"{self._aside.name}. Set the picture again."
        )
        return {}

    def write(self, pictures: Sequence[LastingPicture]) -> bool:
        """Write and sync the file. Return False if it had all this already."""
        lines = [json.dumps(encoded(entry)).encode() for entry in _entries(pictures)]
        hashes = frozenset(map(hash, lines))
        if hashes == self._line_hashes and not self._aside and not self.trouble:
            return False
        try:
            self._put(b"".join(line + b"\n" for line in lines))
        except OSError as error:
            self.trouble = (
                f"The picture cannot be remembered in {self._path}: {error.strerror}. A stop or "
                "a power cut would lose its changes. Free some space or make the disk writable; "
                "it is then saved by itself."
            )
        else:
            self._line_hashes, self.trouble = hashes, ""
        return True

    def _put(self, body: bytes) -> None:
        if self._aside:
            with suppress(FileNotFoundError):
                self._path.rename(self._aside)
            self._aside = None
        if not body:
            remove_file(self._path)
            return
        heading = json.dumps({"version": FORMAT_VERSION, "crc32": zlib.crc32(body)})
        replace_file(self._path, f"{heading}\n".encode() + body, survives_power_cut=True)


def _entries(pictures: Sequence[LastingPicture]) -> Iterator[RememberedChain | RememberedLayer]:
    """Yield nothing if every chain is as its configuration starts it."""
    if all(map(_is_as_configured, pictures)):
        return
    for layout, controls, layers in pictures:
        chain = layout.chain
        yield RememberedChain(
            name=chain.name,
            wires=chain.wires,
            brightness=controls.brightness,
            configured_brightness=chain.brightness,
            half_current=controls.half_current,
        )
        places = [record.placement.page for record, _ in layers]
        arrivals = sorted(place.arrival for place in places if place)
        for record, lamps in sorted(layers, key=lambda layer: layer.record.placement.rank):
            lasting = _with_plain_arrival(_at_boot(record, layer_id=0), arrivals)
            yield RememberedLayer(chain.name, lasting, lamps)


def _is_as_configured(picture: LastingPicture) -> bool:
    has_own_brightness = picture.controls.brightness != picture.layout.chain.brightness
    return not (picture.layers or picture.controls.half_current or has_own_brightness)


def _at_boot(record: LayerRecord, layer_id: int) -> LayerRecord:
    """Return the record as if its layer had been painted just after boot, by no process.

    An id is a time in microseconds. So with a small id, any new request is newer.
    """
    caller = record.placement.caller
    placement = record.placement._replace(
        id=layer_id,
        start_ns=layer_id * 1000,
        fade_ns=0,
        caller=Caller("", caller.uid if caller else None),
    )
    return record._replace(placement=placement, fade_start=(), fade_gaps=NO_LAMPS)


def _with_plain_arrival(record: LayerRecord, arrivals: list[int]) -> LayerRecord:
    """Return a page's record with its number among the chain's pages in place of a time."""
    if not (place := record.placement.page):
        return record
    place = place._replace(arrival=arrivals.index(place.arrival))
    return record._replace(placement=record.placement._replace(page=place))


def _checked_lines(content: bytes) -> tuple[int, list[bytes]]:
    """Return the version, and the lines after the first."""
    first, _, body = content.partition(b"\n")
    try:
        heading = json.loads(first)
    except (ValueError, RecursionError):
        raise ValueError("it is damaged") from None
    if heading["version"] > FORMAT_VERSION:
        raise ValueError("it is from a later release")
    if heading["crc32"] != zlib.crc32(body):
        raise ValueError("it is damaged")
    return heading["version"], body.splitlines()


def _recalled(version: int, lines: list[bytes]) -> dict[str, Recalled]:
    chains: dict[str, Recalled] = {}
    for number, entry in enumerate(map(json.loads, lines)):
        if entry["is"] == RememberedChain.__name__:
            chain = decoded(RememberedChain, entry)
            controls = Controls(
                brightness=chain.brightness,
                half_current=chain.half_current,
                configured_brightness=chain.configured_brightness,
            )
            chains[chain.name] = Recalled(ChainIdentity(chain.name, chain.wires), controls, [])
        else:
            layer = decoded(RememberedLayer, _from_version_1(entry) if version == 1 else entry)
            record = _at_boot(layer.record, layer_id=number)
            chains[layer.chain].layers.append(CarriedLayer(record, layer.lamps))
    return chains


def _from_version_1(layer: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has a few of a record's fields, side by side."""
    from ledchaind.store.layers_v2 import converted_effect

    placement = {key: layer[key] for key in ("name", "priority", "modulates", "label", "colour")}
    placement |= {"id": 0, "caller": {"is": "Caller", "sender": "", "uid": layer["uid"]}}
    record = {
        "placement": placement,
        "effect": converted_effect(layer["effect"]),
        "display_lamps": layer["display_lamps"],
    }
    return {"chain": layer["chain"], "record": record, "lamps": layer["lamps"]}
