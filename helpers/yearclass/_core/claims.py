"""One printed number or equation, and what came of checking it."""

from dataclasses import dataclass
from math import nan
from typing import ClassVar, Literal, get_args

from yearclass._core.doubts import warn
from yearclass._core.number_text import parse
from yearclass._core.values import require_known

Verdict = Literal["matches", "rounding", "fitted", "misprint", "not reproduced", "no data"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
BOUNDS = "<≤>≥"
LOOSE = 0.1


@dataclass(frozen=True)
class Claim:
    """The record of a verdict. `Review.check` makes one, and decides the verdict for you.

    `computed` is at full precision, and None for an equation or where inputs are lacking. The
    `item` of a table cell reads "column, row", as in "N, age 3".
    """

    paper: str
    source: str
    item: str
    printed: str
    computed: float | None
    verdict: Verdict
    note: str = ""
    # The (low, high) that its step allows. It is no field, since a report's fields are fixed.
    _allowed: ClassVar[tuple[float, float] | None] = None

    def __post_init__(self) -> None:
        require_known("verdict", self.verdict, VERDICTS)
        if self.verdict == "matches" and not could_match(str(self.printed), self.computed):
            warn(
                f"{self.source}, {self.item} is said to match, but {self.computed} does not round "
                f"to {self.printed}. Let Review.check decide the verdict.",
                "false-match",
            )


def printed_value(claim: Claim) -> float:
    """For a bound, such as "<0.001", its limit. NaN for an equation."""
    value = parse(claim.printed.lstrip(BOUNDS), ".")
    return nan if value is None else value


def allowance(claim: Claim) -> float:
    """How far to either side rounding may move it, as a share of the printed number."""
    low, high = claim._allowed or (0, 0)
    return (
        (high - low + 10.0 ** -decimals_of(claim.printed)) / 2 / (abs(printed_value(claim)) or nan)
    )


def is_loose(claim: Claim) -> bool:
    """Whether it is put down to rounding by a range that would hide a real error of 10%."""
    if claim.verdict != "rounding" or claim._allowed is None:
        return False
    reach = (claim._allowed[1] - claim._allowed[0]) / 2
    return reach > max(LOOSE * abs(printed_value(claim)), 10.0 ** -decimals_of(claim.printed))


def decimals_of(printed: str) -> int:
    digits, _, exponent = printed.lower().partition("e")
    shift = int(exponent) if exponent.lstrip("+-").isdigit() else 0
    return len(digits.partition(".")[2]) - shift


def could_match(printed: str, computed: float | None) -> bool:
    """On the loosest reading, in which the 0 of "80" or of "0.4310" is only padding."""
    if computed is None or (value := parse(printed, ".")) is None:
        return True
    digits = printed.replace(".", "")
    zeros = 0 if "e" in digits.lower() else len(digits) - len(digits.rstrip("0"))
    half = 0.5 * 10.0 ** (zeros - decimals_of(printed))
    return abs(value - computed) <= half + 1e-13 * abs(value)


def computed_text(claim: Claim) -> str:
    """The computed value with one digit more than the paper printed."""
    if claim.computed is None:
        return ""
    if "e" in (printed := claim.printed.lower()):
        return f"{claim.computed:.{decimals_of(printed.partition('e')[0]) + 1}e}"
    return f"{claim.computed:.{decimals_of(printed) + 1}f}"
