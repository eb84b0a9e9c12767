"""Tretyak's own way to a1 and b: a scan over the age of peak biomass."""

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.values import Floats
from yearclass.methods.growth import weight_growth_rate
from yearclass.methods.tretyak_curve import _shape as shape


def scan(
    t_s: float,
    t_e: float,
    t_r: float,
    log_decline: float,
    growth: tuple[float, float, float],
    t_c: Floats,
) -> tuple[float, float]:
    span = t_e + 1 - t_r
    # Eq. 9 with a1 = 1 and b = 0: its integral is -f1, and its value at t_c is -f2 / span.
    f1 = span * shape.b_over_a1(t_s, t_e) - shape.integral(t_r, t_e + 1, t_s, t_e)
    f2 = -span * shape.rate(t_c, t_s, t_e, 1, 0)
    f3 = span * weight_growth_rate(t_c, *growth)
    a1 = (f3 - log_decline) / (f1 - f2)  # eq. 32
    b = (a1 * f2 + f3) / span  # eq. 20
    admissible = (a1 > 0) & (shape.rate(t_s, t_s, t_e, a1, b) > 0)
    M2_at_birth = b - a1 * shape.b_over_a1(t_s, t_e)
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
