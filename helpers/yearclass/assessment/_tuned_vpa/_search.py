"""Find the ln F of least squares: by SciPy for one run, and for many runs all together."""

from contextlib import closing
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from yearclass._core.chunks import run_chunks
from yearclass._core.values import Flags, Floats
from yearclass.assessment._tuned_vpa._problem import HIGHEST_F, Problem

NOT_CONVERGED = "the search did not converge"
_HIGH = np.log(HIGHEST_F)
_START_F = 0.4
_MOST_STEPS = 200
_MOST_PATTERNS = 40
_CLOSE_ENOUGH = 1e-5  # in ln F
_REPLICATES_A_CHUNK = 100
_CELLS_A_CHUNK = 2_500_000  # in the VPAs behind one set of slopes; this bounds the memory


def search(
    problem: Problem, start: Floats | None = None, *, progress: bool = True
) -> tuple[Problem, Floats, Flags]:
    """The problem with its settled pattern, ln F [replicate, free age], and which converged."""
    count = len(problem.C)
    log_F = np.full((count, problem.free.size), np.log(_START_F) if start is None else start)
    if count == 1:
        return _with_patterns(problem, log_F)
    cells = max(problem.C[0].size, problem.survey.size) * (problem.free.size + 1)
    size = int(np.clip(_CELLS_A_CHUNK // cells, 2, _REPLICATES_A_CHUNK))
    parts = [slice(i, i + size) for i in range(0, count, size)]
    tasks = ((problem.take(part), log_F[part]) for part in parts)
    with closing(run_chunks(_with_patterns, tasks, len(parts), None, progress)) as chunks:
        problems, found, converged = zip(*chunks, strict=True)
    pattern = np.concatenate([each.pattern for each in problems])
    return replace(problem, pattern=pattern), np.concatenate(found), np.concatenate(converged)


def _with_patterns(problem: Problem, log_F: Floats) -> tuple[Problem, Floats, Flags]:
    """The pattern of the young ages comes from the fit, and the fit may hang on that pattern."""
    for _ in range(_MOST_PATTERNS):
        log_F, converged = (_one if len(log_F) == 1 else _many)(problem, log_F)
        if not problem.patterned.any():
            return problem, log_F, converged
        before = problem.pattern
        for _ in range(problem.patterned.sum()):  # each pass settles the next younger age
            problem = problem.with_recent_pattern(log_F)
        settled = (np.abs(np.log(problem.pattern / before)) < _CLOSE_ENOUGH).all(axis=1)
        if settled.all():
            break
    return problem, log_F, converged & settled


def _one(problem: Problem, start: Floats) -> tuple[Floats, Flags]:
    @cache  # SciPy asks for the residuals and the slopes in turn
    def at(*log_F: float) -> tuple[Floats, Floats]:
        return problem.residuals_and_slopes(np.array([log_F]))

    def residuals(log_F: Floats) -> Any:
        return at(*log_F)[0][0]

    def slopes(log_F: Floats) -> Any:
        return at(*log_F)[1][0]

    found = least_squares(
        residuals,
        start[0],
        slopes,
        bounds=(problem.lowest[0], _HIGH),
        ftol=1e-13,
        gtol=1e-10,
        max_nfev=_MOST_STEPS,
    )
    return found.x[None], np.array([found.success])


def _many(problem: Problem, start: Floats) -> tuple[Floats, Flags]:
    """Levenberg and Marquardt's method. A replicate drops out when it has converged."""
    log_F, damping = start.copy(), np.full(len(start), 1e-3)
    residuals, slopes = problem.residuals_and_slopes(log_F)
    going = np.arange(len(start))
    for _ in range(_MOST_STEPS):
        trial = _next_trial(
            *(x[going] for x in (log_F, residuals, slopes, damping, problem.lowest))
        )
        moves = np.abs(trial - log_F[going]).max(axis=1) > _CLOSE_ENOUGH
        log_F[going[~moves]] = trial[~moves]
        going, trial = going[moves], trial[moves]
        if not going.size:
            break
        tried, tried_slopes = problem.take(going).residuals_and_slopes(trial)
        better = (tried**2).sum(axis=1) <= (residuals[going] ** 2).sum(axis=1)
        kept = going[better]
        log_F[kept], residuals[kept], slopes[kept] = (
            x[better] for x in (trial, tried, tried_slopes)
        )
        damping[going] = np.where(better, np.maximum(damping[going] / 5, 1e-7), damping[going] * 10)
    return log_F, ~np.isin(np.arange(len(start)), going)


def _next_trial(
    log_F: Floats, residuals: Floats, slopes: Floats, damping: Floats, lowest: Floats
) -> Floats:
    downhill = -np.einsum("rcf,rc->rf", slopes, residuals)
    held = ((log_F <= lowest) & (downhill < 0)) | ((log_F >= _HIGH) & (downhill > 0))
    slopes = slopes * ~held[:, None]
    curvature = slopes.mT @ slopes + damping[:, None, None] * np.eye(log_F.shape[1])
    step = np.linalg.solve(curvature, (downhill * ~held)[..., None])[..., 0]
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)  # F changes e-fold at most
    return np.asarray(np.clip(log_F + step, lowest, _HIGH))
