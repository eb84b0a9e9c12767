"""Total mortality from the same year classes in two years, averaged over ages."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yearclass._core import values
from yearclass._core.alignment import as_series, marked_plus_age, warn_of_plus_group
from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.inputs import line_up_by_age
from yearclass._core.labels import labels_of
from yearclass._core.results import Estimate
from yearclass._core.values import Floats, Seed
from yearclass.equations import rikhter

__all__ = ["MeanZ", "weighted_z"]

_MEANS = ("Z_weighted", "Z_unweighted", "Z_pooled")


@dataclass(frozen=True, eq=False, repr=False)
class MeanZ(Estimate):
    """`Z` per year and `weights` at each of `ages`, and three means of Z, each with its `_se`.

    `Z_weighted` weights by first-year abundance, `Z_unweighted` is the plain mean, and `Z_pooled`
    is the log ratio of the sums. The errors come from the scatter between ages, so they miss any
    error that all ages share.
    """

    Z_weighted: Floats
    Z_weighted_se: Floats
    Z_unweighted: Floats
    Z_unweighted_se: Floats
    Z_pooled: Floats
    Z_pooled_se: Floats
    ages: NDArray[np.int64]
    Z: Floats
    weights: Floats

    _columns = tuple(name + suffix for name in _MEANS for suffix in ("", "_se"))

    def bootstrap(
        self, level: float = 0.95, *, resamples: int = 2000, seed: Seed = 0
    ) -> tuple[Any, Any]:
        """A percentile interval for `Z_weighted`, from resampling the ages that were used."""
        tail = (1 - values.confidence_level(level)) / 2
        if values.counting_number("resamples", resamples, most=values.MOST_DRAWS) * tail < 1:
            raise InputError(f"{resamples} resamples cannot show a level of {level}. Ask for more.")
        random = values.random_generator(seed)
        bounds = np.full((2, *np.shape(self.feasible)), np.nan)
        for index in np.ndindex(np.shape(self.feasible)):
            used = self.weights[index] > 0
            if used.sum() > 1:
                picks = random.choice(np.flatnonzero(used), (int(resamples), used.sum()))
                means = rikhter.mean_Z(self.Z[index][picks], self.weights[index][picks])
                bounds[:, *index] = np.quantile(means, [tail, 1 - tail])
        return bounds[0], bounds[1]


def weighted_z(
    first_year: ArrayLike,
    second_year: ArrayLike,
    *,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> MeanZ:
    """Find Z = ln(first / second) for each year class, and average it in three ways.

    Parameters
    ----------
    first_year, second_year : array_like [..., age]
        Catch per effort of the same year classes, so `second_year` is one age older. An age with a
        zero is left out of all but `Z_pooled`, with a warning.
    first_age, on_infeasible
        As for `vpa`.

    Returns
    -------
    MeanZ

    References
    ----------
    Rikhter and Peteropsh (1986), after Paloheimo. Checked against their Table 1 and simulation.

    Examples
    --------
    >>> fit = yc.weighted_z([900, 100], [450, 25])
    >>> print(fit.Z_weighted.round(2), fit.Z_unweighted.round(2))
    0.76 1.04
    """
    older = _labelled_as_first(first_year, second_year)
    inputs = line_up_by_age({"first_year": first_year, "second_year": older}, {}, first_age)
    first, second = inputs.by_age
    if (shape := np.shape(older))[-1:] != first.shape[-1:]:
        raise InputError(f"second_year has shape {shape}. Give one value for each year class.")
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
        "zero-catch",
    )
    checks.caution(
        count == 1,
        "One year class shows no scatter, so the standard errors are NaN.",
        "missing-result",
    )

    with np.errstate(all="ignore"):  # in unused ages and failed replicates
        Z = np.where(used, rikhter.Z_at_age(first, second), 0)
        weights = _shares(used * first)
        means: dict[str, Floats] = {}
        for name, share in [("Z_weighted", weights), ("Z_unweighted", _shares(used))]:
            means[name] = mean = rikhter.mean_Z(Z, share)
            means[f"{name}_se"] = rikhter.standard_error(share * (Z - mean[..., None]), count)
        means["Z_pooled"] = rikhter.pooled_Z(first, second)
        means["Z_pooled_se"] = rikhter.standard_error(
            _shares(first) - _shares(second), (first + second > 0).sum(axis=-1)
        )
    lowest = np.min([means[name] for name in _MEANS], axis=0)
    checks.caution(
        lowest < 0,
        "A mean Z is negative ({Z:.3g}): the catch per effort rose. The young may not be fully "
        "recruited, or the fish were easier to catch in the second year.",
        "implausible-estimate",
        "Z",
        Z=lowest,
    )
    by_age = checks.finish(Z=Z, weights=weights)
    by_age["Z"] = np.where(used, by_age["Z"], np.nan)
    return MeanZ(**by_age | checks.finish_values(**means), _degrees_of_freedom=count - 1.0)


def _shares(amounts: Any) -> Floats:
    return np.asarray(amounts / amounts.sum(axis=-1, keepdims=True))


def _labelled_as_first(first_year: Any, second_year: Any) -> Any:
    """The same fish are one age older, a year later. Take that 1 off, so that labels can match."""
    first, second = (as_series(year, ("age",)) for year in (first_year, second_year))
    if not isinstance(second, pd.Series | pd.DataFrame):
        return second
    if (plus := marked_plus_age("second_year", second, by_attrs=True)) is not None:
        warn_of_plus_group("second_year", plus, "Its older fish make Z too low, so leave it out.")
    theirs = labels_of("first_year", first)[::-1]
    for back, own in enumerate(labels_of("second_year", second)[::-1]):
        axis: Any = second.ndim - 1 - back
        other = theirs[back] if back < len(theirs) else None
        if not own.whole or own.kind == "position":
            continue
        shift = 1 if own.kind == "age" else 0
        if other and other.whole and other.kind != "position" and other.values and own.values:
            found = min(own.values) - min(other.values)
            shift = found if found == 1 or own.kind == "age" else 0
            if back == 0 and found != 1 and own.kind in ("age", "unnamed"):
                warn(
                    f"first_year is labelled from age {min(other.values)} and second_year from age "
                    f"{min(own.values)}, but the same fish would be {min(other.values) + 1}. They "
                    "are paired in order: check that each pair is one year class.",
                    "unclear-labels",
                    "second_year",
                )
        name = own.name or (own.kind if own.kind == "age" else None)
        second = second.set_axis(pd.Index(np.subtract(own.values, shift), name=name), axis=axis)
    return second
