"""Tretyak's equations, against a model integrated afresh from his two premises."""

import sympy as sp

from yearclass._core.claims import Claim
from yearclass._core.notation import OurPaper
from yearclass.papers._algebra import Model, equation_claims


def check_equations() -> list[Claim]:
    t, dt, t_r, t_s, t_c, t_e, a1, a2, k, b1, N_end, L_inf, a6, left = sp.symbols(
        "t dt t_r t_s t_c t_e a1 a2 k b1 N_end L_inf a6 left", positive=True
    )
    t0, a7, G = sp.symbols("t0 a7 G")
    end = t_e + 1
    falling, rising = -a1 / t_s * (end - t) / t, a2 * t / (end - t)
    (a2_value,) = sp.solve((falling + rising).subs(t, t_s), a2)  # the minimum is at t_s

    def from_the_end(slope: sp.Expr) -> sp.Expr:
        """Integrate in the time left, which keeps the logarithms real."""
        return sp.integrate(sp.expand(-slope.subs(t, end - left)), left).subs(left, end - t)

    # Constants are set so that no term is free of t, as in eqs. 9, 12, 13, 28 and 29.
    outer, inner = sp.integrate(sp.expand(falling), t), from_the_end(rising) - a2 * end
    bare = outer + inner
    log_term = -a2 * end * sp.log(end - t)
    area = sp.integrate(sp.expand(bare - log_term), t) + from_the_end(log_term)
    area_at_end = area.subs(sp.log(end - t), 0).subs(t, end)  # x ln x tends to 0
    weight = (1 - sp.exp(-k * (t - t0))) ** b1
    gain = (weight.diff(t) / weight).subs(t, t_c)
    b = gain - bare.subs(t, t_c)  # biomass peaks where M equals the relative gain in weight
    c1 = -outer.subs(t, end)
    f1 = -(area_at_end - area.subs(t, t_r)) / a1
    N_r = N_end * sp.exp(-a1 * f1 + b * (end - t_r))
    lost = area - area.subs(t, t_r) + b * (t - t_r)
    N = N_r * sp.exp(-lost)
    derived = {
        "a2": a2,
        "k1": a2 / a1,
        "dM1": falling * dt,
        "dM2": rising * dt,
        "dM": bare.diff(t) * dt,
        "M": bare + b,
        "M1": outer + c1,
        "M2": inner + b - c1,
        "b": b,
        "c1": c1,
        "c2": b - c1,
        "integral_of_M": lost,
        "N": N,
        "dN": -N * lost.diff(t) * dt,
        "N_r": N_r,
        "N_e": N.subs(t, t_e),
        "slope_of_P_at_t_c": (sp.log(weight) - lost).diff(t).subs(t, t_c),
        "mu": area_at_end - area.subs(t, t_e) + b,
        "A": -area.subs(t, t_r) / a1,
        "B": area.subs(t, t_e) / a1,
        "f1": f1,
        "f2": -(end - t_r) * bare.subs(t, t_c) / a1,
        "f3": (end - t_r) * gain,
        "L_e": L_inf * (1 - sp.exp(-k * (t_e - t0))),
        "G0": sp.solve(a6 * G + a7, G)[0],  # a logistic curve bends where its exponent is 0
    }
    free: dict[sp.Symbol, tuple[float, float]] = {t: (4, 15), dt: (0.01, 0.1), t_r: (2, 3.5)}
    free |= {t_s: (6, 10), t_c: (10, 12), t_e: (22, 30), a1: (0.05, 0.1), N_end: (0.5, 1)}
    free |= {k: (0.04, 0.07), t0: (-1, 1), b1: (2.8, 3.2), L_inf: (150, 250)}
    free |= {a6: (0.1, 0.2), a7: (-300, -200)}
    derived = {name: value.xreplace({a2: a2_value}) for name, value in derived.items()}
    return equation_claims(OurPaper("tretyak"), Model(free, derived))
