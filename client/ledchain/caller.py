"""This module calls the daemon's methods, and turns the errors of the bus into exceptions."""

from __future__ import annotations

import struct
import time
from collections.abc import Mapping, Sequence
from typing import Generic, NamedTuple

from jeepney import DBusAddress, HeaderFields, Message, MessageFlag, MessageType, new_method_call

from ledchain.connection import Connection
from ledchain.values import Reply, checked_text, from_variants, to_variants
from ledchain.waiting import Reentered, W
from ledchain_core import errors, names
from ledchain_core.units import quoted

TIMEOUT_S = 25.0
_PING_S = 2.0
_PEER = "org.freedesktop.DBus.Peer"

_BUS_ERROR = "org.freedesktop.DBus.Error."
_ABSENT = ("ServiceUnknown", "NameHasNoOwner")
_UNKNOWN = ("UnknownObject", "UnknownInterface", "UnknownMethod")
_STANDARD_INTERFACES = {"Properties": names.PROPERTIES, "ObjectManager": names.OBJECT_MANAGER}


class Request(NamedTuple):
    """A request is one call of a method, with all that is needed to send it again."""

    method: str  # like "Chain.Scan"
    name: str = ""  # of the chain or display
    signature: str = ""  # of `arguments`
    arguments: Sequence[object] = ()
    options: Mapping[str, object] = {}

    @property
    def interface(self) -> str:
        """This is the interface that the request is about, like "Chain"."""
        if self.method.startswith("Properties."):
            return str(self.arguments[0]).rpartition(".")[2]
        return self.method.partition(".")[0]

    def message(self) -> Message:
        path = names.ROOT_PATH
        if self.interface in ("Chain", "Virtual"):
            path = names.chain_path(self.name)
        elif self.interface == "Display":
            path = names.display_path(self.name)
        interface, _, member = self.method.partition(".")
        if not all(word.isascii() and word.isidentifier() for word in (interface, member)):
            raise errors.InvalidArgument(
                f'{quoted(self.method)} is not a method. Write it like "Chain.Scan".'
            )
        signature = self.signature
        body = [
            checked_text(value) if isinstance(value, str) else value for value in self.arguments
        ]
        if interface not in _STANDARD_INTERFACES:
            signature += "a{sv}"
            body.append(to_variants(self.options))
        full_interface = _STANDARD_INTERFACES.get(interface, f"{names.BUS_NAME}.{interface}")
        address = DBusAddress(path, names.BUS_NAME, full_interface)
        message = new_method_call(address, member, signature or None, tuple(body))
        message.header.flags |= MessageFlag.no_auto_start
        return message


def properties_of(interface: str, name: str = "") -> Request:
    return Request("Properties.GetAll", name, "s", (interface,))


def property_of(interface: str, name: str, member: str) -> Request:
    return Request("Properties.Get", name, "ss", (interface, member))


