"""Line up inputs by year and age: by label if they are pandas objects, else by position."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass._core.errors import InputError
from yearclass._core.values import AGE_LABEL, OLDEST_AGE_LABEL, Floats, as_floats, whole_number

_MOST_YEARS = 10_000


@dataclass(frozen=True)
class Grid:
    """The years and ages of a catch matrix. Unless `labelled`, they only count positions."""

    years: NDArray[np.int64]
    ages: NDArray[np.int64]
    labelled: bool

    def place(self, position: int) -> str:
        year, age = divmod(position, self.ages.size)
        return f"{self.ages[age]} in year {self.years[year]}"

    def by_year_and_age(self, name: str, values: Any) -> Floats:
        """[..., year, age], from a table, or from one value an age, or from one for all."""
        if getattr(getattr(values, "index", None), "name", None) == "age":
            values = _one_list(values)
        array = as_floats(name, values)
        axes = self._labels(values, (self.years.size, self.ages.size))
        if len(axes) == 2:
            array = _pick(name, array, axes[0], self.years, "year", axis=0)
        if axes:
            array = _pick(name, array, axes[-1], self.ages, "age", axis=-1)
        return _spread(name, array, {"year": self.years, "age": self.ages})

    def along(self, axis: str, name: str, values: Any) -> Floats:
        """[..., year] or [..., age]."""
        values = _one_list(values)
        wanted, array = self.years if axis == "year" else self.ages, as_floats(name, values)
        if len(axes := self._labels(values, wanted.shape)) == 1:
            array = _pick(name, array, axes[0], wanted, axis, axis=0)
        return _spread(name, array, {axis: wanted})

    def _labels(self, values: Any, shape: tuple[int, ...]) -> list[Any]:
        """Pandas' own numbering from 0 is no label, if the object fits as it is."""
        axes = getattr(values, "axes", [])
        unlabelled = all(map(_counts_rows, axes)) and np.shape(values) == shape[-len(axes) :]
        return axes if self.labelled and not unlabelled else []


def catch_grid(
    catch: Any, first_year: int | None = None, first_age: int | None = None
) -> tuple[Grid, Floats]:
    """The catch in order, with a row of NaN for each year that its labels skip."""
    array = as_floats("catch", catch)
    if array.ndim < 2 or 0 in array.shape:
        raise InputError(
            f"catch has shape {array.shape}. Give a table with years down and ages across; for a "
            "single year class, use vpa."
        )
    axes = getattr(catch, "axes", None)
    if axes is None or all(_counts_rows(labels) for labels in axes):
        year, age = (
            1 if x is None else whole_number(name, x)
            for name, x in [("first_year", first_year), ("first_age", first_age)]
        )
        labelled = first_year is not None and first_age is not None
        return Grid(
            year + np.arange(array.shape[-2]), age + np.arange(array.shape[-1]), labelled
        ), array
    years, ages = _numbers("catch", axes[0], "year"), _numbers("catch", axes[1], "age")
    if first_year is not None and _counts_rows(axes[0]):
        years = years + whole_number("first_year", first_year)
    if first_age is not None and _counts_rows(axes[1]):
        ages = ages + whole_number("first_age", first_age)
    if ages.max() > OLDEST_AGE_LABEL:
        raise InputError(
            f"catch has a column labelled {ages.max()}. If years run across, pass catch.T."
        )
    for name, stated, found in [("first_year", first_year, years), ("first_age", first_age, ages)]:
        if stated not in (None, found.min()):
            raise InputError(
                f"{name} is {stated}, but catch is labelled from {found.min()}. Leave it out."
            )
    if np.ptp(years) > _MOST_YEARS:
        raise InputError(
            f"The years of catch run from {years.min()} to {years.max()}. Check its index."
        )
    if absent := sorted(set(range(ages.min(), ages.max())) - set(ages.tolist())):
        raise InputError(
            f"catch has no age {absent[0]}. Add that column, with 0 if none were caught."
        )
    grid = Grid(np.arange(years.min(), years.max() + 1), np.sort(ages), labelled=True)
    full = np.full((grid.years.size, ages.size), np.nan)
    full[years - years.min()] = array[:, np.argsort(ages)]
    return grid, full


def _one_list(values: Any) -> Any:
    """A frame of one column or row, as read_table gives for a series, is not replicates."""
    if len(getattr(values, "axes", [])) == 2 and 1 in values.shape:
        return values.iloc[:, 0] if values.shape[1] == 1 else values.iloc[0]
    return values


def _counts_rows(labels: Any) -> bool:
    return labels.name is None and list(labels) == list(range(len(labels)))


def _numbers(name: str, labels: Any, kind: str) -> NDArray[np.int64]:
    numbers = []
    for label in labels:
        if not (found := AGE_LABEL.fullmatch(str(label).strip())):
            raise InputError(
                f"{name} has the label {label!r:.40} among its {kind}s. Give years as the index "
                "and ages as the columns, as read_table does."
            )
        numbers.append(int(found[1]))
    distinct, counts = np.unique(numbers, return_counts=True)
    if (counts > 1).any():
        raise InputError(f"{name} has {kind} {distinct[counts.argmax()]} twice. Keep one of them.")
    return np.array(numbers)


def _pick(
    name: str, array: Floats, labels: Any, wanted: NDArray[np.int64], kind: str, axis: int
) -> Floats:
    """The entries labelled `wanted`, and NaN for the absent: those matter only if they are used."""
    known = {label: i for i, label in enumerate(_numbers(name, labels, kind).tolist())}
    positions = np.array([known.get(label, -1) for label in wanted.tolist()])
    if (positions < 0).all():
        raise InputError(
            f"{name} has none of the catch's {kind}s, {wanted[0]} to {wanted[-1]}. Label it by "
            f"{kind}."
        )
    blank = np.full_like(np.take(array, [0], axis), np.nan)
    return np.take(np.concatenate([array, blank], axis), positions, axis)


def _spread(name: str, array: Floats, axes: dict[str, NDArray[np.int64]]) -> Floats:
    shape = tuple(labels.size for labels in axes.values())
    if array.shape[-len(shape) :] == shape:
        return array
    try:
        return np.broadcast_to(array, (*array.shape[: -len(shape)], *shape))
    except ValueError:
        sizes = " and ".join(f"{labels.size} {kind}s" for kind, labels in axes.items())
        raise InputError(
            f"{name} has shape {array.shape}, but the catch has {sizes}. Give one value, or one "
            f"for each {' and '.join(axes)}, or pandas objects for both, which are lined up by "
            "label."
        ) from None
