"""This module puts one chain together with its displays and LEDs."""

from functools import cached_property, reduce
from operator import or_

from ledchain_core import bitsets
from ledchain_core.colours import CHANNELS
from ledchain_core.config.colours import ColourCells
from ledchain_core.config.model import ChainConfig, Config, LedConfig
from ledchain_core.displays.display import Display
from ledchain_core.lamps.lamp import LampId, Lamps, Select, gathered
from ledchain_core.lamps.map import LampMap
from ledchain_core.lamps.naming import lamp_name
from ledchain_core.lamps.slots import Slot, plan_slots
from ledchain_core.records import Record

# A VFD driver takes up to 14 µs to turn off (A6812: blanking delay plus fall time).
VFD_BLANK_US = 20
LED_BLANK_US = 5

# Where a lamp is, in the keys of a fault and of `ledctl get`.
Place = dict[str, str | int]


class Layout(Record):
    """One chain with its displays and LEDs, which between them say what each output is for.

    An output is a plain lamp, a lamp under selects, a select, an input of a decoder, or unused.
    From that follow the slots of a frame (`slots`) and the cells of a picture (`lamps`). A layout
    never changes, and works each fact out when it is first asked for.
    """

    chain: ChainConfig
    displays: tuple[Display, ...] = ()
    leds: tuple[LedConfig, ...] = ()
    spared: tuple[LedConfig, ...] = ()  # LEDs of any chain, whose spares are on this one

    @classmethod
    def of(cls, config: Config, chain: str) -> "Layout":
        displays, leds = config.displays_on(chain), config.leds_on(chain)
        return cls(config.chains[chain], displays, leds, config.spared_on(chain))

    @cached_property
    def multiplexed(self) -> tuple[Display, ...]:
        return tuple(display for display in self.displays if display.is_multiplexed)

    @cached_property
    def _under_selects(self) -> Lamps:
        """The lamps under a select that any display, LED, spare or group names."""
        sources = (
            *(display.wired_lamps for display in self.multiplexed),
            gathered(lamp for led in self.leds for lamp in led.lamps),
            gathered(self._spared_by_lamp),
            self.chain.group_lamps,
        )
        lamps: dict[Select | None, int] = {}
        for source in sources:
            for select, outputs in source.items():
                if select is not None:
                    lamps[select] = lamps.get(select, 0) | outputs
        return lamps

    @cached_property
    def slots(self) -> list[Slot]:
        orders = [display.selects for display in self.multiplexed]
        return plan_slots(orders, self._under_selects, has_decoder=bool(self.chain.address))

    @cached_property
    def multiplexes_only_digits(self) -> bool:
        return bool(self.slots) and all(display.DIMS_PARTS for display in self.multiplexed)

    @cached_property
    def select_outputs(self) -> int:
        """The mask of the outputs that switch rows, directly or through a decoder."""
        wires = self.chain.address or (select for slot in self.slots for select in slot)
        return bitsets.mask_of(wire for wire in wires if isinstance(wire, int))

    @property
    def has_dimmable_lamps(self) -> bool:
        """Whether the chain has any lamp besides its on_off outputs."""
        return bool(self.lamps.fitted & ~self.chain.on_off)

    @property
    def selects_are_lines(self) -> bool:
        """Whether GPIO lines alone switch the rows, so all can be off in a shift."""
        return bool(self.chain.select_lines) and not self.select_outputs

    @cached_property
    def multiplexed_outputs(self) -> int:
        """The mask of the outputs that are under a select."""
        return reduce(or_, self._under_selects.values(), 0)

    @cached_property
    def lamps(self) -> LampMap:
        taken = (
            self.multiplexed_outputs | self.select_outputs | self.chain.unused | self.chain.coded
        )
        plain = bitsets.span(0, self.chain.outputs) & ~taken
        fitted = {**self._under_selects, None: plain}
        slots = [
            {select: slot[select] & ~self.chain.coded for select in slot} for slot in self.slots
        ]
        for block in self.figure_blocks:
            fitted.update(block.items())
        return LampMap(self.chain.outputs, fitted, slots, self.figure_blocks)

    @cached_property
    def figure_blocks(self) -> list[Slot]:
        """The blocks of cells for the figures behind BCD decoders, one for each select."""
        figures = gathered(lamp for display in self.displays for lamp in display.codes)
        return [{select: outputs} for select, outputs in figures.items() if select is not None]

    @cached_property
    def colours(self) -> ColourCells:
        spares = [led.spare for led in self.spared if led.spare]
        return ColourCells(self.lamps, self.displays, [*self.leds, *spares])

    @cached_property
    def paintable(self) -> int:
        """The mask of the cells that painting the whole chain reaches.

        Those are the plain lamps, except any that belong to a multiplexed display.
        """
        cells = self.lamps.plain
        for display in self.multiplexed:
            cells &= ~display.outputs
        return cells

    @cached_property
    def blank_ns(self) -> int:
        """The least time that the chain is dark between two slots."""
        if not self.lamps.slots:
            return 0
        asked = [self.chain.blank_us, *(display.blank_us for display in self.multiplexed)]
        usual = VFD_BLANK_US if any(chip.vfd for chip in self.chain.chip_kinds) else LED_BLANK_US
        return round(1000 * max((us for us in asked if us is not None), default=usual))

    def work_out_ahead(self) -> None:
        """Work out the facts that take a while for many lamps, so that no later use has to wait."""
        for fact in ("colours", "_leds_by_lamp", "_elements"):
            getattr(self, fact)
        for select, outputs in self.lamps.lamps_in(self.lamps.reachable).items():
            self.lamps.cell_of(LampId(bitsets.lowest(outputs), select))  # fills its block's table

    def place_of(self, lamp: LampId) -> Place:
        """Return where a lamp is wired, and what the configuration calls it."""
        place: Place = {
            "chain": self.chain.name,
            "output": lamp.output,
            "chip": self.chain.chip_of(lamp.output),
            "pin": self.chain.pin_of(lamp.output),
        }
        if lamp.select is not None and (select := str(lamp.select).partition("=")[0]):
            place["select"] = select
        description = ""
        if led := self._leds_by_lamp.get(lamp):
            place["led"] = led.name
            description = led.description
            if led.channels:
                place["channel"] = CHANNELS[led.pixel.index(lamp)]
        if (spared := self._spared_by_lamp.get(lamp)) and spared.spare:
            place["spare-for"] = spared.name
            description = description or spared.description
            if spared.spare.channels:
                place["channel"] = CHANNELS[spared.spare.pixel.index(lamp)]
        if lamp in self._elements:
            display, element = self._elements[lamp]
            place |= {"display": display.name} | display.position_of(element)
            description = description or display.description
        if description:
            place["description"] = description
        return place

    def name_of(self, cell: int) -> str:
        """Return what a message calls the lamp in this cell."""
        return lamp_name(self.place_of(self.lamps.lamp_at(cell)))

    def display_of(self, lamp: LampId) -> Display | None:
        return self._elements[lamp][0] if lamp in self._elements else None

    @cached_property
    def displays_by_name(self) -> dict[str, Display]:
        return {display.name: display for display in self.displays}

    @cached_property
    def _leds_by_lamp(self) -> dict[LampId, LedConfig]:
        return {lamp: led for led in reversed(self.leds) for lamp in led.lamps}

    @cached_property
    def _spared_by_lamp(self) -> dict[LampId, LedConfig]:
        return {lamp: led for led in self.spared if led.spare for lamp in led.spare.lamps}

    @cached_property
    def _elements(self) -> dict[LampId, tuple[Display, int]]:
        return {
            lamp: (display, element)
            for display in self.displays
            for element, lamps in enumerate(display.elements)
            for lamp in lamps
        }
