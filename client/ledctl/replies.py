"""This module tells the user what the daemon said of a request that paints."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from ledchain_core.units import quoted
from ledctl import exits
from ledctl.output import complain

if TYPE_CHECKING:
    from ledchain.reports import Painted


def tell(target: str, painted: Painted) -> None:
    """Warn of whatever does not show as it was asked, and exit if a proof found a dead lamp.

    The modules for the wording are imported only when needed, so the usual request is quick.
    """
    for chain in painted.get("failed", ()):
        complain(f"{chain} has failed, so its part is not shown. See: ledctl status")
    _tell_of_missing_glyphs(target, painted)
    if "hidden_by" in painted:
        _tell_of_hiding(target, painted)
    if hours := painted.get("waits_for_hours"):
        complain(f"this page of {target} shows only {hours}, as configured. It waits until then.")
    is_dead = painted.get("proof", "good") != "good"
    if is_dead or "misread" in painted:
        _tell_of_faults(target, painted)
    if is_dead:
        sys.exit(exits.FAULTS_FOUND)


def _tell_of_missing_glyphs(target: str, painted: Painted) -> None:
    omitted = painted.get("omitted", "")
    if omitted:
        complain(f"{target} has no lamp for it there, so {quoted(omitted)} is left out.")
    substituted = painted.get("substituted", "")
    if lacking := "".join(character for character in substituted if character not in omitted):
        complain(
            f"{target} has no glyph for {quoted(lacking)}, and shows a substitute. "
            f"You can draw your own under [display.{target}.glyphs]."
        )


def _tell_of_hiding(target: str, painted: Painted) -> None:
    hidden_by = painted["hidden_by"]
    if hidden_by in ("failed", "misread") and hidden_by in painted:
        return  # the reply's key of that name has a fuller message of its own
    from ledctl import hiding

    complain(hiding.warning(target, hidden_by, painted.get("covered_by")))


def _tell_of_faults(target: str, painted: Painted) -> None:
    from ledctl import wording

    if "misread" in painted:
        complain(f"{wording.misread(target, painted['misread'], painted['on_misread'])}.")
    for fault in painted.get("faults", ()):
        complain(f"{fault['chain']}: {wording.fault(fault)}.")
    for led in painted.get("on_spares", ()):
        complain(f"{wording.spare(led, 'in-use')}, which was tested and works.")
