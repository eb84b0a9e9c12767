"""Jones's steps from landings to numbers in the sea, for a stock in equilibrium."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.results import ResultByAge
from yearclass._core.values import Floats, gather, position_of

__all__ = ["age_composition", "population_from_landings"]


@dataclass(frozen=True, eq=False, repr=False)
class _AgeComposition(ResultByAge):
    share: Floats

    _columns = ("share",)


@dataclass(frozen=True, eq=False, repr=False)
class _Population(ResultByAge):
    landed: Floats
    Z_over_F: Floats
    deaths: Floats
    N: Floats

    _columns = ("landed", "Z_over_F", "deaths", "N")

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
) -> _AgeComposition:
    """The share of the landings at each age if all year classes were equal (Jones's Table 6).

    Returns `share`, which sums to 1 and has one more age than `apparent_Z`.
    """
    inputs = gather({"apparent_Z": apparent_Z}, {}, first_age)
    (apparent_Z,) = inputs.by_age
    checks = InputChecks(inputs, on_infeasible)
    checks.apparent_Z(apparent_Z)
    with np.errstate(all="ignore"):  # only in replicates that the checks have marked
        log_numbers = np.insert(-np.cumsum(apparent_Z, axis=-1), 0, 0.0, axis=-1)
        return _AgeComposition(**checks.finish(share=softmax(log_numbers, axis=-1)))


def population_from_landings(
    landed: ArrayLike,
    F: ArrayLike,
    M: ArrayLike,
    *,
    from_age: int | None = None,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> _Population:
    """Raise yearly landings to deaths by Z / F, and add deaths up to numbers (Jones's Table 7).

    Ages below `from_age` are left out, as Jones leaves out those too lightly fished to trust.
    No fish outlive the last age, so it should hold the landings of all older fish too.

    Returns `landed`, `Z_over_F`, `deaths` and `N` at the start of each age, and `recruits` and
    `total`, in the unit of `landed`. Checked against his Table 7 and simulated stocks.
    """
    inputs = gather({"landed": landed, "F": F, "M": M}, {}, first_age)
    if from_age is not None:
        skip = position_of("from_age", from_age, inputs.ages, "Choose one, or set first_age.")
        landed, F, M = (column[..., skip:] for column in inputs.by_age)
        inputs = gather({"landed": landed, "F": F, "M": M}, {}, from_age)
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
        Z_over_F = 1 + M / F
        deaths = landed * Z_over_F
        N = np.cumsum(deaths[..., ::-1], axis=-1)[..., ::-1]
    return _Population(**checks.finish(landed=landed, Z_over_F=Z_over_F, deaths=deaths, N=N))
