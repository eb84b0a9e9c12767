"""Rikhter and Peteropsh (1986): total mortality Z, as a weighted mean over the ages.

n1 (their n') is a year class's catch per effort in one year, and n2 (their n'') is the same fish's
a year later. Their two formulas have no numbers, and stand under "Results and Discussion".
"""

import numpy as np
from numpy import ndarray

__all__ = ["Z_at_age", "mean_Z", "pooled_Z", "standard_error"]


def Z_at_age(n1: ndarray, n2: ndarray) -> ndarray:
    """Paloheimo's estimate, for each year class.

    Z = ln n1 - ln n2
    """
    return np.log(n1 / n2)


def mean_Z(Z: ndarray, weight: ndarray) -> ndarray:
    """Both of their means: the weight is n1 in the weighted one, and 1 in the unweighted.

    Z_weighted = Σ Z n1 / Σ n1,   Z_unweighted = Σ Z / N,  for N ages

    Their second form of Z_weighted has lost its weights in print.
    """
    Z, weight = np.broadcast_arrays(Z, weight)
    return (Z * weight).sum(axis=-1) / weight.sum(axis=-1)


def pooled_Z(n1: ndarray, n2: ndarray) -> ndarray:
    """Not in the paper: add up the ages first.

    Z_pooled = ln Σ n1 - ln Σ n2
    """
    return Z_at_age(n1.sum(axis=-1), n2.sum(axis=-1))


def standard_error(e: ndarray, N: ndarray) -> ndarray:
    """Not in the paper: the error of a mean Z, from what each of N ages adds to it.

    se² = N / (N - 1) Σ e²,  where e = (Z - mean Z) weight / Σ weight,
                             or e = n1 / Σ n1 - n2 / Σ n2 for Z_pooled
    """
    return np.where(N > 1, np.sqrt(N / (N - 1) * (e**2).sum(axis=-1)), np.nan)
