"""Yield and spawning biomass per recruit, and the reference points that come from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from yearclass._core.alignment import as_series
from yearclass._core.checks import InputChecks
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.inputs import Inputs, line_up_by_age
from yearclass._core.results import ResultByReplicate
from yearclass._core.values import Floats, one_number, yes_or_no
from yearclass.equations.catch_equation import fraction_caught

__all__ = ["PerRecruitResult", "per_recruit"]

_SEARCHED_F = np.append(0, np.geomspace(1e-3, 10, 80))


@dataclass(frozen=True)
class _Biology:
    M: Floats
    selectivity: Floats
    weight: Floats
    spawning_weight: Floats
    plus_group: bool
    F_before_spawning: Floats
    M_before_spawning: Floats

    def outcomes(self, F: Any) -> tuple[Any, Any]:
        """Yield and spawning biomass. F may be complex, which gives an exact slope."""
        F_at_age = np.asarray(F)[..., None] * self.selectivity
        Z = F_at_age + self.M + 1e-150
        alive = np.exp(Z - np.cumsum(Z, axis=-1))
        if self.plus_group:
            alive[..., -1] /= -np.expm1(-Z[..., -1])
        before = self.F_before_spawning * F_at_age + self.M_before_spawning * self.M
        return (
            (alive * fraction_caught(F_at_age, self.M) * self.weight).sum(axis=-1),
            (alive * np.exp(-before) * self.spawning_weight).sum(axis=-1),
        )

    def slope(self, F: Any) -> Any:
        return self.outcomes(F + 1e-30j)[0].imag / 1e-30


@dataclass(frozen=True, eq=False, repr=False)
class PerRecruitResult(ResultByReplicate):
    """For each `F`: yield `Y` and spawning biomass `SSB` in the unit of weight, and `SPR`, the SSB
    as a fraction of the unfished one. The reference points do not depend on `F`. One that is not
    reached by F = 10 is NaN, with a warning.
    """

    F: Floats
    Y: Floats
    SSB: Floats
    SPR: Floats
    _biology: _Biology

    @property
    def F01(self) -> float:
        """The F at which yield rises a tenth as steeply as at F = 0."""
        biology = self._one_stock()
        target = biology.slope(0.0) / 10
        return _first_root(
            "F01", lambda F: biology.slope(F) - target, "Yield is still rising steeply"
        )

    @property
    def Fmax(self) -> float:
        """The F of the first peak in yield; NaN, with a warning, if there is none."""
        return _first_root("Fmax", self._one_stock().slope, "Yield is still rising")

    def F_at_SPR(self, percent: float) -> float:
        """The F that leaves `percent` of the unfished spawning biomass per recruit."""
        if not 1 <= one_number("percent", percent) < 100:
            raise InputError(f"percent is {percent}. Give one from 1 to below 100, such as 40.")
        biology = self._one_stock()
        target = biology.outcomes(0.0)[1] * percent / 100
        return _first_root(
            "F_at_SPR", lambda F: biology.outcomes(F)[1] - target, f"SPR is above {percent:g}%"
        )

    def _one_stock(self) -> _Biology:
        if self._biology.M.ndim > 1:
            raise InputError(
                "The inputs by age have replicates. Reference points are found for one stock at a "
                "time: call per_recruit for each."
            )
        return self._biology


def per_recruit(
    F: ArrayLike,
    M: ArrayLike,
    selectivity: ArrayLike,
    weight: ArrayLike,
    maturity: ArrayLike = 1.0,
    *,
    stock_weight: ArrayLike | None = None,
    plus_group: bool = False,
    F_before_spawning: ArrayLike = 0.0,
    M_before_spawning: ArrayLike = 0.0,
    first_age: int | None = None,
) -> PerRecruitResult:
    """Find what one recruit gives over its life, at each level of fishing.

    Parameters
    ----------
    F : array_like [...]
        Fishing mortality per year, at a selectivity of 1.
    M, selectivity, weight, maturity : array_like [..., age]
        Natural mortality per year, the share of `F` that each age suffers, the weight of a fish
        caught, and the fraction mature. `weight` sets the number of ages.
    stock_weight : array_like [..., age], optional
        The weight of a spawner, if it is not `weight`.
    plus_group : bool
        Whether fish stay in the last age. Otherwise they vanish after it.
    F_before_spawning, M_before_spawning : array_like [..., age]
        The shares of each year's F and M that act before spawning: one for all, or one an age.
    first_age : int, optional
        The first age, in years. Left out, it is read from pandas labels, or else is 1.

    Returns
    -------
    PerRecruitResult

    References
    ----------
    Yield is Baranov's catch equation times weight, summed over the ages of one year class. Checked
    against fishmethods and algebra.

    Examples
    --------
    >>> selectivity, weight, maturity = [0.1, 0.5, 1], [0.5, 1, 3], [0, 0.5, 1]
    >>> cod = yc.per_recruit([0, 0.2], 0.2, selectivity, weight, maturity, plus_group=True)
    >>> cod.SPR.round(2).tolist(), round(cod.F01, 2)
    ([1.0, 0.51], 0.31)
    """
    by_age = {"weight": weight, "M": M, "selectivity": selectivity, "maturity": maturity}
    by_age["stock_weight"] = weight if stock_weight is None else stock_weight
    by_age |= {"F_before_spawning": F_before_spawning, "M_before_spawning": M_before_spawning}
    plus_group = yes_or_no("plus_group", plus_group)
    advice = None if plus_group else "Its fish vanish after one year; pass plus_group=True."
    inputs = stock = line_up_by_age(by_age, {"F": F}, first_age, if_plus_group=advice)
    if all(np.ndim(as_series(x, ("age",))) <= 1 for x in by_age.values()):  # only F has replicates
        first = (0,) * len(inputs.replicates)
        stock = Inputs(inputs.ages, [column[first] for column in inputs.by_age], [], ())
    _check_stock(stock, list(by_age), plus_group)
    weight, M, selectivity, maturity, stock_weight, *before_spawning = stock.by_age
    spawning_weight = maturity * stock_weight
    biology = _Biology(M, selectivity, weight, spawning_weight, plus_group, *before_spawning)

    (F,) = inputs.per_replicate
    checks = InputChecks(inputs, "raise")
    checks.require(
        (F >= 0) & np.isfinite(F), "F is negative or missing", "It is {F:g}; give 0 or more.", F=F
    )
    Y, SSB = biology.outcomes(F)
    columns = checks.finish_values(F=F, Y=Y, SSB=SSB, SPR=SSB / biology.outcomes(0.0)[1])
    return PerRecruitResult(**columns, _biology=biology)


def _check_stock(stock: Inputs, names: list[str], plus_group: bool) -> None:
    checks, columns = InputChecks(stock, "raise"), dict(zip(names, stock.by_age, strict=True))
    checks.natural_mortality(M := columns.pop("M"))
    for name, column in columns.items():
        checks.from_zero(name, column, 1 if name == "maturity" or "spawning" in name else np.inf)
    for first, second in [("selectivity", "weight"), ("maturity", "stock_weight")]:
        both, reason = columns[first] * columns[second], f"No age has both {first} and {second}"
        checks.require(both.any(axis=-1), reason, "Give some age a value above 0 for both.")
    reason = "M in the plus group at age {age} is 0"
    advice = "Unfished, its fish would pile up for ever. Give an M above 0."
    checks.reject_at(stock.ages.size - 1, (M[..., -1] == 0) & plus_group, reason, advice)
    weightless = (columns["weight"][..., -1] == 0) | (columns["stock_weight"][..., -1] == 0)
    checks.caution(
        weightless & plus_group,
        f"The plus group at age {stock.ages[-1]} weighs 0, so the old fish count for nothing. If "
        "that is padding, end the inputs at the last age that has a weight.",
        "plus-group-values",
        "weight",
        ages=stock.ages[-1:],
    )


def _first_root(name: str, falling: Callable[[Any], Any], otherwise: str) -> float:
    below = np.flatnonzero(falling(_SEARCHED_F) < 0)
    if not below.size:
        warn(
            f"{otherwise} at F = {_SEARCHED_F[-1]:g}, so this reference point is NaN.",
            "missing-result",
            name,
        )
        return np.nan
    return float(brentq(falling, _SEARCHED_F[below[0] - 1], _SEARCHED_F[below[0]], xtol=1e-13))
