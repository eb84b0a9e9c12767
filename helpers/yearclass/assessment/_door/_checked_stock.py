"""A stock's own copy, laid out on the years and ages of its catch."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pandas.api.types import is_list_like

from yearclass._core.doubts import Doubt, collected_warnings, merged, warn, warn_of
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, Grid, catch_grid
from yearclass._core.options import argument, option
from yearclass._core.values import Floats, as_floats, require_known, yes_or_no
from yearclass.assessment._door._faults import faults_in
from yearclass.assessment._door._pooling import pooled
from yearclass.assessment._tuned_vpa._run import checked_tables
from yearclass.assessment._tuned_vpa._surveys import Survey, SurveyReader, Timing
from yearclass.files._stock_data import Stock
from yearclass.methods.vpa_matrix import Biology

_ASSUMED_M = 0.2
_OF_ONE_VPA = ("closed-years", "sinking-F")  # these doubts are of a trial run, not of the data


class Surveys(NamedTuple):
    by_name: dict[str, Survey]
    notes: list[str]
    doubts: list[Doubt]


@dataclass(frozen=True, eq=False)
class CheckedStock:
    """`C` and `M` are [year, age]. `settings` say how each was chosen."""

    stock: Stock
    grid: Grid
    C: Floats
    M: Floats
    plus_group: bool
    biology: Biology
    timing: Timing
    survey_plus_groups: list[str]
    settings: Mapping[str, str]
    doubts: tuple[Doubt, ...] = ()

    @cached_property
    def last_year(self) -> int:
        """That of the last catch. Tables often go on for a year, with biology alone."""
        return int(self.grid.years[(self.C > 0).any(axis=1)][-1])

    @cached_property
    def surveys(self) -> Surveys:
        """Read on first use, since a VPA with a chosen terminal F needs none."""
        return self.surveys_on(self.grid, self.last_year)

    def surveys_on(self, grid: Grid, last_year: int) -> Surveys:
        reader = SurveyReader(grid, last_year, self.plus_group, self.survey_plus_groups)
        with collected_warnings() as of_labels:
            by_name = reader.read(labelled_fleets(self.stock, self.grid), self.timing)
        return Surveys(by_name, reader.notes, of_labels + reader.doubts)

    def pooled_from(self, age: int) -> "CheckedStock":
        stock = replace(self.stock, fleets=labelled_fleets(self.stock, self.grid))
        stock = pooled(stock, self.grid, self.C, self.M, age, self.survey_plus_groups)
        grid, C, M = _tables(stock, stock.M, True)
        return replace(
            self,
            stock=stock,
            grid=grid,
            C=C,
            M=M,
            plus_group=True,
            biology=_biology(stock, grid, True),
            settings={**self.settings, "plus group": f"ages from {age} are pooled, as chosen"},
        )


def check_stock(
    stock: Stock,
    *,
    plus_group: Any,
    M: Any,
    timing: Timing,
    survey_plus_groups: Collection[str],
    pool_from: int | None,
    leave_out: Any = (),
) -> CheckedStock:
    """Raise what is impossible, and keep what is doubtful in `doubts`."""
    if not isinstance(stock, Stock):
        raise InputError(f"stock is a {type(stock).__name__}. Give a Stock, as from read_stock.")
    if not isinstance(stock.fleets, Mapping) or any(
        isinstance(survey, np.ndarray) and survey.ndim > 2 for survey in stock.fleets.values()
    ):
        raise InputError(
            "The stock's fleets must be a dict, with one table for each survey's name."
        )
    stock = deepcopy(replace(stock, fleets=dict(stock.fleets), unused=dict(stock.unused or {})))
    settings: dict[str, str] = {}
    with collected_warnings() as doubts:
        plus = _has_plus_group(stock, plus_group, settings)
        M, source = _source_of_M(stock, M)
        grid, C, rates = _tables(stock, M, plus)
        ends = dict.fromkeys(f"{f.reduce(rates, None):.3g}" for f in (np.fmin, np.fmax))
        settings["M"] = f"{' to '.join(ends)} per year, {source}"
        stock, timing, with_plus = _without(stock, leave_out, timing, survey_plus_groups, settings)
        warn_of(faults_in(stock, grid, C, rates))
        biology = _biology(stock, grid, plus) if pool_from is None else Biology({})
        checked = CheckedStock(stock, grid, C, rates, plus, biology, timing, with_plus, settings)
        if pool_from is not None:
            checked = checked.pooled_from(pool_from)
        rule = "accumulate" if checked.plus_group else False
        found = checked_tables(checked.grid, checked.C, checked.M, plus_group=rule)
        warn_of(doubt for doubt in found if doubt.kind not in _OF_ONE_VPA)
    return replace(checked, doubts=tuple(merged(doubts)))


def labelled_fleets(stock: Stock, grid: Grid) -> dict[str, Any]:
    shape = grid.years.size, grid.ages.size
    return {
        name: grid.frame(as_floats(name, x), None)
        if isinstance(x, np.ndarray) and x.shape == shape
        else x
        for name, x in stock.fleets.items()
    }


def _has_plus_group(stock: Stock, given: Any, settings: dict[str, str]) -> bool:
    grid = catch_grid(stock.catch)[0]
    if given is None and grid.plus_age is None:
        raise InputError(
            f"Is age {grid.ages[-1]} a plus group, which holds all older fish too? The catch does "
            "not say, and the answer can change the result a hundredfold. In most assessments it "
            f"is one. Pass {option('plus_group', True)} or {option('plus_group', False)}."
        )
    plus = given is None or str(given) == "accumulate" or yes_or_no("plus_group", given)
    settings["plus group"] = (
        f"age {grid.ages[-1]} {'holds all older fish too' if plus else 'is one age'}, as "
        f"{'the catch marks it' if given is None else 'chosen'}"
    )
    return plus


def _source_of_M(stock: Stock, chosen: Any) -> tuple[Any, str]:
    if chosen is not None:
        return chosen, "as chosen"
    if stock.M is not None:
        return stock.M, "from the stock's data"
    warn(
        f"The stock has no M, so {_ASSUMED_M} per year is assumed at all ages. N, and recruits "
        f"above all, change greatly with it. Pass {argument('M')} if you know better.",
        "M-assumed",
        "M",
    )
    return _ASSUMED_M, "assumed"


def _tables(stock: Stock, M: Any, plus_group: bool) -> tuple[Grid, Floats, Floats]:
    grid, C = catch_grid(stock.catch)
    (rates,) = grid.lay_out(plus_group, M=(M, TABLE))
    if C.ndim > 2 or rates.ndim > 2:
        raise InputError("An analysis is of one catch table and one M. Give them no replicates.")
    if not (C > 0).any():
        raise InputError("Every catch is missing or zero. Give a table with numbers in it.")
    # From here on the years and ages are labels, even if they were only counted from 1.
    return catch_grid(grid.frame(C, grid.plus_age))[0], C, rates


def _biology(stock: Stock, grid: Grid, plus_group: bool) -> Biology:
    """What biomass and SSB need, as far as the stock allows them."""
    names = ["weight"] if stock.weight is not None else []
    if names and stock.maturity is not None:
        names += ["maturity", "F_before_spawning", "M_before_spawning"]
    given = {name: x for name in names if (x := getattr(stock, name)) is not None}
    return Biology.checked(grid, plus_group, **given)


def _without(
    stock: Stock, leave_out: Any, timing: Any, with_plus: Any, settings: dict[str, str]
) -> tuple[Stock, Timing, list[str]]:
    """The stock and the options for its surveys, without those that are left out."""
    out = _names(leave_out)
    for name in out:
        require_known("survey", name, list(map(str, stock.fleets)))
    if out:
        settings["surveys left out"] = ", ".join(out)
    if isinstance(timing, Mapping):
        timing = {name: x for name, x in timing.items() if name not in out}
    fleets = {name: x for name, x in stock.fleets.items() if str(name) not in out}
    return replace(stock, fleets=fleets), timing, [x for x in _names(with_plus) if x not in out]


def _names(given: Any) -> list[str]:
    return list(map(str, [] if given is None else given if is_list_like(given) else [given]))
