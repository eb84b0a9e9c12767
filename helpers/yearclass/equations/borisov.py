"""Borisov (1991): a year class rebuilt outwards from a middle age, the "centrifugal" method.

m and n are the fractions that fishing and nature would each kill in a year if acting alone, and m_r
and n_r those that they do kill together. N fish begin the year, C are caught, and N_next survive.
"""

import numpy as np
from numpy import ndarray

__all__ = ["centrifugal", "m_going_back", "m_going_forward", "realised", "start_m", "survivors"]

_TINY = np.finfo(float).tiny  # so that 0 / 0 gives its limit


def realised(own: ndarray, rival: ndarray) -> ndarray:
    """Eqs. 5 and 6: m_r is realised(m, n), and n_r is realised(n, m).

    m_r = m - n² m / (m + n),   n_r = n - m² n / (m + n)
    """
    return own * (1 - rival * (rival / np.maximum(own + rival, _TINY)))


def survivors(N: ndarray, m: ndarray, n: ndarray) -> ndarray:
    """Eq. 7.

    N_next = N (1 - m) (1 - n)
    """
    return N * (1 - m) * (1 - n)


def start_m(C: ndarray, C_next: ndarray, n: ndarray, effort_ratio: ndarray | float = 1) -> ndarray:
    """Eq. 10: m at a start age, if it and the next age have the same m and the same n.

    m = 1 - C_next / (C (1 - n))

    C_next is first brought to this year's effort: it is divided by the next effort over this one.
    His sentence says the opposite, but his worked example divides.
    """
    return 1 - C_next / effort_ratio / C / (1 - n)


def m_going_forward(m_r: ndarray, n: ndarray) -> ndarray:
    """Eq. 11: eq. 5 solved for m, where m_r = C / N.

    m = (sqrt(b² + 4 n m_r) - b) / 2,   b = n - n² - m_r

    As printed it has n - n² - m² in place of b². His worked example has it right.
    """
    return _positive_root(np.ones_like(n), n - n**2 - m_r, n * m_r)


def m_going_back(C: ndarray, N_next: ndarray, n: ndarray) -> ndarray:
    """Eq. 13: m from a year's catch and its survivors.

    m = (sqrt(b² + 4 a C n) - b) / (2 a),   a = N_next / (1 - n) + C,   b = N_next n - C (1 - n)

    As printed it lacks the n under the root. His worked example has it.
    """
    c = C / N_next  # every term is divided by N_next, so that no unit of catch can overflow
    return _positive_root(1 / (1 - n) + c, n - c * (1 - n), c * n)


def centrifugal(
    C: ndarray, n: ndarray, start: int, effort_ratio: ndarray | float = 1
) -> tuple[ndarray, ndarray]:
    """N and m at each age. `start` is the position of the start age, counting from 0.

    at the start:  m by eq. 10, then N = C / m_r  (eq. 9)
    older ages:    N by eq. 7, then m by eq. 11
    younger ages:  m by eq. 13, then N = (N_next + C) / (1 - n_r)  (eq. 8)

    He uses eq. 9 for the younger ages. Eq. 8 gives the same N, and allows a catch of 0.
    """
    C, n = np.broadcast_arrays(C, n)
    N, m = np.empty(C.shape), np.empty(C.shape)
    m[..., start] = start_m(C[..., start], C[..., start + 1], n[..., start], effort_ratio)
    N[..., start] = C[..., start] / realised(m[..., start], n[..., start])
    for i in range(start + 1, C.shape[-1]):
        N[..., i] = survivors(N[..., i - 1], m[..., i - 1], n[..., i - 1])
        m[..., i] = m_going_forward(C[..., i] / N[..., i], n[..., i])
    for i in reversed(range(start)):
        m[..., i] = m_going_back(C[..., i], N[..., i + 1], n[..., i])
        N[..., i] = (N[..., i + 1] + C[..., i]) / (1 - realised(n[..., i], m[..., i]))
    return N, m


def _positive_root(a: ndarray, b: ndarray, c: ndarray) -> ndarray:
    """x = (sqrt(b² + 4 a c) - b) / (2 a), in whichever of its two forms does not cancel."""
    spread = np.sqrt(b * b + 4 * a * c) + np.abs(b)
    return np.where(b > 0, 2 * c / np.maximum(spread, _TINY), spread / (2 * a))
