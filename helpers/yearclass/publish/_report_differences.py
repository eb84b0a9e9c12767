"""How large a review's differences are, and where in each table they lie."""

from collections.abc import Iterable
from math import ceil, copysign, inf
from statistics import median
from typing import NamedTuple

from yearclass._core.claims import Claim, allowance, decimals_of, printed_value
from yearclass._core.number_text import parse

FEW = 24  # numbers, each of which has room for its name
_MOST_TICKS = 6


class Grid(NamedTuple):
    """`ticks` has a label, or "", for each column. A cell that was not checked is None."""

    across: str
    ticks: list[str]
    rows: dict[str, list[Claim | None]]


def fails(claim: Claim) -> bool:
    return claim.verdict in ("misprint", "not reproduced")


def is_stated(claim: Claim) -> bool:
    """Whether its verdict was handed to us. `Review.check` sets `_allowed` on all it judges."""
    return claim.verdict != "no data" and "_allowed" not in vars(claim)


def gap(claim: Claim) -> float | None:
    """Printed less recomputed, in per cent of the recomputed. For a bound, from its limit."""
    if claim.computed is None or "=" in claim.printed:
        return None
    difference = printed_value(claim) - claim.computed
    if not claim.computed:
        return difference and copysign(inf, difference)
    return 100 * difference / abs(claim.computed)


def size(claim: Claim) -> float:
    return abs(gap(claim) or 0)


def gap_text(claim: Claim) -> str:
    if (share := gap(claim)) is None or claim.computed is None:
        return ""
    if abs(share) == inf:
        decimals = max(decimals_of(claim.printed), 0)
        return f"{printed_value(claim):+.{decimals}f} from 0".replace("-", "−")
    return f"{'−' if share < 0 else '+'}{per_cent(abs(share))}"


def per_cent(share: float) -> str:
    return f"{share:,.0f}%" if 10 <= share < 1e6 else f"{share:.2g}%"


def allowance_text(claims: Iterable[Claim]) -> str:
    widths = [100 * allowance(x) for x in claims if x._allowed and printed_value(x)]
    if len(widths) < 2:
        return "".join(f"±{per_cent(width)}" for width in widths)
    return f"a median of ±{per_cent(median(widths))}, and at most ±{per_cent(max(widths))}"


def grid(claims: list[Claim]) -> Grid | None:
    """Many items that read "column, row", with the longer run of years or ages across the page."""
    cells = {claim.item.rpartition(", ")[::2]: claim for claim in claims}
    sides = [list(dict.fromkeys(side)) for side in zip(*cells, strict=True)]
    numbered = [i for i in (1, 0) if _is_numbered(sides[i])]
    if len(cells) < max(FEW + 1, len(claims), len(sides[0]) * len(sides[1]) / 4) or not numbered:
        return None
    for i in numbered:
        sides[i].sort(key=_number)
    way = max(numbered, key=lambda i: len(sides[i]))
    across, down = sides[way], sides[1 - way]
    every = ceil(len(across) / _MOST_TICKS) if len(across) > 2 * _MOST_TICKS else 1
    if every == 1 and len(across) > _MOST_TICKS and len(across[0].split()[-1]) > 2:
        every = 2
    return Grid(
        across[0].rpartition(" ")[0],
        ["" if i % every else x.rpartition(" ")[2] for i, x in enumerate(across)],
        {y: [cells.get((y, x) if way else (x, y)) for x in across] for y in down},
    )


def _number(label: str) -> float:
    """Of "age 3" or "10+". A label such as "total" comes last."""
    number = parse(label.rpartition(" ")[2].removesuffix("+"), ".")
    return inf if number is None else number


def _is_numbered(labels: list[str]) -> bool:
    names = [x.rpartition(" ")[0] for x in labels if _number(x) < inf]
    return len(set(names)) == 1 and len(names) > len(labels) / 2
