"""Tretyak (2000): natural mortality M, per year, as a function of age t.

Fish recruit at age t_r and mature at t_s, where M is lowest. t_e is the greatest age, and M is
infinite at t_e + 1, which the code calls `end`. a1 and b set the height of the curve.
"""

import numpy as np
from numpy import ndarray
from scipy.special import expit, xlogy

__all__ = [
    "M1",
    "M",
    "M2_at_birth",
    "a1_and_b",
    "a1_and_b_from_peak",
    "age_at_length",
    "growth_rate",
    "integral",
    "integrals_of_parts",
    "k1",
    "log_regressed_M",
    "maturity_cycles",
    "maturity_trend",
    "survival",
]

_Numbers = ndarray | float


def k1(t_s: _Numbers, t_e: _Numbers) -> _Numbers:
    """Eq. 11, which puts the minimum of M at t_s.

    k1 = (t_e + 1 - t_s)² / t_s³
    """
    return (t_e + 1 - t_s) ** 2 / t_s**3


def M(t: _Numbers, t_s: _Numbers, t_e: _Numbers, a1: _Numbers, b: _Numbers) -> ndarray:
    """Eq. 9.

    M(t) = a1 / t_s {(1 - k1 t_s) t - (t_e + 1) [ln t + k1 t_s ln(t_e + 1 - t)]} + b
    """
    end, k = t_e + 1, k1(t_s, t_e) * t_s
    return a1 / t_s * ((1 - k) * t - end * (np.log(t) + k * np.log(end - t))) + b


def M1(t: _Numbers, t_s: _Numbers, t_e: _Numbers, a1: _Numbers) -> ndarray:
    """Eq. 12, with c1 from eq. 14: the outer causes, which fall to 0 at t_e + 1.

    M1(t) = a1 / t_s (t - (t_e + 1) ln t) + c1,   c1 = -a1 (t_e + 1) / t_s (1 - ln(t_e + 1))

    Eq. 14 is printed with t_e for t_s. The inner causes of eq. 13 are the rest, M2 = M - M1.
    """
    end = t_e + 1
    return a1 / t_s * (t - end - end * np.log(t / end))


def M2_at_birth(t_s: _Numbers, t_e: _Numbers, a1: _Numbers, b: _Numbers) -> ndarray:
    """Eq. 13 at t = 0, with a2 = a1 k1 and c2 = b - c1. He requires it to be 0.

    M2(0) = b - a1 (t_e + 1) [(ln(t_e + 1) - 1) / t_s + k1 ln(t_e + 1)]
    """
    end = t_e + 1
    return b - a1 * (end * (np.log(end) - 1) / t_s + k1(t_s, t_e) * end * np.log(end))


def integrals_of_parts(
    start: _Numbers, stop: _Numbers, t_s: _Numbers, t_e: _Numbers, a1: _Numbers, b: _Numbers
) -> tuple[ndarray, ndarray]:
    """The integrals of M1 and M2 between two ages, which he writes out in eqs. 23, 28, 29 and 31.

    ∫ M1 dt = a1 / t_s [t² / 2 - end t ln(t / end)]
    ∫ M2 dt = a1 k1 [end (end - t) ln((end - t) / end) + end t - t² / 2] + M2(0) t

    xlogy(x, y) is x ln y, and 0 at x = 0: that is the limit in eq. 22. In eq. 23, a1 is printed
    inside the brace that it should multiply.
    """
    end = t_e + 1
    years, squares, left, right = stop - start, (stop**2 - start**2) / 2, end - start, end - stop
    outer = squares - end * (xlogy(stop, stop / end) - xlogy(start, start / end))
    inner = end * (xlogy(right, right / end) - xlogy(left, left / end) + years) - squares
    of_M1 = np.multiply(a1 / t_s, outer)
    return of_M1, a1 * k1(t_s, t_e) * inner + M2_at_birth(t_s, t_e, a1, b) * years


def integral(
    start: _Numbers, stop: _Numbers, t_s: _Numbers, t_e: _Numbers, a1: _Numbers, b: _Numbers
) -> ndarray:
    """Over one year this is the mean M of eq. 21, and of his table.

    ∫ M dt = ∫ M1 dt + ∫ M2 dt
    """
    return np.add(*integrals_of_parts(start, stop, t_s, t_e, a1, b))


