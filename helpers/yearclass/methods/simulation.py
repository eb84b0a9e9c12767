"""A fished stock whose truth is known. It shares no numerics with the methods that it tests."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yearclass._core import values
from yearclass._core.alignment import align
from yearclass._core.checks import InputChecks
from yearclass._core.errors import InputError
from yearclass._core.inputs import complete_lists, line_up_by_age
from yearclass._core.results import Result
from yearclass._core.values import Floats, Seed, counting_number, number_from, one_number

__all__ = ["SimulatedStock", "simulate_stock"]


@dataclass(frozen=True)
class _Sampling:
    misread: Floats  # [true age, age read]
    catch_sd: Floats
    fish_aged: int | None

    def observe(self, true: Floats, seed: int) -> tuple[Floats, Any]:
        """The numbers as estimated, and the counts of fish aged behind them."""
        random, seen, counts = np.random.default_rng(seed), true @ self.misread, None
        if self.catch_sd.any():
            seen = seen * _lognormal(random, self.catch_sd, seen.shape)
        if self.fish_aged:
            total = seen.sum(axis=-1, keepdims=True)
            shares = np.divide(seen, total, out=np.zeros_like(seen), where=total > 0)
            counts = random.multinomial(self.fish_aged * (total[..., 0] > 0), shares)
            seen = total * counts / self.fish_aged
        seen.flags.writeable = False
        return seen, counts


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedStock(Result):
    """Shaped [replicate, year, age]: the true `N` at the start of the year, `F`, `M` and `Z` per
    year and `true_catch`, and the observed `catch`, `survey` and `aged`.
    """

    ages: NDArray[np.int64]
    effort: Floats
    N: Floats
    F: Floats
    M: Floats
    true_catch: Floats
    _catchable: Floats
    _sampling: _Sampling
    _seeds: tuple[int, int]

    @property
    def Z(self) -> Floats:
        return self.F + self.M

    @property
    def catch(self) -> Floats:
        """The catch as observed."""
        return self._catch_sample[0]

    @property
    def aged(self) -> NDArray[np.int64]:
        """The counts of fish aged from each year's catch."""
        if self._sampling.fish_aged is None:
            raise InputError("No fish were aged. Give simulate_stock a number for fish_aged.")
        return np.array(self._catch_sample[1])

    @cached_property
    def survey(self) -> Floats:
        """An index at the start of each year, taken with the fishery's gear and observed alike."""
        return self._sampling.observe(self.N * self._catchable, self._seeds[1])[0]

    @cached_property
    def _catch_sample(self) -> tuple[Floats, Any]:
        return self._sampling.observe(self.true_catch, self._seeds[0])

    def to_frame(self) -> pd.DataFrame:
        levels = [*(range(size) for size in self.N.shape[:-1]), self.ages.tolist()]
        axes = ["replicate", "year", "age"][-len(levels) :]
        index = pd.MultiIndex.from_product(levels, names=axes)
        names = ("N", "F", "M", "true_catch", "catch", "survey")
        return pd.DataFrame({name: getattr(self, name).flatten() for name in names}, index)


