"""One thing that the doctor has to say."""

from typing import Literal, NamedTuple

# A problem keeps something from working; a warning may.
Severity = Literal["ok", "note", "unchecked", "warning", "problem"]


class Diagnosis(NamedTuple):
    check: str  # a stable name, for scripts
    severity: Severity
    message: str
    remedy: str = ""
    value: int | None = None
    chain: str = ""
