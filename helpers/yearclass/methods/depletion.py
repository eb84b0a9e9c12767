"""Stock size from the fall in catch per effort as a closed stock is fished down."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.estimates import Estimate, LineFit, fit_line
from yearclass._core.values import Floats, gather_periods

__all__ = ["delury", "leslie"]


@dataclass(frozen=True, eq=False, repr=False)
class _Depletion(Estimate):
    N0: Floats
    N0_se: Floats
    q: Floats
    q_se: Floats

    _columns = ("N0", "N0_se", "q", "q_se")


def leslie(
    catch: ArrayLike,
    effort: ArrayLike,
    *,
    ricker: bool = False,
    on_infeasible: OnInfeasible = "raise",
) -> _Depletion:
    """Fit catch / effort = q (N0 - the catch so far). Time is the last axis.

    With `ricker`, the catch so far includes half of the current period's. No fish may arrive, leave
    or die naturally. Returns `N0`, `q` and their standard errors. Checked against FSA.
    """
    catch, effort, checks = _series(catch, effort, on_infeasible)
    with np.errstate(all="ignore"):  # in failed replicates
        line = fit_line(_so_far(catch, ricker), catch / effort)
        N0 = -line.intercept / line.slope
        return _result(
            line, N0, line.height_se(N0) / np.abs(line.slope), catch, catch / effort, checks
        )


def delury(
    catch: ArrayLike,
    effort: ArrayLike,
    *,
    ricker: bool = False,
    on_infeasible: OnInfeasible = "raise",
) -> _Depletion:
    """As `leslie`, but fit ln(catch / effort) = ln(q N0) - q times the effort so far.

    A period with no catch is left out of the line, with a warning; its effort still counts.
    """
    catch, effort, checks = _series(catch, effort, on_infeasible)
    used = catch > 0
    checks.require(
        used.sum(axis=-1) >= 3,
        "Fewer than 3 periods have a catch, too few for a line",
        "Use leslie, which keeps zeros.",
    )
    checks.left_out(
        ~used,
        "The zero catch in period {ages} has no logarithm. It is left out of the line, though its "
        "effort counts; leslie keeps zeros.",
    )
    with np.errstate(all="ignore"):  # in failed replicates
        line = fit_line(_so_far(effort, ricker), np.log(np.where(used, catch / effort, 1)), used)
        N0 = -np.exp(line.intercept) / line.slope
        N0_se = np.abs(N0) * line.height_se(1 / -line.slope)
        return _result(line, N0, N0_se, catch, np.where(used, catch / effort, np.nan), checks)


def _so_far(amounts: Floats, with_half_of_this: bool) -> Floats:
    return np.cumsum(amounts, axis=-1) - (0.5 if with_half_of_this else 1) * amounts


def _series(
    catch: ArrayLike, effort: ArrayLike, on_infeasible: OnInfeasible
) -> tuple[Floats, Floats, InputChecks]:
    inputs = gather_periods(3, catch=catch, effort=effort)
    catch, effort = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", catch, axis="period")
    checks.positive(
        "effort in period {age}", effort, "It is {value:g}. Leave out the periods with no fishing."
    )
    return catch, effort, checks


def _result(
    line: LineFit, N0: Floats, N0_se: Floats, catch: Floats, cpue: Floats, checks: InputChecks
) -> _Depletion:
    q, total = -line.slope, catch.sum(axis=-1)
    highest, lowest = np.fmax.reduce(cpue, axis=-1), np.fmin.reduce(cpue, axis=-1)
    checks.require(
        np.isfinite(N0) & (highest - lowest > 1e-12 * highest),
        "Catch per effort shows no trend, so the stock could be any size",
        "The method needs fishing heavy enough to make it fall.",
    )
    checks.caution(
        q < 0,
        "q is negative ({q:.3g}): catch per effort is rising, so N0 means nothing. Fish may be "
        "arriving or becoming easier to catch, or too few were taken to show a fall.",
        q=q,
    )
    checks.caution(
        (q > 0) & (total * (1 - 1e-9) > N0),
        "N0 ({N0:.4g}) is less than the {total:.4g} fish caught. Catchability may have fallen, or "
        "each period takes too large a share for this model; try ricker=True.",
        N0=N0,
        total=total,
    )
    return _Depletion(
        **checks.finish_values(N0=N0, N0_se=N0_se, q=q, q_se=line.slope_se),
        _degrees_of_freedom=line.freedom,
    )
