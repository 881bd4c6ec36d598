"""A D-Bus client with no manners, for sending what the library never would."""

from jeepney import DBusAddress, HeaderFields, MessageFlag, MessageType, Properties, new_method_call
from jeepney.io.blocking import open_dbus_connection

from ledchain import names

PATHS = {
    "Manager": names.ROOT_PATH,
    "Chain": names.chain_path("panel"),
    "Virtual": names.chain_path("panel"),
}


def message(member, signature, *arguments, path=None, wants_reply=True):
    interface, method = member.split(".")
    address = DBusAddress(path or PATHS[interface], names.BUS_NAME, f"{names.BUS_NAME}.{interface}")
    call = new_method_call(address, method, signature, arguments)
    if not wants_reply:
        call.header.flags |= MessageFlag.no_reply_expected
    return call


def property_message(name):
    return Properties(DBusAddress(PATHS["Chain"], names.BUS_NAME, names.CHAIN)).get(name)


def connect(sandbox):
    return open_dbus_connection(sandbox.address, enable_fds=True)


def error_of(reply):
    """Its name, or None if the call succeeded."""
    is_error = reply.header.message_type == MessageType.error
    return reply.header.fields[HeaderFields.error_name] if is_error else None