class Caller(Generic[W]):
    """A caller makes one call at a time, so that its calls reach the daemon in order.

    It connects at the first call, and again after the connection was lost. A call that may have
    been delivered is never sent twice.
    """

    def __init__(self, waiter: W, bus: str | None, timeout_s: float) -> None:
        self.waiter = waiter
        self.address = names.bus_address(bus)
        self.timeout_s = timeout_s
        self._lock = waiter.lock()
        self._connection: Connection | None = None

    def another(self) -> Caller[W]:
        """Return a caller with the same settings and a connection of its own."""
        return Caller(self.waiter, self.address, self.timeout_s)

    async def call(self, request: Request) -> Reply:
        """Send a request, and return the method's one result, or None if it has none."""
        try:
            async with self._lock:
                reply = await self._exchange(request)
        except Reentered:
            return await self.call_aside(request)
        fields = reply.header.fields
        if reply.header.message_type is MessageType.error:
            text = str(reply.body[0]) if reply.body else ""
            raise await self._explain(request, fields[HeaderFields.error_name], text)
        return from_variants(fields[HeaderFields.signature], reply.body[0]) if reply.body else None

    async def call_aside(self, request: Request, extra_s: float = 0) -> Reply:
        """Call on a new connection, so that no other thread or task queues behind a slow method."""
        caller = Caller(self.waiter, self.address, self.timeout_s + extra_s)
        try:
            return await caller.call(request)
        finally:
            await caller.close()

    async def close(self) -> None:
        async with self._lock:
            self._drop()

    def _drop(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    async def _exchange(self, request: Request) -> Message:
        deadline_s = time.monotonic() + self.timeout_s
        try:
            connection, serial = await self._send(request, deadline_s)
            while True:
                try:
                    return await connection.reply(serial, deadline_s)
                except TimeoutError:
                    await self._ping()
                    deadline_s = time.monotonic() + self.timeout_s
        except ConnectionError:
            self._drop()
            raise errors.NoDaemon(
                "the bus went away during the request. Try again when it is back."
            ) from None
        except TimeoutError:
            raise errors.NoDaemon(
                f"ledchaind did not answer within {self.timeout_s:g} s, and is frozen. "
                "See: systemctl status ledchaind"
            ) from None

    async def _ping(self) -> None:
        """Raise TimeoutError unless the daemon is alive. It answers pings even while busy."""
        connection = Connection(self.waiter)
        deadline_s = time.monotonic() + _PING_S
        try:
            await connection.open(self.address, deadline_s)
            ping = new_method_call(DBusAddress(names.ROOT_PATH, names.BUS_NAME, _PEER), "Ping")
            ping.header.flags |= MessageFlag.no_auto_start
            await connection.reply(await connection.send(ping, deadline_s), deadline_s)
        except errors.Error:
            raise TimeoutError from None
        finally:
            connection.close()

    async def _send(self, request: Request, deadline_s: float) -> tuple[Connection, int]:
        message = request.message()
        try:
            if self._connection:
                try:
                    return self._connection, await self._connection.send(message, deadline_s)
                except ConnectionError:
                    self._drop()  # Nothing was delivered, so it is safe to send again.
            connection = Connection(self.waiter)
            await connection.open(self.address, deadline_s)
            self._connection = connection
            return connection, await connection.send(message, deadline_s)
        except errors.Error:
            raise
        except (TypeError, ValueError, OverflowError, struct.error) as error:
            raise errors.InvalidArgument(
                f'the arguments do not fit {request.method}, which was given "{request.signature}" '
                f"as their types: {error}"
            ) from None

    async def _explain(self, request: Request, error_name: str, text: str) -> errors.Error:
        """Return the exception for an error reply, with a message that says what to do."""
        if error_name in errors.ON_THE_BUS:
            for key in request.options:  # as this caller wrote them
                text = text.replace(key.replace("_", "-"), key)
            return errors.ON_THE_BUS[error_name](text)
        kind = error_name.removeprefix(_BUS_ERROR)
        if kind in _ABSENT:
            return errors.NoDaemon(self._absence())
        if kind == "NoReply":
            return errors.NoDaemon(
                "ledchaind stopped before it answered. See: journalctl -u ledchaind"
            )
        if kind == "AccessDenied":
            return errors.AccessDenied(
                "access denied: only root and the group ledchain may change things. "
                "Use sudo, or join the group (sudo adduser $USER ledchain) and log in again."
            )
        if kind == "LimitsExceeded":
            return errors.LimitExceeded(text)
        if kind in (*_UNKNOWN, "InvalidArgs") and request.interface in _OBJECT_KINDS:
            entries = await self.call(Request("Manager.List"))
            if missing := _missing_object(request.name, _OBJECT_KINDS[request.interface], entries):
                return missing
            if request.interface == "Virtual" and not await self._is_virtual():
                return errors.Unavailable(
                    f"{quoted(request.name)} drives real chips. This needs ledchaind --virtual."
                )
        if kind == "InvalidArgs":
            return errors.InvalidArgument(text)
        return errors.Error(f"{request.method} failed: {text or error_name}")

    async def _is_virtual(self) -> bool:
        status = await self.call(Request("Manager.GetStatus"))
        return bool(status.get("virtual"))

    def _absence(self) -> str:
        if self.address == names.bus_address("system"):
            return "ledchaind is not running. Start it: sudo systemctl start ledchaind"
        return f"ledchaind is not running on the bus {quoted(self.address)}. Start it with --bus."


_OBJECT_KINDS = {"Chain": "chain", "Virtual": "chain", "Display": "display"}


def _missing_object(
    name: str, kind: str, entries: Sequence[Mapping[str, Reply]]
) -> errors.NoSuchTarget | None:
    known = [entry["name"] for entry in entries if entry["kind"] == kind]
    if names.normalised(name) in known:
        return None
    if actual := {entry["name"]: entry for entry in entries}.get(names.normalised(name)):
        article = "an LED" if actual["kind"] == "led" else f"a {actual['kind']}"
        hint = _choices(kind, known)
        if kind == "chain" and "chain" in actual:
            hint = f"Its chain is {actual['chain']}."
        return errors.NoSuchTarget(f"{quoted(name)} is {article}, not a {kind}. {hint}")
    return no_such(kind, name, known)


def no_such(kind: str, name: str, known: Sequence[str]) -> errors.NoSuchTarget:
    """Return the error for an unknown name, with the nearest known name or a list of them."""
    from ledchain_core.hints import KnownNames  # a call that succeeds need not load it

    nearest = KnownNames(known).nearest(name)
    hint = f"Did you mean {quoted(nearest)}?" if nearest else _choices(kind, known)
    return errors.NoSuchTarget(f"there is no {kind} {quoted(name)}. {hint}")


def _choices(kind: str, known: Sequence[str]) -> str:
    if not known:
        return f"No {kind} is configured."
    return f"The {kind}s are: {', '.join(known[:10])}{', ...' if known[10:] else '.'}"
