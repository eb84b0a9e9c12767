"""Yamanaka's two tables and the numbers in his text. His q is M here, and his i is Z."""

from math import exp, inf, sqrt

import numpy as np

from yearclass._core.claims import Claim
from yearclass.methods.z_on_effort import z_on_effort
from yearclass.papers._printed import listed, numeric_table, read, table_cells
from yearclass.papers._worksheet import Correction, Span, Worksheet, step

_CORRECTIONS = {
    ("Table 2", "N, period 4"): Correction("8.46", "the row above and the c/u below give that."),
    ("Table 2", "c/u, period 4"): Correction("84.6", "the row above and the c/u below give that."),
    ("Table 2", "N, period 5"): Correction("3.38", "its own c/u and the next N give that."),
}


def check_numbers() -> list[Claim]:
    text, first = listed("yamanaka", "text"), table_cells("yamanaka", 1)
    sheet = Worksheet("yamanaka", first | table_cells("yamanaka", 2) | text, _CORRECTIONS)
    given = dict(read("yamanaka", "inputs").to_numpy())
    for source, item in first:
        species, M = item.split(", q ")
        Z = Span.of(given[f"i {species}"])
        replay = step(lambda Z, M: (Z - M) / Z * (1 - exp(-Z)), Z, float(M))
        impossible = float(first[source, item]) > (dying := 1 - exp(-Z.value))
        note = f"It is more than the {dying:.2f} that die of all causes." if impossible else ""
        sheet.check(source, item, replay.value, replay, note=note)
    _check_thought_experiment(sheet, {name: float(value) for name, value in given.items()})
    _check_precision(sheet, text, given)
    for key in text:
        if key not in sheet:
            sheet.no_data(*key, "The series behind it is not printed.")
    return sheet.claims()


def _check_thought_experiment(sheet: Worksheet, given: dict[str, float]) -> None:
    """Natural deaths and the catch are both shares of the fish at the start of a period."""
    table = numeric_table("yamanaka", 2)
    share, unit = given["catch for one gear"], given["fish in a unit of N"]
    N = float(table["N"][1])
    carried = Span(N, N, N)
    for period, effort in table["F"].items():
        if period != 1:
            carried = sheet.check("Table 2", f"N, period {period}", N, carried)
        for column, factor in [("C", share * effort), ("c/u", share * unit)]:
            sheet.check(
                "Table 2",
                f"{column}, period {period}",
                N * factor,
                step(np.multiply, carried, factor),
            )
        survival = 1 - given["natural deaths"] - share * effort
        N, carried = N * survival, step(np.multiply, carried, survival)

    source = "Thought experiment"
    sheet.check(source, "highest fishing mortality", share * table["F"].max())
    sheet.check(source, "lowest fishing mortality", share * table["F"].min())
    fit = z_on_effort(-np.diff(np.log(table["c/u"])), table["F"].to_numpy()[:-1])
    note = (
        "By eq. 5 on his c/u, slips and all. Ours lies within his margin, and so does the true 0.5."
    )
    sheet.check(source, "natural survival", exp(-fit.M), note=note)
    low, high = np.exp(np.negative(fit.interval("M")))
    sheet.check(source, "its margin", (low - high) / 2, note="Read as half the 95% interval.")


def _right_se(sigma_Z: float, rho: float, contrast: float, n: float) -> float:
    return sqrt(sigma_Z**2 * (1 - rho**2) / (n - 2) * (1 + 1 / contrast**2))


def _check_precision(
    sheet: Worksheet, text: dict[tuple[str, str], str], given: dict[str, str]
) -> None:
    def statistics(source: str, contrast: str = "C_F") -> list[Span]:
        return [Span.of(text[source, name]) for name in ("sigma_i", "rho", contrast)]

    for source, contrast in [("Sohachigarei", "C_F"), ("Shrimp", "s_F")]:
        n, spans = float(given[f"n {source}"]), statistics(source, contrast)
        right = step(_right_se, *spans, n)
        reach = Span(
            right.value, right.low, right.high, "The right variance, on his rounded figures,"
        )
        note = f"Eq. 9's second form gives {right.value / sqrt(n - 1):.2f}."
        if contrast == "s_F":
            least = step(_right_se, *spans[:2], inf, n).value
            note += (
                f" s_F is read as C_F; whatever C_F was, the right value is at least {least:.2f}."
            )
        sheet.check(source, "sigma_q", right.value, reach, note=note)

    source = "California sardine"
    printed, years = float(text[source, "sigma_q"]), np.arange(3, 500)
    right_by_n = np.array([step(_right_se, *statistics(source), float(n)).value for n in years])
    his, ours = (
        years[np.abs(se - printed).argmin()] for se in (right_by_n / np.sqrt(years - 1), right_by_n)
    )
    note = f"n is not printed. Eq. 9's second form needs {his} years, the right variance {ours}."
    sheet.no_data(source, "sigma_q", note)
