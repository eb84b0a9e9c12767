"""Natural mortality as the total mortality that would be left at zero effort."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.inputs import line_up_periods
from yearclass._core.results import Estimate
from yearclass._core.values import Floats
from yearclass.equations import yamanaka
from yearclass.methods._line import LineFit

__all__ = ["EffortRegression", "EffortRegressionWithCovariate", "z_on_effort"]


@dataclass(frozen=True, eq=False, repr=False)
class EffortRegression(Estimate):
    """`M` per year, `q` per year and unit of effort, each with its `_se`, and Z's `residuals`."""

    M: Floats
    M_se: Floats
    q: Floats
    q_se: Floats
    residuals: Floats

    _columns: ClassVar[tuple[str, ...]] = ("M", "M_se", "q", "q_se")

    @property
    def availability(self) -> Floats:
        """Widrig's reading of the residuals, for each sample: one more than there are periods.

        It is scaled to a geometric mean of 1. A steady trend cannot show here: it goes into M.
        """
        return yamanaka.availability(self.residuals)


@dataclass(frozen=True, eq=False, repr=False)
class EffortRegressionWithCovariate(EffortRegression):
    """`effect` is the change in Z for each unit of the covariate, and `M` is that at its mean."""

    effect: Floats
    effect_se: Floats

    _columns = (*EffortRegression._columns, "effect", "effect_se")


def z_on_effort(
    Z: ArrayLike,
    effort: ArrayLike,
    *,
    covariate: ArrayLike | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> EffortRegression:
    """Fit Z = M + q effort by least squares.

    Parameters
    ----------
    Z : array_like [..., period]
        Total mortality per year, in three or more periods.
    effort : array_like [..., period]
        In any unit.
    covariate : array_like [..., period], optional
        Something else that Z may follow, such as temperature.
    on_infeasible : {"raise", "nan"}
        With "nan", a replicate with an impossible value is marked, and the rest go on.

    Returns
    -------
    EffortRegression or EffortRegressionWithCovariate

    References
    ----------
    Yamanaka, eq. 5. The errors are those of least-squares theory, and not his eq. 9. Checked
    against SciPy and simulation.

    Examples
    --------
    >>> print(yc.z_on_effort([0.5, 0.7, 0.9], effort=[100, 200, 300]).M.round(2))
    0.3
    """
    more = {} if covariate is None else {"covariate": covariate}
    inputs = line_up_periods(3 + len(more), Z=Z, effort=effort, **more)
    Z, effort, *others = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    for name, values in zip(["Z", "effort", *more], inputs.by_age, strict=True):
        reason = f"{name} in period {{age}} is missing or infinite"
        checks.reject(~np.isfinite(values), reason, "Leave that period out of every input.")
    checks.reject(
        effort < 0, "effort in period {age} is negative", "It is {f:g}; give 0 or more.", f=effort
    )

    with np.errstate(all="ignore"):  # in failed replicates
        checks.require(
            _varies(effort - effort[..., :1], effort),
            "Effort is constant, so M and F cannot be told apart",
            "Include periods with different efforts, or estimate M another way.",
        )
        line, extra = (
            _with_covariate(Z, effort, others[0], checks) if others else (LineFit(effort, Z), {})
        )
        M, M_se = line.intercept, line.intercept_se
        found = checks.finish_values(M=M, M_se=M_se, q=line.slope, q_se=line.slope_se, **extra)
    checks.caution(
        M < 0,
        "M is negative ({M:.3g}, standard error {se:.2g}). Either effort varied too little for the "
        "noise in Z, or the fish became easier to catch as time went on.",
        "implausible-estimate",
        "M",
        M=M,
        se=M_se,
    )
    checks.caution(
        line.slope < 0,
        "q is negative ({q:.3g}): Z fell as effort rose, so something other than fishing drives Z "
        "here, and M comes out above the mean Z.",
        "implausible-estimate",
        "q",
        q=line.slope,
    )
    residuals = np.where(np.asarray(found["feasible"])[..., None], line.residuals, np.nan)
    kind = EffortRegressionWithCovariate if others else EffortRegression
    return kind(**found, residuals=residuals, _degrees_of_freedom=line.freedom)


def _varies(deviations: Floats, values: Floats) -> ArrayLike:
    return np.asarray(np.abs(deviations).max(axis=-1) > 1e-9 * np.abs(values).max(axis=-1))


def _with_covariate(
    Z: Floats, effort: Floats, covariate: Floats, checks: InputChecks
) -> tuple[LineFit, dict[str, Floats]]:
    def partial(x: Floats, other: Floats) -> LineFit:
        x, y = (yamanaka.without_effect_of(other, values) for values in (x, Z))
        return LineFit(x, y, unknowns=3)

    checks.require(
        _varies(yamanaka.residuals(effort, covariate), covariate),
        "The covariate is constant or moves in step with effort",
        "Their effects cannot be told apart. Leave the covariate out.",
    )
    line = partial(covariate, effort)
    return partial(effort, covariate), {"effect": line.slope, "effect_se": line.slope_se}
