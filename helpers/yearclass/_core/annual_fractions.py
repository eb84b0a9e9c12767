"""Borisov's (1991) algebra of annual fractions, as corrected in his lesson."""

import numpy as np

from yearclass._core.values import Floats

_TINY = np.finfo(np.float64).tiny


def realised(own: Floats, rival: Floats) -> Floats:
    """Eqs. 5 and 6: the fraction that one cause kills while its rival acts too."""
    return own * (1 - rival * (rival / np.maximum(own + rival, _TINY)))


def m_going_forward(m_r: Floats, n: Floats) -> Floats:
    """Eq. 11: m from the fraction caught."""
    return _positive_root(np.ones_like(n), n - n**2 - m_r, n * m_r)


def m_going_back(catch_per_survivor: Floats, n: Floats) -> Floats:
    """Eq. 13, divided through by the survivors so that the unit of catch cannot overflow it."""
    ratio = catch_per_survivor
    return _positive_root(1 / (1 - n) + ratio, n - ratio * (1 - n), ratio * n)


def _positive_root(a: Floats, b: Floats, c: Floats) -> Floats:
    """The root >= 0 of a x² + b x = c, in whichever form does not cancel."""
    spread = np.sqrt(b * b + 4 * a * c) + np.abs(b)
    root: Floats = np.where(b > 0, 2 * c / np.maximum(spread, _TINY), spread / (2 * a))
    return root
