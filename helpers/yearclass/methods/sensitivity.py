"""How much a result hangs on each of its inputs."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from yearclass._core.chunks import run_chunks
from yearclass._core.errors import InputError
from yearclass._core.values import Floats, as_floats, confidence_level, counting_number

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Sensitivity"]

_SOBOL_REPEATS = 8


class Sensitivity:
    """Explores `function(**inputs)` over `ranges`, a (low, usual, high) for each input by name.

    The function returns a number, or for `bands` a list. NaN or an InputError marks an infeasible
    setting. If it is `vectorized`, it is given arrays and returns one result for each, first axis.
    Inputs are taken to be independent, and equally likely anywhere in their ranges.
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
        self._work = partial(_evaluate, function, self._names, vectorized)
        self._chunk = 4096 if vectorized else 64
        self._executor, self._progress = executor, progress

    def one_at_a_time(self) -> "pd.DataFrame":
        """The result at each end of each range, with the rest as usual; largest swing first."""
        import pandas as pd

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

    def two_way(self, x: str, y: str, points: int = 41) -> "pd.DataFrame":
        """The result over a grid, with `y` down and `x` across; NaN where it is infeasible."""
        import pandas as pd

        if x == y or not {x, y} <= set(self._names):
            raise InputError(
                f"Choose two different inputs, not {x!r} and {y!r}, from: {', '.join(self._names)}."
            )
        i, j, count = self._names.index(x), self._names.index(y), counting_number("points", points)
        across, down = (np.linspace(self._low[k], self._high[k], count) for k in (i, j))
        grid = np.tile(self._usual, (count, count, 1))
        grid[..., i], grid[..., j] = across, down[:, None]
        values = self._numbers(grid.reshape(count**2, -1)).reshape(count, count)
        return pd.DataFrame(values, pd.Index(down, name=y), pd.Index(across, name=x))

    def sobol(self, points: int = 1024, *, seed: int = 0) -> "pd.DataFrame":
        """Each input's share of the variance: `alone`, and in `total` with its interactions.

        They are means of 8 runs of scipy.stats.sobol_indices, whose scatter gives their errors.
        """
        import pandas as pd
        from scipy import stats

        if (count := counting_number("points", points)) & (count - 1):
            raise InputError(f"points is {points}. Give a power of 2, such as 1024.")

        def feasible_only(columns: Floats) -> Floats:
            values = self._numbers(columns.T)
            if (failed := ~np.isfinite(values)).any():
                where = ", ".join(
                    f"{name} = {x:.4g}"
                    for name, x in zip(self._names, columns[:, failed.argmax()], strict=True)
                )
                raise InputError(
                    f"{failed.mean():.1%} of the settings are infeasible, such as {where}. Sobol "
                    "indices need a result everywhere: narrow the ranges, with two_way as a guide."
                )
            return np.vstack([values, values])  # SciPy cannot squeeze one input and one output

        spreads: Any = [
            stats.uniform(low, high - low) for low, high in zip(self._low, self._high, strict=True)
        ]
        runs = [
            stats.sobol_indices(
                func=feasible_only, n=count, dists=spreads, rng=np.random.default_rng([seed, i])
            )
            for i in range(_SOBOL_REPEATS)
        ]
        columns = {}
        for name, field in [("alone", "first_order"), ("total", "total_order")]:
            shares = np.array([np.reshape(getattr(run, field), (2, -1))[0] for run in runs])
            columns[name], columns[f"{name}_se"] = shares.mean(axis=0), stats.sem(shares)
        return pd.DataFrame(columns, self._names)

    def bands(self, level: float = 0.95, *, draws: int = 4000, seed: int = 0) -> "pd.DataFrame":
        """Each result's `low`, `median` and `high` among feasible draws, and the share `failed`."""
        import pandas as pd

        tail = (1 - confidence_level(level)) / 2
        shape = (counting_number("draws", draws), len(self._names))
        values = self._run(np.random.default_rng(seed).uniform(self._low, self._high, shape))
        worked = np.isfinite(values).all(axis=1)
        if not worked.any():
            raise InputError(
                "Every draw was infeasible. Check the ranges, with one_at_a_time as a guide."
            )
        low, median, high = np.quantile(values[worked], [tail, 0.5, 1 - tail], axis=0)
        return pd.DataFrame(
            {"low": low, "median": median, "high": high, "failed": 1 - worked.mean()}
        )

    def _run(self, points: Floats) -> Floats:
        """[point, result]."""
        tasks = [
            (points[start : start + self._chunk],) for start in range(0, len(points), self._chunk)
        ]
        with closing(
            run_chunks(self._work, tasks, len(tasks), self._executor, self._progress)
        ) as chunks:
            return _stack([row for chunk in chunks for row in chunk])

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
