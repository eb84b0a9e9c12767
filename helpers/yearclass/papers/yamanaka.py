"""Yamanaka: separating natural from fishing mortality, and how precisely it can be done."""

from math import exp, inf, sqrt

import numpy as np
import pandas as pd
import sympy as sp

from yearclass._core.claims import Claim
from yearclass._core.notation import OurPaper
from yearclass._core.values import Floats
from yearclass.equations.yamanaka import exploitation, variance_of_q
from yearclass.methods.z_on_effort import z_on_effort
from yearclass.papers._algebra import Model, equation_claims
from yearclass.papers._our_review import OurReview
from yearclass.papers._printed import Key, listed, numeric_table, read, table_cells
from yearclass.papers._rounding import Span, step

__all__ = ["VERDICT", "claims", "table"]

VERDICT = (
    "The flatfish columns of Table 1 and a few numbers in his text do not reproduce, and several "
    "equations are misprinted. His conclusion that M is hard to estimate holds."
)
# How errata bear on a conclusion, and how the "source, item" of each begins.
_CONCLUSIONS = {
    "Table 1 is to show that an error in M matters more for the sardine than for the flatfish. It "
    "does, though the flatfish are more sensitive than he makes them look.": ("Table 1,",),
    "He finds M poorly known for a flatfish, which holds on either reading of his error. He "
    "expects good results in an aquarium, but the shrimp's error is larger than he says. One form "
    "of eq. 9 makes M look more precise than it is.": ("Sohachigarei,", "Shrimp,", "Eq. 9,"),
    "He concludes that an ideal population gives back its natural survival of 0.5. It nearly "
    "does, on our figures as on his.": ("Thought experiment,",),
}


