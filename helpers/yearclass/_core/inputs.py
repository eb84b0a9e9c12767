"""Turn what a user passes into float arrays of one shape, with age or time last."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yearclass._core import alignment
from yearclass._core.alignment import Axis, Roles, align, as_series, remark_on_plus_group
from yearclass._core.errors import InputError
from yearclass._core.labels import Labels, labels_of, read_labels
from yearclass._core.values import Floats, as_floats, common_shape, whole_number

_NO_PLUS_GROUP = "This method has no place for one: leave that age out if it holds many fish."


@dataclass(frozen=True)
class Inputs:
    """Private copies of the inputs: `by_age` shaped [..., age], `per_replicate` shaped [...]."""

    ages: NDArray[np.int64]
    by_age: list[Floats]
    per_replicate: list[Floats]
    replicates: tuple[int, ...]


def line_up_by_age(
    by_age: Mapping[str, ArrayLike],
    per_replicate: Mapping[str, ArrayLike],
    first_age: int | None,
    *,
    fewest_ages: int = 1,
    if_plus_group: str | None = _NO_PLUS_GROUP,
) -> Inputs:
    """Inputs at consecutive ages. The first of `by_age` sets how many.

    `if_plus_group` is the advice for a marked plus group, or None if the method allows for one.
    """
    by_age = {name: as_series(values, ("age",)) for name, values in by_age.items()}
    axis = _consecutive_ages(by_age, first_age, fewest_ages)
    arrays = align(_with_roles(by_age, ("age",)) | _with_roles(per_replicate, ()), {"age": axis})
    ages, lead = np.array(axis.numbers), next(iter(by_age))
    for name in by_age:
        if arrays[name].ndim and arrays[name].shape[-1] not in (1, ages.size):
            raise InputError(
                f"{name} has {arrays[name].shape[-1]} values but {lead} has {ages.size} (ages "
                f"{ages[0]} to {ages[-1]}). Give one {name} for all ages or one for each age; "
                f"for one {name} a replicate, pass {name}[:, None]."
            )
    remark_on_plus_group(by_age, axis, if_plus_group, noted_in=lead)
    return _broadcast(ages, arrays, list(by_age))


def line_up_at_ages(
    ages: Any, by_age: Mapping[str, Any], *, if_plus_group: str | None = _NO_PLUS_GROUP
) -> tuple[Floats, list[Floats]]:
    """Inputs [..., age] at ages that the user lists, in the order listed."""
    by_age = {name: as_series(values, ("age",)) for name, values in by_age.items()}
    stated = _listed_ages(ages)
    axis = Axis(stated.values, "listed")
    rows = labels_of("ages", ages)[:1]
    theirs = [x for name, values in by_age.items() for x in labels_of(name, values)[-1:]]
    if rows and all(_are_rows(own, rows[0]) for own in theirs):
        arrays = align(_with_roles({"ages": pd.Series(0, ages.index), **by_age}, ("row",)), {})
    else:
        arrays = align(_with_roles(by_age, ("age",)), {"age": axis})
    for name in by_age:
        if arrays[name].shape[-1:] != (len(axis.numbers),):
            raise InputError(
                f"There are {len(axis.numbers)} ages, but {name} has shape {arrays[name].shape}. "
                f"Give one {name} for each age; in an array, age is the last axis."
            )
    remarked = remark_on_plus_group(by_age, axis, if_plus_group, noted_in=next(iter(by_age), ""))
    if not remarked and stated.plus_age is not None:
        alignment.warn_of_plus_group("ages", stated.plus_age, if_plus_group)
    return np.array(axis.numbers, dtype=float), [arrays[name] for name in by_age]


def line_up_sample(
    ages: ArrayLike, catch: ArrayLike, fewest: int, if_plus_group: str | None
) -> Inputs:
    """A catch [..., age] at listed ages, sorted youngest first."""
    stated, (values,) = line_up_at_ages(ages, {"catch": catch}, if_plus_group=if_plus_group)
    distinct, order, counts = np.unique(stated, return_index=True, return_counts=True)
    if (counts > 1).any():
        raise InputError(
            f"Age {distinct[counts.argmax()]:g} is repeated. Add its catches together."
        )
    if stated.size < fewest:
        raise InputError(f"{stated.size} age(s) are too few. Give at least {fewest}.")
    labels: Any = distinct if (distinct % 1).any() else distinct.astype(np.int64)
    return _broadcast(labels, {"catch": values[..., order]}, ["catch"])


def line_up_periods(fewest: int, **named: ArrayLike) -> Inputs:
    """Series whose last axis is time. The periods are numbered from 1."""
    arrays = align(_with_roles(named, ("period",)), {})
    lengths = {name: array.shape[-1] if array.ndim else 1 for name, array in arrays.items()}
    count = max(lengths.values())
    if any(arrays[name].ndim and length != count for name, length in lengths.items()):
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"The lengths differ: {listed}. Give one value of each for every period.")
    if count < fewest:
        raise InputError(f"{count} period(s) are too few for this method. Give at least {fewest}.")
    return _broadcast(1 + np.arange(count), arrays, list(named))


def line_up_values(**named: ArrayLike) -> Inputs:
    """Inputs that have no age axis."""
    return _broadcast(np.arange(1), align(_with_roles(named, ()), {}), [])


def line_up_lists(**named: ArrayLike) -> list[Floats]:
    """Inputs that must be plain lists of one length, with nothing missing."""
    return complete_lists(**align(_with_roles(named, ("row",)), {}))


def complete_lists(**arrays: Floats) -> list[Floats]:
    if len({array.shape for array in arrays.values()}) > 1 or next(iter(arrays.values())).ndim != 1:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"The shapes are {shapes}. Give each as one list, all of one length.")
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            raise InputError(
                f"Value {np.argmin(np.isfinite(array)) + 1} of {name} is missing or infinite. "
                "Fill it in, or leave that point out of every input."
            )
    return list(arrays.values())


def _with_roles(named: Mapping[str, Any], roles: Roles) -> dict[str, tuple[Any, Roles]]:
    return {name: (values, roles) for name, values in named.items()}


def _broadcast(ages: NDArray[np.int64], arrays: Mapping[str, Floats], by_age: list[str]) -> Inputs:
    shapes = {name: x.shape[:-1] if name in by_age else x.shape for name, x in arrays.items()}
    replicates = common_shape(shapes, ages.size)
    return Inputs(
        ages,
        [np.broadcast_to(arrays[name], (*replicates, ages.size)) for name in by_age],
        [np.broadcast_to(x, replicates) for name, x in arrays.items() if name not in by_age],
        replicates,
    )


def _are_rows(own: Labels, of_ages: Labels) -> bool:
    """Whether an input and the listed ages look like two columns of one table."""
    alike = set(own.values) == set(of_ages.values) or own.kind == of_ages.kind == "year"
    return own.kind == "position" or (own.kind != "age" and alike)


def _listed_ages(ages: Any) -> Labels:
    """They may be another object's labels, such as "3", "4" and "5+"."""
    written = list(ages) if isinstance(ages, pd.Index | pd.Series | list | tuple) else []
    worded = any(isinstance(age, str) for age in written)
    if worded and (labels := read_labels("ages", pd.Index(written, name="age"))).numeric:
        return labels
    (numbers,) = complete_lists(ages=as_floats("ages", ages))
    return Labels(tuple(int(x) if x % 1 == 0 else x for x in numbers.tolist()), "age")


