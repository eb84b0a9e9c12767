"""Total mortality from the slope of log catch against age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.inputs import line_up_sample
from yearclass._core.results import Estimate
from yearclass._core.values import Floats, yes_or_no
from yearclass.methods._line import LineFit

__all__ = ["CatchCurveFit", "catch_curve"]


@dataclass(frozen=True, eq=False, repr=False)
class CatchCurveFit(Estimate):
    """`Z` per year with its error `Z_se`, and the `intercept`, which is ln(catch) at age 0."""

    Z: Floats
    Z_se: Floats
    intercept: Floats


def catch_curve(
    ages: ArrayLike,
    catch: ArrayLike,
    *,
    weighted: bool = False,
    on_infeasible: OnInfeasible = "raise",
) -> CatchCurveFit:
    """Estimate Z as minus the least-squares slope of ln(catch) on age.

    Parameters
    ----------
    ages : array_like
        Three or more fully recruited ages, in years. Gaps are fine.
    catch : array_like [..., age]
        Numbers at those ages. A zero has no logarithm, and is left out with a warning.
    weighted : bool
        Fit again with the first fit's ln(catch) as weights. The catch must then be counts of fish.
    on_infeasible : {"raise", "nan"}
        With "nan", a replicate with an impossible value is marked, and the rest go on.

    Returns
    -------
    CatchCurveFit

    References
    ----------
    Smith et al. (2012), Recommendations for catch-curve analysis. Checked against FSA.

    Examples
    --------
    >>> print(yc.catch_curve([2, 3, 4, 5], [800, 400, 200, 100]).Z.round(3))
    0.693
    """
    inputs = line_up_sample(ages, catch, 3, "It lifts the end of the line, so leave it out.")
    (catch,) = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", catch)
    used = catch > 0
    reason = "Fewer than 3 ages have a catch, too few for a line and its error"
    advice = "Include more ages, or use chapman_robson, which keeps zeros."
    checks.require(used.sum(axis=-1) >= 3, reason, advice)
    checks.left_out(
        ~used,
        "The zero catch at age {ages} has no logarithm, and is left out. Among old ages that makes "
        "Z too low; chapman_robson keeps zeros.",
        "zero-catch",
        "catch",
    )
    with np.errstate(all="ignore"):  # in failed replicates
        logs = np.log(np.where(used, catch, 1))
        line = LineFit(inputs.ages, logs, used)
        if yes_or_no("weighted", weighted):
            weights = used * np.maximum(logs - line.residuals, 0)
            checks.require(
                (weights > 0).sum(axis=-1) >= 3,
                "Fewer than 3 ages have a fitted catch above 1, and its logarithm is the weight",
                "Give counts of fish, not catch per effort or shares, or set weighted=False.",
            )
            checks.left_out(
                used & (weights == 0),
                "Age {ages} gets no weight: its fitted catch is 1 or less.",
                "left-out",
                "catch",
            )
            checks.caution(
                (catch % 1 != 0).any(axis=-1),
                "The catches are not whole numbers. The weights are logs of counts, so the "
                "weighted Z changes with the unit of catch.",
                "fractional-counts",
                "catch",
            )
            line = LineFit(inputs.ages, logs, weights)
        found = {"Z": -line.slope, "Z_se": line.slope_se, "intercept": line.intercept}
    checks.caution(
        found["Z"] < 0,
        "Z is negative ({Z:.3g}): the catch rises with age. Start at the age of the peak catch or "
        "later; if you did, the older year classes were stronger.",
        "implausible-estimate",
        "Z",
        Z=found["Z"],
    )
    return CatchCurveFit(**checks.finish_values(**found), _degrees_of_freedom=line.freedom)
