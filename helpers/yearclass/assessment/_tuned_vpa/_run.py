"""Check the inputs of a tuned VPA, and fit it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from math import prod
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.alignment import warn_of_plus_group
from yearclass._core.doubts import Doubt, collected_warnings, doubts_in, warn_of
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, Grid, catch_grid
from yearclass._core.options import option
from yearclass._core.values import Floats, common_shape, yes_or_no
from yearclass.assessment._tuned_vpa import _remarks as remarks
from yearclass.assessment._tuned_vpa._problem import set_up
from yearclass.assessment._tuned_vpa._result import TunedResult, Tuning
from yearclass.assessment._tuned_vpa._search import (
    NOT_CONVERGED,
    search,
)
from yearclass.assessment._tuned_vpa._surveys import SurveyReader, Timing
from yearclass.methods.vpa_matrix import rules_for, vpa_matrix

_OF_INPUTS = ("implausible-M", "marked-plus-group")  # the fit gives the other doubts itself
_AT_BOUND = "an F is at a bound of the search"


def tuned_vpa(
    catch: ArrayLike,
    M: ArrayLike,
    indices: Mapping[str, Any],
    *,
    plus_group: bool | Literal["accumulate"],
    free_ages: Sequence[int] | None = None,
    timing: Timing = None,
    survey_plus_groups: Collection[str] = (),
    oldest_ratio: float | None = None,
    ratio_ages: int | None = None,
    progress: bool = True,
) -> TunedResult:
    """Run a VPA whose last year's F makes it follow the surveys as closely as it can.

    Each survey has a catchability q for each age, and its index is taken to be q N exp(-t Z),
    where t is its timing. The last year's F minimises the unweighted sum of squares of
    ln(index / that value). A warning names an F that the surveys cannot determine, an F at a
    bound of the search (0.0001 or 5; lower at an age that is barely fished), and
    a search that did not converge.

    Parameters
    ----------
    catch, M : array_like [..., year, age]
        As for `vpa_matrix`.
    indices : mapping
        By name: a fleet from `read_tuning`, a table labelled by year and age, or an array shaped
        like the catch. NaN is a gap. A zero is left out, with a warning. An index that is not
        split by age is not used, nor are years and ages without catch.
    plus_group : bool
        Whether the last age holds all older fish too. A plus group is always treated in the way
        that `vpa_matrix` calls "accumulate", and that word may be given for True.
    free_ages : sequence of int, optional
        The ages whose last F is fitted. Left out, they are those of the year classes that the
        surveys saw in their last year, or at a surveyed age in the last three. An older age takes
        the F of the oldest free one. Any other keeps the ratio to the next free age that it had
        in the three years before.
    timing : float or mapping, optional
        The share of the year gone at the survey, for all or by name. Left out, it is the middle
        of a fleet's own period, or 0 for a table.
    survey_plus_groups : list of str
        The surveys whose last age holds all older fish too, if their labels do not say so, as a
        Lowestoft file's cannot. That age is left out, unless it is the catch's plus group too.
    oldest_ratio, ratio_ages : optional
        As for `vpa_matrix`. Both are 1 unless given, so the oldest age, or the plus group,
        takes the F of the age below. A mean of several may reach ages that are not fully caught,
        and surveys cannot correct that, since each age has its own q.
    progress : bool
        Show a bar while many replicates are fitted.

    Returns
    -------
    TunedResult
        With replicates, one that did not converge or met a bound is marked as infeasible.

    References
    ----------
    Gavaris (1988), An adaptive framework for the estimation of population size. Checked against
    frasyr and simulated stocks; docs/validation.md gives its bias and coverage.

    Examples
    --------
    >>> stock = yc.simulate_stock(np.linspace(0.3, 0.6, 12), [0.2, 0.7, 1, 1, 1, 1], M=0.2)
    >>> fit = yc.tuned_vpa(stock.catch, 0.2, {"trawl": stock.survey}, plus_group=False)
    >>> fit.F[-1].round(3).tolist()
    [0.12, 0.42, 0.6, 0.6, 0.6, 0.6]
    """
    plus = str(plus_group) == "accumulate" or yes_or_no("plus_group", plus_group)
    grid, C = catch_grid(catch)
    (M,) = grid.lay_out(plus, M=(M, TABLE))
    if not (caught := (C > 0).reshape(-1, *C.shape[-2:]).any(axis=(0, 2))).any():
        raise InputError("Every catch is missing or zero. Give a table with numbers in it.")
    last = int(grid.years[caught][-1])
    reader = SurveyReader(grid, last, plus, survey_plus_groups)
    surveys = reader.read(indices, timing)
    shapes = {name: survey.log_index.shape[:-2] for name, survey in surveys.items()}
    lead = common_shape(
        {"catch": C.shape[:-2], "M": M.shape[:-2], **shapes}, 4 * prod(C.shape[-2:])
    )
    ratio_ages = 1 if ratio_ages is None and not plus else ratio_ages
    oldest: Any = {"oldest_ratio": oldest_ratio, "ratio_ages": ratio_ages}
    rules = rules_for("exact", True, oldest_ratio, ratio_ages, "accumulate" if plus else False)
    doubts = checked_tables(grid, C, M, plus_group=rules.plus_group, **oldest)
    warn_of([*(x for x in doubts if x.kind in _OF_INPUTS), *reader.doubts])
    tuning = Tuning(grid, C, M, surveys, rules, oldest_ratio is None, own_copy(free_ages), lead)
    fit = fit_tuned(tuning, last, reader.notes, progress)
    warn_of(doubts_in(fit.notes))
    return replace(fit, notes=(*fit.notes, *reader.doubts))


def own_copy(free_ages: Any) -> Any:
    """The earlier runs read them later, when the caller's list may have changed."""
    return tuple(free_ages) if np.iterable(free_ages) else free_ages


