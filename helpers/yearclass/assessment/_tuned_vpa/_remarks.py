"""What a tuned VPA tells its user: the rules that it followed, and its doubts."""

from collections.abc import Iterator, Mapping

import numpy as np

from yearclass._core.doubts import Doubt
from yearclass._core.grid import Grid
from yearclass._core.options import argument, option
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Floats
from yearclass.assessment._tuned_vpa._problem import HIGHEST_F, PATTERN_YEARS, Problem
from yearclass.assessment._tuned_vpa._surveys import Survey

# An exact fit must not pass for a well-determined one, so the scatter is taken as at least this.
_LEAST_SCATTER = 0.1
_FEWEST_VALUES = 6
_CLEAR_GAIN = 3  # in log likelihood
_HIGHEST_PLAUSIBLE_F = 2.5
_MOST_LOG_F_SE = 0.7  # the 95% interval then runs from a quarter of F to four times it


def unused(problem: Problem, names: list[str]) -> Iterator[Doubt]:
    for i, name in enumerate(names):
        if i not in problem.survey:
            yield Doubt(
                f"{name} was left out: it has no age with an index above 0 in two years of catch.",
                "survey-unused",
                name,
            )


def rules(grid: Grid, problem: Problem) -> Iterator[str]:
    free = grid.ages[problem.free]
    yield f"The last year's F is fitted at age {as_ranges(free)}."
    if problem.patterned.any():
        yield (
            f"At age {as_ranges(grid.ages[problem.patterned])} it keeps the ratio to the next "
            f"fitted age that it had in the {PATTERN_YEARS} years before."
        )
    if (older := grid.ages[grid.ages > free[-1]]).size:
        yield f"At age {as_ranges(older)} it is that of age {free[-1]}."
    if problem.borrowed.any():
        years = grid.years[problem.years_skipped + np.flatnonzero(problem.borrowed)]
        yield (
            f"Survey values in {as_ranges(years)} are not used where N rests on an F that was "
            "borrowed across a gap in the catch."
        )
    if not problem.rules.plus_group and (ratio := problem.rules.ratio):
        *below, last = grid.ages
        yield (
            f"In earlier years F at age {last} is assumed to be {ratio.factor:g} times that at age "
            f"{as_ranges(below[-ratio.ages :])}."
        )


def doubts(
    grid: Grid, problem: Problem, log_F: Floats, converged: bool, ratio_is_assumed: bool
) -> Iterator[Doubt]:
    ages, bound = grid.ages[problem.free], problem.at_bound(log_F)[0]
    if not converged:
        yield Doubt(
            "The search for the last year's F did not converge, so it is not the best fit. Try "
            f"fewer {argument('free_ages')}.",
            "tuning-not-converged",
        )
    if bound.any():
        yield Doubt(
            f"The last year's F at age {as_ranges(ages[bound])} is at a bound of the search, "
            f"{np.exp(problem.lowest[0, bound].min()):.1g} or {HIGHEST_F:g}, and is no "
            "estimate. The surveys and the catches disagree about those year classes: look at "
            "the last years' residuals.",
            "F-at-bound",
            ages=ages[bound],
        )
    if (huge := (log_F[0] > np.log(_HIGHEST_PLAUSIBLE_F)) & ~bound).any():
        yield Doubt(
            f"The last year's F at age {as_ranges(ages[huge])} is above "
            f"{_HIGHEST_PLAUSIBLE_F:g}, so nearly all those fish would have been caught.",
            "very-high-F",
            ages=ages[huge],
        )
    if (vague := (_log_F_se(problem, log_F) > _MOST_LOG_F_SE) & ~bound).any():
        only_recruits = ages[vague].tolist() == [grid.ages[0]]
        yield Doubt(
            f"The surveys cannot determine the last year's F at age {as_ranges(ages[vague])}: a "
            "quarter of it, or four times it, would fit about as well. Do not rely on the last "
            f"{'recruits' if only_recruits else 'N at those ages'}.",
            "undetermined-recruits" if only_recruits else "undetermined-F",
            ages=ages[vague],
        )
    yield from _doubts_of_old_ages(grid, problem, problem.vpa(log_F).F[0], ratio_is_assumed)


def _doubts_of_old_ages(
    grid: Grid, problem: Problem, F: Floats, ratio_is_assumed: bool
) -> Iterator[Doubt]:
    """The old ages' F is assumed to be level. The ages below them show whether that is likely."""
    last_own = grid.ages.size - 2
    with np.errstate(all="ignore"):  # zeros and gaps
        steps = np.log(F[:, last_own] / F[:, last_own - 1])
    steps = steps[np.isfinite(steps)]
    if last_own > 2 and steps.size > 4 and ratio_is_assumed:
        step, error = steps.mean(), steps.std() / np.sqrt(steps.size)
        if abs(step) > 0.05 + 2 * error:
            yield Doubt(
                f"F still {'rises' if step > 0 else 'falls'} from age "
                f"{grid.ages[last_own - 1]} to age {grid.ages[last_own]}, but it is assumed "
                "to be level from there on.",
                "old-F-not-level",
                ages=grid.ages[last_own:],
            )
    F = np.nan_to_num(F[-8:-3])
    oldest = problem.free[-1]
    own, older = F[:, oldest].sum(), F[:, oldest + 1 : oldest + 4]
    if older.size and own > 0 and not 0.5 < (ratio := older.mean(axis=1).sum() / own) < 2:
        yield Doubt(
            f"Older fish are given the last F of age {grid.ages[oldest]}, but in earlier years "
            f"their F was {ratio:.2g} times its. Their last N may be far out, and SSB with it.",
            "old-F-differs",
            ages=grid.ages[oldest + 1 :],
        )


def hidden_plus_groups(
    grid: Grid, problem: Problem, log_F: Floats, surveys: Mapping[str, Survey]
) -> Iterator[Doubt]:
    """A survey's last age may follow the sum of the older fish better than its own N."""
    fit = problem.vpa(log_F)
    (ratios,), N = problem.log_ratios(fit), fit.N[0]
    for i, (name, survey) in enumerate(surveys.items()):
        age = problem.age[problem.survey == i].max(initial=0)
        cells = (problem.survey == i) & (problem.age == age) & np.isfinite(ratios)
        if survey.last_age_is_single or age == grid.ages.size - 1 or cells.sum() < _FEWEST_VALUES:
            continue
        years = problem.year[cells]
        as_sum = ratios[cells] + np.log(N[years, age] / np.nansum(N[years, age:], axis=1))
        scatter = [max(x.std(), _LEAST_SCATTER / 10) for x in (ratios[cells], as_sum)]
        if cells.sum() * np.log(scatter[0] / scatter[1]) > _CLEAR_GAIN:
            yield Doubt(
                f"Age {grid.ages[age]} of {name} follows the sum of that age and all older fish "
                "better than it follows that age, so it may be a plus group. If it is, pass "
                f"{option('survey_plus_groups', [name])}.",
                "hidden-plus-group",
                name,
                ages=grid.ages[age],
            )


def _log_F_se(problem: Problem, log_F: Floats) -> Floats:
    (residuals,), (slopes,) = problem.residuals_and_slopes(log_F)
    scatter = max(
        np.sqrt((residuals**2).sum() / max(problem.degrees_of_freedom[0], 1)), _LEAST_SCATTER
    )
    # The ridge gives a direction that the surveys cannot see a huge error, and not a failure.
    curvature = slopes.T @ slopes + 1e-9 * np.eye(slopes.shape[1])
    return np.asarray(scatter * np.sqrt(np.diag(np.linalg.inv(curvature))))
