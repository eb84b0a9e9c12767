"""How a matrix VPA steps back, and where its oldest F comes from."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.options import argument
from yearclass._core.values import counting_number, one_number
from yearclass.methods.vpa_matrix._oldest_F import Ratio

PlusGroup = bool | Literal["accumulate"]


@dataclass(frozen=True)
class Rules:
    pope: bool
    ratio: Ratio | None  # None if the oldest F is given
    plus_group: PlusGroup
    plus_ratio: float
    borrowed_times: float = 1.0


def rules_for(
    method: str, by_ratio: bool, factor: float | None, ages: int | None, plus_group: PlusGroup
) -> Rules:
    if method not in ("exact", "pope"):
        raise InputError(f'method is {method!r}. Choose "exact" or "pope".')
    if np.ndim(plus_group) or plus_group not in (False, True, "accumulate"):
        raise InputError(f'plus_group is {plus_group!r}. Choose False, True or "accumulate".')
    accumulates = plus_group == "accumulate"
    ages_unused = ages is not None and (accumulates or not by_ratio)
    if ages_unused or (factor is not None and not by_ratio):
        raise InputError(
            f"{'oldest_ratio' if ages is None else 'ratio_ages'} would be ignored, since "
            f"{'the plus group' if by_ratio else 'F_oldest_age'} settles the oldest F. Leave it "
            "out."
        )
    ratio = Ratio(
        one_number(argument("oldest_ratio"), 1 if factor is None else factor, above=0),
        counting_number("ratio_ages", 3 if ages is None else ages),
    )
    plus_ratio = ratio.factor if accumulates else 1
    return Rules(method == "pope", ratio if by_ratio else None, plus_group, plus_ratio)
