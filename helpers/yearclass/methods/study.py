"""Judge estimators against a known truth, over many simulated replicates."""

from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.chunks import run_chunks
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.results import Result
from yearclass._core.values import MOST_DRAWS, Floats, Seed, as_floats, counting_number, stream_seed

__all__ = ["StudyResult", "run_study"]

_MOST_REPLICATES = 1_000_000_000

Trial = Callable[[int, np.random.Generator], Mapping[Any, tuple[Any, ...]]]


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Result):
    """`to_frame()` has `bias`, `rmse`, `coverage` and `failed`, each with its Monte Carlo standard
    error. `complete` is False if the study was interrupted after `replicates` of them.
    """

    replicates: int
    complete: bool
    _tallies: Mapping[Hashable, Floats]

    def to_frame(self) -> pd.DataFrame:
        """One row a name. Bias, RMSE and coverage are over the replicates that did not fail."""
        rows = [_scores(self.replicates, *tally) for tally in self._tallies.values()]
        return pd.DataFrame(rows, pd.Index(list(self._tallies)))


def run_study(
    trial: Trial,
    replicates: int,
    *,
    seed: Seed = 0,
    chunk: int = 500,
    executor: Executor | None = None,
    progress: bool = True,
) -> StudyResult:
    """Score estimators against a known truth, over many replicates.

    Only sums are kept, so memory stays bounded. If interrupted, it warns and returns what is done.

    Parameters
    ----------
    trial : callable
        `trial(count, random)` returns, by name, `(estimate, truth)` or `(estimate, truth, (low,
        high))`, with `count` values each. NaN marks a failure. `random` is a NumPy Generator.
    replicates : int
        How many in all.
    seed : int, numpy.random.Generator or None
        None gives different numbers each time.
    chunk : int
        How many in each call of `trial`. The result depends on this and on `seed`.
    executor : concurrent.futures.Executor, optional
        Where to run the chunks; for Dask, `client.get_executor()`. It does not change the result.
    progress : bool
        Show a bar during long work.

    Returns
    -------
    StudyResult

    References
    ----------
    Bias is the mean error and RMSE the root mean squared error. Checked against normal theory.

    Examples
    --------
    >>> def trial(count, random):
    ...     return {"mean of 9": (random.normal(size=(count, 9)).mean(axis=1), 0)}
    >>> print(yc.run_study(trial, 40_000).to_frame().loc["mean of 9", "rmse"].round(2))
    0.33
    """
    total = counting_number("replicates", replicates, most=_MOST_REPLICATES)
    size, seed = counting_number("chunk", chunk, most=_MOST_REPLICATES), stream_seed(seed)
    counting_number("chunk", min(size, total), most=MOST_DRAWS)
    starts = range(0, total, size)
    tasks = ((min(size, total - start), seed, i) for i, start in enumerate(starts))
    state: tuple[int, dict[Hashable, Floats]] = 0, {}
    chunks = run_chunks(partial(_run, trial), tasks, len(starts), executor, progress)
    try:
        with closing(chunks):
            for count, tallies in chunks:
                done, sums = state
                if done and tallies.keys() != sums.keys():
                    raise InputError(
                        "The trial's names changed between chunks. Return every name each time, "
                        "with NaN for a failure."
                    )
                # One assignment, so that an interrupt cannot leave a chunk half counted.
                state = done + count, {name: sums.get(name, 0) + x for name, x in tallies.items()}
    except KeyboardInterrupt:
        if not state[0]:
            raise
        warn(
            f"Interrupted: these results are of {state[0]:,} replicates, not {total:,}.",
            "interrupted",
        )
    return StudyResult(state[0], state[0] == total, state[1])


def _run(trial: Trial, count: int, seed: Any, number: int) -> tuple[int, dict[Hashable, Floats]]:
    outcomes = trial(count, np.random.default_rng([seed, number]))
    if not isinstance(outcomes, Mapping) or not outcomes:
        raise InputError("A trial must return a dict from names to (estimate, truth).")
    return count, {name: _tally(name, count, outcome) for name, outcome in outcomes.items()}


def _tally(name: Hashable, count: int, outcome: tuple[Any, ...]) -> Floats:
    try:
        estimate, truth, *interval = outcome
        low, high = interval[0] if interval else (np.nan, np.nan)
        estimate, truth, low, high = (
            np.broadcast_to(as_floats(str(name), x), count) for x in (estimate, truth, low, high)
        )
    except (TypeError, ValueError):
        raise InputError(
            f"The trial's {name!r} is not (estimate, truth) or (estimate, truth, (low, high)), "
            f"with {count} numbers in each. Return one for every replicate, NaN if it failed."
        ) from None
    if not np.isfinite(truth).all():
        raise InputError(
            f"The truth of {name!r} is missing or infinite. Give it for every replicate."
        )
    worked = np.isfinite(estimate)
    error = (estimate - truth)[worked]
    covered = np.count_nonzero(worked & (low <= truth) & (truth <= high)) if interval else np.nan
    return np.array([error.size, error.sum(), (error**2).sum(), (error**4).sum(), covered])


def _scores(
    replicates: int, n: float, first: float, second: float, fourth: float, covered: float
) -> dict[str, float]:
    with np.errstate(all="ignore"):  # a method may fail every time
        bias, mean_square, coverage, failed = first / n, second / n, covered / n, 1 - n / replicates
        rmse = np.sqrt(mean_square)
        return {
            "bias": bias,
            "bias_se": np.sqrt(np.maximum(mean_square - bias**2, 0) / (n - 1)),
            "rmse": rmse,
            "rmse_se": np.sqrt(np.maximum(fourth / n - mean_square**2, 0) / (n - 1))
            / (2 * rmse or 1),
            "coverage": coverage,
            "coverage_se": np.sqrt(coverage * (1 - coverage) / n),
            "failed": failed,
            "failed_se": np.sqrt(failed * (1 - failed) / replicates),
        }
