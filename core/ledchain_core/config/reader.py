"""This module reads a whole configuration from the contents of its files.

Reading goes on after a problem, so that the user sees all problems at once. An entry that has one
is *unsound*, and stands as None until the end. Whatever refers to an unsound entry is not checked,
since its message would only repeat or mislead.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from ledchain_core import limits
from ledchain_core.config.chains import read_chain, read_chip
from ledchain_core.config.conflicts import Conflict, find_conflicts, references_in
from ledchain_core.config.fonts import FontOpener, read_fonts
from ledchain_core.config.leds import read_led, read_pattern
from ledchain_core.config.model import ChainConfig, Config, PageConfig, ScheduleConfig
from ledchain_core.config.schedules import read_schedule
from ledchain_core.config.spares import with_spares
from ledchain_core.config.targets import TOO_MANY_MEMBERS
from ledchain_core.displays.display import Display
from ledchain_core.errors import Error, InvalidArgument
from ledchain_core.hints import Wording
from ledchain_core.lamps.claims import ChainClaims, Claims, Path
from ledchain_core.lamps.lamp import LampId, gathered
from ledchain_core.names import normalised, path_element
from ledchain_core.records import replace
from ledchain_core.tables import table as parsers
from ledchain_core.tables.amending import AmendedSource, Override
from ledchain_core.tables.source import Problem, SourceFile, Unreadable, refusal
from ledchain_core.tables.table import NAME, NAME_RULE, Table, wrong
from ledchain_core.units import quoted

if TYPE_CHECKING:
    from ledchain_core.displays.fonts.font import Font

T = TypeVar("T")
FORMAT_VERSION = 1
_SECTIONS = ("chip", "chain", "led", "group", "font", "display", "pattern", "schedule", "page")
_AMENDABLE_SECTIONS = ("chain", "display")
# Once a configuration is known to be wrong, no more than about this many lamps of a chain are read:
# thousands of huge, wrong displays or groups would take hours.
_LAMPS_READ_DESPITE_PROBLEMS = 65_536
_COLOUR_REFRESH_HZ = 120  # colours need the depth that longer slots give


Objector = Callable[[Config], Iterable[Conflict]]


def read_config(
    files: Iterable[tuple[str, bytes]],
    objector: Objector | None = None,
    open_font: FontOpener | None = None,
) -> Config:
    """Read each file's name and content. Raises InvalidConfig with the problems, one a line.

    `objector` finds further problems, which the files alone do not show. Without `open_font`,
    the built-in font stands in for each font file.
    """
    reader = _Reader()
    for name, content in files:
        reader.add(name, content)
    # What an unreadable file defines is unknown, and errors that follow from that would mislead.
    config = reader.assemble(objector, open_font) if reader.all_readable else Config()
    if reader.problems:
        raise refusal(reader.problems)
    return config


class _Reader:
    """One reading of a configuration.

    `add` notes the names that each file defines. `assemble` then reads their tables, so an entry
    may refer to one in any file.
    """

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.all_readable = True
        # For each section and name: the table that holds it, and its key there.
        self._entries: dict[str, dict[str, tuple[Table, str]]] = {name: {} for name in _SECTIONS}
        self._definers: dict[tuple[str, str], str] = {}
        self._targets: set[str] = set()
        self._overrides: list[Override] = []
        self._wait_for_sync = False

    def add(self, name: str, content: bytes) -> None:
        try:
            source = SourceFile(name, content)
        except Unreadable as error:
            self.problems.append(Problem(name, error.line, "", str(error)))
            self.all_readable = False
            return
        top = Table(source, (), source.tables, self.problems)
        top.read("version", _version)
        for section in _SECTIONS:
            table = top.table(section)
            for key in table.values:
                if self._amends(section, table, key):
                    self._amend(section, table, key)
                else:
                    self._define(section, table, key)
        self._read_time(top.table("time"))
        top.refuse_unknown_keys()

    def _read_time(self, table: Table) -> None:
        """Read a [time] table. Of several files that have the key, the last decides."""
        if (wait_for_sync := table.read("wait_for_sync", parsers.flag)) is not None:
            self._wait_for_sync = wait_for_sync
        table.refuse_unknown_keys()

    def _amends(self, section: str, table: Table, key: str) -> bool:
        """Tell whether an entry has further keys for a chain or display of an earlier file."""
        if section not in _AMENDABLE_SECTIONS or key not in self._entries[section]:
            return False
        earlier, _ = self._entries[section][key]
        return isinstance(earlier.values.get(key), dict) and isinstance(table.values[key], dict)

    def _amend(self, section: str, table: Table, key: str) -> None:
        earlier, _ = self._entries[section][key]
        source = AmendedSource(earlier.source, table.source, (section, key))
        self._overrides += source.overrides((section, key))
        amended = Table(source, (section,), {key: source.values}, self.problems)
        self._entries[section][key] = amended, key

    def _define(self, section: str, table: Table, key: str) -> None:
        name = normalised(key)
        space = section if section in ("chip", "font", "pattern", "schedule", "page") else "target"
        if space == "target":
            self._targets.add(name)
        if not NAME.fullmatch(name):
            table.report(key, f"{NAME_RULE} Rename it.")
            return
        # Compared as on D-Bus, where two names must not come to the same path.
        identity = (space, path_element(name.casefold() if space == "chip" else name))
        if identity in self._definers and not self._is_chain_and_display(section, name):
            remedy = "Rename one."
            if name in self._entries[section] and section not in _AMENDABLE_SECTIONS:
                remedy += " Or edit it there: a later file can change only chains and displays."
            table.report(key, f"That name is already {self._definers[identity]}. {remedy}")
            return
        self._definers[identity] = f"{section}.{name} in {table.source.place_of(()).file}"
        self._entries[section][name] = table, key

    def _is_chain_and_display(self, section: str, name: str) -> bool:
        """Tell whether a name's second use makes it a chain's and a display's, as it may be."""
        other = {"chain": "display", "display": "chain"}.get(section)
        return bool(other and name in self._entries[other] and name not in self._entries[section])

    def _tables(self, section: str) -> Iterator[tuple[str, Table]]:
        for name, (table, key) in self._entries[section].items():
            if (values := table.read(key, parsers.mapping)) is not None:
                yield name, table.nested(key, values)

    def assemble(self, objector: Objector | None, open_font: FontOpener | None) -> Config:
        chains = self._chains()
        claims = ChainClaims(
            {name: _claims_on(chain) if chain else None for name, chain in chains.items()}
        )
        font_sources, fonts = read_fonts(self._entries["font"], open_font)
        displays = {
            name: _read_display(name, table, claims, fonts)
            for name, table in self._tables("display")
        }
        leds = {
            name: read_led(name, table, key, claims)
            for name, (table, key) in self._entries["led"].items()
        }
        groups = {
            name: table.read(key, _members) for name, (table, key) in self._entries["group"].items()
        }
        references = references_in(_sound(groups), _sound(chains).values())
        named, conflicts, unread = _lamps_under_selects(references, claims)
        groups |= {path[1]: None for path in unread if path[0] == "group"}
        for name, claimed in claims.items():
            if claimed and (chain := chains[name]):
                chains[name] = _with_selects(chain, claimed, named.get(name, []))
        for display in _sound(displays).values():
            if display.channels and display.is_multiplexed and (chain := chains[display.chain]):
                chains[display.chain] = self._refreshed_for_colours(chain)
        leds, about_spares = with_spares(leds, chains)
        conflicts += about_spares
        patterns = {name: read_pattern(table) for name, table in self._tables("pattern")}
        config = Config(
            chains=_sound(chains),
            leds=_sound(leds),
            groups=_sound(groups),
            displays=_sound(displays),
            patterns=_sound(patterns),
            schedules=self._schedules(self._entries["pattern"].keys() - _sound(patterns).keys()),
            pages=self._pages(),
            fonts=font_sources,
            wait_for_sync=self._wait_for_sync,
            overrides=tuple(self._overrides),
        )
        sound = {*config.chains, *config.leds, *config.groups, *config.displays}
        conflicts += find_conflicts(config, self._targets - sound, {path for path, _ in conflicts})
        if config.pages:
            from ledchain_core.config.pages import page_conflicts

            conflicts += page_conflicts(config, self._targets - sound)
        if objector:
            conflicts += objector(config)
        for path, message in conflicts:
            self._report(path, message)
        return config

    def _report(self, path: Path, message: Wording) -> None:
        section, name, *keys = path
        table, key = self._entries[section][name]
        for inner in keys:
            table, key = table.nested(key, {}), inner
        table.report(key, message)

    def _chains(self) -> dict[str, ChainConfig | None]:
        chips = {name: read_chip(name, table) for name, table in self._tables("chip")}
        chains: dict[str, ChainConfig | None] = dict.fromkeys(self._entries["chain"])
        for count, (name, table) in enumerate(self._tables("chain")):
            if count == limits.CHAINS:
                table.report(None, f"There may be {limits.CHAINS} chains. Remove or join some.")
                break
            chains[name] = read_chain(name, table, chips)
        return chains

    def _refreshed_for_colours(self, chain: ChainConfig) -> ChainConfig:
        """Give a chain that multiplexes colours its slower refresh, unless the user chose one."""
        table, key = self._entries["chain"][chain.name]
        if "refresh_hz" in parsers.mapping(table.values[key]):
            return chain
        return replace(chain, refresh_hz=_COLOUR_REFRESH_HZ)

    def _schedules(self, unsound_patterns: set[str]) -> dict[str, ScheduleConfig]:
        """Read the schedules, leaving out those whose pattern has an error of its own."""
        schedules: dict[str, ScheduleConfig | None] = {}
        for count, (name, table) in enumerate(self._tables("schedule")):
            if count == limits.SCHEDULES:
                table.report(None, f"There may be {limits.SCHEDULES} schedules. Remove some.")
                break
            schedules[name] = read_schedule(name, table)
        return {
            name: schedule
            for name, schedule in _sound(schedules).items()
            if schedule.pattern not in unsound_patterns
        }

    def _pages(self) -> dict[str, PageConfig]:
        pages: dict[str, PageConfig | None] = {}
        for count, (name, table) in enumerate(self._tables("page")):
            from ledchain_core.config.pages import read_page  # most configurations have no page

            if count == limits.CONFIGURED_PAGES:
                table.report(None, f"There may be {limits.CONFIGURED_PAGES} pages. Remove some.")
                break
            pages[name] = read_page(name, table)
        return _sound(pages)


