"""How far an analysis could be out: its intervals, and its record in earlier years."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.doubts import Doubt, collected_warnings, warn
from yearclass._core.errors import InputError
from yearclass._core.values import Floats
from yearclass.assessment._analyse import _choices as choices
from yearclass.assessment._stock_tables import Quantities, by_year
from yearclass.assessment._tuned_vpa import TunedResult
from yearclass.methods.vpa_matrix import MatrixResult, vpa_matrix

_SETTLED_WITHIN = 0.1
# Survey noise alone seldom takes rho past this factor, either way: see docs/assessment.md.
_LARGE_BIAS = 1.3
_FEWEST_SURVEY_YEARS = 6  # in the shortest run


def bootstrap_intervals(
    fit: TunedResult, quantities: Quantities, count: int, seed: Any, progress: bool
) -> pd.DataFrame:
    runs = fit.bootstrap(count, seed=seed, progress=progress)
    return _between(runs, quantities, 0.025)


def range_of_guesses(
    fit: MatrixResult, oldest: Any, mean_F: float, quantities: Quantities
) -> pd.DataFrame:
    F = np.multiply.outer([mean_F / 2, mean_F * 2], choices.recent_patterns(fit, quantities.ages))
    catch, M = fit.table("C"), fit.table("M")
    runs = vpa_matrix(catch, M, F.reshape(-1, fit.ages.size), **oldest, on_infeasible="nan")
    return _between(runs, quantities, 0)


def _between(runs: MatrixResult, quantities: Quantities, tail: float) -> pd.DataFrame:
    with collected_warnings():  # the main run has given them
        found = quantities(runs)
    columns = {
        f"{name}_{end}": pd.DataFrame(values).quantile(share).to_numpy()
        for name, values in found.items()
        for end, share in [("low", tail), ("high", 1 - tail)]
    }
    return by_year(runs, columns)


def hangs_on_guess(summary: pd.DataFrame, spread: pd.DataFrame) -> Any:
    shares = [
        spread[f"{name}_{end}"] / summary[name] - 1 for name in summary for end in ("low", "high")
    ]
    hangs = (pd.concat(shares, axis="columns").abs() > _SETTLED_WITHIN).any(axis="columns")
    return hangs


def retrospective_check(
    fit: MatrixResult, quantities: Quantities, years: int
) -> tuple[dict[str, pd.DataFrame], dict[str, float]]:
    if not (years and isinstance(fit, TunedResult)):
        return {}, {}
    longest = max(table.count().max() for table in fit.residuals.values())
    if longest - years < _FEWEST_SURVEY_YEARS:
        years = max(longest - _FEWEST_SURVEY_YEARS, 0)
        warn(
            Doubt.of(
                0,
                f"The surveys are so short that the retrospective check has {years or 'no'} "
                "run(s).",
            )
        )
        if not years:
            return {}, {}
    try:
        with collected_warnings() as asides:
            runs = fit.retrospective(years)
    except InputError as error:
        warn(Doubt.of(0, f"There is no retrospective check. {error}"))
        return {}, {}
    pick = {name: partial(_one_of, quantities, name) for name in quantities(fit)}
    with collected_warnings() as more:
        rho = {name: runs.mohn_rho(quantity) for name, quantity in pick.items()}
    for aside in asides + more:  # they bear on this check, and not on the stock
        warn(Doubt.of(0, aside))
    size = next(
        (name for name in ("SSB", "biomass") if np.isfinite(rho.get(name, np.nan))), "mean_F"
    )
    if (bias := rho[size]) > _LARGE_BIAS - 1 or bias < 1 / _LARGE_BIAS - 1:
        warn(
            Doubt.of(
                5,
                f"The retrospective bias is large: the last {len(runs.runs)} runs put their last "
                f"year's {size.replace('_', ' ')} {abs(bias):.0%} "
                f"{'above' if bias > 0 else 'below'} this run's on average (Mohn's rho = "
                f"{bias:.2f}). Catchability, M or the reporting of catch may have changed.",
            )
        )
    last = choices.fished_F(fit).index[-1]
    return {name: runs.table(quantity).loc[:last] for name, quantity in pick.items()}, rho


def _one_of(quantities: Quantities, name: str, fit: MatrixResult) -> Floats:
    return quantities(fit)[name]
