"""Jones: fishing mortality that changes with age, and numbers in the sea from the landings.

Z_apparent (his Z') is -ln of the ratio of catch per effort from age t to age t + 1. F and M are the
instantaneous rates of fishing and natural mortality, per year. The stock is in equilibrium.
"""

import numpy as np
from numpy import ndarray
from scipy.special import softmax, wrightomega

__all__ = ["F_from_Q", "Q", "age_composition", "corrected_F", "population"]


def Q(Z_apparent: ndarray, F_next: ndarray, M: ndarray) -> ndarray:
    """The right side of eq. 1, as in Table 2.

    Q = Z' + ln F_next - F_next / 2 - M
    """
    return Z_apparent + np.log(F_next) - F_next / 2 - M


def F_from_Q(Q: ndarray) -> ndarray:
    """Eq. 1, which he solves by trial and error. Lambert's W solves it outright.

    F / 2 + ln F = Q,  so  F = 2 W(exp(Q) / 2)
    """
    return 2 * wrightomega(Q - np.log(2))  # omega(x) is W(exp(x)), and cannot overflow


def corrected_F(Z_apparent: ndarray, M: ndarray, F_terminal: ndarray) -> ndarray:
    """Tables 2 and 3: eq. 1 at each age, from an assumed F at the oldest down to the youngest.

    F[t] / 2 + ln F[t] = Q(Z'[t], F[t + 1], M[t])
    """
    Z_apparent, M = np.broadcast_arrays(Z_apparent, M)
    *replicates, last = Z_apparent.shape
    F = np.empty((*replicates, last + 1))
    F[..., last] = F_terminal
    for t in reversed(range(last)):
        F[..., t] = F_from_Q(Q(Z_apparent[..., t], F[..., t + 1], M[..., t]))
    return F


def age_composition(Z_apparent: ndarray) -> ndarray:
    """Table 6: the share of the landings at each age, if all year classes were equal.

    number[t + 1] = number[t] exp(-Z'[t]),   share = number / Σ number
    """
    log_numbers = np.insert(-np.cumsum(Z_apparent, axis=-1), 0, 0.0, axis=-1)
    return softmax(log_numbers, axis=-1)


def population(landed: ndarray, F: ndarray, M: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """Table 7: Z / F, the deaths in a year, and the number N that reach each age.

    deaths = landed Z / F,   N[t] = Σ deaths from age t on, since every fish dies in the end
    """
    Z_over_F = 1 + M / F
    deaths = landed * Z_over_F
    return Z_over_F, deaths, np.cumsum(deaths[..., ::-1], axis=-1)[..., ::-1]
