"""Jones (Marine Laboratory, Aberdeen): North Sea whiting, when F varies with age."""

from math import exp, log
from operator import add, mul, truediv

import pandas as pd
import sympy as sp

from yearclass._core.claims import Claim
from yearclass._core.notation import OurPaper
from yearclass.equations import jones
from yearclass.methods.apparent_z import correct_apparent_z
from yearclass.methods.equilibrium import age_composition, population_from_landings
from yearclass.papers._algebra import Model, equation_claims
from yearclass.papers._our_review import OurReview
from yearclass.papers._printed import listed, numeric_table, read, table_cells
from yearclass.papers._rounding import Span, step

__all__ = ["VERDICT", "claims", "table"]

VERDICT = (
    "The paper reproduces. Every difference is rounding, except one lost sign, which does not "
    "affect his results."
)
_AGES = range(1, 8)
_COUNTED_AGES = range(3, 8)


def table(number: int) -> pd.DataFrame:
    """One of Tables 1 to 7 as printed, by age. Table 7 ends in a row "total"."""
    return numeric_table("jones", number)


def claims() -> list[Claim]:
    """A verdict on every computed cell, every number in the text and every equation."""
    return check_numbers() + check_equations()


def check_numbers() -> list[Claim]:
    """Jones's tables and the numbers in his text, recomputed and replayed in his order."""
    printed = {k: v for number in range(2, 8) for k, v in table_cells("jones", number).items()}
    review = OurReview("jones", printed | listed("jones", "text"))
    given = {name: float(text) for name, text in read("jones", "inputs").to_numpy()}
    M, apparent_Z = given["M"], numeric_table("jones", 1)["apparent_Z"]
    trials = {
        trial: correct_apparent_z(apparent_Z, M, F[7]).to_frame()["F"]
        for trial, F in numeric_table("jones", 3).items()
    }
    share = age_composition(apparent_Z).to_frame()["share"]
    landed = given["landed_millions"] * share
    stock = population_from_landings(landed, trials["trial 3"], M).to_frame()

    _check_worksheet(review, apparent_Z, M, trials["trial 1"])
    for trial, F in trials.items():
        _check_trial(review, str(trial), apparent_Z, M, F)
    _check_shares_of_deaths(review, M, trials["trial 3"])
    _check_composition(review, apparent_Z, share)
    _check_population(review, M, given["landed_millions"], stock)
    _check_text(review, given, stock)
    return review.claims


def _check_worksheet(review: OurReview, apparent_Z: pd.Series, M: float, F: pd.Series) -> None:
    F_next: Span | float = F[7]
    for age in range(6, 0, -1):
        if age < 6:
            first_printed = "Table 2", f"F, age {age + 1}"
            review.repeated_cell(("Table 2", f"F_next, age {age}"), of=first_printed)
        replay = step(log, F_next)
        logged = review.cell("Table 2", f"log_F_next, age {age}", log(F[age + 1]), replay)
        halved = step(truediv, F_next, 2)
        half = review.cell("Table 2", f"half_F_next, age {age}", F[age + 1] / 2, halved)
        summed = step(lambda Z, logged, half: Z + logged - half - M, apparent_Z[age], logged, half)
        exact = step(jones.Q, apparent_Z[age], F[age + 1], M).value
        Q = review.cell("Table 2", f"Q, age {age}", exact, summed)
        F_next = review.cell("Table 2", f"F, age {age}", F[age], step(jones.F_from_Q, Q))


def _check_trial(
    review: OurReview, trial: str, apparent_Z: pd.Series, M: float, F: pd.Series
) -> None:
    F_next: Span | float = F[7]
    for age in range(6, 0, -1):
        replay = step(lambda *row: jones.F_from_Q(jones.Q(*row)), apparent_Z[age], F_next, M)
        F_next = review.cell("Table 3", f"{trial}, age {age}", F[age], replay)


def _check_shares_of_deaths(review: OurReview, M: float, F: pd.Series) -> None:
    for age in _AGES:
        fishing: Span | float = F[age]
        if age < 7:
            copied = review["Table 3", f"trial 3, age {age}"]
            fishing = review.cell("Table 4", f"F, age {age}", F[age], copied)
        review.cell("Table 4", f"Z, age {age}", F[age] + M, step(add, fishing, M))
        replay = step(lambda F: F / (F + M), fishing)
        review.cell("Table 4", f"F/Z, age {age}", F[age] / (F[age] + M), replay)


