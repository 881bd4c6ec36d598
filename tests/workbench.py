"""One chain's player and virtual chips inside the test's own process, for tests by the thousand."""

import os

from ledchain_core.config.layout import Layout
from ledchain_core.config.reader import read_config
from ledchaind.player.chain import PlayedChain
from ledchaind.player.channel import Channel
from ledchaind.player.messages import ShowFrame
from ledchaind.service.players.wiring import wiring_of
from ledchaind.waveform.encoder import EncoderSetup
from ledchaind.waveform.plane_encoder import PlaneEncoder
from ledchaind.wires.chain_wires import SharedLines
from ledchaind.wires.virtual.board import VirtualBoard

_CHANNEL_FD = os.open(os.devnull, os.O_WRONLY)


def layout_of(config_text):
    return Layout.of(read_config([("test.toml", config_text.encode())]), "panel")


class Workbench:
    def __init__(self, config_text, controller="pi4", before_start=None):
        self.layout = layout_of(config_text)
        wiring, board = wiring_of(self.layout, []), VirtualBoard()
        self.chain = board.wire(wiring)
        self.chain.refit((), controller)
        if before_start:
            before_start(self.chain)
        self.played = PlayedChain(SharedLines(board), wiring, Channel(_CHANNEL_FD))
        assert self.played.claim()
        self.played.start()
        self.sequencer = self.played.sequencer
        self.encoder = PlaneEncoder(EncoderSetup(self.layout, 20_000))

    def show(self, levels, brightness=1.0):
        """Latch a still picture, or play one cycle of a loop."""
        frame = self.encoder.encode(levels, brightness).frame
        self.sequencer.accept(ShowFrame("panel", 0, frame, 0, True, True))
        while self.sequencer.frame is not frame:
            self.sequencer.run()
        for _ in filter(None, (frame.steps, frame.odd_steps)):
            self.sequencer.run()
            while self.sequencer.next_step:
                self.sequencer.run()

    def seen(self):
        """The pictures visible since the last call, as masks."""
        return [lit for _, lit, _ in self.chain.history(clear=True)]

    def enabled_spans(self):
        """As `seen`, with the row lines, and with whether the chips were enabled."""
        return [(lit, bool(duty)) for _, lit, duty in self.chain.history(True, with_lines=True)]

    def drive(self, steps, before_job=None):
        """Run a scan's jobs as the player does."""
        result = None
        while True:
            try:
                job = steps.send(result)
            except StopIteration as stop:
                return stop.value
            if job is None:
                continue
            if before_job:
                before_job(job)
            self.sequencer.pause()
            result = self.played.jobs.run(job)
            self.sequencer.restore()
