"""Yamanaka's equations, in his notation, against the catch equation and matrix least squares."""

import sympy as sp

from yearclass._core.claims import Claim
from yearclass.papers._algebra import Model, equation_claims


def check_equations() -> list[Claim]:
    q, Q, F, X, dq, N_0, t = sp.symbols("q Q F X dq N_0 t", positive=True)
    efforts, totals = sp.symbols("F1:6", positive=True), sp.symbols("i1:6", positive=True)
    i, n = Q * F + q, len(efforts)
    total = sp.Symbol("total", positive=True)
    time_alive = sp.integrate(sp.exp(-total * t), (t, 0, 1))
    u = (total - q) * time_alive
    # A tagged fish lives through the n periods of `efforts`, then meets effort F.
    at_large = N_0 * sp.prod(sp.exp(-Q * effort - X) for effort in efforts)
    derived = {
        "i": i,
        "p": Q * F,
        "u": u.subs(total, i),
        "du": u.diff(q).subs(total, i) * dq,
        "S_0": N_0,
        "S": N_0 * sp.prod(sp.exp(-Q * effort - q) for effort in efforts),
        "gamma": sp.Integer(n + 1),
        "N_gamma": at_large,
        "recaptures": at_large * Q * F * time_alive.subs(total, Q * F + X),
    }
    free = dict.fromkeys((q, Q, F, X, dq, N_0, *efforts, *totals), (0.1, 2.0))
    model = Model(free, derived | _least_squares(sp.Matrix(efforts), sp.Matrix(totals)))
    return equation_claims("yamanaka", model)


def _least_squares(F: sp.Matrix, i: sp.Matrix) -> dict[str, sp.Expr]:
    """His sigmas divide by n: eq. 10 is right only then."""
    n, ones = len(F), sp.ones(len(F), 1)
    design = ones.row_join(F)
    gram = design.T * design
    inverse = gram.adjugate() / gram.det(method="berkowitz")
    estimates = inverse * (design.T * i)
    residuals = i - design * estimates
    covariance = residuals.dot(residuals) / (n - 2) * inverse
    dF, di = F - ones * sum(F) / n, i - ones * sum(i) / n
    sigma_F, sigma_i = sp.sqrt(dF.dot(dF) / n), sp.sqrt(di.dot(di) / n)
    return {
        "n": sp.Integer(n),
        "sum_F": sum(F),
        "sum_i": sum(i),
        "sum_FF": F.dot(F),
        "sum_iF": F.dot(i),
        "S_F": dF.dot(dF),
        "sigma_F": sigma_F,
        "sigma_i": sigma_i,
        "rho": dF.dot(di) / (n * sigma_F * sigma_i),
        "C_F": sigma_F * n / sum(F),
        "q_hat": estimates[0],
        "Q_hat": estimates[1],
        "var_q": covariance[0, 0],
        "var_Q": covariance[1, 1],
    }
