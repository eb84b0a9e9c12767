"""How much a result hangs on each of its inputs."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core import values
from yearclass._core.chunks import run_chunks
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.values import MOST_DRAWS, Floats, Seed, counting_number
from yearclass.methods._ranges import Range
from yearclass.methods._ratios import explained, ranks, rare_count
from yearclass.methods._repeats import check_repeats
from yearclass.methods._trials import Trials, as_taken, collect, evaluate

__all__ = ["Sensitivity"]

_SOBOL_REPEATS = 8
_CHUNK = 4096
_FEWEST_THAT_DIFFER = 20


class Sensitivity:
    """Explore how much `function(**inputs)` hangs on each input.

    Inputs are taken to be independent. If some draws are infeasible, a warning says what share,
    why, and which input drives that. Some settings are run twice, and a warning says if the
    function does not repeat itself, or varies only by round-off.

    Parameters
    ----------
    function : callable
        Returns a number, or for `bands` a list or a Series. NaN or an InputError marks an
        infeasible setting. If every setting is infeasible, that is an InputError which says why.
    ranges : mapping
        For each input by name, a SciPy distribution, or a (low, usual, high) in which all values
        are equally likely. A distribution's three are its quantiles at 2.5%, 50% and 97.5%. For
        whole numbers or a switch, give a discrete distribution such as scipy.stats.randint.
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
        if not callable(function):
            raise InputError(f"The function is {function!r:.60}. Give its name, without brackets.")
        if not hasattr(ranges, "items") or not len(ranges):
            raise InputError(
                "There are no ranges. Give a (low, usual, high) for each input by name."
            )
        self._ranges = {name: Range(name, given) for name, given in ranges.items()}
        self._names = list(ranges)
        self._low, self._usual, self._high = np.array([x.ends for x in self._ranges.values()]).T
        self._function, self._vectorized = function, values.yes_or_no("vectorized", vectorized)
        self._executor, self._progress = executor, progress

    def one_at_a_time(self) -> pd.DataFrame:
        """The result at each end of each range, with the rest as usual; largest swing first.

        An input that is infeasible at an end comes before them all, and a column `infeasible` then
        says at which. Its swing is only a part of the whole, and NaN if both ends fail.
        """
        moved = np.eye(len(self._names), dtype=bool)
        points = [np.where(moved, end, self._usual) for end in (self._low, self._high)]
        trials = self._checked(self._run(np.vstack([*points, self._usual])))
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
                f"{place} ({trials.why(i).brief})"
                for i, place in enumerate([*places, "all inputs at their usual values"])
                if trials.failed[i]
            )
            warn(
                f"There is no result with {'; or '.join(causes)}. Those swings are incomplete.",
                "infeasible-settings",
            )
        return table.iloc[np.lexsort((-table["swing"].fillna(np.inf).to_numpy(), ~(low | high)))]

    def two_way(self, x: str, y: str, points: int = 41) -> pd.DataFrame:
        """The result over a grid, with `y` down and `x` across; NaN where it is infeasible."""
        if x == y or not {x, y} <= set(self._names):
            raise InputError(
                f"Choose two different inputs, not {x!r} and {y!r}, from: {', '.join(self._names)}."
            )
        i, j = self._names.index(x), self._names.index(y)
        count = counting_number("points", points, most=2000)
        across, down = (self._ranges[name].spaced(count) for name in (x, y))
        grid = np.tile(self._usual, (down.size, across.size, 1))
        grid[..., i], grid[..., j] = across, down[:, None]
        results = self._checked(self._run(grid.reshape(-1, len(self._names)))).values
        index = pd.Index(as_taken(down, self._ranges[y].whole), name=y)
        columns = pd.Index(as_taken(across, self._ranges[x].whole), name=x)
        return pd.DataFrame(results.reshape(down.size, -1), index, columns)

    def sobol(self, points: int = 1024, *, seed: Seed = 0) -> pd.DataFrame:
        """Each input's share of the variance: `alone`, and in `total` with its interactions.

        They are means of 8 runs of scipy.stats.sobol_indices, whose scatter gives their errors.
        A warning says if the variance comes from too few settings to be shared out.
        """
        from scipy import stats  # here, as it is slow to load

        if (count := counting_number("points", points, most=2**18)) & (count - 1):
            raise InputError(f"points is {points}. Give a power of 2, such as 1024.")

        first: list[Trials] = []
        seen: list[Floats] = []

        def feasible_only(columns: Floats) -> Floats:
            trials = self._run(columns.T)
            if trials.failed.any():
                raise InputError(
                    f"{trials.account('settings')} Sobol indices need a result everywhere. Call "
                    "ranking(), which uses correlation ratios and allows for failures, or narrow "
                    "the inputs, with two_way as a guide."
                )
            first[:] = first or [trials]
            seen.append(results := trials.values[:, 0])
            return np.vstack([results, results])  # SciPy cannot squeeze one input and one output

        stream = values.stream_seed(seed)
        spreads: Any = list(self._ranges.values())
        runs = [
            stats.sobol_indices(
                func=feasible_only, n=count, dists=spreads, rng=np.random.default_rng([stream, i])
            )
            for i in range(_SOBOL_REPEATS)
        ]
        results = np.concatenate(seen)
        varies = self._varies(first[0], results[:, None])
        if varies:
            _check_spread(results, count)
        columns = {}
        for name, field in [("alone", "first_order"), ("total", "total_order")]:
            shares = np.array([np.reshape(getattr(run, field), (2, -1))[0] for run in runs])
            shares = shares if varies else np.zeros_like(shares)
            columns[name], columns[f"{name}_se"] = shares.mean(axis=0), stats.sem(shares)
        return pd.DataFrame(columns, self._names)

    def bands(self, level: float = 0.95, *, draws: int = 4000, seed: Seed = 0) -> pd.DataFrame:
        """Each result's `low`, `median` and `high` among feasible draws, and the share `failed`.

        The rows take the labels of a Series, or if vectorized of a DataFrame's columns.
        """
        tail = (1 - values.confidence_level(level)) / 2
        trials = self._drawn(draws, seed, single=False)
        if trials.relabelled and trials.values.shape[1] > 1:
            warn(
                "The labels of the function's results change from draw to draw, so the rows go by "
                "position and may mix unlike things. Return the same labels each time.",
                "unclear-labels",
            )
        ends = [np.quantile(x[~trials.failed], [tail, 0.5, 1 - tail]) for x in trials.values.T]
        table = pd.DataFrame(np.array(ends), trials.labels, ["low", "median", "high"])
        return table.assign(failed=trials.failed.mean())

    def sample(self, draws: int = 4000, seed: Seed = 0) -> pd.DataFrame:
        """One row a draw: the inputs, and the `result`, which is NaN where it is infeasible."""
        if "result" in self._names:
            raise InputError('An input is named "result", as the last column is. Rename it.')
        trials = self._drawn(draws, seed)
        result = np.where(trials.failed, np.nan, trials.values[:, 0])
        pairs = zip(self._ranges.items(), trials.points.T, strict=True)
        table = pd.DataFrame({name: as_taken(x, given.whole) for (name, given), x in pairs})
        return table.assign(result=result)

    def ranking(self, draws: int = 4000, seed: Seed = 0) -> pd.DataFrame:
        """Rank the inputs by correlation ratios, which are defined even if some draws fail.

        `result` is the share of the variance in the rank of the feasible results that an input
        explains alone, and `failure` the same for whether a draw fails. They are no Sobol indices:
        they leave out interactions, and failures tie the surviving inputs to each other.
        """
        trials = self._drawn(draws, seed)
        ranked, failed = ranks(trials.values[~trials.failed, 0]), trials.failed.astype(float)
        for what, outcome in [("their result", ranked), ("whether they fail", failed)]:
            few = rare_count(outcome)
            if 0 < few < _FEWEST_THAT_DIFFER or not (np.ptp(ranked) or failed.any()):
                warn(
                    f"Too few draws differ in {what} to rank the inputs: {few} of "
                    f"{outcome.size:,}. If that is a rare event, ask for more draws.",
                    "too-few-draws",
                )
                break
        shares = {
            "result": explained(trials.points[~trials.failed], ranked),
            "failure": explained(trials.points, failed),
        }
        table = pd.DataFrame(shares, self._names).rename_axis(columns="correlation ratio")
        return table.iloc[np.argsort(-table.max(axis="columns").to_numpy(), kind="stable")]

    def _drawn(self, draws: int, seed: Seed, single: bool = True) -> Trials:
        shape = (counting_number("draws", draws, most=MOST_DRAWS), len(self._names))
        points = values.random_generator(seed).random(shape)
        for column, given in zip(points.T, self._ranges.values(), strict=True):
            column[:] = given.ppf(column)
        trials = self._checked(self._run(points, single))
        if trials.failed.any():
            warn(
                f"{trials.account('draws')} The rest are no fair sample of the inputs.",
                "infeasible-settings",
            )
        return trials

    def _checked(self, trials: Trials) -> Trials:
        """With a result that varies only by round-off made constant."""
        if not self._varies(trials, trials.values):
            trials.values[~trials.failed] = np.median(trials.values[~trials.failed])
        return trials

    def _varies(self, trials: Trials, results: Floats) -> bool:
        count = len(trials.points)
        if self._vectorized:  # the same batch, but each setting in another place
            rows = np.roll(np.arange(min(count, _CHUNK)), 1)
        else:
            rows = np.linspace(count - 1, 0, min(count, np.clip(count // 16, 8, 64)), dtype=int)
        again = partial(self._try, single=False, labels=trials.labels)
        return check_repeats(again, self._ranges.values(), trials, rows, results)

    def _run(self, points: Floats, single: bool = True) -> Trials:
        trials = self._try(points, single)
        if trials.failed.all():
            why = ("the function says: " if trials.reasons[0] else "") + trials.why(0).rstrip(".")
            raise InputError(f"Every setting tried was infeasible. At {trials.setting(0)}, {why}.")
        return trials

    def _try(self, points: Floats, single: bool, labels: Any = None) -> Trials:
        whole = {name: given.whole for name, given in self._ranges.items()}
        work = partial(evaluate, self._function, whole, self._vectorized)
        size = _CHUNK if self._vectorized else 64
        tasks = [(points[start : start + size],) for start in range(0, len(points), size)]
        with closing(run_chunks(work, tasks, len(tasks), self._executor, self._progress)) as chunks:
            return collect(self._names, points, chunks, single, labels)


def _check_spread(results: Floats, points: int) -> None:
    """Each run divides by its own variance, so each must meet a rare event several times."""
    squares = np.sort((results - np.median(results)) ** 2)[::-1]
    if not squares[0]:
        warn(
            f"All {results.size:,} settings gave one result, so every share is 0. If you expected "
            "a rare event, too few were tried: ask for more points.",
            "too-few-draws",
        )
        return
    most = int(results.size * min(5 / points, 0.04))
    held = squares[:most].cumsum() / squares.sum()
    apart = squares[:most] > 100 * squares[1 : most + 1]
    if (few := np.flatnonzero((held > 0.95) | (apart & (held > 0.1)))).size:
        warn(
            f"Too few settings differ from the rest: {few[0] + 1:,} of {results.size:,} give "
            f"{held[few[0]]:.0%} of the variance, so the shares and their errors cannot be "
            "trusted. For a rare event ask for more points, and for a long tail use the result's "
            "logarithm or call ranking().",
            "too-few-draws",
        )
