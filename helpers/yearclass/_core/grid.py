"""The years and ages of a catch matrix, and other inputs laid out on them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yearclass._core import alignment
from yearclass._core.alignment import Axis, Roles, align, as_series, marked_plus_age
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.labels import OLDEST_AGE_LABEL, Labels, labels_of, read_labels
from yearclass._core.options import argument
from yearclass._core.values import Floats, as_floats, whole_number

TABLE: Roles = ("year", "age")
_MOST_YEARS = 10_000
_ALIKE = 0.02


@dataclass(frozen=True)
class Grid:
    axes: Mapping[str, Axis]
    plus_age: int | None  # as the catch marks it, whatever the method is told

    @cached_property
    def years(self) -> NDArray[np.int64]:
        return np.array(self.axes["year"].numbers)

    @cached_property
    def ages(self) -> NDArray[np.int64]:
        return np.array(self.axes["age"].numbers)

    def place(self, position: int) -> str:
        year, age = divmod(position, self.ages.size)
        return f"{self.ages[age]} in year {self.years[year]}"

    def lay_out(self, plus_group: bool, /, **inputs: tuple[Any, Roles]) -> list[Floats]:
        """Each input shaped [..., *roles]. A `TABLE` may be one value an age, or one for all."""
        for name, (values, roles) in inputs.items():
            if len(roles) == 1 and isinstance(values, pd.DataFrame) and 1 in values.shape:
                inputs[name] = values.iloc[:, 0] if values.shape[1] == 1 else values.iloc[0], roles
        arrays = align(inputs, self.axes)
        if not plus_group and self.plus_age is None:
            given = {name: values for name, (values, _) in inputs.items()}
            advice = f"If the catch's is one, set {argument('plus_group')}."
            alignment.remark_on_plus_group(given, self.axes["age"], advice)
        for name, (values, roles) in inputs.items():
            if plus_group and roles == TABLE:
                self._remark_on_older_ages(name, as_series(values, roles))
        return [self._spread(name, arrays[name], roles) for name, (_, roles) in inputs.items()]

    def frame(self, values: Floats, plus_age: int | None) -> pd.DataFrame:
        table = pd.DataFrame(
            np.array(values), pd.Index(self.years, name="year"), pd.Index(self.ages, name="age")
        )
        table.attrs["plus_age"] = plus_age
        return table

    def _remark_on_older_ages(self, name: str, values: Any) -> None:
        if not (labels := labels_of(name, values)) or self.axes["age"].origin == "assumed":
            return
        ages, plus = labels[-1].values, self.ages[-1]
        if labels[-1].could_be_ages and plus in ages and max(ages) > plus:
            table = np.atleast_2d(as_floats(name, values))
            own, older = table[:, [ages.index(plus)]], table[:, np.array(ages) > plus]
            if ((older > 0) & (np.abs(older - own) > _ALIKE * own)).any():
                warn(
                    f"{name} goes on changing up to age {max(ages)}, but the plus group was given "
                    f"that of age {plus} alone. Give age {plus} the mean for all the fish in it, "
                    "and leave the older ages out.",
                    "plus-group-values",
                    name,
                    ages=[plus],
                )

    def _spread(self, name: str, array: Floats, roles: Roles) -> Floats:
        shape = tuple(len(self.axes[role].numbers) for role in roles)
        if array.shape[-len(shape) :] == shape:
            return array
        try:
            return np.broadcast_to(array, (*array.shape[: -len(shape)], *shape))
        except ValueError:
            sizes = " and ".join(f"{size} {role}s" for role, size in zip(roles, shape, strict=True))
            raise InputError(
                f"{name} has shape {array.shape}, but the catch has {sizes}. Give one value, or "
                f"one for each {' and '.join(roles)}, or pandas objects with axes of those names, "
                "which are lined up by label."
            ) from None


def catch_grid(
    catch: Any, first_year: int | None = None, first_age: int | None = None, name: str = "catch"
) -> tuple[Grid, Floats]:
    """The catch in order, with a row of NaN for each year that its labels skip."""
    array = as_floats(name, catch)
    if array.ndim < 2 or 0 in array.shape:
        raise InputError(
            f"{name} has shape {array.shape}. Give a table with years down and ages across; for a "
            "single year class, use vpa."
        )
    labels = labels_of(name, catch)
    if all(own.kind == "position" for own in labels):
        axes = {
            "year": _counted("year", array.shape[-2], first_year, start=1),
            "age": _counted("age", array.shape[-1], first_age, start=1),
        }
        return Grid(axes, None), array
    rows, columns = labels
    if rows.kind == "age" or columns.kind == "year":
        raise InputError(f"{name} has ages down, or years across; pass {name}.T.")
    if re.fullmatch(r"year.?class(es)?|cohorts?", rows.name, re.IGNORECASE):
        raise InputError(f"The rows of {name} are year classes. Give years of catch, or use vpa.")
    years = _labelled(name, rows, "year", first_year)
    ages = _labelled(name, columns, "age", first_age)
    if ages.numbers[-1] > OLDEST_AGE_LABEL:
        raise InputError(
            f"{name} has a column labelled {ages.numbers[-1]}. If years run across, pass {name}.T."
        )
    if not columns.counts_from_zero and (absent := set(ages.numbers) - set(columns.values)):
        raise InputError(
            f"{name} has no age {min(absent)}. Add that column, with 0 if none were caught."
        )
    full = np.full((len(years.numbers), len(ages.numbers)), np.nan)
    full[np.subtract(rows.values, min(rows.values))] = array[:, np.argsort(columns.values)]
    return Grid({"year": years, "age": ages}, marked_plus_age(name, catch, by_attrs=True)), full


def _counted(role: str, count: int, stated: int | None, start: int) -> Axis:
    first = start if stated is None else whole_number(f"first_{role}", stated)
    origin: Any = "assumed" if stated is None else "argument"
    return Axis(tuple(range(first, first + count)), origin, in_matrix=True)


def _labelled(name: str, own: Labels, role: str, stated: int | None) -> Axis:
    if not own.whole:
        odd = next(x for x in own.values if not read_labels(name, pd.Index([x])).whole)
        raise InputError(
            f"{name} has the label {odd!r:.40} among its {role}s. Give years as the index and ages "
            "as the columns, as read_table does."
        )
    if own.counts_from_zero and (stated is not None or own.kind == "position"):
        return _counted(role, len(own.values), stated, start=0)
    alignment.require_distinct(name, own, role)
    first, last = min(own.values), max(own.values)
    if stated not in (None, first):
        raise InputError(
            f"first_{role} is {stated}, but {name} is labelled from {first}. Leave it out."
        )
    if last - first > _MOST_YEARS:
        raise InputError(f"The {role}s of {name} run from {first} to {last}. Check its labels.")
    if own.kind != role and stated is None:
        alignment.warn_of_guess(name, own, role)
    rearranged = name if own.out_of_order else ""
    return Axis(tuple(range(first, last + 1)), "labels", in_matrix=True, rearranged=rearranged)
