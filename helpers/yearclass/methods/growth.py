"""Von Bertalanffy growth, as far as the mortality methods need it."""

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks
from yearclass._core.inputs import line_up_values
from yearclass._core.values import Floats
from yearclass.equations import tretyak

__all__ = ["age_at_length"]


def age_at_length(length: ArrayLike, L_inf: ArrayLike, K: ArrayLike, t0: ArrayLike = 0.0) -> Floats:
    """Find the age at which a fish on a von Bertalanffy curve reaches `length`.

    Parameters
    ----------
    length, L_inf : array_like
        The fish's length, and the length that the curve approaches, in one unit.
    K : array_like
        The growth coefficient, per year.
    t0 : array_like
        The age at length 0, in years.

    Returns
    -------
    numpy.ndarray
        The age in years, t0 - ln(1 - length / L_inf) / K. The inputs broadcast.

    References
    ----------
    Tretyak (2000), eq. 35, which gives t_e from the largest fish known.

    Examples
    --------
    >>> print(yc.age_at_length(50, L_inf=100, K=0.1).round(1))
    6.9
    """
    inputs = line_up_values(length=length, L_inf=L_inf, K=K, t0=t0)
    length, L_inf, K, t0 = inputs.per_replicate
    checks = InputChecks(inputs, "raise")
    checks.require(
        (K > 0) & np.isfinite(K + t0 + L_inf),
        "The growth curve is impossible",
        "K is {K:g}, t0 {t0:g} and L_inf {L_inf:g}; give finite numbers, with K above 0.",
        K=K,
        t0=t0,
        L_inf=L_inf,
    )
    checks.require(
        (length >= 0) & (length < L_inf),
        "The length is not between 0 and L_inf",
        "No fish on this curve reaches {length:g}, since L_inf is {L_inf:g}. Check the units, or "
        "raise L_inf.",
        length=length,
        L_inf=L_inf,
    )
    return tretyak.age_at_length(length, L_inf, K, t0)
