"""Rikhter and Peteropsh (NAFO SCR Doc. 86/58): weighted total mortality of silver hake."""

import pandas as pd

from yearclass._core.claims import Claim
from yearclass.papers._printed import numeric_table
from yearclass.papers.rikhter._equations import check_equations
from yearclass.papers.rikhter._numbers import check_numbers

__all__ = ["VERDICT", "claims", "table"]

VERDICT = (
    "The worked example reproduces, and so do the later period means. The means for 1970 to 1976 "
    "do not follow from Table 2, whose own inputs are mostly not printed."
)


def table(number: int) -> pd.DataFrame:
    """Table 1 by age, with a last row "total", or Table 2 by year, as printed."""
    return numeric_table("rikhter", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()
