"""This module says what a lamp shows, and what hides it if it should be lit and is dark.

A level passes these stages on its way to the chips, and each can darken it:

    the layers -> spares -> misread guards -> a nixie's one cathode -> brightness and blanking
"""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from ledchain_core import bitsets
from ledchain_core.config.layout import Layout
from ledchain_core.lamps.curves import duty_of, level_of
from ledchaind.scene.effects import OnDisplay
from ledchaind.scene.layer import Layer
from ledchaind.scene.levels import dimmed, level_byte
from ledchaind.service.chain.chain import Chain
from ledchaind.service.chain.snapshot import ChainSnapshot
from ledchaind.service.reports.asked import lit_steps

_EVERY_CELL = -1
_MOST_DARK_STEPS = 256  # how far ahead a reply looks for the first lamps that an effect lights
_MOST_DARK_CELLS = 1 << 20  # in all of those steps together


class HiddenBy(StrEnum):
    FAILED = "failed"
    WAITING = "waiting"
    BLANK = "blank"
    BRIGHTNESS = "brightness"  # also the power budget, a balance, and a MAX7219's one intensity
    MISREAD = "misread"
    SPARE = "spare"
    CATHODE = "cathode"
    LAYER = "layer"  # only of a request


class RequestedLayer:
    """This is one layer of a request, with the layout and the cells that it was painted on."""

    def __init__(self, chain: Chain, layout: Layout, layer: Layer, mask: int) -> None:
        self.chain, self.layout, self.layer, self.mask = chain, layout, layer, mask


class Hindrance(NamedTuple):
    """A hindrance keeps some cells of a request from showing."""

    reason: HiddenBy
    cells: int
    covering: Layer | None = None  # if the reason is a layer


def picture_levels(snapshot: ChainSnapshot) -> bytes:
    """Return each cell's level before brightness, blanking and the power budget."""
    levels = snapshot.scene.at(snapshot.now_ns).levels(snapshot.now_ns)
    return snapshot.encoder.tubes.shown(levels) if snapshot.encoder else levels


def shown_levels(snapshot: ChainSnapshot) -> bytes:
    """Return each cell's level as the chips are given it now."""
    layout, encoder, showing = snapshot.layout, snapshot.encoder, snapshot.showing
    if not encoder or not showing or snapshot.controls.blanked:
        return bytes(layout.lamps.cells)
    brightness, curve = snapshot.controls.brightness, layout.chain.curve
    if showing.power_scale < 1:
        brightness = level_of(duty_of(brightness, curve) * showing.power_scale, curve)
    levels, brightness = encoder.as_shown(picture_levels(snapshot), brightness)
    shown = dimmed(levels, level_byte(brightness))
    balanced_away, on_off = _balanced_away(layout), layout.chain.on_off
    if not balanced_away and not on_off:
        return shown
    # An on_off output is never dimmed. All cells are worked on at once, as large integers.
    size = len(shown)
    dark = int.from_bytes(bitsets.to_bytes(balanced_away, size))
    full = int.from_bytes(bitsets.to_bytes(on_off & bitsets.nonzero(levels), size))
    return (int.from_bytes(shown) & ~dark | full).to_bytes(size)


def output_levels(snapshot: ChainSnapshot) -> bytes:
    """Return each output's level now. A multiplexed output has its highest level in any row."""
    lamps, levels, encoder = snapshot.layout.lamps, shown_levels(snapshot), snapshot.encoder
    if encoder and encoder.tubes.tubes:
        levels = encoder.tubes.wired(*encoder.tubes.split(levels))
    levels = levels[: lamps.wired_cells]
    if not lamps.slots or not any(levels):
        return levels[: lamps.outputs]
    selects = bitsets.to_bytes(snapshot.layout.select_outputs, lamps.outputs)
    return bytes(map(max, selects, *lamps.slot_pictures(levels)))


