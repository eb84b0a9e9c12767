"""Yamanaka: separating natural from fishing mortality, and how precisely it can be done."""

import pandas as pd

from yearclass._core.claims import Claim
from yearclass.papers._printed import numeric_table
from yearclass.papers.yamanaka._equations import check_equations
from yearclass.papers.yamanaka._numbers import check_numbers

__all__ = ["VERDICT", "claims", "table"]

VERDICT = (
    "The flatfish columns of Table 1 do not reproduce, and several equations are misprinted. His "
    "error for the flatfish agrees only if it is read as a variance. On either reading, his "
    "conclusion that M is hard to estimate holds."
)


def table(number: int) -> pd.DataFrame:
    """Table 1 by natural mortality, or Table 2 by period, as printed and in his notation."""
    return numeric_table("yamanaka", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()