def checked_tables(grid: Grid, C: Floats, M: Floats, **rules: Any) -> list[Doubt]:
    """Raise what is impossible in the catch or M, naming its place, and return the doubts."""
    with collected_warnings() as doubts:
        if not rules["plus_group"] and grid.plus_age is not None:
            warn_of_plus_group("catch", grid.plus_age, f"Pass {option('plus_group', True)}.")
        first = {"first_year": grid.years[0], "first_age": grid.ages[0]}
        vpa_matrix(C, M, 0.5, **rules, **first)
    return doubts


def fit_tuned(
    tuning: Tuning, last_year: int, notes: Sequence[str] = (), progress: bool = False
) -> TunedResult:
    """It checks no input, and keeps its doubts among its notes."""
    grid, years = tuning.grid, last_year - int(tuning.grid.years[0]) + 1
    if not (tuning.C[..., years - 1, :] > 0).any():
        raise InputError(f"There is no catch in {last_year}.")

    def flat(array: Floats) -> Floats:
        whole = np.broadcast_to(array, (*tuning.lead, *array.shape[-2:]))
        return whole.reshape(-1, *array.shape[-2:])[:, :years]

    surveys = {name: replace(x, log_index=flat(x.log_index)) for name, x in tuning.surveys.items()}
    problem = set_up(grid, flat(tuning.C), flat(tuning.M), surveys, tuning.rules, tuning.free_ages)
    problem, log_F, converged = search(problem, progress=progress)
    doubts = list(remarks.unused(problem, list(surveys)))
    if not tuning.lead:
        doubts += remarks.doubts(grid, problem, log_F, bool(converged[0]), tuning.ratio_is_assumed)
        doubts += remarks.hidden_plus_groups(grid, problem, log_F, surveys)

    F_last_year = problem.F_last_year(log_F).reshape(*tuning.lead, -1)
    C = np.where(grid.years[:, None] <= last_year, tuning.C, np.nan)  # so all runs have one shape
    reason = None
    if tuning.lead:
        failures = [~converged, problem.at_bound(log_F).any(axis=1)]
        reason = np.select(failures, [NOT_CONVERGED, _AT_BOUND], "").astype(object)
        reason = reason.reshape(tuning.lead)
    fit = tuning.vpa(C, F_last_year, reason)
    if fit.n_infeasible:
        failed = f"{fit.n_infeasible} of {len(log_F)} fits failed, and hold NaN. See .reason."
        doubts.append(Doubt(failed, "failed-fits"))
    parts = {field.name: getattr(fit, field.name) for field in fields(fit)}
    parts["notes"] = (*remarks.rules(grid, problem), *fit.notes, *notes, *doubts)
    return TunedResult(
        **parts,
        free_ages=grid.ages[problem.free],
        converged=converged.reshape(tuning.lead)[()],
        _tuning=tuning,
        _problem=problem,
        _log_F=log_F,
        _refit=fit_tuned,
    )
