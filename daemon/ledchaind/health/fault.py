"""A fault is something that a test has found wrong: with a lamp, a chip or the link."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ledchain_core import bitsets
from ledchain_core.chips.catalogue import SHORT_FREE_V
from ledchain_core.config.layout import Place
from ledchain_core.lamps.lamp import NO_LAMPS, LampId, Lamps
from ledchain_core.lamps.naming import lamp_name

FaultKind = Literal["open", "intermittent", "chip", "link"]
Subject = LampId | int | None  # a lamp, a chip's number, or None for the link
# Why a fault no longer stands. An open lamp that turns out to be loose is superseded.
Ending = Literal["mended", "removed", "superseded"]
FaultReport = dict[str, object]  # a fault in the keys that D-Bus has

CLEAN_SCANS_TO_CLEAR_INTERMITTENT = 10

ADVICE: dict[FaultKind, str] = {
    "open": "Check the LED, its polarity, its solder joints and its wire.",
    "intermittent": "Check for a loose contact or a cracked joint.",
    "chip": "Check the LED supply of this chip, and whether it is overheating.",
    "link": "Check the chips key, the chips' supply, and the data, clock and readback wires.",
}
# On a chip that also detects shorts, a fault has a `condition`, and this advice.
OPEN_OR_SHORTED = "open or shorted"
_TOO_MANY_VOLTS = f"more than {SHORT_FREE_V:g} V on its output"
_ADVICE_WITH_SHORTS: dict[FaultKind, str] = {
    "open": (
        "Check the LED, its polarity and its wire, and look for a solder bridge. An LED that "
        f"lights reads as shorted if it leaves {_TOO_MANY_VOLTS}: give it a series resistor."
    ),
    "intermittent": (
        "Check for a loose contact, a cracked joint or wires that touch. An LED that leaves "
        f"{_TOO_MANY_VOLTS} can also read so: give it a series resistor."
    ),
    "chip": (
        f"If its LEDs light, they read as shorted: each leaves {_TOO_MANY_VOLTS}, as a red LED on "
        "5 V does. Lower the LED supply or fit series resistors; `ledctl check` gives the values. "
        "If they are dark, check that supply, and whether the chip is overheating."
    ),
}


class Fault(NamedTuple):
    """A fault is known by its kind and its subject. The rest describes it."""

    kind: FaultKind
    subject: Subject
    since_s: int  # since 1970
    details: Place  # where the subject is; for the link, what is wrong
    lamps: Lamps = NO_LAMPS  # of a chip fault: those that read open, and have not conducted since
    clean_scans: int = 0  # of an intermittent fault: in a row
    is_retested: bool = False  # the last scan, or a proof since, has tested the subject

    @property
    def key(self) -> tuple[FaultKind, Subject]:
        return self.kind, self.subject

    @property
    def advice(self) -> str:
        return _ADVICE_WITH_SHORTS[self.kind] if "condition" in self.details else ADVICE[self.kind]

    def describe(self) -> FaultReport:
        """Return the report of a fault that stands."""
        report = self.describe_past() | {"retested": self.is_retested}
        if self.kind == "intermittent":
            report["clean-scans-needed"] = CLEAN_SCANS_TO_CLEAR_INTERMITTENT - self.clean_scans
        return report

    def describe_past(self) -> FaultReport:
        report: FaultReport = {"chain": self.details["chain"], "kind": self.kind, **self.details}
        report |= {"since": self.since_s, "advice": self.advice}
        if self.lamps:
            report["lamps"] = [
                str(LampId(output, select))
                for select, outputs in self.lamps.items()
                for output in bitsets.members(outputs)
            ]
        return report

    @property
    def summary(self) -> str:
        """Return the fault as part of a sentence, for the journal."""
        place = self.details
        if self.kind == "link":
            return f"link fault: {str(place['message']).rstrip('.')}"
        condition = place.get("condition", "open")
        if self.kind == "chip":
            return f"every tested output of chip {place['chip']} reads {condition}"
        where = f"output {self.subject}, chip {place['chip']} {place['pin']}"
        if "description" in place:
            where = f"{place['description']}; {where}"
        if self.kind == "intermittent":
            condition = f"intermittently {condition}" if "condition" in place else self.kind
        return f"{lamp_name(place)} ({where}) is {condition}"


class ClearedFault(NamedTuple):
    fault: Fault
    ending: Ending


class FaultChanges(NamedTuple):
    """These are the changes that one test, or one reload, made to a chain's faults."""

    raised: Sequence[Fault] = ()
    cleared: Sequence[ClearedFault] = ()
    restated: Sequence[Fault] = ()  # they stood before, but are described differently now

    def __bool__(self) -> bool:
        return bool(self.raised or self.cleared or self.restated)
