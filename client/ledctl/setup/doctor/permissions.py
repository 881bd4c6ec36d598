"""Whether some user, not necessarily this one, may open a file."""

import os
import pwd
import struct
from pathlib import Path
from typing import NamedTuple

READ, WRITE, SEARCH = 4, 2, 1
# linux/posix_acl_xattr.h: a version, then entries of a tag, permissions and an id.
_ACL_HEADER_BYTES = 4
_ACL_ENTRY = struct.Struct("<HHI")
_NAMED_USER, _OWNING_GROUP, _NAMED_GROUP, _MASK = 0x02, 0x04, 0x08, 0x10


class User(NamedTuple):
    name: str
    uid: int
    gids: frozenset[int]

    @classmethod
    def named(cls, name: str) -> "User | None":
        """As at its next login."""
        try:
            entry = pwd.getpwnam(name)
        except KeyError:
            return None
        return cls(name, entry.pw_uid, frozenset(os.getgrouplist(name, entry.pw_gid)))

    @classmethod
    def running(cls) -> "User":
        """This process, with the groups that it has now."""
        uid = os.geteuid()
        try:
            name = pwd.getpwuid(uid).pw_name
        except KeyError:
            name = str(uid)
        return cls(name, uid, frozenset({os.getegid(), *os.getgroups()}))


def may(user: User, wanted: int, path: Path) -> bool:
    """By the rules of acl(5). The folders that lead to the file must let the user through."""
    path = path.resolve()
    return _grants(path, user, wanted) and all(_grants(up, user, SEARCH) for up in path.parents)


def _grants(path: Path, user: User, wanted: int) -> bool:
    about = path.stat()
    if user.uid == 0:
        return True
    if user.uid == about.st_uid:
        return about.st_mode >> 6 & wanted == wanted
    entries = _acl(path) or [(_OWNING_GROUP, about.st_mode >> 3 & 7, 0)]
    mask = next((bits for tag, bits, _ in entries if tag == _MASK), 7)
    granted = [bits for tag, bits, uid in entries if tag == _NAMED_USER and uid == user.uid] or [
        bits
        for tag, bits, gid in entries
        if (tag == _NAMED_GROUP and gid in user.gids)
        or (tag == _OWNING_GROUP and about.st_gid in user.gids)
    ]
    if granted:
        return any(bits & mask & wanted == wanted for bits in granted)
    return about.st_mode & wanted == wanted


def _acl(path: Path) -> list[tuple[int, int, int]]:
    try:
        stored = os.getxattr(path, "system.posix_acl_access")
    except OSError:
        return []
    return list(_ACL_ENTRY.iter_unpack(stored[_ACL_HEADER_BYTES:]))
