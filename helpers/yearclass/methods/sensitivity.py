"""How much a result hangs on each of its inputs."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.chunks import run_chunks
from yearclass._core.errors import InputError
from yearclass._core.values import (
    MOST_DRAWS,
    Floats,
    Seed,
    as_floats,
    confidence_level,
    counting_number,
    random_generator,
    stream_seed,
    yes_or_no,
)

__all__ = ["Sensitivity"]

_SOBOL_REPEATS = 8


class Sensitivity:
    """Explore how much `function(**inputs)` hangs on each input.

    Inputs are taken to be independent, and equally likely anywhere in their ranges.

    Parameters
    ----------
    function : callable
        Returns a number, or for `bands` a list. NaN or an InputError marks an infeasible setting.
        If every setting is infeasible, that is an InputError which says why.
    ranges : mapping
        A (low, usual, high) for each input by name.
    vectorized : bool
        Whether the function takes arrays, and returns one result for each along its first axis.
    executor : concurrent.futures.Executor, optional
        Where to run it. The result does not depend on this.
    progress : bool
        Show a bar during long work.

    References
    ----------
    `sobol` uses scipy.stats.sobol_indices. Checked against functions whose indices are known.

    Examples
    --------
    >>> ranges = {"F": (0.1, 0.5, 1.0), "M": (0.1, 0.2, 0.3)}
    >>> yc.Sensitivity(lambda F, M: np.exp(-F - M), ranges).one_at_a_time().index.tolist()
    ['F', 'M']
    """

    def __init__(
        self,
        function: Callable[..., Any],
        ranges: Mapping[str, tuple[float, float, float]],
        *,
        vectorized: bool = False,
        executor: Executor | None = None,
        progress: bool = True,
    ) -> None:
        if not ranges:
            raise InputError(
                "There are no ranges. Give a (low, usual, high) for each input by name."
            )
        for name, given in ranges.items():
            values = as_floats(name, given)
            if (
                values.shape != (3,)
                or not -np.inf < values[0] <= values[1] <= values[2] < np.inf
                or values[0] == values[2]
            ):
                raise InputError(
                    f"The range of {name} is {given!r:.60}. Give (low, usual, high), in that order."
                )
        self._names = list(ranges)
        self._low, self._usual, self._high = np.array(list(ranges.values()), dtype=float).T
        self._function, self._vectorized = function, yes_or_no("vectorized", vectorized)
        self._executor, self._progress = executor, progress

    def one_at_a_time(self) -> pd.DataFrame:
        """The result at each end of each range, with the rest as usual; largest swing first."""
        moved = np.eye(len(self._names), dtype=bool)
        points = [np.where(moved, end, self._usual) for end in (self._low, self._high)]
        *ends, usual = self._numbers(np.vstack([*points, self._usual]))
        at_low, at_high = np.reshape(ends, (2, -1))
        columns = {
            "low": self._low,
            "high": self._high,
            "at_low": at_low,
            "at_usual": usual,
            "at_high": at_high,
        }
        table = pd.DataFrame(columns, self._names)
        table["swing"] = table.filter(like="at_").max(axis=1) - table.filter(like="at_").min(axis=1)
        return table.sort_values("swing", ascending=False, kind="stable")

    def two_way(self, x: str, y: str, points: int = 41) -> pd.DataFrame:
        """The result over a grid, with `y` down and `x` across; NaN where it is infeasible."""
        if x == y or not {x, y} <= set(self._names):
            raise InputError(
                f"Choose two different inputs, not {x!r} and {y!r}, from: {', '.join(self._names)}."
            )
        i, j, count = (
            self._names.index(x),
            self._names.index(y),
            counting_number("points", points, most=2000),
        )
        across, down = (np.linspace(self._low[k], self._high[k], count) for k in (i, j))
        grid = np.tile(self._usual, (count, count, 1))
        grid[..., i], grid[..., j] = across, down[:, None]
        values = self._numbers(grid.reshape(count**2, -1)).reshape(count, count)
        return pd.DataFrame(values, pd.Index(down, name=y), pd.Index(across, name=x))

    def sobol(self, points: int = 1024, *, seed: Seed = 0) -> pd.DataFrame:
        """Each input's share of the variance: `alone`, and in `total` with its interactions.

        They are means of 8 runs of scipy.stats.sobol_indices, whose scatter gives their errors.
        """
        from scipy import stats  # here, as it is slow to load

        if (count := counting_number("points", points, most=2**18)) & (count - 1):
            raise InputError(f"points is {points}. Give a power of 2, such as 1024.")

        def feasible_only(columns: Floats) -> Floats:
            values = self._numbers(columns.T)
            if (failed := ~np.isfinite(values)).any():
                where = self._in_words(columns[:, failed.argmax()])
                raise InputError(
                    f"{failed.mean():.1%} of the settings are infeasible, such as {where}. Sobol "
                    "indices need a result everywhere: narrow the ranges, with two_way as a guide."
                )
            return np.vstack([values, values])  # SciPy cannot squeeze one input and one output

        stream = stream_seed(seed)
        spreads: Any = [
            stats.uniform(low, high - low) for low, high in zip(self._low, self._high, strict=True)
        ]
        runs = [
            stats.sobol_indices(
                func=feasible_only, n=count, dists=spreads, rng=np.random.default_rng([stream, i])
            )
            for i in range(_SOBOL_REPEATS)
        ]
        columns = {}
        for name, field in [("alone", "first_order"), ("total", "total_order")]:
            shares = np.array([np.reshape(getattr(run, field), (2, -1))[0] for run in runs])
            columns[name], columns[f"{name}_se"] = shares.mean(axis=0), stats.sem(shares)
        return pd.DataFrame(columns, self._names)

    def bands(self, level: float = 0.95, *, draws: int = 4000, seed: Seed = 0) -> pd.DataFrame:
        """Each result's `low`, `median` and `high` among feasible draws, and the share `failed`."""
        tail = (1 - confidence_level(level)) / 2
        shape = (counting_number("draws", draws, most=MOST_DRAWS), len(self._names))
        points = random_generator(seed).uniform(self._low, self._high, shape)
        values = self._run(points)
        worked = np.isfinite(values).all(axis=1)
        if not worked.any():
            raise self._never_works(points[0])
        low, median, high = np.quantile(values[worked], [tail, 0.5, 1 - tail], axis=0)
        return pd.DataFrame(
            {"low": low, "median": median, "high": high, "failed": 1 - worked.mean()}
        )

    def _run(self, points: Floats) -> Floats:
        """[point, result]."""
        work = partial(_evaluate, self._function, self._names, self._vectorized)
        size = 4096 if self._vectorized else 64
        tasks = [(points[start : start + size],) for start in range(0, len(points), size)]
        with closing(run_chunks(work, tasks, len(tasks), self._executor, self._progress)) as chunks:
            values = _stack([row for chunk in chunks for row in chunk])
        if np.isnan(values).all():
            raise self._never_works(points[0])
        return values

    def _never_works(self, point: Floats) -> InputError:
        """The workers keep no messages, so one setting is tried again here."""
        try:
            values = point[:, None] if self._vectorized else point.tolist()
            self._function(**dict(zip(self._names, values, strict=True)))
            why = "the function's result is missing or infinite."
        except InputError as error:
            why = f"the function says: {error}"
        return InputError(f"Every setting tried was infeasible. At {self._in_words(point)}, {why}")

    def _in_words(self, point: Floats) -> str:
        return ", ".join(f"{name} = {x:.4g}" for name, x in zip(self._names, point, strict=True))

    def _numbers(self, points: Floats) -> Floats:
        values = self._run(points)
        if values.shape[1] != 1:
            raise InputError(
                f"The function returns {values.shape[1]} numbers. Return one, except for bands."
            )
        return values[:, 0]


def _evaluate(
    function: Callable[..., Any], names: list[str], vectorized: bool, points: Floats
) -> list[Floats]:
    """Blocks of [point, result]."""
    if vectorized:
        values = as_floats(
            "The function's result", function(**dict(zip(names, points.T, strict=True)))
        )
        if values.shape[:1] != points.shape[:1]:
            raise InputError(
                f"Given {len(points)} settings, the function returned shape {values.shape}. Return "
                "one result for each, or set vectorized=False."
            )
        return [values.reshape(len(points), -1)]
    rows = []
    for point in points.tolist():
        try:
            result = function(**dict(zip(names, point, strict=True)))
        except InputError:
            result = np.nan
        rows.append(as_floats("The function's result", result).reshape(1, -1))
    return rows


def _stack(blocks: list[Floats]) -> Floats:
    """A lone NaN stands for a whole row of them."""
    width = max(block.shape[1] for block in blocks)
    if any(block.shape[1] != width and not np.isnan(block).all() for block in blocks):
        raise InputError(
            "The function's results differ in length. Return the same number each time."
        )
    return np.vstack(
        [x if x.shape[1] == width else np.full((len(x), width), np.nan) for x in blocks]
    )
