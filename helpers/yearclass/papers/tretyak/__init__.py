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
    "He plots his ages at maturity, growth rates and greatest ages in figures that our copy lacks, "
    "so this is no strict replication. Curves fitted to his table give it back, and predict "
    "numbers in his text that they never saw. A few other statements there are off. The ages at "
    "maturity in those curves follow ICES's maturity data, which the fit never saw either."
)


def table(number: int = 1) -> pd.DataFrame:
    """The paper's one table as printed: mean M by year of fishery and age, and a column "mean"."""
    return printed_table(number)


def claims() -> list[Claim]:
    """A verdict on every cell, every number in the text and every equation."""
    return check_cells() + check_text() + check_equations()
