"""Turn what a user passes into float arrays of one shape, with age last."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yearclass._core.errors import InputError
from yearclass._core.labels import OLDEST_AGE_LABEL

Floats = NDArray[np.float64]

AGE_LABEL = re.compile(r"(?:age[ _]?|x)?(\d+)(?:\.0+)?\+?", re.IGNORECASE)


@dataclass(frozen=True)
class Inputs:
    """Private copies of the inputs: `by_age` shaped [..., age], `per_replicate` shaped [...]."""

    ages: NDArray[np.int64]
    by_age: list[Floats]
    per_replicate: list[Floats]
    replicates: tuple[int, ...]


def gather(
    by_age: Mapping[str, ArrayLike],
    per_replicate: Mapping[str, ArrayLike],
    first_age: int | None,
    fewest_ages: int = 1,
) -> Inputs:
    """Broadcast the named inputs together. The first of `by_age` sets the number of ages."""
    first = _first_age(by_age, first_age)
    series = {name: as_floats(name, values, first) for name, values in by_age.items()}
    singles = {name: as_floats(name, values) for name, values in per_replicate.items()}
    (lead_name, lead), *others = series.items()
    if lead.ndim == 0 or lead.shape[-1] < fewest_ages:
        raise InputError(
            f"{lead_name} needs a value for each of at least {fewest_ages} age(s), but has shape "
            f"{lead.shape}. Pass a list by age, youngest first; in an array, age is the last axis."
        )
    ages = first + np.arange(lead.shape[-1])
    for name, array in others:
        if array.ndim and array.shape[-1] not in (1, ages.size):
            raise InputError(
                f"{name} has {array.shape[-1]} values but {lead_name} has {ages.size} (ages "
                f"{ages[0]} to {ages[-1]}). Give one {name} for all ages or one for each age; "
                f"for one {name} a replicate, pass {name}[:, None]."
            )
    shapes = {name: array.shape[:-1] for name, array in series.items()}
    shapes |= {name: array.shape for name, array in singles.items()}
    replicates = common_shape(shapes)
    return Inputs(
        ages,
        [np.broadcast_to(array, (*replicates, ages.size)) for array in series.values()],
        [np.broadcast_to(array, replicates) for array in singles.values()],
        replicates,
    )


def gather_periods(fewest: int, **named: ArrayLike) -> Inputs:
    """As `gather`, for series whose last axis is time. The periods are numbered from 1."""
    labels = {name: x.axes[-1] for name, x in named.items() if hasattr(x, "axes")}
    labels = {name: list(x) for name, x in labels.items() if list(x) != list(range(len(x)))}
    if len({tuple(x) for x in labels.values()}) > 1:
        raise InputError(
            f"The labels of {' and '.join(labels)} differ. Select the same periods from each, or "
            "pass them with .to_numpy() to go by position."
        )
    arrays = {name: as_floats(name, values) for name, values in named.items()}
    lengths = {name: array.shape[-1] if array.ndim else 1 for name, array in arrays.items()}
    count = max(lengths.values())
    if any(arrays[name].ndim and length != count for name, length in lengths.items()):
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"The lengths differ: {listed}. Give one value of each for every period.")
    if count < fewest:
        raise InputError(
            f"{count} period(s) are too few to fit and to judge the fit. Give at least {fewest}."
        )
    shape = common_shape({name: array.shape[:-1] for name, array in arrays.items()})
    series = [np.broadcast_to(array, (*shape, count)) for array in arrays.values()]
    return Inputs(1 + np.arange(count), series, [], shape)


def gather_at_ages(ages: ArrayLike, catch: ArrayLike, fewest: int) -> Inputs:
    """A catch [..., age] at stated ages, sorted youngest first."""
    (stated,) = finite_series(ages=ages)
    values = as_floats("catch", catch)
    if values.shape[-1:] != stated.shape:
        raise InputError(
            f"There are {stated.size} ages, but catch has shape {values.shape}. Give one catch for "
            "each age; in an array, age is the last axis."
        )
    distinct, order, counts = np.unique(stated, return_index=True, return_counts=True)
    if (counts > 1).any():
        raise InputError(
            f"Age {distinct[counts.argmax()]:g} is repeated. Add its catches together."
        )
    if stated.size < fewest:
        raise InputError(f"{stated.size} age(s) are too few. Give at least {fewest}.")
    labels: Any = distinct if (distinct % 1).any() else distinct.astype(np.int64)
    return Inputs(labels, [values[..., order]], [], values.shape[:-1])


def gather_values(**named: ArrayLike) -> Inputs:
    """As `gather`, for inputs that have no age axis."""
    arrays = {name: as_floats(name, values) for name, values in named.items()}
    shape = common_shape({name: array.shape for name, array in arrays.items()})
    return Inputs(np.arange(1), [], [np.broadcast_to(x, shape) for x in arrays.values()], shape)


def common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The replicate axes do not fit together: {listed}. Give each input the same number "
            "of replicates, or a single one."
        ) from None


def one_number(name: str, value: Any, *, above: float = -np.inf) -> float:
    number = as_floats(name, value)
    if number.ndim or not above < number < np.inf:
        bound = f" above {above:g}" if np.isfinite(above) else ""
        raise InputError(f"{name} is {value!r:.60}. Give one finite number{bound}.")
    return float(number)


def finite_series(**named: ArrayLike) -> list[Floats]:
    """Inputs that must be plain lists of one length, with nothing missing."""
    arrays = {name: as_floats(name, values) for name, values in named.items()}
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


def confidence_level(level: Any) -> float:
    if not 0 < one_number("level", level) < 1:
        raise InputError(f"level is {level}. Give a fraction between 0 and 1, such as 0.95.")
    return float(level)


def as_floats(name: str, values: Any, first_age: int | None = None) -> Floats:
    """Copy `values` to floats. None, pandas' NA and masked cells become NaN; text is refused."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.nan, values.data)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(
            f"The rows of {name} have unequal lengths. Give every replicate the same ages."
        ) from None
    if array.dtype.kind in "iuf":
        return array.astype(np.float64)
    cells = np.asarray(values, dtype=object)
    floats = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        if cell is None or type(cell).__name__ == "NAType":
            floats[index] = np.nan
        elif hasattr(cell, "__float__") and not isinstance(cell, str | complex | bool | np.bool_):
            floats[index] = float(cell)
        else:
            place = f" at age {first_age + index[-1]}" if index and first_age is not None else ""
            raise InputError(
                f"{name}{place} is {cell!r:.60}, which is not a number. Pass numbers, or a list, "
                "array or pandas object of numbers."
            )
    return floats


