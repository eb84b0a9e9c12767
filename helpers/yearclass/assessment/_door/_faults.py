"""Signs that a stock's tables are not what they seem, which show without fitting a model."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from yearclass._core.checks import HIGHEST_PLAUSIBLE_M
from yearclass._core.doubts import Doubt
from yearclass._core.grid import Grid
from yearclass._core.labels import labels_of
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Flags, Floats, as_floats
from yearclass.files._stock_data import Stock
from yearclass.files.lowestoft import Fleet

# Factors that nature seldom gives. Catches do fall a hundredfold, and one year class may fail.
_OF_BIOLOGY, _OF_ONE_WEIGHT, _OF_NUMBERS, _OF_FEW_AGES = np.log([7, 100, 200, 500])
_BELOW_ALL_OTHERS, _ABOVE_ALL_OTHERS = np.log([300, 100])
_ALIKE = 0.025  # the median difference in logs that rounding can give a copy
_NO_SCATTER = 0.015  # a log SD that rounding can give, and sampling cannot
_FEWEST_VALUES = 6


class _Table(NamedTuple):
    """`logs` is [year, age], with NaN for a zero or a gap."""

    name: str
    logs: Floats
    years: NDArray[np.int64]
    ages: NDArray[np.int64]

    @property
    def subject(self) -> str:
        return "The catch" if self.name == "catch" else self.name


def faults_in(stock: Stock, grid: Grid, C: Floats, M: Floats) -> list[Doubt]:
    indices = {name: x.index if isinstance(x, Fleet) else x for name, x in stock.fleets.items()}
    biology = {name: getattr(stock, name) for name in ("weight", "catch_weight", "maturity")}
    catch, surveys = _table("catch", C, grid), _tables(indices, grid)
    doubts: list[Doubt] = []
    for table in (catch, *surveys):
        limit = _OF_NUMBERS if np.isfinite(table.logs).any(axis=0).sum() > 2 else _OF_FEW_AGES
        doubts += list(_change_of_unit(table, limit)) or _strays(table)
        doubts += _shares(table)
    for table in _tables(biology | ({} if (M > HIGHEST_PLAUSIBLE_M).any() else {"M": M}), grid):
        found = list(_change_of_unit(table, _OF_BIOLOGY))
        doubts += found or (_odd_weights(table) if table.name.endswith("weight") else ())
    for first, second in combinations(surveys, 2):
        doubts += _listed_twice(first, second)
    return [
        *doubts,
        *_never_recorded(grid, C),
        *_half_closed(grid, C),
        *_early_end(grid, C, surveys),
    ]


def _tables(named: dict[str, Any], grid: Grid) -> list[_Table]:
    return [_table(str(name), x, grid) for name, x in named.items() if np.ndim(x) and np.size(x)]


def _table(name: str, given: Any, grid: Grid) -> _Table:
    """Where it has no years or ages of its own, it is taken to start with the catch."""
    values = np.atleast_2d(as_floats(name, given))
    labels = labels_of(name, given) if np.ndim(given) == 2 else []
    years, ages = (
        np.array(labels[i].values)
        if labels and labels[i].whole and labels[i].kind != "position"
        else first + np.arange(values.shape[i])
        for i, first in enumerate([grid.years[0], grid.ages[0]])
    )
    counted = (values > 0) & np.isfinite(values)
    return _Table(name, np.log(np.where(counted, values, np.nan)), years, ages)


def _middles(values: Floats) -> Floats:
    """The lower and the upper median of each column, passing over NaN."""
    count = np.isfinite(values).sum(axis=0)
    return np.take_along_axis(np.sort(values, axis=0), np.array([count - 1, count]) // 2, axis=0)


def _change_of_unit(table: _Table, limit: float) -> Iterator[Doubt]:
    level = _middles((table.logs - _middles(table.logs)[0]).T).mean(axis=0)
    # A collapse or a recovery takes years, and a change of unit takes one.
    if np.abs(np.diff(level[np.isfinite(level)])).max(initial=0) > limit:
        odd = np.abs(level) > limit
        yield from _in_another_unit(table, level[odd], table.years[odd])


def _odd_weights(table: _Table) -> Iterator[Doubt]:
    usual = _middles(table.logs)[0]
    if (
        np.abs(np.diff(usual[np.isfinite(usual)]))[1:] > _OF_ONE_WEIGHT
    ).any():  # larvae may grow so
        jump = f"{table.name} changes a hundredfold from one age to the next. Check its unit."
        yield Doubt(jump, "change-of-unit", table.name)
    odd = np.abs(table.logs - usual) > _OF_ONE_WEIGHT
    yield from _in_another_unit(table, (table.logs - usual)[odd], table.years[odd.nonzero()[0]])


def _in_another_unit(table: _Table, log_factors: Floats, years: Any) -> Iterator[Doubt]:
    if years.size:
        yield Doubt(
            f"{table.subject} in {as_ranges(years)} is about "
            f"{np.exp(np.median(np.abs(log_factors))):,.0f} times as "
            f"{'high' if np.median(log_factors) > 0 else 'low'} as in other years, at some ages or "
            "all. Unless that is real, put the whole table in one unit.",
            "change-of-unit",
            table.name,
            years=years,
        )


def _strays(table: _Table) -> Iterator[Doubt]:
    """At one age, the values fall into two groups far apart, and the smaller group is suspect.

    Programs that cannot take a zero are often fed 0.001, which may even be the larger group.
    """
    tiny, huge = np.zeros((2, *table.logs.shape), dtype=bool)
    for age, logs in enumerate(table.logs.T):
        ordered = np.sort(logs[np.isfinite(logs)])
        if (gaps := np.diff(ordered)).size < 2:
            continue
        below = ordered[: gaps.argmax() + 1]
        if 2 * below.size <= ordered.size or below[0] == below[-1]:
            tiny[:, age] = (logs <= below[-1]) & (gaps.max() > _BELOW_ALL_OTHERS)
        else:
            huge[:, age] = (logs > below[-1]) & (gaps.max() > _ABOVE_ALL_OTHERS)
    for cells, kind, side, advice in [
        (tiny, "token-for-zero", "below", "If it stands for no fish, put 0."),
        (huge, "stray-value", "above", "Check its digits and its unit."),
    ]:
        if cells.any():
            years, ages = table.years[cells.nonzero()[0]], table.ages[cells.nonzero()[1]]
            yield Doubt(
                f"{table.subject} at age {as_ranges(ages)} in {as_ranges(years)} is about "
                f"{np.exp(np.median(table.logs[cells])):.2g}, far {side} all other years, and one "
                f"such value can sway both models. {advice}",
                kind,
                table.name,
                years=years,
                ages=ages,
            )


def _shares(table: _Table) -> Iterator[Doubt]:
    """A total that stays put while its parts move is a sample's size, and not the stock's."""
    values = np.nan_to_num(np.exp(table.logs))
    values = values[values.any(axis=1)]
    if len(values) < 3 or values.any(axis=0).sum() < 2:
        return
    totals = values.sum(axis=1)
    parts_move = values.std(axis=0).sum() / totals.mean() > 0.1 and len(values) >= _FEWEST_VALUES
    is_whole = any(np.allclose(totals, whole, rtol=0.03, atol=0) for whole in (1, 100))
    if is_whole or (parts_move and np.log(totals).std() < _NO_SCATTER):
        yield Doubt(
            f"{table.subject} adds up to about {totals.mean():,.3g} in every year, so it holds the "
            "shares of the ages and not their numbers. Neither N nor F can then be trusted. "
            "Multiply each year's shares by that year's total.",
            "shares-for-numbers",
            table.name,
        )


def _listed_twice(first: _Table, second: _Table) -> Iterator[Doubt]:
    """At each age, one is a fixed multiple of the other."""
    years, *rows = np.intersect1d(first.years, second.years, return_indices=True)
    ages, *columns = np.intersect1d(first.ages, second.ages, return_indices=True)
    one, other = (
        x.logs[np.ix_(*at)] for x, *at in zip((first, second), rows, columns, strict=True)
    )
    both = np.isfinite(one + other)
    both &= both.sum(axis=0) > 3
    if both.sum() - both.any(axis=0).sum() < _FEWEST_VALUES:
        return

    def scatter(logs: Floats) -> float:
        """A median, since a copy may have had some years revised."""
        logs = np.where(both, logs, np.nan)
        return float(np.nanmedian(np.abs(logs - _middles(logs).mean(axis=0))))

    alike = _ALIKE if both.sum() > 30 else _ALIKE / 5  # a few values may agree by luck
    if scatter(one - other) < min(alike, scatter(one) / 5):
        yield Doubt(
            f"{first.name} and {second.name} hold the same numbers, but for their unit. The models "
            "take that agreement for accuracy, and follow the survey's noise. Leave one out.",
            "survey-listed-twice",
            f"{first.name}, {second.name}",
            years=years[both.any(axis=1)],
            ages=ages[both.any(axis=0)],
        )


def blank_ages(C: Floats) -> Flags:
    """Those with no catch on record in any year of fishing."""
    return np.asarray(np.isnan(C[(C > 0).any(axis=1)]).all(axis=0))


def behind_a_blank(C: Floats) -> Flags:
    """The ages that cannot be counted, since their fish must pass through a blank age."""
    blank = blank_ages(C)
    inside = blank & np.logical_or.accumulate(~blank[::-1])[::-1]
    return np.logical_or.accumulate(inside[::-1])[::-1]


def _never_recorded(grid: Grid, C: Floats) -> Iterator[Doubt]:
    if (blank := grid.ages[blank_ages(C)]).size:
        lost = grid.ages[behind_a_blank(C)]
        effect = f"N is unknown at age {as_ranges(lost)}" if lost.size else "N there is a guess"
        yield Doubt(
            f"The catch at age {as_ranges(blank)} is blank in every year, so {effect}. If none "
            "were caught, put 0. Otherwise leave those ages out.",
            "blank-age",
            "catch",
            ages=blank,
        )


def _half_closed(grid: Grid, C: Floats) -> Iterator[Doubt]:
    zeros, fished = (C == 0).sum(axis=1), np.asarray((C > 0).any(axis=1))
    unclear = (
        ~fished & (zeros > 0) & (2 * zeros < C.shape[1]) & (grid.years < grid.years[fished][-1])
    )
    if (years := grid.years[unclear]).size:
        yield Doubt(
            f"The catch in {as_ranges(years)} is mostly blank and otherwise 0, and was taken to be "
            "unknown. If there was no fishing, put 0 at every age.",
            "unclear-closure",
            "catch",
            years=years,
        )


def _early_end(grid: Grid, C: Floats, surveys: list[_Table]) -> Iterator[Doubt]:
    """One more year is usual: it holds the biology and the survey of the assessment's own year."""
    last = grid.years[(C > 0).any(axis=1)][-1]
    later = [grid.years[(C == 0).any(axis=1)]]
    later += [x.years[np.isfinite(x.logs).any(axis=1)] for x in surveys]
    if (end := np.concatenate(later).max(initial=last)) > last + 1:
        yield Doubt(
            f"The results end in {last}, with the last catch, but the data go on to {end}. They "
            f"say nothing of the stock in {end}, which may have grown greatly without fishing.",
            "results-end-early",
            "catch",
            years=range(last + 1, end + 1),
        )
