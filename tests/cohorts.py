"""Simulated year classes, written apart from the methods that they test."""

import numpy as np
from hypothesis import strategies as st


def by_age(*ranges, fewest=2):
    """A strategy for one array for each range, all of one length."""
    row = st.tuples(*(st.floats(low, high, allow_subnormal=False) for low, high in ranges))
    return st.lists(row, min_size=fewest, max_size=12).map(lambda rows: np.array(rows).T.copy())


def fished_all_year(F, M, recruits=1e6):
    """N and catch by Baranov's equation."""
    Z = np.asarray(F) + M
    N = recruits * np.exp(-np.concatenate([[0], np.cumsum(Z)[:-1]]))
    return N, np.divide(F, Z, out=np.zeros_like(Z), where=Z > 0) * -np.expm1(-Z) * N


def fished_borisovs_way(m, n, recruits=1e6):
    N = recruits * np.concatenate([[1], np.cumprod((1 - m) * (1 - n))[:-1]])
    lost = np.divide(n * n * m, m + n, out=np.zeros_like(m), where=m + n > 0)
    return N, N * (m - lost)