def whole_number(name: str, value: object) -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return int(float(value))
    raise InputError(f"{name} is {value!r:.60}. Give one whole number.")


def position_of(name: str, age: object, ages: NDArray[np.int64], advice: str) -> int:
    position = whole_number(name, age) - int(ages[0])
    if not 0 <= position < ages.size:
        raise InputError(f"{name} is {age}, outside ages {ages[0]} to {ages[-1]}. {advice}")
    return position


def _first_age(by_age: Mapping[str, ArrayLike], stated: int | None) -> int:
    """The stated first age, else the one on pandas labels, else 1. Conflicts are errors."""
    first = None if stated is None else whole_number("first_age", stated)
    source = "first_age says"
    for name, values in by_age.items():
        labelled = labelled_first_age(name, values, named_only=stated is not None)
        if labelled is None:
            continue
        if first is not None and labelled != first:
            raise InputError(
                f"{name} is labelled from age {labelled}, but {source} age {first}. Make them "
                f"agree, or pass {name}.to_numpy() to go by position."
            )
        first, source = labelled, f"{name} is labelled from"
    return 1 if first is None else first


def labelled_first_age(name: str, values: Any, *, named_only: bool) -> int | None:
    axes = getattr(values, "axes", None)
    if not axes:
        return None
    named = [str(axis.name).lower() in ("age", "ages") for axis in axes]
    if any(named[:-1]):
        raise InputError(
            f"{name} is a table with ages down its rows. Pass one column of it, or {name}.T if "
            "its columns are replicates: age must be the last axis."
        )
    found = [AGE_LABEL.fullmatch(str(label).strip()) for label in axes[-1]]
    if not found or not all(found):
        return None
    labels = np.array([float(match[1]) for match in found if match])
    row_numbers = axes[-1].dtype.kind in "iu" and labels[0] == 0
    if not named[-1] and (named_only or row_numbers or labels.max() > OLDEST_AGE_LABEL):
        return None
    breaks = np.flatnonzero(np.diff(labels) != 1)
    if breaks.size:
        before, after = labels[breaks[0] : breaks[0] + 2]
        raise InputError(
            f"In the labels of {name}, age {before:g} is followed by age {after:g}. Sort the ages "
            f"youngest first and fill any gap; if the labels are not ages, pass {name}.to_numpy()."
        )
    return int(labels[0])


def counting_number(name: str, value: object) -> int:
    if (count := whole_number(name, value)) < 1:
        raise InputError(f"{name} is {count}. Give 1 or more.")
    return count


def require_known(kind: str, name: object, known: Sequence[str]) -> None:
    if name not in known:
        raise InputError(f"There is no {kind} {name!r}. Choose from: {', '.join(known)}.")


def yes_or_no(name: str, value: object) -> bool:
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} is {value!r:.60}. Give True or False.")
    return bool(value)
