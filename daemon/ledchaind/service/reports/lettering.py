"""This module says which texts have outlived the font or the lines that they asked for."""

from ledchain_core.displays.display import USUAL_LETTERING, Lettering
from ledchain_core.errors import InvalidArgument
from ledchaind.scene import effects
from ledchaind.service.chain.snapshot import ChainSnapshot


def lettering_notices(snapshot: ChainSnapshot) -> list[str]:
    """Return a notice for each lettering of a chain's layers that its display cannot give."""
    if not snapshot.canvases:
        return []
    asked: set[tuple[str, Lettering]] = {
        (layer.effect.display, getattr(layer.effect.content, "lettering", USUAL_LETTERING))
        for layer in snapshot.stack.layers
        if isinstance(layer.effect, effects.OnDisplay)
    }
    notices = []
    for display, lettering in sorted(asked):
        try:
            snapshot.canvases[display].display.check_lettering(lettering)
        except InvalidArgument as error:
            notices.append(f"A text on {display} falls back on that display's lettering. {error}")
    return list(dict.fromkeys(notices))
