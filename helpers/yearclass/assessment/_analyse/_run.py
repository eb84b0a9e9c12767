"""Choose the settings of an analysis, run it, and check that it can be believed."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from yearclass._core.doubts import Doubt, warn_of
from yearclass._core.errors import InputError
from yearclass._core.options import argument
from yearclass._core.values import (
    Seed,
    counting_number,
    one_number,
    stream_seed,
    whole_number,
    yes_or_no,
)
from yearclass.assessment._analyse._choices import borisov_start
from yearclass.assessment._analyse._gaps import gaps_in
from yearclass.assessment._analyse._hangs_on import refits
from yearclass.assessment._analyse._opinion import headline, second_opinion_on
from yearclass.assessment._analyse._ranking import ranked, shown
from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._analyse._uncertainty import bootstrap_intervals, retrospective_check
from yearclass.assessment._analyse._vpa import VpaChoices, VpaRun, run_vpa
from yearclass.assessment._door._checked_stock import check_stock
from yearclass.assessment._state_space import StateSpaceResult
from yearclass.assessment._tuned_vpa import TunedResult
from yearclass.assessment._tuned_vpa._run import own_copy
from yearclass.files._stock_data import BIOLOGY, Stock


def analyse(
    stock: Stock,
    *,
    plus_group: bool | None = None,
    mean_F_ages: tuple[int, int] | None = None,
    F_terminal: float | None = None,
    terminal_factor: float = 1.0,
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
        is assumed. It is spread over the ages in the pattern of the five years before, and is
        level above the ages of mean F. So even a tuned run's own mean F gives another stock.
    terminal_factor : float
        Multiply the last year's F at every age by this, once it is tuned, and change nothing else.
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
        It warns of the two weightiest doubts, and keeps them all in `warnings`.

    References
    ----------
    As for `tuned_vpa` and `vpa_matrix`. docs/validation.md compares it with published assessments.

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
    choices = VpaChoices(
        mean_F_ages=mean_F_ages,
        F_terminal=_positive("F_terminal", F_terminal),
        oldest_ratio=_positive("oldest_ratio", oldest_ratio),
        free_ages=own_copy(free_ages),
        terminal_factor=one_number(argument("terminal_factor"), terminal_factor, above=0),
    )
    checked = check_stock(
        stock,
        plus_group=plus_group,
        M=M,
        timing=timing,
        survey_plus_groups=survey_plus_groups,
        pool_from=pool_from,
        leave_out=leave_out,
    )
    run = run_vpa(checked, choices)
    hindsight = retrospective_check(run.fit, run.quantities, peels)
    asked = yes_or_no("second_opinion", second_opinion) and checked.stock.fleets
    second, of_second = second_opinion_on(run) if asked else (None, [])
    warnings = ranked([*checked.doubts, *run.doubts, *hindsight.doubts, *of_second])
    intervals, how = _intervals(run, count, seed, progress)
    settings = _settings(run, second, how, hindsight.rho, warnings)
    warn_of(shown(warnings))
    return Analysis(
        stock=checked.stock if pool_from is not None or "surveys left out" in settings else stock,
        fit=run.fit,
        summary=run.summary,
        settings=settings,
        warnings=warnings,
        retrospective=hindsight.tables,
        mohn_rho=hindsight.rho,
        second_opinion=second,
        _quantities=run.quantities,
        _plus_group=checked.plus_group,
        _start_age=settings["Borisov's start age"],
        _spread=intervals,
        _outlook=run.outlook,
        _again=partial(refits, run, second, warnings),
    )


def _positive(name: str, value: float | None) -> float | None:
    return None if value is None else one_number(argument(name), value, above=0)


def _intervals(run: VpaRun, count: int, seed: Any, progress: bool) -> tuple[Any, str]:
    """A function that gives them, since a bootstrap takes time, and what they are."""
    if not isinstance(run.fit, TunedResult):
        return partial(pd.DataFrame, run.guesses), run.settings["intervals"]
    return partial(bootstrap_intervals, run.fit, run.quantities, count, seed, progress), (
        f"95% of {count} bootstrap refits (seed {seed}). They show survey noise alone, and not "
        "error in the catch or M"
    )


def _settings(
    run: VpaRun,
    second: StateSpaceResult | None,
    intervals: str,
    rho: Mapping[str, float],
    warnings: Sequence[Doubt],
) -> dict[str, Any]:
    checked, stock, told = run.checked, run.checked.stock, shown(warnings)
    settings: dict[str, Any] = {
        "stock": stock.name,
        "in brief": headline(run.summary, second, told),
    }
    settings |= {"credit": stock.credit} if stock.credit else {}
    settings |= {**checked.settings, **run.settings, "intervals": intervals}
    if "SSB" in run.summary:
        at_spawning = checked.biology.tables.keys() > {"weight", "maturity"}
        settings["SSB"] = (
            "at spawning, by the stock's shares of F and M" if at_spawning else "on 1 January"
        )
    if gaps := gaps_in(run.summary):
        settings["gaps"] = gaps
    start = borisov_start(run.fit, checked.plus_group, run.quantities.ages[0])
    settings["Borisov's start age"] = start
    settings |= {f"Mohn's rho, {name}": round(x, 3) for name, x in rho.items()}
    for name in ("catch", *BIOLOGY, "effort"):
        if file := getattr(getattr(stock, name), "attrs", {}).get("source"):
            settings[f"{name} file"] = file
    remarks = [note for note in run.fit.notes if not isinstance(note, Doubt)]
    settings["notes"] = " ".join([*warnings[len(told) :], *remarks])
    return settings | {"warnings": " ".join(warnings)}
