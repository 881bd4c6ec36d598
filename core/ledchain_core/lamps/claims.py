"""This module notes who uses each lamp, output and select of a chain, to find clashes."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from ledchain_core import bitsets, limits
from ledchain_core.chips.protocols import ChipProtocol
from ledchain_core.hints import KnownNames
from ledchain_core.lamps.lamp import LampId, Select, gathered, lamps_text
from ledchain_core.lamps.syntax import LampSyntax

Path = tuple[str, ...]  # of a key in the configuration, like ("display", "clock", "grids")
_NO_LAMP = "A select cannot be a lamp: take it out of one of them."


class Clash(NamedTuple):
    """A lamp that is wanted, though the key `other` already has a claim against that."""

    lamp: LampId
    other: Path
    remedy: str = "Take it out of one of them."


class Claims:
    """The uses that a configuration has made of one chain so far.

    Each LED, display and group claims its lamps as it is read, so a clash is reported at the later
    of the two keys. A `claim_` method returns a message if something is wrong, and "" otherwise.
    The rules are:

    - A display shares no lamp with an LED or another display. An LED may have several names.
    - An output is either always under a select or never, and a select is no lamp.
    - Unused and address outputs serve nothing else, and an on_off output can only be a plain LED.
    - An input of a BCD decoder serves nothing but decoders.
    """

    def __init__(
        self, syntax: LampSyntax, protocol: ChipProtocol, reserved: Mapping[Path, int], on_off: int
    ) -> None:
        """`reserved` has masks of outputs that are neither lamps nor selects, by their key."""
        self.syntax, self.protocol = syntax, protocol
        self._on_off = set(bitsets.members(on_off))
        # Each of these dictionaries leads to the first key that made such a use of its entry.
        self._reserved = {
            output: path for path, mask in reserved.items() for output in bitsets.members(mask)
        }
        self._lamps: dict[LampId, Path] = {}
        self._under_a_select: dict[int, Path] = {}
        self._coded: dict[int, Path] = {}
        self._uncoded: dict[int, Path] = {}
        self.lamps_read = 0  # sound or not
        self.selects: dict[Select, Path] = {}  # each with the first key that names it

    def claim_selects(self, path: Path, selects: Iterable[Select]) -> str:
        for select in selects:
            if isinstance(select, int) and not self.syntax.address_bits:
                user = self._under_a_select.get(select) or self._lamps.get(LampId(select))
                if other := self._reserver(select, path, is_plain=False) or user:
                    return self._message(path, [Clash(LampId(select), other, _NO_LAMP)])
            self.selects.setdefault(select, path)
        return ""

    @property
    def coded(self) -> int:
        """The mask of the outputs that are inputs of BCD decoders."""
        return bitsets.mask_of(self._coded)

    def claim_lamps(self, path: Path, lamps: list[LampId], are_coded: bool = False) -> str:
        """Claim lamps and their selects. With `are_coded` they are a BCD decoder's inputs."""
        same, others = (self._coded, self._uncoded) if are_coded else (self._uncoded, self._coded)
        self.lamps_read += len(lamps)
        if len(self._lamps) + len(lamps) > limits.CELLS_A_CHAIN:
            return f"A chain may have {limits.CELLS_A_CHAIN} lamps. Split it."
        selects = dict.fromkeys(lamp.select for lamp in lamps if lamp.select is not None)
        if problem := self.claim_selects(path, selects):
            return problem
        clashes = []
        for lamp in lamps:
            if clash := self._clash(path, lamp):
                clashes.append(clash)
                continue
            if lamp.output in others:
                clashes.append(Clash(LampId(lamp.output), others[lamp.output]))
                continue
            same.setdefault(lamp.output, path)
            if path[0] in ("display", "led"):  # the others only refer to lamps
                self._lamps.setdefault(lamp, path)
            if lamp.select is not None:
                self._under_a_select.setdefault(lamp.output, path)
        return self._message(path, clashes) if clashes else ""

    def _reserver(self, output: int, path: Path, is_plain: bool) -> Path | None:
        """Return the chain's key that keeps this output from the claimant, if any."""
        if output in self._on_off and not (is_plain and path[0] == "led"):
            return "chain", self.syntax.chain, "on_off"
        return self._reserved.get(output)

    def _clash(self, path: Path, lamp: LampId) -> Clash | None:
        output, is_plain = lamp.output, lamp.select is None
        if other := self._reserver(output, path, is_plain):
            return Clash(LampId(output), other)
        if not self.syntax.address_bits and (other := self.selects.get(output)):
            return Clash(LampId(output), other, _NO_LAMP)
        other = self._under_a_select.get(output) if is_plain else self._lamps.get(LampId(output))
        if other:
            return Clash(
                LampId(output), other, "Give it a select in both, like 11@3, or in neither."
            )
        other = self._lamps.get(lamp)
        # An LED may have several names.
        if other and (path[0] == "display" or (path[0], other[0]) == ("led", "display")):
            return Clash(lamp, other)
        return None

    def _message(self, path: Path, clashes: list[Clash]) -> str:
        lamp, other, remedy = clashes[0]
        if other[:2] == path[:2] and path[0] == "display":
            return f"Output {lamp} is also in {other[2]}. {remedy}"
        shared = lamps_text(gathered(clash.lamp for clash in clashes if clash.other == other))
        if len(shared) >= 80:
            shared = f"{lamp}, among others,"
        return f"{self.syntax.chain}:{shared} is also in {'.'.join(other[:3])}. {remedy}"


class ChainClaims(dict[str, Claims | None]):
    """The claims on each chain, by its name. A chain with an error of its own has None."""

    @cached_property
    def names(self) -> KnownNames:
        return KnownNames(self)
