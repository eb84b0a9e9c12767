"""Borisov's equations, against a model built from his premises alone."""

import sympy as sp

from yearclass._core.claims import Claim
from yearclass.papers._algebra import Model, equation_claims
from yearclass.papers._worksheet import Correction

_CORRECTIONS = {
    ("After eq. 7", "survival rearranged"): Correction(
        "S = (1 - n) - m*(1 - n)", "an equals sign before (1 − n)(1 − m) is lost."
    ),
    ("Before eq. 10", "the effort correction in words"): Correction(
        "C_cor = C_next/effort_ratio",
        "the sentence raises the catch with the effort, but his example divides 5724 by 1.5.",
    ),
    ("Before eq. 11", "survivors"): Correction(
        "N_next = N*(1 - m)*(1 - n)", "eq. 7 and step 6 use the conditional fractions."
    ),
    ("Before eq. 11", "eq. 5 restated"): Correction(
        "m_r = m - m*n^2/(n + m)", "eq. 5 does not square m."
    ),
    ("Eq. 11", "m going forward"): Correction(
        "m = (sqrt((n - n^2 - m_r)^2 + 4*n*m_r) - (n - n^2 - m_r))/2", "step 7 uses this form."
    ),
    ("After eq. 12", "brackets removed"): Correction(
        "N_next*m*n - N_next*m*n^2 + N_next*m^2 = "
        "C*n - C*n*m - C*n^2 + C*n^2*m + C*m - C*m^2 - C*n*m + C*m^2*n",
        "the quadratic that follows needs a minus before Cm².",
    ),
    ("Eq. 13", "m going back"): Correction(
        "m = (sqrt(b^2 + 4*a*C*n) - b)/(2*a)", "step 8 has the factor n under the root."
    ),
    ("After eq. 13", "eq. 6 restated"): Correction(
        "n_r = n - m^2*n/(m + n)", "eq. 6 and step 9 square m, not n."
    ),
    ("Step 9", "a restated"): Correction(
        "a = N_next/(1 - n) + C", "only dividing gives his 88599."
    ),
    ("Discussion", "m from A"): Correction("m = (A - n)/(1 - n)", "that is eq. 1 solved for m."),
}

_NOTES = {
    ("Eq. 3", "sharing the overlap"): (
        "This is his assumption, so it holds by construction. Baranov's catch equation shares "
        "the overlap otherwise."
    )
}


def check_equations() -> list[Claim]:
    return equation_claims("borisov", _model(), _CORRECTIONS, _NOTES)


def _model() -> Model:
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
    return Model(
        {m: (0.05, 0.9), n: (0.05, 0.9), N: (10, 1000), effort_ratio: (1.1, 2)},
        {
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
        },
    )