def withheld_cells(snapshot: ChainSnapshot, *policies: str) -> int:
    """Return the cells that misread guards with one of these policies hold back now."""
    cells = 0
    for guard in snapshot.scene.guards:
        if guard.policy in policies:
            cells |= guard.withheld_cells(snapshot.now_ns)
    return cells


def darkened_cells(snapshot: ChainSnapshot, at_ns: int) -> Iterator[tuple[HiddenBy, int]]:
    """Yield each stage after the layers that holds cells back, with those cells.

    `at_ns` is the moment at which the cathodes of a tube compete.
    """
    layout, scene, encoder = snapshot.layout, snapshot.scene, snapshot.encoder
    if not encoder or not snapshot.showing:
        yield HiddenBy.FAILED if snapshot.state == "failed" else HiddenBy.WAITING, _EVERY_CELL
        return
    if snapshot.controls.blanked:
        yield HiddenBy.BLANK, _EVERY_CELL
    if not snapshot.controls.brightness or not snapshot.showing.power_scale:
        yield HiddenBy.BRIGHTNESS, ~layout.chain.on_off
    if balanced_away := _balanced_away(layout):
        yield HiddenBy.BRIGHTNESS, balanced_away
    if withheld := withheld_cells(snapshot, "blank", "blink"):
        yield HiddenBy.MISREAD, withheld
    if scene.substitutions:
        yield HiddenBy.SPARE, sum(spare.pair.spare_cells for spare in scene.substitutions)
    if encoder.tubes.tubes:
        levels = scene.at(at_ns).levels(at_ns)
        outshone = bitsets.nonzero(levels) & ~bitsets.nonzero(encoder.tubes.shown(levels))
        yield HiddenBy.CATHODE, outshone
    if encoder.HIDES_DIM_LAMPS:
        levels = scene.at(at_ns).levels(at_ns)
        shown, _ = encoder.as_shown(levels, brightness=1.0)
        if too_dim := bitsets.nonzero(levels) & ~bitsets.nonzero(shown):
            yield HiddenBy.BRIGHTNESS, too_dim


def hidden_lamps(snapshot: ChainSnapshot, cells: int, shown: bytes) -> dict[int, HiddenBy]:
    """Return the reason for each of these cells that should be lit now, and is dark in `shown`."""
    now_ns = snapshot.now_ns
    should_be_lit = bitsets.nonzero(snapshot.stack.at(now_ns).levels(now_ns))
    if snapshot.scene.substitutions:
        should_be_lit |= bitsets.nonzero(picture_levels(snapshot))
    unexplained = cells & should_be_lit & ~bitsets.nonzero(shown)
    reasons: dict[int, HiddenBy] = {}
    for reason, hidden in darkened_cells(snapshot, now_ns):
        reasons |= dict.fromkeys(bitsets.members(unexplained & hidden), reason)
        unexplained &= ~hidden
    return reasons


def hindrance_of_request(layers: Sequence[RequestedLayer]) -> Hindrance | None:
    """Return the first thing that keeps any of a request from showing, if there is one."""
    suspects = [requested for requested in layers if _may_be_hindered(requested)]
    if not suspects:
        return None
    wanted = {
        requested: _first_lit_step(requested.chain.snapshot(), requested.layer)[1]
        for requested in layers
        if requested.chain.layout is requested.layout
    }
    for requested in suspects:
        for hindrance in hindrances_of_layer(requested, wanted):
            return hindrance
    return None


