"""This module darkens the chains that a killed service left lit. It runs after every stop."""

from contextlib import suppress
from pathlib import Path

from ledchain_core.board.errors import Missing, Refused
from ledchaind.player.opening import bring_up, explain
from ledchaind.scene.controls import KeptPicture
from ledchaind.service.runtime.journal import Journal, JournalEvent
from ledchaind.service.runtime.settings import Settings
from ledchaind.store.layers import read_chain
from ledchaind.store.wiring import forget_wirings, read_wirings
from ledchaind.waveform.steps import Frame
from ledchaind.wires.chain_wires import ChainWires, SharedLines
from ledchaind.wires.interfaces import Board, Wiring


def blank_after_kill(settings: Settings, journal: Journal) -> None:
    """Blank and clear each chain in the saved wiring, or put back the picture that it keeps.

    After an orderly stop no wiring is on file, and no pin is touched.
    """
    if not (folder := settings.runtime_dir):
        return
    try:
        buses = read_wirings(folder)
    except (OSError, ValueError) as error:
        journal.log(JournalEvent.STORAGE_TROUBLE, f"The saved wiring cannot be read ({error}).")
        return
    held: list[ChainWires] = []
    for wirings in buses:
        lines = SharedLines(_board(settings))
        lines.board.needs = [wiring.needs for bus in buses for wiring in bus]
        held += [ChainWires(lines, wiring) for wiring in wirings]
    claimed = []
    # All are blanked first, which takes no time; clearing their latches can.
    for wires in held:
        with suppress(OSError, Missing, Refused):
            wires.claim_controls()
            claimed.append(wires)
    for wires in claimed:
        try:
            driver, _ = bring_up(wires)
            if (kept := _kept_picture(folder, wires.wiring)).shifted:
                driver.show(Frame(kept.shifted, pwm_duty=kept.pwm_duty), at_ns=0)
        except (OSError, Missing, Refused) as error:
            name = wires.wiring.name
            text = f"Chain {name} could not be cleared. {explain(wires.wiring, error)[1]}"
            journal.log(JournalEvent.CHAIN_FAILED, text, chain=name)
    for wires in held:
        wires.release()
    forget_wirings(folder)


def _board(settings: Settings) -> Board:
    if settings.virtual:
        from ledchaind.wires.virtual.board import VirtualBoard

        return VirtualBoard(str(settings.record_path) if settings.record_path else None)
    from ledchaind.wires.linux import LinuxBoard

    return LinuxBoard()


def _kept_picture(folder: Path, wiring: Wiring) -> KeptPicture:
    with suppress(OSError, ValueError):
        if wiring.keeps_picture:
            return read_chain(folder, wiring.name, None).settings.kept
    return KeptPicture()
