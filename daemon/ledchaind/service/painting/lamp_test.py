"""A lamp test lights every lamp of a target for a while, for a check by eye."""

from collections.abc import Iterator

from ledchain_core.config.layout import Layout
from ledchain_core.config.targets import Targets, reaches_no_lamp
from ledchain_core.errors import NoSuchTarget
from ledchain_core.lamps.groups import members_of
from ledchain_core.units import quoted
from ledchaind.scene.effects import Steady, each_in_turn
from ledchaind.scene.layer import TOP_PRIORITY, Origin
from ledchaind.scene.levels import FULL
from ledchaind.service.painting.requests import ChainPaint, LayerOptions, PaintRequest

_USUAL_DURATION_MS = 3000


def cells_to_test(targets: Targets, target: str) -> dict[str, int]:
    """Return a mask for each chain of a target. It leaves on_off outputs out.

    Here a chain's name stands for all its fitted lamps, multiplexed ones too.
    """
    named: dict[str, int] = {}
    for part in targets.resolve(target):
        named[part.chain] = named.get(part.chain, 0) | part.mask
    whole_chains = named.keys() & members_of(target, targets.config.groups)
    for chain in whole_chains:
        named[chain] = targets.layouts[chain].lamps.fitted
    cells = {chain: mask & ~targets.config.chains[chain].on_off for chain, mask in named.items()}
    if whole_chains or any(cells.values()):
        return cells
    if any(named.values()):
        raise NoSuchTarget(
            f"{quoted(target)} has only on_off outputs, which a lamp test never switches. "
            "Use set for those."
        )
    raise reaches_no_lamp(target, targets.layouts[next(iter(named))])


def lamp_test_request(
    targets: Targets, cells: dict[str, int], options: LayerOptions
) -> PaintRequest:
    """Return the request. A test that is held and has no duration lasts as long as its holder."""
    duration_ms = options.duration_ms
    if duration_ms is None and not options.holder:
        duration_ms = _USUAL_DURATION_MS
    paints: list[ChainPaint] = []
    for chain, mask in cells.items():
        paints += _paints_on(targets.layouts[chain], mask, duration_ms)
    options = options._replace(priority=TOP_PRIORITY, duration_ms=duration_ms)
    return PaintRequest("lamp-test", paints, options, origin=Origin.LAMP_TEST)


def _paints_on(layout: Layout, mask: int, duration_ms: int | None) -> Iterator[ChainPaint]:
    """Yield one paint for the lamps that light together, and one for each display of nixies."""
    lit_in_turn = []
    for display in layout.displays:
        if display.exclusive and (cathodes := mask & layout.lamps.cells_of(display.lamps)):
            mask &= ~cathodes
            if duration_ms is None:
                effect = each_in_turn(display, _USUAL_DURATION_MS, rounds=0)
            else:
                effect = each_in_turn(display, duration_ms)
            lit_in_turn.append(ChainPaint(layout.chain.name, cathodes, effect))
    yield ChainPaint(layout.chain.name, mask, Steady(FULL))
    yield from lit_in_turn
