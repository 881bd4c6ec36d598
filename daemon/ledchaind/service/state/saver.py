"""This module saves each change to a chain's layers and controls, before the reply."""

from collections.abc import Callable, Collection, Iterable, Sequence

from ledchain_core.config.layout import Layout
from ledchaind.scene.carry_over import record_of
from ledchaind.scene.controls import Controls
from ledchaind.scene.layer import Layer, Origin
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.journal import JournalEvent
from ledchaind.store.layers import LayerFile, LayerFileChange, SavedSettings
from ledchaind.store.succession import ChainIdentity

_RETRY_S = 5


class Saver:
    """A saver keeps one chain's file in the runtime directory up to date.

    If a write fails, the saver tries again every few seconds and at the stop.
    """

    def __init__(
        self, context: Context, layout: Layout, on_lasting_change: Callable[[], None]
    ) -> None:
        """`on_lasting_change` is called when what `remember` keeps may have changed."""
        self._context, self._layout, self._on_lasting_change = context, layout, on_lasting_change
        self._file: LayerFile | None = None
        if folder := context.settings.runtime_dir:
            self._file = LayerFile(folder, ChainIdentity(layout.chain.name, layout.chain.wires))
        self._settings: SavedSettings | None = None
        self._remembered_controls: Controls | None = None
        self._released_ids: Iterable[int] = ()
        self._retry = context.loop.timer(self.try_again)
        self.trouble = ""

    def stay_under(self, layout: Layout) -> None:
        """Go on under another configuration, in which all that was saved means the same."""
        self._layout = layout

    def replaced_under(self, layout: Layout) -> "Saver":
        """Stop, and return a saver for the layers that were carried over to another layout."""
        successor = Saver(self._context, layout, self._on_lasting_change)
        if successor._file and self._file:
            successor._file.inherit(self._file)
        self.stop()
        return successor

    def stop(self) -> None:
        self._file = None
        self._retry.cancel()

    def save(
        self,
        settings: SavedSettings,
        rewritten: Collection[Layer],
        cut: Collection[Layer],
        newly_released_ids: Sequence[int],
        released_ids: Iterable[int],
    ) -> None:
        """Save new or different layers, those that have lost lamps, and the settings."""
        layout = self._layout
        changed = [layer for layer in (*rewritten, *cut) if _is_saved(layer)]
        if layout.chain.remember:
            self._tell_of_lasting_change(settings.controls, changed)
        if not self._file or (not changed and settings == self._settings):
            return
        self._settings, self._released_ids = settings, released_ids
        records = {
            layer.serial: record_of(layer, layout) for layer in changed if layer in rewritten
        }
        lamps = {layer.serial: layout.lamps.lamps_in(layer.mask) for layer in changed}
        self._write(self._file, LayerFileChange(settings, records, lamps, newly_released_ids))

    def try_again(self) -> None:
        if self.trouble and self._file and self._settings:
            self._write(self._file, LayerFileChange(self._settings, {}, {}, ()))

    def _tell_of_lasting_change(self, controls: Controls, changed: Sequence[Layer]) -> None:
        if controls != self._remembered_controls or any(map(is_remembered, changed)):
            self._remembered_controls = controls
            self._on_lasting_change()

    def _write(self, file: LayerFile, change: LayerFileChange) -> None:
        try:
            file.write(change, self._released_ids)
        except OSError as error:
            name, folder = self._layout.chain.name, self._context.settings.runtime_dir
            trouble = (
                f"The layers of {name} cannot be saved in {folder}: {error.strerror}. "
                "A crash would lose them."
            )
            if trouble != self.trouble:
                self._context.journal.log(JournalEvent.STORAGE_TROUBLE, trouble, chain=name)
            self.trouble = trouble
            self._retry.after(_RETRY_S)
        else:
            self.trouble = ""


def _is_saved(layer: Layer) -> bool:
    """A stream ends with the service, and the service's own layers are made afresh."""
    placement = layer.placement
    return placement.origin is Origin.LAMP_TEST or placement.is_requested


def is_remembered(layer: Layer) -> bool:
    """Return whether `remember` keeps a layer.

    A queued layer is not kept until it begins: after a reboot nothing could say when that is.
    """
    placement = layer.placement
    return placement.is_requested and placement.is_lasting and not layer.is_queued
