"""Baranov's catch equation, virtual population analysis (VPA) and Pope's step.

N fish begin a year, C are caught, and N_next survive. F and M are the instantaneous rates of
fishing and natural mortality, per year, and Z = F + M.
"""

import numpy as np
from numpy import ndarray

__all__ = ["exact_F", "fraction_caught", "pope_F", "step_back", "vpa"]

_TINY = 1e-300  # keeps Z above 0, so that 0 / 0 gives its limit


def fraction_caught(F: ndarray, M: ndarray) -> ndarray:
    """The catch equation.

    C / N = F / Z (1 - exp(-Z))
    """
    Z = F + M + _TINY
    return F / Z * -np.expm1(-Z)


def pope_F(C_over_N_next: ndarray, M: ndarray) -> ndarray:
    """Pope's (1972) step takes the whole catch at mid-year: N = N_next exp(M) + C exp(M / 2).

    F = ln(N / N_next) - M = ln(1 + C / N_next exp(-M / 2))
    """
    return np.log1p(C_over_N_next * np.exp(-M / 2))


def exact_F(C_over_N_next: ndarray, M: ndarray) -> ndarray:
    """The catch equation with N = N_next exp(Z), solved for F by Newton's method.

    C / N_next = F / Z (exp(Z) - 1)

    The right side rises and is convex in F, so the steps cannot cycle or leave F >= 0.
    """
    M = M + _TINY
    # Start at Pope's F = ln(1 + x), with the next term of its series, which saves a step.
    # In that term, x / (1 + x / 2) is near enough to F, and keeps a large F in range.
    x = C_over_N_next * np.exp(-M / 2)
    F = np.log1p(x / (1 + M * (x / (1 + x / 2) + M / 2) / 12))
    for count in range(400):
        Z = F + M
        growth = np.expm1(Z) / Z
        right_side = F * growth
        slope = growth + right_side + (F - right_side) / Z
        step = (right_side - C_over_N_next) / slope
        F -= step
        # The error after a step is about half the square of that step. fmax passes over NaN.
        if count and not np.fmax.reduce(np.abs(step), axis=None, initial=0) > 1e-6:
            return F
    return np.where(np.abs(step) > 1e-6, np.nan, F)


def step_back(
    C: ndarray, N_next: ndarray, M: ndarray, *, pope: bool = False
) -> tuple[ndarray, ndarray]:
    """N and F for one year, from its catch and its survivors.

    N = N_next exp(F + M)
    """
    F = (pope_F if pope else exact_F)(C / N_next, M)
    return N_next * np.exp(F + M), F


def vpa(
    C: ndarray, M: ndarray, F_terminal: ndarray, *, plus_group: bool = False, pope: bool = False
) -> tuple[ndarray, ndarray]:
    """N and F at each age of a year class. An assumed F gives the last N, and the rest step back.

    N_last = C Z / (F (1 - exp(-Z))),  or  C Z / F  in a plus group, where all the fish die
    """
    C, M = np.broadcast_arrays(C, M)
    N, F = np.empty(C.shape), np.empty(C.shape)
    F_last, M_last = F_terminal, M[..., -1]
    caught = F_last / (F_last + M_last) if plus_group else fraction_caught(F_last, M_last)
    N[..., -1], F[..., -1] = C[..., -1] / caught, F_last
    for i in reversed(range(C.shape[-1] - 1)):
        N[..., i], F[..., i] = step_back(C[..., i], N[..., i + 1], M[..., i], pope=pope)
    return N, F
