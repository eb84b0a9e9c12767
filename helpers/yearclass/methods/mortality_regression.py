"""Tretyak's (2000) regressions of M at one age on weight, time and temperature."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.inputs import line_up_lists
from yearclass._core.results import Result
from yearclass._core.values import Floats
from yearclass.equations import tretyak

__all__ = ["MortalityRegression", "regress_mortality"]


@dataclass(frozen=True, eq=False, repr=False)
class MortalityRegression(Result):
    """The `fitted` M of each year class and their `rms_error`, both per year."""

    fitted: Floats
    rms_error: float
    _parameters: Floats  # for standardised inputs, in which the search is well scaled
    _centre: Floats
    _scale: Floats

    @property
    def coefficients(self) -> Mapping[str, float]:
        """By the paper's names: a8 to a14 for eq. 38, a15 to a19 for eq. 39."""
        level, size, time, height, warmth, *maturity = self._parameters
        slopes = np.array([size, time, warmth]) / self._scale[:3]
        size, time, warmth = slopes
        with np.errstate(over="ignore"):
            factor = np.exp(level - slopes[:2] @ self._centre[:2])
            values = [factor, size, time, height * np.exp(-warmth * self._centre[2]), warmth]
            if maturity:
                rate = maturity[1] / self._scale[3]
                values += [maturity[0] * np.exp(-rate * self._centre[3]), rate]
        first = 8 if maturity else 15
        return MappingProxyType({f"a{first + i}": float(x) for i, x in enumerate(values)})

    def predict(
        self,
        weight: ArrayLike,
        year_class: ArrayLike,
        temperature: ArrayLike,
        t_s_deviation: ArrayLike | None = None,
    ) -> Floats:
        """M for other year classes, from the same kinds of input as the fit had."""
        factors = _named(weight, year_class, temperature, t_s_deviation)
        columns = _columns(*line_up_lists(**factors))
        if len(columns) != self._centre.size:
            raise InputError("Give t_s_deviation if the fit had it, and leave it out if not.")
        return _model(self._parameters, (columns.T - self._centre) / self._scale)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({**self.coefficients, "rms_error": self.rms_error}, index=[""])


def regress_mortality(
    M: ArrayLike,
    weight: ArrayLike,
    year_class: ArrayLike,
    temperature: ArrayLike,
    t_s_deviation: ArrayLike | None = None,
) -> MortalityRegression:
    """Fit M at one age to weight w, year class j and temperature T, by least squares.

    Eq. 39:  M = a15 w^a16 exp(a17 j + a18 exp(a19 T))
    Eq. 38:  M = a8 w^a9 exp(a10 j + a11 exp(a12 T + a13 exp(a14 dt_s)))

    Parameters
    ----------
    M, weight, year_class, temperature : array_like
        One value a year class: per year, in kg, as a number, and in degrees Celsius.
    t_s_deviation : array_like, optional
        The age at maturity less its trend, in years. With it eq. 38 is fitted; without, eq. 39.

    Returns
    -------
    MortalityRegression
        A warning says so if the data do not settle its `coefficients`.

    References
    ----------
    Tretyak (2000), eqs. 38 to 41. Our copy lacks his inputs, so it is checked on simulated data.

    Examples
    --------
    >>> j, w, T = np.arange(30), 1 + np.arange(30) % 4, 2 + np.arange(30) % 7
    >>> M = 0.3 * w**-0.4 * np.exp(0.01 * j + 2 * np.exp(-0.3 * T))
    >>> round(yc.regress_mortality(M, w, j, T).coefficients["a16"], 3)
    -0.4
    """
    M, *factors = line_up_lists(M=M, **_named(weight, year_class, temperature, t_s_deviation))
    columns = _columns(*factors)
    count = 2 * len(columns) - 1
    if M.size <= count:
        raise InputError(
            f"{M.size} year classes are too few for {count} coefficients. Give at least "
            f"{count + 1}."
        )
    if M.min() <= 0:
        raise InputError(f"Value {M.argmin() + 1} of M is {M.min():g}. Give rates above 0.")
    names = ["weight", "year_class", "temperature", "t_s_deviation"]
    for name, column in zip(names, columns, strict=False):
        if np.ptp(column) == 0:
            raise InputError(f"{name} never changes, so its effect cannot be told. Give more data.")
    centre, scale = columns.mean(axis=1), columns.std(axis=1)
    X = (columns.T - centre) / scale

    def misfit(parameters: Floats) -> Floats:
        return np.asarray(_model(parameters, X) - M)

    with np.errstate(all="ignore"):  # trial steps may overflow; the search then steps back
        searches = [
            least_squares(misfit, start, x_scale="jac", max_nfev=400, gtol=1e-14)
            for start in _starts(M, X)
        ]
    best = min(searches, key=lambda search: search.cost)
    jacobian = np.asarray(best.jac)
    lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
    if not best.success or np.linalg.cond(jacobian / lengths) > 1e4:
        warn(
            "These data do not settle the coefficients one by one: very different sets fit about "
            "as well. Use the predictions within the range of the data, not the coefficients.",
            "uncertain-estimate",
            "coefficients",
        )
    fitted = _model(best.x, X)
    rms_error = float(np.sqrt(np.mean((fitted - M) ** 2)))
    return MortalityRegression(fitted, rms_error, best.x, centre, scale)


def _named(
    weight: ArrayLike, year_class: ArrayLike, temperature: ArrayLike, deviation: ArrayLike | None
) -> dict[str, ArrayLike]:
    more = {} if deviation is None else {"t_s_deviation": deviation}
    return {"weight": weight, "year_class": year_class, "temperature": temperature, **more}


def _columns(weight: Floats, *rest: Floats) -> Floats:
    if (weight <= 0).any():
        raise InputError(
            f"Value {weight.argmin() + 1} of weight is {weight.min():g}. Give kg above 0."
        )
    return np.array([np.log(weight), *rest])


def _model(parameters: Floats, X: Floats) -> Floats:
    return np.asarray(np.exp(tretyak.log_regressed_M(parameters, *X.T)))


def _starts(M: Floats, X: Floats) -> list[Floats]:
    """The best few of a grid: the surface has a separate valley for each pattern of signs."""
    tried = []
    for inner in map(np.array, product([-0.8, -0.25, 0.25, 0.8], repeat=2 * X.shape[1] - 5)):
        # ln M is linear in the first four parameters, so each unit vector gives one term.
        units = (np.append(outer, inner) for outer in np.eye(4))
        terms = np.column_stack([tretyak.log_regressed_M(unit, *X.T) for unit in units])
        if np.abs(terms).max() < 1e6:
            outer = np.linalg.lstsq(terms, np.log(M))[0]
            tried.append(np.append(outer, inner))
    return sorted(tried, key=lambda start: float(np.sum((_model(start, X) - M) ** 2)))[:6]
