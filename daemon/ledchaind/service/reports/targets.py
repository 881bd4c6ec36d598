"""This module is what `Get` says of a target: the account of its lamps, or the layers on them."""

from collections.abc import Sequence
from itertools import islice

from ledchain_core import bitsets, limits
from ledchain_core.config.targets import TargetPart
from ledchaind.scene.animations import MS
from ledchaind.scene.layer import Layer
from ledchaind.scene.levels import FULL
from ledchaind.service.chain.chains import Chains
from ledchaind.service.chain.snapshot import ChainSnapshot
from ledchaind.service.reports import known, shown
from ledchaind.service.reports.asked import Report, layer_report

_SHARES = [round(level / FULL, 3) for level in range(FULL + 1)]


def lamp_reports(
    chains: Chains, parts: Sequence[TargetPart], offset: int, only_last_scan: bool = False
) -> list[Report]:
    """Return one page of entries, with the lamps in the order in which the target names them."""
    entries: list[Report] = []
    for part in parts:
        room, lamp_count = limits.ENTRIES_A_GET - len(entries), part.mask.bit_count()
        if room and offset < lamp_count:
            snapshot = chains[part.chain].snapshot()
            is_lamp = bitsets.to_bytes(part.mask, snapshot.layout.lamps.cells)
            cells = list(islice(filter(is_lamp.__getitem__, part.cells), offset, offset + room))
            entries += _accounts(snapshot, cells, only_last_scan)
        offset = max(0, offset - lamp_count)
    return entries


def layer_reports(chains: Chains, parts: Sequence[TargetPart], offset: int) -> list[Report]:
    """Return one page of layers from the top down, with those that are covered or queued."""
    masks: dict[str, int] = {}
    for part in parts:
        masks[part.chain] = masks.get(part.chain, 0) | part.mask
    found: list[tuple[Layer, ChainSnapshot, int]] = []  # each with the cells on which it is on top
    for name, mask in masks.items():
        snapshot, uncovered = chains[name].snapshot(), mask
        for layer in snapshot.stack.on(mask):
            on_top = layer.mask & uncovered if layer.is_active(snapshot.now_ns) else 0
            uncovered &= ~on_top
            if snapshot.now_ns < layer.placement.end_ns:
                found.append((layer, snapshot, on_top.bit_count()))
    if len(masks) > 1:
        found.sort(key=lambda entry: entry[0].placement.rank, reverse=True)
    entries = []
    for layer, snapshot, on_top_count in found[offset : offset + limits.ENTRIES_A_GET]:
        name, now_ns = snapshot.layout.chain.name, snapshot.now_ns
        entry: Report = {
            "chain": name,
            "lamps": (layer.mask & masks[name]).bit_count(),
            "on-top": on_top_count,
            **layer_report(layer, snapshot.calendar, now_ns),
        }
        if layer.placement.start_ns > now_ns:
            entry["starts-in-ms"] = (layer.placement.start_ns - now_ns) // MS
        entries.append(entry)
    return entries


def _accounts(snapshot: ChainSnapshot, cells: list[int], only_last_scan: bool) -> list[Report]:
    layout, mask = snapshot.layout, bitsets.mask_of(cells)
    levels, shown_levels = shown.picture_levels(snapshot), shown.shown_levels(snapshot)
    hidden = shown.hidden_lamps(snapshot, mask, shown_levels)
    verdicts = known.verdicts(snapshot, mask, only_last_scan)
    top_layers: dict[int, Report] = {}
    for layer, on_top in snapshot.stack.showing(mask, snapshot.now_ns):
        report = layer_report(layer, snapshot.calendar, snapshot.now_ns)
        top_layers |= dict.fromkeys(bitsets.members(on_top), report)
    on_off_cells = set(bitsets.members(layout.chain.on_off & mask))
    entries = []
    for cell in cells:
        entry: Report = {
            "level": _SHARES[levels[cell]],
            "shows": _SHARES[shown_levels[cell]],
            "verdict": verdicts[cell],
            **layout.place_of(layout.lamps.lamp_at(cell)),
        }
        if cell in layout.colours.pixels:
            entry["colour"] = layout.colours.colour_at(cell, levels)
        if cell in on_off_cells:
            entry |= {"level": float(levels[cell] > 0), "on-off": True}
        if cell in hidden:
            entry["hidden-by"] = hidden[cell].value
        if tested_usec := snapshot.health.tests.tested_usec(cell):
            entry["tested-usec"] = tested_usec
        entries.append(entry | top_layers.get(cell, {}))
    return entries