def hindrances_of_layer(
    requested: RequestedLayer, wanted: Mapping[RequestedLayer, int]
) -> Iterator[Hindrance]:
    """Yield all that hides a layer. `wanted` has the lit cells of each layer of its request."""
    snapshot, layer, lit = requested.chain.snapshot(), requested.layer, wanted[requested]
    placement = layer.placement
    lit_ns = max(_first_lit_step(snapshot, layer)[0], placement.start_ns + placement.fade_ns)
    by_later_stages = []
    for reason, cells in darkened_cells(snapshot, lit_ns):
        if reason in (HiddenBy.FAILED, HiddenBy.WAITING):
            yield Hindrance(reason, layer.mask)
        elif reason is HiddenBy.SPARE:
            by_later_stages.append(Hindrance(reason, _lost_to_spares(snapshot, requested, wanted)))
        elif reason in (HiddenBy.BLANK, HiddenBy.BRIGHTNESS) and cells & lit:
            yield Hindrance(reason, cells & lit)
        else:
            by_later_stages.append(Hindrance(reason, cells & lit))
    yield from _hindering_layers(snapshot, layer, lit)
    if layer.is_active(snapshot.now_ns):  # those stages have judged another page, if not
        yield from (hindrance for hindrance in by_later_stages if hindrance.cells)


def _may_be_hindered(requested: RequestedLayer) -> bool:
    """This is a quick test, since most requests simply show."""
    chain, layer = requested.chain, requested.layer
    if chain.layout is not requested.layout or layer.is_queued or not layer.mask:
        return False  # the layer is yet to come, or has gone already
    snapshot = chain.snapshot()
    is_on_top = snapshot.stack.on(layer.mask)[0] is layer
    return not is_on_top or any(darkened_cells(snapshot, snapshot.now_ns))


def _first_lit_step(snapshot: ChainSnapshot, layer: Layer) -> tuple[int, int]:
    """Return when a layer next lights any cells, and those cells."""
    most_steps = _MOST_DARK_STEPS
    if isinstance(layer.effect, OnDisplay):  # each step is a picture, which must be drawn
        most_steps = min(most_steps, 2 + _MOST_DARK_CELLS // max(1, layer.mask.bit_count()))
    for at_ns, lit in islice(lit_steps(snapshot, layer), most_steps):
        if lit:
            return at_ns, lit
    return snapshot.now_ns, 0


def _hindering_layers(snapshot: ChainSnapshot, layer: Layer, lit: int) -> Iterator[Hindrance]:
    """Yield the layers above one that cover any of it, or dim a lit cell of it to nothing."""
    own, now_ns = layer.placement, snapshot.now_ns
    dimmed_at: dict[int, int] = {}  # by priority, since only its newest dimming counts on a cell
    for other in snapshot.stack.on(layer.mask):
        if other is layer:
            return
        above = other.placement
        if not above.is_active(now_ns) or above.id == own.id or above.page:
            continue
        if not above.modulates or (own.modulates and own.priority == above.priority):
            yield Hindrance(HiddenBy.LAYER, other.mask & layer.mask, other)
            continue
        already_dimmed = dimmed_at.get(above.priority, 0)
        dimmed_at[above.priority] = already_dimmed | other.mask
        if darkened := _never_lit_by(other, other.mask & lit & ~already_dimmed, now_ns):
            yield Hindrance(HiddenBy.LAYER, darkened, other)


def _never_lit_by(layer: Layer, cells: int, now_ns: int) -> int:
    for _, lit in layer.animation.lit_steps(cells, now_ns):
        if not (cells := cells & ~lit):
            break
    return cells


def _lost_to_spares(
    snapshot: ChainSnapshot, requested: RequestedLayer, wanted: Mapping[RequestedLayer, int]
) -> int:
    """Return the cells of a layer on which a spare in use shows something else."""
    lit_now, lost = bitsets.nonzero(picture_levels(snapshot)), 0
    for substitution in snapshot.scene.substitutions:
        pair = substitution.pair
        lit_through_led = 0
        for other, lit in wanted.items():
            if other.chain.name == pair.led.chain:
                lit_through_led |= pair.spare_cells_for(lit)
        shows_otherwise = (wanted[requested] | lit_now) & ~(lit_through_led & wanted[requested])
        lost |= pair.spare_cells & requested.layer.mask & shows_otherwise
    return lost


def _balanced_away(layout: Layout) -> int:
    """Return the channels whose balance is 0, and which therefore never light."""
    return layout.colours.balanced.get(0.0, 0)
