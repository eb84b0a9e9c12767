"""Total mortality from the same year classes in two years, averaged over ages."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.errors import InputError, warn
from yearclass._core.estimates import Estimate
from yearclass._core.values import (
    Floats,
    as_floats,
    confidence_level,
    gather,
    labelled_first_age,
    whole_number,
)

__all__ = ["weighted_z"]


@dataclass(frozen=True, eq=False, repr=False)
class _MeanZ(Estimate):
    Z_weighted: Floats
    Z_weighted_se: Floats
    Z_unweighted: Floats
    Z_unweighted_se: Floats
    Z_pooled: Floats
    Z_pooled_se: Floats
    ages: NDArray[np.int64]
    Z: Floats
    weights: Floats

    _columns = (
        "Z_weighted",
        "Z_weighted_se",
        "Z_unweighted",
        "Z_unweighted_se",
        "Z_pooled",
        "Z_pooled_se",
    )

    def bootstrap(
        self, level: float = 0.95, *, resamples: int = 2000, seed: int = 0
    ) -> tuple[Any, Any]:
        """A percentile interval for `Z_weighted`, from resampling the ages that were used."""
        tail = (1 - confidence_level(level)) / 2
        if whole_number("resamples", resamples) * tail < 1:
            raise InputError(f"{resamples} resamples cannot show a level of {level}. Ask for more.")
        random = np.random.default_rng(seed)
        bounds = np.full((2, *np.shape(self.feasible)), np.nan)
        for index in np.ndindex(np.shape(self.feasible)):
            used = self.weights[index] > 0
            if used.sum() > 1:
                picks = random.choice(np.flatnonzero(used), (int(resamples), used.sum()))
                means = np.average(self.Z[index][picks], weights=self.weights[index][picks], axis=1)
                bounds[:, *index] = np.quantile(means, [tail, 1 - tail])
        return bounds[0], bounds[1]


def weighted_z(
    first_year: ArrayLike,
    second_year: ArrayLike,
    *,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> _MeanZ:
    """Paloheimo's Z = ln(n' / n'') for each year class, and three ways to average it.

    The inputs are catch per effort of the same year classes, so `second_year` is one age older.

    Returns `Z` and `weights` by age; `Z_unweighted`; `Z_weighted`, by first-year abundance as in
    Rikhter and Peteropsh (1986); and `Z_pooled`, the log ratio of the sums. Standard errors come
    from the scatter between ages. Checked against their Table 1 and simulated stocks.
    """
    older = _one_age_older(first_year, second_year, first_age)
    inputs = gather({"first_year": first_year, "second_year": older}, {}, first_age)
    first, second = inputs.by_age
    if older.shape[-1:] != first.shape[-1:]:
        raise InputError(
            f"second_year has shape {older.shape}. Give one value for each year class."
        )
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("first_year", first)
    checks.counts("second_year, for the fish first seen", second)
    used = (first > 0) & (second > 0)
    count = used.sum(axis=-1)
    checks.require(
        count > 0, "No year class was caught in both years", "Choose better sampled ages."
    )
    checks.left_out(
        ~used,
        "The fish first seen at age {ages} have a zero catch, so no Z of their own. They are left "
        "out of Z_weighted and Z_unweighted, and kept in Z_pooled.",
    )
    checks.caution(count == 1, "One year class shows no scatter, so the standard errors are NaN.")

    with np.errstate(all="ignore"):  # in unused ages and failed replicates
        Z = np.where(used, np.log(first / second), 0)
        weights = used * first / (used * first).sum(axis=-1, keepdims=True)
        means: dict[str, Floats] = {}
        for name, share in [("Z_weighted", weights), ("Z_unweighted", used / count[..., None])]:
            means[name] = (share * Z).sum(axis=-1)
            means[f"{name}_se"] = _scatter(share * (Z - means[name][..., None]), count)
        before, after = first.sum(axis=-1, keepdims=True), second.sum(axis=-1, keepdims=True)
        means["Z_pooled"] = np.log(before / after)[..., 0]
        means["Z_pooled_se"] = _scatter(
            first / before - second / after, (first + second > 0).sum(axis=-1)
        )
    lowest = np.min([means[name] for name in ("Z_weighted", "Z_unweighted", "Z_pooled")], axis=0)
    checks.caution(
        lowest < 0,
        "A mean Z is negative ({Z:.3g}): the catch per effort rose. The young may not be fully "
        "recruited, or the fish were easier to catch in the second year.",
        Z=lowest,
    )
    by_age = checks.finish(Z=Z, weights=weights)
    by_age["Z"] = np.where(used, by_age["Z"], np.nan)
    return _MeanZ(**by_age | checks.finish_values(**means), _degrees_of_freedom=count - 1.0)


def _scatter(contributions: Floats, count: Any) -> Floats:
    """The standard error of a mean, from what each age adds to its error."""
    return np.where(
        count > 1, np.sqrt(count / (count - 1) * (contributions**2).sum(axis=-1)), np.nan
    )


def _one_age_older(first_year: ArrayLike, second_year: ArrayLike, first_age: int | None) -> Floats:
    young, old = (
        labelled_first_age(name, values, named_only=first_age is not None)
        for name, values in [("first_year", first_year), ("second_year", second_year)]
    )
    if young is not None and old is not None and old != young + 1:
        warn(
            f"first_year is labelled from age {young} and second_year from age {old}, but the same "
            f"fish would be {young + 1}. They are paired by position: check that each pair is one "
            "year class."
        )
    return as_floats("second_year", second_year)
