"""One printed number or equation, and what came of checking it."""

from dataclasses import dataclass
from typing import Literal, get_args

Verdict = Literal["matches", "rounding", "fitted", "misprint", "not reproduced", "no data"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


@dataclass(frozen=True)
class Claim:
    """`computed` is at full precision, and None for an equation or where inputs are lacking.

    The `item` of a table cell reads "column, row", as in "N, age 3".
    """

    paper: str
    source: str
    item: str
    printed: str
    computed: float | None
    verdict: Verdict
    note: str = ""


def decimals_of(printed: str) -> int:
    return len(printed.partition(".")[2])


def computed_text(claim: Claim) -> str:
    """The computed value with one digit more than the paper printed."""
    if claim.computed is None:
        return ""
    return f"{claim.computed:.{decimals_of(claim.printed) + 1}f}"
