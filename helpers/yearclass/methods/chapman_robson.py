"""Total mortality from counts of fish aged: Chapman and Robson's way, and Heincke's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.errors import InputError
from yearclass._core.estimates import Estimate
from yearclass._core.values import Floats, gather_at_ages

__all__ = ["chapman_robson", "heincke"]

# Below this total, the formulas' "n - 1" makes the answer hang on the unit of catch.
_FEWEST_IF_NOT_COUNTS = 30


@dataclass(frozen=True, eq=False, repr=False)
class _Survival(Estimate):
    S: Floats
    S_se: Floats
    Z: Floats
    Z_se: Floats

    _columns = ("S", "S_se", "Z", "Z_se")


@dataclass(frozen=True, eq=False, repr=False)
class _ChapmanRobson(_Survival):
    dispersion: Floats


def chapman_robson(
    ages: ArrayLike, catch: ArrayLike, *, on_infeasible: OnInfeasible = "raise"
) -> _ChapmanRobson:
    """Survival from the mean age of the fish counted, at fully recruited ages with no gaps.

    Returns `S`, the bias-corrected `Z`, and their standard errors. These are widened by the root
    of `dispersion`, the chi-square of the fit for each degree of freedom, where that exceeds 1.
    Zero counts are data. Checked against FSA and fishmethods.
    """
    counts, checks = _counts(ages, catch, on_infeasible)
    years = np.arange(counts.shape[-1])
    n, T = counts.sum(axis=-1), counts @ years
    with np.errstate(all="ignore"):  # in failed replicates
        S = T / (n + T - 1)
        Z = -np.log(S) - (n - 1) * (n - 2) / (n * (T + 1) * (n + T - 1))
        expected = (n * (1 - S))[..., None] * S[..., None] ** years
        dispersion = np.nansum((counts - expected) ** 2 / expected, axis=-1) / (years.size - 1)
        widening = np.maximum(dispersion, 1)
        S_se = np.sqrt(S * (S - (T - 1) / (n + T - 2)) * widening)
        Z_se = (1 - S) * np.sqrt(widening / (n * S))
    found = checks.finish_values(S=S, S_se=S_se, Z=Z, Z_se=Z_se, dispersion=dispersion)
    return _ChapmanRobson(**found, _degrees_of_freedom=np.inf)


def heincke(
    ages: ArrayLike, catch: ArrayLike, *, on_infeasible: OnInfeasible = "raise"
) -> _Survival:
    """Survival as the share of the fish counted that are older than the first age.

    The older ages may be pooled in a plus group. Returns `S`, `Z` and their binomial standard
    errors. Checked against simulated samples.
    """
    counts, checks = _counts(ages, catch, on_infeasible)
    checks.reject_at(
        0,
        counts[..., 0] == 0,
        "catch at the first age {age} is zero",
        "Start at the age of the peak catch.",
    )
    n = counts.sum(axis=-1)
    with np.errstate(all="ignore"):  # in failed replicates
        S = 1 - counts[..., 0] / n
        S_se = np.sqrt(S * (1 - S) / n)
        found = checks.finish_values(S=S, S_se=S_se, Z=-np.log(S), Z_se=S_se / S)
    return _Survival(**found, _degrees_of_freedom=np.inf)


def _counts(
    ages: ArrayLike, catch: ArrayLike, on_infeasible: OnInfeasible
) -> tuple[Floats, InputChecks]:
    inputs = gather_at_ages(ages, catch, fewest=2)
    if (gaps := np.flatnonzero(~np.isclose(np.diff(inputs.ages), 1))).size:
        before, after = inputs.ages[gaps[0] : gaps[0] + 2]
        raise InputError(
            f"There is a gap in the ages, from {before} to {after}. If no fish of the ages between "
            "were found, list them with a catch of 0; if they were not sampled, use catch_curve."
        )
    (counts,) = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", counts)
    with np.errstate(invalid="ignore"):
        n, fractional = counts.sum(axis=-1), (counts % 1 != 0).any(axis=-1)
    checks.require(
        n >= np.where(fractional, _FEWEST_IF_NOT_COUNTS, 2),
        "The catches are too small to be counts of fish aged",
        "They add up to {n:.4g}. For catch per effort or shares, scale them to add up to the "
        "number of fish aged, or use catch_curve.",
        n=n,
    )
    checks.require(
        counts[..., 1:].sum(axis=-1) >= 1,
        "No fish is older than the first age, so survival is 0",
        "Start at a younger age, or age more fish.",
    )
    checks.caution(
        fractional,
        "The catches are not whole numbers. The standard errors assume that {n:.0f} fish were "
        "aged.",
        n=n,
    )
    checks.caution(
        counts[..., -1] > counts[..., 0],
        "The last age has more fish than the first. This method assumes that the catch falls with "
        "age, and gives a positive Z even when it does not. Start at the age of the peak catch.",
    )
    return counts, checks
