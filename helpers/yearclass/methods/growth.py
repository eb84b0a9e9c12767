"""Von Bertalanffy growth, as far as the mortality methods need it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks
from yearclass._core.errors import InputError
from yearclass._core.values import Floats, gather_values, one_number

__all__ = ["age_at_length"]


def age_at_length(length: ArrayLike, L_inf: ArrayLike, K: ArrayLike, t0: ArrayLike = 0.0) -> Floats:
    """The age at which a fish reaches `length`. For the largest fish known, Tretyak's eq. 35."""
    inputs = gather_values(length=length, L_inf=L_inf, K=K, t0=t0)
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
    return t0 - np.log1p(-length / L_inf) / K


def _weight_growth_rate(t: Any, K: float, t0: float, b1: float) -> Any:
    """w' / w, for weight proportional to length to the power b1."""
    return b1 * K / np.expm1(K * (t - t0))


def _checked_growth(K: float, t0: float, b1: float, t_r: float) -> tuple[float, float, float]:
    if one_number("t0", t0) >= t_r:
        raise InputError(f"t0 is {t0}, so a fish has no size at age {t_r:g}. Give a t0 below t_r.")
    return one_number("K", K, above=0), t0, one_number("b1", b1, above=0)
