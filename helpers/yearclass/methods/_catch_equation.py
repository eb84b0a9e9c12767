"""Baranov's catch equation, and its solution for F."""

import numpy as np

from yearclass.methods._inputs import Floats

_TINY = np.finfo(np.float64).tiny
_MOST_STEPS = 400


def fraction_caught(F: Floats, M: Floats) -> Floats:
    """C / N = F / Z (1 - exp(-Z)), for N at the start of the year."""
    Z = np.maximum(F + M, _TINY)
    return F / Z * -np.expm1(-Z)


def pope_F(catch_per_survivor: Floats, M: Floats) -> Floats:
    """F if the whole catch is taken at mid-year."""
    return np.log1p(catch_per_survivor * np.exp(-M / 2))


def exact_F(catch_per_survivor: Floats, M: Floats) -> Floats:
    """Solve C / N_next = F / Z (exp(Z) - 1) by Newton's method.

    The right side rises and is convex in F, so the steps cannot cycle or leave F >= 0.
    """
    F: Floats = pope_F(catch_per_survivor, M)
    for _ in range(_MOST_STEPS):
        Z = np.maximum(F + M, _TINY)
        growth = np.expm1(Z)
        mean_growth = growth / Z
        slope = mean_growth + F / Z * (growth + 1 - mean_growth)
        step = (F * mean_growth - catch_per_survivor) / slope
        F -= step
        # The error after a step is about the square of that step.
        unsettled = np.abs(step) > 1e-8 * F
        if not unsettled.any():
            break
    else:
        F = np.where(unsettled, np.nan, F)
    return F
