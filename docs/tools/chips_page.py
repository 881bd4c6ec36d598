"""Print docs/chips.md from the catalogue: python docs/tools/chips_page.py > docs/chips.md"""

from collections.abc import Callable

from ledchain_core.chips.catalogue import CATALOGUE, Chip
from ledchain_core.chips.ratings import ratings_of
from ledctl.setup.facts import facts_of

PAGE = """\
<!-- Made by docs/tools/chips_page.py. Edit that, or the catalogue. -->
# Supported chips

Every chip here is tested on virtual chips. **None has been tried on a board.** Plain shift
registers may be mixed in a chain, and a [`[chip.NAME]` table](configuration.md#chips-of-your-own)
adds any other. The [MAX7219, MAX7221 and TLC5947](max7219.md) hold their own picture.

```sh
ledctl chips                        # this list
ledctl chips A6279                  # one chip's figures
ledctl chips A6279 --current 20mA   # the nearest standard (E24) REXT, and the current it gives
```

A value marked \\* is assumed or inferred, and was not read in a datasheet. `?` is not known, and
`ledctl check` says that it did not check it.

## Which to buy

**The A6278 and A6279 are discontinued**: Allegro ended the A6279 on 31 October 2011, and the A6278
seems to have gone before it. For a new panel, buy the **TLC5916** (8 outputs) or the **TLC5926**
(16).

They were in production at their datasheets' last revisions, and they find open LEDs on a Pi's
3.3 V with no level shifter. Unlike the TLC5917, the TLC5927 and ST's chips, they never take a good
LED for a [shorted](health.md#open-or-shorted) one.

## What ledchain cannot drive

| Part | Why not | Use |
|---|---|---|
| HUB75 and like panels | Several data lines | rpi-rgb-led-matrix |
| WS2812, APA102 and other strips | Addressable LEDs | WLED |
| PCA9685, HT16K33, TLC59116 and other I2C chips | Another bus | The kernel's driver for the chip |
| TLC5940 | It needs a grey-scale clock | A microcontroller |
| 74HC165, buttons | Inputs | The kernel's `gpio-keys`, with triggerhappy |

## Driving

{driving}

A level latch is transparent for as long as its pin is high. An inverted clock shifts on its falling
edge, and an inverted enable pin lights the outputs when it is high; ledchain allows for both. The
MAX6931 has no serial output, and the HV chips need 12 V logic. The enable pulse is the shortest
that dimming will use. A CAT4016 wants 800 ns from latch to clock; ledchain adds no wait to the
system calls between them. No datasheet of the UCN5821, UCN5832, UCN5895, A6821, A6832, MIC5821 or
MIC5891 was read, so compare those rows with yours.

## Detection

{detection}

The 2.2 V is the TLC5927's and the STP16DP05's, and is assumed for the other chips that find shorts.
The sequence that puts an A6278 or A6279 into open-LED detection is inferred from the text of its
datasheet and from TI's compatible chips, and that of the STP16DPS05, STP16DPP05 and STP16DPPS05
from the STP16DP05. So every scan proves that it worked.

## Ratings

{ratings}

Volts and current are the most for one output, and ground is the most for a whole chip. A MAX6921 or
MAX6931 may source 540 mA in all; the other source drivers' totals are not known. A 74LS595 sinks 24
mA, but sources only 2.6 mA. Below 4.5 V, a MAX6921's serial output is good for 4 MHz, a CD4094 for
about 1 MHz and a 74HC595 for 5 MHz. A MAX7219 is specified up to 40 mA, and a TLC5947 from 2 to
30 mA. The TLC5947's own supply current is not known, and is left out of its heat.

## Current from REXT

{currents}

Between a datasheet's points the current is interpolated on logarithmic axes. Beyond them it is
taken to go as 1/R, and reported as extrapolated. The A6277's table is headed with HIGH/LOW at 5 V,
which its pin list calls half current; the figures are taken as full current.

## Thermal resistance

{packages}

The A6278's, A6279's and TI's are for a four-layer board; a smaller board runs hotter. Those marked
are worked back from the load and temperature that each datasheet's description promises.

## Adding a chip

Add a row to `_LATER_ROWS` in `core/ledchain_core/chips/catalogue.py` and its figures to
`ratings.py`, with the datasheet's table named beside each. List the rest under `assumed`. Give its
width in `tests/e2e/chips/test_catalogue.py`, and make this page again. """


def table(*titles: str, only: Callable[[Chip], object] = bool) -> str:
    rows = [("Chip", *titles), ("---",) * (1 + len(titles))]
    for chip in filter(only, CATALOGUE.values()):
        facts = facts_of(chip)
        rows.append((chip.name, *(str(facts[title]).replace("*", "\\*") for title in titles)))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    page = PAGE.format(
        driving=table(
            "Outputs",
            "Kind",
            "Pins",
            "Clock",
            "Latch",
            "Inverted",
            "Enable pulse",
            "Finds open LEDs",
        ),
        detection=table("Finds shorts", "Detection needs", only=lambda chip: chip.detection),
        ratings=table("Logic", "High at 5 V", "Most volts", "Most current", "Ground"),
        currents=table("Current from REXT", only=lambda chip: ratings_of(chip).current_ma),
        packages=table("Packages, °C/W", only=lambda chip: ratings_of(chip).packages),
    )
    print(page, end="")
