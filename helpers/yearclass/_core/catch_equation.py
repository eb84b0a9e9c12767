"""Baranov's catch equation, and its solution for F."""

from math import exp, expm1, log1p, nan

import numpy as np

from yearclass._core.values import Floats

_TINY = 1e-300
_MOST_STEPS = 400


def fraction_caught(F: Floats, M: Floats) -> Floats:
    """C / N = F / Z (1 - exp(-Z)), for N at the start of the year."""
    minus_Z = -_TINY - F - M
    return F / minus_Z * np.expm1(minus_Z)


def pope_F(catch_per_survivor: Floats, M: Floats) -> Floats:
    """F if the whole catch is taken at mid-year."""
    return np.log1p(catch_per_survivor * np.exp(-M / 2))


def exact_F(catch_per_survivor: Floats, M: Floats) -> Floats:
    """Solve C / N_next = F / Z (exp(Z) - 1) by Newton's method.

    The right side rises and is convex in F, so the steps cannot cycle or leave F >= 0.
    """
    M = M + _TINY
    mid_year = catch_per_survivor * np.exp(-0.5 * M)
    F: Floats = np.log1p(mid_year)
    # Pope's F with the next term of its series, which saves a step. 5 keeps a large F in range.
    F = np.log1p(mid_year / (1 + M * (np.minimum(F, 5) + 0.5 * M) / 12))
    for count in range(_MOST_STEPS):
        Z = F + M
        growth = np.expm1(Z)
        mean_growth = growth / Z
        caught = F * mean_growth
        step = (caught - catch_per_survivor) / (mean_growth + caught + (F - caught) / Z)
        F -= step
        # The error after a step is about half the square of that step. fmax passes over NaN.
        if count and not np.fmax.reduce(np.abs(step), axis=None, initial=0) > 1e-6:
            break
    else:
        F = np.where(np.abs(step) > 1e-6, np.nan, F)
    return F


def exact_F_of_one(catch_per_survivor: float, M: float) -> float:
    """As `exact_F`, on plain floats. For one number that is some thirty times as fast."""
    M += _TINY
    F = log1p(catch_per_survivor * exp(-0.5 * M))
    for _ in range(_MOST_STEPS):
        Z = F + M
        mean_growth = expm1(Z) / Z
        caught = F * mean_growth
        step = (caught - catch_per_survivor) / (mean_growth + caught + (F - caught) / Z)
        F -= step
        if not abs(step) > 1e-7:
            return F
    return nan
