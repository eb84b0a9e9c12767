"""Choose the settings of an analysis, run it, and check that it can be believed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like

from yearclass._core.doubts import Doubt, collected_warnings, warn
from yearclass._core.errors import InputError
from yearclass._core.options import argument
from yearclass._core.ranges import as_ranges
from yearclass._core.values import (
    Seed,
    counting_number,
    one_number,
    require_known,
    stream_seed,
    whole_number,
    yes_or_no,
)
from yearclass.assessment._analyse import _choices as choices
from yearclass.assessment._analyse._choices import ASSUMED_F
from yearclass.assessment._analyse._data_warnings import changes_of_unit, data_warnings, gaps_in
from yearclass.assessment._analyse._opinion import disagreement, headline
from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._analyse._uncertainty import (
    bootstrap_intervals,
    hangs_on_guess,
    range_of_guesses,
    retrospective_check,
)
from yearclass.assessment._state_space import state_space
from yearclass.assessment._stock_tables import (
    Quantities,
    by_year,
    catch_and_M,
    pooled,
    reported_ages,
)
from yearclass.assessment._tuned_vpa import NoSurveyError, TunedResult, tuned_vpa
from yearclass.files._stock_data import BIOLOGY, Stock
from yearclass.methods.vpa_matrix import MatrixResult, vpa_matrix

_MOST_WARNINGS = 2


def analyse(
    stock: Stock,
    *,
    plus_group: bool | None = None,
    mean_F_ages: tuple[int, int] | None = None,
    F_terminal: float | None = None,
    M: ArrayLike | None = None,
    timing: float | Mapping[str, float] | None = None,
    survey_plus_groups: Collection[str] = (),
    oldest_ratio: float | None = None,
    free_ages: Sequence[int] | None = None,
    leave_out: Collection[str] = (),
    pool_from: int | None = None,
    second_opinion: bool = True,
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
        The last year's mean F, per year. If it is given, the VPA uses no survey. With neither, 0.5
        is assumed. It is spread over the ages in the pattern of the five years before.
    M : array_like, optional
        Natural mortality per year, in place of the stock's own. With neither, 0.2 is assumed.
    timing, survey_plus_groups, oldest_ratio, free_ages : optional
        As for `tuned_vpa`. The last two bear on the VPA alone.
    leave_out : list of str
        The names of surveys that are not to be used.
    pool_from : int, optional
        Make this age and all older ones into a plus group.
    second_opinion : bool
        Whether to fit `state_space` too. Without it a run is several times as fast.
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
        It warns of the two weightiest doubts, and keeps the others in `settings["notes"]`.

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
    count, seed = counting_number(argument("replicates"), replicates), stream_seed(seed)
    if (peels := whole_number("retrospective_years", retrospective_years)) < 0:
        raise InputError(f"retrospective_years is {peels}. Give 0 or more.")
    settings: dict[str, Any] = {}
    with collected_warnings() as doubts:
        catch, natural, plus = catch_and_M(stock, M, plus_group, settings)
        doubts += changes_of_unit(stock, catch, natural)
        if pool_from is not None:
            stock = pooled(stock, catch, natural, pool_from, survey_plus_groups)
            catch, natural, plus = catch_and_M(stock, None, True, {})
            settings["plus group"] = f"ages from {pool_from} are pooled, as chosen"
        stock, surveys = _surveys(stock, leave_out, timing, survey_plus_groups, settings)
        oldest: Any = (
            {"plus_group": "accumulate"} if plus else {"plus_group": False, "ratio_ages": 1}
        )
        multiple = ""
        if oldest_ratio is not None:
            oldest["oldest_ratio"] = one_number(argument("oldest_ratio"), oldest_ratio, above=0)
            multiple = f"{oldest_ratio} times "
        settings["oldest age"] = (
            f"age {catch.columns[-1]} is assumed to have {multiple}the F of the age below it"
        )
        fit: MatrixResult | None = None
        if stock.fleets and F_terminal is None:
            try:
                fit = tuned_vpa(
                    catch, natural, stock.fleets, free_ages=free_ages, **oldest, **surveys
                )
            except NoSurveyError as error:
                warn(Doubt.of(9, f"The VPA is not tuned. {error}"))
        first = fit or vpa_matrix(catch, natural, ASSUMED_F, **oldest, on_infeasible="nan")
        if not first.feasible:
            vpa_matrix(catch, natural, ASSUMED_F, **oldest)  # for its error
        quantities = Quantities(stock, reported_ages(mean_F_ages, first, plus, settings))
        if isinstance(fit, TunedResult):
            settings["last year's F"] = f"tuned to {', '.join(fit.q)}"
            if "surveys left out" in settings:  # that may have changed the default
                settings["free ages"] = as_ranges(fit.free_ages)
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
        same: Any = {"plus_group": plus, "mean_F_ages": quantities.ages, "M": natural, **surveys}
        second = None
        if yes_or_no("second_opinion", second_opinion) and stock.fleets:
            try:
                second = state_space(stock, **same)
                doubts += disagreement(summary, second.summary)
            except InputError as error:
                warn(Doubt.of(1, f"There is no second opinion. {error}"))

    start_age = choices.borisov_start(fit, plus, quantities.ages[0])
    ranked = sorted(dict.fromkeys(doubts), key=lambda doubt: -getattr(doubt, "weight", 10))
    warnings = tuple(x for x in ranked[:_MOST_WARNINGS] if getattr(x, "weight", 10))
    opening = {"stock": stock.name, "in brief": headline(summary, second, warnings)}
    settings = opening | ({"credit": stock.credit} if stock.credit else {}) | settings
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
    settings["notes"] = " ".join(
        x for x in dict.fromkeys([*ranked, *fit.notes]) if x not in warnings
    )
    settings["warnings"] = " ".join(warnings)
    for warning in warnings:
        warn(warning)
    same |= {"F_terminal": F_terminal, "oldest_ratio": oldest_ratio, "retrospective_years": 0}
    same |= {"free_ages": getattr(fit, "free_ages", None), "second_opinion": False}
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
        second,
        partial(analyse, stock, **same),
    )


def _surveys(
    stock: Stock, leave_out: Any, timing: Any, with_plus: Any, settings: dict[str, Any]
) -> tuple[Stock, dict[str, Any]]:
    """The stock and the options for its surveys, without those that are left out."""
    names = [] if leave_out is None else leave_out if is_list_like(leave_out) else [leave_out]
    if out := list(map(str, names)):
        for name in out:
            require_known("survey", name, list(map(str, stock.fleets)))
        stock = replace(stock, fleets={k: x for k, x in stock.fleets.items() if str(k) not in out})
        if isinstance(timing, Mapping):
            timing = {name: x for name, x in timing.items() if name not in out}
        with_plus = [x for x in np.atleast_1d(with_plus).tolist() if str(x) not in out]
        settings["surveys left out"] = ", ".join(out)
    return stock, {"timing": timing, "survey_plus_groups": with_plus}


def _untuned(
    catch: pd.DataFrame,
    M: pd.DataFrame,
    oldest: Any,
    F_terminal: float | None,
    ages: tuple[int, int],
    settings: dict[str, Any],
) -> tuple[MatrixResult, float]:
    given = ASSUMED_F if F_terminal is None else F_terminal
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
