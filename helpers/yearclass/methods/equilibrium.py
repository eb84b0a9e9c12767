"""Jones's steps from landings to numbers in the sea, for a stock in equilibrium."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.inputs import line_up_by_age
from yearclass._core.results import ResultByAge
from yearclass._core.values import Floats, position_of
from yearclass.equations import jones

__all__ = ["AgeComposition", "SteadyPopulation", "age_composition", "population_from_landings"]


@dataclass(frozen=True, eq=False, repr=False)
class AgeComposition(ResultByAge):
    """The `share` of the landings at each of `ages`. The shares add up to 1."""

    share: Floats


@dataclass(frozen=True, eq=False, repr=False)
class SteadyPopulation(ResultByAge):
    """By age: the fish `landed` and the `deaths` in a year, `Z_over_F`, and `N` alive."""

    landed: Floats
    Z_over_F: Floats
    deaths: Floats
    N: Floats

    @property
    def recruits(self) -> Floats:
        """The fish that reach the youngest age counted, each year."""
        return self.N[..., 0][()]

    @property
    def total(self) -> Floats:
        """N summed over ages: the stock at the moment when the recruits join it."""
        total: Floats = self.N.sum(axis=-1)
        return total


def age_composition(
    apparent_Z: ArrayLike, *, first_age: int | None = None, on_infeasible: OnInfeasible = "raise"
) -> AgeComposition:
    """Find the share of the landings at each age, if all year classes were equal.

    Parameters
    ----------
    apparent_Z : array_like [..., age]
        -ln of the ratio of catch per effort from each age to the next, per year.
    first_age, on_infeasible
        As for `vpa`.

    Returns
    -------
    AgeComposition
        It has one more age than `apparent_Z`.

    References
    ----------
    Jones, Table 6.

    Examples
    --------
    >>> yc.age_composition([np.log(3)]).share.round(2).tolist()
    [0.75, 0.25]
    """
    inputs = line_up_by_age({"apparent_Z": apparent_Z}, {}, first_age)
    (apparent_Z,) = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.apparent_Z(apparent_Z)
    with np.errstate(all="ignore"):  # only in replicates that the checks have marked
        return AgeComposition(**checks.finish(share=jones.age_composition(apparent_Z)))


def population_from_landings(
    landed: ArrayLike,
    F: ArrayLike,
    M: ArrayLike,
    *,
    from_age: int | None = None,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> SteadyPopulation:
    """Raise yearly landings to deaths by Z / F, and add the deaths up to numbers alive.

    Parameters
    ----------
    landed : array_like [..., age]
        Numbers landed in a year. No fish outlive the last age, so it should hold all older ones.
    F, M : array_like [..., age]
        Fishing and natural mortality per year: one rate, or one an age.
    from_age : int, optional
        Leave out younger ages, as Jones leaves out those too lightly fished to trust.
    first_age, on_infeasible
        As for `vpa`.

    Returns
    -------
    SteadyPopulation
        In the unit of `landed`.

    References
    ----------
    Jones, Table 7. Checked against it and simulated stocks.

    Examples
    --------
    >>> yc.population_from_landings([30, 10], F=0.4, M=0.2).N.tolist()
    [60.0, 15.0]
    """
    inputs = line_up_by_age({"landed": landed, "F": F, "M": M}, {}, first_age, if_plus_group=None)
    if from_age is not None:
        skip = position_of("from_age", from_age, inputs.ages, "Choose one, or set first_age.")
        landed, F, M = (column[..., skip:] for column in inputs.by_age)
        inputs = line_up_by_age({"landed": landed, "F": F, "M": M}, {}, from_age)
    landed, F, M = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("landed", landed)
    checks.natural_mortality(M)
    checks.positive(
        "F at age {age}",
        F,
        "It is {value:g}, and landings say nothing about an unfished age. Give an F above 0, or "
        "count from an older age with from_age.",
    )
    with np.errstate(all="ignore"):  # the checks report what does not come out finite
        Z_over_F, deaths, N = jones.population(landed, F, M)
    return SteadyPopulation(**checks.finish(landed=landed, Z_over_F=Z_over_F, deaths=deaths, N=N))
