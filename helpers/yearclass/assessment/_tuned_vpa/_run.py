"""Check the inputs of a tuned VPA, fit it, and say when the fit cannot be trusted."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from math import prod
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.alignment import warn_of_plus_group
from yearclass._core.errors import InputError, as_ranges, collected_warnings, warn
from yearclass._core.grid import TABLE, Grid, catch_grid
from yearclass._core.options import argument, option
from yearclass._core.values import Floats, common_shape, yes_or_no
from yearclass.assessment._tuned_vpa._problem import PATTERN_YEARS, Problem, set_up
from yearclass.assessment._tuned_vpa._result import TunedResult, Tuning
from yearclass.assessment._tuned_vpa._search import (
    HIGHEST_F,
    LOWEST_F,
    NOT_CONVERGED,
    at_bound,
    search,
)
from yearclass.assessment._tuned_vpa._surveys import SurveyReader, Timing

_AT_BOUND = "an F is at a bound of the search"
# An exact fit must not pass for a well-determined one, so the scatter is taken as at least this.
_LEAST_SCATTER = 0.1
_HIGHEST_PLAUSIBLE_F = 2.5
_MOST_LOG_F_SE = 0.7  # the 95% interval then runs from a quarter of F to four times it


def tuned_vpa(
    catch: ArrayLike,
    M: ArrayLike,
    indices: Mapping[str, Any],
    *,
    plus_group: bool | Literal["accumulate"],
    free_ages: Sequence[int] | None = None,
    timing: Timing = None,
    oldest_ratio: float | None = None,
    ratio_ages: int | None = None,
    progress: bool = True,
) -> TunedResult:
    """Run a VPA whose last year's F makes it follow the surveys as closely as it can.

    Each survey has a catchability q for each age, and its index is taken to be q N exp(-t Z),
    where t is its timing. The last year's F minimises the unweighted sum of squares of
    ln(index / that value). A warning names an F that the surveys cannot determine, an F at a
    bound of the search (0.0001 or 5), and a search that did not converge.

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
    oldest_ratio, ratio_ages : optional
        As for `vpa_matrix`, if there is no plus group. Both are 1 unless given, so the oldest age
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
    frasyr and simulated stocks; docs/assessment.md gives its bias and coverage.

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
    reader = SurveyReader(grid, last, plus)
    surveys = reader.read(indices, timing)
    shapes = {name: survey.log_index.shape[:-2] for name, survey in surveys.items()}
    lead = common_shape(
        {"catch": C.shape[:-2], "M": M.shape[:-2], **shapes}, 4 * prod(C.shape[-2:])
    )
    oldest = {
        "plus_group": plus and "accumulate",
        "oldest_ratio": oldest_ratio,
        "ratio_ages": 1 if ratio_ages is None and not plus else ratio_ages,
    }
    tuning = Tuning(grid, C, M, surveys, oldest, free_ages, lead)
    with collected_warnings():  # this run is for its errors, which name a bad value's place
        tuning.vpa(C, 0.5, "raise")
    if not plus and grid.plus_age is not None:
        warn_of_plus_group("catch", grid.plus_age, f"Pass {option('plus_group', True)}.")
    for doubt in reader.doubts:
        warn(doubt)
    return _fit(tuning, last, (*reader.notes, *reader.doubts), progress)


def _fit(
    tuning: Tuning, last_year: int, notes: tuple[str, ...] = (), progress: bool = False
) -> TunedResult:
    grid, years = tuning.grid, last_year - int(tuning.grid.years[0]) + 1
    if not (tuning.C[..., years - 1, :] > 0).any():
        raise InputError(f"There is no catch in {last_year}.")

    def flat(array: Floats) -> Floats:
        whole = np.broadcast_to(array, (*tuning.lead, *array.shape[-2:]))
        return whole.reshape(-1, *array.shape[-2:])[:, :years]

    surveys = {name: replace(x, log_index=flat(x.log_index)) for name, x in tuning.surveys.items()}
    problem = set_up(grid, flat(tuning.C), flat(tuning.M), surveys, tuning.oldest, tuning.free_ages)
    problem, log_F, converged = search(problem, progress=progress)
    doubts = list(_unused(problem, list(surveys)))
    if not tuning.lead:
        doubts += _doubts(grid, problem, log_F, bool(converged[0]))
    for doubt in doubts:
        warn(doubt)

    F_last_year = problem.F_last_year(log_F).reshape(*tuning.lead, -1)
    C = np.where(grid.years[:, None] <= last_year, tuning.C, np.nan)  # so all runs have one shape
    if tuning.lead:
        reason = np.select(
            [~converged, at_bound(log_F).any(axis=1)], [NOT_CONVERGED, _AT_BOUND], ""
        )
        fit = tuning.replicates(C, F_last_year, reason.astype(object).reshape(tuning.lead))
        if fit.n_infeasible:
            warn(f"{fit.n_infeasible} of {len(log_F)} fits failed, and hold NaN. See .reason.")
    else:
        fit = tuning.vpa(C, F_last_year, "raise")
    parts = {field.name: getattr(fit, field.name) for field in fields(fit)}
    parts["notes"] = (*_rules(grid, problem), *fit.notes, *notes, *doubts)
    return TunedResult(
        **parts,
        free_ages=grid.ages[problem.free],
        converged=converged.reshape(tuning.lead)[()],
        _tuning=tuning,
        _problem=problem,
        _log_F=log_F,
        _refit=_fit,
    )