def _claims_on(chain: ChainConfig) -> Claims:
    reserved = {
        chain.path_of("unused"): chain.unused,
        chain.path_of("address"): chain.address_outputs,
    }
    return Claims(chain.syntax, chain.protocol, reserved, chain.on_off)


def _lamps_under_selects(
    references: list[tuple[Path, str]], claims: ChainClaims
) -> tuple[dict[str, list[LampId]], list[Conflict], list[Path]]:
    """Claim the lamps under selects that groups name, which makes those lamps exist.

    Return them by chain, the problems, and the keys that were left unread after a problem.
    """
    unread: list[Path] = []
    named: dict[str, list[LampId]] = {}
    conflicts: list[Conflict] = []
    for path, target in references:
        chain, _, selection = map(str.strip, normalised(target).partition(":"))
        if "@" not in selection or not (claimed := claims.get(chain)):
            continue
        if conflicts and claimed.lamps_read > _LAMPS_READ_DESPITE_PROBLEMS:
            unread.append(path)
            continue
        try:
            blocks = [block for block in claimed.syntax.blocks(selection) if block.has_selects]
        except Error as error:
            conflicts.append((path, str(error)))
            continue
        count = len(named.get(chain, ())) + sum(block.size for block in blocks)
        if count > limits.CELLS_A_CHAIN:
            conflicts.append((path, TOO_MANY_MEMBERS))
            continue
        lamps = [lamp for block in blocks for lamp in block.lamps()]
        if problem := claimed.claim_lamps(path, lamps):
            conflicts.append((path, problem))
        else:
            named.setdefault(chain, []).extend(lamps)
    return named, conflicts, unread


