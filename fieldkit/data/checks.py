"""A check on data or on a fit, and how much its failure matters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Level = Literal["serious", "caution", "note"]
LEVELS: tuple[Level, ...] = ("serious", "caution", "note")


@dataclass(frozen=True)
class Check:
    """One line of the sanity list.

    ``detail`` says what was found, in a sentence that stands alone; ``next_step`` what to do if it failed.
    A failed ``serious`` check could reverse the answer: it opens the report and withholds the firm verdict and the
    quota that rest on it. A ``note`` is housekeeping. Any other is a caution, which qualifies the answer.
    The study fills in ``stock``.
    """

    name: str
    passed: bool
    detail: str
    next_step: str = ""
    serious: bool = False
    note: bool = False
    stock: str = ""

    @property
    def level(self) -> Level:
        return "serious" if self.serious else "note" if self.note else "caution"


def failed(checks: Iterable[Check]) -> list[Check]:
    """The checks that failed, from the most serious."""
    return sorted((check for check in checks if not check.passed), key=lambda check: LEVELS.index(check.level))
