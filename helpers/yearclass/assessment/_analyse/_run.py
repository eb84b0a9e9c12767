"""Choose the settings of an analysis, run it, and check that it can be believed."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass._core.errors import InputError, as_ranges, collected_warnings, warn
from yearclass._core.grid import TABLE, catch_grid
from yearclass._core.options import argument, option
from yearclass._core.values import (
    Seed,
    counting_number,
    one_number,
    position_of,
    stream_seed,
    whole_number,
    yes_or_no,
)
from yearclass.assessment._analyse import _choices as choices
from yearclass.assessment._analyse._data_warnings import changes_of_unit, data_warnings, gaps_in
from yearclass.assessment._analyse._result import Analysis, Quantities
from yearclass.assessment._analyse._uncertainty import (
    bootstrap_intervals,
    by_year,
    hangs_on_guess,
    range_of_guesses,
    retrospective_check,
)
from yearclass.assessment._tuned_vpa import NoSurveyError, TunedResult, tuned_vpa
from yearclass.files._stock_data import BIOLOGY, Stock
from yearclass.methods.vpa_matrix import MatrixResult, vpa_matrix

_ASSUMED_M, _ASSUMED_F = 0.2, 0.5


def analyse(
    stock: Stock,
    *,
    plus_group: bool | None = None,
    mean_F_ages: tuple[int, int] | None = None,
    F_terminal: float | None = None,
    M: ArrayLike | None = None,
    timing: float | Mapping[str, float] | None = None,
    survey_plus_groups: Collection[str] = (),
    replicates: int = 500,
    retrospective_years: int = 5,
    seed: Seed = 0,
    progress: bool = True,
) -> Analysis:
    """Run a VPA of a stock, tuned to its surveys if it has any, and say what the result rests on.

    Parameters
    ----------
    stock : Stock
        As from `read_stock` or `fetch_stock`.
    plus_group : bool, optional
        Whether the last age holds all older fish too. It can change the answer a hundredfold, so
        it must be given unless the catch marks that age, as "8+" does. A plus group accumulates.
    mean_F_ages : (int, int), optional
        The youngest and oldest age of mean F. Left out, they are up to five ages, from the first
        that is fished at least 60% as hard as any.
    F_terminal : float, optional
        The last year's mean F, per year. If it is given, surveys are not used. With neither, 0.5 is
        assumed. It is spread over the ages in the pattern of the five years before.
    M : array_like, optional
        Natural mortality per year, in place of the stock's own. With neither, 0.2 is assumed.
    timing : float or mapping, optional
        As for `tuned_vpa`. A survey that is a plain table is otherwise taken to be on 1 January.
    survey_plus_groups : list of str
        As for `tuned_vpa`: the surveys whose last age holds all older fish too.
    replicates : int
        The bootstrap refits behind a tuned run's `intervals`.
    retrospective_years : int
        How many earlier runs to compare a tuned one with; 0 for none.
    seed : int, numpy.random.Generator or None
    progress : bool
        Show a bar during long work.

    Returns
    -------
    Analysis
        Each warning is also kept in its `warnings` and `settings`.

    References
    ----------
    As for `tuned_vpa` and `vpa_matrix`. docs/assessment.md compares it with published assessments.

    Examples
    --------
    >>> truth = yc.simulate_stock(np.linspace(0.3, 0.6, 15), [0.2, 0.7, 1, 1, 1, 1], M=0.2)
    >>> catch, survey = (
    ...     pd.DataFrame(x, range(2001, 2016), range(1, 7)) for x in (truth.catch, truth.survey)
    ... )
    >>> stock = yc.Stock(catch, fleets={"trawl": survey})
    >>> print(yc.analyse(stock, plus_group=False, M=0.2).summary.loc[2015, "recruits"].round())
    1000000.0
    """
    if not isinstance(stock, Stock):
        raise InputError(f"stock is a {type(stock).__name__}. Give a Stock, as from read_stock.")
    count, seed = counting_number(argument("replicates"), replicates), stream_seed(seed)
    if (peels := whole_number("retrospective_years", retrospective_years)) < 0:
        raise InputError(f"retrospective_years is {peels}. Give 0 or more.")
    settings: dict[str, Any] = {"stock": stock.name}
    if stock.credit:
        settings["credit"] = stock.credit
    with collected_warnings() as doubts:
        catch, natural, plus = _data(stock, M, plus_group, settings)
        oldest: Any = (
            {"plus_group": "accumulate"} if plus else {"plus_group": False, "ratio_ages": 1}
        )
        doubts += changes_of_unit(stock, catch, natural)
        fit: MatrixResult | None = None
        if stock.fleets and F_terminal is None:
            surveys = {"timing": timing, "survey_plus_groups": survey_plus_groups}
            fit = _tuned(catch, natural, stock, oldest | surveys)
        first = fit or vpa_matrix(catch, natural, _ASSUMED_F, **oldest, on_infeasible="nan")
        if not first.feasible:
            vpa_matrix(catch, natural, _ASSUMED_F, **oldest)  # for its error
        quantities = Quantities(stock, _ages(mean_F_ages, first, plus, settings))
        if isinstance(fit, TunedResult):
            settings["last year's F"] = f"tuned to {', '.join(fit.q)}"
            times = (f"{name} at {fit.timing[name]:.2f}" for name in fit.q)
            settings["survey timing"] = f"{', '.join(times)} of the year"
            settings["intervals"] = (
                f"95% of {count} bootstrap refits (seed {seed}). They show survey noise alone, and "
                "not error in the catch or M"
            )
            spread = partial(bootstrap_intervals, fit, quantities, count, seed, progress)
        else:
            fit, mean_F = _untuned(catch, natural, oldest, F_terminal, quantities.ages, settings)
            spread = partial(pd.DataFrame, range_of_guesses(fit, oldest, mean_F, quantities))
        summary = by_year(fit, quantities(fit))
        if not isinstance(fit, TunedResult):
            summary["hangs_on_guess"] = hangs = hangs_on_guess(summary, spread())
            if F_terminal is None:
                warn(
                    f"With no survey to tune to, the last year's mean F is a guess: {mean_F} per "
                    f"year. The results for {as_ranges(summary.index[hangs])} hang on it, so read "
                    "no trend into them. The last recruits are the least certain of all."
                )
        retrospective, rho = retrospective_check(fit, quantities, peels)
        doubts += data_warnings(stock, fit, summary, quantities.ages, oldest)

    start_age = choices.borisov_start(fit, plus, quantities.ages[0])
    warnings = tuple(dict.fromkeys(doubts))
    if "SSB" in summary:
        given = quantities.before_spawning
        settings["SSB"] = (
            "at spawning, by the stock's shares of F and M" if given else "on 1 January"
        )
    if gaps := gaps_in(summary):
        settings["gaps"] = gaps
    settings["Borisov's start age"] = start_age
    settings |= {f"Mohn's rho, {name}": round(x, 3) for name, x in rho.items()}
    for name in ("catch", *BIOLOGY, "effort"):
        if file := getattr(getattr(stock, name), "attrs", {}).get("source"):
            settings[f"{name} file"] = file
    settings["notes"] = " ".join(note for note in fit.notes if note not in warnings)
    settings["warnings"] = " ".join(warnings)
    for warning in warnings:
        warn(warning)
    return Analysis(
        stock,
        fit,
        summary,
        settings,
        warnings,
        retrospective,
        rho,
        quantities,
        plus,
        start_age,
        spread,
    )


def _data(
    stock: Stock, M: Any, plus_group: Any, settings: dict[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
    """The catch and M on one grid, and whether its last age is a plus group."""
    grid, C = catch_grid(stock.catch)
    if plus_group is None and grid.plus_age is None:
        raise InputError(
            f"Is age {grid.ages[-1]} a plus group, which holds all older fish too? The catch does "
            "not say, and the answer can change the result a hundredfold. In most assessments it "
            f"is one. Pass {option('plus_group', True)} or {option('plus_group', False)}."
        )
    plus = (
        plus_group is None or str(plus_group) == "accumulate" or yes_or_no("plus_group", plus_group)
    )
    settings["plus group"] = (
        f"age {grid.ages[-1]} {'holds all older fish too' if plus else 'is one age'}, as "
        f"{'the catch marks it' if plus_group is None else 'chosen'}"
    )

    settings["oldest age"] = f"age {grid.ages[-1]} is assumed to have the F of the age below it"
    if not isinstance(stock.fleets, Mapping) or any(
        isinstance(survey, np.ndarray) and survey.ndim > 2 for survey in stock.fleets.values()
    ):
        raise InputError(
            "The stock's fleets must be a dict, with one table for each survey's name."
        )

    source = "as chosen" if M is not None else "from the stock's data"
    if M is None and (M := stock.M) is None:
        M, source = _ASSUMED_M, "assumed"
        warn(
            f"The stock has no M, so {_ASSUMED_M} per year is assumed at all ages. N, and recruits "
            f"above all, change greatly with it. Pass {argument('M')} if you know better."
        )
    (rates,) = grid.lay_out(plus, M=(M, TABLE))
    if C.ndim > 2 or rates.ndim > 2:
        raise InputError("An analysis is of one catch table and one M. Give them no replicates.")
    if not (C > 0).any():
        raise InputError("Every catch is missing or zero. Give a table with numbers in it.")
    ends = dict.fromkeys(
        f"{x:.3g}" for x in (np.fmin.reduce(rates, None), np.fmax.reduce(rates, None))
    )
    settings["M"] = f"{' to '.join(ends)} per year, {source}"
    return grid.frame(C, grid.plus_age), grid.frame(rates, None), plus


def _ages(given: Any, fit: MatrixResult, plus: bool, settings: dict[str, Any]) -> tuple[int, int]:
    if given is None:
        ages, source = choices.usual_ages(fit, plus), "as the fishing pattern suggests"
    elif np.shape(given) != (2,):
        raise InputError(f"mean_F_ages is {given!r:.60}. Give the youngest and oldest, as (2, 4).")
    else:
        for age in given:
            position_of(
                f"An age of {argument('mean_F_ages')}", age, fit.ages, "Choose one of them."
            )
        fit.mean_F(*given)  # for its errors
        ages, source = (int(given[0]), int(given[1])), "as chosen"
    settings["mean F"] = f"over ages {ages[0]} to {ages[1]}, {source}"
    return ages


def _tuned(catch: pd.DataFrame, M: pd.DataFrame, stock: Stock, options: Any) -> TunedResult | None:
    try:
        return tuned_vpa(catch, M, stock.fleets, **options)
    except NoSurveyError as error:
        warn(f"The VPA is not tuned. {error}")
        return None


def _untuned(
    catch: pd.DataFrame,
    M: pd.DataFrame,
    oldest: Any,
    F_terminal: float | None,
    ages: tuple[int, int],
    settings: dict[str, Any],
) -> tuple[MatrixResult, float]:
    given = _ASSUMED_F if F_terminal is None else F_terminal
    mean_F = one_number(argument("F_terminal"), given, above=0)
    source = "assumed" if F_terminal is None else "as chosen"
    settings["last year's F"] = f"not tuned; its mean is {mean_F:g} per year, {source}"
    settings["intervals"] = (
        f"the range of results for a last mean F from {mean_F / 2:g} to {mean_F * 2:g}, in the "
        f"fishing pattern of each of the {choices.PATTERN_YEARS} years before. It is no "
        "confidence interval"
    )
    with collected_warnings():  # the run below gives them, once
        F = choices.last_year_F(catch, M, oldest, mean_F, ages)
    return vpa_matrix(catch, M, F, **oldest), mean_F
