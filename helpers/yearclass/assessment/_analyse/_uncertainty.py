"""How far an analysis could be out: its intervals, and its record in earlier years."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yearclass._core.doubts import Doubt, collected_warnings, warn
from yearclass._core.errors import InputError
from yearclass._core.values import Floats
from yearclass.assessment._analyse import _choices as choices
from yearclass.assessment._quantities import Quantities, by_year
from yearclass.assessment._tuned_vpa import Retrospective, TunedResult
from yearclass.methods.vpa_matrix import MatrixResult

_SETTLED_WITHIN = 0.1
# Survey noise alone seldom takes rho past this factor, either way: see docs/validation.md.
_LARGE_BIAS = 1.3
_FEWEST_SURVEY_YEARS = 6  # in the shortest run


def bootstrap_intervals(
    fit: TunedResult, quantities: Quantities, count: int, seed: Any, progress: bool
) -> pd.DataFrame:
    runs = fit.bootstrap(count, seed=seed, progress=progress)
    return _between(runs, quantities, 0.025)


def range_of_guesses(
    vpa: Callable[[Floats], MatrixResult], fit: MatrixResult, mean_F: float, quantities: Quantities
) -> pd.DataFrame:
    F = np.multiply.outer([mean_F / 2, mean_F * 2], choices.recent_patterns(fit, quantities.ages))
    return _between(vpa(F.reshape(-1, fit.ages.size)), quantities, 0)


def _between(runs: MatrixResult, quantities: Quantities, tail: float) -> pd.DataFrame:
    columns = {
        f"{name}_{end}": pd.DataFrame(values).quantile(share).to_numpy()
        for name, values in quantities(runs).items()
        for end, share in [("low", tail), ("high", 1 - tail)]
    }
    return by_year(runs, columns)


def hangs_on_guess(summary: pd.DataFrame, spread: pd.DataFrame) -> Any:
    shares = [
        spread[f"{name}_{end}"] / summary[name] - 1 for name in summary for end in ("low", "high")
    ]
    hangs = (pd.concat(shares, axis="columns").abs() > _SETTLED_WITHIN).any(axis="columns")
    return hangs


class Hindsight(NamedTuple):
    """For each quantity, a table of the earlier runs and Mohn's rho."""

    tables: dict[str, pd.DataFrame]
    rho: dict[str, float]
    doubts: list[Doubt]


def retrospective_check(fit: MatrixResult, quantities: Quantities, years: int) -> Hindsight:
    if not (years and isinstance(fit, TunedResult)):
        return Hindsight({}, {}, [])
    with collected_warnings() as doubts:
        if (runs := _earlier_runs(fit, years)) is None:
            return Hindsight({}, {}, doubts)
        found = {run: quantities(run) for run in (fit, *runs.runs.values())}
        pick = {name: partial(_one_of, found, name) for name in found[fit]}
        rho = {name: runs.mohn_rho(quantity) for name, quantity in pick.items()}
    last = choices.fished_F(fit).index[-1]
    tables = {name: runs.table(quantity).loc[:last] for name, quantity in pick.items()}
    return Hindsight(tables, rho, [*doubts, *_large_bias(rho, len(runs.runs))])


def _earlier_runs(fit: TunedResult, years: int) -> Retrospective | None:
    longest = max(table.count().max() for table in fit.residuals.values())
    if longest - years < _FEWEST_SURVEY_YEARS:
        years = max(longest - _FEWEST_SURVEY_YEARS, 0)
        short = f"The surveys are so short that the retrospective check has {years or 'no'} run(s)."
        warn(short, "weak-retrospective", "surveys")
    try:
        return fit.retrospective(years) if years else None
    except InputError as error:
        warn(f"There is no retrospective check. {error}", "weak-retrospective", "runs")
        return None


def _large_bias(rho: dict[str, float], runs: int) -> Iterator[Doubt]:
    size = next((x for x in ("SSB", "biomass") if np.isfinite(rho.get(x, np.nan))), "mean_F")
    if (bias := rho[size]) > _LARGE_BIAS - 1 or bias < 1 / _LARGE_BIAS - 1:
        yield Doubt(
            f"The retrospective bias is large: the last {runs} runs put their last year's "
            f"{size.replace('_', ' ')} {abs(bias):.0%} {'above' if bias > 0 else 'below'} this "
            f"run's on average (Mohn's rho = {bias:.2f}). Catchability, M or the reporting of "
            "catch may have changed.",
            "retrospective-bias",
        )


def _one_of(found: dict[Any, dict[str, Floats]], name: str, fit: MatrixResult) -> Floats:
    return found[fit][name]
