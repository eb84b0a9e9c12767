"""Jones (Marine Laboratory, Aberdeen): North Sea whiting, when F varies with age."""

import pandas as pd

from yearclass._core.claims import Claim
from yearclass.papers._printed import numeric_table
from yearclass.papers.jones._equations import check_equations
from yearclass.papers.jones._numbers import check_numbers

__all__ = ["VERDICT", "claims", "table"]

VERDICT = "The paper reproduces. Every difference is rounding, except one lost sign."


def table(number: int) -> pd.DataFrame:
    """One of Tables 1 to 7 as printed, by age. Table 7 ends in a row "total"."""
    return numeric_table("jones", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()
