"""This module says what a display shows, and what a caller should know of its text."""

from ledchain_core.displays.display import Typeset
from ledchaind.scene import effects
from ledchaind.scene.layer import Layer
from ledchaind.scene.misreads import MisreadGuard
from ledchaind.service.chain.snapshot import ChainSnapshot
from ledchaind.service.reports.asked import Report


def top_layer(snapshot: ChainSnapshot, display: str) -> Layer | None:
    """Return the uppermost active layer on any of a display. Dimming does not count."""
    mask = snapshot.canvases[display].mask
    covering = snapshot.stack.showing(
        mask, snapshot.now_ns, lambda layer: not layer.placement.modulates
    )
    return next((layer for layer, _ in covering), None)


def shown_text(snapshot: ChainSnapshot, display: str) -> str:
    """Return the text of the display's top layer, if that is a text."""
    if layer := top_layer(snapshot, display):
        match layer.effect:
            case effects.OnDisplay(name, effects.Text(text)) if name == display:
                return text
    return ""


def misread_text(snapshot: ChainSnapshot, display: str) -> str:
    """Return the other text that dead segments make of the display, or nothing."""
    guard = snapshot.scene.guard_of(display)
    misread = guard.misread(snapshot.now_ns) if guard else None
    return misread.text if misread else ""


def text_remarks(typeset: Typeset, guard: MisreadGuard | None) -> Report:
    """Return which characters of a text are lacking, and what it would misread as at any step."""
    remarks: Report = {"substituted": typeset.substituted}
    if typeset.omitted:
        remarks["omitted"] = typeset.omitted
    if guard:
        for step in range(typeset.scroll_steps):
            if misread := guard.misread_of(typeset.levels_at(step)):
                return remarks | {"misread": misread.text, "on-misread": guard.policy}
    return remarks
