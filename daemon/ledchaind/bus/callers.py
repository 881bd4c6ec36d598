"""This module knows who is calling, for as long as they are on the bus."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from gi.repository import Gio, GLib

from ledchaind.scene.layer import Caller

_BUS_NAME = _BUS_INTERFACE = "org.freedesktop.DBus"
_BUS_PATH = "/org/freedesktop/DBus"
BUS = (_BUS_NAME, _BUS_PATH, _BUS_INTERFACE)
_DEPARTURES = f"type='signal',sender='{_BUS_NAME}',member='NameOwnerChanged',arg2=''"
_TIMEOUT_MS = 2000


def call_bus(connection: Any, method: str, signature: str, *arguments: object) -> Any:
    """Call a method of the bus itself, and wait for its results.

    A pydbus proxy would first introspect the bus, which slows the start.
    """
    body = GLib.Variant(signature, arguments)
    return connection.call_sync(*BUS, method, body, None, 0, _TIMEOUT_MS, None).unpack()


class Callers:
    """This has the user and process of each client that has painted, and tells who leaves."""

    def __init__(self, connection: Any, on_departure: Callable[[str], None]) -> None:
        self._connection, self._on_departure = connection, on_departure
        self.known: dict[str, Caller] = {}
        self.take_descriptors: set[str] = set()  # the clients that are known to receive them
        self._subscription = connection.signal_subscribe(
            _BUS_NAME,
            _BUS_INTERFACE,
            "NameOwnerChanged",
            _BUS_PATH,
            None,
            Gio.DBusSignalFlags.NO_MATCH_RULE,
            self._on_owner_changed,
        )
        call_bus(connection, "AddMatch", "(s)", _DEPARTURES)

    def close(self) -> None:
        self._connection.signal_unsubscribe(self._subscription)

    def _on_owner_changed(self, *arguments: Any) -> None:
        _connection, _sender, _path, _interface, _signal, body, *_ = arguments
        name = body.get_child_value(0).get_string()
        if name.startswith(":"):  # a connection's own name
            self._on_departure(name)

    def is_bus_ending(self) -> bool:
        """Return whether the bus is going down. It then drops its clients, and answers no more."""
        try:
            call_bus(self._connection, "GetId", "()")
        except GLib.Error:
            return True
        return False

    def caller(self, sender: str) -> Caller:
        if sender not in self.known:
            credentials: dict[str, int] = {}
            # This waits, once for each client. Asking with a callback would leak it on Debian 12.
            with suppress(GLib.Error):  # the client has left already
                [credentials] = call_bus(
                    self._connection, "GetConnectionCredentials", "(s)", sender
                )
            uid, pid = credentials.get("UnixUserID"), credentials.get("ProcessID")
            self.known[sender] = Caller(sender, uid, pid)
        return self.known[sender]
