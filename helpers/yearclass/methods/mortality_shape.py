"""Natural mortality by age as a shape and a level, so that each can be changed alone."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass._core.errors import InputError
from yearclass._core.inputs import line_up_at_ages
from yearclass._core.options import symbol
from yearclass._core.values import Floats, one_number, require_known
from yearclass.methods.life_history import estimate_M
from yearclass.methods.tretyak_curve import TretyakCurve

__all__ = ["shape_M"]

_JUST_HATCHED = 1e-9  # Tretyak's M is infinite at age 0, but its mean over the first year is not


def shape_M(
    shape: Any,
    level: float,
    ages: ArrayLike,
    fished: tuple[int, int],
    *,
    weight: ArrayLike | None = None,
    t_s: float | None = None,
    t_e: float | None = None,
) -> pd.Series:
    """Give M a shape by age, scaled so that its mean at the fished ages is `level`.

    Parameters
    ----------
    shape : {"flat", "Lorenzen", "Tretyak"} or array_like [age]
        A rule, or your own M at each age.
    level : float
        M per year.
    ages : array_like
        In years.
    fished : pair of int
        The youngest and the oldest age of that mean.
    weight : array_like [age], optional
        Mean weights in any unit, for Lorenzen's shape.
    t_s, t_e : float, optional
        The age at maturity and the greatest age in years, for Tretyak's shape. The size of the
        year class sets only the level of his curve, and so is not needed.

    Returns
    -------
    pandas.Series
        M per year, by age.

    References
    ----------
    Lorenzen (1996), as in `estimate_M`. Tretyak (2000), eq. 9, as its mean over each year of age.

    Examples
    --------
    >>> yc.shape_M("Lorenzen", 0.2, [1, 2, 3], (2, 3), weight=[10, 90, 200]).round(2).tolist()
    [0.42, 0.22, 0.18]
    """
    if one_number("level", level) < 0:
        raise InputError(f"level is {level:g}. Give a rate per year of 0 or more, such as 0.2.")
    if isinstance(shape, str):
        require_known("shape", shape, ("flat", "Lorenzen", "Tretyak"))
        if shape == "Lorenzen" and weight is None:
            raise InputError("Lorenzen's shape needs the weight at each age. Give weight.")
        by_age = {"weight": weight} if shape == "Lorenzen" else {}
    else:
        by_age = {"shape": shape}
    years, given = line_up_at_ages(ages, by_age, if_plus_group=None)
    if "weight" in by_age:
        M = estimate_M(weight=given[0]).M["Lorenzen"]
    elif given:
        M = given[0]
    else:
        M = np.ones_like(years) if shape == "flat" else _tretyak(years, t_s, t_e)

    if np.shape(fished) != (2,) or not np.isin(fished, years).all() or fished[0] > fished[1]:
        raise InputError(f"fished is {fished!r:.60}. Give two of the ages, the younger first.")
    at_fished = (years >= fished[0]) & (years <= fished[1])
    if M.ndim > 1 or not (np.isfinite(M) & (M >= 0)).all() or not M[at_fished].any():
        raise InputError("Give the shape as one M of 0 or more an age, above 0 at a fished age.")
    index = pd.Index(years if (years % 1).any() else years.astype(int), name="age")
    return pd.Series(level * M / M[at_fished].mean(), index, name="M")


def _tretyak(ages: Floats, t_s: float | None, t_e: float | None) -> Floats:
    t_s, t_e = one_number("t_s", t_s, above=0), one_number("t_e", t_e, above=0)
    if t_e < ages.max():
        raise InputError(
            f"Tretyak's greatest age {symbol('t_e')} is {t_e:g}, but there are fish of age "
            f"{ages.max():g}. Give the age that the last fish of an unfished year class "
            "would reach."
        )
    curve = TretyakCurve.from_life_history(t_s, t_e, recruits=1e6, t_r=t_s / 2)
    return np.asarray(curve.mean_between(np.maximum(ages, _JUST_HATCHED), ages + 1))
