"""Yamanaka: natural mortality, as the total mortality that would be left at zero effort.

His symbols differ from the course's. i is total mortality (our Z), q is natural mortality (our M),
F is fishing effort, and Q is catchability (our q). There are n periods, along the last axis.
"""

import numpy as np
from numpy import ndarray

from yearclass.equations.catch_equation import fraction_caught

__all__ = [
    "availability",
    "exploitation",
    "regression",
    "residuals",
    "variance_of_q",
    "variances",
    "without_effect_of",
]


def exploitation(i: ndarray, q: ndarray) -> ndarray:
    """Eq. 2: the share of the stock that is caught. It is the catch equation.

    u = (i - q) / i (1 - exp(-i))
    """
    return fraction_caught(i - q, q)


def regression(F: ndarray, i: ndarray, weight: ndarray | float = 1.0) -> tuple[ndarray, ndarray]:
    """Eqs. 5 to 7: q and Q in the line i = Q F + q, by least squares.

    Q = Cov(F, i) / Var(F),   q = mean(i) - Q mean(F)

    Eq. 6 is printed with both signs reversed, and eq. 7's q is garbled. He weights all periods
    alike; a catch curve may not.
    """
    mean_F, mean_i = _mean(F, weight), _mean(i, weight)
    dF, di = F - mean_F[..., None], i - mean_i[..., None]
    Q = _mean(dF * di, weight) / _mean(dF**2, weight)
    return mean_i - Q * mean_F, Q


def residuals(F: ndarray, i: ndarray, weight: ndarray | float = 1.0) -> ndarray:
    """What eq. 5 leaves unexplained.

    r = i - (Q F + q)
    """
    q, Q = regression(F, i, weight)
    return i - (Q[..., None] * F + q[..., None])


def variances(
    F: ndarray, r: ndarray, weight: ndarray | float = 1.0, unknowns: int = 2
) -> tuple[ndarray, ndarray]:
    """Eq. 9 in its first form, and eq. 10: the variances of q and of Q, from the residuals r.

    Var q = Δ / (n - 2) mean(F²) / Var(F),   Var Q = Δ / (n - 2) / Var(F),   Δ = mean(r²)

    The 2 is the number of `unknowns` that were fitted.
    """
    n = np.count_nonzero(np.broadcast_to(weight, r.shape), axis=-1)
    variance_of_F = _mean((F - _mean(F, weight)[..., None]) ** 2, weight)
    variance_of_Q = _mean(r**2, weight) / (n - unknowns) / variance_of_F
    return variance_of_Q * _mean(F**2, weight), variance_of_Q


def variance_of_q(sigma_i: float, rho: float, C_F: float, n: float) -> float:
    """Eq. 9 in its second form, from the statistics that he quotes. C_F is sd(F) / mean(F).

    Var q = sigma_i² (1 - rho²) / (n - 2) (1 + 1 / C_F²)

    As printed it is divided by n - 1 too, and so contradicts the first form.
    """
    return sigma_i**2 * (1 - rho**2) / (n - 2) * (1 + 1 / C_F**2)


def without_effect_of(x: ndarray, values: ndarray) -> ndarray:
    """For the multiple regression of his section 6: `values` as they would be at the mean of x.

    adjusted = values - slope (x - mean(x))

    Eq. 5 on an F and an i so adjusted gives that regression's q and Q, with three unknowns.
    """
    return residuals(x, values) + values.mean(axis=-1, keepdims=True)


def availability(r: ndarray) -> ndarray:
    """Section 6, after Widrig: each residual is read as a change in the share that can be fished.

    ln(availability_next / availability) = -r,  scaled to a geometric mean of 1
    """
    logs = np.insert(-np.cumsum(r, axis=-1), 0, 0.0, axis=-1)
    return np.exp(logs - logs.mean(axis=-1, keepdims=True))


def _mean(values: ndarray, weight: ndarray | float) -> ndarray:
    values, weights = np.broadcast_arrays(values, weight)
    return (values * weights).sum(axis=-1) / weights.sum(axis=-1)
