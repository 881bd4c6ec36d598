"""These are the conditions of a proof. Each raises NoVerdict, with the cause and the remedy."""

from collections.abc import Mapping

from ledchain_core import bitsets
from ledchain_core.errors import NoVerdict
from ledchaind.scene.spares import SparePair
from ledchaind.service.chain.chain import Chain
from ledchaind.service.reports.shown import (
    HiddenBy,
    Hindrance,
    RequestedLayer,
    darkened_cells,
    hindrances_of_layer,
)


def no_verdict(chain: Chain, reason: str) -> NoVerdict:
    return NoVerdict(f"There is no verdict: {chain.name} {reason}")


def require_testable(chain: Chain, cells: int) -> None:
    plan = chain.snapshot().health.plan
    if not plan.chain.readback:
        raise no_verdict(
            chain, "has no readback. Wire the last chip's serial output to the board, and set it."
        )
    if chain.state != "running":
        raise no_verdict(chain, f"is not running. {chain.message}")
    if chain.is_blanked:
        raise _error_for(chain, Hindrance(HiddenBy.BLANK, cells))
    if unfit := cells & ~plan.cells:
        raise no_verdict(
            chain,
            f"cannot test {chain.layout.name_of(bitsets.lowest(unfit))}. That needs a chip that "
            "detects open LEDs, an output that is not inverted or on_off, and a scan whose test is "
            'not "link".',
        )
    if cells and plan.flashed_outputs:
        flashed = bitsets.describe(plan.flashed_outputs)
        raise no_verdict(
            chain, f"would flash its inverted outputs {flashed} in a test. Use ledctl scan."
        )


def require_unchanged(requested: RequestedLayer) -> None:
    """Require that the layer is on the chain now, as it was painted."""
    chain, layer = requested.chain, requested.layer
    if chain.is_closed or chain.layout is not requested.layout:
        raise no_verdict(chain, "was reconfigured meanwhile. Try again.")
    if layer.is_queued:
        raise no_verdict(chain, "does not show the layer yet. Leave at-usec out.")
    if layer.mask != requested.mask or layer.placement.end_ns <= chain.snapshot().now_ns:
        raise no_verdict(chain, "no longer shows the layer: it has ended or been replaced.")
    if layer.placement.page and not layer.is_active(chain.snapshot().now_ns):
        raise no_verdict(chain, "has gone on to another page. Give this one a longer dwell.")


def require_showing(
    requested: RequestedLayer, wanted: Mapping[RequestedLayer, int], but_for: HiddenBy | None
) -> None:
    """Require that nothing hides any of a layer. `wanted` has the lit cells of each layer."""
    require_unchanged(requested)
    for hindrance in hindrances_of_layer(requested, wanted):
        if hindrance.reason is not but_for:
            raise _error_for(requested.chain, hindrance)


def require_spare_showing(chain: Chain, pair: SparePair, cells: int) -> None:
    """Require that a spare has taken over, and that nothing keeps these cells of it dark."""
    snapshot = chain.snapshot()
    if all(substitution.pair != pair for substitution in snapshot.scene.substitutions):
        raise no_verdict(chain, f"no longer shows {pair.led.name} on its spare. Try again.")
    for reason, hidden in darkened_cells(snapshot, snapshot.now_ns):
        if reason is not HiddenBy.SPARE and hidden & cells:
            raise _error_for(chain, Hindrance(reason, hidden & cells))


def misread_error(chain: Chain, cells: int) -> NoVerdict:
    return _error_for(chain, Hindrance(HiddenBy.MISREAD, cells))


def _error_for(chain: Chain, hindrance: Hindrance) -> NoVerdict:
    reason, cells, covering = hindrance
    if reason in (HiddenBy.FAILED, HiddenBy.WAITING):
        return no_verdict(chain, f"is not running. {chain.message}")
    if reason is HiddenBy.BLANK:
        return no_verdict(chain, "is blanked. Unblank it.")
    lamp = chain.layout.name_of(bitsets.lowest(cells))
    if covering:
        placement = covering.placement
        how = "dimmed to nothing" if placement.modulates else "covered"
        label = f', "{placement.label}"' if placement.label else ""
        return no_verdict(
            chain,
            f"has {lamp} {how} by a higher layer ({placement.name}, priority "
            f"{placement.priority}{label}). Release that, or use a higher priority.",
        )
    too_dim = "its power budget, a colour's balance or a brighter lamp of a MAX7219 keeps it dark"
    if not chain.snapshot().controls.brightness:
        too_dim = "its brightness is 0. Raise that"
    causes = {
        HiddenBy.BRIGHTNESS: too_dim,
        HiddenBy.MISREAD: "dead segments make its display misread. See: ledctl faults",
        HiddenBy.SPARE: "it is in use as the spare of a dead LED. Mend that LED",
        HiddenBy.CATHODE: "another figure of the same tube is lit. Light only one",
    }
    return no_verdict(chain, f"does not show {lamp}: {causes[reason]}.")
