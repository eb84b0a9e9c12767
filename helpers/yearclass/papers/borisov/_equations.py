"""Borisov's equations, against a model built from his premises alone."""

import sympy as sp

from yearclass._core.claims import Claim
from yearclass.papers._algebra import Model, equation_claims


def check_equations() -> list[Claim]:
    m, n, N, effort_ratio, dm, dn, catch, survivors = sp.symbols(
        "m n N effort_ratio dm dn catch survivors", positive=True
    )
    S = (1 - m) * (1 - n)
    # The two realised fractions add up to all deaths, and share the overlap as eq. 3 assumes.
    (shares,) = sp.solve([(m - dm) + (n - dn) - (1 - S), m * dm - n * dn], [dm, dn], dict=True)
    m_r, n_r = m - shares[dm], n - shares[dn]
    # Catch and survivors come from the same N; he scales the quadratic to end in -C n.
    balance = sp.cancel((survivors * m_r - catch * S) * (m + n) / (1 - n))
    known = {catch: N * m_r, survivors: N * S}
    a, b, _ = (term.xreplace(known) for term in sp.Poly(balance, m).all_coeffs())
    derived = {
        "S": S,
        "A": 1 - S,
        "dm": shares[dm],
        "dn": shares[dn],
        "m_r": m_r,
        "n_r": n_r,
        "C": N * m_r,
        "E": N * n_r,
        "N_next": N * S,
        "C_cor": N * S * m_r,
        "C_next": N * S * m_r * effort_ratio,
        "a": a,
        "b": b,
        "F": -sp.log(1 - m),
        "M": -sp.log(1 - n),
    }
    free = {m: (0.05, 0.9), n: (0.05, 0.9), N: (10, 1000), effort_ratio: (1.1, 2)}
    return equation_claims("borisov", Model(free, derived))
