"""Find the part of a table that is in another unit, as grams among kilograms are."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.errors import as_ranges
from yearclass._core.values import as_floats
from yearclass.files.lowestoft import Fleet
from yearclass.files.stock import Stock

# Factors that nature seldom gives. Catches do fall a hundredfold, and one year class may fail.
_OF_BIOLOGY, _OF_ONE_WEIGHT, _OF_NUMBERS, _OF_FEW_AGES = np.log([7, 100, 200, 500])


def changes_of_unit(stock: Stock, catch: pd.DataFrame, M: pd.DataFrame) -> Iterator[str]:
    weights = {"weight": stock.weight, "catch_weight": stock.catch_weight}
    biology = {**weights, "maturity": stock.maturity, "M": M}
    surveys = [(name, x.index if isinstance(x, Fleet) else x) for name, x in stock.fleets.items()]
    for name, table in [("The catch", catch), *surveys, *biology.items()]:
        if table is None or not np.ndim(table):
            continue
        values = pd.DataFrame(np.atleast_2d(as_floats(name, table)))
        values.index = (table if isinstance(table, pd.DataFrame) else catch).index[: len(values)]
        logs = values.where(values > 0).map(np.log)
        usual = logs.quantile(0.5, interpolation="lower")
        limit = (
            _OF_BIOLOGY if name in biology else _OF_NUMBERS if usual.count() > 2 else _OF_FEW_AGES
        )
        level = (logs - usual).median(axis="columns").dropna()
        # A collapse or a recovery takes years, and a change of unit takes one.
        odd = level[(level.abs() > limit) & (level.diff().abs().max() > limit)]
        if odd.empty and name in weights:
            cells = (logs - usual).stack()
            odd = cells[cells.abs() > _OF_ONE_WEIGHT].droplevel(1)
            if (usual.dropna().diff().iloc[2:].abs() > _OF_ONE_WEIGHT).any():  # larvae may grow so
                yield f"{name} changes a hundredfold from one age to the next. Check its unit."
        if odd.size:
            yield (
                f"{name} in {_years(odd.index)} is about {np.exp(odd.abs().median()):,.0f} times "
                f"as {'high' if odd.median() > 0 else 'low'} as in other years, at some ages or "
                "all. Unless that is real, put the whole table in one unit."
            )


def _years(labels: Any) -> str:
    return as_ranges(labels) if labels.dtype.kind == "i" else ", ".join(map(str, labels.unique()))