def simulate_stock(
    effort: ArrayLike,
    selectivity: ArrayLike,
    M: ArrayLike,
    *,
    q: float = 1.0,
    recruits: float = 1e6,
    recruitment_sd: float = 0.0,
    pulse: float | None = None,
    availability_drift: float = 0.0,
    availability_sd: float = 0.0,
    catch_sd: ArrayLike = 0.0,
    ageing_error: ArrayLike = 0.0,
    fish_aged: int | None = None,
    replicates: int | None = None,
    seed: Seed = 0,
    first_age: int | None = None,
) -> SimulatedStock:
    """Fish a stock at F = q x effort[year] x availability[year] x selectivity[age].

    It starts as if always fished as in the first year, and fish vanish after the last age. Each
    `_sd` is that of the logarithm of a lognormal error of mean 1.

    Parameters
    ----------
    effort : array_like [year]
        In any unit.
    selectivity, M : array_like [age]
        The share of full F that each age suffers, and natural mortality per year.
    q : float
        F per year, for each unit of effort.
    recruits, recruitment_sd : float
        The mean number at the first age, and its scatter.
    pulse : float, optional
        Take the whole catch at this fraction of the year. Otherwise fishing lasts all year.
    availability_drift, availability_sd : float
        Availability changes by the factor exp(drift) each year, and scatters about that trend.
    catch_sd, ageing_error : array_like [age]
        The error in each catch and survey number, and the share of fish read one year out.
    fish_aged : int, optional
        The size of each year's age sample.
    replicates : int, optional
        Without it, the result has no replicate axis.
    seed : int, numpy.random.Generator or None
        None gives different numbers each time.
    first_age : int, optional
        The first age, in years. Left out, it is read from pandas labels, or else is 1.

    Returns
    -------
    SimulatedStock

    References
    ----------
    Catches follow Baranov's equation, C = N F / Z (1 - exp(-Z)). Checked against algebra.

    Examples
    --------
    >>> yc.simulate_stock([0.3, 0.4, 0.5], [0.2, 1, 1, 1], M=0.2, replicates=50).catch.shape
    (50, 3, 4)
    """
    (effort,) = complete_lists(**align({"effort": (effort, ("period",))}, {}))
    named = {"selectivity": selectivity, "M": M, "catch_sd": catch_sd, "ageing_error": ageing_error}
    advice = "Simulated fish vanish after the last age; give more ages, and add them up."
    inputs = line_up_by_age(named, {}, first_age, if_plus_group=advice)
    selectivity, M, catch_sd, ageing_error = inputs.by_age
    if inputs.replicates or not effort.size or effort.min() < 0:
        raise InputError(
            "Give effort as one list by year, none negative, and the inputs by age as one list "
            "each."
        )
    checks = InputChecks(inputs, "raise")
    for name, column in zip(named, inputs.by_age, strict=True):
        checks.from_zero(name, column, 1 if name == "ageing_error" else 1e3)
    recruitment_sd = number_from("recruitment_sd", recruitment_sd, 0, 5)
    availability_sd = number_from("availability_sd", availability_sd, 0, 5)
    pulse = None if pulse is None else number_from("pulse", pulse, 0, 1)
    if fish_aged is not None:
        fish_aged = counting_number("fish_aged", fish_aged, most=10**18)
    lead = () if replicates is None else (counting_number("replicates", replicates),)
    years, ages = effort.size, M.size
    values.common_shape({"replicates": lead}, years * ages)

    random = values.random_generator(seed)
    drift = np.exp(one_number("availability_drift", availability_drift) * np.arange(years))
    availability = drift * _lognormal(random, availability_sd, (*lead, years))
    catchable = one_number("q", q, above=0) * availability[..., None] * selectivity
    F = catchable * effort[:, None]
    recruits = one_number("recruits", recruits, above=0)
    born = recruits * _lognormal(random, recruitment_sd, (*lead, years + ages - 1))

    N, survival = np.empty(F.shape), np.exp(-F - M)
    N[..., 0] = born[..., ages - 1 :]
    steady = np.exp(-np.cumsum(q * effort[0] * selectivity + M))[:-1]
    N[..., 0, 1:] = born[..., : ages - 1][..., ::-1] * steady
    for year in range(1, years):
        N[..., year, 1:] = (N[..., year - 1, :] * survival[..., year - 1, :])[..., :-1]
    if pulse is None:
        caught = N * (1 - survival) * np.divide(F, F + M, out=np.zeros_like(F), where=F > 0)
    else:
        caught = N * np.exp(-M * pulse) * (1 - np.exp(-F))

    sampling = _Sampling(_misreading(ageing_error), catch_sd, fish_aged)
    seeds = tuple(random.integers(2**63, size=2).tolist())
    M = np.broadcast_to(M, F.shape)
    return SimulatedStock(inputs.ages, effort, N, F, M, caught, catchable, sampling, seeds)


def _lognormal(random: np.random.Generator, sd: Any, shape: tuple[int, ...]) -> Floats:
    return np.asarray(np.exp(sd * random.standard_normal(shape) - sd**2 / 2))


def _misreading(error: Floats) -> Floats:
    """A fish that would be read as older than the last age, or younger than the first, stays."""
    moved = np.diag(error[:-1] / 2, 1) + np.diag(error[1:] / 2, -1)
    return np.asarray(moved + np.diag(1 - moved.sum(axis=1)))