def _with_selects(chain: ChainConfig, claims: Claims, group_lamps: list[LampId]) -> ChainConfig:
    """Return the chain with what its displays, LEDs and groups have said about its wiring."""
    paths = {line: path for line, path in claims.selects.items() if isinstance(line, str)}
    return replace(
        chain,
        select_lines=tuple(sorted(paths)),
        # Dark is code 15, so a decoder's input is on when it is 0.
        inverted=chain.inverted ^ claims.coded,
        coded=claims.coded,
        group_lamps=gathered(group_lamps),
        key_paths={**chain.key_paths, **{f"select {line}": paths[line] for line in paths}},
    )


def _sound(entries: dict[str, T | None]) -> dict[str, T]:
    return {name: entry for name, entry in entries.items() if entry is not None}


def _read_display(
    name: str, table: Table, chains: ChainClaims, fonts: dict[str, "Font"]
) -> Display | None:
    # These bring in every kind, with its fonts, which a configuration without displays is spared.
    from ledchain_core.displays.keys import DisplayKeys
    from ledchain_core.displays.kinds import KINDS, read_display

    type_name = table.read("type", parsers.keyword(KINDS), f'"{next(iter(KINDS))}"')
    chain_name = normalised(table.read("chain", parsers.text, '"panel"') or "")
    if chain_name and chain_name not in chains:
        complaint = f"There is no chain {quoted(chain_name)}."
        table.report("chain", chains.names.with_suggestion(complaint, chain_name))
    if not type_name or not (claims := chains.get(chain_name)):
        return None
    if table.problems and claims.lamps_read > _LAMPS_READ_DESPITE_PROBLEMS:
        return None
    display = read_display(name, type_name, DisplayKeys(table, claims, fonts))
    return None if table.has_problems else display


def _version(value: object) -> int:
    if type(value) is not int or value != FORMAT_VERSION:
        raise wrong(value, f"This ledchain reads version {FORMAT_VERSION}. Write that, or upgrade.")
    return value


def _members(value: object) -> tuple[str, ...]:
    if value == []:
        raise InvalidArgument('The group is empty. List its members, like ["power", "panel:4-7"].')
    return tuple(map(parsers.text, parsers.listed(value)))
