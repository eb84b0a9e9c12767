"""Tretyak's own way to a1 and b: a scan over the age of peak biomass."""

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.values import Floats
from yearclass.equations import tretyak


def scan(
    t_s: float,
    t_e: float,
    t_r: float,
    log_decline: float,
    growth: tuple[float, float, float],
    t_c: Floats,
) -> tuple[float, float]:
    a1, b = tretyak.a1_and_b_from_peak(t_c, t_s, t_e, t_r, log_decline, *growth)
    admissible = (a1 > 0) & (tretyak.M(t_s, t_s, t_e, a1, b) > 0)
    M2_at_birth = tretyak.M2_at_birth(t_s, t_e, a1, b)
    crosses = (M2_at_birth[:-1] * M2_at_birth[1:] <= 0) & (a1[:-1] > 0) & (a1[1:] > 0)
    beside_root = np.append(crosses, False) | np.append(False, crosses)
    if not t_c.size or not (candidates := np.flatnonzero(admissible & beside_root)).size:
        raise InputError(
            "No t_c from t_r to last_age + 2 gives a curve with a positive minimum "
            "and M2(0) = 0: with this growth, biomass peaks outside those ages. Change "
            "last_age or the growth, or use from_life_history, which needs neither."
        )
    best = candidates[np.argmin(np.abs(M2_at_birth[candidates]))]
    return a1[best], b[best]
