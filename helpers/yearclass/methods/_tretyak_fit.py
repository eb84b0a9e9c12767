"""Least squares for Tretyak's curve on rounded age means."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.inputs import complete_lists, line_up_at_ages
from yearclass._core.options import symbol
from yearclass._core.values import Floats, whole_number
from yearclass.equations import tretyak

_FEWEST_AGES = 4  # three parameters, and one age to test them
_LONGEST_LIFE = 500.0
_STEEPEST_DECLINE = 500.0


@dataclass(frozen=True)
class Fit:
    parameters: Floats  # t_s, t_e and ln(recruits / survivors)
    covariance: Floats
    residuals: Floats
    outliers: Floats
    degrees_of_freedom: float  # infinite when the variance is known, as that of rounding is


def fit_age_means(ages: ArrayLike, mean_M: ArrayLike, t_r: float, decimals: int) -> Fit:
    ages, (M,) = line_up_at_ages(ages, {"mean_M": mean_M})
    ages, M = complete_lists(ages=ages, mean_M=M)
    _check(ages, M, t_r)
    unit = 10.0 ** -whole_number("decimals", decimals)
    variance, freedom = unit**2 / 12, np.inf  # of an error spread evenly over one unit

    kept = np.ones(ages.size, dtype=bool)
    with_all = parameters, jacobian = _solve(ages, M, t_r, _start(ages, M, t_r))
    while np.abs(misfit := (M - _means(ages, t_r, *parameters))[kept]).max() > unit:
        # Setting more aside than this could make any scatter look like a clean curve.
        if np.count_nonzero(~kept) >= (ages.size - _FEWEST_AGES) // 3:
            kept[:], (parameters, jacobian) = True, with_all
            misfit = M - _means(ages, t_r, *parameters)
            freedom = ages.size - 3
            variance = max(variance, float(misfit @ misfit) / freedom)
            warn(
                f"No curve passes within {unit:g} of these means; the nearest misses by up to "
                f"{np.abs(misfit).max():.2g}. The intervals reflect that scatter, not rounding, "
                "and are rough. If the means have fewer decimals, set decimals.",
                "uncertain-estimate",
            )
            break
        leverage = (np.linalg.qr(jacobian)[0] ** 2).sum(axis=1)
        worst = np.argmax(misfit**2 / np.maximum(1 - leverage, 1e-12))
        kept[np.flatnonzero(kept)[worst]] = False
        parameters, jacobian = _solve(ages[kept], M[kept], t_r, parameters, ages.max())

    t_s, t_e, log_decline = parameters
    if not t_r + 1e-6 < t_s <= t_e < 0.99 * _LONGEST_LIFE or log_decline > 0.99 * _STEEPEST_DECLINE:
        raise InputError(
            "These means do not settle a Tretyak curve, which falls to one minimum after "
            f"{symbol('t_r')} and then rises ever faster. Give ages on both sides of the lowest M."
        )
    inverse = np.linalg.pinv(jacobian)
    residuals = M - _means(ages, t_r, *parameters)
    return Fit(parameters, variance * inverse @ inverse.T, residuals, ages[~kept], freedom)


def _check(ages: Floats, M: Floats, t_r: float) -> None:
    if np.unique(ages).size < max(_FEWEST_AGES, ages.size):
        raise InputError(
            f"There are {np.unique(ages).size} different ages among {ages.size}, too few to fit. "
            f"The curve has three parameters: give at least {_FEWEST_AGES} ages, each once."
        )
    if ages.min() < t_r or ages.max() >= _LONGEST_LIFE / 2:
        name = symbol("t_r")
        raise InputError(
            f"The ages run from {ages.min():g} to {ages.max():g}, but recruitment is at {name} = "
            f"{t_r:g}. Give ages in years from {name} on, or lower {name}."
        )
    if M.min() <= 0:
        raise InputError(
            f"mean_M at age {ages[M.argmin()]:g} is {M.min():g}. Give rates per year above 0."
        )


def _means(
    ages: Floats, t_r: float, t_s: Floats, t_e: Floats, log_decline: Floats | float
) -> Floats:
    a1, b = tretyak.a1_and_b(t_s, t_e, t_r, log_decline)
    return tretyak.integral(ages, ages + 1, t_s, t_e, a1, b)


def _start(ages: Floats, M: Floats, t_r: float) -> Floats:
    """The best of a coarse grid of shapes, each at its own best height."""
    t_e = ages.max() + np.geomspace(0.2, 200, 14)[:, None, None]
    t_s = t_r + (t_e - t_r) * np.geomspace(0.005, 0.95, 18)[:, None]
    shapes = _means(ages, t_r, t_s, t_e, 1)
    heights = shapes @ M / (shapes**2).sum(axis=-1)
    errors = ((shapes * heights[..., None] - M) ** 2).sum(axis=-1)
    i, j = np.unravel_index(errors.argmin(), errors.shape)
    return np.array([t_s[i, j, 0], t_e[i, 0, 0], min(heights[i, j], _STEEPEST_DECLINE)])


def _solve(
    ages: Floats, M: Floats, t_r: float, start: Floats, oldest: float = 0
) -> tuple[Floats, Floats]:
    low = [t_r, max(ages.max(), oldest), 0]
    high = [_LONGEST_LIFE, _LONGEST_LIFE, _STEEPEST_DECLINE]

    def misfit(parameters: Floats) -> Floats:
        return _means(ages, t_r, *parameters) - M

    found = least_squares(misfit, start, bounds=(low, high), x_scale="jac", gtol=1e-14)
    return found.x, np.asarray(found.jac)
