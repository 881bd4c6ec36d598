"""This module words what to tell someone who has named a chip that the catalogue lacks."""

import re
from collections.abc import Iterable

_MOST_NAMES_COMPARED = 256  # for a suggestion, which must be quick
# Swapped figures are often another part: a CD4049 is no CD4094. These are taken to be only slips.
_SWAPPED_FIGURES = {"A6297": "A6279", "A6287": "A6278"}

SEVERAL_DATA_LINES = (
    "ledchain cannot drive HUB75 or other panels with several data lines. Use rpi-rgb-led-matrix."
)
# What is no chip of ours, by the beginning of its name, with the way to drive it.
_OTHER_KINDS = (
    (r"HUB ?(75|08)|FM612[67]|ICND?2053|MBI515[0-9]", SEVERAL_DATA_LINES),
    (
        r"WS28[01][0-9]|SK68[01][0-9]|SK9822|APA10[0-9]|LPD8806|UCS19|TM18[01]|NEOPIXEL|DOTSTAR",
        "ledchain cannot drive strips of addressable LEDs. Use WLED.",
    ),
    (
        r"I2C|PCA9[5-9][0-9]{2}|TCA[69][0-9]{3}|PCF857[45]|MCP230[01]|HT16K33|IS31FL3[0-9]{3}"
        r"|TLC591[01][0-9]|TLC592[01][68]F|AW9523|LP5[05][0-9]{2}",
        "ledchain cannot drive I2C chips. Use the kernel's LED, PWM or GPIO driver for the chip, "
        "or its maker's library.",
    ),
    (
        r"TM16[2-5][0-9]",
        "ledchain cannot drive Titan's TM16xx chips, which take commands of their own. Use a "
        "library for that chip, or a MAX7219 module.",
    ),
    (
        r"TLC594[01368]",
        "ledchain cannot drive chips that need a grey-scale clock. Use a microcontroller, with a "
        "library such as Arduino's Tlc5940.",
    ),
    (
        r"(SN|CD|MC|M)?74[A-Z]{0,4}(16[56]|589|597)|(CD|HEF|MC1)40(14|21)|BUTTON",
        "ledchain cannot read inputs. For buttons, use the kernel's gpio-keys, with triggerhappy.",
    ),
)


def refusal_of(written: str) -> str | None:
    """Return the refusal for a chip or panel that ledchain is known not to drive, or None."""
    for beginning, refusal in _OTHER_KINDS:
        if re.match(beginning, written.strip().upper()):
            return refusal
    return None


def advice_for_unknown(written: str, names: Iterable[str]) -> str:
    """Return what to tell someone who has named a chip that is not among `names`.

    A similar number can mean another width or kind. So a name is suggested only if it has the same
    figures in the same order, and the same letters in any.
    """
    wanted = written.strip().upper()
    if refusal := refusal_of(wanted):
        return refusal
    if re.match(r"FC-?16|MAX7219-8", wanted):
        return (
            'That is a module. Name its chips here, like "4 x MAX7219", and the module as the '
            "panel of a display. `ledctl init --panel` writes both."
        )
    meant = _essence(_SWAPPED_FIGURES.get(wanted, wanted))
    as_long = [name for name in names if len(name) == len(wanted)][:_MOST_NAMES_COMPARED]
    alike = [name for name in as_long if _essence(name.upper()) == meant]
    slips = "".join(f' Did you mean "{name}"?' for name in alike[:3])
    return (
        f"No such chip is known; `ledctl chips` lists them.{slips} For any other shift register, "
        "add a [chip.NAME] table with its outputs and polarities to the configuration."
    )


def _essence(name: str) -> tuple[str, list[str]]:
    return re.sub(r"\D", "", name), sorted(name)
