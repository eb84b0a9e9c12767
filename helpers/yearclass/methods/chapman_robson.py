"""Total mortality from counts of fish aged: Chapman and Robson's way, and Heincke's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.alignment import as_series
from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.inputs import line_up_sample
from yearclass._core.labels import labels_of
from yearclass._core.results import Estimate
from yearclass._core.values import Floats, as_floats

__all__ = ["ChapmanRobsonEstimate", "SurvivalEstimate", "chapman_robson", "heincke"]

# Below this total, the formulas' "n - 1" makes the answer hang on the unit of catch.
_FEWEST_IF_NOT_COUNTS = 30


@dataclass(frozen=True, eq=False, repr=False)
class SurvivalEstimate(Estimate):
    """The fraction `S` that survives a year and `Z` per year, with errors `S_se` and `Z_se`."""

    S: Floats
    S_se: Floats
    Z: Floats
    Z_se: Floats

    _columns = ("S", "S_se", "Z", "Z_se")


@dataclass(frozen=True, eq=False, repr=False)
class ChapmanRobsonEstimate(SurvivalEstimate):
    """`Z` is corrected for bias. `dispersion` is the fit's chi-square for each degree of freedom.
    Where it exceeds 1, the errors are widened by its root.
    """

    dispersion: Floats


def chapman_robson(
    ages: ArrayLike, catch: ArrayLike, *, on_infeasible: OnInfeasible = "raise"
) -> ChapmanRobsonEstimate:
    """Estimate survival from the mean age of the fish counted.

    With n fish, whose years beyond the first age add up to T, S = T / (n + T - 1).

    Parameters
    ----------
    ages : array_like
        Two or more fully recruited ages, in years, with no gap.
    catch : array_like [..., age]
        Counts of fish aged. Zeros are data. Fractions warn, and must add up to 30 or more.
    on_infeasible : {"raise", "nan"}
        With "nan", a replicate with an impossible value is marked, and the rest go on.

    Returns
    -------
    ChapmanRobsonEstimate

    References
    ----------
    Chapman and Robson (1960), The analysis of a catch curve; the dispersion is that of Smith et al.
    (2012). Checked against FSA and fishmethods. FSA's default counts unused ages in the dispersion.

    Examples
    --------
    >>> fit = yc.chapman_robson([2, 3, 4, 5, 6], [112, 45, 58, 12, 8])
    >>> print(fit.Z.round(2))
    0.7
    """
    advice = "That makes the fish look younger than they are; heincke allows for it."
    counts, checks = _counts(ages, catch, on_infeasible, advice)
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
    return ChapmanRobsonEstimate(**found, _degrees_of_freedom=np.inf)


def heincke(
    ages: ArrayLike, catch: ArrayLike, *, on_infeasible: OnInfeasible = "raise"
) -> SurvivalEstimate:
    """Estimate survival as the share of the fish counted that are older than the first age.

    Parameters
    ----------
    ages, catch, on_infeasible
        As for `chapman_robson`: years, and counts of fish. The last age may be a plus group.

    Returns
    -------
    SurvivalEstimate
        The errors are binomial.

    References
    ----------
    Heincke's ratio, S = 1 - (count at the first age) / (all counted). Checked on simulated samples.

    Examples
    --------
    >>> print(yc.heincke(["2", "3", "4+"], [60, 25, 15]).S)
    0.4
    """
    counts, checks = _counts(ages, catch, on_infeasible, None)
    advice = "Start at the age of the peak catch."
    checks.reject_at(0, counts[..., 0] == 0, "catch at the first age {age} is zero", advice)
    n = counts.sum(axis=-1)
    with np.errstate(all="ignore"):  # in failed replicates
        S = 1 - counts[..., 0] / n
        S_se = np.sqrt(S * (1 - S) / n)
        found = checks.finish_values(S=S, S_se=S_se, Z=-np.log(S), Z_se=S_se / S)
    return SurvivalEstimate(**found, _degrees_of_freedom=np.inf)


def _counts(
    ages: ArrayLike, catch: ArrayLike, on_infeasible: OnInfeasible, if_plus_group: str | None
) -> tuple[Floats, InputChecks]:
    inputs = line_up_sample(ages, catch, 2, if_plus_group)
    if (gaps := np.flatnonzero(~np.isclose(np.diff(inputs.ages), 1))).size:
        before, after = inputs.ages[gaps[0] : gaps[0] + 2]
        raise InputError(
            f"There is a gap in the ages, from {before} to {after}. If no fish of the ages between "
            "were found, list them with a catch of 0; if they were not sampled, use catch_curve."
        )
    (counts,) = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", counts)
    _remark_on_older_fish(catch, inputs.ages[-1], counts.shape[-1])
    with np.errstate(invalid="ignore"):
        n, fractional = counts.sum(axis=-1), (counts % 1 != 0).any(axis=-1)
    checks.require(
        n >= np.where(fractional, _FEWEST_IF_NOT_COUNTS, 2),
        "The catches are too small to be counts of fish aged",
        "They add up to {n:.4g}. For catch per effort or shares, scale them to add up to the "
        "number of fish aged, or use catch_curve.",
        n=n,
    )
    older, reason = counts[..., 1:], "No fish is older than the first age, so survival is 0"
    checks.require(older.sum(axis=-1) >= 1, reason, "Start at a younger age, or age more fish.")
    checks.caution(
        fractional,
        "The catches are not whole numbers. The standard errors assume that {n:.0f} fish were "
        "aged.",
        "fractional-counts",
        "catch",
        n=n,
    )
    checks.caution(
        counts[..., -1] > counts[..., 0],
        "The last age has more fish than the first. This method assumes that the catch falls with "
        "age, and gives a positive Z even when it does not. Start at the age of the peak catch.",
        "implausible-estimate",
        "Z",
    )
    return counts, checks


def _remark_on_older_fish(catch: ArrayLike, oldest: float, ages_used: int) -> None:
    """For a labelled catch, from which the listed ages were picked."""
    catch = as_series(catch, ("age",))
    for own in labels_of("catch", catch)[-1:]:
        older = np.greater(own.values, oldest) if len(own.values) > ages_used else []
        if (as_floats("catch", catch)[..., older] > 0).any():
            warn(
                f"The catch has fish older than age {oldest:g}, which were left out. This method "
                "needs them all, so Z comes out too high. List every age from the first one on.",
                "left-out",
                "catch",
                ages=np.array(own.values)[older],
            )