def _consecutive_ages(by_age: Mapping[str, Any], first_age: int | None, fewest: int) -> Axis:
    """From `first_age`, or else from labels, or else from 1."""
    lead_name, lead = next(iter(by_age.items()))
    shape = lead.shape if hasattr(lead, "shape") else as_floats(lead_name, lead, 1).shape
    labelled = {name: x for name in by_age for x in labels_of(name, by_age[name])[-1:]}
    for name, values in by_age.items():
        if isinstance(values, pd.DataFrame) and labels_of(name, values)[0].kind == "age":
            return Axis((1,), "assumed")  # `align` says that the table is turned
    if not shape or shape[-1] < fewest:
        raise InputError(
            f"{lead_name} needs a value for each of at least {fewest} age(s), but has shape "
            f"{shape}. Pass a list by age, youngest first; in an array, age is the last axis."
        )

    def from_age(first: int) -> tuple[int, ...]:
        return tuple(range(first, first + shape[-1]))

    named = [name for name, x in labelled.items() if x.kind == "age" and x.whole]
    if lead_name in named:
        _require_consecutive(lead_name, labelled[lead_name], sorted(labelled[lead_name].values))
    if first_age is not None:
        return Axis(from_age(whole_number("first_age", first_age)), "argument")
    guesses = [
        name
        for name, x in labelled.items()
        if x.kind in ("unnamed", "other") and x.could_be_ages and x.values[:1] != (0,)
    ]
    for name in [*named, *guesses]:
        labels = labelled[name]
        if len(labels.values) == shape[-1]:
            if name not in named:
                _require_consecutive(name, labels, list(labels.values))
                alignment.warn_of_guess(name, labels, "age")
            return Axis(from_age(min(labels.values)), "labels")
    return Axis(from_age(1), "assumed")


def _require_consecutive(name: str, labels: Labels, ages: list[int]) -> None:
    alignment.require_distinct(name, labels, "age")
    if (breaks := np.flatnonzero(np.diff(ages) != 1)).size:
        raise InputError(
            f"In the labels of {name}, age {ages[breaks[0]]} is followed by age "
            f"{ages[breaks[0] + 1]}. Sort the ages youngest first and fill any gap; if the labels "
            f"are not ages, pass {name}.to_numpy()."
        )
