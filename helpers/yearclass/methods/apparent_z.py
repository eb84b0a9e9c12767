"""Jones's correction of apparent Z, for fishing mortality that changes with age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.results import ResultByAge
from yearclass._core.values import Floats, gather

__all__ = ["correct_apparent_z"]


@dataclass(frozen=True, eq=False, repr=False)
class _FishingByAge(ResultByAge):
    F: Floats

    _columns = ("F",)


def correct_apparent_z(
    apparent_Z: ArrayLike,
    M: ArrayLike,
    F_terminal: ArrayLike,
    *,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> _FishingByAge:
    """Find F at each age by Jones's eq. 1, working down from the oldest.

    `apparent_Z` is -ln of the ratio of catch per effort from each age to the next, and may be
    negative. `M` is one rate, or one for each of those steps.

    Returns `F`, which has one more age than `apparent_Z` and ends in `F_terminal`. Checked
    against his Tables 2 and 3, a root finder and simulated stocks.
    """
    inputs = gather({"apparent_Z": apparent_Z, "M": M}, {"F_terminal": F_terminal}, first_age)
    (apparent_Z, M), (F_terminal,) = inputs.by_age, inputs.per_replicate
    last = inputs.ages.size
    checks = InputChecks(inputs, on_infeasible)
    checks.apparent_Z(apparent_Z)
    checks.natural_mortality(M)
    checks.terminal_F(last, F_terminal)

    F = np.empty((*F_terminal.shape, last + 1))
    F[..., last] = F_terminal
    with np.errstate(all="ignore"):  # the checks report what does not come out finite
        for t in reversed(range(last)):
            Q = apparent_Z[..., t] + np.log(F[..., t + 1]) - F[..., t + 1] / 2 - M[..., t]
            # 2 W(exp(Q) / 2), by a function that never forms exp(Q)
            F[..., t] = 2 * wrightomega(Q - np.log(2))
    return _FishingByAge(**checks.finish(F=np.where(F > 0, F, np.nan)))
