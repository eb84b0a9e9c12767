"""Jones's equations, against a stock whose F runs in a straight line between two ages."""

import sympy as sp

from yearclass._core.claims import Claim
from yearclass.papers._algebra import Model, equation_claims


def check_equations() -> list[Claim]:
    F, F_next, M, t = sp.symbols("F F_next M t", positive=True)
    S = sp.exp(-sp.integrate(F + (F_next - F) * t + M, (t, 0, 1)))
    ratio = F_next * S / F  # of the catches
    derived = {"S": S, "S_apparent": ratio, "Z_apparent": -sp.log(ratio), "Q": F / 2 + sp.log(F)}
    model = Model({F: (0.01, 2), F_next: (0.01, 2), M: (0.1, 1)}, derived)
    return equation_claims("jones", model)
