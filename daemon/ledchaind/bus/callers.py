"""Who is calling, for as long as they are on the bus."""

from collections.abc import Callable
from typing import Any

from gi.repository import Gio, GLib

from ledchaind.bus.values import Variant
from ledchaind.scene.layer import Caller

_BUS = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
_DEPARTURES = f"type='signal',sender='{_BUS[0]}',member='NameOwnerChanged',arg2=''"


def call_bus(connection: Any, method: str, signature: str, *arguments: object) -> Any:
    """Blocks. A pydbus proxy would first introspect the bus, which slows the start."""
    body = GLib.Variant(signature, arguments)
    return connection.call_sync(*_BUS, method, body, None, 0, 5000, None).unpack()


class Callers:
    def __init__(self, connection: Any, on_departure: Callable[[str], None]) -> None:
        self._connection, self._on_departure = connection, on_departure
        self.known: dict[str, Caller] = {}
        self._subscription = connection.signal_subscribe(
            _BUS[0],
            _BUS[2],
            "NameOwnerChanged",
            _BUS[1],
            None,
            Gio.DBusSignalFlags.NO_MATCH_RULE,
            self._on_owner_changed,
        )
        call_bus(connection, "AddMatch", "(s)", _DEPARTURES)

    def close(self) -> None:
        self._connection.signal_unsubscribe(self._subscription)

    def _on_owner_changed(self, *arguments: Any) -> None:
        name = arguments[5].get_child_value(0).get_string()
        if name.startswith(":"):
            self._on_departure(name)

    def caller(self, sender: str) -> Caller:
        if sender not in self.known:
            self.known[sender] = caller = Caller(sender)
            name = GLib.Variant.new_tuple(GLib.Variant.new_string(sender))
            self._connection.call(
                *_BUS, "GetConnectionCredentials", name, None, 0, -1, None, self._note, caller
            )
        return self.known[sender]

    @staticmethod
    def _note(connection: Any, result: Any, caller: Caller) -> None:
        try:
            credentials: Variant = connection.call_finish(result).get_child_value(0)
        except GLib.Error:
            return  # it has left already
        uid, pid = (credentials.lookup_value(key, None) for key in ("UnixUserID", "ProcessID"))
        caller.uid = None if uid is None else uid.get_uint32()
        caller.pid = None if pid is None else pid.get_uint32()
