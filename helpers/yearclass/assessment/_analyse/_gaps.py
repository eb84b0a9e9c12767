"""How zeros and gaps in a stock's data bear on its VPA."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass._core.doubts import Doubt
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Flags, Floats
from yearclass.assessment._quantities import Quantities
from yearclass.methods.vpa_matrix import MatrixResult, Rules, hang_on_borrowed_F

_COMMON_SHARE = 0.01
_MATERIAL = 0.1


def gap_doubts(
    fit: MatrixResult, rules: Rules, quantities: Quantities, summary: pd.DataFrame
) -> Iterator[Doubt]:
    count = len(summary)
    C, N, years = fit.C[:count], fit.N[:count], fit.years[:count]
    biology = {name: x[:count] for name, x in quantities.biology.tables.items()}
    reported = (fit.ages >= quantities.ages[0]) & (fit.ages <= quantities.ages[1])
    yield from _unknown_results(fit, biology, summary, bool(np.any(quantities.uncountable)))

    moves = hang_on_borrowed_F(rules, fit.C, fit.M)[:count, reported].mean(axis=1)
    if (hanging := years[moves > _MATERIAL]).size:
        yield Doubt(
            f"The results for {as_ranges(hanging)} rest on an F borrowed from a later year, across "
            "a gap in the catch. They are far out if F was different then.",
            "borrowed-F",
            years=hanging,
        )

    catch = pd.DataFrame(C)
    shares = catch.div(catch.sum(axis="columns"), axis="index")
    matters = reported.copy()
    matters[-1] |= bool(rules.plus_group) and shares.median().iloc[-1] > _COMMON_SHARE
    if (zeros := (shares.to_numpy() == 0) & matters).any():
        yield _at(
            fit,
            zeros,
            "The catch is 0 {place}, though that age is usually common. Mean F counts a zero as no "
            "fishing, and a plus group as no fish. If it was only not sampled, put in an estimate.",
            "zero-catch",
            "catch",
        )
    if (weight := biology.get("weight")) is not None and (weight == 0).any():
        usual = np.nan_to_num(N * pd.DataFrame(weight).where(weight > 0).mean().to_numpy())
        lost = np.where(weight == 0, usual, 0)
        material = lost.sum(axis=1) > 5 * _COMMON_SHARE * usual.sum(axis=1)
        if material.any():
            yield _at(
                fit,
                (lost > 0) & material[:, None],
                "The stock weight is 0 {place}, so those fish add nothing to biomass or SSB. If "
                "they were not weighed, put in a usual weight.",
                "zero-weight",
                "weight",
            )


def gaps_in(summary: pd.DataFrame) -> str:
    holes = {name: summary.index[summary[name].isna()] for name in summary}
    listed = [f"{name} in {as_ranges(years)}" for name, years in holes.items() if len(years)]
    return f"The data give no {'; no '.join(listed)}." if listed else ""


def _unknown_results(
    fit: MatrixResult, biology: dict[str, Floats], summary: pd.DataFrame, uncountable: bool
) -> Iterator[Doubt]:
    counted = np.asarray(np.isfinite(fit.N[: len(summary)]).all(axis=1) & (not uncountable))
    last = summary.iloc[-1]
    for name in ("biomass", "SSB"):
        if name in summary and (lacking := summary[name].isna().to_numpy() & counted).any():
            gaps = {table: np.isnan(x) & lacking[:, None] for table, x in biology.items()}
            blank = [f"{table} {_place(fit, x)}" for table, x in gaps.items() if x.any()]
            yield Doubt(
                f"There is no {name} in {as_ranges(summary.index[lacking])}, because the biology "
                f"has gaps there: {'; '.join(blank)}. Fill them in, with 0 where that is meant.",
                "last-result-unknown" if name == "SSB" and lacking[-1] else "some-results-unknown",
                name,
                years=summary.index[lacking],
            )
    if last.isna().any() and not (counted[-1] and np.isfinite(last["mean_F"])):
        is_main = last.filter(["SSB", "mean_F"]).isna().any()
        yield Doubt(
            f"Some results for the last year are unknown, for lack of catch. {gaps_in(summary)}",
            "last-result-unknown" if is_main else "some-results-unknown",
            "catch",
            years=summary.index[-1:],
        )


def _place(fit: MatrixResult, cells: Flags) -> str:
    years, ages = cells.nonzero()
    return f"at age {as_ranges(fit.ages[ages])} in {as_ranges(fit.years[years])}"


def _at(fit: MatrixResult, cells: Flags, text: str, kind: str, name: str) -> Doubt:
    years, ages = cells.nonzero()
    said = text.format(place=_place(fit, cells))
    return Doubt(said, kind, name, years=fit.years[years], ages=fit.ages[ages])
