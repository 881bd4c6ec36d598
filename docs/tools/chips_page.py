"""Print docs/chips.md from the catalogue: python docs/tools/chips_page.py > docs/chips.md"""

from collections import defaultdict

from ledchain_core.chips.catalogue import CATALOGUE
from ledctl.setup.facts import facts_of

COLUMNS = ("Outputs", "Kind", "Finds open LEDs")
PAGE = """\
<!-- Made by docs/tools/chips_page.py. Edit that, or the catalogue. -->
# Supported chips

Plain shift registers may be mixed in a chain, and a
[`[chip.NAME]` table](configuration.md#chips-of-your-own) adds any other. The
[MAX7219, MAX7221 and TLC5947](max7219.md) hold their own picture.
[Some parts](not-supported.md) need another tool.

```sh
ledctl chips A6279                  # its pins, timing, ratings, and what detection needs
ledctl chips A6279 --current 20mA   # the nearest standard REXT
```

## Which to buy

**The A6278 and A6279 are discontinued.** For a new panel, buy the **TLC5916** (8 outputs) or the
**TLC5926** (16). They find open LEDs on a Pi's 3.3 V with no level shifter, and they never take a
good LED for a [shorted](health.md#open-or-shorted) one.

## The chips

Here and in `ledctl chips`, a value marked \\* is assumed or inferred, and was not read in a
datasheet.

{table}

## Notes on the figures

- The sequence that puts an A6278 or A6279 into its test mode is inferred from its datasheet and
  from TI's compatible chips. If the sequence is wrong, a scan gives no verdict.
- No datasheet of the UCN5821, UCN5832, UCN5895, A6821, A6832, MIC5821 or MIC5891 was read, so
  compare their figures with yours.
- The MAX6931 has no serial output, and the HV nixie drivers need 12 V logic. A 74LS595 sinks 24 mA,
  but sources only 2.6 mA. A CAT4016 wants 800 ns from latch to clock, and ledchain adds no wait.
- Below 4.5 V, a MAX6921's serial output is good for 4 MHz, a CD4094 for about 1 MHz, and a 74HC595
  for 5 MHz.
- A MAX7219 is specified up to 40 mA, and a TLC5947 from 2 to 30 mA. The TLC5947's own supply
  current is not known, and is left out of its heat.
- The current from REXT is interpolated on logarithmic axes, and extrapolated as 1/R. The A6277's
  figures are taken as full current, although its datasheet is ambiguous.
- The thermal resistances of the A6278, the A6279 and TI's chips are for a four-layer board. A
  smaller board runs hotter.
"""


def table() -> str:
    """Return a table in which chips that are alike in every column share a row."""
    names_by_facts: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for chip in CATALOGUE.values():
        facts = facts_of(chip)
        names_by_facts[tuple(str(facts[title]) for title in COLUMNS)].append(chip.name)

    def kind_and_size(facts: tuple[str, ...]) -> tuple[str, int, str]:
        outputs, kind, detects = facts
        return kind.lower(), int(outputs.rstrip("*")), detects

    lines = [f"| Chips | {' | '.join(COLUMNS)} |", "|---" * (1 + len(COLUMNS)) + "|"]
    for alike in sorted(names_by_facts, key=kind_and_size):
        cells = " | ".join([", ".join(names_by_facts[alike]), *alike])
        lines.append(f"| {cells} |".replace("*", "\\*"))
    return "\n".join(lines)


if __name__ == "__main__":
    print(PAGE.format(table=table()), end="")
