"""Stock size from the fall in catch per effort as a closed stock is fished down."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.inputs import line_up_periods
from yearclass._core.results import Estimate
from yearclass._core.values import Floats, yes_or_no
from yearclass.methods._line import LineFit

__all__ = ["DepletionFit", "delury", "leslie"]


@dataclass(frozen=True, eq=False, repr=False)
class DepletionFit(Estimate):
    """The first stock `N0`, in the unit of catch, and the catchability `q`, per unit of effort."""

    N0: Floats
    N0_se: Floats
    q: Floats
    q_se: Floats


def leslie(
    catch: ArrayLike,
    effort: ArrayLike,
    *,
    ricker: bool = False,
    on_infeasible: OnInfeasible = "raise",
) -> DepletionFit:
    """Fit catch / effort = q (N0 - the catch so far).

    No fish may arrive, leave or die naturally. A decline too weak to tell from noise warns.

    Parameters
    ----------
    catch : array_like [..., period]
        Numbers caught in three or more periods, in order of time.
    effort : array_like [..., period]
        In any unit: one value, or one a period.
    ricker : bool
        Count half of each period's own catch as already past.
    on_infeasible : {"raise", "nan"}
        With "nan", a replicate with an impossible value is marked, and the rest go on.

    Returns
    -------
    DepletionFit

    References
    ----------
    Leslie and Davis (1939), An attempt to determine the absolute number of rats on a given area.
    Checked against FSA.

    Examples
    --------
    >>> round(yc.leslie([200, 160, 128], effort=1).N0)
    1000
    """
    catch, effort, checks = _series(catch, effort, on_infeasible)
    with np.errstate(all="ignore"):  # in failed replicates
        line = LineFit(_so_far(catch, ricker), catch / effort)
        N0 = -line.intercept / line.slope
        N0_se = line.height_se(N0) / np.abs(line.slope)
        return _result(line, N0, N0_se, catch, catch / effort, checks)


def delury(
    catch: ArrayLike,
    effort: ArrayLike,
    *,
    ricker: bool = False,
    on_infeasible: OnInfeasible = "raise",
) -> DepletionFit:
    """Fit ln(catch / effort) = ln(q N0) - q times the effort so far.

    No fish may arrive, leave or die naturally. A decline too weak to tell from noise warns.

    Parameters
    ----------
    catch : array_like [..., period]
        Numbers caught in three or more periods, in order of time. A zero is left out of the line,
        with a warning; its effort still counts.
    effort, ricker, on_infeasible
        As for `leslie`, but `ricker` counts half of each period's own effort as already past.

    Returns
    -------
    DepletionFit

    References
    ----------
    DeLury (1947), On the estimation of biological populations. Checked against FSA.

    Examples
    --------
    >>> round(yc.delury([200, 160, 128], effort=1, ricker=True).N0)
    1002
    """
    catch, effort, checks = _series(catch, effort, on_infeasible)
    used = catch > 0
    reason = "Fewer than 3 periods have a catch, too few for a line"
    checks.require(used.sum(axis=-1) >= 3, reason, "Use leslie, which keeps zeros.")
    checks.left_out(
        ~used,
        "The zero catch in period {ages} has no logarithm. It is left out of the line, though its "
        "effort counts; leslie keeps zeros.",
        "zero-catch",
        "catch",
    )
    with np.errstate(all="ignore"):  # in failed replicates
        line = LineFit(_so_far(effort, ricker), np.log(np.where(used, catch / effort, 1)), used)
        N0 = -np.exp(line.intercept) / line.slope
        N0_se = np.abs(N0) * line.height_se(1 / -line.slope)
        return _result(line, N0, N0_se, catch, np.where(used, catch / effort, np.nan), checks)


def _so_far(amounts: Floats, ricker: bool) -> Floats:
    return np.cumsum(amounts, axis=-1) - (0.5 if yes_or_no("ricker", ricker) else 1) * amounts


def _series(
    catch: ArrayLike, effort: ArrayLike, on_infeasible: OnInfeasible
) -> tuple[Floats, Floats, InputChecks]:
    inputs = line_up_periods(3, catch=catch, effort=effort)
    catch, effort = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", catch, axis="period")
    advice = "It is {value:g}. Leave out the periods with no fishing."
    checks.positive("effort in period {age}", effort, advice)
    return catch, effort, checks


def _result(
    line: LineFit, N0: Floats, N0_se: Floats, catch: Floats, cpue: Floats, checks: InputChecks
) -> DepletionFit:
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
        "implausible-estimate",
        "q",
        q=q,
    )
    checks.caution(
        (q > 0) & (q < stdtrit(line.freedom, 0.975) * line.slope_se),
        "The decline in catch per effort is too weak to tell from noise: the 95% interval of q "
        "includes 0. N0 ({N0:.4g}) could be far larger, and its own interval means little.",
        "uncertain-estimate",
        "N0",
        N0=N0,
    )
    checks.caution(
        (q > 0) & (total * (1 - 1e-9) > N0),
        "N0 ({N0:.4g}) is less than the {total:.4g} fish caught. Catchability may have fallen, or "
        "each period takes too large a share for this model; try ricker=True.",
        "implausible-estimate",
        "N0",
        N0=N0,
        total=total,
    )
    found = checks.finish_values(N0=N0, N0_se=N0_se, q=q, q_se=line.slope_se)
    return DepletionFit(**found, _degrees_of_freedom=line.freedom)