def survival(
    t: _Numbers, t_r: float, t_s: _Numbers, t_e: _Numbers, a1: _Numbers, b: _Numbers
) -> ndarray:
    """Eq. 16: the share of the recruits that would reach age t without fishing.

    N(t) / N(t_r) = exp(-∫ M dt),  from t_r to t
    """
    return np.exp(-integral(t_r, t, t_s, t_e, a1, b))


def a1_and_b(t_s: _Numbers, t_e: _Numbers, t_r: float, fall: _Numbers) -> tuple[ndarray, ndarray]:
    """Not in the paper: the curve that his search arrives at, in closed form and without growth.

    M2(0) = 0 fixes b / a1.  Then eq. 30 fixes a1:  ∫ M dt = fall = ln(N(t_r) / N(t_e + 1))
    """
    b_over_a1 = -M2_at_birth(t_s, t_e, 1, 0)
    a1 = fall / integral(t_r, t_e + 1, t_s, t_e, 1, b_over_a1)
    return a1, a1 * b_over_a1


def growth_rate(t: _Numbers, k: float, t0: float, b1: float) -> ndarray:
    """The last term of eq. 20: the relative gain in weight, for w ∝ (1 - exp(-k (t - t0)))^b1.

    w' / w = b1 k / (exp(k (t - t0)) - 1)
    """
    return b1 * k / np.expm1(k * (t - t0))


def a1_and_b_from_peak(
    t_c: ndarray, t_s: float, t_e: float, t_r: float, fall: float, k: float, t0: float, b1: float
) -> tuple[ndarray, ndarray]:
    """Eqs. 32 and 20: his own way, for a year class whose biomass peaks at age t_c (eq. 19).

    a1 = (f3 - fall) / (f1 - f2),   b = (a1 f2 + f3) / (t_e + 1 - t_r)

    He scans t_c until M2(0) = 0. `fall` is ln(N(t_r) / N(t_e + 1)). Eq. 33 prints k_s for k1.
    """
    span = t_e + 1 - t_r
    f1 = -integral(t_r, t_e + 1, t_s, t_e, a1=1, b=0)  # eq. 31
    f2 = -span * M(t_c, t_s, t_e, a1=1, b=0)  # eq. 33
    f3 = span * growth_rate(t_c, k, t0, b1)  # eq. 34
    a1 = (f3 - fall) / (f1 - f2)
    return a1, (a1 * f2 + f3) / span


def age_at_length(length: ndarray, L_inf: ndarray, k: ndarray, t0: ndarray) -> ndarray:
    """Eq. 35, which gives t_e from the length of the largest fish known.

    t = t0 - ln(1 - length / L_inf) / k
    """
    return t0 - np.log1p(-length / L_inf) / k


def maturity_trend(G: ndarray, a4: float, a5: float, a6: float, a7: float) -> ndarray:
    """Eq. 36: the trend in t_s over the year classes G.

    t_s = a4 + a5 / (1 + exp(a6 G + a7))
    """
    return a4 + a5 * expit(-a6 * G - a7)


def maturity_cycles(j: ndarray, A0: float, A: ndarray, B: ndarray, w: ndarray) -> ndarray:
    """Eq. 37: the cycles about that trend, for the j-th year class.

    dt_s = A0 + Σ (A sin(w j) + B cos(w j))
    """
    angles = np.multiply.outer(j, w)
    return A0 + (A * np.sin(angles) + B * np.cos(angles)).sum(axis=-1)


def log_regressed_M(
    a: ndarray, log_w: ndarray, j: ndarray, T: ndarray, dt_s: _Numbers = 0
) -> ndarray:
    """Eqs. 38 and 39, in logarithms: M at one age from weight w, year class j and temperature T.

    M = a8 w^a9 exp(a10 j + a11 exp(a12 T + a13 exp(a14 dt_s)))

    `a` holds ln a8, then a9 to a14. Eq. 39 has only the first five, and calls them a15 to a19.
    """
    log_a8, a9, a10, a11, a12, *rest = a
    a13, a14 = rest or (0, 0)
    return log_a8 + a9 * log_w + a10 * j + a11 * np.exp(a12 * T + a13 * np.exp(a14 * dt_s))
