"""Tretyak (ICES CM 2000/V:09): natural mortality at age of Northeast Arctic cod."""

import pandas as pd

from yearclass._core.claims import Claim
from yearclass.papers.tretyak._cells import check_cells
from yearclass.papers.tretyak._equations import check_equations
from yearclass.papers.tretyak._recovered import (
    compare_with_catches,
    maturity_trend,
    printed_table,
    recovered_curves,
)
from yearclass.papers.tretyak._text import check_text

__all__ = [
    "VERDICT",
    "claims",
    "compare_with_catches",
    "maturity_trend",
    "recovered_curves",
    "table",
]

VERDICT = (
    "Curves fitted to his table give it back, which shows consistency and not replication, since "
    "our copy lacks the figures that hold his inputs. Two numbers in his conclusions fail: the "
    "worse is a generative phase 20% longer, which is 8% shorter if it means years of adult life."
)
# How errata bear on a conclusion, and how the "source, item" of each begins.
_CONCLUSIONS = {
    "He counts a longer generative phase among the changes that let the cod bear heavy fishing. "
    "On the plainer of two readings, it became shorter.": (
        "Results, percent longer",
        "Conclusions, percent longer",
    ),
    "He concludes that M is far higher after age 16 than before. The right ratio is a little "
    "larger than his, so that holds.": ("Results, times as high", "Conclusions, times as high"),
}


def table(number: int = 1) -> pd.DataFrame:
    """The paper's one table as printed: mean M by year of fishery and age, and a column "mean"."""
    return printed_table(number)


def claims() -> list[Claim]:
    """A verdict on every cell, every number in the text and every equation."""
    return check_cells() + check_text() + check_equations()
