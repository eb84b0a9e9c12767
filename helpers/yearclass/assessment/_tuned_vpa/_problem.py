"""What is fitted: which survey values count, which F are free, and how far apart the two are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass._core.errors import InputError
from yearclass._core.grid import Grid
from yearclass._core.options import argument
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Flags, Floats, position_of
from yearclass.assessment._tuned_vpa._surveys import NoSurveyError, Survey
from yearclass.methods.vpa_matrix import Rules, hang_on_borrowed_F, solve

Positions = NDArray[np.intp]

PATTERN_YEARS = 3
_RECENT_YEARS = 3
_FEWEST_YEARS = 8  # kept in any case, for the pattern of fishing
_MOST_BORROWED = 0.02
LOWEST_F, HIGHEST_F = 1e-4, 5.0
_STRONGEST = 100  # times any earlier year class at that age
_DIFFERENCE = 1e-7  # in ln F, for the slopes


@dataclass(frozen=True)
class Problem:
    """The first axis of `C`, `M`, `observed`, `pattern` and `lowest` is the replicate.

    A cell is one survey at one year and age. A series is one survey at one age, with its own q.
    """

    C: Floats
    M: Floats
    observed: Floats  # ln index [replicate, cell]; NaN where it does not count
    pattern: Floats  # [replicate, age]: each last F over that of its anchor
    lowest: Floats  # [replicate, free age]: the least ln F that is tried
    survey: Positions
    year: Positions
    age: Positions
    timing: Floats
    in_series: Floats  # [cell, series], 1 or 0
    free: Positions
    anchor: Positions  # for each age, the one of `free` that it follows
    rules: Rules
    years_skipped: int  # those before the surveys have no bearing on the fit
    borrowed: Flags  # [year]: whether survey values were left out, as N rests on a borrowed F

    def take(self, replicates: Any) -> "Problem":
        names = ("C", "M", "observed", "pattern", "lowest")
        return replace(self, **{name: getattr(self, name)[replicates] for name in names})

    def at_bound(self, log_F: Floats) -> Flags:
        return np.asarray((log_F < self.lowest + 0.01) | (log_F > np.log(HIGHEST_F) - 0.01))

    def F_last_year(self, log_F: Floats) -> Floats:
        return np.asarray(np.exp(log_F)[..., self.anchor] * self.pattern)

    def vpa(self, log_F: Floats) -> Any:
        """Its `N` and `F`, for `log_F` [..., replicate, free age]."""
        return solve(self.rules, self.C, self.M, self.F_last_year(log_F))

    def log_ratios(self, fit: Any) -> Floats:
        """ln(index / N at the time of the survey), for each cell."""
        N, F, M = (x[..., self.year, self.age] for x in (fit.N, fit.F, self.M))
        with np.errstate(divide="ignore", invalid="ignore"):  # a plus group may be empty
            deaths = np.where(self.timing > 0, self.timing * (F + M), 0)
            ratios = self.observed - np.log(N) + deaths
        return np.where(np.isfinite(ratios), ratios, np.nan)

    def log_q(self, ratios: Floats) -> Floats:
        """The best q of each series is the geometric mean of its ratios."""
        counts = np.isfinite(ratios) @ self.in_series
        return np.nan_to_num(ratios) @ self.in_series / np.where(counts > 0, counts, np.nan)

    def residuals(self, log_F: Floats) -> Floats:
        """0 for a cell that does not count."""
        ratios = self.log_ratios(self.vpa(log_F))
        return np.nan_to_num(ratios - self.log_q(ratios)[..., self.in_series.argmax(axis=1)])

    def residuals_and_slopes(self, log_F: Floats) -> tuple[Floats, Floats]:
        """[replicate, cell] and [replicate, cell, free age], from one VPA of many replicates."""
        nudges = _DIFFERENCE * np.eye(self.free.size + 1, self.free.size, -1)
        found = self.residuals(log_F + nudges[:, None])
        return found[0], np.moveaxis(found[1:] - found[0], 0, -1) / _DIFFERENCE

    @property
    def degrees_of_freedom(self) -> Floats:
        """By replicate: the survey values, less the q and F that are fitted to them."""
        counts = np.isfinite(self.observed) @ self.in_series
        return np.asarray(np.maximum(counts - 1, 0).sum(axis=1) - self.free.size)

    @property
    def patterned(self) -> Flags:
        """The ages that are not free, and younger than one that is."""
        return np.arange(self.anchor.size) < self.free[self.anchor]

    def with_recent_pattern(self, log_F: Floats) -> "Problem":
        recent = np.nan_to_num(self.vpa(log_F).F[:, -1 - PATTERN_YEARS : -1])
        anchors = recent[..., self.free[self.anchor]]
        both = (recent > 0) & (anchors > 0)
        own, theirs = ((x * both).sum(axis=1) for x in (recent, anchors))
        known = self.patterned & both.any(axis=1)
        return replace(self, pattern=np.divide(own, theirs, out=self.pattern.copy(), where=known))


def set_up(
    grid: Grid,
    C: Floats,
    M: Floats,
    surveys: Mapping[str, Survey],
    rules: Rules,
    free_ages: Sequence[int] | None,
) -> Problem:
    """`C`, `M` and each index are [replicate, year, age], and end in the last year of catch."""
    logs = np.zeros((0, *C.shape))
    if surveys:
        logs = np.stack([survey.log_index for survey in surveys.values()])
    skipped = max(
        min(int(np.isfinite(logs).any(axis=(0, 1, 3)).argmax()), C.shape[1] - _FEWEST_YEARS), 0
    )
    C, M, logs = (x[..., skipped:, :] for x in (C, M, logs))
    trial = solve(rules, C, M, np.full(C.shape[-1], 0.5))
    usable = np.isfinite(logs) & (trial.N > 0)
    borrowed = usable & (hang_on_borrowed_F(rules, C, M) > _MOST_BORROWED)
    usable &= ~borrowed  # or a guess would set q, and through q the last years
    usable &= usable.sum(axis=2, keepdims=True) > 1  # q alone would fit a single value
    survey, year, age = np.nonzero(usable.any(axis=1))
    if not survey.size:
        raise NoSurveyError(
            "No survey can be used: none has an index above 0 in two years at one age, where the "
            "catches give an N. Check its years and ages, or use vpa_matrix with a terminal F."
        )
    series = np.unique(survey * C.shape[2] + age, return_inverse=True)[1]
    fished = np.asarray((C[:, -1, : C.shape[2] - bool(rules.plus_group)] > 0).all(axis=0))
    if free_ages is None:
        free = _watched_ages(year, age, fished, last=C.shape[1] - 1)
    else:
        free = _chosen_ages(free_ages, grid, fished)
    # At an age that is barely fished, the usual floor could rule out an ordinary year class.
    with np.errstate(all="ignore"):
        barely = C[:, -1] / (_STRONGEST * np.fmax.reduce(trial.N, axis=1))
    return Problem(
        C,
        M,
        np.where(usable, logs, np.nan)[survey, :, year, age].T,
        np.ones((len(C), C.shape[2])),
        np.log(np.fmin(barely[:, free], LOWEST_F)),
        survey,
        year,
        age,
        np.array([each.timing for each in surveys.values()])[survey],
        np.eye(series.max() + 1)[series],
        free,
        np.minimum(np.searchsorted(free, np.arange(C.shape[2])), free.size - 1),
        rules,
        skipped,
        np.asarray(borrowed.any(axis=(0, 1, 3))),
    )


def _watched_ages(year: Positions, age: Positions, fished: Flags, last: int) -> Positions:
    """Year classes that a survey saw only long ago have all but forgotten their terminal F."""
    now = age + last - year
    recent = (year > last - _RECENT_YEARS) & ((year == year.max()) | np.isin(now, age))
    free = np.intersect1d(now[recent], np.flatnonzero(fished))
    if not free.size:
        raise NoSurveyError(
            f"In the last {_RECENT_YEARS} years no survey saw a year class that was caught in the "
            "last year, so none can settle its F. End the catch where the surveys end."
        )
    return free


def _chosen_ages(free_ages: Sequence[int], grid: Grid, fished: Flags) -> Positions:
    advice = "A plus group shares the F of the age below it."
    true_ages = grid.ages[: fished.size]
    chosen = list(free_ages) if np.iterable(free_ages) else [free_ages]
    free = np.unique([position_of("A free age", age, true_ages, advice) for age in chosen])
    if not free.size:
        raise InputError("free_ages is empty. Name at least one age, or leave it out.")
    if (unfished := free[~fished[free]]).size:
        raise InputError(
            f"The last year has no catch at age {as_ranges(grid.ages[unfished])}, so F there "
            f"cannot be fitted. Leave it out of {argument('free_ages')}."
        )
    return free
