"""How much a result hangs on each of its inputs."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing, suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core import values
from yearclass._core.chunks import run_chunks
from yearclass._core.errors import InputError, warn
from yearclass._core.values import MOST_DRAWS, Floats, Seed, as_floats, counting_number
from yearclass.methods._trials import Trials, evaluate, explained, stack

__all__ = ["Sensitivity"]

_SOBOL_REPEATS = 8
_ENDS = 0.025, 0.5, 0.975


class Sensitivity:
    """Explore how much `function(**inputs)` hangs on each input.

    Inputs are taken to be independent. If some draws are infeasible, a warning says what share,
    why, and which input drives that.

    Parameters
    ----------
    function : callable
        Returns a number, or for `bands` a list. NaN or an InputError marks an infeasible setting.
        If every setting is infeasible, that is an InputError which says why.
    ranges : mapping
        For each input by name, a SciPy distribution, or a (low, usual, high) in which all values
        are equally likely. A distribution's three are its quantiles at 2.5%, 50% and 97.5%.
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
        ranges: Mapping[str, Any],
        *,
        vectorized: bool = False,
        executor: Executor | None = None,
        progress: bool = True,
    ) -> None:
        if not ranges:
            raise InputError(
                "There are no ranges. Give a (low, usual, high) for each input by name."
            )
        self._names = list(ranges)
        self._ppf, ends = zip(*map(_quantiles, ranges, ranges.values()), strict=True)
        self._low, self._usual, self._high = np.array(ends, dtype=float).T
        self._function, self._vectorized = function, values.yes_or_no("vectorized", vectorized)
        self._executor, self._progress = executor, progress

    def one_at_a_time(self) -> pd.DataFrame:
        """The result at each end of each range, with the rest as usual; largest swing first.

        An input that is infeasible at an end comes before them all, and a column `infeasible` then
        says at which. Its swing is only a part of the whole, and NaN if both ends fail.
        """
        moved = np.eye(len(self._names), dtype=bool)
        points = [np.where(moved, end, self._usual) for end in (self._low, self._high)]
        trials = self._run(np.vstack([*points, self._usual]))
        *ends, usual = np.where(trials.failed, np.nan, trials.values[:, 0])
        at_low, at_high = np.reshape(ends, (2, -1))
        table = pd.DataFrame({"low": self._low, "high": self._high}, self._names)
        table = table.assign(at_low=at_low, at_usual=usual, at_high=at_high)
        table["swing"] = table.filter(like="at_").max(axis=1) - table.filter(like="at_").min(axis=1)
        low, high = trials.failed[:-1].reshape(2, -1)
        table.loc[low & high, "swing"] = np.nan
        if trials.failed.any():
            which = ["both ends", "low", "high"]
            table["infeasible"] = np.select([low & high, low, high], which, "")
            places = [f"{x} at its {end} end" for end in ("low", "high") for x in self._names]
            causes = (
                f"{place} ({trials.why(i).partition('. ')[0]})"
                for i, place in enumerate([*places, "all inputs at their usual values"])
                if trials.failed[i]
            )
            warn(f"There is no result with {'; or '.join(causes)}. Those swings are incomplete.")
        return table.iloc[np.lexsort((-table["swing"].fillna(np.inf).to_numpy(), ~(low | high)))]

    def two_way(self, x: str, y: str, points: int = 41) -> pd.DataFrame:
        """The result over a grid, with `y` down and `x` across; NaN where it is infeasible."""
        if x == y or not {x, y} <= set(self._names):
            raise InputError(
                f"Choose two different inputs, not {x!r} and {y!r}, from: {', '.join(self._names)}."
            )
        i, j = self._names.index(x), self._names.index(y)
        count = counting_number("points", points, most=2000)
        across, down = (self._spaced(k, count) for k in (i, j))
        grid = np.tile(self._usual, (down.size, across.size, 1))
        grid[..., i], grid[..., j] = across, down[:, None]
        results = self._run(grid.reshape(-1, len(self._names))).values.reshape(down.size, -1)
        return pd.DataFrame(results, pd.Index(down, name=y), pd.Index(across, name=x))

    def sobol(self, points: int = 1024, *, seed: Seed = 0) -> pd.DataFrame:
        """Each input's share of the variance: `alone`, and in `total` with its interactions.

        They are means of 8 runs of scipy.stats.sobol_indices, whose scatter gives their errors.
        """
        from scipy import stats  # here, as it is slow to load

        if (count := counting_number("points", points, most=2**18)) & (count - 1):
            raise InputError(f"points is {points}. Give a power of 2, such as 1024.")

        def feasible_only(columns: Floats) -> Floats:
            trials = self._run(columns.T)
            if trials.failed.any():
                raise InputError(
                    f"{trials.account('settings')} Sobol indices need a result everywhere. Call "
                    "ranking(), which uses correlation ratios and allows for failures, or narrow "
                    "the inputs, with two_way as a guide."
                )
            results = trials.values[:, 0]
            return np.vstack([results, results])  # SciPy cannot squeeze one input and one output

        stream = values.stream_seed(seed)
        spreads: Any = [SimpleNamespace(ppf=ppf) for ppf in self._ppf]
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
        tail = (1 - values.confidence_level(level)) / 2
        trials = self._drawn(draws, seed, single=False)
        worked = trials.values[~trials.failed]
        low, median, high = np.quantile(worked, [tail, 0.5, 1 - tail], axis=0)
        table = pd.DataFrame({"low": low, "median": median, "high": high})
        return table.assign(failed=trials.failed.mean())

    def sample(self, draws: int = 4000, seed: Seed = 0) -> pd.DataFrame:
        """One row a draw: the inputs, and the `result`, which is NaN where it is infeasible."""
        if "result" in self._names:
            raise InputError('An input is named "result", as the last column is. Rename it.')
        trials = self._drawn(draws, seed)
        result = np.where(trials.failed, np.nan, trials.values[:, 0])
        return pd.DataFrame(trials.points, columns=self._names).assign(result=result)

    def ranking(self, draws: int = 4000, seed: Seed = 0) -> pd.DataFrame:
        """Rank the inputs by correlation ratios, which are defined even if some draws fail.

        `result` is the share of the variance in the rank of the feasible results that an input
        explains alone, and `failure` the same for whether a draw fails. They are no Sobol indices:
        they leave out interactions, and failures tie the surviving inputs to each other.
        """
        trials = self._drawn(draws, seed)
        worked = ~trials.failed
        ranks: Any = pd.Series(trials.values[worked, 0]).rank().to_numpy()
        shares = {
            "result": explained(trials.points[worked], ranks),
            "failure": explained(trials.points, trials.failed.astype(float)),
        }
        table = pd.DataFrame(shares, self._names).rename_axis(columns="correlation ratio")
        return table.iloc[np.argsort(-table.max(axis="columns").to_numpy(), kind="stable")]

    def _spaced(self, k: int, count: int) -> Floats:
        """Evenly from an input's low end to its high, or at the values of a discrete one."""
        taken = np.unique(self._ppf[k](np.linspace(_ENDS[0], _ENDS[-1], 2001)))
        return taken if taken.size <= count else np.linspace(self._low[k], self._high[k], count)

    def _drawn(self, draws: int, seed: Seed, single: bool = True) -> Trials:
        shape = (counting_number("draws", draws, most=MOST_DRAWS), len(self._names))
        shares = values.random_generator(seed).random(shape).T
        points = np.column_stack([ppf(x) for ppf, x in zip(self._ppf, shares, strict=True)])
        trials = self._run(points, single)
        if trials.failed.any():
            warn(f"{trials.account('draws')} The rest are no fair sample of the inputs.")
        return trials

    def _run(self, points: Floats, single: bool = True) -> Trials:
        work = partial(evaluate, self._function, self._names, self._vectorized)
        size = 4096 if self._vectorized else 64
        tasks = [(points[start : start + size],) for start in range(0, len(points), size)]
        with closing(run_chunks(work, tasks, len(tasks), self._executor, self._progress)) as chunks:
            blocks, reasons = zip(*chunks, strict=True)
        results = stack([block for chunk in blocks for block in chunk])
        trials = Trials(self._names, points, results, np.concatenate(reasons))
        if trials.failed.all():
            why = ("the function says: " if trials.reasons[0] else "") + trials.why(0)
            raise InputError(f"Every setting tried was infeasible. At {trials.setting(0)}, {why}.")
        if single and results.shape[1] != 1:
            raise InputError(
                f"The function returns {results.shape[1]} numbers. Return one, except for bands."
            )
        return trials


def _quantiles(name: str, given: Any) -> tuple[Callable[[Any], Any], Floats]:
    """An input's quantile function, and its low, usual and high values."""
    if ppf := getattr(given, "ppf", None) or getattr(given, "icdf", None):
        with suppress(TypeError, ValueError):
            if np.ndim(ppf(0.5)) == 0 and np.isfinite(ends := ppf(np.array(_ENDS))).all():
                return ppf, ends
        raise InputError(
            f"The distribution of {name} has missing or impossible parameters. Give one "
            "distribution, as in scipy.stats.lognorm(0.2, scale=0.3)."
        )
    ends = as_floats(name, given)
    in_order = ends.shape == (3,) and -np.inf < ends[0] <= ends[1] <= ends[2] < np.inf
    if not in_order or ends[0] == ends[2]:
        raise InputError(
            f"The range of {name} is {given!r:.60}. Give (low, usual, high), in that order, or a "
            "SciPy distribution."
        )
    return partial(_uniform, ends[0], ends[2]), ends


def _uniform(low: float, high: float, share: Floats) -> Floats:
    return low + (high - low) * share
