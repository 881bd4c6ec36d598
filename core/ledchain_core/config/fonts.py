"""This module reads the [font] table, which gives names to font files."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ledchain_core import limits
from ledchain_core.config.model import FontSource
from ledchain_core.errors import Error
from ledchain_core.tables import table as parsers
from ledchain_core.tables.table import Table, wrong

if TYPE_CHECKING:
    from ledchain_core.displays.fonts.font import Font

# It raises an Error that says what is wrong with the file.
FontOpener = Callable[[FontSource], "Font"]


def read_fonts(
    entries: dict[str, tuple[Table, str]], open_font: FontOpener | None
) -> tuple[dict[str, FontSource], dict[str, "Font"]]:
    """Return by name where each font is, and the font itself.

    The built-in font stands in for one that is not opened. So a wrong file is one problem, and not
    another for each display that uses it.
    """
    if not entries:
        return {}, {}
    from ledchain_core.displays.fonts.built_in import BUILTIN, FONTS

    sources, fonts = {}, dict.fromkeys(entries, FONTS[BUILTIN])
    for count, (name, (table, key)) in enumerate(entries.items()):
        if count == limits.FONTS:
            table.report(key, f"There may be {limits.FONTS} fonts. Remove some.")
            break
        if name in FONTS:
            table.report(key, "A built-in font has that name. Rename this one.")
        elif source := _read_source(table, key):
            sources[name] = source
            try:
                fonts[name] = open_font(source) if open_font else fonts[name]
            except Error as error:
                table.report(key, str(error))
    return sources, fonts


def _read_source(table: Table, key: str) -> FontSource | None:
    named_in = table.source.place_of((*table.path, key)).file
    if not isinstance(values := table.values[key], dict):
        file = table.read(key, _file_name)
        return FontSource(file, named_in) if file else None
    entry = table.nested(key, values)
    file = entry.read("file", _file_name, '"Dots.ttf"')
    size = entry.read("size", parsers.whole_number(4, limits.FONT_PIXELS))
    entry.refuse_unknown_keys()
    return FontSource(file, named_in, size) if file and not entry.has_problems else None


def _file_name(value: object) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise wrong(value, 'Write a file in quotes, like "/usr/share/fonts/X11/misc/9x15.pcf.gz".')
    return value