def _unused(problem: Problem, names: list[str]) -> Iterator[str]:
    for i, name in enumerate(names):
        if i not in problem.survey:
            yield f"{name} was left out: it has no age with an index above 0 in two years of catch."


def _rules(grid: Grid, problem: Problem) -> Iterator[str]:
    free = grid.ages[problem.free]
    yield f"The last year's F is fitted at age {as_ranges(free)}."
    if problem.patterned.any():
        yield (
            f"At age {as_ranges(grid.ages[problem.patterned])} it keeps the ratio to the next "
            f"fitted age that it had in the {PATTERN_YEARS} years before."
        )
    if (older := grid.ages[grid.ages > free[-1]]).size:
        yield f"At age {as_ranges(older)} it is that of age {free[-1]}."
    if count := problem.oldest["ratio_ages"]:
        (*below, last), ratio = grid.ages, problem.oldest["oldest_ratio"] or 1
        yield (
            f"In earlier years F at age {last} is assumed to be {ratio:g} times that at age "
            f"{as_ranges(below[-count:])}."
        )


def _doubts(grid: Grid, problem: Problem, log_F: Floats, converged: bool) -> Iterator[str]:
    ages, bound = grid.ages[problem.free], at_bound(log_F[0])
    if not converged:
        yield (
            "The search for the last year's F did not converge, so it is not the best fit. Try "
            f"fewer {argument('free_ages')}."
        )
    if bound.any():
        yield (
            f"The last year's F at age {as_ranges(ages[bound])} is at a bound of the search, "
            f"{LOWEST_F:g} or {HIGHEST_F:g}, and is no estimate. The surveys and the catches "
            "disagree about those year classes: look at the last years' residuals."
        )
    if (huge := (log_F[0] > np.log(_HIGHEST_PLAUSIBLE_F)) & ~bound).any():
        yield (
            f"The last year's F at age {as_ranges(ages[huge])} is above {_HIGHEST_PLAUSIBLE_F:g}, "
            "so nearly all those fish would have been caught. More likely the surveys saw too few."
        )
    if (vague := (_log_F_se(problem, log_F) > _MOST_LOG_F_SE) & ~bound).any():
        yield (
            f"The surveys cannot determine the last year's F at age {as_ranges(ages[vague])}: a "
            "quarter of it, or four times it, would fit about as well. Do not rely on the last "
            f"years' N. Fewer {argument('free_ages')}, or longer surveys, would help."
        )
    yield from _doubts_of_old_ages(grid, problem, problem.vpa(log_F).F[0])


def _doubts_of_old_ages(grid: Grid, problem: Problem, F: Floats) -> Iterator[str]:
    """The old ages' F is assumed to be level. The ages below them show whether that is likely."""
    last_own = grid.ages.size - 2
    with np.errstate(all="ignore"):  # zeros and gaps
        steps = np.log(F[:, last_own] / F[:, last_own - 1])
    steps = steps[np.isfinite(steps)]
    if last_own > 2 and steps.size > 4 and problem.oldest["oldest_ratio"] is None:
        step, error = steps.mean(), steps.std() / np.sqrt(steps.size)
        if abs(step) > 0.05 + 2 * error:
            yield (
                f"F still {'rises' if step > 0 else 'falls'} from age {grid.ages[last_own - 1]} to "
                f"age {grid.ages[last_own]}, but it is assumed to be level from there on. If it is "
                f"not, N is too {'high' if step > 0 else 'low'} in every year."
            )
    F = np.nan_to_num(F[-8:-3])
    oldest = problem.free[-1]
    own, older = F[:, oldest].sum(), F[:, oldest + 1 : oldest + 4]
    if older.size and own > 0 and not 0.5 < (ratio := older.mean(axis=1).sum() / own) < 2:
        yield (
            f"Older fish are given the last F of age {grid.ages[oldest]}, but in earlier years "
            f"their F was {ratio:.2g} times its. Their last N may be far out, and SSB with it."
        )


def _log_F_se(problem: Problem, log_F: Floats) -> Floats:
    (residuals,), (slopes,) = problem.residuals_and_slopes(log_F)
    scatter = max(
        np.sqrt((residuals**2).sum() / max(problem.degrees_of_freedom[0], 1)), _LEAST_SCATTER
    )
    # The ridge gives a direction that the surveys cannot see a huge error, and not a failure.
    curvature = slopes.T @ slopes + 1e-9 * np.eye(slopes.shape[1])
    return np.asarray(scatter * np.sqrt(np.diag(np.linalg.inv(curvature))))