def table(number: int) -> pd.DataFrame:
    """Table 1 by natural mortality, or Table 2 by period, as printed and in his notation."""
    return numeric_table("yamanaka", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()


def check_numbers() -> list[Claim]:
    """Yamanaka's two tables and the numbers in his text. His q is M here, and his i is Z."""
    text, first = listed("yamanaka", "text"), table_cells("yamanaka", 1)
    review = OurReview("yamanaka", first | table_cells("yamanaka", 2) | text)
    given = dict(read("yamanaka", "inputs").to_numpy())
    for source, item in first:
        species, M = item.split(", q ")
        Z = Span.of(given[f"i {species}"])
        replay = step(exploitation, Z, float(M))
        dying = step(lambda Z: 1 - exp(-Z), Z)
        impossible = Span.of(first[source, item]).low > dying.high
        note = f"It is more than the {dying.value:.2f} that die of all causes. " * impossible
        review.cell(source, item, replay.value, replay, note=note + _other_Z(first, species))
    _check_thought_experiment(review, {name: float(value) for name, value in given.items()})
    _check_precision(review, text, given)
    _note_what_is_implied(review, text, given)
    for key in text:
        if key not in review:
            review.cell_without_data(*key, "The series behind it is not printed.")
    return review.claims


def _other_Z(cells: dict[Key, str], species: str) -> str:
    """Whether a misprinted total mortality could explain a flatfish's whole column."""
    if species == "Maiwashi":
        return ""
    Z = np.arange(0.01, 10, 0.01)
    for (_, item), printed in cells.items():
        if item.startswith(species):
            u, cell = exploitation(Z, np.array(float(item.split()[-1]))), Span.of(printed)
            Z = Z[(cell.low <= u) & (u <= cell.high)]
    if not Z.size:
        return "No single i gives the whole column."
    return f"An i of {Z.mean():.2f} gives the whole column, but we found it by fitting the column."


def _check_thought_experiment(review: OurReview, given: dict[str, float]) -> None:
    """Natural deaths and the catch are both shares of the fish at the start of a period."""
    table = numeric_table("yamanaka", 2)
    share, unit = given["catch for one gear"], given["fish in a unit of N"]
    N = float(table["N"][1])
    carried = Span(N, N, N)
    for period, effort in table["F"].items():
        if period != 1:
            carried = review.cell("Table 2", f"N, period {period}", N, carried)
        for column, factor in [("C", share * effort), ("c/u", share * unit)]:
            replay = step(np.multiply, carried, factor)
            review.cell("Table 2", f"{column}, period {period}", N * factor, replay)
        survival = 1 - given["natural deaths"] - share * effort
        N, carried = N * survival, step(np.multiply, carried, survival)

    source = "Thought experiment"
    review.cell(source, "highest fishing mortality", share * table["F"].max())
    review.cell(source, "lowest fishing mortality", share * table["F"].min())
    efforts = table["F"].to_numpy()[:-1]
    survival, margin = _natural_survival(table["c/u"].to_numpy(), efforts)
    mended = table["N"].to_numpy(copy=True)
    mended[4] = review["Table 2", "N, period 5"].value
    other = (
        "His N column, with 4.38 corrected but 8.63 left, gives {:.3f} ± {:.3f}, which agrees. "
        "But we tried 30 readings of the table, and one of so many may agree by chance."
    ).format(*_natural_survival(mended, efforts))
    note = f"By eq. 5 on his c/u as printed; ours and the true 0.5 lie within his margin. {other}"
    review.cell(source, "natural survival", survival, note=note)
    note = f"Read as half the 95% interval, from his c/u as printed. {other}"
    review.cell(source, "its margin", margin, note=note)


def _natural_survival(index: Floats, efforts: Floats) -> tuple[float, float]:
    """The estimate, and half of its 95% interval."""
    fit = z_on_effort(-np.diff(np.log(index)), efforts)
    high, low = np.exp(np.negative(fit.interval("M")))
    return exp(-fit.M), (high - low) / 2


def _right_se(sigma_Z: float, rho: float, contrast: float, n: float) -> float:
    return sqrt(variance_of_q(sigma_Z, rho, contrast, n))


def _statistics(text: dict[Key, str], source: str, contrast: str = "C_F") -> list[Span]:
    return [Span.of(text[source, name]) for name in ("sigma_i", "rho", contrast)]


def _check_precision(review: OurReview, text: dict[Key, str], given: dict[str, str]) -> None:
    for source, contrast in [("Sohachigarei", "C_F"), ("Shrimp", "s_F")]:
        n, spans = float(given[f"n {source}"]), _statistics(text, source, contrast)
        right = step(_right_se, *spans, n)
        basis = "The right standard error, on his rounded figures,"
        reach = Span(right.value, right.low, right.high, basis)
        variance = Span(right.value**2, right.low**2, right.high**2)
        printed = Span.of(text[source, "sigma_q"])
        agrees = "agrees" if printed.meets(variance.low, variance.high) else "does not agree"
        note = (
            f"Eq. 9's second form gives {right.value / sqrt(n - 1):.2f}. His formulas use sigma as "
            "a standard deviation, but his text once calls it a variance. The right variance is "
            f"{variance.value:.2f} ({variance.low:.2f} to {variance.high:.2f}), which {agrees}."
        )
        if contrast == "s_F":
            least = step(_right_se, *spans[:2], inf, n).value
            note += (
                " All this takes his figure for effort as the contrast. If it is a standard "
                f"deviation, we can say only that the standard error is at least {least:.2f}."
            )
        review.cell(source, "sigma_q", right.value, reach, note=note)

    source = "California sardine"
    years, spans = np.arange(3, 500), _statistics(text, source)
    right_by_n = np.array([step(_right_se, *spans, float(n)).value for n in years])
    his, ours, as_variance = (
        years[np.abs(se - float(text[source, "sigma_q"])).argmin()]
        for se in (right_by_n / np.sqrt(years - 1), right_by_n, right_by_n**2)
    )
    note = (
        "As printed, its symbol may mean the standard deviation of effort. If it is the "
        f"standard error of q, n is not printed: eq. 9's second form needs {his} years, and the "
        f"right formula {ours}. If it is the variance of q, the right formula needs {as_variance}."
    )
    review.cell_without_data(source, "sigma_q", note)


def _note_what_is_implied(review: OurReview, text: dict[Key, str], given: dict[str, str]) -> None:
    """Two numbers whose series are not printed, but on which his other figures bear."""
    spans = Span.of(given["i Sohachigarei"]), *_statistics(text, "Sohachigarei")
    M = step(lambda Z, sigma_Z, rho, contrast: Z - rho * sigma_Z / contrast, *spans)
    note = (
        f"The series is not printed. If its mean i is that of Table 1, eq. 7 gives {M.value:.2f} "
        f"({M.low:.2f} to {M.high:.2f}), which does not agree. But Table 1 is for 1951 to 1954, "
        "and the mean of these seven periods may differ."
    )
    review.cell_without_data("Sohachigarei", "q", note)
    rho = float(text["California sardine", "rho"])
    note = (
        "The series is not printed. If he set the residuals of eq. 5 against i, his rho gives "
        f"{sqrt(1 - rho**2):.2f}. If he used the yearly changes in i, it cannot be checked. He "
        "calls it positive, but a rise in availability lowers i. And as the availabilities come "
        "from the mortalities, a high correlation does not prove that the fish moved."
    )
    review.cell_without_data("Availability", "correlation of its change with total mortality", note)


def check_equations() -> list[Claim]:
    """His equations, in his notation, against the catch equation and matrix least squares."""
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
    return equation_claims(OurPaper("yamanaka"), model)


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
