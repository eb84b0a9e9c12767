"""Von Bertalanffy growth, as far as the mortality methods need it."""

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks
from yearclass._core.inputs import line_up_values
from yearclass._core.options import symbol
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
    checks, limit = InputChecks(inputs, "raise"), symbol("L_inf")
    checks.require(
        (K > 0) & np.isfinite(K + t0 + L_inf),
        "The growth curve is impossible",
        f"K is {{K:g}}, {symbol('t0')} {{t0:g}} and {limit} {{L_inf:g}}; give finite numbers, with "
        "K above 0.",
        K=K,
        t0=t0,
        L_inf=L_inf,
    )
    checks.require(
        (length >= 0) & (length < L_inf),
        f"The length is not between 0 and {limit}",
        f"No fish on this curve reaches {{length:g}}, since {limit} is {{L_inf:g}}. Check the "
        f"units, or raise {limit}.",
        length=length,
        L_inf=L_inf,
    )
    return tretyak.age_at_length(length, L_inf, K, t0)
