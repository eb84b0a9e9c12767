"""Borisov (ICES CM 1991/D:3): one year class of Pechora navaga, by the centrifugal method."""

from operator import add, mul, truediv
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from yearclass._core.claims import Claim
from yearclass._core.notation import OurPaper
from yearclass.equations.borisov import m_going_back, m_going_forward, realised, start_m
from yearclass.equations.catch_equation import exact_F, fraction_caught
from yearclass.methods.centrifugal import centrifugal
from yearclass.methods.vpa import vpa
from yearclass.papers._algebra import Model, equation_claims
from yearclass.papers._our_review import OurReview
from yearclass.papers._printed import Key, listed, numeric_table, table_cells
from yearclass.papers._rounding import Span, step

__all__ = ["VERDICT", "claims", "table"]

VERDICT = (
    "The calculation reproduces, up to his rounding. Several equations and a few numbers are "
    "misprinted, and none of the slips reaches a result."
)
_START_AGE = 3
_EFFORT_RATIO = {1: 1.0, 2: 1.5}


def table(number: int) -> pd.DataFrame:
    """Table 1, 2 or 3 as printed, by age."""
    return numeric_table("borisov", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()


def check_numbers() -> list[Claim]:
    """Borisov's three tables and worked steps, recomputed and replayed in his order."""
    text = listed("borisov", "text")
    printed = {k: v for number in (1, 2, 3) for k, v in table_cells("borisov", number).items()}
    review = OurReview("borisov", printed | text)
    first, second = (_check_centrifugal_table(review, number) for number in (1, 2))
    _check_vpa_table(review, second)
    _check_workings(review, first, second)
    for source, item in text:
        if (source, item) not in review:
            table = "Table 2" if source == "Effort example" else "Table 1"
            review.repeated_cell((source, item), of=(table, item))
    return review.claims


def _check_centrifugal_table(review: OurReview, number: int) -> pd.DataFrame:
    table, ratio = numeric_table("borisov", number), _EFFORT_RATIO[number]
    exact = centrifugal(table["C"], table["n"], _START_AGE, effort_ratio=ratio).to_frame()
    n: dict[Any, float] = table["n"].to_dict()
    C: dict[Any, Span | float] = table["C"].to_dict()
    if number == 2:
        # He keeps Table 1's m at these ages, so their catches are rounded products N m_r.
        C |= {age: Span.of(str(C[age])) for age in range(5, 11)}

    def cell(column: str, age: int, replay: Span) -> Span:
        return review.cell(*key(column, age), exact[column][age], replay)

    def key(column: str, age: int) -> Key:
        return f"Table {number}", f"{column}, age {age}"

    def finish_row(age: int, N: Span, m: Span, m_r: Span) -> None:
        n_r = cell("n_r", age, step(realised, n[age], m))
        cell("A", age, step(add, n_r, m_r))
        cell("E", age, step(mul, N, n_r))

    for age in range(_START_AGE, 0, -1):
        if age == _START_AGE:
            replay = step(start_m, C[age], C[age + 1], n[age], ratio)
        else:
            older = review[key("N", age + 1)]
            replay = step(m_going_back, C[age], older, n[age])
        m = cell("m", age, replay)
        m_r = cell("m_r", age, step(realised, m, n[age]))
        finish_row(age, cell("N", age, step(truediv, C[age], m_r)), m, m_r)
    for age in range(_START_AGE + 1, 11):
        younger, died = review[key("N", age - 1)], review[key("A", age - 1)]
        N = cell("N", age, step(lambda N, A: N * (1 - A), younger, died))
        m_r = cell("m_r", age, step(truediv, C[age], N))
        finish_row(age, N, cell("m", age, step(m_going_forward, m_r, n[age])), m_r)
    return exact


def _check_vpa_table(review: OurReview, second: pd.DataFrame) -> None:
    table = numeric_table("borisov", 3)
    exact = vpa(table["C"], -np.log1p(-table["n"]), table["F"][10]).to_frame()
    for age in range(10, 0, -1):
        C, rate = table["C"][age], exact["M"][age]
        # The column has four decimals, but all its values save ages 3 and 4 were rounded to three.
        padded = table["M"][age] == round(table["M"][age], 3)
        to_three = step(round, rate, 3) if padded else None
        note = "It is rounded to three decimals and padded with a zero." if padded else ""
        M = review.cell("Table 3", f"M, age {age}", rate, to_three, note=note)
        if padded:
            M = Span.of(f"{M.value:.3f}")
        if age == 10:
            A = review["Table 2", "A, age 10"]
            from_A = step(lambda A, M: round(-np.log1p(-A) - M, 3), A, M)
            note = "The other cells of Table 3 are computed from the 0.106 that he starts with."
            F = review.cell("Table 3", "F, age 10", -np.log1p(-second["m"][10]), from_A, note=note)
            replay = step(lambda C, F, M: C / fraction_caught(F, M), C, F, M)
        else:
            older = review["Table 3", f"N, age {age + 1}"]
            solved = step(lambda C, N, M: exact_F(C / N, M), C, older, M)
            F = review.cell("Table 3", f"F, age {age}", exact["F"][age], solved)
            replay = step(lambda N, F, M: N * np.exp(F + M), older, F, M)
        note = _second_reading(table, age) if age == 3 else ""
        review.cell("Table 3", f"N, age {age}", exact["N"][age], replay, note=note)


def _second_reading(table: pd.DataFrame, age: int) -> str:
    """What Table 3's N would be if he had divided each catch by the fraction caught."""
    allowed, missed = {}, []
    for i in range(1, 10):
        F, M = Span.of(f"{table['F'][i]:.4f}"), Span.of(str(table["M"][i]))  # M less its padding
        allowed[i] = step(lambda C, F, M: C / fraction_caught(F, M), table["C"][i], F, M)
        if not Span.of(str(table["N"][i])).meets(allowed[i].low, allowed[i].high):
            missed.append(str(i))
    return (
        "He does not show his VPA steps, and that reading takes N from the next age's N. A second "
        f"reading divides the catch by the fraction caught, and allows {allowed[age].low:.1f} to "
        f"{allowed[age].high:.1f}, which would make this rounding. But it misses ages "
        f"{' and '.join(missed)}, so neither reading explains the whole column."
    )


def _check_workings(review: OurReview, first: pd.DataFrame, second: pd.DataFrame) -> None:
    """The numbers in the text that are not table cells printed again."""
    n, m, C, N = (first[column] for column in "nmCN")

    def printed(column: str, age: int) -> Span:
        return review["Table 1", f"{column}, age {age}"]

    for source, item, age in [
        ("Step 2", "m + n", 3),
        ("Step 7", "m + n", 5),
        ("Step 9", "m + n in eq. 5", 2),
        ("Step 9", "m + n", 2),
    ]:
        replay = step(add, printed("m", age), n[age])
        review.cell(source, f"{item}, age {age}", m[age] + n[age], replay)
    review.cell("Step 3", "A by eq. 1, age 3", m[3] + n[3] - m[3] * n[3])
    left = step(lambda N, C, E: N - C - E, printed("N", 4), C[4], printed("E", 4))
    review.cell("Step 6", "N by subtraction, age 5", N[4] - C[4] - first["E"][4], left)

    terms = {
        "a": lambda N, C, n: N / (1 - n) + C,
        "b": lambda N, C, n: N * n - C * (1 - n),
        "b squared": lambda N, C, n: (N * n - C * (1 - n)) ** 2,
        "4aCn": lambda N, C, n: 4 * (N / (1 - n) + C) * C * n,
        "2a": lambda N, C, n: 2 * (N / (1 - n) + C),
    }
    for source, age, names in [("Step 8", 2, list(terms)), ("Step 9", 1, ["a", "b"])]:
        for name in names:
            computed = step(terms[name], N[age + 1], C[age], n[age]).value
            replay = step(terms[name], printed("N", age + 1), C[age], n[age])
            review.cell(source, f"{name}, age {age}", computed, replay)

    review.cell("Effort example", "corrected C, age 4", second["C"][4] / _EFFORT_RATIO[2])
    review.cell("Effort example", "C, age 3", second["C"][3])


def check_equations() -> list[Claim]:
    """Borisov's equations, against a model built from his premises alone."""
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
    return equation_claims(OurPaper("borisov"), Model(free, derived))
