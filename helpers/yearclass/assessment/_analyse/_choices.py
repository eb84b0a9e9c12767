"""What an analysis reads off a first VPA: the pattern of fishing, and which ages to report."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.values import Floats
from yearclass.methods.vpa_matrix import MatrixResult

ASSUMED_F = 0.5
PATTERN_YEARS = 5
_MOST_PASSES = 30


def fished_F(fit: MatrixResult) -> pd.DataFrame:
    """F up to the last year of catch. A zero catch is a fish not sampled, and not an F of 0."""
    F = fit.table("F").where(fit.table("C") > 0)
    return F.loc[: F.last_valid_index()]


def usual_ages(fit: MatrixResult, plus_group: bool) -> tuple[int, int]:
    """Up to five ages, from the first that is fished at least 60% as hard as any."""
    F = _well_sampled_F(fit, plus_group)
    youngest = int((0.6 * F.max() <= F).idxmax())
    return youngest, min(youngest + 4, int(F.index[-1]))


def borisov_start(fit: MatrixResult, plus_group: bool, youngest: int) -> int:
    """His start needs two ages that are equally catchable: the first such pair, or the nearest."""
    change = np.log(_well_sampled_F(fit, plus_group)).diff(-1).abs().dropna()
    change = change.loc[youngest:] if youngest in change.index else change.tail(1)
    return int(change.clip(lower=0.1).idxmin()) if change.size else int(fit.ages[0])


def _well_sampled_F(fit: MatrixResult, plus_group: bool) -> Any:
    """By age, less the old ages that are rarely caught and the last, whose F is assumed."""
    F = fished_F(fit).dropna(how="all").iloc[:, : max(fit.ages.size - 1 - plus_group, 2)]
    numbers = fit.table("C")[F.columns].mean()
    kept = (F.notna().mean() >= 0.9) & (numbers >= 0.002 * numbers.max())
    return F.loc[:, kept if kept.any() else F.notna().any()].median()


def last_year_F(vpa: Callable[[Any], MatrixResult], mean_F: float, ages: tuple[int, int]) -> Any:
    """F by age with that mean over `ages`, in the pattern of the years before the last.

    Those years hang on the last one's F in turn, so the two are brought to agree.
    """
    F: Any = mean_F
    for _ in range(_MOST_PASSES):
        fit = vpa(F)
        F, before = recent_patterns(fit, ages)[0] * mean_F, F
        if np.allclose(F, before, rtol=1e-4):
            break
    return F


def recent_patterns(fit: MatrixResult, ages: tuple[int, int]) -> Floats:
    """[pattern, age]: the mean of the years before the last, then each of them. All average 1 over
    `ages`, and are level above them: left free, the old ages' F would drift towards zero."""
    years = fished_F(fit).iloc[-1 - PATTERN_YEARS : -1].loc[:, : ages[1]]
    mean = years.mean().ffill().bfill().fillna(1)
    patterns = np.vstack([mean, years.fillna(mean)])
    patterns /= patterns[:, ages[0] - fit.ages[0] :].mean(axis=1, keepdims=True)
    return np.pad(patterns, [(0, 0), (0, fit.ages[-1] - ages[1])], mode="edge")
