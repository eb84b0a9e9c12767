"""Yield and spawning biomass per recruit, and the reference points that come from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from yearclass._core.checks import InputChecks
from yearclass._core.errors import InputError, warn
from yearclass._core.results import ResultByReplicate
from yearclass._core.values import Floats, Inputs, gather, one_number, yes_or_no

__all__ = ["per_recruit"]

_SEARCHED_F = np.append(0, np.geomspace(1e-3, 10, 80))


@dataclass(frozen=True)
class _Biology:
    M: Floats
    selectivity: Floats
    weight: Floats
    spawning_weight: Floats
    plus_group: bool
    F_before_spawning: float
    M_before_spawning: float

    def outcomes(self, F: Any) -> tuple[Any, Any]:
        """Yield and spawning biomass. F may be complex, which gives an exact slope."""
        F_at_age = np.asarray(F)[..., None] * self.selectivity
        Z = F_at_age + self.M + 1e-150
        alive, dying = np.exp(Z - np.cumsum(Z, axis=-1)), -np.expm1(-Z)
        if self.plus_group:
            alive[..., -1] /= dying[..., -1]
        before = self.F_before_spawning * F_at_age + self.M_before_spawning * self.M
        return (
            (alive * F_at_age / Z * dying * self.weight).sum(axis=-1),
            (alive * np.exp(-before) * self.spawning_weight).sum(axis=-1),
        )

    def slope(self, F: Any) -> Any:
        return self.outcomes(F + 1e-30j)[0].imag / 1e-30


@dataclass(frozen=True, eq=False, repr=False)
class _PerRecruit(ResultByReplicate):
    F: Floats
    Y: Floats
    SSB: Floats
    SPR: Floats
    _biology: _Biology

    _columns = ("F", "Y", "SSB", "SPR")

    @property
    def F01(self) -> float:
        """The F at which yield rises a tenth as steeply as at F = 0."""
        biology = self._one_stock()
        target = biology.slope(0.0) / 10
        return _first_root(lambda F: biology.slope(F) - target, "Yield is still rising steeply")

    @property
    def Fmax(self) -> float:
        """The F of the first peak in yield; NaN, with a warning, if there is none."""
        return _first_root(self._one_stock().slope, "Yield is still rising")

    def F_at_SPR(self, percent: float) -> float:
        """The F that leaves `percent` of the unfished spawning biomass per recruit."""
        if not 1 <= one_number("percent", percent) < 100:
            raise InputError(f"percent is {percent}. Give one from 1 to below 100, such as 40.")
        biology = self._one_stock()
        target = biology.outcomes(0.0)[1] * percent / 100
        return _first_root(lambda F: biology.outcomes(F)[1] - target, f"SPR is above {percent:g}%")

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
    F_before_spawning: float = 0.0,
    M_before_spawning: float = 0.0,
    first_age: int | None = None,
) -> _PerRecruit:
    """What one recruit gives over its life, if each age is fished at `F` times its `selectivity`.

    `weight` is that of a fish caught, and also of a spawner unless `stock_weight` is given. Fish
    vanish after the last age, or stay in it if it is a plus group. The last two options are the
    shares of each year's F and M that act before spawning.

    Returns yield `Y` and spawning biomass `SSB` in the unit of weight, and `SPR` as a fraction of
    the unfished SSB, each shaped like `F`; and `F01`, `Fmax` and `F_at_SPR(percent)`, which do not
    depend on `F`. Checked against fishmethods and algebra.
    """
    by_age = {"weight": weight, "M": M, "selectivity": selectivity, "maturity": maturity}
    by_age["stock_weight"] = weight if stock_weight is None else stock_weight
    stock = gather(by_age, {}, first_age)
    _check_stock(stock, list(by_age), yes_or_no("plus_group", plus_group))
    weight, M, selectivity, maturity, stock_weight = stock.by_age
    shares = {"F_before_spawning": F_before_spawning, "M_before_spawning": M_before_spawning}
    for name, share in shares.items():
        if not 0 <= one_number(name, share) <= 1:
            raise InputError(f"{name} is {share}. Give a fraction from 0 to 1.")
    biology = _Biology(M, selectivity, weight, maturity * stock_weight, plus_group, **shares)

    inputs = gather({"the inputs by age": weight}, {"F": F}, None)
    (F,) = inputs.per_replicate
    checks = InputChecks(inputs, "raise")
    checks.require(
        (F >= 0) & np.isfinite(F), "F is negative or missing", "It is {F:g}; give 0 or more.", F=F
    )
    Y, SSB = biology.outcomes(F)
    columns = checks.finish_values(F=F, Y=Y, SSB=SSB, SPR=SSB / biology.outcomes(0.0)[1])
    return _PerRecruit(**columns, _biology=biology)


def _check_stock(stock: Inputs, names: list[str], plus_group: bool) -> None:
    checks, columns = InputChecks(stock, "raise"), dict(zip(names, stock.by_age, strict=True))
    checks.natural_mortality(M := columns.pop("M"))
    for name, column in columns.items():
        most, advice = (1, "a fraction from 0 to 1") if name == "maturity" else (1e300, "0 or more")
        checks.reject(
            ~((column >= 0) & (column <= most)),
            f"{name} at age {{age}} is impossible or missing",
            f"It is {{value:g}}; give {advice}.",
            value=column,
        )
    for first, second in [("selectivity", "weight"), ("maturity", "stock_weight")]:
        checks.require(
            (columns[first] * columns[second]).any(axis=-1),
            f"No age has both {first} and {second}",
            "Give some age a value above 0 for both.",
        )
    checks.reject_at(
        stock.ages.size - 1,
        (M[..., -1] == 0) & plus_group,
        "M in the plus group at age {age} is 0",
        "Unfished, its fish would pile up for ever. Give an M above 0.",
    )


def _first_root(falling: Callable[[Any], Any], otherwise: str) -> float:
    below = np.flatnonzero(falling(_SEARCHED_F) < 0)
    if not below.size:
        warn(f"{otherwise} at F = {_SEARCHED_F[-1]:g}, so this reference point is NaN.")
        return np.nan
    return float(brentq(falling, _SEARCHED_F[below[0] - 1], _SEARCHED_F[below[0]], xtol=1e-13))
