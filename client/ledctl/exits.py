"""Exit statuses. A verb ends with one by raising a `ledchain.Error`, or calling `sys.exit`."""

from ledchain import errors

DONE = 0
FAILED = 1
BAD_USAGE = 2  # or a bad configuration
FAULTS_FOUND = 3
NO_DAEMON = 4
ACCESS_DENIED = 5

_BY_ERROR: dict[type[errors.Error], int] = {
    errors.NoSuchTarget: BAD_USAGE,
    errors.InvalidArgument: BAD_USAGE,
    errors.InvalidConfig: BAD_USAGE,
    errors.LimitExceeded: BAD_USAGE,
    errors.NoDaemon: NO_DAEMON,
    errors.AccessDenied: ACCESS_DENIED,
}


def status_for(error: errors.Error) -> int:
    return _BY_ERROR.get(type(error), FAILED)
