"""This module answers the service's questions about virtual chips, and breaks them as it asks."""

from collections.abc import Callable
from time import monotonic_ns
from typing import assert_never

from ledchaind.player.chain import PlayedChain
from ledchaind.wires.virtual import commands
from ledchaind.wires.virtual.board import VirtualBoard

Reply = Callable[[object], None]


def serve_virtual(
    board: VirtualBoard, played: PlayedChain, command: commands.VirtualCommand, reply: Reply
) -> None:
    chips = board.wire(played.wires.wiring)
    result: object = None
    match command:
        case commands.OpenLeds(select, outputs, every):
            chips.open_leds(select, outputs, every)
        case commands.ShortLeds(select, outputs):
            chips.short_leds(select, outputs)
        case commands.Overheat(chip):
            chips.overheat(chip)
        case commands.Cut(chip, level):
            chips.cut(chip, level)
        case commands.BrownOut(is_noise=True):
            chips.upset()
        case commands.BrownOut():
            chips.brown_out()
        case commands.Unplug(device):
            chips.device = device
        case commands.Refit(fitted, controller, slowdown):
            chips.refit(fitted, controller, slowdown)
        case commands.Mend():
            chips.mend()
        case commands.GetOutputs():
            _look(played, lambda since_ns: reply(chips.lit_since(since_ns)))
            return
        case commands.GetDuties():
            _look(played, lambda since_ns: reply(chips.duties_since(since_ns)))
            return
        case commands.GetHistory(clear, with_lines):
            result = chips.history(clear, with_lines)
        case commands.GetCounts():
            result = chips.counts()
        case commands.Trace(begins):
            result = chips.finish_trace()
            if begins:
                chips.start_trace()
        case _:
            assert_never(command)
    reply(result)
    if isinstance(command, commands.Trace) and command.begins and played.sequencer:
        played.sequencer.restore()  # so that even the trace of a still picture shows it being sent


def _look(played: PlayedChain, look_back_to: Callable[[int], None]) -> None:
    """Have the chips looked at: at once, or for a loop after its next two frames."""
    starts_ns: list[int] = []

    def at_start_of_frame() -> bool:
        if not played.sequencer or not played.sequencer.frame.steps:
            look_back_to(monotonic_ns())
        elif len(starts_ns) == 2:
            look_back_to(starts_ns[0])
        else:
            starts_ns.append(monotonic_ns())
            return True
        return False

    if played.sequencer and played.sequencer.frame.steps:
        played.sequencer.watchers.append(at_start_of_frame)
    else:
        at_start_of_frame()
