"""Tretyak's (2000) two parts of M(t) for a1 = 1, and their integrals.

Their constants make the exogenous part 0 at t_e + 1, and the endogenous part 0 at birth.
"""

from typing import Any

import numpy as np
from scipy.special import xlogy

from yearclass._core.values import Floats


def k1(t_s: Any, t_e: Any) -> Any:
    """Eq. 11."""
    return (t_e + 1 - t_s) ** 2 / t_s**3


def exogenous(t: Any, t_s: Any, t_e: Any) -> Floats:
    """Eqs. 12 and 14."""
    end = t_e + 1
    return np.asarray((t - end - end * np.log(t / end)) / t_s)


def endogenous(t: Any, t_s: Any, t_e: Any) -> Floats:
    """Eq. 13."""
    end = t_e + 1
    return np.asarray(k1(t_s, t_e) * (-t - end * np.log1p(-t / end)))


def integrals(start: Any, stop: Any, t_s: Any, t_e: Any) -> tuple[Floats, Floats]:
    """Of each part from `start` to `stop`. xlogy gives the limit in eq. 22 at t_e + 1."""
    end = t_e + 1
    squares, left, right = (stop**2 - start**2) / 2, end - start, end - stop
    outer = squares - end * (xlogy(stop, stop / end) - xlogy(start, start / end))
    inner = end * (xlogy(right, right / end) - xlogy(left, left / end) + stop - start) - squares
    return outer / t_s, inner * k1(t_s, t_e)


def integral(start: Any, stop: Any, t_s: Any, t_e: Any) -> Floats:
    outer, inner = integrals(start, stop, t_s, t_e)
    return outer + inner


def b_over_a1(t_s: Any, t_e: Any) -> Any:
    """Eq. 9's constant, (c1 + c2) / a1."""
    end = t_e + 1
    return end * (np.log(end) - 1) / t_s + k1(t_s, t_e) * end * np.log(end)


def a1_and_b(t_s: Any, t_e: Any, t_r: float, log_decline: Any) -> tuple[Any, Any]:
    """In closed form, for a year class whose ln N falls by `log_decline` from t_r to t_e + 1."""
    a1 = log_decline / integral(t_r, t_e + 1, t_s, t_e)
    return a1, a1 * b_over_a1(t_s, t_e)


def rate(t: Any, t_s: Any, t_e: Any, a1: Any, b: Any) -> Floats:
    """Eq. 9, for any a1 and b."""
    parts = exogenous(t, t_s, t_e) + endogenous(t, t_s, t_e)
    return np.asarray(a1 * (parts - b_over_a1(t_s, t_e)) + b)


def rate_integral(start: Any, stop: Any, t_s: Any, t_e: Any, a1: Any, b: Any) -> Any:
    M2_at_birth = b - a1 * b_over_a1(t_s, t_e)
    return a1 * integral(start, stop, t_s, t_e) + M2_at_birth * (stop - start)
