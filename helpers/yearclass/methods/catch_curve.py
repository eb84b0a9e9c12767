"""Total mortality from the slope of log catch against age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.estimates import Estimate, fit_line
from yearclass._core.values import Floats, gather_at_ages

__all__ = ["catch_curve"]


@dataclass(frozen=True, eq=False, repr=False)
class _CatchCurve(Estimate):
    Z: Floats
    Z_se: Floats
    intercept: Floats

    _columns = ("Z", "Z_se", "intercept")


def catch_curve(
    ages: ArrayLike,
    catch: ArrayLike,
    *,
    weighted: bool = False,
    on_infeasible: OnInfeasible = "raise",
) -> _CatchCurve:
    """Z as minus the least-squares slope of ln(catch) on age. Give fully recruited ages only.

    With `weighted`, the line is fitted again with the first fit's ln(catch) as weights, so the
    catch must be counts of fish aged. Gaps in the ages are fine. Zero catches are left out, with a
    warning. Returns `Z`, `Z_se` and `intercept`. Checked against FSA.
    """
    inputs = gather_at_ages(ages, catch, fewest=3)
    (catch,) = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", catch)
    used = catch > 0
    checks.require(
        used.sum(axis=-1) >= 3,
        "Fewer than 3 ages have a catch, too few for a line and its error",
        "Include more ages, or use chapman_robson, which keeps zeros.",
    )
    checks.left_out(
        ~used,
        "The zero catch at age {ages} has no logarithm, and is left out. Among old ages that makes "
        "Z too low; chapman_robson keeps zeros.",
    )
    with np.errstate(all="ignore"):  # in failed replicates
        logs = np.log(np.where(used, catch, 1))
        line = fit_line(inputs.ages, logs, used)
        if weighted:
            weights = used * np.maximum(logs - line.residuals, 0)
            checks.require(
                (weights > 0).sum(axis=-1) >= 3,
                "Fewer than 3 ages have a fitted catch above 1, and its logarithm is the weight",
                "Give counts of fish, not catch per effort or shares, or set weighted=False.",
            )
            checks.left_out(
                used & (weights == 0), "Age {ages} gets no weight: its fitted catch is 1 or less."
            )
            checks.caution(
                (catch % 1 != 0).any(axis=-1),
                "The catches are not whole numbers. The weights are logs of counts, so the "
                "weighted Z changes with the unit of catch.",
            )
            line = fit_line(inputs.ages, logs, weights)
        found = {"Z": -line.slope, "Z_se": line.slope_se, "intercept": line.intercept}
    checks.caution(
        found["Z"] < 0,
        "Z is negative ({Z:.3g}): the catch rises with age. Start at the age of the peak catch or "
        "later; if you did, the older year classes were stronger.",
        Z=found["Z"],
    )
    return _CatchCurve(**checks.finish_values(**found), _degrees_of_freedom=line.freedom)