def _check_composition(review: OurReview, apparent_Z: pd.Series, share: pd.Series) -> None:
    numbers: dict[int, Span | float] = {2: 100.0}
    for age in (1, *_COUNTED_AGES):
        known, log_ratio = (2, apparent_Z[1]) if age == 1 else (age - 1, -apparent_Z[age - 1])
        replay = step(mul, numbers[known], exp(log_ratio))
        computed = 100 * share[age] / share[2]
        numbers[age] = review.cell("Table 6", f"number, age {age}", computed, replay)
    for age in _AGES:
        others = [number for other, number in numbers.items() if other != age]
        replay = step(lambda own, *rest: 100 * own / (own + sum(rest)), numbers[age], *others)
        note = "Rounded down, it lets the column add up to 100." if age in (3, 4) else ""
        review.cell("Table 6", f"percent, age {age}", 100 * share[age], replay, note=note)


def _check_population(review: OurReview, M: float, landings: float, stock: pd.DataFrame) -> None:
    def cell(column: str, age: int, replay: Span) -> Span:
        computed = stock[column.replace("/", "_over_")][age]
        return review.cell("Table 7", f"{column}, age {age}", computed, replay)

    def summed(column: str, ages: range) -> Span:
        cells = (review["Table 7", f"{column}, age {age}"] for age in ages)
        return step(lambda *terms: sum(terms), *cells)

    for age in _AGES:
        percent = review["Table 6", f"percent, age {age}"]
        landed = cell("landed", age, step(mul, percent, landings / 100))
        F = review["Table 4", f"F, age {age}"] if age < 7 else numeric_table("jones", 4)["F"][age]
        ratio = cell("Z/F", age, step(lambda F: (F + M) / F, F))
        if age in _COUNTED_AGES:
            cell("deaths", age, step(mul, landed, ratio))
    for age in _COUNTED_AGES:
        cell("N", age, summed("deaths", range(age, 8)))
    # The natural deaths at an age are M times the mean number alive.
    average = (stock["deaths"] - stock["landed"])[list(_COUNTED_AGES)].sum() / M
    peak = (
        'It counts each age at the start of its year. His "average" can mean a typical year, as '
        f"in the paragraph before. The average through the year is {average:.0f} million."
    )
    for column, ages in [("landed", _AGES), ("deaths", _COUNTED_AGES), ("N", _COUNTED_AGES)]:
        note = peak if column == "N" else ""
        computed = stock[column][list(ages)].sum()
        review.cell("Table 7", f"{column}, total", computed, summed(column, ages), note=note)


def _check_text(review: OurReview, given: dict[str, float], stock: pd.DataFrame) -> None:
    for source, item, cell in [
        ("Table 2", "Q, age 6", "Q, age 6"),
        ("Table 2", "F, age 6", "F, age 6"),
        *(("Table 6", f"number, age {age}", f"number, age {age}") for age in (1, 3, 4)),
        ("Table 7", "millions dying from age 3", "deaths, total"),
        ("Table 7", "millions dying from age 5", "N, age 5"),
        ("Table 7", "millions in the sea", "N, total"),
    ]:
        review.repeated_cell((f"Text on {source}", item), of=(source, cell))

    counted = stock.loc[list(_COUNTED_AGES)].sum()
    percent_fished = 100 * counted["landed"] / counted["deaths"]
    for item, computed in [
        ("percent of deaths from age 3 due to fishing", percent_fished),
        ("deaths for each fish landed at age 1", stock["Z_over_F"][1]),
    ]:
        note = 'He says "about", so it is read to the nearest ten.'
        review.cell("Text on Table 4", item, computed, decimals=-1, note=note)

    millions = given["mean_tons"] * given["reference_millions"] / given["reference_tons"]
    note = "Table 7 is computed from the 308 that he starts it with."
    review.cell("Text on landings", "millions landed", millions, note=note)

    for item, group in [
        ("youngest fish called 1+", 1),
        ("oldest fish called 1+", 2),
        ("oldest fish called 2+", 3),
        ("age of the recruits", 3),
        ("age of those millions", 5),
    ]:
        # A group begins half a year before the age at which it is sampled.
        review.cell("Text on Table 7", item, group + given["age_offset"] - 0.5)


def check_equations() -> list[Claim]:
    """Jones's equations, against a stock whose F runs in a straight line between two ages."""
    F, F_next, M, t = sp.symbols("F F_next M t", positive=True)
    S = sp.exp(-sp.integrate(F + (F_next - F) * t + M, (t, 0, 1)))
    ratio = F_next * S / F  # of the catches
    derived = {"S": S, "S_apparent": ratio, "Z_apparent": -sp.log(ratio), "Q": F / 2 + sp.log(F)}
    model = Model({F: (0.01, 2), F_next: (0.01, 2), M: (0.1, 1)}, derived)
    return equation_claims(OurPaper("jones"), model)
