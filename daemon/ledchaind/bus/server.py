"""This module keeps the service on D-Bus: its connection, its name, its objects and signals."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from time import monotonic_ns
from typing import Any

import pydbus
from gi.repository import GLib

from ledchain_core import names
from ledchain_core.errors import Unavailable
from ledchaind.bus.bursts import SignalBursts
from ledchaind.bus.callers import Callers, call_bus
from ledchaind.bus.chain import ChainInterface
from ledchaind.bus.display import DisplayInterface
from ledchaind.bus.incoming import BusContext, LargeReply
from ledchaind.bus.manager import ManagerInterface
from ledchaind.bus.published import PropertyValues, PublishedObject, interfaces_variant
from ledchaind.bus.resolver import TargetResolver
from ledchaind.bus.turns import CallQueues
from ledchaind.bus.values import Variant, dictionary, is_large
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.context import ServiceListener
from ledchaind.service.runtime.event_loop import EventLoop
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.journal import Journal, JournalEvent
from ledchaind.service.runtime.worker_pool import WorkerPool
from ledchaind.service.service import Service

_RECONNECT_S = 0.5
# LayersChanged waits a moment for further changes, and comes no more often than this.
_GATHER_NS, _LAYER_NEWS_NS = 5_000_000, 200_000_000
_FEW_OBJECTS = 128
_DO_NOT_QUEUE, _PRIMARY_OWNER = 4, 1  # RequestName's flag and reply; no flag allows replacement
# pydbus registers objects by a call that later GLib versions have renamed.
warnings.filterwarnings("ignore", category=DeprecationWarning, module="pydbus")


class Server(ServiceListener):
    """The server keeps the service on the bus, and returns to the bus if that restarts.

    Call `connect`, and then `serve`. As the service's listener, it turns news into signals.
    """

    _service: Service
    _resolver: TargetResolver

    def __init__(
        self, address: str, loop: EventLoop, journal: Journal, workers: WorkerPool
    ) -> None:
        self._address, self._journal, self._workers = address, journal, workers
        self._loop = loop
        self._queues = CallQueues(loop)
        self._context: BusContext | None = None
        self._objects: dict[str, PublishedObject] = {}
        self._reconnect = loop.timer(self._try_again)
        self._layer_timer = loop.timer(self._on_layer_news_due)
        self._layer_news: dict[str, int] = {}  # by chain, the cells that changed
        self._layers_told_ns = 0
        self._telling_of_layers = tasks.Queue()
        self._ended_signals = SignalBursts(loop)

    def connect(self) -> None:
        """Connect. Raise Unavailable if the bus cannot be reached, or has a ledchaind already."""
        try:
            bus = pydbus.connect(self._address)
            if call_bus(bus.con, "NameHasOwner", "(s)", names.BUS_NAME)[0]:
                bus.con.close_sync(None)
                raise _name_taken()
            callers = Callers(bus.con, self._on_departure)
        except GLib.Error as error:
            raise Unavailable(
                f"The bus at {self._address} cannot be reached: {error.message}. Start it, or "
                "choose another with --bus."
            ) from None
        bus.con.connect("closed", self._on_closed)
        self._context = BusContext(
            bus=bus,
            callers=callers,
            queues=self._queues,
            workers=self._workers,
            on_error=self._journal.internal_error,
        )

    def serve(self, service: Service) -> None:
        """Publish the objects, and then take the name. Raise Unavailable if that is refused."""
        assert self._context
        self._service, self._resolver = service, TargetResolver(service)
        manager = ManagerInterface(service, self._resolver)
        root = {names.MANAGER: manager, names.OBJECT_MANAGER: self}
        self._objects[names.ROOT_PATH] = PublishedObject(self._context, names.ROOT_PATH, root)
        for path, name in self._configured_paths().items():
            self._publish(path, name)
        connection = self._context.bus.con
        try:
            reply = call_bus(connection, "RequestName", "(su)", names.BUS_NAME, _DO_NOT_QUEUE)[0]
        except GLib.Error as error:
            raise Unavailable(
                f"The bus does not grant the name {names.BUS_NAME}: {error.message}. Start the "
                "packaged service, or use --bus session."
            ) from None
        if reply != _PRIMARY_OWNER:
            raise _name_taken()

    def flush(self) -> None:
        if self._context:
            with suppress(GLib.Error):
                self._context.bus.con.flush_sync(None)

    def _on_departure(self, sender: str) -> None:
        def forget() -> None:
            if self._context and self._context.callers.known.pop(sender, None):
                self._context.callers.take_descriptors.discard(sender)
                # A holder that a stopping bus drops before the service has not left, and resumes.
                holds_layers = any(chain.held_by(sender) for chain in self._service.chains.values())
                may_resume = holds_layers and self._context.callers.is_bus_ending()
                self._service.requests.release_held(sender, may_resume)

        self._queues.after_calls_of(sender, forget)

    def _on_closed(self, connection: Any, *_: object) -> None:
        if self._context and connection == self._context.bus.con and self._objects:
            self._journal.log(
                JournalEvent.BUS_LOST, "The bus has gone away. The chains go on running."
            )
            self._disconnect()

    def _disconnect(self) -> None:
        context, self._context = self._context, None
        self._resolver.close()
        while self._objects:
            self._objects.popitem()[1].withdraw()
        if context:
            context.callers.close()
            with suppress(GLib.Error):
                context.bus.con.close_sync(None)
            for sender in context.callers.known:
                self._service.requests.release_held(sender, may_resume=True)
        self._reconnect.after(_RECONNECT_S)

    def _try_again(self) -> None:
        try:
            self.connect()
            self.serve(self._service)
        except Unavailable:
            self._disconnect()
        else:
            self._journal.log(JournalEvent.BUS_BACK, "Back on the bus.")

    def _configured_paths(self) -> dict[str, str]:
        """Return the name of each chain and display, by the path of its object."""
        config = self._service.chains.targets.config
        paths = {names.chain_path(name): name for name in config.chains}
        return paths | {names.display_path(name): name for name in config.displays}

    def _publish(self, path: str, name: str) -> None:
        assert self._context
        service = self._service
        servants: dict[str, object]
        if path == names.display_path(name):
            servants = {names.DISPLAY: DisplayInterface(service, name)}
        else:
            servants = {names.CHAIN: ChainInterface(service, name)}
            if service.context.settings.virtual:
                from ledchaind.bus.virtual import VirtualInterface

                servants[names.VIRTUAL] = VirtualInterface(service, name, self._resolver)
        self._objects[path] = PublishedObject(self._context, path, servants)

    async def _follow_configuration(self) -> None:
        """Withdraw the objects that a reload has removed at once, and tell of all in slices."""
        context, paths = self._context, self._configured_paths()
        removed = {}
        for path in self._objects.keys() - {names.ROOT_PATH, *paths}:
            removed[path] = self._objects.pop(path)
            removed[path].withdraw()
        self._announce(names.ROOT_PATH)
        time_slice = tasks.TimeSlice(self._loop)
        for path in [*removed, *paths]:
            if self._context is not context:
                return  # the bus has gone, and all is published anew when it is back
            if path in removed:
                self._tell_of_removed(path, removed[path])
            elif path in self._objects:
                self._announce(path)
            else:
                self._publish(path, paths[path])
                self._tell_of_added(path)
            await time_slice.yield_if_spent()
        self._emit_on_root(names.MANAGER, "Reloaded")

    def GetManagedObjects(self) -> Variant | LargeReply:
        objects = {path: found for path, found in self._objects.items() if path != names.ROOT_PATH}
        values = {path: published.all_values() for path, published in objects.items()}
        if len(objects) <= _FEW_OBJECTS and not any(map(_has_large_value, values.values())):
            return _managed_objects(values)
        announcements = {path: published.announcements for path, published in objects.items()}

        def repeat_overtaking_signals() -> None:
            for path, published in objects.items():
                if path not in self._objects:
                    self._tell_of_removed(path, published)
                published.announce_again(announcements[path])
            for path in self._objects.keys() - {names.ROOT_PATH, *objects}:
                self._tell_of_added(path)

        return LargeReply(partial(_managed_objects, values), repeat_overtaking_signals)

    def _tell_of_added(self, path: str) -> None:
        interfaces = interfaces_variant(self._objects[path].all_values())
        self._emit_on_root(names.OBJECT_MANAGER, "InterfacesAdded", path, interfaces)

    def _tell_of_removed(self, path: str, removed: PublishedObject) -> None:
        self._emit_on_root(names.OBJECT_MANAGER, "InterfacesRemoved", path, list(removed.servants))

    def _emit(self, path: str, interface: str, signal: str, *arguments: object) -> None:
        if path in self._objects:
            self._objects[path].emit(interface, signal, *arguments)

    def _emit_on_root(self, interface: str, signal: str, *arguments: object) -> None:
        self._emit(names.ROOT_PATH, interface, signal, *arguments)

    def _announce(self, path: str) -> None:
        if path in self._objects:
            self._objects[path].announce_changes()

    # What the service tells of

    def chain_changed(self, chain: str) -> None:
        self._announce(names.chain_path(chain))

    def layers_changed(self, chain: str, cells: int) -> None:
        self._layer_news[chain] = self._layer_news.get(chain, 0) | cells
        if self._layer_timer.due_ns is None:
            soonest_ns = self._layers_told_ns + _LAYER_NEWS_NS
            self._layer_timer.at(max(soonest_ns, monotonic_ns() + _GATHER_NS))

    def _on_layer_news_due(self) -> None:
        self._layers_told_ns = monotonic_ns()
        if self._telling_of_layers.is_idle:
            self._telling_of_layers.run(self._tell_of_layers).add_done_callback(self._log_error)
        else:
            self._layer_timer.at(self._layers_told_ns + _LAYER_NEWS_NS)

    async def _tell_of_layers(self) -> None:
        news, self._layer_news = self._layer_news, {}
        time_slice = tasks.TimeSlice(self._loop)  # a chain can have thousands of displays
        for name, cells in news.items():
            if not self._objects or not (chain := self._service.chains.get(name)):
                continue
            for display, canvas in chain.snapshot().canvases.items():
                if canvas.mask & cells:
                    self._announce(names.display_path(display))
                    await time_slice.yield_if_spent()
            self._emit_on_root(names.MANAGER, "LayersChanged", name)

    def _log_error(self, done: Future[None]) -> None:
        if error := done.exception():
            self._journal.internal_error(error)

    def layer_ended(self, layer_id: int, reason: str) -> None:
        self._ended_signals.send(
            partial(self._emit_on_root, names.MANAGER, "LayerEnded", layer_id, reason)
        )

    def fault_changed(self, chain: str, fault: Mapping[str, object], is_raised: bool) -> None:
        signal = "FaultRaised" if is_raised else "FaultCleared"
        self._emit(names.chain_path(chain), names.CHAIN, signal, fault)

    def spare_changed(self, led: str, state: str) -> None:
        self._announce(names.ROOT_PATH)
        self._emit_on_root(names.MANAGER, "SpareChanged", led, state)

    def misread_changed(self, display: str) -> None:
        self._announce(names.display_path(display))
        self._announce(names.ROOT_PATH)

    def reloaded(self) -> Future[None]:
        if not self._objects:
            return tasks.ready(None)
        return tasks.start(self._follow_configuration())


def _has_large_value(values: Mapping[str, PropertyValues]) -> bool:
    return any(map(is_large, values.values()))


def _managed_objects(values: Mapping[str, Mapping[str, PropertyValues]]) -> Variant:
    return dictionary("{oa{sa{sv}}}", {path: interfaces_variant(values[path]) for path in values})


def _name_taken() -> Unavailable:
    return Unavailable(
        f"Another ledchaind has the name {names.BUS_NAME} on this bus. Stop it, or choose another "
        "bus with --bus."
    )
