"""Borisov (ICES CM 1991/D:3): one year class of Pechora navaga, by the centrifugal method."""

import pandas as pd

from yearclass._core.claims import Claim
from yearclass.papers._printed import numeric_table
from yearclass.papers.borisov._equations import check_equations
from yearclass.papers.borisov._numbers import check_numbers

__all__ = ["VERDICT", "claims", "table"]

VERDICT = (
    "The calculation reproduces, up to his rounding. Several equations and a few numbers are "
    "misprinted, and none of the slips reaches a result."
)


def table(number: int) -> pd.DataFrame:
    """Table 1, 2 or 3 as printed, by age."""
    return numeric_table("borisov", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()
