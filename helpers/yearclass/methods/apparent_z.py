"""Jones's correction of apparent Z, for fishing mortality that changes with age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.inputs import line_up_by_age
from yearclass._core.results import ResultByAge
from yearclass._core.values import Floats
from yearclass.equations import jones

__all__ = ["CorrectedF", "correct_apparent_z"]


@dataclass(frozen=True, eq=False, repr=False)
class CorrectedF(ResultByAge):
    """`F` per year at each of `ages`."""

    F: Floats


def correct_apparent_z(
    apparent_Z: ArrayLike,
    M: ArrayLike,
    F_terminal: ArrayLike,
    *,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> CorrectedF:
    """Find F at each age from apparent Z, working down from the oldest.

    Parameters
    ----------
    apparent_Z : array_like [..., age]
        -ln of the ratio of catch per effort from each age to the next, per year, of either sign.
    M : array_like [..., age]
        Natural mortality per year: one rate, or one for each of those steps.
    F_terminal : array_like [...]
        Fishing mortality per year, at the age where the last step ends.
    first_age, on_infeasible
        As for `vpa`.

    Returns
    -------
    CorrectedF
        Its `F` has one more age than `apparent_Z`, and ends in `F_terminal`.

    References
    ----------
    Jones, eq. 1. Checked against his Tables 2 and 3, a root finder and simulated stocks.

    Examples
    --------
    >>> yc.correct_apparent_z([0.86, 1.62, 1.29], M=0.2, F_terminal=1.0).F.round(2).tolist()
    [0.86, 1.33, 1.06, 1.0]
    """
    by_age = {"apparent_Z": apparent_Z, "M": M}
    inputs = line_up_by_age(by_age, {"F_terminal": F_terminal}, first_age)
    (apparent_Z, M), (F_terminal,) = inputs.by_age, inputs.per_replicate
    checks = InputChecks(inputs, on_infeasible)
    checks.apparent_Z(apparent_Z)
    checks.natural_mortality(M)
    checks.terminal_F(inputs.ages.size, F_terminal)

    with np.errstate(all="ignore"):  # the checks report what does not come out finite
        F = jones.corrected_F(apparent_Z, M, F_terminal)
    return CorrectedF(**checks.finish(F=np.where(F > 0, F, np.nan)))
