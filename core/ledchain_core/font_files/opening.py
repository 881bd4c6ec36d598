"""This module reads a font file into memory, where no later change to the file can reach it."""

import os
import stat
import zlib
from pathlib import Path
from weakref import WeakValueDictionary

from ledchain_core import limits
from ledchain_core.displays.fonts.font import Font
from ledchain_core.errors import InvalidArgument

_GZIP_MAGIC = b"\x1f\x8b"

# The fonts in use, by their content and size. A reload gets the very same font for a file that has
# not changed, and so can tell that a display is as it was.
_in_use: WeakValueDictionary[tuple[bytes, int | None], Font] = WeakValueDictionary()


def open_font(path: Path, size: int | None) -> Font:
    """Return the font in a file, or raise InvalidArgument."""
    try:
        content = _unpacked(_content_of(path))
        if (font := _in_use.get((content, size))) is None:
            font = _in_use[content, size] = _rendered(content, size)
    except InvalidArgument as error:
        raise InvalidArgument(f"{path} {error}") from None
    return font


def _content_of(path: Path) -> bytes:
    try:
        # Opening a pipe would wait for a writer, and opening a device may move it.
        if not stat.S_ISREG(path.stat().st_mode):
            raise InvalidArgument("is not an ordinary file. Name the font's own file.")
        with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            return _within_limit(file.read(limits.FONT_BYTES + 1))
    except OSError as error:
        raise InvalidArgument(
            f"cannot be read: {error.strerror}. Check the path, and that everyone may read the "
            "file. The service does not see /home or /tmp."
        ) from None


def _unpacked(content: bytes) -> bytes:
    """Undo gzip. FreeType would do that too, but with no limit, and anew for each glyph."""
    if not content.startswith(_GZIP_MAGIC):
        return content
    unpacker = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)
    try:
        unpacked = _within_limit(unpacker.decompress(content, limits.FONT_BYTES + 1))
    except zlib.error:
        unpacked = b""
    if not unpacker.eof or unpacked.startswith(_GZIP_MAGIC):
        raise InvalidArgument("is damaged: it cannot be unpacked. Install the font again.")
    return unpacked


def _within_limit(content: bytes) -> bytes:
    if len(content) > limits.FONT_BYTES:
        most_mib = limits.FONT_BYTES // 2**20
        raise InvalidArgument(
            f"is too large: a font may have {most_mib} MiB, unpacked. Choose a smaller one."
        )
    return content


def _rendered(content: bytes, size: int | None) -> Font:
    try:
        from ledchain_core.font_files.rendering import FileFont
    except (ImportError, RuntimeError):  # the second is for a binding without its library
        raise InvalidArgument(
            "needs FreeType, which is not installed. Run: sudo apt install python3-freetype "
            "(with pip: freetype-py)"
        ) from None
    return FileFont(content, size)
