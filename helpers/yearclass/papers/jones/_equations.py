"""Jones's equations, against a stock whose F runs in a straight line between two ages."""

import sympy as sp

from yearclass._core.claims import Claim
from yearclass.papers._algebra import Model, equation_claims
from yearclass.papers._worksheet import Correction

_CORRECTIONS = {
    ("Before eq. 1", "apparent survival written out"): Correction(
        "S_apparent = F_next/F*exp(-(F + F_next)/2 - M)",
        "his true survival and eq. 1 both subtract M.",
    )
}

_NOTES = {
    ("Before eq. 1", "true survival"): (
        "He calls it a first approximation. It is exact if F runs in a straight line between ages."
    ),
    ("Under Table 2", "Q"): "He prints M as its value, 0.2.",
}


def check_equations() -> list[Claim]:
    F, F_next, M, t = sp.symbols("F F_next M t", positive=True)
    S = sp.exp(-sp.integrate(F + (F_next - F) * t + M, (t, 0, 1)))
    catch_ratio = F_next * S / F
    model = Model(
        {F: (0.01, 2), F_next: (0.01, 2), M: (0.1, 1)},
        {
            "S": S,
            "S_apparent": catch_ratio,
            "Z_apparent": -sp.log(catch_ratio),
            "Q": F / 2 + sp.log(F),
        },
    )
    return equation_claims("jones", model, _CORRECTIONS, _NOTES)
